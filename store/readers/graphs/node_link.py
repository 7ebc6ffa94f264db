"""Reading node-link JSON, as networkx writes it and as D3, vis.js and graphology take it."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import GraphAccumulator, IdentifierKind
from .attribute_values import to_identifier, to_real
from .xml_json import JsonDocument, json_start

_FIRST_LIST = re.compile(r'"(?:elements"\s*+:\s*+[\[{]|(nodes|links|edges)"\s*+:\s*+\[\s*+(?!\]))')

Element = dict[str, Any]
Link = tuple[Any, Any, Element]
"""A link's source, its target and its other values."""


def recognise(source: Source) -> bool:
    """Accept an object with a list of nodes or links, unless their ids are in ``data``, as in Cytoscape.js."""
    start = json_start(source)
    match = _FIRST_LIST.search(start) if start.startswith("{") else None
    if match is None or not match[1]:
        return False
    try:
        first = json.JSONDecoder(strict=False).raw_decode(start, match.end())[0]
    except ValueError, RecursionError:
        return '"multigraph"' in start
    data = first.get("data") if isinstance(first, dict) else None
    return '"multigraph"' in start or not (isinstance(data, dict) and data.keys() & {"id", "source"})


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    document = JsonDocument(source, report)
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.EITHER)
    graph.weight_titles += ("value",)
    top = document.object(document.root, "node-link JSON")
    if not top.keys() & {"links", "edges", "adjacency"}:
        cure = "The JSON formats that can be read are node-link, Cytoscape.js, CX and CX2."
        raise graph.error('this is not node-link JSON: it has no "links" or "edges" at its top', cure=cure)
    nodes = [
        _flat(node) if isinstance(node, dict) else {"id": node}
        for node in document.array(top.get("nodes"), "the nodes")
    ]
    title = next((title for title in ("id", "key", "name", "label") if any(title in node for node in nodes)), None)
    keys = [node.get(title) for node in nodes] if title else list(range(len(nodes)))
    directed = top.get("directed") is True or (
        isinstance(top.get("options"), dict) and top["options"].get("type") == "directed"
    )
    links = [*_links(document, top, title), *_adjacent(document, top, keys, directed)]

    by_position = _are_positions(graph, keys, [end for link in links for end in link[:2]], title)
    if by_position and title in ("name", "label"):  # Here names may repeat, or be missing.
        graph.identifiers, graph.name_titles = IdentifierKind.TRANSIENT, (title,)
        keys, title = list(range(len(nodes))), None
    _add_nodes(graph, keys, nodes, title)
    for start, end, values in links:
        if top.get("multigraph") is True and type(values.get("key")) is int:
            del values["key"]  # networkx numbers parallel edges with it.
        graph.add_edge(keys[start] if by_position else start, keys[end] if by_position else end, directed, values)
    return graph.batches()


def _flat(element: Element) -> Element:
    """Lift the values that graphology keeps under ``attributes``."""
    return element.pop("attributes") | element if isinstance(element.get("attributes"), dict) else element


def _links(document: JsonDocument, top: Element, title: str | None) -> Iterator[Link]:
    for link in (*document.array(top.get("links"), "the links"), *document.array(top.get("edges"), "the edges")):
        if isinstance(link, list) and len(link) == 2:
            yield link[0], link[1], {}
            continue
        values = _flat(document.object(link, "each link"))
        ends = [
            values.pop(end, None)
            for end in (("source", "target") if "source" in values and "target" in values else ("from", "to"))
        ]
        # D3's simulation puts the nodes themselves in place of a link's ends.
        start, end = (
            end.get(title if title == "id" else "index", end.get(title)) if isinstance(end, dict) else end
            for end in ends
        )
        yield start, end, values


def _adjacent(document: JsonDocument, top: Element, keys: list[Any], directed: bool) -> Iterator[Link]:
    """Yield the links of networkx's adjacency form, which lists an undirected one at both of its ends."""
    done = set()
    for key, neighbours in zip(keys, document.array(top.get("adjacency"), "the adjacency"), strict=False):
        for values in document.objects(neighbours, "a node's neighbours"):
            other = values.pop("id", None)
            if directed or to_identifier(other) not in done:
                yield key, other, values
        done.add(to_identifier(key))


def _are_positions(graph: GraphAccumulator, keys: list[Any], ends: list[Any], title: str | None) -> bool:
    """Return whether the links' ends are positions in the list of nodes, as in D3 and in networkx before version 2."""
    if not title or not ends or not all(type(end) is int and 0 <= end < len(keys) for end in ends):
        return False
    used, known = set(map(str, ends)), set(map(to_identifier, keys))
    if title in ("id", "key") and used <= known:
        if any(type(keys[end]) is str and keys[end] != str(end) for end in ends):
            graph.warn(
                "The links' ends are numbers and the nodes' ids are texts. The ends were taken as ids."
                " If they are positions in the list of nodes, write the ids in their place."
            )
        return False
    graph.report.guesses.append("The links' ends are positions in the list of nodes, counted from 0.")
    return True


def _add_nodes(graph: GraphAccumulator, keys: list[Any], nodes: list[Element], title: str | None) -> None:
    kinds: dict[int, bool] = {}
    for key, node in zip(keys, nodes, strict=True):
        node.pop(title or "", None)
        point = node.get("pos")
        has_position = isinstance(point, list) and len(point) == 2 and None not in map(to_real, point)
        x, y = node.pop("pos") if has_position else (None, None)
        row = graph.add_node(key, node)
        if kinds.setdefault(row, isinstance(key, str)) != isinstance(key, str):
            raise graph.error(f"two nodes are spelled {to_identifier(key)!r}", cure="Give each node an id of its own.")
        graph.set_position(row, x, y)


FORMAT = NetworkFormat("node-link", recognise, read)
