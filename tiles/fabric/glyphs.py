"""The glyphs at a link's ends: squares, arrowheads, bars, and a ring for a self-loop."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from .arrays import Fabric
from .line_style import LineStyle

SQUARE, DOWN, UP, RING, BAR = range(5)
"""An arrowhead is named for where it points."""
ARROW = 0.7
"""An arrowhead's length, relative to a glyph's side. It leaves some line visible between neighbouring rows."""
BAR_THICKNESS = 0.24
"""A bar's thickness, relative to a glyph's side."""
RING_RADIUS = 0.8
"""The radius of a ring's centre line, relative to half a glyph's side."""


class Glyphs(NamedTuple):
    """Glyphs in the order of drawing. Each fits in a square of ``side`` pixels about its (x, y)."""

    shape: Ints
    x: Floats
    y: Floats
    column: Ints
    row: Ints
    side: float


def glyphs_of(fabric: Fabric, frame: Frame, only: Ints | None = None) -> Glyphs:
    """Return the glyphs that a frame shows, for all columns or ``only`` for some."""
    line_style = LineStyle.of(frame)
    side = line_style.glyph
    cells = frame.x.cells(fabric.columns, side)
    columns = np.arange(cells.start, cells.stop) if only is None else only[(only >= cells.start) & (only < cells.stop)]
    top, bottom, arrow = fabric.top[columns], fabric.bottom[columns], fabric.arrow[columns]
    x, upper, lower = frame.x.pixel(columns + 0.5), frame.y.pixel(top + 0.5), frame.y.pixel(bottom + 0.5)
    everywhere, apart = np.ones(len(columns), bool), line_style.links.is_near
    kinds = [
        (RING, (top == bottom) & apart, upper - side * 0.8, top),
        (DOWN, (arrow == 1) & apart, lower - side * (1 + ARROW) / 2, bottom),
        (UP, (arrow == -1) & apart, upper + side * (1 + ARROW) / 2, top),
        (BAR, (arrow == 2) & apart, lower - side * 0.8, bottom),
        (BAR, (arrow == -2) & apart, upper + side * 0.8, top),
        (SQUARE, everywhere, upper, top),
        (SQUARE, top != bottom, lower, bottom),
    ]
    parts = []
    for shape, has, y, row in kinds:
        shown = has & (y > -side) & (y < frame.y.size + side)
        parts.append((np.full(shown.sum(), shape), x[shown], y[shown], columns[shown], row[shown]))
    shapes, xs, ys, owners, rows = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Glyphs(shapes, xs, ys, owners, rows, side)


@njit(cache=True, nogil=True)
def _within(depth: float) -> float:
    return min(max(depth + 0.5, 0.0), 1.0)


@njit(cache=True, nogil=True)
def stamp(canvas: Floats, shapes: Ints, xs: Floats, ys: Floats, side: float, colours: Floats, opacity: float) -> None:
    """Draw glyphs. A pixel's coverage depends on how far its centre lies inside the outline."""
    half = side / 2
    for glyph in range(len(shapes)):
        shape = shapes[glyph]
        for y in range(max(math.floor(ys[glyph] - half), 0), min(math.ceil(ys[glyph] + half), canvas.shape[0])):
            for x in range(max(math.floor(xs[glyph] - half), 0), min(math.ceil(xs[glyph] + half), canvas.shape[1])):
                across, down = abs(x + 0.5 - xs[glyph]), y + 0.5 - ys[glyph]
                if shape == SQUARE:
                    depth = _within(half - across) * _within(half - abs(down)) - 0.5
                elif shape == BAR:
                    depth = min(half - across, half * BAR_THICKNESS - abs(down))
                elif shape == RING:
                    depth = half * (1 - RING_RADIUS) - abs(math.hypot(across, down) - half * RING_RADIUS)
                else:
                    ahead = down if shape == DOWN else -down
                    depth = min(half * ARROW + ahead, ((half * ARROW - ahead) * 0.6 - across) * 0.857)
                share = _within(depth) * opacity
                for channel in range(3):
                    canvas[y, x, channel] += (colours[glyph, channel] - canvas[y, x, channel]) * share
