"""The three steps of the Leiden algorithm (move, refine, contract), as kernels over compressed sparse rows.

A node's volume is its summed edge weight. Joining a cluster raises modularity in proportion to the weight of the node's
edges into it, less ``scale`` x the node's volume x the cluster's, where ``scale`` is resolution / total volume. (In the
constant Potts model, a node's volume is its size and ``scale`` is a density.) A
*part* is a connected subset of a cluster, which the refinement finds and the contraction turns into one node.

Node numbers and row starts are unsigned here, because numba then leaves out its test for a negative index.
"""

from typing import Any

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints

# The least gain that counts, relative to the node's volume. A smaller one may be rounding, and chasing it might never
# end.
MIN_GAIN = 1e-10
# A table of this many pairs of parts still fits in the processor's cache.
MAX_DENSE_PAIRS = 2**20
# How many rows the contraction fetches from memory ahead of their use.
PREFETCH_ROWS = 32


@njit(cache=True, nogil=True)
def volumes(starts: Ints, weights: Floats, loops: Floats) -> Floats:
    """Return each node's summed edge weight, in which a loop counts twice."""
    volume = np.empty(len(loops))
    for node in range(len(loops)):
        total = 2 * loops[node]
        for slot in range(starts[node], starts[node + 1]):
            total += weights[slot]
        volume[node] = total
    return volume


@njit(cache=True, nogil=True, inline="always")
def _best_cluster(
    candidates: Ints, found: np.uint64, weight_to: Floats, cluster_volume: Floats, penalty: Any, best: Any, most: Any
) -> tuple[int, float]:
    """Return the cluster that a node gains most by joining, and that gain.

    The first ``found`` of ``candidates`` are tried. If none gains more than ``most``, the result is ``best`` and
    ``most``. Their entries in ``weight_to`` are cleared for the next node.
    """
    for index in range(found):
        other = candidates[index]
        gain = weight_to[other] - penalty * cluster_volume[other]
        weight_to[other] = 0.0
        if gain > most:
            best, most = other, gain
    return best, most


@njit(cache=True, nogil=True)
def move_nodes(
    starts: Ints, neighbours: Ints, weights: Floats, volume: Floats, scale: float, order: Ints, cluster: Ints
) -> float:
    """Move each node to the cluster that gains most, and look again at the neighbours that it leaves behind.

    This changes ``cluster`` in place, and returns the summed gain.
    """
    count = len(volume)
    cluster_volume, weight_to = np.zeros(count), np.zeros(count)
    sizes = np.zeros(count, np.int32)
    for node in range(count):
        cluster_volume[cluster[node]] += volume[node]
        sizes[cluster[node]] += 1
    empty, empty_count = np.empty(count, np.uint32), 0
    for number in range(count):
        empty[empty_count] = number
        empty_count += sizes[number] == 0
    candidates = np.empty(count + 1, np.uint32)
    waiting = np.ones(count, np.uint8)
    for node in range(count):
        own, inside, total = cluster[node], 0.0, 0.0
        if sizes[own] > 1:
            for slot in range(starts[node], starts[node + 1]):
                inside += weights[slot] * (cluster[neighbours[slot]] == own)
                total += weights[slot]
            # A node that gains more by staying than all its other edges weigh needs no closer look.
            waiting[node] = (
                inside - scale * volume[node] * (cluster_volume[own] - volume[node])
                <= max(volume[node], total) - inside
            )
    gained, moved = 0.0, True
    while moved:
        moved = False
        for node in order:
            if not waiting[node]:
                continue
            waiting[node] = 0
            own, found = cluster[node], np.uint64(0)
            for slot in range(starts[node], starts[node + 1]):
                other = cluster[neighbours[slot]]
                candidates[found] = other
                found += np.uint64(weight_to[other] == 0)
                weight_to[other] += weights[slot]
            penalty = scale * volume[node]
            staying = weight_to[own] - penalty * (cluster_volume[own] - volume[node])
            best, most = _best_cluster(
                candidates, found, weight_to, cluster_volume, penalty, own, staying + MIN_GAIN * volume[node]
            )
            if most < 0 and sizes[own] > 1:
                empty_count -= 1
                best, most = empty[empty_count], 0.0
            if best == own:
                continue
            cluster[node] = best
            cluster_volume[own] -= volume[node]
            cluster_volume[best] += volume[node]
            sizes[own] -= 1
            sizes[best] += 1
            if sizes[own] == 0:
                cluster_volume[own], empty[empty_count] = 0.0, own
                empty_count += 1
            gained += most - staying
            moved = True
            for slot in range(starts[node], starts[node + 1]):
                waiting[neighbours[slot]] |= cluster[neighbours[slot]] != best
    return float(gained)


