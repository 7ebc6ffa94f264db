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
from ..forces.reproducible import LANES
from .ranks import count_below, gather, rank_values, select

_UNREACHABLE, _BEYOND_TWO = np.array([np.inf, 2.5], np.float32).view(np.int32).tolist()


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
    apart, scratch, sums = np.empty(count, np.float32), np.empty((2, count), np.int64), np.empty(2 * LANES)
    nodes, ranks = np.empty(count, np.int32), np.empty(count, np.int32)
    # The bits of floats that are not negative sort as the floats do.
    in_drawing = apart.view(np.int32)
    # Constants are typed here, as numba would compile a function again for each literal that it is given.
    unreachable, beyond_two = np.int64(_UNREACHABLE), np.int64(_BEYOND_TWO)
    for row in range(len(sources)):
        source, distance = sources[row], distances[row]
        in_graph = distance.view(np.int32)
        reachable = count_below(in_graph, unreachable) - 1
        k = min(sizes[row], reachable)
        if k == 0:
            continue
        from_x, from_y = x[source], y[source]
        for node in range(count):
            apart[node] = np.sqrt(np.float32((x[node] - from_x) ** 2 + (y[node] - from_y) ** 2))
        ratios, squares = _ratio_sums(apart, distance, sums)
        table[row, 3], table[row, 4], table[row, 5] = reachable, ratios, squares
        # The source has rank 0, even if other nodes are drawn on it.
        in_drawing[source] = -1

        limit, last = select(in_drawing, k + 1)
        found = gather(in_drawing, limit, last, nodes)
        rank_values(in_graph, nodes[:found], np.bool_(False), ranks, scratch)
        intrusion = 0
        for at in range(found):
            intrusion += max(ranks[at] - k, 0)

        # Of the nodes that tie for the last place in the neighbourhood, those drawn nearest are taken.
        limit, _ = select(in_graph, k + 1)
        found = gather(in_graph, limit, count, nodes)
        rank_values(in_drawing, nodes[:found], np.bool_(True), ranks, scratch)
        exclusion, tied = 0, 0
        for at in range(found):
            if in_graph[nodes[at]] < limit:
                exclusion += max(ranks[at] - k, 0)
            else:
                ranks[tied], tied = ranks[at], tied + 1
        taken = k + 1 - (found - tied)
        if taken:
            highest, _ = select(ranks[:tied], taken)
            for at in range(tied):
                exclusion += max(ranks[at] - k, 0) if ranks[at] <= highest else 0
        worst = k * (2 * count - 3 * k - 1) if 2 * k < count else (count - k) * (count - k - 1)
        table[row, 0], table[row, 1] = 1 - 2 * intrusion / max(worst, 1), 1 - 2 * exclusion / max(worst, 1)

        near, shared = count_below(in_graph, beyond_two) - 1, -1
        limit, last = select(in_drawing, near + 1)
        for node in range(count):
            shared += (in_drawing[node] < limit + (node <= last)) & (in_graph[node] < beyond_two)
        table[row, 2] = shared / (2 * near - shared)


@njit(cache=True, nogil=True, error_model="numpy")
def _ratio_sums(apart: Floats, distance: Floats, sums: Floats) -> tuple[float, float]:
    """Return the sum of drawn over graph distance, and of its square. The source, at distance 0, adds nothing."""
    for lane in range(2 * LANES):
        sums[lane] = 0
    for block in range(0, len(apart), LANES):
        for lane in range(min(LANES, len(apart) - block)):
            node = np.uint64(block + lane)
            ratio = apart[node] / max(distance[node], np.float32(1e-30))
            sums[lane] += ratio
            sums[LANES + lane] += ratio * ratio
    ratios, squares = 0.0, 0.0
    for lane in range(LANES):
        ratios, squares = ratios + sums[lane], squares + sums[LANES + lane]
    return ratios, squares
