"""Painting a fabric that is coloured by data. Colours that share a pixel are averaged."""

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..raster.canvas import blend_colour, overlay
from ..raster.shading import Layer, stack_onto
from ..styling import palettes
from .coverage import ParallelLines, cover, with_coverage
from .data_colours import DataColours, LineColours
from .glyphs import glyphs_of, stamp
from .line_style import LineStyle


def paint_data_colours(
    canvas: Floats, data_colours: DataColours, frame: Frame, far: list[Layer], chosen: tuple[Ints, Ints] | None
) -> None:
    """Paint the rows and links on a canvas. A selection keeps its colours, which are the data, and the rest fades."""
    line_style = LineStyle.of(frame)
    if line_style.rows.nearness > 0:
        opacity = data_colours.row_opacity(line_style)
        _draw_rows(canvas, data_colours.shown_rows, data_colours, frame, line_style.rows.width, opacity)
    stack_onto(canvas, far)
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


def _draw_links(
    canvas: Floats,
    line_colours: LineColours,
    data_colours: DataColours,
    frame: Frame,
    width: float,
    opacity: float,
    only: Ints | None = None,
) -> None:
    lines = ParallelLines(data_colours.fabric.top, data_colours.fabric.bottom, line_colours.kind)
    layer = cover(lines, with_coverage(line_colours.colours), frame.x, frame.y, width, frame.ratio / 2, only)
    overlay(canvas, layer.transpose(1, 0, 2), opacity)


def _draw_glyphs(
    canvas: Floats, data_colours: DataColours, frame: Frame, opacity: float, only: Ints | None = None
) -> None:
    for glyphs, colours in data_colours.glyphs(glyphs_of(data_colours.fabric, frame, only), frame.ratio):
        stamp(canvas, glyphs.shape, glyphs.x, glyphs.y, glyphs.side, colours, opacity)
