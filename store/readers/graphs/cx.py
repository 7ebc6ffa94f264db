"""Reading CX and CX2, the formats of NDEx and Cytoscape: an array of aspects, each of which may come in fragments."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import SCALE, GraphAccumulator, IdentifierKind
from .attribute_values import AttributeAccumulator, AttributeDeclaration, to_identifier, to_text, type_named
from .xml_json import JsonDocument, json_start

_FIRST_KEY = re.compile(r'\[\s*+\{\s*+"([^"]*+)"\s*+:')
_ASPECTS = re.compile(
    r"numberVerification|metaData|@context|nodes|edges|\w+Attributes|cartesianLayout|ndexStatus|cy\w+"
)

Aspects = dict[str, list[dict[str, Any]]]


def _first_key(source: Source) -> str:
    match = _FIRST_KEY.match(json_start(source))
    return match[1] if match else ""


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Read either version of the format, which the aspects tell apart."""
    document = JsonDocument(source, report)
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.TRANSIENT)
    aspects: Aspects = defaultdict(list)
    for fragment in document.objects(document.root, "the aspects"):
        for name, elements in fragment.items():
            aspects[name] += document.objects(elements, f"the {name}") if isinstance(elements, list) else []
    for status in aspects["status"]:
        if status.get("success") is False:
            cause = f"the program that wrote this file marked it as failed ({to_text(status.get('error'))[:200]})"
            raise graph.error(cause, cure="Download or export it again.")
    if "CXVersion" in aspects or "attributeDeclarations" in aspects:
        _read_version_2(document, aspects, graph)
    else:
        _read_version_1(aspects, graph)
    return graph.batches()


def _read_version_1(aspects: Aspects, graph: GraphAccumulator) -> None:
    nodes, edges = {}, {}
    for node in aspects["nodes"]:
        values = {"name": node.get("n", node.get("r")), "represents": node.get("r")}
        nodes[to_identifier(node.get("@id"))] = graph.add_node(node.get("@id"), values)
    for edge in aspects["edges"]:
        edges[to_identifier(edge.get("@id"))] = graph.add_edge(
            edge.get("s"), edge.get("t"), False, {"interaction": edge.get("i")}
        )
    _attach(aspects["nodeAttributes"], nodes, graph.node_attributes, graph)
    _attach(aspects["edgeAttributes"], edges, graph.edge_attributes, graph)
    if len(aspects["cySubNetworks"]) > 1:
        graph.warn(f"The file is a collection of {len(aspects['cySubNetworks'])} networks, which became one.")
    for entry in aspects["networkAttributes"]:
        if entry.get("n") == SCALE:
            graph.set_export_scale(entry.get("v"))
    # Each view of a collection has coordinates of its own, which must not be mixed.
    for point in (points := aspects["cartesianLayout"]):
        if (
            point.get("view") == points[0].get("view")
            and (row := nodes.get(to_identifier(point.get("node")))) is not None
        ):
            graph.set_position(row, point.get("x"), point.get("y"))


def _attach(
    entries: list[dict[str, Any]], rows: dict[str, int], attributes: AttributeAccumulator, graph: GraphAccumulator
) -> None:
    """Add the entries of a CX 1 attribute aspect to the nodes or edges that they belong to."""
    spellings: dict[str, str] = {}  # To Cytoscape, titles that differ only in case are one column.
    for entry in entries:
        title, value, owners = to_text(entry.get("n") or "").strip(), entry.get("v"), entry.get("po")
        if not title:
            raise graph.error(f"the attribute with the value {to_text(value)[:40]!r} has no name")
        title = spellings.setdefault(title.lower(), title)
        key = title, to_text(entry.get("d"))
        if key not in attributes.declared:
            attributes.declared[key] = AttributeDeclaration(title, type_named(key[1]) if "d" in entry else None)
        for owner in owners if isinstance(owners, list) else [owners]:
            if (row := rows.get(to_identifier(owner))) is None:
                graph.warn("Some attributes belong to nodes or edges that the file does not have, and were left out.")
            else:
                attributes.add(row, {key: value})


def _read_version_2(document: JsonDocument, aspects: Aspects, graph: GraphAccumulator) -> None:
    for declarations in aspects["attributeDeclarations"]:
        for aspect, attributes in (("nodes", graph.node_attributes), ("edges", graph.edge_attributes)):
            for title, entry in document.object(declarations.get(aspect), "the declarations").items():
                declared = document.object(entry, "a declaration")
                kind, alias = type_named(declared.get("d")), to_text(declared.get("a", title))
                attributes.declared.setdefault(title, AttributeDeclaration(title, kind))
                attributes.declared[alias] = AttributeDeclaration(title, kind, declared.get("v"))
    for values in aspects["networkAttributes"]:
        graph.set_export_scale(values.get(SCALE))
    for node in aspects["nodes"]:
        row = graph.add_node(node.get("id"), document.object(node.get("v"), "a node's values"))
        graph.set_position(row, node.get("x"), node.get("y"))
    for edge in aspects["edges"]:
        graph.add_edge(edge.get("s"), edge.get("t"), False, document.object(edge.get("v"), "an edge's values"))


CX = NetworkFormat("cx", lambda source: bool(_ASPECTS.fullmatch(_first_key(source))), read)
CX2 = NetworkFormat("cx2", lambda source: _first_key(source) in ("CXVersion", "hasFragments"), read)
