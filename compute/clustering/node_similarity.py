"""The graph of similar nodes, from which modules are found and the map of regions is drawn.

In an interactome an edge alone says little, because hubs and promiscuous baits touch everything. The members of one
complex, however, have the same neighbours. So two nodes are compared by the cosine of their rows in the adjacency
matrix, where a node's tie to itself is as strong as its strongest edge, and a shared neighbour counts less the more
neighbours it has. An edge between the two can double their similarity.
"""

import numpy as np
from numba import njit
from scipy.sparse import csr_array

from ...store.arrays import Floats, Ints
from ...store.runtime.progress import Progress, silent, step_progress
from ..graph.adjacency import Adjacency
from ..threads import in_slices
from .louvain import volume_of

NEAREST = 45
"""The most nodes that a node is tied to for their similarity alone, beside its neighbours."""
MAX_SHARED_DEGREE = 1000
"""Sharing a neighbour of a higher degree counts for nothing. It means little, and this keeps the work linear."""
MIN_TIE = 1e-3
"""Weaker ties are dropped."""
_REPORTED_NODES = 50_000
"""Progress is reported after this many nodes."""


def similarity_graph(adjacency: Adjacency, progress: Progress = silent) -> Adjacency:
    """Tie each node to its neighbours and to the nodes most like it, with weights of up to 1.

    A similarity is measured against the greatest that each of the two nodes has, so a weight near 1 means the same in a
    sparse corner of the network as in a dense one. The ratio is raised to the fourth power, which leaves strong ties
    only between nodes that are nearly each other's best match.
    """
    ties = _one_way_ties(_scaled_links(adjacency), step_progress(progress, 0, 0.85))
    ties = csr_array(ties.maximum(ties.T))
    ties.sort_indices()
    starts, neighbours = ties.indptr.astype(np.int64), ties.indices.astype(np.int32)
    return Adjacency(starts, neighbours, ties.data.astype(float), np.zeros(adjacency.node_count))


def attraction(adjacency: Adjacency, ties: Adjacency) -> Adjacency:
    """Return each tie's share of its ends' attraction. A node is drawn more to those of its ties that have many edges.

    The ties are softened, to the power 3/4, because the places of modules depend on the weak ties between them.
    """
    evidence = adjacency.degree + 1.0
    weights = np.sqrt(ties.weights * np.sqrt(ties.weights))
    weights *= np.repeat(evidence, ties.degree) * evidence[ties.neighbours]
    return _as_shares(ties, weights)


def edge_shares(adjacency: Adjacency) -> Adjacency:
    """Return each edge's share of its ends' weights, so that a hub has no more say than any other node."""
    return _as_shares(adjacency, _scaled(adjacency.weights))


def _as_shares(graph: Adjacency, weights: Floats) -> Adjacency:
    """Return the graph in which each of ``weights`` is the sum of its shares of its two ends' totals."""
    shares = Adjacency(graph.starts, graph.neighbours, weights, np.zeros(graph.node_count))
    inverse = 1 / np.maximum(volume_of(shares), np.finfo(float).tiny)
    weights *= np.repeat(inverse, graph.degree) + inverse[graph.neighbours]
    return shares


def _scaled(weights: Floats) -> Floats:
    """Scale weights to at most 1, so that no product of them overflows or comes to 0."""
    weights = np.minimum(weights, np.finfo(float).max)
    return np.maximum(weights / (weights.max(initial=0) or 1), 1e-12 * (weights > 0))


def _scaled_links(adjacency: Adjacency) -> csr_array:
    """Return the edges that have a weight, scaled."""
    links = adjacency.matrix().copy()
    links.eliminate_zeros()
    links.data = _scaled(links.data)
    return links


def _one_way_ties(links: csr_array, progress: Progress) -> csr_array:
    """Return each node's ties to its neighbours and to the nodes most like it. The latter may not have it in turn."""
    starts, neighbours, count = links.indptr.astype(np.int64), links.indices.astype(np.uint32), len(links.indptr) - 1
    # Rounding keeps the processor's logarithm from changing the result.
    discount = 1 / np.log(np.diff(starts) + 2.0).astype(np.float32).astype(float)
    rows = starts, neighbours, np.asarray(links.data, np.float64)
    own, length = _own_ties_and_lengths(*rows, discount)

    nearest, of_nearest = np.zeros((count, NEAREST), np.int32), np.zeros((count, NEAREST), np.float32)
    of_edge, best = np.zeros(len(neighbours), np.float32), np.ones(count, np.float32)
    arrays = (*rows, discount, own, length, nearest, of_nearest, of_edge, best)

    def compare(first: int, last: int, offset: int) -> None:
        _compare_rows(offset + first, offset + last, *arrays)

    for offset in range(0, count, _REPORTED_NODES):
        progress("Comparing nodes", offset / count)
        in_slices(compare, min(_REPORTED_NODES, count - offset), 1000, offset)

    by_edge = _relative_ties(starts, links.indices, of_edge, best)
    return by_edge + _relative_ties(np.arange(count + 1) * NEAREST, nearest.ravel(), of_nearest.ravel(), best)


