"""The three steps of Leiden's algorithm, as kernels over compressed rows.

A node's volume is its summed edge weight. Joining a cluster raises modularity in proportion to the weight of the
node's edges into it, less ``scale`` x the node's volume x the cluster's, where ``scale`` is resolution / total volume.

Node numbers and row starts are unsigned here: numba then leaves out its test for a negative index.
"""

from typing import Any

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints

# Relative to the node's volume. A smaller gain may be rounding, and chasing it might never end.
LEAST_GAIN = 1e-10
# A table of this many pairs of parts still fits in the processor's cache.
FEW_PAIRS = 2**20
AHEAD = 32


@njit(cache=True, nogil=True)
def volumes(starts: Ints, weights: Floats, loops: Floats) -> Floats:
    volume = np.empty(len(loops))
    for node in range(len(loops)):
        total = 2 * loops[node]
        for slot in range(starts[node], starts[node + 1]):
            total += weights[slot]
        volume[node] = total
    return volume


@njit(cache=True, nogil=True, inline="always")
def _best(
    met: Ints, found: np.uint64, link: Floats, held: Floats, price: Any, best: Any, most: Any
) -> tuple[int, float]:
    """Of the ``found`` clusters that a node ``met``, the one that gains most, if over ``most``. Clears ``link``."""
    for index in range(found):
        other = met[index]
        gain = link[other] - price * held[other]
        link[other] = 0.0
        if gain > most:
            best, most = other, gain
    return best, most


@njit(cache=True, nogil=True)
def move_nodes(
    starts: Ints, neighbours: Ints, weights: Floats, volume: Floats, scale: float, order: Ints, cluster: Ints
) -> float:
    """Move each node to the cluster that gains most, and look again at the neighbours that it leaves behind.

    Changes ``cluster``, and returns the summed gain.
    """
    count = len(volume)
    held, link = np.zeros(count), np.zeros(count)
    sizes = np.zeros(count, np.int32)
    for node in range(count):
        held[cluster[node]] += volume[node]
        sizes[cluster[node]] += 1
    empty, empties = np.empty(count, np.uint32), 0
    for number in range(count):
        empty[empties] = number
        empties += sizes[number] == 0
    met = np.empty(count + 1, np.uint32)
    waiting = np.ones(count, np.uint8)
    for node in range(count):
        own, inside = cluster[node], 0.0
        if sizes[own] > 1:
            for slot in range(starts[node], starts[node + 1]):
                inside += weights[slot] * (cluster[neighbours[slot]] == own)
            # A node that gains more by staying than all its other edges weigh needs no closer look.
            waiting[node] = inside - scale * volume[node] * (held[own] - volume[node]) <= volume[node] - inside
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
                met[found] = other
                found += np.uint64(link[other] == 0)
                link[other] += weights[slot]
            price = scale * volume[node]
            staying = link[own] - price * (held[own] - volume[node])
            best, most = _best(met, found, link, held, price, own, staying + LEAST_GAIN * volume[node])
            if most < 0 and sizes[own] > 1:
                empties -= 1
                best, most = empty[empties], 0.0
            if best == own:
                continue
            cluster[node] = best
            held[own] -= volume[node]
            held[best] += volume[node]
            sizes[own] -= 1
            sizes[best] += 1
            if sizes[own] == 0:
                held[own], empty[empties] = 0.0, own
                empties += 1
            gained += most - staying
            moved = True
            for slot in range(starts[node], starts[node + 1]):
                waiting[neighbours[slot]] |= cluster[neighbours[slot]] != best
    return float(gained)


