"""Which node or edge each row of a table is about, for whole columns at once."""

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc, to_numpy
from ..graph import Graph, sorted_codes
from .network_attributes import NetworkAttributes


def _positions(texts: pa.Array, among: pa.Array) -> Ints:
    return to_numpy(pc.fill_null(pc.index_in(texts, among), -1))


class NodeFinder:
    """By name, else by a label, else by an alias, that only one node has. Case counts: Dl and dl are two genes."""

    def __init__(self, details: NetworkAttributes) -> None:
        self._names = details.names
        texts, nodes = [details.names], [np.arange(len(details.names))]
        for text, node in (
            (details.labels, nodes[0]),
            (contiguous(details.aliases["alias"]), to_numpy(details.aliases["node"])),
        ):
            code, distinct = sorted_codes(text)
            texts.append(text)
            nodes.append(np.where(np.bincount(code, minlength=len(distinct))[code] == 1, node, -1))
        self._texts, self._nodes = pa.concat_arrays(texts), np.concatenate([*nodes, [-1]])

    def find(self, texts: pa.Array) -> Ints:
        """Each text's node, or -1."""
        return self._nodes[_positions(texts, self._texts)]

    def count_recased(self, texts: pa.Array) -> int:
        """How many of the texts differ only in case from what some node is called."""
        only_recased = _positions(texts, self._texts) < 0
        return int((only_recased & (_positions(pc.utf8_lower(texts), pc.utf8_lower(self._texts)) >= 0)).sum())

    def count_names(self, texts: pa.Array) -> int:
        """How many of the texts are the very names of nodes."""
        return int((_positions(texts, self._names) >= 0).sum())


def edges_by_ends(graph: Graph, source: Ints, target: Ints, relations: pa.Array | None) -> tuple[Ints, Ints]:
    """Pairs of a row and an edge, for rows that give two nodes (or -1) and perhaps a relation."""
    nodes = np.int64(graph.node_count)
    keys = np.where((source < 0) | (target < 0), -1, source * nodes + target)
    forward, backward = graph.source * nodes + graph.target, graph.target * nodes + graph.source
    if relations is not None:
        relation, count = _positions(relations, pa.array(graph.relations, pa.string())), len(graph.relations)
        keys = np.where((keys < 0) | (relation < 0), -1, keys * count + relation)
        forward, backward = forward * count + graph.relation, backward * count + graph.relation
    return _paired(keys, forward, np.where(graph.directed, -2, backward))


def edges_by_title(graph: Graph, titles: pa.Array) -> tuple[Ints, Ints]:
    """The same for Cytoscape's ``A (pp) B``. Names may hold brackets, so titles are compared and not taken apart."""
    source, target = graph.names.take(graph.source), graph.names.take(graph.target)
    relation = pa.array(graph.relations, pa.string()).take(graph.relation)
    distinct = titles.drop_null().unique()
    forward, backward = (
        _positions(pc.binary_join_element_wise(one, " (", relation, ") ", other, ""), distinct)
        for one, other in ((source, target), (target, source))
    )
    return _paired(_positions(titles, distinct), forward, np.where(graph.directed, -2, backward))


def _paired(keys: Ints, forward: Ints, backward: Ints) -> tuple[Ints, Ints]:
    """An edge takes the rows with its key, or else those with its key backwards. Negative keys match nothing."""
    order = np.flatnonzero(keys >= 0)
    order = order[np.argsort(keys[order], kind="stable")]
    ordered = keys[order]
    wanted = np.where(np.isin(forward, ordered), forward, backward)
    start = np.searchsorted(ordered, wanted, "left")
    counts = np.searchsorted(ordered, wanted, "right") - start
    edge = np.repeat(np.arange(len(wanted)), counts)
    return order[np.arange(len(edge)) + (start - np.cumsum(counts) + counts)[edge]], edge
