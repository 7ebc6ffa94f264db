"""Painting a fabric on a canvas, by turning the coverage of its lines into colour."""

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..raster.canvas import blank, blend_colour, overlay, shade
from ..styling import palettes
from ..styling.style import Style
from .arrays import Fabric
from .band_colours import ColumnColours, column_colours_of, patches_of
from .coverage import ParallelLines, cover, cover_runs, density, with_coverage
from .data_colours import DataColours
from .glyphs import glyphs_of, stamp
from .line_style import GLYPH_SHADE, LINK_COLOURS, SHADOW_WEIGHT, LineStyle
from .paint_data_colours import paint_data_colours

_WEIGHTS = np.repeat([1.0, SHADOW_WEIGHT], palettes.CYCLE)


def paint(
    fabric: Fabric,
    frame: Frame,
    style: Style,
    chosen: tuple[Ints, Ints] | None,
    data_colours: DataColours | None = None,
) -> Floats:
    """Paint a frame of a fabric. ``chosen`` holds the rows and the columns of a selection."""
    line_style, canvas = LineStyle.of(frame), blank(frame)
    for boxes, colours, opacity in patches_of(fabric, frame, style):
        _fill(canvas, frame.pixels(boxes.reshape(-1, 2)).reshape(-1, 4), colours, opacity)
    if data_colours:
        paint_data_colours(canvas, data_colours, frame, chosen)
        return canvas
    _draw_rows(canvas, fabric, frame, line_style)
    if line_style.links.nearness < 1:
        _draw_density(canvas, fabric, frame, column_colours_of(fabric, frame, style), line_style.density_opacity)
    if line_style.links.nearness > 0:
        _draw_links(canvas, fabric, frame, line_style.link_colours(), line_style.links.width, line_style.links.nearness)
        _draw_glyphs(canvas, fabric, frame, LINK_COLOURS, min(2 * line_style.links.nearness, 1.0))
    if chosen is not None:
        blend_colour(canvas, palettes.BACKGROUND, palettes.DIMMING)
        _highlight(canvas, fabric, frame, line_style, *chosen)
    return canvas


def _draw_rows(canvas: Floats, fabric: Fabric, frame: Frame, line_style: LineStyle) -> None:
    lines, row_style = ParallelLines(*fabric.extents, fabric.row_colour), line_style.rows
    colours, cap = line_style.row_colours(bool(fabric.bands)), max(frame.x.scale, 1) / 2
    opacity = line_style.row_opacity
    if row_style.nearness > 0:
        overlay(canvas, cover(lines, with_coverage(colours), frame.y, frame.x, row_style.width, cap), opacity)
    else:
        covered = density(lines, _WEIGHTS, frame.y, frame.x, cap, summary=fabric.row_summary).covered
        blend_colour(canvas, tuple(colours[0]), covered * np.float32(opacity))


def _draw_density(
    canvas: Floats, fabric: Fabric, frame: Frame, column_colours: ColumnColours | None, opacity: float
) -> None:
    """Draw the links as a density: deeper in colour the more they cover a pixel, and dark where they end."""
    x, y, tip = frame.x, frame.y, LineStyle.tip(frame)
    lines = ParallelLines(fabric.top, fabric.bottom, fabric.colour)
    found = density(lines, _WEIGHTS, x, y, min(y.scale, tip) / 2, tip, fabric.link_summary)
    covered = np.ascontiguousarray(found.covered.T)
    if not covered.any():
        return
    # Half the links of a wedge are short, so the lower shares get more of the scale.
    depth = np.sqrt(covered) * np.float32(0.3) + covered * np.float32(0.7)
    colour_sums = (
        np.zeros((x.size, 4))
        if column_colours is None
        else cover_runs(column_colours.start, column_colours.stop, with_coverage(column_colours.colours), x)
    )
    half_strength_share = LineStyle.half_strength_share(frame, fabric.rows)
    ends = np.ascontiguousarray((found.ends / (found.ends + np.float32(half_strength_share))).T)
    background, dark = np.array([palettes.BACKGROUND, palettes.FAR_ENDS], np.float32)
    _blend_density(
        canvas,
        shade(depth, palettes.DENSITY),
        depth,
        ends,
        np.ascontiguousarray(colour_sums),
        background,
        dark,
        opacity,
    )


@njit(cache=True, nogil=True)
def _blend_density(
    canvas: Floats,
    shaded: Floats,
    depth: Floats,
    ends: Floats,
    colour_sums: Floats,
    background: Floats,
    dark: Floats,
    opacity: float,
) -> None:
    """Blend the shaded density and the links' ends over the canvas.

    For each x, ``colour_sums`` has the share of columns with a colour of their own, and the sum of those colours.
    """
    for y in range(canvas.shape[0]):
        for x in range(canvas.shape[1]):
            deep, own = depth[y, x], colour_sums[x, 0]
            if deep > 0:
                for channel in range(3):
                    under, white = canvas[y, x, channel], background[channel]
                    colour = (
                        shaded[y, x, channel] * (1 - own)
                        + white * own * (1 - deep)
                        + colour_sums[x, channel + 1] * deep
                    )
                    colour += (under - white) * (1 - deep) ** 3
                    colour += (dark[channel] - colour) * ends[y, x]
                    canvas[y, x, channel] = under + (max(colour, 0.0) - under) * opacity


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
