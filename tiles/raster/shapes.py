"""Vector shapes: strokes, polygons and discs.

Positions and lengths are in the pixels of a frame, with y downward. Colours are rows of red, green and blue from 0 to
255. Wherever an array has an entry for each shape, one value may stand for all.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...store.arrays import Floats
from ..geometry import Frame
from ..styling.palettes import BACKGROUND, DIMMING, Colour

MOST_SHAPES = 100_000
"""With more shapes than this an editor or a PDF reader crawls, so the map is embedded as a raster image."""

Part = Literal["regions", "edges", "nodes", "dimming"]
"""What some shapes show. In an SVG, it is the name of their group."""


@dataclass(frozen=True, eq=False)
class Strokes:
    """Open lines with flat ends. ``points`` is [line, point, (x, y)]: two points for a segment, more for a curve."""

    points: Floats
    colours: Floats | Colour
    widths: Floats | float
    opacity: Floats | float = 1.0
    dashes: tuple[float, ...] = ()
    """The lengths of the dashes and the gaps between them, alternating."""
    part: Part = "edges"


@dataclass(frozen=True, eq=False)
class Polygons:
    """Filled shapes. ``points`` is [shape, corner, (x, y)]; a shape with fewer corners repeats its last."""

    points: Floats
    colours: Floats | Colour
    opacity: Floats | float = 1.0
    part: Part = "regions"


@dataclass(frozen=True, eq=False)
class Discs:
    """Discs, pie wedges or rings. ``points`` are the centres, as [disc, (x, y)]."""

    points: Floats
    colours: Floats | Colour
    radii: Floats | float
    opacity: Floats | float = 1.0
    turns: Floats | None = None
    """For wedges: [wedge, (from, to)], in whole turns clockwise from the top."""
    ring: float = 0
    """If not 0, only the outline is drawn, this wide and centred on the radius."""
    part: Part = "nodes"


def rectangles(boxes: Floats) -> Floats:
    """Convert rows of (left, top, right, bottom) to the ``points`` of polygons."""
    return boxes[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]


def dimming_layer(frame: Frame) -> Polygons:
    """Return a translucent rectangle over the whole frame, which dims what was drawn before it."""
    return Polygons(rectangles(np.array([[0.0, 0, frame.x.size, frame.y.size]])), BACKGROUND, DIMMING, "dimming")


Drawing = list[Strokes | Polygons | Discs]
"""Shapes in the order in which they are drawn on the background. What reaches beyond the frame is clipped."""


def as_part(part: Part, drawing: Drawing) -> Drawing:
    """Return the same shapes as one part of the map."""
    return [replace(shapes, part=part) for shapes in drawing]
