"""BioFabric's connectivity layout (Longabaugh 2012): nodes with similar neighbours get rows close together.

Each edge has the similarity of its ends' neighbour sets A and B: Jaccard's |A n B| / |A u B|, or the cosine
|A n B| / sqrt(|A| |B|). From the node of highest degree on, the next row goes to the unplaced end of the best edge that
leaves the placed nodes, unless an edge from the chain of recently used nodes has more than ``threshold`` times its
similarity. Ties go to the higher degree, then to the edge from the higher row, then by name.
"""

import heapq
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numba import njit

from ....store.arrays import Bools, Floats, Ints
from ....store.graph import Graph
from ....store.runtime.progress import Progress, step_progress
from ....store.sorting import group_starts, sort_by
from ...parameters import option
from ..context import LayoutContext, LayoutResult
from .columns import inverse, layout_of_rows
from .default import by_falling_degree
from .link_groups import LinkGroupOptions, link_groups

_STEPS = 32
"""The number of parts in which the triangles are counted, so that the job can say how far it is."""


@dataclass(frozen=True)
class Parameters(LinkGroupOptions):
    similarity: Literal["jaccard", "cosine"] = option("jaccard", "How two nodes' neighbours are compared.")
    chain: int = option(15, "How many recently used nodes the layout sticks to.", least=0, most=10_000)
    threshold: float = option(
        0.8, "Stay with the chain while it offers more than this share of the best similarity.", least=0, most=1
    )


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Lay the graph out with similar nodes in neighbouring rows, and measure how similar consecutive rows are."""
    groups = link_groups(graph, parameters, context)
    context.progress("Comparing neighbours", 0.0)
    # From here on nodes are numbered by falling degree, and a pair is a node and a ``hub`` of lower number.
    by_priority = by_falling_degree(graph.degree)
    priority, degree, count = inverse(by_priority), graph.degree[by_priority], graph.node_count
    one, other = (priority[end] for end in graph.pairs)
    is_loop = one == other
    has_loop = np.zeros(count, bool)
    has_loop[one[is_loop]] = True
    hub, node = np.minimum(one, other)[~is_loop], np.maximum(one, other)[~is_loop]
    context.progress("Comparing neighbours", 0.04)
    order = sort_by(sort_by(np.arange(len(hub), dtype=np.int32), hub, count), node, count)
    hub, node = hub[order], node[order]

    common = _triangles(group_starts(node, count), hub, step_progress(context.progress, 0.1, 0.25))
    common += has_loop[hub].astype(np.int32) + has_loop[node]
    similarity = _similarity(parameters.similarity, common, degree[hub], degree[node])

    context.progress("Ordering rows", 0.3)
    best_first = np.argsort(-similarity, kind="stable")
    context.progress("Ordering rows", 0.37)
    starts = np.concatenate([[0], np.cumsum(degree - has_loop, dtype=np.int64)])
    neighbours, scores = _ranked_neighbours(starts, hub[best_first], node[best_first], similarity[best_first])
    context.progress("Ordering rows", 0.43)
    rows = _order_rows(starts, neighbours, scores, degree, parameters.chain, parameters.threshold)

    context.progress("Ordering rows", 0.68)
    shared = _shared_with_next(starts, neighbours, has_loop, rows)
    consecutive = _similarity("jaccard", shared, degree[rows[:-1]], degree[rows[1:]])
    quality = {"consecutive_jaccard": float(consecutive.mean())} if len(consecutive) else {}
    return layout_of_rows(graph, by_priority[rows], groups, context, quality, done=0.73)


def _similarity(measure: str, common: Ints, one: Ints, other: Ints) -> Floats:
    """Return the similarity of pairs of nodes, from their numbers of common neighbours and their degrees.

    It takes just one division of whole numbers, so that equal similarities come out exactly equal, and ties stay ties.
    """
    if measure == "cosine":
        return np.sqrt(common.astype(np.int64) ** 2 / (one.astype(np.int64) * other))
    return common / np.maximum(one + other - common, 1)


def _triangles(starts: Ints, hubs: Ints, progress: Progress) -> Ints:
    """Count the triangles on each pair. A node lists only its neighbours of higher degree, so no list is long."""
    triangles = np.zeros(len(hubs), np.int32)
    pair_with = np.full(len(starts) - 1, -1, np.int32)
    bounds = np.searchsorted(starts, np.arange(_STEPS + 1) * len(hubs) // _STEPS)
    for step, (start, stop) in enumerate(pairwise(bounds.tolist())):
        progress("Comparing neighbours", step / _STEPS)
        _add_triangles(start, stop, starts, hubs, pair_with, triangles)
    return triangles


@njit(cache=True, nogil=True)
def _add_triangles(start: int, stop: int, starts: Ints, hubs: Ints, pair_with: Ints, triangles: Ints) -> None:
    """Count the triangles whose last node lies in a range. ``pair_with`` holds each hub's latest pair."""
    for node in range(start, stop):
        first = starts[node]
        for pair in range(first, starts[node + 1]):
            hub = hubs[pair]
            for second in range(starts[hub], starts[hub + 1]):
                third = pair_with[hubs[second]]
                if third >= first:
                    triangles[pair] += 1
                    triangles[second] += 1
                    triangles[third] += 1
            pair_with[hub] = pair


