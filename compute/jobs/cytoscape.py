"""Trading networks and selections with a running Cytoscape."""

import io
import json
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import urlencode

from ...store.exporting import export
from ...store.network.network import check_new_network
from ...store.reports import IngestReport
from ...store.runtime.permissions import restricted
from ...store.runtime.progress import Progress, silent
from ...store.runtime.temp_dirs import TempDir
from ...store.store import Store
from ..cyrest_client import CyRestClient
from ..parameters import several
from .ingest import ingest


def send_to_cytoscape(store: Store, network: str, *, layout: str | None = None, url: str | None = None) -> list[str]:
    """Open a network in Cytoscape 3.10 or later, with its attributes, clusters and coordinates, as ``export`` does.

    Returns sentences on what was changed on the way. ``url`` is where CyREST listens: by default
    ``$FABRICMAP_CYTOSCAPE``, else port 1234 of this machine.
    """
    cytoscape, body = CyRestClient(url), io.BytesIO()
    notes = export(store, network, body, format="cx2", layout=layout)
    query = urlencode({"format": "cx2", "title": network, "collection": network})
    cytoscape.ask("POST", f"networks?{query}", body.getvalue(), cure="Sending needs Cytoscape 3.10 or later.")
    return notes


def fetch_from_cytoscape(
    store: Store,
    title: str | None = None,
    *,
    name: str | None = None,
    replace: bool = False,
    url: str | None = None,
    progress: Progress = silent,
) -> IngestReport:
    """Ingest the network that Cytoscape calls ``title``, or its current one, with the coordinates of its view."""
    cytoscape = CyRestClient(url)
    suid, title = cytoscape.network(title)
    name = title if name is None else name
    check_new_network(store.path, name, replace)
    progress("Asking Cytoscape", 0.0)
    has_view = cytoscape.listing(f"networks/{suid}/views")
    content = cytoscape.ask("GET", f"networks/{suid}/views/first" if has_view else f"networks/{suid}")
    with TempDir() as folder, restricted(folder=folder):
        path = Path(folder, "from-cytoscape.cyjs")
        path.write_bytes(content)
        return ingest(store, path, name=name, replace=replace, progress=progress)


def select_in_cytoscape(names: Iterable[str], title: str | None = None, *, url: str | None = None) -> list[str]:
    """Make these nodes the selection of a network in Cytoscape, or of its current one. Returns the names it lacks."""
    cytoscape = CyRestClient(url)
    suid, _ = cytoscape.network(title)
    wanted = dict.fromkeys(several(names))
    nodes = cytoscape.nodes(suid)
    chosen = [row["SUID"] for name, row in nodes.items() if name in wanted or row["name"] in wanted]
    cytoscape.ask("PUT", f"networks/{suid}/nodes/selected", json.dumps(chosen).encode())
    known = {*nodes, *(row["name"] for row in nodes.values())}
    return [name for name in wanted if name not in known]


def selected_in_cytoscape(title: str | None = None, *, url: str | None = None) -> list[str]:
    """The names of the nodes that are selected in a network in Cytoscape, or in its current one, in order."""
    cytoscape = CyRestClient(url)
    suid, _ = cytoscape.network(title)
    return sorted(name for name, row in cytoscape.nodes(suid).items() if row.get("selected") is True)
