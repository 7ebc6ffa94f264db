"""How wide and how dark a fabric's marks are at a scale. Pixels, shapes and labels all follow this.

Far out, a line fills its whole cell, so that a pixel shows the share of its columns that cross it, and nothing can
beat against the pixel grid. Close in, lines part and take their own colours. One look fades into the other over three
zoom levels, and each axis decides for itself. The rules are in CSS pixels, so a higher ratio only sharpens a picture.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...store.arrays import Floats
from ..geometry import Axis, Frame
from ..styling import palettes

NEAR = 3
"""From this many CSS pixels to a cell, lines stand apart."""

LINK_COLOURS = np.concatenate([palettes.LINKS, palettes.SHADOWS])
"""By ``Fabric.colour``."""
_CROWDED_COLOURS = np.concatenate([palettes.REGIONS, palettes.on_paper(palettes.REGIONS, 0.5)])
GLYPH_SHADE = 0.8
"""A glyph's colour is its link's, times this."""
SHADOW_WEIGHT = 0.5
"""Far out, a shadow counts for this much of a link."""


@dataclass(frozen=True)
class Pen:
    """For the lines that lie in the cells of one axis. Lengths are in the frame's pixels."""

    width: float
    nearness: float
    """From 0, where the lines are one mass, to 1, where each has its own colour."""
    spacing: float
    """From 0, where they take half their cells or more, to 1, where they take a quarter or less."""
    is_near: bool

    @classmethod
    def of(cls, axis: Axis, ratio: float) -> "Pen":
        cell = axis.scale / ratio
        # Even at every level of tiles, so that a line at the middle of its cell has sharp sides.
        width = min(cell, max(2, cell / 8))
        nearness = float(np.interp(math.log2(cell), [-0.5, 0, 1, 2, 2.5], [0, 0.2, 0.5, 0.875, 1]))
        return cls(width * ratio, nearness, float(np.interp(cell, [4, 8], [0, 1])), cell >= NEAR)


@dataclass(frozen=True)
class LineStyle:
    links: Pen
    rows: Pen
    glyph: float
    """The side of a link's end, in the frame's pixels."""

    @classmethod
    def of(cls, frame: Frame) -> "LineStyle":
        cell = min(frame.x.scale / frame.ratio, max(frame.y.scale / frame.ratio, 5))
        glyph = float(np.interp(cell, [0, 1, 2, 4, 8, 16, 32, 64], [0, 2, 2.5, 4, 6, 10, 16, 24]))
        return cls(Pen.of(frame.x, frame.ratio), Pen.of(frame.y, frame.ratio), glyph * frame.ratio)

    @staticmethod
    def tip(frame: Frame) -> int:
        """The length of a link's end far out, in the frame's pixels."""
        return max(round(min(max(frame.y.scale, frame.ratio), 3 * frame.ratio)), 1)

    @staticmethod
    def half_dark(frame: Frame, rows: int) -> float:
        """Far out, the share of a pixel that the ends of links must cover to show at half strength."""
        x, y, ratio = frame.x, frame.y, frame.ratio
        # Where links end is the adjacency matrix, spread out. A pixel is as dark as its ends are many for its size.
        share = 0.22 * min(x.scale / ratio, 1) ** 0.45 * max(ratio / y.scale, 1) ** 0.15
        # Ends that are only as many as anywhere else must stay faint, however many columns share a pixel.
        return max(share, min(12 * LineStyle.tip(frame) / (max(rows, 1) * y.scale), 0.22))

    @property
    def mass(self) -> float:
        """The opacity of the far look, which lies under the links' own colours until gaps open between them."""
        return (1 - self.links.nearness) ** 0.7

    @property
    def row_opacity(self) -> float:
        return 0.5 + 0.25 * self.rows.is_near + 0.25 * self.rows.spacing

    def link_colours(self) -> Floats:
        """By ``Fabric.colour``. Crowded links are lighter, so that the fabric does not darken as they close up."""
        return _CROWDED_COLOURS + (LINK_COLOURS - _CROWDED_COLOURS) * self.links.spacing

    def row_colours(self, tinted: bool) -> Floats:
        """By ``Fabric.row_colour``. Far out they are one colour, which is grey where bands tint the paper."""
        far = np.array(palettes.FAR_ROWS_ON_TINT if tinted else palettes.FAR_ROWS)
        return far + (palettes.ROWS - far) * self.rows.nearness

    def selected_colours(self) -> Floats:
        """By ``Fabric.colour``. A selected shadow is as dark as its link."""
        far = np.array(palettes.FAR_LINK)
        return np.tile(far + (palettes.LINKS - far) * self.links.nearness, (2, 1))
