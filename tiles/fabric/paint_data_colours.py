"""The pixels of a fabric that has dyes. Colours that share a pixel are averaged."""

import numpy as np

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..raster.canvas import overlay, wash
from ..styling import palettes
from .coverage import Lines, cover, with_coverage
from .data_colours import Dye, Dyes
from .glyphs import glyphs_of, stamp
from .line_style import Look


def paint_dyed(canvas: Floats, dyes: Dyes, frame: Frame, chosen: tuple[Ints, Ints] | None) -> None:
    """A selection keeps its colours, since they are the data, and all else fades."""
    look = Look.of(frame)
    _draw_rows(canvas, dyes.shown_rows, dyes, frame, look.rows.width, dyes.row_opacity(look))
    if look.links.nearness < 1:
        _draw_mass(canvas, dyes, frame, look)
    if look.links.nearness > 0:
        _draw_links(canvas, dyes.links, dyes, frame, dyes.link_width(look), look.links.nearness)
        _draw_glyphs(canvas, dyes, frame, min(2 * look.links.nearness, 1.0))
    if chosen is None:
        return
    rows, columns = chosen
    wash(canvas, palettes.PAPER, palettes.DIMMING)
    _draw_rows(canvas, dyes.selected_rows, dyes, frame, max(look.rows.width, frame.ratio), 1.0, rows)
    links = dyes.links if look.links.is_near else dyes.mass
    _draw_links(canvas, links, dyes, frame, max(dyes.link_width(look), frame.ratio / 2), 1.0, columns)
    if look.links.nearness > 0:
        _draw_glyphs(canvas, dyes, frame, 1.0, columns)


def _draw_rows(
    canvas: Floats, dye: Dye, dyes: Dyes, frame: Frame, width: float, opacity: float, only: Ints | None = None
) -> None:
    lines, cap = Lines(*dyes.fabric.extents, dye.kind), max(frame.x.scale, 1) / 2
    overlay(canvas, cover(lines, with_coverage(dye.colours), frame.y, frame.x, width, cap, only), opacity)


def _layer(dye: Dye, start: Ints, end: Ints, frame: Frame, width: float, cap: float, only: Ints | None) -> Floats:
    lines = Lines(start, end, dye.kind)
    return cover(lines, with_coverage(dye.colours), frame.x, frame.y, width, cap, only).transpose(1, 0, 2)


def _draw_links(
    canvas: Floats, dye: Dye, dyes: Dyes, frame: Frame, width: float, opacity: float, only: Ints | None = None
) -> None:
    overlay(canvas, _layer(dye, dyes.fabric.top, dyes.fabric.bottom, frame, width, frame.ratio / 2, only), opacity)


def _draw_mass(canvas: Floats, dyes: Dyes, frame: Frame, look: Look) -> None:
    """As deep as the links cover a pixel, and in their ends' colours where those gather."""
    fabric, cell, tip = dyes.fabric, frame.x.scale, look.tip(frame)
    links = _layer(dyes.mass, fabric.top, fabric.bottom, frame, cell, min(frame.y.scale, tip) / 2, None)
    overlay(canvas, _with_share(links, np.cbrt(np.maximum(links[..., 0], 0))), look.mass)
    upper, lower = (
        _layer(dye, rows, rows, frame, cell, tip / 2, None)
        for dye, rows in zip(dyes.ends, (fabric.top, fabric.bottom), strict=True)
    )
    ends = upper + lower
    ends[..., 1:] *= dyes.end_shade
    share = ends[..., 0] / (ends[..., 0] + look.half_dark(frame, fabric.rows))
    overlay(canvas, _with_share(ends, share), look.mass)


def _with_share(layer: Floats, share: Floats) -> Floats:
    """The same colours, at another coverage."""
    return np.ascontiguousarray(
        layer * np.where(layer[..., 0] > 1e-9, share / np.maximum(layer[..., 0], 1e-9), 0)[..., None]
    )


def _draw_glyphs(canvas: Floats, dyes: Dyes, frame: Frame, opacity: float, only: Ints | None = None) -> None:
    for glyphs, colours in dyes.glyphs(glyphs_of(dyes.fabric, frame, only), frame.ratio):
        stamp(canvas, glyphs.shape, glyphs.x, glyphs.y, glyphs.side, colours, opacity)
