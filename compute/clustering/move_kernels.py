"""The kernels of the Leiden algorithm's first step, which moves nodes between clusters.

A node's volume is its summed edge weight. Joining a cluster raises modularity in proportion to the weight of the node's
edges into it, less ``scale`` x the node's volume x the cluster's, where ``scale`` is resolution / total volume. (In the
constant Potts model, a node's volume is its size and ``scale`` is a density.)
"""

from typing import Any

import numpy as np
from numba import njit, uint64

from ...store.arrays import Floats, Ints
from ..prefetch import prefetch
from .row_kernels import AHEAD, FAR_AHEAD, Rows, load_block, new_block, share_if_equal

Partition = tuple[Floats, float, Ints, Floats, Ints]
"""Each node's volume, the scale, each node's cluster, and each cluster's volume and size."""
Batch = tuple[Ints, Ints, Floats]
"""Some nodes, the cluster that each chooses, and how much more its edges into that weigh than those into its own."""

MIN_GAIN = 1e-10
"""The least gain that counts, relative to the node's volume. Chasing a smaller one, which may be rounding, might never
end."""
_MOVES_AHEAD = 8


@njit(cache=True, nogil=True, inline="always")
def weigh_clusters(
    first: Any, last: Any, labels: Ints, weights: Floats, weight_to: Floats, cluster_volume: Floats, penalty: Any
) -> float:
    """Sum a node's entries of a block by their cluster, and return the most that it gains by joining one of those.

    No weight is negative, so a cluster's gain only rises as its sum grows, and one loop can do both jobs.
    """
    most = -np.inf
    for entry in range(first, last):
        prefetch(weight_to, labels[entry + AHEAD])
        prefetch(cluster_volume, labels[entry + AHEAD])
        other = labels[entry]
        weight = weight_to[other] + weights[entry]
        weight_to[other] = weight
        gain = weight - penalty * cluster_volume[other]
        most = gain if gain > most else most
    return most


@njit(cache=True, nogil=True, inline="always")
def first_to_gain(
    most: Any, first: Any, last: Any, labels: Ints, weight_to: Floats, cluster_volume: Floats, penalty: Any
) -> Any:
    """Return the first of the clusters that ``weigh_clusters`` has summed whose gain is the one that it returned."""
    other = labels[first]
    for entry in range(first, last):
        other = labels[entry]
        if weight_to[other] - penalty * cluster_volume[other] >= most:
            break
    return other


@njit(cache=True, nogil=True)
def tally_clusters(partition: Partition) -> None:
    """Add each node to its cluster's volume and size."""
    volume, _, cluster, cluster_volume, sizes = partition
    for node in range(len(volume)):
        cluster_volume[cluster[node]] += volume[node]
        sizes[cluster[node]] += 1


@njit(cache=True, nogil=True)
def find_settled(first: int, last: int, rows: Rows, partition: Partition, waiting: Ints) -> None:
    """Clear ``waiting`` for those of some nodes that gain more by staying than all their other edges weigh."""
    starts, neighbours, weights = rows
    volume, scale, cluster, cluster_volume, sizes = partition
    end = uint64(len(neighbours) - 1)
    for node in range(first, last):
        own, inside, total = cluster[node], 0.0, 0.0
        if sizes[own] > 1:
            for slot in range(starts[node], starts[node + 1]):
                prefetch(cluster, neighbours[min(slot + FAR_AHEAD, end)])
                weight = weights[slot] if len(weights) else 1.0
                inside += weight * share_if_equal(cluster[neighbours[slot]], own)
                total += weight
            staying = inside - scale * volume[node] * (cluster_volume[own] - volume[node])
            waiting[node] = staying <= max(volume[node], total) - inside


@njit(cache=True, nogil=True)
def fill_batch(order: Ints, position: int, marks: Ints, nodes: Ints) -> int:
    """Take the next nodes that wait, going round ``order`` from a position, and return the position reached.

    The marks of all threads are first moved to the first row. If too few nodes wait, take none and return -1.
    """
    waiting, found = marks[0], 0
    for thread in range(1, len(marks)):
        own = marks[thread]
        for node in range(len(waiting)):
            waiting[node] |= own[node]
            own[node] = 0
    for node in range(len(waiting)):
        found += waiting[node]
    if found < len(nodes):
        return -1
    found = 0
    while found < len(nodes):
        node = order[uint64(position)]
        position = position + 1 if position + 1 < len(order) else 0
        nodes[uint64(found)] = node
        found += waiting[node]
        waiting[node] = 0
    return position


