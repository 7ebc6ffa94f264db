"""Reading Graphviz's DOT, with its labels, clusters and coordinates."""

import re
from collections.abc import Iterable, Iterator

import pyarrow as pa

from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import GraphAccumulator, IdentifierKind
from .attribute_values import (
    FLAG,
    INTEGER,
    REAL,
    AttributeAccumulator,
    AttributeDeclaration,
    to_real,
    unescape_entities,
)
from .dot_syntax import GAP, QUOTED, Attributes, DotParser, Html

_START = re.compile(
    rf"{GAP}(?:strict\b{GAP})?(?:di)?graph\b{GAP}(?:(?:{QUOTED}|<[^\n]*>|[^\s{{\[\"]++){GAP})?\{{",
    re.DOTALL | re.IGNORECASE,
)
_GEOMETRY = re.compile(r"pos|lp|xlp|head_lp|tail_lp|rects|vertices|_\w*draw_")
"""The attributes in which Graphviz writes a finished drawing."""
_TEXT_TITLES = ("name", "label", "subgraph")
_KINDS = {
    FLAG: re.compile("true|false", re.IGNORECASE),
    INTEGER: re.compile(r"-?(?:0|[1-9][0-9]{0,17})"),
    REAL: re.compile(r"[+-]?(?:(?:0|[1-9][0-9]{0,14})(?:\.[0-9]*+)?|\.[0-9]++)(?:e[+-]?[0-9]++)?|-?inf", re.IGNORECASE),
}
"""What all values must look like for an attribute to have a type, which DOT does not state. So 007 stays text."""
_MISSING = ("", "NA", "NaN", "nan", "None")
_BREAKING_TAG = re.compile(r"<(?:br|/td)\b[^<>]*+>", re.IGNORECASE)
_TAG = re.compile(r"<[^<>]*+>")
_LABEL_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_RECORD_MARK = re.compile(r"(?<!\\)(?:<[^<>]*+>|[{}|])")


def recognise(source: Source) -> bool:
    """Accept damaged DOT too, so that it is refused by this reader and does not pass for an edge list."""
    return bool(_START.match(source.head) or (source.suffix in (".dot", ".gv") and re.search("[{}]", source.head)))


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    parsed = DotParser(source)
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.EITHER)
    _add_nodes(graph, parsed)
    _add_edges(graph, parsed)
    return graph.batches()


def _add_nodes(graph: GraphAccumulator, parsed: DotParser) -> None:
    clusters = {}
    for subgraph in parsed.subgraphs:  # An inner one comes after the one around it, and so wins.
        if subgraph.name.lower().startswith("cluster"):
            title = _shown(subgraph.settings["graph"].get("label", ""), {"G": subgraph.name}) or subgraph.name
            clusters |= dict.fromkeys(subgraph.members, title)
    for name, attributes in parsed.nodes.items():
        values = _values(attributes, {"N": name, "G": parsed.root.name})
        if name in clusters:
            values.setdefault("subgraph", clusters[name])
        row = graph.add_node(str(name), values)
        # networkx writes a position as Python prints it. In Graphviz, y grows upward.
        point = [to_real(part) for part in attributes.get("pos", "").strip("()[]! ").replace(",", " ").split()]
        if len(point) in (2, 3):
            graph.set_position(row, point[0], point[1], scale=(1, -1))
    labels = set(graph.node_attributes.values.get("label", {}).values()) - {""}
    if len(labels) == len(parsed.nodes):
        graph.name_titles += ("label",)
    _declare_types(graph.node_attributes)


def _add_edges(graph: GraphAccumulator, parsed: DotParser) -> None:
    for source, target, directed, attributes in parsed.edges:
        letters = {
            "T": source,
            "H": target,
            "E": f"{source}{'->' if directed else '--'}{target}",
            "G": parsed.root.name,
        }
        values = _values(attributes, letters)
        if values.get("key", "").isdecimal():
            del values["key"]  # networkx numbers parallel edges with it.
        if (arrow := values.get("dir")) in ("forward", "back", "both", "none"):
            directed = values.pop("dir") in ("forward", "back")
        ends = (target, source) if arrow == "back" else (source, target)
        graph.add_edge(str(ends[0]), str(ends[1]), directed, values)
    labels = graph.edge_attributes.values.get("label", {}).values()
    if kind := _kind(labels):
        graph.edge_attributes.declared["label"] = AttributeDeclaration("label", kind)
    else:
        graph.relation_titles += ("label",)
    _declare_types(graph.edge_attributes)


def _values(attributes: Attributes, letters: dict[str, str]) -> dict[str, str]:
    """Return the attributes that are data, with the label as Graphviz shows it."""
    values = {title: str(value) for title, value in attributes.items() if value and not _GEOMETRY.fullmatch(title)}
    if label := attributes.get("label"):
        if attributes.get("shape") in ("record", "Mrecord") and not isinstance(label, Html):
            label = _RECORD_MARK.sub(" ", label)
        values["label"] = _shown(label, letters)
    return values


def _shown(label: str, letters: dict[str, str]) -> str:
    """Return a label as plain text on one line. ``letters`` has what escapes such as ``\\N`` stand for."""
    if isinstance(label, Html):
        text = _TAG.sub("", _BREAKING_TAG.sub(" ", label))
    else:
        text = _LABEL_ESCAPE.sub(lambda match: " " if match[1] in "nlr" else letters.get(match[1], match[1]), label)
    return " ".join(unescape_entities(text).split())


def _kind(values: Iterable[str]) -> pa.DataType | None:
    """Return the type that all the values fit, or None if that is only text."""
    present = set(values).difference(_MISSING)
    return next((kind for kind, form in _KINDS.items() if present and all(map(form.fullmatch, present))), None)


def _declare_types(attributes: AttributeAccumulator) -> None:
    for title, values in attributes.values.items():
        if title not in _TEXT_TITLES and (kind := _kind(values.values())):
            attributes.declared[title] = AttributeDeclaration(str(title), kind)


FORMAT = NetworkFormat("dot", recognise, read)
