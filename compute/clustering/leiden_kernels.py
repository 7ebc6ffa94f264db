"""The kernels of the Leiden algorithm's three steps (move, refine, contract), over compressed sparse rows.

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
# How many rows the contraction fetches from memory ahead of their use.
PREFETCH_ROWS = 32


@njit(cache=True, nogil=True)
def sum_volumes(first: int, last: int, starts: Ints, weights: Floats, loops: Floats, volume: Floats) -> None:
    """Find some nodes' summed edge weights, in which a loop counts twice."""
    for node in range(first, last):
        total = 2 * loops[node]
        for slot in range(starts[node], starts[node + 1]):
            total += weights[slot]
        volume[node] = total


@njit(cache=True, nogil=True)
def sum_inside(
    first: int, last: int, starts: Ints, neighbours: Ints, weights: Floats, cluster: Ints, inside: Floats
) -> None:
    """Add to ``inside`` the weight of some nodes' edges within their clusters."""
    for node in range(first, last):
        own, total = cluster[node], 0.0
        for slot in range(starts[node], starts[node + 1]):
            total += weights[slot] * (cluster[neighbours[slot]] == own)
        inside[node] += total


@njit(cache=True, nogil=True, inline="always")
def _best_cluster(
    candidates: Ints, found: np.uint64, weight_to: Floats, cluster_volume: Floats, penalty: Any, best: Any, most: Any
) -> tuple[int, float]:
    """Return the cluster that a node gains most by joining, and that gain.

    The first ``found`` of ``candidates`` are tried, and may repeat. If none gains more than ``most``, the result is
    ``best`` and ``most``. Their entries in ``weight_to`` are cleared for the next node.
    """
    for index in range(found):
        other = candidates[index]
        gain = weight_to[other] - penalty * cluster_volume[other]
        weight_to[other] = 0.0
        if gain > most:
            best, most = other, gain
    return best, most


@njit(cache=True, nogil=True, inline="always")
def _weigh_clusters(
    node: Any, starts: Ints, neighbours: Ints, weights: Floats, cluster: Ints, candidates: Ints, weight_to: Floats
) -> Any:
    """Sum a node's edges by the cluster that they lead to. List each edge's cluster, and return their number."""
    first, found = starts[node], starts[node + 1] - starts[node]
    # Two loops are quicker than one, in which each read would wait for the write before it.
    for index in range(found):
        candidates[index] = cluster[neighbours[first + index]]
    for index in range(found):
        weight_to[candidates[index]] += weights[first + index]
    return found


@njit(cache=True, nogil=True)
def tally_clusters(volume: Floats, cluster: Ints) -> tuple[Floats, Ints]:
    """Return each cluster's volume and size. There is room for as many clusters as nodes."""
    cluster_volume, sizes = np.zeros(len(volume)), np.zeros(len(volume), np.int32)
    for node in range(len(volume)):
        cluster_volume[cluster[node]] += volume[node]
        sizes[cluster[node]] += 1
    return cluster_volume, sizes


@njit(cache=True, nogil=True)
def find_settled(
    first: int,
    last: int,
    starts: Ints,
    neighbours: Ints,
    weights: Floats,
    volume: Floats,
    scale: float,
    cluster: Ints,
    cluster_volume: Floats,
    sizes: Ints,
    waiting: Ints,
) -> None:
    """Clear ``waiting`` for those of some nodes that gain more by staying than all their other edges weigh."""
    for node in range(first, last):
        own, inside, total = cluster[node], 0.0, 0.0
        if sizes[own] > 1:
            for slot in range(starts[node], starts[node + 1]):
                inside += weights[slot] * (cluster[neighbours[slot]] == own)
                total += weights[slot]
            waiting[node] = (
                inside - scale * volume[node] * (cluster_volume[own] - volume[node])
                <= max(volume[node], total) - inside
            )


@njit(cache=True, nogil=True)
def fill_batch(order: Ints, position: int, waiting: Ints, batch: Ints) -> int:
    """Take the next nodes that wait in any row, going round ``order`` from a position, and return the position reached.

    If too few wait to fill the batch, take none and return -1.
    """
    found = 0
    for _ in range(len(order)):
        node, waits = order[position], np.uint8(0)
        position = position + 1 if position + 1 < len(order) else 0
        for row in range(len(waiting)):
            waits |= waiting[row, node]
            waiting[row, node] = 0
        batch[found] = node
        found += waits
        if found == len(batch):
            return position
    for node in batch[:found]:
        waiting[0, node] = 1
    return -1


