"""Painting a fabric on a canvas: the layers in which lines share pixels, and the lines that stand apart."""

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..raster.canvas import blank, blend_colour, overlay
from ..raster.shading import stack_onto
from ..styling import palettes
from .arrays import Fabric
from .band_colours import patches_of
from .coverage import ParallelLines, cover, with_coverage
from .far_layers import FarLayers
from .glyphs import glyphs_of, stamp
from .line_style import GLYPH_SHADE, LINK_COLOURS, LineStyle
from .paint_data_colours import paint_data_colours


def paint(far: FarLayers, chosen: tuple[Ints, Ints] | None) -> Floats:
    """Paint the frame that has these far layers. ``chosen`` holds the rows and the columns of a selection."""
    fabric, frame = far.fabric, far.frame
    line_style, canvas = LineStyle.of(frame), blank(frame)
    for boxes, colours, opacity in patches_of(fabric, frame, far.style):
        _fill(canvas, frame.pixels(boxes.reshape(-1, 2)).reshape(-1, 4), colours, opacity)
    if far.data_colours:
        paint_data_colours(canvas, far.data_colours, frame, far.layers(), chosen)
        return canvas
    if line_style.rows.nearness > 0:
        _draw_rows(canvas, fabric, frame, line_style)
    stack_onto(canvas, far.layers())
    if line_style.links.nearness > 0:
        _draw_links(canvas, fabric, frame, line_style.link_colours(), line_style.links.width, line_style.links.nearness)
        _draw_glyphs(canvas, fabric, frame, LINK_COLOURS, min(2 * line_style.links.nearness, 1.0))
    if chosen is not None:
        blend_colour(canvas, palettes.BACKGROUND, palettes.DIMMING)
        _highlight(canvas, fabric, frame, line_style, *chosen)
    return canvas


def _draw_rows(canvas: Floats, fabric: Fabric, frame: Frame, line_style: LineStyle) -> None:
    lines, cap = ParallelLines(*fabric.extents, fabric.row_colour), max(frame.x.scale, 1) / 2
    colours = with_coverage(line_style.row_colours(bool(fabric.bands)))
    overlay(canvas, cover(lines, colours, frame.y, frame.x, line_style.rows.width, cap), line_style.row_opacity)


def _highlight(canvas: Floats, fabric: Fabric, frame: Frame, line_style: LineStyle, rows: Ints, columns: Ints) -> None:
    accent = with_coverage(np.tile(np.array(palettes.ACCENT, float), (palettes.CYCLE, 1)))
    width, cap = max(line_style.rows.width, frame.ratio), max(frame.x.scale, frame.ratio) / 2
    overlay(
        canvas,
        cover(ParallelLines(*fabric.extents, fabric.row_colour), accent, frame.y, frame.x, width, cap, rows),
        1.0,
    )
    colours = line_style.selected_colours()
    _draw_links(canvas, fabric, frame, colours, max(line_style.links.width, frame.ratio / 2), 1.0, columns)
    if line_style.links.nearness > 0:
        _draw_glyphs(canvas, fabric, frame, colours, 1.0, columns)


def _draw_links(
    canvas: Floats,
    fabric: Fabric,
    frame: Frame,
    colours: Floats,
    width: float,
    opacity: float,
    only: Ints | None = None,
) -> None:
    lines = ParallelLines(fabric.top, fabric.bottom, fabric.colour)
    layer = cover(lines, with_coverage(colours), frame.x, frame.y, width, frame.ratio / 2, only)
    overlay(canvas, layer.transpose(1, 0, 2), opacity)


def _draw_glyphs(
    canvas: Floats, fabric: Fabric, frame: Frame, colours: Floats, opacity: float, only: Ints | None = None
) -> None:
    glyphs = glyphs_of(fabric, frame, only)
    darker = colours[fabric.colour[glyphs.column]] * GLYPH_SHADE
    stamp(canvas, glyphs.shape, glyphs.x, glyphs.y, glyphs.side, darker, opacity)


@njit(cache=True, nogil=True)
def _fill(canvas: Floats, boxes: Floats, colours: Floats, opacity: Floats) -> None:
    for box in range(len(boxes)):
        left, right = max(boxes[box, 0], 0.0), min(boxes[box, 2], canvas.shape[1])
        top, bottom = max(boxes[box, 1], 0.0), min(boxes[box, 3], canvas.shape[0])
        for y in range(int(top), int(np.ceil(bottom))):
            high = (min(bottom, y + 1.0) - max(top, y)) * opacity[box]
            for x in range(int(left), int(np.ceil(right))):
                share = (min(right, x + 1.0) - max(left, x)) * high
                for channel in range(3):
                    canvas[y, x, channel] += (colours[box, channel] - canvas[y, x, channel]) * share
