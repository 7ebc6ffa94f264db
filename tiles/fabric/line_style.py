"""The widths and opacities of a fabric's marks at a scale, which pixels, shapes and labels all follow.

When zoomed out ("far"), a line fills its whole cell, so that a pixel shows the share of its columns that cross it, and
there is no moire with the pixel grid. When zoomed in ("near"), lines separate and take their own colours. One style
fades into the other over three zoom levels, and each axis decides for itself. The rules are in CSS pixels, so a higher
ratio only sharpens a picture.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...store.arrays import Floats
from ..geometry import Axis, Frame
from ..styling import palettes

NEAR = 3
"""From this many CSS pixels per cell, lines stand apart."""

LINK_COLOURS = np.concatenate([palettes.LINKS, palettes.SHADOWS])
"""The colours of links and shadows, indexed by ``Fabric.colour``."""
_CLOSE_LINK_COLOURS = np.concatenate([palettes.REGIONS, palettes.on_background(palettes.REGIONS, 0.5)])
GLYPH_SHADE = 0.8
"""A glyph's colour is its link's, times this."""
SHADOW_WEIGHT = 0.5
"""When zoomed out, a shadow counts for this much of a link."""


@dataclass(frozen=True)
class AxisLineStyle:
    """The style of the lines that lie in the cells of one axis. Lengths are in the frame's pixels."""

    width: float
    nearness: float
    """A blend from 0, where the lines merge into a density, to 1, where each has its own colour."""
    spacing: float
    """A blend from 0, where the lines take half their cells or more, to 1, where they take a quarter or less."""
    is_near: bool

    @classmethod
    def of(cls, axis: Axis, ratio: float) -> AxisLineStyle:
        cell = axis.scale / ratio
        # The width is even at every level of tiles, so that a line at the middle of its cell has sharp sides.
        width = min(cell, max(2, min(cell / 8, 8)))
        nearness = float(np.interp(math.log2(cell), [-0.5, 0, 1, 2, 2.5], [0, 0.2, 0.5, 0.875, 1]))
        return cls(width * ratio, nearness, float(np.interp(cell, [4, 8], [0, 1])), cell >= NEAR)


@dataclass(frozen=True)
class LineStyle:
    """The style of a fabric's links, rows and glyphs in one frame."""

    links: AxisLineStyle
    rows: AxisLineStyle
    glyph: float
    """The side of a link's end, in the frame's pixels."""

    @classmethod
    def of(cls, frame: Frame) -> LineStyle:
        cell = min(frame.x.scale / frame.ratio, max(frame.y.scale / frame.ratio, 5))
        glyph = float(np.interp(cell, [0, 1, 2, 4, 8, 16, 32, 64], [0, 2, 2.5, 4, 6, 10, 16, 24]))
        return cls(AxisLineStyle.of(frame.x, frame.ratio), AxisLineStyle.of(frame.y, frame.ratio), glyph * frame.ratio)

    @staticmethod
    def tip(frame: Frame) -> int:
        """Return the length of a link's end when zoomed out, in the frame's pixels."""
        return max(round(min(max(frame.y.scale, frame.ratio), 3 * frame.ratio)), 1)

    @staticmethod
    def half_strength_share(frame: Frame, rows: int) -> float:
        """Return the share of a pixel that the ends of links must cover to show at half strength when zoomed out."""
        x, y, ratio = frame.x, frame.y, frame.ratio
        # The links' ends form the adjacency matrix, spread out. A pixel darkens with the density of ends in it.
        share = 0.22 * min(x.scale / ratio, 1) ** 0.45 * max(ratio / y.scale, 1) ** 0.15
        # Ends that are only as many as anywhere else must stay faint, however many columns share a pixel.
        return max(share, min(12 * LineStyle.tip(frame) / (max(rows, 1) * y.scale), 0.22))

    @property
    def density_opacity(self) -> float:
        """The opacity of the links' density, which lies under their own colours until gaps open between them."""
        return (1 - self.links.nearness) ** 0.7

    @property
    def row_opacity(self) -> float:
        return 0.5 + 0.25 * self.rows.is_near + 0.25 * self.rows.spacing

    def link_colours(self) -> Floats:
        """Return colours by ``Fabric.colour``. Close links are lighter, so that the fabric does not darken."""
        return _CLOSE_LINK_COLOURS + (LINK_COLOURS - _CLOSE_LINK_COLOURS) * self.links.spacing

    def row_colours(self, over_bands: bool) -> Floats:
        """Return colours by ``Fabric.row_colour``. Zoomed out they are one colour, which is grey over bands."""
        far = np.array(palettes.FAR_ROWS_ON_BANDS if over_bands else palettes.FAR_ROWS)
        return far + (palettes.ROWS - far) * self.rows.nearness

    def selected_colours(self) -> Floats:
        """Return the colours of selected links by ``Fabric.colour``. A selected shadow is as dark as its link."""
        far = np.array(palettes.FAR_LINK)
        return np.tile(far + (palettes.LINKS - far) * self.links.nearness, (2, 1))
