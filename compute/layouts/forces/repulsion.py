"""Repulsion between all pairs of nodes, in time n log n.

The cells of a balanced k-d tree stand in for far nodes, as in Barnes and Hut's method. The nodes of a leaf share one
list of what pushes them, so the tree is walked once for each leaf, and the sums are plain loops that the compiler
vectorises.
"""

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ...threads import in_slices
from .reproducible import LANES, take_total

_LEAF = 32
_OPENING = 0.6
"""A cell counts as one point if its radius is less than this share of its distance."""
_SLACK = 1.5
"""The tree is built anew when its leaves have grown by this factor."""
_WORTH_A_THREAD = 20_000
"""Splitting cells is spread over threads only if each thread gets this many points."""

_X, _Y, _MASS, _REACH, _LEFT, _RIGHT, _TOP, _BOTTOM = range(8)


class Repulsion:
    """The repulsion between all nodes of a drawing, with a tree that is kept from one step to the next.

    A node at distance ``d`` pushes by ``d / (1 + d²)²`` if ``t_shaped``, and otherwise by ``1 / d``.
    """

    def __init__(self, count: int, *, t_shaped: bool) -> None:
        self._t_shaped = t_shaped
        self._leaves = 1 << ((count - 1) // _LEAF).bit_length()
        self._order = np.arange(count, dtype=np.int32)
        self._sorted = np.empty((2, count), np.float32)
        self._cells = np.empty((2 * self._leaves, 8), np.float32)
        self._pushes = np.empty((count, 3), np.float32)
        self._tight = -1.0

    def __call__(self, points: Floats) -> Floats:
        """Return a row for each of the float32 points: the push's x and y, and the sum of push over distance.

        The next call overwrites the returned array.
        """
        tree = (points, self._order, self._sorted, self._cells)
        if _fit(*tree) > _SLACK * self._tight and self._leaves > 1:
            for depth in range(self._leaves.bit_length() - 1):
                least = -(-(_WORTH_A_THREAD << depth) // len(points))
                in_slices(_split, 1 << depth, least, self._order, self._sorted, 1 << depth)
            self._tight = _fit(*tree)
        in_slices(_push, self._leaves, 64, self._order, self._sorted, self._cells, self._t_shaped, self._pushes)
        return self._pushes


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
                x, y, mass = x + part[_X] * part[_MASS], y + part[_Y] * part[_MASS], mass + part[_MASS]
                left, right = min(left, part[_LEFT]), max(right, part[_RIGHT])
                top, bottom = min(top, part[_TOP]), max(bottom, part[_BOTTOM])
        x, y, row = x / mass, y / mass, cells[cell]
        row[_X], row[_Y], row[_MASS] = x, y, mass
        row[_LEFT], row[_RIGHT], row[_TOP], row[_BOTTOM] = left, right, top, bottom
        row[_REACH] = (max(x - left, right - x) ** 2 + max(y - top, bottom - y) ** 2) / _OPENING**2
    return total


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
        left, right, top, bottom = box[_LEFT], box[_RIGHT], box[_TOP], box[_BOTTOM]
        size, cell = 0, 1
        while cell:
            x, y = cells[cell, _X], cells[cell, _Y]
            dx, dy = max(left - x, x - right, zero), max(top - y, y - bottom, zero)
            if cells[cell, _REACH] < dx * dx + dy * dy + blur:
                xs[size], ys[size], masses[size] = x, y, cells[cell, _MASS]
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
