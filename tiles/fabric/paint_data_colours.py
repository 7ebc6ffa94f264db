"""Painting a fabric that is coloured by data. Colours that share a pixel are averaged."""

import numpy as np

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..raster.canvas import blend_colour, overlay
from ..styling import palettes
from .coverage import ParallelLines, cover, with_coverage
from .data_colours import DataColours, LineColours
from .glyphs import glyphs_of, stamp
from .line_style import LineStyle


def paint_data_colours(
    canvas: Floats, data_colours: DataColours, frame: Frame, chosen: tuple[Ints, Ints] | None
) -> None:
    """Paint the rows and links on a canvas. A selection keeps its colours, which are the data, and the rest fades."""
    line_style = LineStyle.of(frame)
    _draw_rows(
        canvas,
        data_colours.shown_rows,
        data_colours,
        frame,
        line_style.rows.width,
        data_colours.row_opacity(line_style),
    )
    if line_style.links.nearness < 1:
        _draw_density(canvas, data_colours, frame, line_style)
    if line_style.links.nearness > 0:
        _draw_links(
            canvas,
            data_colours.links,
            data_colours,
            frame,
            data_colours.link_width(line_style),
            line_style.links.nearness,
        )
        _draw_glyphs(canvas, data_colours, frame, min(2 * line_style.links.nearness, 1.0))
    if chosen is None:
        return
    rows, columns = chosen
    blend_colour(canvas, palettes.BACKGROUND, palettes.DIMMING)
    _draw_rows(
        canvas, data_colours.selected_rows, data_colours, frame, max(line_style.rows.width, frame.ratio), 1.0, rows
    )
    links = data_colours.links if line_style.links.is_near else data_colours.far_links
    _draw_links(
        canvas, links, data_colours, frame, max(data_colours.link_width(line_style), frame.ratio / 2), 1.0, columns
    )
    if line_style.links.nearness > 0:
        _draw_glyphs(canvas, data_colours, frame, 1.0, columns)


def _draw_rows(
    canvas: Floats,
    line_colours: LineColours,
    data_colours: DataColours,
    frame: Frame,
    width: float,
    opacity: float,
    only: Ints | None = None,
) -> None:
    lines, cap = ParallelLines(*data_colours.fabric.extents, line_colours.kind), max(frame.x.scale, 1) / 2
    overlay(canvas, cover(lines, with_coverage(line_colours.colours), frame.y, frame.x, width, cap, only), opacity)


def _layer(
    line_colours: LineColours, start: Ints, end: Ints, frame: Frame, width: float, cap: float, only: Ints | None
) -> Floats:
    lines = ParallelLines(start, end, line_colours.kind)
    return cover(lines, with_coverage(line_colours.colours), frame.x, frame.y, width, cap, only).transpose(1, 0, 2)


def _draw_links(
    canvas: Floats,
    line_colours: LineColours,
    data_colours: DataColours,
    frame: Frame,
    width: float,
    opacity: float,
    only: Ints | None = None,
) -> None:
    overlay(
        canvas,
        _layer(line_colours, data_colours.fabric.top, data_colours.fabric.bottom, frame, width, frame.ratio / 2, only),
        opacity,
    )


def _draw_density(canvas: Floats, data_colours: DataColours, frame: Frame, line_style: LineStyle) -> None:
    """Draw the links as a density: deeper the more they cover a pixel, and in their ends' colours where ends gather."""
    fabric, cell, tip = data_colours.fabric, frame.x.scale, line_style.tip(frame)
    links = _layer(data_colours.far_links, fabric.top, fabric.bottom, frame, cell, min(frame.y.scale, tip) / 2, None)
    overlay(canvas, _with_opacity(links, np.cbrt(np.maximum(links[..., 0], 0))), line_style.density_opacity)
    upper, lower = (
        _layer(line_colours, rows, rows, frame, cell, tip / 2, None)
        for line_colours, rows in zip(data_colours.ends, (fabric.top, fabric.bottom), strict=True)
    )
    ends = upper + lower
    ends[..., 1:] *= data_colours.end_shade
    share = ends[..., 0] / (ends[..., 0] + line_style.half_strength_share(frame, fabric.rows))
    overlay(canvas, _with_opacity(ends, share), line_style.density_opacity)


def _with_opacity(layer: Floats, share: Floats) -> Floats:
    """Return a layer with the same colours at another coverage."""
    return np.ascontiguousarray(
        layer * np.where(layer[..., 0] > 1e-9, share / np.maximum(layer[..., 0], 1e-9), 0)[..., None]
    )


def _draw_glyphs(
    canvas: Floats, data_colours: DataColours, frame: Frame, opacity: float, only: Ints | None = None
) -> None:
    for glyphs, colours in data_colours.glyphs(glyphs_of(data_colours.fabric, frame, only), frame.ratio):
        stamp(canvas, glyphs.shape, glyphs.x, glyphs.y, glyphs.side, colours, opacity)
