"""A network as a simple, undirected, weighted graph in compressed sparse rows, for clustering and layouts."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
import scipy.sparse
from numba import njit

from ...store.arrays import Floats, Ints
from ...store.components import connected_components
from ...store.graph import Graph
from ..prefetch import prefetch
from ..threads import run_together, threads_for

_THREAD_EDGES = 200_000
_AHEAD = 16
"""How many edges ahead of its use a place in memory is prefetched."""


@dataclass(frozen=True, eq=False)
class Adjacency:
    """The adjacency lists of a graph.

    Node ``v``'s neighbours are ``neighbours[starts[v] : starts[v + 1]]``, ascending, and never ``v`` itself. Each pair
    of neighbours is listed from both ends, with the summed ``Graph.strength`` of its parallel edges. A pair of weight
    zero is still listed.
    """

    starts: Ints
    """Where each node's neighbours begin, and where the last node's end (int64)."""
    neighbours: Ints
    """The neighbours of all nodes, one node after another (int32)."""
    weights: Floats
    """The weight of each entry of ``neighbours`` (float64)."""
    loops: Floats
    """For each node, the summed strength of its loops."""

    @classmethod
    def from_graph(cls, graph: Graph) -> Adjacency:
        return cls(*_compress(graph, graph.weight, least=False))

    @classmethod
    def from_lengths(cls, graph: Graph, lengths: Floats) -> Adjacency:
        """Return the adjacency in which each pair of neighbours has the least of its edges' ``lengths``."""
        return cls(*_compress(graph, lengths, least=True))

    @property
    def node_count(self) -> int:
        return len(self.loops)

    @cached_property
    def degree(self) -> Ints:
        """Each node's number of neighbours other than itself."""
        return np.diff(self.starts)

    def median_weight(self) -> float | None:
        """Return the median of the weights that are positive and finite, or None if there are none."""
        if len(self.weights) and 0 < self.weights.min() == self.weights.max() < np.inf:
            return float(self.weights[0])
        usable = self.weights[(self.weights > 0) & np.isfinite(self.weights)]
        with np.errstate(over="ignore"):
            return float(np.median(usable, overwrite_input=True)) if len(usable) else None

    def rescale(self, unit: float, spread: float) -> None:
        """Divide the weights by ``unit``, and keep them within a factor of ``spread`` of 1, in place."""
        with np.errstate(over="ignore"):
            np.clip(np.divide(self.weights, unit, out=self.weights), 1 / spread, spread, out=self.weights)

    def matrix(self) -> scipy.sparse.csr_array:
        """Return the weights as a symmetric matrix with an empty diagonal. It may share memory: do not change it."""
        starts = self.starts.astype(np.int32) if len(self.neighbours) < 2**31 else self.starts
        return scipy.sparse.csr_array((self.weights, self.neighbours, starts), (self.node_count, self.node_count))

    def induced(self, nodes: Ints) -> Adjacency:
        """Return the subgraph on ``nodes``, which must ascend without repeats. Its node ``i`` is ``nodes[i]``."""
        if len(nodes) == self.node_count:
            return self
        chosen = np.array(nodes, np.int32)
        return Adjacency(*_induce(self.starts, self.neighbours, self.weights, chosen), self.loops[chosen])

    def within(self, part: Ints) -> Adjacency:
        """Return the graph with only the edges whose ends are in the same part."""
        return Adjacency(
            *_keep_inner_edges(self.starts, self.neighbours, self.weights, part.astype(np.int32)), self.loops
        )

    def components(self) -> Ints:
        """Return each node's connected component. Components are numbered from the largest to the smallest."""
        return connected_components(self.matrix())

    def around(self, nodes: Ints, hops: int) -> Ints:
        """Return ``nodes`` and every node within ``hops`` edges of one of them, ascending."""
        return _reach(self.starts, self.neighbours, np.array(nodes, np.int32), min(hops, self.node_count))


def members_of(parts: Ints) -> list[Ints]:
    """Return the nodes of each part of a partition, ascending. ``parts`` gives each node's part, from 0 on."""
    order = np.argsort(parts, kind="stable").astype(np.int32)
    return list(np.split(order, np.cumsum(np.bincount(parts)))[:-1])


