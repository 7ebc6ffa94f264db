"""Packing the components of a subset, and a block of its lone nodes, into the shape of a frame."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...store.arrays import Floats

_GAP = 16
"""The CSS pixels between components, besides the room that each node's box has."""
_STEPS = 400
_MOST_COMPARED = 150
"""With more components than this, any width gives about the expected height, so only one is tried."""


class Packing(NamedTuple):
    """The top left corner of each component and the middle of each lone node, as complex numbers, and the size."""

    corners: np.ndarray
    lone: np.ndarray
    width: float
    height: float


def pack(sizes: Floats, lone: int, cell: Floats, aspect: float, most_width: float) -> Packing:
    """Pack rectangles in their order, and then ``lone`` cells in rows, as large as possible in a frame's shape.

    ``sizes`` has a width and a height for each rectangle. ``aspect`` is the frame's width over its height.
    """
    sizes = sizes + _GAP
    least = max(sizes[:, 0].max(initial=0), cell[0] * (lone > 0))
    even = math.sqrt((sizes.prod(axis=1).sum() + lone * cell.prod()) * aspect)
    factors = np.geomspace(0.8, 1.8, 15) if len(sizes) <= _MOST_COMPARED else np.array([1.05])
    widths = np.unique(np.maximum(np.minimum(even * factors, most_width + _GAP), least))
    packings = (_pack_within(sizes, lone, cell, width) for width in widths.tolist())
    return min(packings, key=lambda found: max(found.width, found.height * aspect) + 0.1 * found.height * aspect)


def _pack_within(sizes: Floats, lone: int, cell: Floats, width: float) -> Packing:
    """Put each rectangle as high as it can go, and then as far left."""
    steps = max(_STEPS, round(width / 8))
    step, skyline, corners = width / steps, np.zeros(steps), np.zeros(len(sizes), complex)
    for index, (across, down) in enumerate(sizes.tolist()):
        span = min(math.ceil(across / step), steps)
        tops = maximum_filter1d(skyline, span, origin=-(span // 2))[: steps - span + 1]
        # A place that is only a little higher is not worth breaking a row for.
        left = int(np.argmax(tops <= tops.min() + min(down / 2, 25)))
        corners[index] = left * step + 1j * tops[left]
        skyline[left : left + span] = tops[left] + down
    right, bottom = float((np.real(corners) + sizes[:, 0]).max(initial=0)), float(skyline.max())
    if not lone:
        return Packing(corners, np.empty(0, complex), right, bottom)
    # The block reaches to the right edge, from wherever lets it end highest.
    tops = np.maximum.accumulate(skyline[::-1])[::-1]
    columns = ((width - np.arange(steps) * step) / cell[0] + 1e-9).astype(int)
    bottoms = np.where(columns > 0, tops + np.ceil(lone / np.maximum(columns, 1)) * cell[1], np.inf)
    left = int(bottoms.argmin())
    rows = math.ceil(lone / columns[left])
    row, column = np.divmod(np.arange(lone), math.ceil(lone / rows))
    middles = left * step + (column + 0.5) * cell[0] + 1j * (tops[left] + (row + 0.5) * cell[1])
    return Packing(corners, middles, max(right, np.real(middles).max() + cell[0] / 2), max(bottom, bottoms[left]))
