"""A network as a simple, undirected, weighted graph in compressed sparse rows, for clustering and layouts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse
from numba import njit

from ...store.arrays import Floats, Ints
from ...store.components import connected_components
from ...store.graph import Graph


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
        return cls(*_compress(graph.source, graph.target, graph.weight, graph.node_count, False))

    @classmethod
    def from_lengths(cls, graph: Graph, lengths: Floats) -> Adjacency:
        """Return the adjacency in which each pair of neighbours has the least of its edges' ``lengths``."""
        return cls(*_compress(graph.source, graph.target, lengths, graph.node_count, True))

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


@njit(cache=True, nogil=True)
def _compress(source: Ints, target: Ints, weight: Floats, count: int, least: bool) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the fields of an ``Adjacency`` for a Graph's edges. Parallel edges add up, unless the ``least`` counts.

    The edges are sorted by their lower end and then their higher end, so parallel ones are consecutive, and the rows
    fill in order.
    """
    starts = np.zeros(count + 1, np.int64)
    last_low, last_high = -1, -1
    for edge in range(len(source)):
        low, high = min(source[edge], target[edge]), max(source[edge], target[edge])
        if low != high and (low != last_low or high != last_high):
            starts[low + 1] += 1
            starts[high + 1] += 1
        last_low, last_high = low, high
    for node in range(count):
        starts[node + 1] += starts[node]
    neighbours = np.empty(starts[count], np.int32)
    weights = np.empty(starts[count])
    loops = np.zeros(count)
    ends = starts.copy()
    last_low, last_high = -1, -1
    for edge in range(len(source)):
        low, high = min(source[edge], target[edge]), max(source[edge], target[edge])
        # This is Graph.strength, which as an array would add a third to the graph's memory.
        strength = 1.0 if np.isnan(weight[edge]) else abs(weight[edge])
        if low == high:
            loops[low] += 0.0 if least else strength
            continue
        if low != last_low or high != last_high:
            neighbours[ends[low]] = high
            neighbours[ends[high]] = low
            ends[low] += 1
            ends[high] += 1
        else:
            strength = min(strength, weights[ends[low] - 1]) if least else strength + weights[ends[low] - 1]
        weights[ends[low] - 1] = weights[ends[high] - 1] = strength
        last_low, last_high = low, high
    return starts, neighbours, weights, loops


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