def _relative_ties(starts: Ints, others: Ints, similarity: Floats, best: Floats) -> csr_array:
    """Turn rows of similarities into ties, and drop the weak ones. To save memory, this overwrites the arrays."""
    similarity *= similarity / best[others]
    similarity /= np.repeat(best, np.diff(starts))
    similarity *= similarity
    similarity[similarity < MIN_TIE] = 0
    # With 64-bit starts, SciPy would make the nodes' numbers as wide.
    starts = starts.astype(np.int32) if len(others) < 2**31 else starts
    ties = csr_array((similarity, others, starts), (len(best), len(best)))
    ties.eliminate_zeros()
    return ties


@njit(cache=True, nogil=True)
def _own_ties_and_lengths(starts: Ints, neighbours: Ints, weights: Floats, discount: Floats) -> tuple[Floats, Floats]:
    """Return each node's tie to itself, and the Euclidean length of its discounted row."""
    own, length = np.zeros(len(discount)), np.zeros(len(discount))
    for node in range(len(discount)):
        for slot in range(starts[node], starts[node + 1]):
            own[node] = max(own[node], weights[slot])
            length[node] += (weights[slot] * discount[neighbours[slot]]) ** 2
        length[node] = np.sqrt(length[node] + (own[node] * discount[node]) ** 2)
    return own, length


@njit(cache=True, nogil=True)
def _compare_rows(
    first: int,
    last: int,
    starts: Ints,
    neighbours: Ints,
    weights: Floats,
    discount: Floats,
    own: Floats,
    length: Floats,
    nearest: Ints,
    of_nearest: Floats,
    of_edge: Floats,
    best: Floats,
) -> None:
    """Fill in the last four arrays for a range of nodes.

    They take the most similar nodes that are no neighbours and their similarities, the similarity along each edge, and
    each node's greatest similarity. Nodes that tie for the last place are all left out, so that none is favoured.
    """
    product, touched = np.zeros(len(own)), np.empty(len(own) + 1, np.uint32)
    similarity, heap = np.empty(len(own), np.float32), np.empty(NEAREST + 1, np.float32)
    for node in range(first, last):
        found = np.uint64(0)
        for slot in range(starts[node], starts[node + 1]):
            shared = neighbours[slot]
            if starts[shared + 1] - starts[shared] <= MAX_SHARED_DEGREE:
                factor = weights[slot] * discount[shared] ** 2
                for onward in range(np.uint64(starts[shared]), np.uint64(starts[shared + 1])):
                    other = neighbours[onward]
                    touched[found] = other
                    found += np.uint64(product[other] == 0)
                    product[other] += factor * weights[onward]

        most = np.float32(0)
        for slot in range(starts[node], starts[node + 1]):
            other, weight = neighbours[slot], weights[slot]
            direct = weight * (own[node] * discount[node] ** 2 + own[other] * discount[other] ** 2)
            bonus = 1 + weight / np.sqrt(own[node] * own[other])
            of_edge[slot] = bonus * (product[other] + direct) / (length[node] * length[other])
            most, product[other] = max(most, of_edge[slot]), 0.0
        product[node] = 0.0

        # The heap holds the greatest similarities so far, and its root is the first that gets no place.
        heap[:] = 0
        for index in range(found):
            other = touched[index]
            similarity[index], product[other] = product[other] / (length[node] * length[other]), 0.0
            if similarity[index] > heap[0]:
                _replace_least(heap, similarity[index])
        place = 0
        for index in range(found):
            if similarity[index] > heap[0]:
                nearest[node, place], of_nearest[node, place] = touched[index], similarity[index]
                most, place = max(most, similarity[index]), place + 1
        if most > 0:
            best[node] = most


@njit(cache=True, nogil=True)
def _replace_least(heap: Floats, value: float) -> None:
    """Put a value in the place of a min-heap's root."""
    parent, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[parent] = heap[child]
        parent, child = child, 2 * child + 1
    heap[parent] = value
