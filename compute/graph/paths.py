"""Shortest paths, with the edges that they use."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from ...store.arrays import Bools, Ints
from ...store.errors import NotFound
from ...store.graph import Graph
from ...store.network.selection import Selection
from ...store.sorting import group_starts, sort_by


@dataclass(frozen=True, eq=False)
class ShortestPaths(Selection):
    """The nodes and edges that lie on any shortest path between two nodes. There are none if no path joins them."""

    length: int | None
    """The number of edges in each path, or None if there is no path."""
    count: float
    """The number of paths, where parallel edges make one path. It is a float because it can overflow an integer."""


@dataclass(frozen=True, eq=False)
class EdgeIndex:
    """An index of the edges at each node. Build it once for a graph: it never changes, so threads may share it."""

    graph: Graph
    starts: Ints
    edges: Ints
    """Node ``v`` has ``edges[starts[v] : starts[v + 1]]``, with parallel edges side by side and loops twice."""

    @classmethod
    def of(cls, graph: Graph) -> EdgeIndex:
        """Build the index of a graph."""
        ends = np.column_stack([graph.source, graph.target]).ravel()
        order = sort_by(np.arange(len(ends), dtype=np.int32), ends, graph.node_count)
        order >>= 1
        return cls(graph, group_starts(ends, graph.node_count), order)

    def shortest_paths(self, start: int, end: int, *, directed: bool = False) -> ShortestPaths:
        """Find all paths of the fewest edges from ``start`` to ``end``.

        With ``directed``, a directed edge leads only from its source to its target.
        """
        graph, both = self.graph, checked_numbers("node", [start, end], self.graph.node_count)
        length, count, used = _shortest(
            self.starts, self.edges, graph.source, graph.target, graph.directed, int(start), int(end), bool(directed)
        )
        edges = _numbers(used)
        return (
            ShortestPaths(edges, edges, None, 0.0)
            if length < 0
            else ShortestPaths(self._ends(edges, both), edges, length, count)
        )

    def _ends(self, edges: Ints, further: Ints) -> Ints:
        """Return the ends of ``edges`` together with the nodes ``further``, ascending."""
        reached = np.zeros(self.graph.node_count, bool)
        reached[further] = reached[self.graph.source[edges]] = reached[self.graph.target[edges]] = True
        return _numbers(reached)


def checked_numbers(what: str, numbers: ArrayLike, count: int) -> Ints:
    """Return numbers of nodes or edges as an int32 array, or raise an error if one is out of range.

    Kernels do not check their indices, so this must come first.
    """
    given = np.ravel(numbers)
    wrong = given[(given < 0) | (given >= count)] if given.dtype.kind in "iu" else given
    if len(wrong):
        raise NotFound(f"the network has no {what} number {wrong[:1].tolist()[0]!r}")
    return given.astype(np.int32)


def _numbers(chosen: Bools) -> Ints:
    return np.flatnonzero(chosen).astype(np.int32)


@njit(cache=True, nogil=True)
def _shortest(
    starts: Ints, edges: Ints, source: Ints, target: Ints, is_directed: Bools, start: int, end: int, one_way: bool
) -> tuple[int, float, Bools]:
    """Return the shortest paths' length (-1 for none), their number, and a mask of their edges.

    It searches breadth first until ``end`` is found, and then walks back along every edge that comes one step nearer.
    """
    distance = np.full(len(starts) - 1, -1, np.int32)
    queue = np.empty(len(distance), np.int32)
    distance[start], queue[0] = 0, start
    head, tail = 0, 1
    while head < tail and distance[end] < 0:
        node = queue[head]
        head += 1
        for slot in range(starts[node], starts[node + 1]):
            edge = edges[slot]
            other = source[edge] + (target[edge] - node)
            if distance[other] < 0 and not (one_way and is_directed[edge] and target[edge] == node):
                distance[other], queue[tail] = distance[node] + 1, other
                tail += 1

    used = np.zeros(len(source), np.bool_)
    routes = np.zeros(len(distance))  # The number of shortest paths from each node to the end.
    routes[end], queue[0] = 1.0, end
    head, tail = 0, 1
    while head < tail and distance[queue[head]] > 0:
        node, counted = queue[head], -1
        head += 1
        for slot in range(starts[node], starts[node + 1]):
            edge = edges[slot]
            other = source[edge] + (target[edge] - node)
            if distance[other] == distance[node] - 1 and not (one_way and is_directed[edge] and source[edge] == node):
                used[edge] = True
                if routes[other] == 0:
                    queue[tail] = other
                    tail += 1
                if other != counted:
                    routes[other] += routes[node]
                    counted = other
    return distance[end], routes[start], used
