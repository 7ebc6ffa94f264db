"""Comparing what is near a node in the graph with what is near it in the drawing.

Trustworthiness and continuity are those of Venna and Kaski (ESANN 2006, section 3). A node with k neighbours loses
``r - k`` of trustworthiness for each stranger among the k nodes drawn nearest to it, where r is the stranger's rank
by graph distance, and nodes at one distance all have the rank of the first. It loses continuity likewise for each
neighbour that is not among those k, by its rank in the drawing. The worst possible loss is scaled to 1.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints

_DIGIT = 11
_NODE = 0xFFFFFFFF


@dataclass(frozen=True, eq=False)
class NeighbourhoodScores:
    """The scores of some nodes, with a row for each. The row is NaN for a node without neighbours."""

    table: Floats

    @property
    def trustworthiness(self) -> Floats:
        return self.table[:, 0]

    @property
    def continuity(self) -> Floats:
        return self.table[:, 1]

    @property
    def np2(self) -> Floats:
        """The Jaccard overlap of the nodes within distance 2 and as many of those drawn nearest."""
        return self.table[:, 2]

    def stress(self) -> float:
        """Return the mean of ``(s * drawn / distance - 1)²`` over connected pairs, at the best scale s."""
        pairs, ratios, squares = np.nansum(self.table[:, 3:], axis=0)
        return max(0.0, float(1 - ratios**2 / (squares * pairs))) if squares else 1.0


def score(points: Floats, sources: Ints, distances: Floats, sizes: Ints) -> NeighbourhoodScores:
    """Score ``sources``, given a float32 row of graph distances and the size of the neighbourhood for each."""
    table = np.full((len(sources), 6), np.nan)
    x, y = np.array(points.T, np.float64, order="C")
    _score(x, y, sources.astype(np.int32), distances, sizes.astype(np.int64), table)
    return NeighbourhoodScores(table)


@njit(cache=True, nogil=True, error_model="numpy")
def _score(x: Floats, y: Floats, sources: Ints, distances: Floats, sizes: Ints, table: Floats) -> None:
    """Fill a row of ``table`` for each source.

    Its columns are trustworthiness, continuity and NP2, and then what stress needs: the number of reachable nodes, the
    sum of drawn over graph distance, and the sum of that ratio's square.
    """
    count = len(x)
    apart = np.empty(count, np.float32)
    in_drawing, in_graph, spare = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    for row in range(len(sources)):
        source, distance = sources[row], distances[row]
        _sort(distance.view(np.int32), source, in_graph, spare)
        reachable = _closer(in_graph, distance, np.inf) - 1
        k = min(sizes[row], reachable)
        if k == 0:
            continue
        from_x, from_y = x[source], y[source]
        for node in range(count):
            apart[node] = np.sqrt(np.float32((x[node] - from_x) ** 2 + (y[node] - from_y) ** 2))
        _sort(apart.view(np.int32), source, in_drawing, spare)

        # Of the nodes that tie for the last place in the neighbourhood, those drawn nearest are taken.
        limit = np.float64(distance[in_graph[k] & _NODE])
        ties, missing, intrusion, exclusion, rank = k + 1 - _closer(in_graph, distance, limit), k, 0, 0, 0
        while missing:
            rank += 1
            in_network = np.float64(distance[in_drawing[rank] & _NODE])
            if in_network < limit or (in_network == limit and ties > 0):
                ties -= in_network == limit
                missing -= 1
                exclusion += max(rank - k, 0)
            elif rank <= k:
                intrusion += max(_closer(in_graph, distance, in_network) - k, 0)
        worst = k * (2 * count - 3 * k - 1) if 2 * k < count else (count - k) * (count - k - 1)
        table[row, 0], table[row, 1] = 1 - 2 * intrusion / max(worst, 1), 1 - 2 * exclusion / max(worst, 1)

        near, shared = _closer(in_graph, distance, 2.5) - 1, 0
        for rank in range(1, near + 1):
            shared += distance[in_drawing[rank] & _NODE] < 2.5
        table[row, 2] = shared / (2 * near - shared)

        ratios, squares = 0.0, 0.0
        for node in range(count):
            ratio = apart[node] / distance[node] if node != source else np.float32(0)
            ratios, squares = ratios + ratio, squares + ratio * ratio
        table[row, 3], table[row, 4], table[row, 5] = reachable, ratios, squares


@njit(cache=True, nogil=True)
def _sort(bits: Ints, first: int, order: Ints, spare: Ints) -> None:
    """Put the nodes into the low halves of ``order``: ``first``, then by value, then by number.

    The bits of positive floats sort as they do, so a radix sort serves, and takes a fifth of NumPy's time.
    """
    varying = 0
    for node in range(len(bits)):
        order[node] = (np.int64(bits[node]) << 32) | node
        varying |= bits[node]
    for node in range(first, 0, -1):
        order[node] = order[node - 1]
    order[0] = first
    places, mask, swapped = np.empty(1 << _DIGIT, np.uint32), (1 << _DIGIT) - 1, False
    for shift in range(32, 64, _DIGIT):
        if (varying << 32 >> shift) & mask:
            places.fill(0)
            for key in order:
                places[np.uint64(key >> shift & mask)] += 1
            total = 0
            for at in range(len(places)):
                places[at], total = total, total + places[at]
            for key in order:
                digit = np.uint64(key >> shift & mask)
                spare[places[digit]] = key
                places[digit] += 1
            order, spare, swapped = spare, order, not swapped
    if swapped:
        for at in range(len(order)):
            spare[at] = order[at]


@njit(cache=True, nogil=True)
def _closer(order: Ints, distance: Floats, limit: float) -> int:
    """Count the nodes that are closer than the limit, by binary search in their order by distance."""
    low, high = 0, len(order)
    while low < high:
        middle = (low + high) // 2
        if distance[order[middle] & _NODE] < limit:
            low = middle + 1
        else:
            high = middle
    return low
