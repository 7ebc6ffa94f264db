"""Reading one network of a Cytoscape session (.cys), with its tables and the coordinates of its view.

A session is a zip archive. Cytoscape 2 put a whole XGMML file in it for each network. Cytoscape 3 keeps apart the
nodes and edges of each collection of networks, the tables, and the views, and ties them together by SUIDs.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import unquote_plus

from ...errors import FabricmapError
from ...reports import Guess, IngestReport
from ...text.interfaces import option_text
from ...text.messages import counted, examples
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from . import xgmml
from .accumulator import SCALE, GraphAccumulator, IdentifierKind
from .attribute_values import AttributeAccumulator, AttributeDeclaration, to_flag
from .cys_tables import SessionColumn, SessionTables
from .node_names import disambiguate_names
from .xml_json import XmlElement, xml_elements

_COLLECTION = re.compile(r"[^/]*/networks/[^/]+\.xgmml")
_VERSION_2_NETWORK = re.compile(r"[^/]*/[^/]+\.xgmml")


@dataclass
class _Collection:
    """The networks that share nodes and edges. Everything is keyed by SUID."""

    suid: str = ""
    titles: dict[str, str] = field(default_factory=dict)
    """The titles of the networks that Cytoscape lists. The inside of a group is a network too, but not listed."""
    groups: dict[str, str] = field(default_factory=dict)
    """For a group's node, the network inside it."""
    members: dict[tuple[str, str], dict[str, None]] = field(default_factory=dict)
    """For a network and ``node`` or ``edge``, those that it has."""
    elements: dict[str, dict[str, str]] = field(default_factory=dict)
    """The XML attributes of each node and edge. They are written once, and other networks refer to them."""


class SessionNetwork(NamedTuple):
    """Where a network is in a session. One of Cytoscape 2 has no collection, and a number in place of a SUID."""

    entry: str
    suid: str
    collection: _Collection | None


def session_networks(source: Source) -> dict[str, SessionNetwork]:
    """Return a session's networks by the names that choose them: their titles, with the SUID where those repeat."""
    networks, titles = [], []
    for entry in source.session_entries:
        if _VERSION_2_NETWORK.fullmatch(entry):
            networks.append(SessionNetwork(entry, str(len(networks) + 1), None))
            titles.append(_version_2_title(source, entry))
        elif _COLLECTION.fullmatch(entry):
            collection = _read_collection(source.open_entry(entry))
            networks += [SessionNetwork(entry, suid, collection) for suid in collection.titles]
            titles += collection.titles.values()
    return dict(zip(disambiguate_names([network.suid for network in networks], titles), networks, strict=True))


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    if not source.session_entries:
        raise FabricmapError("this is not a Cytoscape session", file=source.name)
    entry, suid, collection = _choose(source, session_networks(source), report)
    if collection is None:
        return xgmml.read(source.open_entry(entry), options, report)

    graph = GraphAccumulator(source.name, options, report, IdentifierKind.TRANSIENT)
    tables = SessionTables(source)
    rows = _add_nodes(graph, collection, suid, tables.columns(collection.suid, suid, "Node"))
    _add_edges(graph, collection, suid, tables.columns(collection.suid, suid, "Edge"))
    if scale := tables.columns(collection.suid, suid, "Network").get(SCALE):
        graph.set_export_scale(scale.cells.get(suid))
    _add_positions(graph, source, suid, rows)
    return graph.batches()


def _version_2_title(source: Source, entry: str) -> str:
    """Return the title that the session's index gives a network's file, or else the one in the file's name."""
    path = PurePosixPath(entry)
    if (index := str(path.with_name("cysession.xml"))) in source.session_entries:
        for network in xml_elements(source.open_entry(index), "cysession", ("network",)):
            if network.get("filename") == path.name and (title := network.get("id")):
                return title
    return unquote_plus(path.stem)


def _choose(source: Source, networks: dict[str, SessionNetwork], report: IngestReport) -> SessionNetwork:
    """Return the network that the user named, or the only one."""
    names = list(networks)
    if not names:
        raise FabricmapError("the session holds no network", file=source.name)
    if source.member is not None and source.member in networks:
        return networks[source.member]
    if source.member is None and len(names) == 1:
        report.guesses.append(Guess(f"The session's only network is {names[0]}.", member=names[0]))
        return networks[names[0]]
    cause = (
        f"the session has no one network {source.member!r}"
        if source.member
        else f"the session holds {len(names)} networks"
    )
    listed = ", ".join([*map(repr, names[:50]), *["..."] * (len(names) > 50)])
    raise FabricmapError(cause, file=source.name, cure=f"Choose with {option_text('member')}: {listed}.")


