"""Reading XGMML, as Cytoscape 2 and 3 write it."""

import re
from collections.abc import Iterator
from typing import Any

from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import SCALE, GraphAccumulator, IdentifierKind
from .attribute_values import AttributeAccumulator, AttributeDeclaration, to_flag, type_named
from .xml_json import XmlElement, xml_elements, xml_root

_EDGE_LABEL = re.compile(r".+? \(([^()]+)\) .+")


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.INTERNAL)
    graph.name_titles = ("name", "label")
    for element in xml_elements(source, "graph", ("graph", "node", "edge")):
        if element.parent is None:
            _network(graph, element)
        if element.get("xlink:href") and not (element.get("id") or element.get("source")):
            continue  # This is a group's reference to a member that is described elsewhere.
        if element.tag == "node":
            _node(graph, element)
        elif element.tag == "edge":
            _edge(graph, element)
    return graph.batches()


def _network(graph: GraphAccumulator, root: XmlElement) -> None:
    if "xmlns:cy" in root.attributes:
        graph.identifiers = IdentifierKind.TRANSIENT
    for att in root.children:
        if att.get("name") == SCALE:
            graph.set_export_scale(att.get("value"))


def _node(graph: GraphAccumulator, node: XmlElement) -> None:
    values = _values(node, graph.node_attributes)
    for name in ("name", "label"):
        # Cytoscape 2 gave every node the name "base".
        if (text := node.get(name)) and (name, "string") not in values and (name, text) != ("name", "base"):
            values[name] = text
    if ("name", "string") not in values and "name" not in values and "label" in values:
        values["name"] = values.pop("label")
    row = graph.add_node(node.get("id") or node.get("label"), values, node.line, node.inherited("node", "id"))
    for graphics in node.children:
        if graphics.tag == "graphics":
            point = next(graphics.descendants("center"), graphics)
            graph.set_position(row, point.get("x"), point.get("y"), point.line)


def _edge(graph: GraphAccumulator, edge: XmlElement) -> None:
    values = _values(edge, graph.edge_attributes)
    if weight := edge.get("weight"):
        values["weight"] = weight
    if (label := edge.get("label")) and ("interaction", "string") not in values:
        match = _EDGE_LABEL.fullmatch(label[:1000])
        values["interaction" if match else "label"] = match[1] if match else label
    directed = to_flag(edge.get("cy:directed") or edge.inherited("graph", "directed"))
    graph.add_edge(edge.get("source"), edge.get("target"), bool(directed), values, edge.line)


def _values(element: XmlElement, attributes: AttributeAccumulator) -> dict[Any, Any]:
    """Return an element's attribute values. Each states its own type, so they are keyed by name and type."""
    values = {}
    for att in element.children:
        if att.tag != "att" or not (name := att.get("name")):
            continue
        kind, value = att.get("type") or "string", _value(att)
        if kind == "list":
            items = list(att.descendants("att"))
            kind = f"list{att.get('cy:elementType') or (items and items[0].get('type'))}"
            value = [_value(item) for item in items]
        elif kind == "map":
            value = {item.get("name"): _value(item) for item in att.descendants("att")}
        if (name, kind) not in attributes.declared:
            attributes.declared[name, kind] = AttributeDeclaration(name, type_named(kind))
        values[name, kind] = value
    return values


def _value(att: XmlElement) -> str | None:
    """Return the value of an ``att`` element, undoing Cytoscape's backslash escapes for line breaks and tabs."""
    value = att.get("value")
    return value and value.replace("\\n", "\n").replace("\\t", "\t")


FORMAT = NetworkFormat("xgmml", lambda source: xml_root(source) == "graph", read)
