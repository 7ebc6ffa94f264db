"""Reading a graph's compressed sparse rows quickly, for the kernels of the Leiden algorithm.

In a large graph, nearly all the time goes on waiting for memory: the rows are visited in a random order, and every
entry leads to a random place in an array over the nodes. So the kernels copy a *block* of rows side by side. They can
then see which places they will need next, and prefetch those.

Node numbers and row starts are unsigned here, because numba then leaves out its test for a negative index.

Kernels of other files compile these into themselves, and numba's cache does not notice. After a change here, delete
this folder's ``__pycache__``.
"""

from typing import Any

import numpy as np
from numba import njit, uint64

from ...store.arrays import Floats, Ints
from ..prefetch import prefetch

Rows = tuple[Ints, Ints, Floats]
"""A graph's row starts, neighbours and weights. If every weight is 1, the array of weights may be empty."""
Block = tuple[Ints, Ints, Ints, Floats]
"""Some rows side by side: where each starts, and each entry's neighbour, that neighbour's label, and its weight."""

BLOCK_SIZE = 1024
"""A block is full once it has this many entries or rows, so that it stays in the processor's nearest cache."""
AHEAD, FAR_AHEAD = np.uint64(24), np.uint64(48)
"""How many entries ahead of their use the kernels prefetch. A loop that does little else has to look far ahead."""
ONE = np.uint64(1)
_ROWS_AHEAD = np.uint64(8)
_SHORT_ROW = np.uint64(32)


@njit(cache=True, nogil=True)
def new_block(nodes: int) -> Block:
    """Return a block with room for any row of a graph. Only the part that gets used takes memory."""
    room = BLOCK_SIZE + nodes + np.int64(FAR_AHEAD)
    return np.zeros(BLOCK_SIZE + 1, np.uint64), np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room)


@njit(cache=True, nogil=True)
def load_block(rows: Rows, nodes: Ints, label: Ints, block: Block) -> np.int64:
    """Fill a block with the rows of the first of ``nodes``, and return how many it took."""
    starts, neighbours, weights = rows
    block_starts, block_neighbours, labels, block_weights = block
    taken, size = uint64(0), uint64(0)
    while taken < min(len(nodes), BLOCK_SIZE) and size < BLOCK_SIZE:
        if taken + _ROWS_AHEAD + _ROWS_AHEAD < len(nodes):
            prefetch(starts, nodes[taken + _ROWS_AHEAD + _ROWS_AHEAD])
            coming = starts[nodes[taken + _ROWS_AHEAD]]
            for offset in (0, 16, 32, 48, 64):
                prefetch(neighbours, coming + uint64(offset))
            if len(weights):
                for offset in (0, 8, 16, 24, 32):
                    prefetch(weights, coming + uint64(offset))
        first = starts[nodes[taken]]
        length = starts[nodes[taken] + ONE] - first
        # Copying too much does no harm, and the processor foresees the end of a loop that is mostly of one length.
        copied = min(max(length, _SHORT_ROW), uint64(len(neighbours)) - first)
        for index in range(copied):
            block_neighbours[size + index] = neighbours[first + index]
        if len(weights):
            for index in range(copied):
                block_weights[size + index] = weights[first + index]
        taken, size = taken + ONE, size + length
        block_starts[taken] = size
    for entry in range(size):
        prefetch(label, block_neighbours[entry + FAR_AHEAD])
        labels[entry] = label[block_neighbours[entry]]
    if not len(weights):
        for entry in range(size):
            block_weights[entry] = 1.0
    return np.int64(taken)


@njit(cache=True, nogil=True, inline="always")
def share_if_equal(one: Any, other: Any) -> float:
    """Return 1.0 for equal labels, and else 0.0. A comparison would become a branch that no processor can foresee."""
    return max(1.0 - (one ^ other), 0.0)


@njit(cache=True, nogil=True)
def sum_inside(first: int, last: int, rows: Rows, clusters: Ints, inside: Floats) -> None:
    """Fill ``inside`` with the weight of some nodes' edges within their clusters.

    Both tables have a row for each node and a column for each partition, so one wait for memory serves all partitions.
    """
    starts, neighbours, weights = rows
    end, columns = uint64(len(neighbours) - 1), uint64(clusters.shape[1])
    for node in range(uint64(first), uint64(last)):
        for column in range(columns):
            own, total = clusters[node, column], 0.0
            for slot in range(starts[node], starts[node + ONE]):
                prefetch(clusters, neighbours[min(slot + FAR_AHEAD, end)] * columns + column)
                weight = weights[slot] if len(weights) else 1.0
                total += weight * share_if_equal(own, clusters[neighbours[slot], column])
            inside[node, column] = total


@njit(cache=True, nogil=True)
def sum_volumes(first: int, last: int, starts: Ints, weights: Floats, loops: Floats, volume: Floats) -> None:
    """Find some nodes' summed edge weights, in which a loop counts twice."""
    for node in range(first, last):
        total = 2 * loops[node]
        if len(weights):
            for slot in range(starts[node], starts[node + 1]):
                total += weights[slot]
        else:
            total += starts[node + 1] - starts[node]
        volume[node] = total


@njit(cache=True, nogil=True)
def find_weighted(first: int, last: int, weights: Floats, found: Ints) -> None:
    """Set ``found[0]`` if any of some weights is not 1."""
    for start in range(first, last, BLOCK_SIZE):
        others = 0
        for slot in range(uint64(start), uint64(min(start + BLOCK_SIZE, last))):
            others += weights[slot] != 1
        if others:
            found[0] = 1
            return
