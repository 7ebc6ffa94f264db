"""Reducing the values of the parallel lines that pass through each pixel, at the same cost for any length of line."""

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from ..geometry import Axis
from ..raster.pixel_values import Reduction


def reduce_lines(
    cells: Ints, start: Ints, end: Ints, across: Axis, along: Axis, width: float, values: Floats, how: Reduction
) -> Floats:
    """Return the sum, the largest or the smallest of the values of each pixel's lines, as [across, along].

    Line i lies in the middle of ``cells[i]``, which ascend, and runs from the middle of cell ``start[i]`` to that of
    ``end[i]``. It counts in every pixel that it touches if it is ``width`` pixels wide. A pixel without a value is NaN.
    """
    found, sign = np.full((across.size, along.size), np.nan), -1 if how == "min" else 1
    geometry = np.array([across.scale, across.offset, width / 2, along.scale, along.offset], np.float64)
    cells, start, end = (np.asarray(numbers, np.int32) for numbers in (cells, start, end))
    _reduce(found, cells, start, end, sign * np.asarray(values, np.float64), how == "sum", geometry)
    return sign * found


@njit(cache=True, nogil=True)
def _reduce(found: Floats, cells: Ints, start: Ints, end: Ints, values: Floats, adds: bool, geometry: Floats) -> None:
    """Fill in one row of pixels after another.

    A binary tree stands over the row. A line is entered at the few branches that together span it, and each pixel then
    gathers what stands above it.
    """
    scale, offset, reach, along_scale, along_offset = geometry
    length, first = int(found.shape[1]), 0
    tree = np.empty(2 * length)
    for pixel in range(len(found)):
        tree[:] = np.nan
        while first < len(cells) and (cells[first] + 0.5) * scale - offset + reach < pixel:
            first += 1
        for line in range(first, len(cells)):
            if (cells[line] + 0.5) * scale - offset - reach >= pixel + 1:
                break
            low = int(min(max((start[line] + 0.5) * along_scale - along_offset, 0.0), length)) + length
            high = int(min(max((end[line] + 0.5) * along_scale - along_offset + 1, 0.0), length)) + length
            while low < high:
                if low & 1:
                    tree[low] = _combined(tree[low], values[line], adds)
                if high & 1:
                    tree[high - 1] = _combined(tree[high - 1], values[line], adds)
                low, high = (low + 1) >> 1, high >> 1
        for branch in range(2, 2 * length):
            tree[branch] = _combined(tree[branch], tree[branch >> 1], adds)
        for step in range(length):
            found[pixel, step] = tree[length + step]


@njit(cache=True, nogil=True, inline="always")
def _combined(one: float, other: float, adds: bool) -> float:
    if np.isnan(one) or np.isnan(other):
        return other if np.isnan(one) else one
    return one + other if adds else max(one, other)