@njit(cache=True, nogil=True)
def _ranked_neighbours(starts: Ints, one: Ints, other: Ints, similarity: Floats) -> tuple[Ints, Floats]:
    """Return each node's neighbours and their similarities, in the order in which the pairs are given."""
    neighbours = np.empty(starts[-1], np.int32)
    scores = np.empty(starts[-1])
    cursor = starts.copy()
    for pair in range(len(one)):
        a, b = one[pair], other[pair]
        neighbours[cursor[a]], scores[cursor[a]] = b, similarity[pair]
        neighbours[cursor[b]], scores[cursor[b]] = a, similarity[pair]
        cursor[a] += 1
        cursor[b] += 1
    return neighbours, scores


@njit(cache=True, nogil=True)
def _order_rows(starts: Ints, neighbours: Ints, scores: Floats, degree: Ints, length: int, threshold: float) -> Ints:
    """Return the node in each row.

    A hop is a candidate for the next row: the tuple (-similarity, -degree, the row that it comes from, its node). The
    smallest tuple is the best hop.
    """
    count = len(degree)
    rows = np.empty(count, np.int32)
    offered = np.full(count, -1.0)  # The best similarity of a hop to each node, or infinity once it is placed.
    cursor = starts.copy()  # A node's neighbours before this are all placed.
    chain = np.empty(length + 2, np.int64)  # Rows, the most recently used first.
    no_hop = (1.0, 0, 0, 0)
    front = [no_hop]
    chained = root = 0

    for row in range(count):
        while len(front) > 1 and offered[front[0][3]] == np.inf:
            heapq.heappop(front)
        if len(front) == 1:
            while offered[root] == np.inf:
                root += 1
            node = root
        else:
            hop, position = no_hop, 0
            for index in range(chained):
                member = rows[chain[index]]
                slot = cursor[member]
                while slot < starts[member + 1] and offered[neighbours[slot]] == np.inf:
                    slot += 1
                cursor[member] = slot
                if slot < starts[member + 1]:
                    to = np.int64(neighbours[slot])
                    candidate = (-scores[slot], -np.int64(degree[to]), chain[index], to)
                    if candidate < hop:
                        hop, position = candidate, index
            if -hop[0] <= -front[0][0] * threshold:
                hop, position, chained = front[0], 0, 1
            for index in range(chained - 1, position, -1):
                chain[index + 1] = chain[index]
            for index in range(position - 1, -1, -1):
                chain[index + 2] = chain[index]
            chain[0], chain[1] = hop[2], row
            chained = min(chained + 1, length)
            node = hop[3]

        rows[row] = node
        offered[node] = np.inf
        for slot in range(starts[node], starts[node + 1]):
            to = np.int64(neighbours[slot])
            if scores[slot] > offered[to]:
                offered[to] = scores[slot]
                heapq.heappush(front, (-scores[slot], -np.int64(degree[to]), row, to))  # pyright: ignore
    return rows


@njit(cache=True, nogil=True)
def _shared_with_next(starts: Ints, neighbours: Ints, has_loop: Bools, rows: Ints) -> Ints:
    """Count the neighbours that each row has in common with the next."""
    shared = np.zeros(len(rows), np.int32)
    last_row = np.full(len(rows), -2, np.int32)
    for row in range(len(rows)):
        node = rows[row]
        for slot in range(starts[node], starts[node + 1]):
            shared[row] += last_row[neighbours[slot]] == row - 1
            last_row[neighbours[slot]] = row
        if has_loop[node]:
            shared[row] += last_row[node] == row - 1
            last_row[node] = row
    return shared[1:]
