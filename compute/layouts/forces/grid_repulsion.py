"""Short-range repulsion between nodes, which finds the close pairs with a uniform grid."""

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ...threads import in_slices
from .crowd_repulsion import push_in_crowd
from .reproducible import LANES, take_total

CROWD = 2048
"""The repulsion is exact as long as the cells around a point hold at most this many points, on average."""
_PARTING_STEPS = 200


def push_within(points: Floats, reach: float, softest: float) -> Floats:
    """Return the repulsion on each of the float32 points from those within ``reach`` of it.

    A point at distance d pushes by ``1 / max(d, softest)``. The result has the shape that ``Repulsion`` gives, but only
    its first two columns, x and y, are filled. In a crowd it is approximate.
    """
    order, xy, cell, starts, columns, pairs = _bin(points, float(reach))
    if pairs > CROWD * len(points):
        return push_in_crowd(points, reach, softest)
    pushes = np.zeros((len(points), 3), np.float32)
    in_slices(_push, len(points), 1024, order, xy, cell, starts, columns, float(reach), float(softest), pushes)
    return pushes


def remove_overlaps(points: Floats, gap: float) -> Floats:
    """Nudge float32 points apart, until each is nearly ``gap`` from the next. Points that coincide stay together."""
    for step in range(_PARTING_STEPS):
        done = step / _PARTING_STEPS
        # A large crowd cannot swell that far in time, and would jam with its points in pairs. So ask less and less.
        pushes = push_within(points, gap * (1 - done / 4), 0)[:, :2] * np.float32(gap)
        if not pushes.any():
            break
        pushes /= np.maximum(np.linalg.norm(pushes, axis=1, keepdims=True), 1)
        points = points + pushes * np.float32(gap / 5 * (1 - done))
    return points


@njit(cache=True, nogil=True)
def _bin(points: Floats, reach: float) -> tuple[Ints, Floats, Ints, Ints, int, int]:
    """Sort the points by cell, row after row, in a grid with an empty border.

    Return the nodes in that order, their coordinates (padded, so that a whole block of lanes can be read from any of
    them), each node's cell, where each cell starts, the number of columns, and how many pairs of points lie in
    adjacent cells.
    """
    count = len(points)
    left, right, top, bottom = np.inf, -np.inf, np.inf, -np.inf
    for node in range(count):
        x, y = points[node, 0], points[node, 1]
        left, right, top, bottom = min(left, x), max(right, x), min(top, y), max(bottom, y)
    # A sparse drawing gets larger cells, so that they never far outnumber the points.
    size = max(reach, max(right - left, bottom - top) / (2 * np.sqrt(count)))
    columns, rows = int((right - left) / size) + 3, int((bottom - top) / size) + 3
    cell, starts = np.empty(count, np.int64), np.zeros(columns * rows + 2, np.int64)
    for node in range(count):
        cell[node] = (int((points[node, 1] - top) / size) + 1) * columns + int((points[node, 0] - left) / size) + 1
        starts[cell[node] + 2] += 1
    for at in range(1, len(starts)):
        starts[at] += starts[at - 1]
    order, xy = np.empty(count, np.int64), np.zeros((2, count + LANES), np.float32)
    for node in range(count):
        at = starts[cell[node] + 1]
        order[at], xy[0, at], xy[1, at] = node, points[node, 0], points[node, 1]
        starts[cell[node] + 1] += 1
    pairs = 0
    for middle in cell:
        for row in range(-1, 2):
            pairs += starts[middle + row * columns + 2] - starts[middle + row * columns - 1]
    return order, xy, cell, starts, columns, pairs


@njit(cache=True, nogil=True, error_model="numpy")
def _push(
    first: int,
    last: int,
    order: Ints,
    xy: Floats,
    cell: Ints,
    starts: Ints,
    columns: int,
    reach: float,
    softest: float,
    pushes: Floats,
) -> None:
    """Sum the pushes on some of the sorted points, each from the nine cells around it."""
    zero, farthest, nearest, xs, ys = np.float32(0), np.float32(reach * reach), np.float32(softest), xy[0], xy[1]
    sums = np.zeros(2 * LANES, np.float32)
    for at in range(first, last):
        x, y = xs[at], ys[at]
        for row in range(-1, 2):
            middle = cell[order[at]] + row * columns
            stop = starts[middle + 2]
            for block in range(starts[middle - 1], stop, LANES):
                remaining = np.int32(stop - block)
                for lane in range(LANES):
                    other = np.uint64(block + lane)
                    dx, dy = x - xs[other], y - ys[other]
                    square = dx * dx + dy * dy + np.float32(1e-12)
                    # Without softening the square root is skipped, which saves a third of the time.
                    factor = np.float32(1) / (max(square, nearest * np.sqrt(square)) if softest else square)
                    factor = factor if (square < farthest) & (np.int32(lane) < remaining) else zero
                    sums[lane] += factor * dx
                    sums[LANES + lane] += factor * dy
        pushes[order[at], 0], pushes[order[at], 1] = take_total(sums, 0), take_total(sums, LANES)
