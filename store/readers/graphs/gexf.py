"""Reading Gephi's GEXF, versions 1.0 to 1.3."""

import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import GraphAccumulator, IdentifierKind
from .attribute_values import REAL, TEXT, AttributeDeclaration, type_named
from .xml_json import XmlElement, xml_elements, xml_root

# GEXF's built-in attributes are keyed by tuples, so that they cannot collide with a declared attribute's identifier.
_BUILT_IN = {
    "label": AttributeDeclaration("label", TEXT),
    "kind": AttributeDeclaration("interaction", TEXT),
    "weight": AttributeDeclaration("weight", REAL),
    "start": AttributeDeclaration("start", TEXT),
    "end": AttributeDeclaration("end", TEXT),
}
_ITEM = re.compile(r"""\s*+(?:"((?:[^"\\]|\\.)*+)"|'((?:[^'\\]|\\.)*+)'|([^,]++))""")


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.NAMES)
    for attributes in (graph.node_attributes, graph.edge_attributes):
        attributes.declared.update({(name,): declaration for name, declaration in _BUILT_IN.items()})
    for element in xml_elements(source, "gexf", ("attribute", "node", "edge")):
        if element.tag == "attribute":
            _declare(graph, element)
        elif element.tag == "node":
            parents = [element.get("pid"), element.inherited("node", "id")]
            parent = next(filter(None, parents + [child.get("for") for child in element.descendants("parent")]), None)
            row = graph.add_node(element.get("id"), _values(graph, element), element.line, parent)
            if position := next(element.descendants("position"), None):
                # In Gephi, y grows upward.
                graph.set_position(row, position.get("x"), position.get("y"), position.line, scale=(1, -1))
        else:
            kind = element.get("type") or element.inherited("graph", "defaultedgetype") or ""
            values = _values(graph, element)
            graph.add_edge(
                element.get("source"), element.get("target"), kind.lower() == "directed", values, element.line
            )
    return graph.batches()


def _declare(graph: GraphAccumulator, attribute: XmlElement) -> None:
    of_edges = attribute.inherited("attributes", "class") == "edge"
    kind = type_named(attribute.get("type"))
    (graph.edge_attributes if of_edges else graph.node_attributes).declared[attribute.get("id")] = AttributeDeclaration(
        attribute.get("title") or attribute.get("id") or "",
        kind,
        next((child.text for child in attribute.descendants("default")), None),
        _items if pa.types.is_list(kind) else None,
    )


def _items(text: str) -> list[str]:
    """Split a list. Version 1.3 writes ``[a, "b, c"]``, and earlier ones put a bar, semicolon or comma between."""
    text = text.strip()
    if text.startswith("[") and text.endswith("]"):
        found = _ITEM.findall(text[1:-1].strip())
        return [bare.strip() or re.sub(r"\\(.)", r"\1", double or single) for double, single, bare in found]
    separator = next((mark for mark in "|;" if mark in text), ",")
    return [item.strip() for item in text.split(separator) if item.strip()]


def _values(graph: GraphAccumulator, element: XmlElement) -> dict[Any, Any]:
    values: dict[Any, Any] = {(name,): text for name, text in element.attributes.items() if name in _BUILT_IN}
    for value in element.descendants("attvalue"):
        key = value.get("for") or value.get("id")
        if key in values:
            graph.warn("Some attributes change over time. Each has its last value in the file.")
        values[key] = value.get("value")
    return values


FORMAT = NetworkFormat("gexf", lambda source: xml_root(source) == "gexf", read)
