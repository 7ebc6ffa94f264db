"""Repulsion between all pairs of nodes, in time n log n.

The cells of a balanced k-d tree stand in for far nodes, as in Barnes and Hut's method. The nodes of a leaf share one
list of what pushes them, so the tree is walked once for each leaf, and the sums are plain loops that the compiler
vectorises.
"""

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ...threads import in_slices
from .kd_tree import BOTTOM, FAR, LEFT, MASS, RIGHT, TOP, KdTree, X, Y
from .reproducible import LANES, take_total


class Repulsion:
    """The repulsion between all nodes of a drawing, with a tree that is kept from one step to the next.

    A node at distance ``d`` pushes by ``d / (1 + d²)²`` if ``t_shaped``, and otherwise by ``1 / d``.
    """

    def __init__(self, count: int, *, t_shaped: bool) -> None:
        self._t_shaped = t_shaped
        self._tree = KdTree(count)
        self._pushes = np.empty((count, 3), np.float32)

    def __call__(self, points: Floats) -> Floats:
        """Return a row for each of the float32 points: the push's x and y, and the sum of push over distance.

        The next call overwrites the returned array.
        """
        tree = self._tree
        tree.fit(points)
        in_slices(_push, tree.leaves, 64, tree.order, tree.xy, tree.cells, self._t_shaped, self._pushes)
        return self._pushes


@njit(cache=True, nogil=True, error_model="numpy")
def _push(first: int, last: int, order: Ints, xy: Floats, cells: Floats, t_shaped: bool, pushes: Floats) -> None:
    """For each of some leaves, list the cells and points that push it, and sum their pushes on its points."""
    count, leaves = len(order), len(cells) // 2
    zero, one, tiny = np.float32(0), np.float32(1), np.float32(1e-6)
    # A t-shaped push is smooth, so a very small cell is one point from any distance.
    blur = np.float32(0.2) if t_shaped else tiny
    room = count + LANES
    xs, ys, masses = np.empty(room, np.float32), np.empty(room, np.float32), np.empty(room, np.float32)
    sums = np.zeros(3 * LANES, np.float32)
    for leaf in range(first, last):
        box = cells[leaves + leaf]
        left, right, top, bottom = box[LEFT], box[RIGHT], box[TOP], box[BOTTOM]
        size, cell = 0, 1
        while cell:
            x, y = cells[cell, X], cells[cell, Y]
            dx, dy = max(left - x, x - right, zero), max(top - y, y - bottom, zero)
            if cells[cell, FAR] < dx * dx + dy * dy + blur:
                xs[size], ys[size], masses[size] = x, y, cells[cell, MASS]
                size += 1
            elif cell < leaves:
                cell *= 2
                continue
            else:
                for at in range((cell - leaves) * count // leaves, (cell - leaves + 1) * count // leaves):
                    xs[size], ys[size], masses[size] = xy[0, at], xy[1, at], one
                    size += 1
            while cell & 1:
                cell >>= 1
            cell += cell > 0
        while size % LANES:
            xs[size], ys[size], masses[size] = zero, zero, zero
            size += 1
        for at in range(leaf * count // leaves, (leaf + 1) * count // leaves):
            x, y = xy[0, at], xy[1, at]
            for block in range(0, size, LANES):
                for lane in range(LANES):
                    other = np.uint64(block + lane)
                    dx, dy = x - xs[other], y - ys[other]
                    square = dx * dx + dy * dy
                    factor = masses[other] / ((one + square) * (one + square) if t_shaped else square + tiny)
                    sums[lane] += factor * dx
                    sums[LANES + lane] += factor * dy
                    sums[2 * LANES + lane] += factor
            for column in range(3):
                pushes[order[at], column] = take_total(sums, column * LANES)