@njit(cache=True, nogil=True)
def refine(
    starts: Ints, neighbours: Ints, weights: Floats, volume: Floats, scale: float, order: Ints, cluster: Ints
) -> tuple[Ints, int]:
    """Divide each cluster into connected parts. Return each node's part, and the number of parts.

    A node that is still alone joins the neighbouring part of its cluster that gains most. No node ever leaves a part,
    which keeps each part connected.
    """
    count = len(volume)
    part = np.empty(count, np.uint32)
    for node in range(count):
        part[node] = node
    cluster_volume, weight_to = volume.copy(), np.zeros(count)
    alone = np.ones(count, np.uint8)
    candidates = np.empty(count + 1, np.uint32)
    for node in order:
        if not alone[node]:
            continue
        found = np.uint64(0)
        for slot in range(starts[node], starts[node + 1]):
            other, inside = part[neighbours[slot]], cluster[neighbours[slot]] == cluster[node]
            candidates[found] = other
            found += np.uint64(inside & (weight_to[other] == 0))
            weight_to[other] += weights[slot] * inside
        penalty = scale * volume[node]
        best, _ = _best_cluster(candidates, found, weight_to, cluster_volume, penalty, node, MIN_GAIN * volume[node])
        if best != node:
            part[node], alone[best] = best, 0
            cluster_volume[best] += volume[node]
    parts, new_number = 0, candidates  # The array is free to be used again.
    for node in range(count):
        new_number[node] = parts
        parts += part[node] == node
    for node in range(count):
        part[node] = new_number[part[node]]
    return part, parts


@njit(cache=True, nogil=True)
def contract(starts: Ints, neighbours: Ints, weights: Floats, part: Ints, parts: int) -> tuple[Ints, Ints, Floats]:
    """Return the graph whose nodes are the parts, without its loops. The neighbours in a row are not sorted."""
    if parts * parts <= min(len(neighbours), MAX_DENSE_PAIRS):
        return _contract_to_few(starts, neighbours, weights, part, parts)
    ends, begin, end = _rows_by_part(starts, part, parts)
    capacity = min(len(neighbours), parts * parts) + 1
    new_starts, new_neighbours, new_weights = (
        np.zeros(parts + 1, np.uint64),
        np.empty(capacity, np.uint32),
        np.empty(capacity),
    )
    weight_to, seen_by = np.zeros(parts), np.full(parts, -1, np.int32)
    size, row = np.uint64(0), 0
    for number in range(parts):
        seen_by[number] = number
        while row < ends[number]:
            if row % PREFETCH_ROWS == 0:
                # The rows lie all over memory. Touching the next few in one go lets their fetches overlap, which saves
                # a third of the time. The sum goes to the part's loop, which is dropped.
                for ahead in range(row, min(row + PREFETCH_ROWS, len(part))):
                    if begin[ahead] < end[ahead]:
                        weight_to[number] += neighbours[begin[ahead]] + weights[begin[ahead]]
                        weight_to[number] += weights[end[ahead] - np.uint64(1)]
            for slot in range(begin[row], end[row]):
                other = part[neighbours[slot]]
                new_neighbours[size] = other
                size += np.uint64(seen_by[other] != number)
                seen_by[other] = number
                weight_to[other] += weights[slot]
            row += 1
        for slot in range(new_starts[number], size):
            new_weights[slot] = weight_to[new_neighbours[slot]]
            weight_to[new_neighbours[slot]] = 0.0
        weight_to[number] = 0.0
        new_starts[number + 1] = size
    return new_starts, new_neighbours[:size], new_weights[:size]


@njit(cache=True, nogil=True)
def _rows_by_part(starts: Ints, part: Ints, parts: int) -> tuple[Ints, Ints, Ints]:
    """Sort the nodes by part. Return where each part ends in that order, and where each node's row begins and ends."""
    ends = np.zeros(parts + 1, np.int64)
    for node in range(len(part)):
        ends[part[node] + 1] += 1
    for number in range(parts):
        ends[number + 1] += ends[number]
    begin, end = np.empty(len(part), np.uint64), np.empty(len(part), np.uint64)
    for node in range(len(part)):
        begin[ends[part[node]]], end[ends[part[node]]] = starts[node], starts[node + 1]
        ends[part[node]] += 1
    return ends, begin, end


@njit(cache=True, nogil=True)
def _contract_to_few(
    starts: Ints, neighbours: Ints, weights: Floats, part: Ints, parts: int
) -> tuple[Ints, Ints, Floats]:
    """Contract to few parts, through a dense table of all their pairs.

    The rows can then be read in sequence, which is several times faster than reading them part by part.
    """
    weight_to, seen = np.zeros((parts, parts)), np.zeros((parts, parts), np.uint8)
    for node in range(len(part)):
        own = part[node]
        for slot in range(starts[node], starts[node + 1]):
            other = part[neighbours[slot]]
            weight_to[own, other] += weights[slot]
            seen[own, other] = 1
    new_starts = np.zeros(parts + 1, np.uint64)
    new_neighbours, new_weights = np.empty(parts * parts, np.uint32), np.empty(parts * parts)
    size = 0
    for one in range(parts):
        for another in range(parts):
            if seen[one, another] and one != another:
                new_neighbours[size], new_weights[size] = another, weight_to[one, another]
                size += 1
        new_starts[one + 1] = size
    return new_starts, new_neighbours[:size], new_weights[:size]