def _suid(element: XmlElement) -> str:
    """Return the SUID that an element has or refers to."""
    return element.get("id") or (element.get("xlink:href") or "").rpartition("#")[2]


def _read_collection(source: Source) -> _Collection:
    collection = _Collection()
    for element in xml_elements(source, "graph", ("graph", "node", "edge")):
        suid = _suid(element)
        if element.parent is None:
            collection.suid = suid
        if element.tag != "graph":
            collection.members.setdefault((element.inherited("graph", "id") or "", element.tag), {})[suid] = None
            if element.get("id"):
                collection.elements[suid] = element.attributes
        elif to_flag(element.get("cy:registered")):
            collection.titles[suid] = element.get("label") or ""
        elif element.get("id") and (node := element.inherited("node", "id")):
            collection.groups[node] = suid
    return collection


def _declare(graph: GraphAccumulator, attributes: AttributeAccumulator, columns: dict[str, SessionColumn]) -> None:
    """Declare the columns' types, and remove Cytoscape's selection, which is no attribute."""
    columns.pop("selected", None)
    attributes.declared.update({title: AttributeDeclaration(title, column.kind) for title, column in columns.items()})
    if computed := [title for title, column in columns.items() if column.has_formulas]:
        graph.warn(
            f"A session holds formulas without their values, so such cells of {examples(computed)} are empty."
            " To get the values, export the network from Cytoscape as CX2."
        )


def _cells(columns: dict[str, SessionColumn], suid: str) -> dict[str, Any]:
    return {title: column.cells[suid] for title, column in columns.items() if suid in column.cells}


def _add_nodes(
    graph: GraphAccumulator, collection: _Collection, network: str, columns: dict[str, SessionColumn]
) -> dict[str, int]:
    """Add a network's nodes, and return their rows by SUID."""
    _declare(graph, graph.node_attributes, columns)
    nodes = collection.members.get((network, "node"), {})
    inside = {
        member: group
        for group in collection.groups
        if group in nodes
        for member in collection.members.get((collection.groups[group], "node"), {})
    }
    if hidden := inside.keys() - nodes.keys():
        graph.warn(
            f"Collapsed groups hide {counted(len(hidden), 'node')}, and each group is one node here."
            " To get their members, expand them in Cytoscape and save the session again."
        )
    rows = {}
    for suid in nodes:
        values = _cells(columns, suid)
        values.setdefault("name", values.get("shared name") or collection.elements.get(suid, {}).get("label"))
        rows[suid] = graph.add_node(suid, values, parent=inside.get(suid))
    return rows


def _add_edges(
    graph: GraphAccumulator, collection: _Collection, network: str, columns: dict[str, SessionColumn]
) -> None:
    _declare(graph, graph.edge_attributes, columns)
    for suid in collection.members.get((network, "edge"), {}):
        edge, values = collection.elements.get(suid, {}), _cells(columns, suid)
        for title in ("name", "interaction"):
            values.setdefault(title, values.get(f"shared {title}"))
        graph.add_edge(edge.get("source"), edge.get("target"), bool(to_flag(edge.get("cy:directed"))), values)


def _add_positions(graph: GraphAccumulator, source: Source, network: str, rows: dict[str, int]) -> None:
    """Take the coordinates of the network's first view, if it has one."""
    pattern = re.compile(rf"[^/]*/views/{re.escape(network)}-[^/]*\.xgmml")
    if not (views := sorted(filter(pattern.fullmatch, source.session_entries))):
        return
    if len(views) > 1:
        graph.warn(f"The network has {len(views)} views. The coordinates are those of the first.")
    for node in xml_elements(source.open_entry(views[0]), "graph", ("node",)):
        row, graphics = rows.get(node.get("cy:nodeId") or ""), next(node.descendants("graphics"), None)
        if row is not None and graphics is not None:
            graph.set_position(row, graphics.get("x"), graphics.get("y"))


FORMAT = NetworkFormat("cys", lambda source: bool(source.session_entries), read)
