"""Shortest-path distances by breadth-first search and Dijkstra's method, and how weights become lengths."""

from typing import Literal

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from ...store.errors import FabricmapError
from ...store.graph import Graph
from ...store.text.interfaces import option_text
from .adjacency import Adjacency

Lengths = Literal["inverse", "weight", "p-value", "hops"]

BATCH = 64
"""This many breadth-first searches share one pass over the edges."""

_SPREAD = 100.0
_BIT = np.zeros(67, np.uint8)
"""The position of a word's only set bit, by the word modulo 67. The 64 powers of two all differ modulo 67."""
_BIT[[2**bit % 67 for bit in range(BATCH)]] = range(BATCH)


def with_lengths(graph: Graph, rule: Lengths) -> Adjacency:
    """Return the adjacency whose ``weights`` are lengths, with a median of 1. Of parallel edges, the shortest counts.

    No length is over 100 times the median or under a hundredth of it, so that a weight of 0 still gives a usable
    length.
    """
    lengths = Adjacency.from_lengths(graph, _edge_lengths(graph, rule))
    lengths.rescale(lengths.median_weight() or 1.0, _SPREAD)
    return lengths


def _edge_lengths(graph: Graph, rule: Lengths) -> Floats:
    """Return each edge's length. As with a weight, its sign does not count, and NaN stands for 1."""
    if rule == "inverse":
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / graph.weight
    if rule == "weight":
        return graph.weight
    if rule == "hops" or not graph.edge_count:
        return np.ones(graph.edge_count)
    p = np.where(graph.source == graph.target, 1.0, graph.weight)
    wrong = p[~((p >= 0) & (p <= 1))]
    if len(wrong):
        found = "no weight" if np.isnan(wrong[0]) else f"the weight {wrong[0]:g}"
        cure = f"Choose other {option_text('lengths')}, or ingest the p-values as the weights."
        raise FabricmapError(f"an edge has {found}, but a p-value lies between 0 and 1", cure=cure)
    # Programs print 0 for a p-value below their precision: it counts as the smallest of the others.
    surprise = -np.log10(np.maximum(p, p[p > 0].min(initial=1.0)))
    # The last bit of a logarithm depends on the processor, and would change a layout.
    surprise = surprise.round(8)
    return surprise.max() - surprise + 0.1


def is_uniform(lengths: Adjacency) -> bool:
    """Say whether all edges have the same length."""
    return not len(lengths.weights) or lengths.weights.min() == lengths.weights.max()


def hops_from(adjacency: Adjacency, sources: Ints) -> Floats:
    """Return a float32 row for each source, with the number of edges on the way to each node, or infinity."""
    rows = np.full((len(sources), adjacency.node_count), np.inf, np.float32)
    for first in range(0, len(sources), BATCH):
        batch = slice(first, first + BATCH)
        _breadth_first(adjacency.starts, adjacency.neighbours, sources[batch].astype(np.int32), rows[batch])
    return rows


def distances_from(lengths: Adjacency, sources: Ints) -> Floats:
    """Return a float32 row for each source, with the length of the shortest path to each node, or infinity."""
    if is_uniform(lengths):
        rows = hops_from(lengths, sources)
        rows *= lengths.weights[0] if len(lengths.weights) else 1
        return rows
    rows = np.empty((len(sources), lengths.node_count), np.float32)
    _dijkstra(lengths.starts, lengths.neighbours, lengths.weights, sources.astype(np.int32), rows)
    return rows


@njit(cache=True, nogil=True)
def _breadth_first(starts: Ints, neighbours: Ints, sources: Ints, rows: Floats) -> None:
    """Run up to 64 breadth-first searches at once, each as one bit of a word (Then et al. 2014, "The more the
    merrier").
    """
    count = len(starts) - 1
    seen, arriving = np.zeros(count, np.uint64), np.zeros(count, np.uint64)
    front, reached, leaving = np.empty(count, np.int32), np.empty(count + 1, np.int32), np.empty(count, np.uint64)
    found = 0
    for search in range(len(sources)):
        reached[found] = sources[search]
        found += arriving[sources[search]] == 0
        arriving[sources[search]] |= np.uint64(1) << np.uint64(search)
    hops, everyone = 0, ~np.uint64(0) >> np.uint64(BATCH - len(sources))
    while found:
        if found > count // 16:
            # A wide front is walked in the order of memory.
            found = 0
            for node in range(count):
                reached[found] = node
                found += arriving[node] != 0
        size = 0
        for node in reached[:found]:
            fresh = arriving[node] & ~seen[node]
            arriving[node] = 0
            if fresh:
                seen[node] |= fresh
                front[size], leaving[size] = node, fresh
                size += 1
                while fresh:
                    rest = fresh & (fresh - np.uint64(1))
                    rows[_BIT[(fresh - rest) % np.uint64(67)], node] = hops
                    fresh = rest
        found = 0
        if size > count // 4:
            # Most edges leave so wide a front. It is then quicker for the nodes to look back, as they only read.
            left = np.zeros(count, np.uint64)
            for index in range(size):
                left[front[index]] = leaving[index]
            for node in range(count):
                if seen[node] != everyone:
                    coming = np.uint64(0)
                    for slot in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
                        coming |= left[np.uint32(neighbours[slot])]
                    arriving[node], reached[found] = coming, node
                    found += coming != 0
            size = 0
        for index in range(size):
            for other in neighbours[starts[front[index]] : starts[front[index] + 1]]:
                reached[found] = other
                found += arriving[other] == 0
                arriving[other] |= leaving[index]
        hops += 1


@njit(cache=True, nogil=True)
def _dijkstra(starts: Ints, neighbours: Ints, lengths: Floats, sources: Ints, rows: Floats) -> None:
    """Run Dijkstra's search from each source, with a binary heap.

    SciPy's version holds the interpreter's lock, and copies the graph at each call.
    """
    count = len(starts) - 1
    distance = np.empty(count)
    heap, keys, heap_index = np.empty(count, np.int32), np.empty(count + 1), np.empty(count, np.int32)
    for search in range(len(sources)):
        for node in range(count):
            distance[node], heap_index[node] = np.inf, -1
        heap[0], distance[sources[search]], size = sources[search], 0.0, 1
        while size:
            node = heap[0]
            size -= 1
            last, key, at = heap[size], keys[size], 0
            while 2 * at + 1 < size:
                child = 2 * at + 1
                child += keys[child + 1] < keys[child]
                if keys[child] >= key:
                    break
                heap[at], keys[at], heap_index[heap[child]] = heap[child], keys[child], at
                at = child
            heap[at], keys[at], heap_index[last] = last, key, at
            for slot in range(starts[node], starts[node + 1]):
                other, key = neighbours[slot], distance[node] + lengths[slot]
                if key < distance[other]:
                    distance[other], at = key, heap_index[other]
                    if at < 0:
                        at = size
                        size += 1
                    while at and keys[(at - 1) // 2] > key:
                        parent = (at - 1) // 2
                        heap[at], keys[at], heap_index[heap[parent]] = heap[parent], keys[parent], at
                        at = parent
                    heap[at], keys[at], heap_index[other] = other, key, at
        for node in range(count):
            rows[search, node] = distance[node]
