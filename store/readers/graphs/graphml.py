"""Reading GraphML, with defaults, nested graphs, and yEd's labels and coordinates."""

import json
from collections.abc import Iterator
from typing import Any

from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import GraphAccumulator, IdentifierKind
from .attribute_values import TEXT, AttributeDeclaration, to_flag, to_real, type_named
from .xml_json import XmlElement, xml_elements, xml_root

LIST_NOTE = "A JSON array of "
"""GraphML has no lists. A key whose description is this text followed by a type holds them as JSON."""

_DRAWN_LABEL = ("yEd", "label")


def recognise(source: Source) -> bool:
    """Accept damaged or unknown XML too, so that it is refused by this reader and does not pass for an edge list."""
    start = source.head.lstrip()
    if source.suffix in (".graphml", ".gexf", ".xgmml", ".bif", ".xml") and (start.startswith("<") or "<node" in start):
        return True
    return xml_root(source) in ("graphml", "html") or start.startswith(("<?xml", "<!DOCTYPE"))


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.EITHER)
    for attributes in (graph.node_attributes, graph.edge_attributes):
        attributes.declared[_DRAWN_LABEL] = AttributeDeclaration("label", TEXT)
    graphs = hyperedges = 0
    for element in xml_elements(source, "graphml", ("key", "graph", "node", "edge", "hyperedge")):
        if element.tag == "key":
            _declare(graph, element)
        elif element.parent is not None and element.parent.tag == "graphml" and element.tag == "graph":
            graphs += 1
        elif element.parent is None or element.parent.tag != "graph" or element.ancestor("data"):
            continue  # This element has the same name, but belongs to another vocabulary.
        elif element.tag == "node":
            _node(graph, element)
        elif element.tag == "edge":
            directed = to_flag(element.get("directed"))
            if directed is None:
                directed = element.inherited("graph", "edgedefault") == "directed"
            values = _values(element, "EdgeLabel")
            graph.add_edge(element.get("source"), element.get("target"), directed, values, element.line)
        elif element.tag == "hyperedge":
            hyperedges += 1
            _hyperedge(graph, element, f"hyperedge {element.get('id') or hyperedges}")
    if graphs > 1:
        graph.warn(f"The file has {graphs} graphs, which became one network.")
    return graph.batches()


def _declare(graph: GraphAccumulator, key: XmlElement) -> None:
    default = next((child.text for child in key.descendants("default") if not child.children), None)
    note = next((child.text for child in key.descendants("desc")), "")
    title = key.get("attr.name") or key.get("id") or ""
    if note.startswith(LIST_NOTE):
        declaration = AttributeDeclaration(
            title, type_named(f"list{note.removeprefix(LIST_NOTE)}"), default, _json_list
        )
    else:
        declaration = AttributeDeclaration(title, type_named(key.get("attr.type")), default)
    for domain, attributes in (("node", graph.node_attributes), ("edge", graph.edge_attributes)):
        if key.get("for") in (domain, "all", None):
            attributes.declared[key.get("id")] = declaration


def _json_list(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError, RecursionError:
        return text


def _values(element: XmlElement, label_tag: str) -> dict[Any, str]:
    values: dict[Any, str] = {}
    for data in element.children:
        if data.tag == "data" and not data.children:
            values[data.get("key")] = data.text
        elif label := next((child.text.strip() for child in data.descendants(label_tag) if child.text.strip()), None):
            values[_DRAWN_LABEL] = label
    return values


def _node(graph: GraphAccumulator, node: XmlElement) -> None:
    row = graph.add_node(node.get("id"), _values(node, "NodeLabel"), node.line, node.inherited("node", "id"))
    if box := next(node.descendants("Geometry"), None):
        left, top, width, height = (to_real(box.get(name)) or 0.0 for name in ("x", "y", "width", "height"))
        graph.set_position(row, left + width / 2, top + height / 2)


def _hyperedge(graph: GraphAccumulator, element: XmlElement, hub: str) -> None:
    graph.add_node(hub, {}, element.line)
    for end in element.descendants("endpoint"):
        graph.add_edge(hub, end.get("node"), False, _values(element, "EdgeLabel"), end.line)
    graph.warn("Each hyperedge became a node, with an edge to each of its ends.")


FORMAT = NetworkFormat("graphml", recognise, read)
