"""Measures of how central each node is. All of them ignore weights, directions, loops and parallel edges."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.sparse import csr_array

from ...store.arrays import Floats, Ints
from ...store.runtime.progress import Progress, silent
from ..graph.adjacency import Adjacency
from ..threads import map_in_threads
from .cliques import clique_scores

CENTRALITIES = ("degree", "betweenness", "closeness", "pagerank", "core", "mcc")

_PATH_STEPS = 5 * 10**9
"""The searches for shortest paths may look at this many edges in all, which takes some seconds."""
_FEWEST_SOURCES = 64
_BATCHES = 32
_DAMPING = 0.85
_UNSEEN = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Centrality:
    """A score for each node."""

    scores: Floats
    is_sampled: bool = False
    cautions: tuple[str, ...] = ()
    """What the user must know to read the scores, such as that they are estimates."""


def centrality(
    adjacency: Adjacency, by: str, *, samples: int | None = None, seed: int = 0, progress: Progress = silent
) -> Centrality:
    """Compute one of the ``CENTRALITIES``. ``samples`` limits the nodes of a component that paths are searched from."""
    if by in ("betweenness", "closeness"):
        return _from_paths(adjacency, by, samples, seed, progress)
    if by == "mcc":
        return _from_cliques(adjacency, seed)
    exact: dict[str, Callable[[], Ints | Floats]] = {
        "degree": lambda: adjacency.degree,
        "pagerank": lambda: _pagerank(adjacency),
        "core": lambda: _peel(adjacency.starts, adjacency.neighbours)[0],
    }
    return Centrality(exact[by]().astype(np.float64))


def expected_degree(adjacency: Adjacency, nodes: Ints) -> Floats:
    """Return how many neighbours each of ``nodes`` would have among them, if its edges led to random ends of edges."""
    degree = adjacency.degree[nodes].astype(np.float64)
    share = (degree.sum() - degree) / np.maximum(len(adjacency.neighbours) - degree, 1)
    return np.minimum(degree * share, len(nodes) - 1)


def _pagerank(adjacency: Adjacency) -> Floats:
    count, matrix = adjacency.node_count, adjacency.matrix()
    links = csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
    share, scores = _DAMPING / np.maximum(adjacency.degree, 1), np.full(count, 1 / count)
    while True:
        before, scores = scores, links @ (scores * share)
        scores += (1 - scores.sum()) / count
        if np.abs(scores - before).sum() < 1e-12:
            return scores


def _from_paths(adjacency: Adjacency, by: str, samples: int | None, seed: int, progress: Progress) -> Centrality:
    """Search from every node, or from a sample of each large component, and scale the sums up (Brandes and Pich)."""
    count, component = adjacency.node_count, adjacency.components()
    limit = samples or max(_PATH_STEPS // max(len(adjacency.neighbours), 1), _FEWEST_SOURCES)
    sizes = np.bincount(component)
    order = np.lexsort((np.random.default_rng(seed).random(count), component))
    is_source = np.zeros(count, bool)
    is_source[order] = np.arange(count) - (np.cumsum(sizes) - sizes)[component[order]] < limit
    sources, sums = np.flatnonzero(is_source), np.zeros(count)

    def search(batch: int) -> Floats:
        chosen = sources[batch::_BATCHES].astype(np.int32)
        return _path_sums(adjacency.starts, adjacency.neighbours, chosen, by == "betweenness")

    # The batches are fixed and are added in order, so the number of threads does not change the rounding.
    for batch, found in enumerate(map_in_threads(search, range(_BATCHES))):
        sums += found
        progress("Searching paths", (batch + 1) / _BATCHES)
    size = sizes[component]
    sums *= (size - 1) / np.maximum(np.minimum(size, limit) - is_source, 1)
    cautions = []
    if is_sampled := len(sources) < count:
        cautions.append(f"The {by} is an estimate, sampled from the paths of {len(sources):,} of {count:,} nodes.")
    if by == "betweenness":
        return Centrality(sums / 2, is_sampled, tuple(cautions))
    if np.count_nonzero(sizes > 1) > 1:
        cautions.append("Closeness is measured within each component, so the nodes of small components score high.")
    return Centrality(np.divide(size - 1, sums, out=np.zeros(count), where=sums > 0), is_sampled, tuple(cautions))


def _from_cliques(adjacency: Adjacency, seed: int) -> Centrality:
    scores, is_sampled = clique_scores(adjacency, _peel(adjacency.starts, adjacency.neighbours)[1], seed)
    cautions = []
    if is_sampled:
        cautions.append("There are too many cliques to list, so the MCC is a rough estimate, from sampled cliques.")
    if np.isinf(scores).any():
        cautions.append("Some cliques are so large that their nodes' MCC is cut off at the largest number, 1.8e308.")
    return Centrality(np.minimum(scores, np.finfo(np.float64).max), is_sampled, tuple(cautions))


@njit(cache=True, nogil=True)
def _path_sums(starts: Ints, neighbours: Ints, sources: Ints, between: bool) -> Floats:
    """Sum over the sources each node's distance or, with ``between``, its share of their paths (Brandes 2001)."""
    count = len(starts) - 1
    sums, paths, carried = np.zeros(count), np.zeros(count), np.zeros(count)
    distance, queue = np.full(count, _UNSEEN, np.int32), np.empty(count, np.int32)
    # The neighbours that are one step further than ``queue[i]`` are ``onward[ends[i] : ends[i + 1]]``.
    onward, ends = np.empty(len(neighbours) // 2 + 1, np.uint32), np.zeros(count + 1, np.uint64)
    for source in sources:
        queue[0], distance[source], paths[source] = source, 0, 1.0
        head, tail, size = 0, 1, np.uint64(0)
        while head < tail:
            node = queue[head]
            further, arriving = distance[node] + 1, paths[node]
            # Unsigned indices spare the test for negative ones, and no branch depends on the distance.
            for slot in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
                onward[size] = other = np.uint32(neighbours[slot])
                size += np.uint64(distance[other] >= further)
            for other in onward[ends[head] : size]:
                if distance[other] == _UNSEEN:
                    distance[other], queue[tail] = further, other
                    tail += 1
                paths[other] += arriving
            head += 1
            ends[head] = size
        for index in range(tail - 1, 0, -1):
            node = queue[index]
            if between:
                beyond = 0.0
                for other in onward[ends[index] : ends[index + 1]]:
                    beyond += carried[other]
                carried[node] = 1 / paths[node] + beyond
                sums[node] += paths[node] * beyond
            else:
                sums[node] += distance[node]
        for node in queue[:tail]:
            distance[node], paths[node] = _UNSEEN, 0.0
    return sums


@njit(cache=True, nogil=True)
def _peel(starts: Ints, neighbours: Ints) -> tuple[Ints, Ints]:
    """Take away a node of the least degree again and again (Batagelj and Zaversnik 2003).

    Return each node's core number, and its place in that order.
    """
    count = len(starts) - 1
    core, first = np.empty(count, np.int32), np.zeros(count + 2, np.int32)
    for node in range(count):
        core[node] = starts[node + 1] - starts[node]
        first[core[node] + 2] += 1
    for degree in range(1, count + 2):
        first[degree] += first[degree - 1]
    order, place = np.empty(count, np.int32), np.empty(count, np.int32)
    for node in range(count):
        place[node], order[first[core[node] + 1]] = first[core[node] + 1], node
        first[core[node] + 1] += 1
    for index in range(count):
        node = order[index]
        for other in neighbours[starts[node] : starts[node + 1]]:
            if core[other] > core[node]:
                front = first[core[other]]
                swapped = order[front]
                order[place[other]], place[swapped] = swapped, place[other]
                order[front], place[other] = other, front
                first[core[other]] += 1
                core[other] -= 1
    return core, place
