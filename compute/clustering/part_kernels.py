"""The kernels of the Leiden algorithm's second and third steps, which refine clusters into parts and contract those.

A *part* is a connected subset of a cluster. Volumes and gains are those of ``move_kernels``.
"""

import numpy as np
from numba import njit, uint64

from ...store.arrays import Floats, Ints
from ..prefetch import prefetch
from .move_kernels import MIN_GAIN, first_to_gain, weigh_clusters
from .row_kernels import AHEAD, ONE, Rows, load_block, new_block

Members = tuple[Ints, Ints]
"""The nodes, sorted by their cluster or part, and how many come before each of those."""
Parts = tuple[Ints, Floats, Ints]
"""Each node's part, each part's volume, and whether each node is still alone."""


@njit(cache=True, nogil=True)
def sort_by_group(starts: Ints, order: Ints, group: Ints, groups: int, members: Ints) -> tuple[Ints, Ints]:
    """Fill ``members`` with the nodes of one group after another, each group's as they come in ``order``.

    Return how many nodes, and how many entries of the rows, come before each group. Both end with the total.
    """
    nodes_before, entries_before = np.zeros(groups + 2, np.uint64), np.zeros(groups + 1, np.uint64)
    for node in range(len(group)):
        nodes_before[group[node] + 2] += ONE
        entries_before[group[node] + 1] += starts[node + 1] - starts[node]
    for number in range(groups):
        nodes_before[number + 2] += nodes_before[number + 1]
        entries_before[number + 1] += entries_before[number]
    # Each group's start stands one place late, and reaches its own place by being counted up to the group's end.
    for node in order:
        members[nodes_before[group[node] + 1]] = node
        nodes_before[group[node] + 1] += ONE
    return nodes_before[:-1], entries_before


@njit(cache=True, nogil=True)
def place_nodes(nodes: Ints, volume: Floats, place: Ints, part_volume: Floats) -> None:
    """Note each node's place in ``nodes``, and the volume at each place."""
    for index in range(len(nodes)):
        place[nodes[index]], part_volume[index] = index, volume[nodes[index]]


@njit(cache=True, nogil=True)
def grow_parts(
    first: int, last: int, rows: Rows, scale: float, members: Members, place: Ints, parts: Parts, weight_to: Floats
) -> None:
    """Grow the parts in some clusters. A node is known by its ``place`` among the members, and a part by its founder's.

    A node that is still alone joins the neighbouring part of its cluster that gains most. No node ever leaves a part,
    which keeps each part connected.
    """
    nodes, nodes_before = members
    part, part_volume, alone = parts
    starts, _, places, weights = block = new_block(len(nodes))
    _, _, inner_parts, inner_weights = new_block(len(nodes))
    row, loaded, begin = 0, 0, uint64(0)
    for cluster in range(first, last):
        lowest, size = nodes_before[cluster], nodes_before[cluster + 1] - nodes_before[cluster]
        for own in range(lowest, lowest + size):
            row += 1
            if row >= loaded:
                row, loaded = 0, load_block(rows, nodes[own : nodes_before[last]], place, block)
            if not alone[own]:
                continue
            end = begin
            for entry in range(starts[row], starts[row + 1]):
                # A place before the cluster's wraps around, and so lies beyond it too.
                offset = places[entry] - lowest
                inner_parts[end], inner_weights[end] = part[lowest + min(offset, size - ONE)], weights[entry]
                end += uint64(offset < size)
            penalty = scale * part_volume[own]
            most = weigh_clusters(begin, end, inner_parts, inner_weights, weight_to, part_volume, penalty)
            if most > MIN_GAIN * part_volume[own]:
                best = first_to_gain(most, begin, end, inner_parts, weight_to, part_volume, penalty)
                part[own], alone[best] = best, 0
                part_volume[best] += part_volume[own]
            for entry in range(begin, end):
                weight_to[inner_parts[entry]] = 0.0


@njit(cache=True, nogil=True)
def number_parts(place: Ints, part: Ints, number: Ints) -> int:
    """Replace each node's place by its part, numbered in the order of the founders. Return the number of parts."""
    parts = 0
    for own in place:
        number[own] = parts
        parts += part[own] == own
    for node in range(len(place)):
        place[node] = number[part[place[node]]]
    return parts


@njit(cache=True, nogil=True)
def merge_rows(
    first: int,
    last: int,
    rows: Rows,
    part: Ints,
    members: Members,
    is_dense: bool,
    sums: tuple[Floats, Ints],
    merged: Rows,
) -> np.int64:
    """Merge the rows of each of some parts into one, without its loop, and return the number of entries.

    ``sums`` is zeroed room for the weight to each part, and for a mark of the last part that led to it. In place of row
    starts, ``merged`` takes each part's length, one place after the part's own. If the result ``is_dense``, a row's
    neighbours are found by going through all parts, which is then quicker than listing them on the way.
    """
    nodes, nodes_before = members
    weight_to, seen_by = sums
    lengths, new_neighbours, new_weights = merged
    starts, _, labels, weights = block = new_block(len(part))
    size, row, loaded = uint64(0), 0, 0
    done, stop = np.int64(nodes_before[first]), np.int64(nodes_before[last])
    for number in range(first, last):
        mark, row_start = np.uint32(number + 1), size
        seen_by[number] = mark
        part_end = np.int64(nodes_before[number + 1])
        while done < part_end:
            if row == loaded:
                row, loaded = 0, load_block(rows, nodes[done:stop], part, block)
            taken = min(part_end - done, loaded - row)
            if is_dense:
                for entry in range(starts[row], starts[row + taken]):
                    seen_by[labels[entry]] = mark
                    weight_to[labels[entry]] += weights[entry]
            else:
                for entry in range(starts[row], starts[row + taken]):
                    prefetch(weight_to, labels[entry + AHEAD])
                    prefetch(seen_by, labels[entry + AHEAD])
                    other = labels[entry]
                    new_neighbours[size] = other
                    size += uint64(seen_by[other] != mark)
                    seen_by[other] = mark
                    weight_to[other] += weights[entry]
            row, done = row + taken, done + taken
        if is_dense:
            for other in range(len(seen_by)):
                new_neighbours[size] = other
                size += uint64((seen_by[other] == mark) & (other != number))
        for slot in range(row_start, size):
            new_weights[slot] = weight_to[new_neighbours[slot]]
            weight_to[new_neighbours[slot]] = 0.0
        weight_to[number] = 0.0
        lengths[number + 1] = size - row_start
    return np.int64(size)
