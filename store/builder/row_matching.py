"""Matching the rows of a table to nodes or edges, a whole column at a time."""

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc, to_numpy
from ..graph import Graph, sorted_codes
from .network_attributes import NetworkAttributes


def _positions(texts: pa.Array, among: pa.Array) -> Ints:
    return to_numpy(pc.fill_null(pc.index_in(texts, among), -1))


class NodeFinder:
    """Finds nodes by name, or else by a label or an alias that only one node has.

    Case matters, because Dl and dl are two genes.
    """

    def __init__(self, attributes: NetworkAttributes) -> None:
        self._names = attributes.names
        texts, nodes = [attributes.names], [np.arange(len(attributes.names))]
        for text, node in (
            (attributes.labels, nodes[0]),
            (contiguous(attributes.aliases["alias"]), to_numpy(attributes.aliases["node"])),
        ):
            code, distinct = sorted_codes(text)
            texts.append(text)
            nodes.append(np.where(np.bincount(code, minlength=len(distinct))[code] == 1, node, -1))
        self._texts, self._nodes = pa.concat_arrays(texts), np.concatenate([*nodes, [-1]])

    def find(self, texts: pa.Array) -> Ints:
        """Return the node of each text, or -1."""
        return self._nodes[_positions(texts, self._texts)]

    def count_case_mismatches(self, texts: pa.Array) -> int:
        """Count the texts that differ only in case from a node's name, label or alias."""
        is_unknown = _positions(texts, self._texts) < 0
        return int((is_unknown & (_positions(pc.utf8_lower(texts), pc.utf8_lower(self._texts)) >= 0)).sum())

    def count_names(self, texts: pa.Array) -> int:
        """Count the texts that are the names of nodes, rather than labels or aliases."""
        return int((_positions(texts, self._names) >= 0).sum())


def edges_by_ends(graph: Graph, source: Ints, target: Ints, relations: pa.Array | None) -> tuple[Ints, Ints]:
    """Match rows that give two nodes (or -1), and perhaps a relation, to edges.

    Return two parallel arrays: a row, and an edge that it matches.
    """
    nodes = np.int64(graph.node_count)
    keys = np.where((source < 0) | (target < 0), -1, source * nodes + target)
    forward, backward = graph.source * nodes + graph.target, graph.target * nodes + graph.source
    if relations is not None:
        relation, count = _positions(relations, pa.array(graph.relations, pa.string())), len(graph.relations)
        keys = np.where((keys < 0) | (relation < 0), -1, keys * count + relation)
        forward, backward = forward * count + graph.relation, backward * count + graph.relation
    return _pair_rows_with_edges(keys, forward, np.where(graph.directed, -2, backward))


def edges_by_title(graph: Graph, titles: pa.Array) -> tuple[Ints, Ints]:
    """Match rows to edges as ``edges_by_ends`` does, by Cytoscape's edge titles such as ``A (pp) B``.

    Names may hold brackets, so whole titles are compared rather than parsed.
    """
    source, target = graph.names.take(graph.source), graph.names.take(graph.target)
    relation = pa.array(graph.relations, pa.string()).take(graph.relation)
    distinct = titles.drop_null().unique()
    forward, backward = (
        _positions(pc.binary_join_element_wise(one, " (", relation, ") ", other, ""), distinct)
        for one, other in ((source, target), (target, source))
    )
    return _pair_rows_with_edges(_positions(titles, distinct), forward, np.where(graph.directed, -2, backward))


def _pair_rows_with_edges(keys: Ints, forward: Ints, backward: Ints) -> tuple[Ints, Ints]:
    """Pair each edge with the rows that have its forward key, or else with those that have its backward key.

    Negative keys match nothing.
    """
    order = np.flatnonzero(keys >= 0)
    order = order[np.argsort(keys[order], kind="stable")]
    ordered = keys[order]
    wanted = np.where(np.isin(forward, ordered), forward, backward)
    start = np.searchsorted(ordered, wanted, "left")
    counts = np.searchsorted(ordered, wanted, "right") - start
    edge = np.repeat(np.arange(len(wanted)), counts)
    return order[np.arange(len(edge)) + (start - np.cumsum(counts) + counts)[edge]], edge
