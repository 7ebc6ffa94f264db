"""Joining a list of nodes through few others: a heuristic for the node-weighted Steiner tree.

A connector costs 1, plus its degree over the mean degree. An edge costs the median weight over its own. Starting from
the list's own components, the cheapest way to merge some is taken again and again. That is either a shortest path
between two (Mehlhorn 1988), or one node that touches several and shares its cost among them (Klein and Ravi 1995).
"""

import heapq

import numpy as np
from scipy.sparse import csgraph, csr_array

from ...store.arrays import Floats, Ints
from ..graph.adjacency import Adjacency, members_of

_LONGEST = 100.0
"""No edge costs more than this, so that one of weight 0 can still be used."""


def find_connectors(adjacency: Adjacency, nodes: Ints) -> Ints:
    """Return further nodes, ascending, that join all of ``nodes`` that any path joins. None of them can be spared."""
    if not len(adjacency.neighbours):
        return np.zeros(0, np.int32)
    costs = 1 + adjacency.degree / adjacency.degree.mean()
    costs[nodes] = 0
    positive = adjacency.weights[adjacency.weights > 0]
    typical = np.median(positive) if len(positive) else 1.0
    lengths = typical / np.maximum(adjacency.weights, typical / _LONGEST)
    forest = _Forest(adjacency, nodes, costs, lengths)
    for price, path in _bridges(adjacency, forest.part, costs, lengths):
        forest.add_stars_up_to(price)
        if forest.part[path[0]] != forest.part[path[-1]]:
            for node in path:
                forest.add(node)
    return _needed(adjacency, nodes, np.flatnonzero(forest.part >= 0), costs)


def _bridges(adjacency: Adjacency, part: Ints, costs: Floats, lengths: Floats) -> list[tuple[float, list[int]]]:
    """Return the paths of a minimum spanning forest over the parts, each with its cost, the cheapest first."""
    tails, heads = np.repeat(np.arange(adjacency.node_count, dtype=np.int32), adjacency.degree), adjacency.neighbours
    matrix = adjacency.matrix()
    steps = csr_array((lengths + costs[heads], matrix.indices, matrix.indptr), matrix.shape)
    distance, previous, nearest = csgraph.dijkstra(
        steps, indices=np.flatnonzero(part >= 0), return_predecessors=True, min_only=True
    )
    region = np.where(nearest >= 0, part[np.maximum(nearest, 0)], -1).astype(np.int64)
    crossing = np.flatnonzero(region[tails] < region[heads])
    tails, heads, count = tails[crossing], heads[crossing], int(part.max()) + 1
    prices = distance[tails] + lengths[crossing] + distance[heads]
    order = np.argsort(prices, kind="stable")
    first = np.unique((region[tails] * count + region[heads])[order], return_index=True)[1]
    # The spanning forest is found on ranks, which break ties and also say which edge each was.
    one, other = (region[ends[order[first]]].astype(np.int32) for ends in (tails, heads))  # Older SciPy needs 32 bits.
    ranks = csr_array((first + 1.0, (one, other)), (count, count))
    chosen = order[np.sort(csgraph.minimum_spanning_tree(ranks).data).astype(np.int64) - 1]

    def way_back(node: int) -> list[int]:
        way = [node]
        while previous[way[-1]] >= 0:
            way.append(previous[way[-1]])
        return way

    return [(prices[edge], way_back(int(tails[edge]))[::-1] + way_back(int(heads[edge]))) for edge in chosen]


class _Forest:
    """The list and the connectors so far, in their connected parts, with a queue of the nodes that touch several."""

    def __init__(self, adjacency: Adjacency, nodes: Ints, costs: Floats, lengths: Floats) -> None:
        self._adjacency, self._costs, self._lengths = adjacency, costs, lengths
        self._shortest = lengths.min()
        self.part = np.full(adjacency.node_count, -1, np.int32)
        """Each node's part, or -1 if it is not in the forest."""
        self.part[nodes] = adjacency.induced(nodes).components()
        self._members = [nodes[members].tolist() for members in members_of(self.part[nodes])]
        self._touched = np.bincount(adjacency.matrix()[nodes].indices, minlength=adjacency.node_count)
        """No less than the number of parts that each node touches."""
        self._queue: list[tuple[float, int]] = []
        self._offer(np.arange(adjacency.node_count))

    def _offer(self, nodes: Ints) -> None:
        """Queue nodes at a price that is at most their true one."""
        nodes = nodes[(self._touched[nodes] > 1) & (self.part[nodes] < 0)]
        prices = (self._costs[nodes] + self._shortest) / (self._touched[nodes] - 1) + self._shortest
        for entry in zip(prices.tolist(), nodes.tolist(), strict=True):
            heapq.heappush(self._queue, entry)

    def _price(self, node: int) -> float:
        """Return what each merger costs if a node is linked to the parts that are nearest to it."""
        span = slice(*self._adjacency.starts[node : node + 2])
        parts = self.part[self._adjacency.neighbours[span]]
        nearest: dict[int, float] = {}
        for part, length in zip(parts[parts >= 0].tolist(), self._lengths[span][parts >= 0].tolist(), strict=True):
            nearest[part] = min(length, nearest.get(part, length))
        self._touched[node] = len(nearest)
        if len(nearest) < 2:
            return np.inf
        totals = self._costs[node] + np.cumsum(sorted(nearest.values()))
        return float((totals[1:] / np.arange(1, len(totals))).min())

    def add_stars_up_to(self, limit: float) -> None:
        """Add the nodes that merge parts at a price up to ``limit``, the cheapest first."""
        while self._queue and self._queue[0][0] <= limit:
            offered, node = heapq.heappop(self._queue)
            if self.part[node] < 0 and self._touched[node] > 1:
                if (price := self._price(node)) <= offered:
                    self.add(node)
                else:
                    heapq.heappush(self._queue, (price, node))

    def add(self, node: int) -> None:
        """Add a node that touches the forest, and merge all the parts that it touches."""
        if self.part[node] >= 0:
            return
        around = self._adjacency.neighbours[slice(*self._adjacency.starts[node : node + 2])]
        *smaller, largest = sorted(set(self.part[around].tolist()) - {-1}, key=lambda part: len(self._members[part]))
        moved = [node, *(member for part in smaller for member in self._members[part])]
        self.part[moved] = largest
        self._members[largest] += moved
        self._touched[around] += 1
        self._offer(around)


def _needed(adjacency: Adjacency, nodes: Ints, joined: Ints, costs: Floats) -> Ints:
    """Drop each connector that the list stays joined without, the dearest first, and return the others."""
    within, is_given = adjacency.induced(joined), np.isin(joined, nodes)
    kept = np.ones(len(joined), bool)

    def pieces() -> int:
        matrix = within.induced(np.flatnonzero(kept)).matrix()
        component = csgraph.connected_components(matrix, connection="strong")[1]
        return int(np.count_nonzero(np.bincount(component[is_given[kept]])))

    fewest = pieces()
    for connector in np.argsort(-costs[joined], kind="stable")[: len(joined) - len(nodes)]:
        kept[connector] = False
        kept[connector] = pieces() > fewest
    return joined[kept & ~is_given].astype(np.int32)