@njit(cache=True, nogil=True)
def choose_moves(
    first: int, last: int, rows: Rows, partition: Partition, batch: Batch, weight_to: Floats, waiting: Ints
) -> None:
    """Choose the best cluster for some nodes of a batch, and mark the neighbours that they would leave behind."""
    volume, scale, cluster, cluster_volume, sizes = partition
    nodes, choice, extra_weight = batch
    starts, neighbours, labels, weights = block = new_block(len(volume))
    while first < last:
        for row in range(load_block(rows, nodes[first:last], cluster, block)):
            coming = nodes[min(first + _MOVES_AHEAD, last - 1)]
            prefetch(cluster, coming)
            prefetch(volume, coming)
            node, begin, end = nodes[first], starts[row], starts[row + 1]
            own, penalty = cluster[node], scale * volume[node]
            most = weigh_clusters(begin, end, labels, weights, weight_to, cluster_volume, penalty)
            best, inside = own, weight_to[own]
            to_beat = inside - penalty * (cluster_volume[own] - volume[node]) + MIN_GAIN * volume[node]
            if max(most, to_beat) < 0 and sizes[own] > 1:
                # A node that is better off alone waits for move_in_turn, which knows the empty clusters.
                waiting[node] = 1
            elif most > to_beat:
                best = first_to_gain(most, begin, end, labels, weight_to, cluster_volume, penalty)
                extra_weight[first] = most + penalty * cluster_volume[best] - inside
            if best == own:
                for entry in range(begin, end):
                    weight_to[labels[entry]] = 0.0
            else:
                # Marking the node in place of a neighbour that needs no mark saves both a branch and a read.
                waited = waiting[node]
                for entry in range(begin, end):
                    weight_to[labels[entry]] = 0.0
                    waiting[neighbours[entry] if labels[entry] != best else node] = 1
                waiting[node] = waited
            choice[first] = best
            first += 1


@njit(cache=True, nogil=True)
def make_moves(partition: Partition, batch: Batch, waiting: Ints) -> float:
    """Make those of a batch's moves that still gain after the earlier ones, and return the gain. The rest wait."""
    volume, scale, cluster, cluster_volume, sizes = partition
    nodes, choice, extra_weight = batch
    gained = 0.0
    for index in range(len(nodes)):
        if index + 2 * _MOVES_AHEAD < len(nodes):
            prefetch(cluster, nodes[index + 2 * _MOVES_AHEAD])
            prefetch(volume, nodes[index + 2 * _MOVES_AHEAD])
            for coming in (choice[index + _MOVES_AHEAD], cluster[nodes[index + _MOVES_AHEAD]]):
                prefetch(cluster_volume, coming)
                prefetch(sizes, coming)
        node, best = nodes[index], choice[index]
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
def move_in_turn(rows: Rows, partition: Partition, order: Ints, weight_to: Floats, waiting: Ints) -> float:
    """Move each waiting node to the cluster that gains most, and look again at the neighbours that it leaves behind.

    This returns the summed gain. A move changes what the next node sees, so a block holds only one row here.
    """
    starts, neighbours, weights = rows
    volume, scale, cluster, cluster_volume, sizes = partition
    empty, empty_count = np.empty(len(volume), np.uint32), 0
    for number in range(len(volume)):
        empty[empty_count] = number
        empty_count += sizes[number] == 0
    _, _, labels, row_weights = new_block(len(volume))
    gained, moved, begin = 0.0, True, uint64(0)
    while moved:
        moved = False
        for node in order:
            if not waiting[node]:
                continue
            waiting[node] = 0
            first, end = starts[node], starts[node + 1] - starts[node]
            for entry in range(end):
                labels[entry] = cluster[neighbours[first + entry]]
                row_weights[entry] = weights[first + entry] if len(weights) else 1.0
            own, penalty = cluster[node], scale * volume[node]
            most = weigh_clusters(begin, end, labels, row_weights, weight_to, cluster_volume, penalty)
            best, staying = own, weight_to[own] - penalty * (cluster_volume[own] - volume[node])
            to_beat = staying + MIN_GAIN * volume[node]
            if max(most, to_beat) < 0 and sizes[own] > 1:
                empty_count -= 1
                best, most = empty[empty_count], 0.0
            elif most > to_beat:
                best = first_to_gain(most, begin, end, labels, weight_to, cluster_volume, penalty)
            for entry in range(end):
                weight_to[labels[entry]] = 0.0
            if best == own:
                continue
            _move(node, best, volume, cluster, cluster_volume, sizes)
            if sizes[own] == 0:
                empty[empty_count] = own
                empty_count += 1
            gained += most - staying
            moved = True
            for entry in range(end):
                waiting[neighbours[first + entry]] |= labels[entry] != best
    return float(gained)
