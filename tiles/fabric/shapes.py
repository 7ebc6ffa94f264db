"""A fabric as vector shapes. Even when zoomed out every link is a line of its own, which a reader can zoom in on."""

import numpy as np

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..raster.shapes import MOST_SHAPES, Discs, Drawing, Polygons, Strokes, as_part, dimming_layer, rectangles
from ..styling import palettes
from ..styling.style import Style
from .arrays import Fabric
from .band_colours import column_colours_of, patches_of
from .data_colours import DataColours
from .glyphs import ARROW, BAR, BAR_THICKNESS, DOWN, RING, RING_RADIUS, SQUARE, UP, Glyphs, glyphs_of
from .line_style import GLYPH_SHADE, LINK_COLOURS, SHADOW_WEIGHT, LineStyle

_OUTLINES = {
    DOWN: ARROW * np.array([[-1.2, -1], [1.2, -1], [0, 1]]),
    UP: ARROW * np.array([[-1.2, 1], [1.2, 1], [0, -1]]),
    BAR: np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * (1, BAR_THICKNESS),
    SQUARE: np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]),
}
_FILL = 0.85
"""The share of its cell that a line fills when zoomed out."""


def shapes(
    fabric: Fabric,
    frame: Frame,
    style: Style,
    chosen: tuple[Ints, Ints] | None,
    data_colours: DataColours | None = None,
) -> Drawing | None:
    """Return a frame's shapes, or None if they are too many. ``chosen`` holds a selection's rows and columns."""
    line_style = LineStyle.of(frame)
    rows, columns = fabric.within(frame.box(2 * line_style.glyph))
    if len(rows) + 3 * len(columns) > MOST_SHAPES:
        return None
    drawing: Drawing = [
        Polygons(rectangles(_pixels(frame, boxes).reshape(-1, 4)), colours, opacity)
        for boxes, colours, opacity in patches_of(fabric, frame, style)
    ]
    if data_colours:
        return drawing + _data_shapes(data_colours, frame, rows, columns, chosen)
    is_near = line_style.links.is_near
    row_colours = line_style.row_colours(bool(fabric.bands))[fabric.row_colour[rows]]
    # Viewers widen a hairline to a pixel, so translucent ones would add up to a much deeper colour.
    row_colours = palettes.on_background(row_colours, line_style.row_opacity)
    row_width = line_style.rows.width if line_style.rows.is_near else frame.y.scale * _FILL
    width = line_style.links.width if is_near else frame.x.scale * _FILL
    colours = (
        line_style.link_colours()[fabric.colour[columns]] if is_near else _far_colours(fabric, frame, style, columns)
    )
    drawing += [
        Strokes(_rows(fabric, frame, rows), row_colours, row_width, part="nodes"),
        Strokes(_links(fabric, frame, columns), colours, width),
        *_ends(fabric, frame, columns, LINK_COLOURS),
    ]
    if chosen is not None:
        rows, columns = np.intersect1d(rows, chosen[0]), np.intersect1d(columns, chosen[1])
        colours = line_style.selected_colours()
        drawing += [
            dimming_layer(frame),
            Strokes(_rows(fabric, frame, rows), palettes.ACCENT, max(row_width, frame.ratio), part="nodes"),
            Strokes(_links(fabric, frame, columns), colours[fabric.colour[columns]], max(width, frame.ratio / 2)),
            *_ends(fabric, frame, columns, colours),
        ]
    return drawing


def _data_shapes(
    data_colours: DataColours, frame: Frame, rows: Ints, columns: Ints, chosen: tuple[Ints, Ints] | None
) -> Drawing:
    fabric, line_style = data_colours.fabric, LineStyle.of(frame)
    row_width = line_style.rows.width if line_style.rows.is_near else frame.y.scale * _FILL
    links, width = (
        (data_colours.links, data_colours.link_width(line_style))
        if line_style.links.is_near
        else (data_colours.far_links, frame.x.scale * _FILL)
    )

    def marks(rows: Ints, row_colours: Floats, columns: Ints, least: float) -> Drawing:
        glyphs = data_colours.glyphs(glyphs_of(fabric, frame, columns), frame.ratio)
        return [
            Strokes(_rows(fabric, frame, rows), row_colours, max(row_width, least), part="nodes"),
            Strokes(_links(fabric, frame, columns), links.at(columns), max(width, least / 2)),
            *(shape for part, colours in glyphs for shape in _glyphs(frame, part, colours)),
        ]

    drawing = marks(
        rows, palettes.on_background(data_colours.shown_rows.at(rows), data_colours.row_opacity(line_style)), columns, 0
    )
    if chosen is not None:
        rows, columns = np.intersect1d(rows, chosen[0]), np.intersect1d(columns, chosen[1])
        drawing += [dimming_layer(frame), *marks(rows, data_colours.selected_rows.at(rows), columns, frame.ratio)]
    return drawing


def _pixels(frame: Frame, boxes: Floats) -> Floats:
    """Return two corners for each box, clipped just outside the frame, so that an editor gets no huge shapes."""
    beyond = 64 * frame.ratio
    return np.clip(frame.pixels(boxes.reshape(-1, 2, 2)), -beyond, (frame.x.size + beyond, frame.y.size + beyond))


def _rows(fabric: Fabric, frame: Frame, rows: Ints) -> Floats:
    first, last = fabric.extents
    return _pixels(frame, np.column_stack([first[rows], rows + 0.5, last[rows] + 1, rows + 0.5]).astype(float))


def _links(fabric: Fabric, frame: Frame, columns: Ints) -> Floats:
    return _pixels(frame, np.column_stack([columns, fabric.top[columns], columns, fabric.bottom[columns]]) + 0.5)


def _far_colours(fabric: Fabric, frame: Frame, style: Style, columns: Ints) -> Floats:
    colours = np.tile(palettes.FAR_DENSITY, (len(columns), 1)).astype(float)
    if (column_colours := column_colours_of(fabric, frame, style)) is not None and len(column_colours.start):
        run = np.searchsorted(column_colours.start, columns, "right") - 1
        is_coloured = (run >= 0) & (columns < column_colours.stop[run])
        colours[is_coloured] = column_colours.colours[run[is_coloured]]
    return np.where(fabric.is_shadow[columns, None], palettes.on_background(colours, SHADOW_WEIGHT), colours)


def _ends(fabric: Fabric, frame: Frame, columns: Ints, palette: Floats) -> Drawing:
    glyphs = glyphs_of(fabric, frame, columns)
    if LineStyle.of(frame).links.is_near:
        return _glyphs(frame, glyphs, palette[fabric.colour[glyphs.column]] * GLYPH_SHADE)
    return _glyphs(frame, glyphs, np.tile(np.array(palettes.FAR_ENDS, float), (len(glyphs.x), 1)))


def _glyphs(frame: Frame, glyphs: Glyphs, colours: Floats) -> Drawing:
    centres, half = np.column_stack([glyphs.x, glyphs.y]), np.full(2, glyphs.side / 2)
    if not LineStyle.of(frame).links.is_near:
        half = np.maximum([frame.x.scale, min(frame.y.scale, 3 * frame.ratio)], 0.6 * frame.ratio) / 2
    rings = glyphs.shape == RING
    drawing: Drawing = [
        Discs(centres[rings], colours[rings], half[0] * RING_RADIUS, ring=2 * half[0] * (1 - RING_RADIUS))
    ]
    for shape, outline in _OUTLINES.items():
        has_shape = glyphs.shape == shape
        drawing.append(Polygons(centres[has_shape, None] + outline * half, colours[has_shape]))
    return as_part("edges", drawing)