@njit(cache=True, nogil=True)
def refine(
    starts: Ints, neighbours: Ints, weights: Floats, volume: Floats, scale: float, order: Ints, cluster: Ints
) -> tuple[Ints, int]:
    """Grow parts inside each cluster: a node that is still alone joins the neighbouring part that gains most.

    No node ever leaves a part, so each part is connected. Returns each node's part, and the number of parts.
    """
    count = len(volume)
    part = np.empty(count, np.uint32)
    for node in range(count):
        part[node] = node
    held, link = volume.copy(), np.zeros(count)
    alone = np.ones(count, np.uint8)
    met = np.empty(count + 1, np.uint32)
    for node in order:
        if not alone[node]:
            continue
        found = np.uint64(0)
        for slot in range(starts[node], starts[node + 1]):
            other, inside = part[neighbours[slot]], cluster[neighbours[slot]] == cluster[node]
            met[found] = other
            found += np.uint64(inside & (link[other] == 0))
            link[other] += weights[slot] * inside
        price = scale * volume[node]
        best, _ = _best(met, found, link, held, price, node, LEAST_GAIN * volume[node])
        if best != node:
            part[node], alone[best] = best, 0
            held[best] += volume[node]
    parts = 0
    for node in range(count):
        met[node] = parts
        parts += part[node] == node
    for node in range(count):
        part[node] = met[part[node]]
    return part, parts


@njit(cache=True, nogil=True)
def contract(starts: Ints, neighbours: Ints, weights: Floats, part: Ints, parts: int) -> tuple[Ints, Ints, Floats]:
    """The graph of the parts, without its loops. Its rows are in no order."""
    if parts * parts <= min(len(neighbours), FEW_PAIRS):
        return _contract_to_few(starts, neighbours, weights, part, parts)
    ends, begin, end = _rows_by_part(starts, part, parts)
    room = min(len(neighbours), parts * parts) + 1
    new_starts, new_neighbours, new_weights = np.zeros(parts + 1, np.uint64), np.empty(room, np.uint32), np.empty(room)
    link, seen_by = np.zeros(parts), np.full(parts, -1, np.int32)
    size, row = np.uint64(0), 0
    for number in range(parts):
        seen_by[number] = number
        while row < ends[number]:
            if row % AHEAD == 0:
                # The rows lie all over memory. Touching the next few in one go lets their fetches overlap, which saves
                # a third of the time. The sum goes to the part's loop, which is dropped.
                for ahead in range(row, min(row + AHEAD, len(part))):
                    if begin[ahead] < end[ahead]:
                        link[number] += neighbours[begin[ahead]] + weights[begin[ahead]]
                        link[number] += weights[end[ahead] - np.uint64(1)]
            for slot in range(begin[row], end[row]):
                other = part[neighbours[slot]]
                new_neighbours[size] = other
                size += np.uint64(seen_by[other] != number)
                seen_by[other] = number
                link[other] += weights[slot]
            row += 1
        for slot in range(new_starts[number], size):
            new_weights[slot] = link[new_neighbours[slot]]
            link[new_neighbours[slot]] = 0.0
        link[number] = 0.0
        new_starts[number + 1] = size
    return new_starts, new_neighbours[:size], new_weights[:size]


@njit(cache=True, nogil=True)
def _rows_by_part(starts: Ints, part: Ints, parts: int) -> tuple[Ints, Ints, Ints]:
    """Sort the nodes by part. Returns where each part ends in that order, and where each node's row begins and ends."""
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
    """With a table of all pairs, the rows can be read in sequence, which is several times faster than part by part."""
    link, seen = np.zeros((parts, parts)), np.zeros((parts, parts), np.uint8)
    for node in range(len(part)):
        own = part[node]
        for slot in range(starts[node], starts[node + 1]):
            other = part[neighbours[slot]]
            link[own, other] += weights[slot]
            seen[own, other] = 1
    new_starts = np.zeros(parts + 1, np.uint64)
    new_neighbours, new_weights = np.empty(parts * parts, np.uint32), np.empty(parts * parts)
    size = 0
    for one in range(parts):
        for another in range(parts):
            if seen[one, another] and one != another:
                new_neighbours[size], new_weights[size] = another, link[one, another]
                size += 1
        new_starts[one + 1] = size
    return new_starts, new_neighbours[:size], new_weights[:size]
