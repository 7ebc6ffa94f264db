"""Short-range repulsion in a crowd, where each node has too many others within reach to visit them all.

As in the repulsion between all pairs, the cells of a k-d tree stand in for their nodes. The push ends abruptly at the
reach, so a cell that lies across that border must be small, and pushes with about the share of it that is inside.
"""

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ...threads import in_slices
from .kd_tree import BOTTOM, FAR, LEFT, MASS, OPENING, RIGHT, TOP, KdTree, X, Y
from .reproducible import LANES, take_total

_BORDER = 0.2
"""A cell across the border counts as one point if its radius is less than this share of the reach."""
_SPECK = 1e-4
"""A cell whose radius is less than this share of the reach counts as one point from any distance."""


def push_in_crowd(points: Floats, reach: float, softest: float) -> Floats:
    """Approximate ``push_within``, in time n log n however close together the float32 points are."""
    tree, pushes = KdTree(len(points)), np.zeros((len(points), 3), np.float32)
    tree.fit(points)
    in_slices(_push, tree.leaves, 64, tree.order, tree.xy, tree.cells, float(reach), float(softest), pushes)
    return pushes


@njit(cache=True, nogil=True, error_model="numpy")
def _push(
    first: int, last: int, order: Ints, xy: Floats, cells: Floats, reach: float, softest: float, pushes: Floats
) -> None:
    """Sum the pushes on the points of some leaves."""
    count, leaves = len(order), len(cells) // 2
    zero, half, one = np.float32(0), np.float32(0.5), np.float32(1)
    farthest, nearest = np.float32(reach * reach), np.float32(softest)
    sources, sums = np.empty((4, count + LANES), np.float32), np.zeros(2 * LANES, np.float32)
    xs, ys, masses, slopes = sources[0], sources[1], sources[2], sources[3]
    for leaf in range(first, last):
        size = _list_sources(leaves + leaf, xy, cells, reach, sources)
        for at in range(leaf * count // leaves, (leaf + 1) * count // leaves):
            x, y = xy[0, at], xy[1, at]
            for block in range(0, size, LANES):
                for lane in range(LANES):
                    other = np.uint64(block + lane)
                    dx, dy = x - xs[other], y - ys[other]
                    square = dx * dx + dy * dy + np.float32(1e-12)
                    inside = min(max(half + (farthest - square) * slopes[other], zero), one)
                    factor = inside * masses[other] / (max(square, nearest * np.sqrt(square)) if softest else square)
                    sums[lane] += factor * dx
                    sums[LANES + lane] += factor * dy
            pushes[order[at], 0], pushes[order[at], 1] = take_total(sums, 0), take_total(sums, LANES)


@njit(cache=True, nogil=True, error_model="numpy")
def _list_sources(leaf: int, xy: Floats, cells: Floats, reach: float, sources: Floats) -> int:
    """List the cells and points that push a leaf's points, padded to whole blocks of lanes, and return their number.

    The rows of ``sources`` are x, y, mass, and the slope by which a push fades with the squared distance at the border.
    """
    count, leaves = xy.shape[1], len(cells) // 2
    zero, sharp, border, farthest = np.float32(0), np.float32(1e20), np.float32(reach), np.float32(reach * reach)
    small, speck = np.float32((_BORDER * reach / OPENING) ** 2), np.float32((_SPECK * reach / OPENING) ** 2)
    left, right, top, bottom = cells[leaf, LEFT], cells[leaf, RIGHT], cells[leaf, TOP], cells[leaf, BOTTOM]
    size, cell = 0, 1
    while cell:
        row = np.uint64(cell)
        dx = max(left - cells[row, RIGHT], cells[row, LEFT] - right, zero)
        dy = max(top - cells[row, BOTTOM], cells[row, TOP] - bottom, zero)
        if dx * dx + dy * dy < farthest:
            x, y, far = cells[row, X], cells[row, Y], cells[row, FAR]
            dx, dy = max(left - x, x - right, zero), max(top - y, y - bottom, zero)
            as_one = far < dx * dx + dy * dy + speck
            if as_one & (far > small):
                dx = max(right - cells[row, LEFT], cells[row, RIGHT] - left)
                dy = max(bottom - cells[row, TOP], cells[row, BOTTOM] - top)
                as_one = dx * dx + dy * dy < farthest
            if as_one:
                sources[0, size], sources[1, size], sources[2, size] = x, y, cells[row, MASS]
                # A cell is about 1.5 radii wide, and the squared distance grows by 2 * reach for each unit of that.
                sources[3, size] = min(np.float32(1 / (3 * OPENING)) / (border * np.sqrt(far)), sharp)
                size += 1
            elif cell < leaves:
                cell *= 2
                continue
            else:
                start, stop = (cell - leaves) * count // leaves, (cell - leaves + 1) * count // leaves
                for at in range(stop - start):
                    slot, point = np.uint64(size + at), np.uint64(start + at)
                    sources[0, slot], sources[1, slot] = xy[0, point], xy[1, point]
                    sources[2, slot], sources[3, slot] = 1, sharp
                size += stop - start
        while cell & 1:
            cell >>= 1
        cell += cell > 0
    while size % LANES:
        sources[0, size] = sources[1, size] = sources[2, size] = sources[3, size] = 0
        size += 1
    return size
