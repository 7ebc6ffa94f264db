"""Reducing the values of the nodes or the edges in each pixel. Every one counts, unlike in the sample that is drawn."""

import numpy as np
from numba import njit
lazy from pandas import DataFrame

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..raster.datashader_import import datashader
from ..raster.pixel_values import Reduction
from ..raster.shading import spread


def reduce_points(pixels: Floats | Ints, width: int, height: int, reach: int, values: Floats, how: Reduction) -> Floats:
    """Return the sum, the largest or the smallest of the values of each pixel's points, as [y, x].

    ``pixels`` has the points as rows of (x, y). Datashader's own glyph aggregates them, and each is then spread to the
    pixels within ``reach``, also from beyond the frame. A pixel without a value is NaN.
    """
    library = datashader()
    x, y = (np.floor(pixels) + 0.5).T
    canvas = library.Canvas(width + 2 * reach, height + 2 * reach, (-reach, width + reach), (-reach, height + reach))
    aggregate = canvas.points(DataFrame({"x": x, "y": y, "value": values}), "x", "y", getattr(library, how)("value"))
    return spread(aggregate, reach, "add" if how == "sum" else how).data[reach : reach + height, reach : reach + width]


def reduce_segments(start: Floats, end: Floats, frame: Frame, values: Floats, how: Reduction) -> Floats:
    """Do the same for lines between points in the layout's units. They take the pixels of Bresenham's rule."""
    found, sign = np.full((frame.y.size, frame.x.size), np.nan), -1 if how == "min" else 1
    # The far border belongs to the last pixel, so rounding must not carry a point on it out of the frame.
    size = frame.x.size, frame.y.size
    start, end = (
        np.where(np.isclose(pixels, size, 1e-12, 0), size, pixels) for pixels in map(frame.pixels, (start, end))
    )
    _walk(found, start, end, sign * np.asarray(values, np.float64), how == "sum")
    return sign * found


@njit(cache=True, nogil=True, error_model="numpy")
def _walk(found: Floats, start: Floats, end: Floats, values: Floats, adds: bool) -> None:
    height, width = found.shape
    for line in range(len(values)):
        value, x, y = values[line], start[line, 0], start[line, 1]
        dx, dy = end[line, 0] - x, end[line, 1] - y
        enters, leaves = _part_within(x, dx, width, 0.0, 1.0)
        enters, leaves = _part_within(y, dy, height, enters, leaves)
        if enters > leaves or np.isnan(value):
            continue
        left, top = min(int(x + enters * dx), width - 1), min(int(y + enters * dy), height - 1)
        across = min(int(end[line, 0] - (1 - leaves) * dx), width - 1) - left
        down = min(int(end[line, 1] - (1 - leaves) * dy), height - 1) - top
        steps = max(abs(across), abs(down))
        # Halfway between two pixels, a line takes the one that it would take if it ran the other way.
        half = steps - ((across if abs(across) >= abs(down) else down) < 0)
        for step in range(steps + 1):
            column = left + np.sign(across) * ((2 * step * abs(across) + half) // max(2 * steps, 1))
            row = top + np.sign(down) * ((2 * step * abs(down) + half) // max(2 * steps, 1))
            held = found[row, column]
            found[row, column] = value if np.isnan(held) else held + value if adds else max(held, value)


@njit(cache=True, nogil=True, error_model="numpy")
def _part_within(origin: float, step: float, size: int, enters: float, leaves: float) -> tuple[float, float]:
    """Narrow a part of a line, from 0 at its start to 1 at its end, to where one coordinate lies from 0 to ``size``."""
    if step == 0:
        return (enters, leaves) if 0 <= origin <= size else (1.0, 0.0)
    one, other = -origin / step, (size - origin) / step
    return max(enters, min(one, other)), min(leaves, max(one, other))