@njit(cache=True, nogil=True)
def choose_moves(
    first: int,
    last: int,
    starts: Ints,
    neighbours: Ints,
    weights: Floats,
    volume: Floats,
    scale: float,
    cluster: Ints,
    cluster_volume: Floats,
    sizes: Ints,
    batch: Ints,
    choice: Ints,
    extra_weight: Floats,
    weight_to: Floats,
    waiting: Ints,
) -> None:
    """Choose the best cluster for some nodes of a batch, and mark the neighbours that they would leave behind.

    ``extra_weight`` takes how much more a node's edges into its ``choice`` weigh than those into its own cluster.
    """
    candidates = np.empty(len(volume) + 1, np.uint32)
    for at in range(first, last):
        node = batch[at]
        own, penalty = cluster[node], scale * volume[node]
        found = _weigh_clusters(node, starts, neighbours, weights, cluster, candidates, weight_to)
        inside = weight_to[own]
        to_beat = inside - penalty * (cluster_volume[own] - volume[node]) + MIN_GAIN * volume[node]
        best, most = _best_cluster(candidates, found, weight_to, cluster_volume, penalty, own, to_beat)
        choice[at], extra_weight[at] = best, most + penalty * cluster_volume[best] - inside
        if most < 0 and sizes[own] > 1:
            # A node that is better off alone waits for move_in_turn, which knows the empty clusters.
            choice[at], waiting[node] = own, 1
        elif best != own:
            for index in range(found):
                waiting[neighbours[starts[node] + index]] |= candidates[index] != best


@njit(cache=True, nogil=True)
def make_moves(
    volume: Floats,
    scale: float,
    cluster: Ints,
    cluster_volume: Floats,
    sizes: Ints,
    batch: Ints,
    choice: Ints,
    extra_weight: Floats,
    waiting: Ints,
) -> float:
    """Make those of a batch's moves that still gain after the earlier ones, and return the gain. The rest wait."""
    gained = 0.0
    for index in range(len(batch)):
        node, best = batch[index], choice[index]
        own = cluster[node]
        if best == own:
            continue
        gain = extra_weight[index] - scale * volume[node] * (cluster_volume[best] - cluster_volume[own] + volume[node])
        if sizes[best] == 0 or gain <= MIN_GAIN * volume[node]:
            waiting[node] = 1
        else:
            _move(node, best, volume, cluster, cluster_volume, sizes)
            gained += gain
    return gained


@njit(cache=True, nogil=True, inline="always")
def _move(node: Any, to: Any, volume: Floats, cluster: Ints, cluster_volume: Floats, sizes: Ints) -> None:
    own, cluster[node] = cluster[node], to
    sizes[own] -= 1
    sizes[to] += 1
    cluster_volume[own] = cluster_volume[own] - volume[node] if sizes[own] else 0.0
    cluster_volume[to] += volume[node]


@njit(cache=True, nogil=True)
def move_in_turn(
    starts: Ints,
    neighbours: Ints,
    weights: Floats,
    volume: Floats,
    scale: float,
    cluster: Ints,
    cluster_volume: Floats,
    sizes: Ints,
    order: Ints,
    waiting: Ints,
) -> float:
    """Move each waiting node to the cluster that gains most, and look again at the neighbours that it leaves behind.

    This returns the summed gain.
    """
    count = len(volume)
    empty, empty_count = np.empty(count, np.uint32), 0
    for number in range(count):
        empty[empty_count] = number
        empty_count += sizes[number] == 0
    candidates, weight_to = np.empty(count + 1, np.uint32), np.zeros(count)
    gained, moved = 0.0, True
    while moved:
        moved = False
        for node in order:
            if not waiting[node]:
                continue
            waiting[node] = 0
            own, penalty = cluster[node], scale * volume[node]
            found = _weigh_clusters(node, starts, neighbours, weights, cluster, candidates, weight_to)
            staying = weight_to[own] - penalty * (cluster_volume[own] - volume[node])
            best, most = _best_cluster(
                candidates, found, weight_to, cluster_volume, penalty, own, staying + MIN_GAIN * volume[node]
            )
            if most < 0 and sizes[own] > 1:
                empty_count -= 1
                best, most = empty[empty_count], 0.0
            if best == own:
                continue
            _move(node, best, volume, cluster, cluster_volume, sizes)
            if sizes[own] == 0:
                empty[empty_count] = own
                empty_count += 1
            gained += most - staying
            moved = True
            for slot in range(starts[node], starts[node + 1]):
                waiting[neighbours[slot]] |= cluster[neighbours[slot]] != best
    return float(gained)


