"""Exchanging networks and selections with a running Cytoscape."""

import io
import json
from collections.abc import Iterable
from pathlib import Path

from ...store.exporting import export
from ...store.network.network import check_new_network
from ...store.reports import IngestReport
from ...store.runtime.permissions import restricted
from ...store.runtime.progress import Progress, silent
from ...store.runtime.temp_dirs import TempDir
from ...store.store import Store
from ...store.text.interfaces import command_text
from ..cyrest_client import CyRestClient
from ..cyrest_fetch import fetch_as_cx2
from ..parameters import as_tuple
from .docstrings import documented
from .ingest import ingest


@documented()
def send_to_cytoscape(store: Store, network: str, *, layout: str | None = None, url: str | None = None) -> list[str]:
    """Open a stored network in a running Cytoscape, version 3.10 or later.

    The network is sent with its attributes, clusters and coordinates, as ``export`` writes them to a CX2 file.

    Parameters
    ----------
    {store, network}
    layout
        The name of the layout whose coordinates are sent. By default, the node-link layout that was added last.
    {url}

    Returns
    -------
    list of str
        Sentences on what had to be changed or left out on the way, such as the layout of a network that is too
        large for Cytoscape to make a view of.

    Stores
    ------
    Nothing.
    """
    cytoscape, body = CyRestClient(url), io.BytesIO()
    notes = export(store, network, body, format="cx2", layout=layout)
    if not cytoscape.has_view(cytoscape.create_network(network, body.getvalue())):
        notes.append(
            "Cytoscape has the network's tables, but made no view of it, so the layout did not arrive. It makes none"
            f" from 200,000 nodes and edges on. To see a drawing, send a part made with {command_text('extract')}."
        )
    return notes


@documented()
def fetch_from_cytoscape(
    store: Store,
    title: str | None = None,
    *,
    name: str | None = None,
    replace: bool = False,
    url: str | None = None,
    progress: Progress = silent,
) -> IngestReport:
    """Ingest a network that is open in a running Cytoscape, with the coordinates of its view.

    Parameters
    ----------
    {store, title}
    name
        The name to store the network under. By default, its name in Cytoscape.
    {replace, url, progress}

    Returns
    -------
    IngestReport
        What was read, and what was guessed about it.

    Stores
    ------
    The network, as ``ingest`` stores it. The coordinates of its view become the layout ``imported``, in the SQL view
    ``positions``.
    """
    cytoscape = CyRestClient(url)
    suid, title = cytoscape.find_network(title)
    name = title if name is None else name
    check_new_network(store.path, name, replace)
    progress("Asking Cytoscape", 0.0)
    document = fetch_as_cx2(cytoscape, suid)
    with TempDir() as folder, restricted(folder=folder):
        path = Path(folder, "from-cytoscape.cx2")
        path.write_text(json.dumps(document), "utf-8")
        return ingest(store, path, name=name, replace=replace, format="cx2", progress=progress)


@documented()
def select_in_cytoscape(names: Iterable[str], title: str | None = None, *, url: str | None = None) -> list[str]:
    """Select nodes in a running Cytoscape, in place of those that are selected there.

    Parameters
    ----------
    names
        The names of the nodes to select.
    {title, url}

    Returns
    -------
    list of str
        The names that match no node in Cytoscape.

    Stores
    ------
    Nothing.
    """
    cytoscape = CyRestClient(url)
    suid, _ = cytoscape.find_network(title)
    wanted = dict.fromkeys(as_tuple(names))
    nodes = cytoscape.node_rows(suid)
    chosen = [row["SUID"] for name, row in nodes.items() if name in wanted or row["name"] in wanted]
    cytoscape.request("PUT", f"networks/{suid}/nodes/selected", json.dumps(chosen).encode())
    known = {*nodes, *(row["name"] for row in nodes.values())}
    return [name for name in wanted if name not in known]


@documented()
def selected_in_cytoscape(title: str | None = None, *, url: str | None = None) -> list[str]:
    """Return the names of the nodes that are selected in a running Cytoscape.

    Parameters
    ----------
    {title, url}

    Returns
    -------
    list of str
        The names, sorted.

    Stores
    ------
    Nothing.
    """
    cytoscape = CyRestClient(url)
    suid, _ = cytoscape.find_network(title)
    return sorted(name for name, row in cytoscape.node_rows(suid).items() if row.get("selected") is True)
