"""A balanced k-d tree of points, whose cells stand in for far points, as in Barnes and Hut's method."""

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ...threads import in_slices

OPENING = 0.6
"""A cell counts as one point if its radius is less than this share of its distance."""
X, Y, MASS, FAR, LEFT, RIGHT, TOP, BOTTOM = range(8)
"""The columns of a cell. ``FAR`` is the square of the distance from which the cell counts as one point."""

_LEAF = 32
_SLACK = 1.5
"""The tree is built anew when its leaves have grown by this factor."""
_WORTH_A_THREAD = 20_000
"""Splitting cells is spread over threads only if each thread gets this many points."""


class KdTree:
    """A tree of ``count`` points that can follow them as they move.

    ``order`` lists the points leaf by leaf, with equally many in each, and ``xy`` has their coordinates in that order.
    ``cells`` has a row for each cell. The root is cell 1, and the second half are the leaves.
    """

    def __init__(self, count: int) -> None:
        self.leaves = 1 << ((count - 1) // _LEAF).bit_length()
        self.order = np.arange(count, dtype=np.int32)
        self.xy = np.empty((2, count), np.float32)
        self.cells = np.empty((2 * self.leaves, 8), np.float32)
        self._tight = -1.0

    def fit(self, points: Floats) -> None:
        """Update the cells from the float32 points, and sort the points anew if the leaves have become loose."""
        tree = (points, self.order, self.xy, self.cells)
        if _fit(*tree) > _SLACK * self._tight and self.leaves > 1:
            for depth in range(self.leaves.bit_length() - 1):
                least = -(-(_WORTH_A_THREAD << depth) // len(points))
                in_slices(_split, 1 << depth, least, self.order, self.xy, 1 << depth)
            self._tight = _fit(*tree)


@njit(cache=True, nogil=True)
def _split(first: int, last: int, order: Ints, xy: Floats, cells: int) -> None:
    """Halve cells of one depth across their longer sides, by Hoare's selection."""
    count, x, y = len(order), xy[0], xy[1]
    for cell in range(first, last):
        low, high = cell * count // cells, (cell + 1) * count // cells - 1
        middle = (2 * cell + 1) * count // (2 * cells)
        left, right, top, bottom = x[low], x[low], y[low], y[low]
        for at in range(low, high + 1):
            left, right, top, bottom = min(left, x[at]), max(right, x[at]), min(top, y[at]), max(bottom, y[at])
        key = x if right - left > bottom - top else y
        while low < high:
            pivot, up, down = key[(low + high) // 2], low, high
            while up <= down:
                while key[up] < pivot:
                    up += 1
                while key[down] > pivot:
                    down -= 1
                if up <= down:
                    x[up], x[down], y[up], y[down] = x[down], x[up], y[down], y[up]
                    order[up], order[down] = order[down], order[up]
                    up, down = up + 1, down - 1
            if down < middle:
                low = up
            if middle < up:
                high = down


@njit(cache=True, nogil=True)
def _fit(points: Floats, order: Ints, xy: Floats, cells: Floats) -> float:
    """Update each cell's centre, mass and bounds from the points, and return the leaves' total size.

    The children of cell c are 2c and 2c + 1.
    """
    count, leaves, total = len(order), len(cells) // 2, 0.0
    for cell in range(2 * leaves - 1, 0, -1):
        x, y, mass, left, right, top, bottom = 0.0, 0.0, 0.0, np.inf, -np.inf, np.inf, -np.inf
        if cell >= leaves:
            for at in range((cell - leaves) * count // leaves, (cell - leaves + 1) * count // leaves):
                px, py = points[order[at], 0], points[order[at], 1]
                xy[0, at], xy[1, at] = px, py
                x, y, mass = x + px, y + py, mass + 1
                left, right, top, bottom = min(left, px), max(right, px), min(top, py), max(bottom, py)
            total += right - left + bottom - top
        else:
            for child in range(2 * cell, 2 * cell + 2):
                part = cells[child]
                x, y, mass = x + part[X] * part[MASS], y + part[Y] * part[MASS], mass + part[MASS]
                left, right = min(left, part[LEFT]), max(right, part[RIGHT])
                top, bottom = min(top, part[TOP]), max(bottom, part[BOTTOM])
        x, y, row = x / mass, y / mass, cells[cell]
        row[X], row[Y], row[MASS] = x, y, mass
        row[LEFT], row[RIGHT], row[TOP], row[BOTTOM] = left, right, top, bottom
        row[FAR] = (max(x - left, right - x) ** 2 + max(y - top, bottom - y) ** 2) / OPENING**2
    return total