def _compress(graph: Graph, weight: Floats, least: bool) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the fields of an ``Adjacency`` for a Graph's edges. Parallel edges add up, unless the ``least`` counts.

    The edges are sorted by their lower end and then their higher end, so parallel ones are consecutive, and the rows
    fill in order. Each thread takes a stretch of the edges, and fills its own stretch of every row. NumPy makes the
    arrays, since it asks for huge pages, in which scattered writes are several times faster.
    """
    ends, threads = (graph.source, graph.target), threads_for(graph.edge_count, _THREAD_EDGES)
    bounds = [_next_pair(*ends, thread * graph.edge_count // threads) for thread in range(threads + 1)]
    slots = np.zeros((threads, graph.node_count), np.int64)
    shares = list(zip(pairwise(bounds), slots, strict=True))
    run_together([partial(_count_neighbours, *span, *ends, counts) for span, counts in shares])
    starts = _counts_to_slots(slots)
    fields = np.empty(starts[-1], np.int32), np.empty(starts[-1]), np.zeros(graph.node_count)
    run_together([partial(_fill_rows, *span, *ends, weight, least, own, *fields) for span, own in shares])
    return starts, *fields


@njit(cache=True, nogil=True, inline="always")
def _is_parallel(source: Ints, target: Ints, edge: int) -> bool:
    """Say whether an edge joins the same nodes as the one before it."""
    one, other, before = source[edge], target[edge], max(edge - 1, 0)
    low, high = min(source[before], target[before]), max(source[before], target[before])
    return (edge > 0) & (min(one, other) == low) & (max(one, other) == high)


@njit(cache=True, nogil=True)
def _next_pair(source: Ints, target: Ints, edge: int) -> int:
    """Return the first edge from ``edge`` on that is not parallel to the one before it."""
    while edge < len(source) and _is_parallel(source, target, edge):
        edge += 1
    return edge


@njit(cache=True, nogil=True)
def _count_neighbours(first: int, last: int, source: Ints, target: Ints, counts: Ints) -> None:
    for edge in range(first, last):
        coming = min(edge + 2 * _AHEAD, last - 1)
        prefetch(counts, max(source[coming], target[coming]))
        low, high = min(source[edge], target[edge]), max(source[edge], target[edge])
        if low != high and not _is_parallel(source, target, edge):
            counts[low] += 1
            counts[high] += 1


@njit(cache=True, nogil=True)
def _counts_to_slots(slots: Ints) -> Ints:
    """Replace each thread's count of a node's neighbours by the slot for the first of them. Return the row starts."""
    starts, size = np.zeros(slots.shape[1] + 1, np.int64), 0
    for node in range(slots.shape[1]):
        for thread in range(len(slots)):
            slots[thread, node], size = size, size + slots[thread, node]
        starts[node + 1] = size
    return starts


@njit(cache=True, nogil=True)
def _fill_rows(
    first: int,
    last: int,
    source: Ints,
    target: Ints,
    weight: Floats,
    least: bool,
    slots: Ints,
    neighbours: Ints,
    weights: Floats,
    loops: Floats,
) -> None:
    """List some edges in the rows of both their ends. ``slots`` has the next free slot in each row."""
    for edge in range(first, last):
        far, near = min(edge + 2 * _AHEAD, last - 1), min(edge + _AHEAD, last - 1)
        prefetch(slots, max(source[far], target[far]))
        coming = slots[max(source[near], target[near])]
        prefetch(neighbours, coming)
        prefetch(weights, coming)
        low, high = min(source[edge], target[edge]), max(source[edge], target[edge])
        # This is Graph.strength, which as an array would add a third to the graph's memory.
        strength = 1.0 if np.isnan(weight[edge]) else abs(weight[edge])
        if low == high:
            loops[low] += 0.0 if least else strength
            continue
        if _is_parallel(source, target, edge):
            strength = min(strength, weights[slots[low] - 1]) if least else strength + weights[slots[low] - 1]
        else:
            neighbours[slots[low]], neighbours[slots[high]] = high, low
            slots[low] += 1
            slots[high] += 1
        weights[slots[low] - 1] = weights[slots[high] - 1] = strength


@njit(cache=True, nogil=True)
def _induce(starts: Ints, neighbours: Ints, weights: Floats, nodes: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the starts, neighbours and weights of the subgraph on ``nodes``."""
    # The new numbers count from 1, so that the zeroed memory pages of the nodes left out are never written.
    number = np.zeros(len(starts) - 1, np.int32)
    for index in range(len(nodes)):
        number[nodes[index]] = index + 1
    kept_starts = np.zeros(len(nodes) + 1, np.int64)
    size = 0
    for index in range(len(nodes)):
        for slot in range(starts[nodes[index]], starts[nodes[index] + 1]):
            size += number[neighbours[slot]] > 0
        kept_starts[index + 1] = size
    kept, kept_weights = np.empty(size + 1, np.int32), np.empty(size + 1)
    size = 0
    for node in nodes:
        for slot in range(starts[node], starts[node + 1]):
            kept[size], kept_weights[size] = number[neighbours[slot]] - 1, weights[slot]
            size += kept[size] >= 0
    return kept_starts, kept[:size], kept_weights[:size]


@njit(cache=True, nogil=True)
def _reach(starts: Ints, neighbours: Ints, nodes: Ints, hops: int) -> Ints:
    """Search breadth first from ``nodes``, and return the nodes within ``hops`` edges, ascending."""
    distance = np.full(len(starts) - 1, -1, np.int32)
    queue = np.empty(len(distance), np.int32)
    head, tail = 0, 0
    for node in nodes:
        if distance[node] < 0:
            distance[node], queue[tail] = 0, node
            tail += 1
    while head < tail and distance[queue[head]] < hops:
        node = queue[head]
        head += 1
        for slot in range(starts[node], starts[node + 1]):
            if distance[neighbours[slot]] < 0:
                distance[neighbours[slot]], queue[tail] = distance[node] + 1, neighbours[slot]
                tail += 1
    tail = 0
    for node in range(len(distance)):
        if distance[node] >= 0:
            queue[tail] = node
            tail += 1
    return queue[:tail].copy()


@njit(cache=True, nogil=True)
def _keep_inner_edges(starts: Ints, neighbours: Ints, weights: Floats, part: Ints) -> tuple[Ints, Ints, Floats]:
    kept_starts = np.zeros(len(starts), np.int64)
    kept, kept_weights = np.empty(len(neighbours) + 1, np.int32), np.empty(len(neighbours) + 1)
    size = 0
    for node in range(len(part)):
        for slot in range(starts[node], starts[node + 1]):
            kept[size], kept_weights[size] = neighbours[slot], weights[slot]
            size += part[neighbours[slot]] == part[node]
        kept_starts[node + 1] = size
    return kept_starts, kept[:size], kept_weights[:size]