@njit(cache=True, nogil=True)
def grow_parts(
    thread: int,
    threads: int,
    starts: Ints,
    neighbours: Ints,
    weights: Floats,
    volume: Floats,
    scale: float,
    order: Ints,
    cluster: Ints,
    part: Ints,
    part_volume: Floats,
    alone: Ints,
) -> None:
    """Grow the parts in one thread's share of the clusters. A part has the number of the node that it grew from.

    A node that is still alone joins the neighbouring part of its cluster that gains most. No node ever leaves a part,
    which keeps each part connected.
    """
    weight_to, candidates = np.zeros(len(volume)), np.empty(len(volume) + 1, np.uint32)
    slots = np.empty(len(volume) + 1, np.uint64)
    share, size = np.empty(len(volume) + 1, np.uint32), 0
    for node in order:
        share[size] = node
        size += cluster[node] % np.uint32(threads) == thread
    for node in share[:size]:
        if not alone[node]:
            continue
        own, found = cluster[node], np.uint64(0)
        for slot in range(starts[node], starts[node + 1]):
            slots[found] = slot
            found += np.uint64(cluster[neighbours[slot]] == own)
        for index in range(found):
            candidates[index] = part[neighbours[slots[index]]]
        for index in range(found):
            weight_to[candidates[index]] += weights[slots[index]]
        penalty = scale * volume[node]
        best, _ = _best_cluster(candidates, found, weight_to, part_volume, penalty, node, MIN_GAIN * volume[node])
        if best != node:
            part[node], alone[best] = best, 0
            part_volume[best] += volume[node]


@njit(cache=True, nogil=True)
def number_parts(part: Ints) -> int:
    """Renumber the grown parts from 0 without gaps, and return their number."""
    parts, new_number = 0, np.empty(len(part), np.uint32)
    for node in range(len(part)):
        new_number[node] = parts
        parts += part[node] == node
    for node in range(len(part)):
        part[node] = new_number[part[node]]
    return parts


@njit(cache=True, nogil=True)
def count_entries(starts: Ints, part: Ints, parts: int) -> Ints:
    """Return how many entries of the rows belong to the parts before each part, followed by the total."""
    before = np.zeros(parts + 1, np.int64)
    for node in range(len(part)):
        before[part[node] + 1] += np.int64(starts[node + 1] - starts[node])
    for number in range(parts):
        before[number + 1] += before[number]
    return before


@njit(cache=True, nogil=True)
def merge_rows(
    ends: Ints,
    begin: Ints,
    end: Ints,
    neighbours: Ints,
    weights: Floats,
    part: Ints,
    first: int,
    last: int,
    new_sizes: Ints,
    new_neighbours: Ints,
    new_weights: Floats,
) -> int:
    """Merge the ``rows_by_part`` of some parts into one row for each, and return the number of entries.

    The length of a part's row is written to the place after the part's own in ``new_sizes``.
    """
    parts = len(new_sizes) - 1
    weight_to, seen_by = np.zeros(parts), np.full(parts, -1, np.int32)
    size, row = np.uint64(0), ends[first - 1] if first else 0
    for number in range(first, last):
        seen_by[number], row_start = number, size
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
        for slot in range(row_start, size):
            new_weights[slot] = weight_to[new_neighbours[slot]]
            weight_to[new_neighbours[slot]] = 0.0
        weight_to[number] = 0.0
        new_sizes[number + 1] = size - row_start
    return int(np.int64(size))


@njit(cache=True, nogil=True)
def rows_by_part(starts: Ints, part: Ints, parts: int) -> tuple[Ints, Ints, Ints]:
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
def fill_table(
    first: int, last: int, starts: Ints, neighbours: Ints, weights: Floats, part: Ints, weight_to: Floats, seen: Ints
) -> None:
    """Fill some parts' rows in a dense table of all pairs of parts.

    The nodes' rows can then be read in sequence, which is several times faster than reading them part by part.
    """
    for node in range(len(part)):
        own = part[node]
        if first <= own < last:
            for slot in range(starts[node], starts[node + 1]):
                other = part[neighbours[slot]]
                weight_to[own, other] += weights[slot]
                seen[own, other] = 1


@njit(cache=True, nogil=True)
def table_rows(weight_to: Floats, seen: Ints) -> tuple[Ints, Ints, Floats]:
    """Turn a filled table into compressed sparse rows, without its diagonal."""
    parts = len(seen)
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
