"""Coordinates: boxes in a layout's own units, grids of pixels over them, and the pyramid of tiles.

Pixel ``i`` of an axis covers ``[i, i + 1)`` in ``world * scale - offset``. As on a screen, y grows downward.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..store.arrays import Floats
from ..store.errors import FabricmapError, NotFound

TILE = 256
"""The side of a tile, in CSS pixels."""


class Box(NamedTuple):
    """A rectangle whose sides are parallel to the axes."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def grown(self, margin: float) -> Box:
        """Return the box with a margin added on every side."""
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)


def checked_box(sides: Sequence[float]) -> Box:
    """Return the box that a caller gave as its left, top, right and bottom, or refuse it."""
    if len(sides) != 4:
        raise FabricmapError(f"a box has a left, a top, a right and a bottom, not {len(sides)} numbers")
    box = Box(*map(float, sides))
    if not all(abs(side) < 1e15 for side in box) or min(box.width, box.height) < 1e-6:
        cure = "Give its left, top, right and bottom, with left < right and top < bottom."
        raise FabricmapError(f"{' '.join(f'{side:g}' for side in box)} is not a box", cure=cure)
    return box


@dataclass(frozen=True)
class Axis:
    """One axis of a picture: ``size`` pixels, at ``scale`` pixels per unit of the layout."""

    scale: float
    offset: float
    size: int

    def pixel[T: (float, Floats)](self, world: T) -> T:
        """Convert layout coordinates to pixel coordinates."""
        return world * self.scale - self.offset

    def reach(self, margin: float = 0) -> tuple[float, float]:
        """Return the range of layout coordinates that is in view, or within ``margin`` pixels of the view."""
        return (self.offset - margin) / self.scale, (self.offset + self.size + margin) / self.scale

    def cells(self, count: int, margin: float = 0) -> slice:
        """Return the cells that ``reach`` touches, out of ``count`` unit cells that start at 0."""
        low, high = self.reach(margin)
        return slice(min(max(math.floor(low), 0), count), min(max(math.ceil(high), 0), count))


@dataclass(frozen=True)
class Frame:
    """The part of a layout that a picture shows, and its resolution.

    A tile is only a frame, so tiles side by side equal one picture of their box.
    """

    x: Axis
    y: Axis
    ratio: float = 1
    """Pixels per CSS pixel. Text and marks of a fixed size grow with it."""

    @classmethod
    def of(cls, box: Box, width: int, height: int, ratio: float = 1) -> Frame:
        """Return the frame that shows exactly a box, at a size in pixels."""
        across, down = width / box.width, height / box.height
        return cls(Axis(across, box.left * across, width), Axis(down, box.top * down, height), ratio)

    def pixels(self, points: Floats) -> Floats:
        """Convert rows of (x, y) from layout coordinates to pixel coordinates."""
        return points * (self.x.scale, self.y.scale) - (self.x.offset, self.y.offset)

    def box(self, margin: float = 0) -> Box:
        """Return the box that is in view, in the layout's units, with a margin in pixels."""
        (left, right), (top, bottom) = self.x.reach(margin), self.y.reach(margin)
        return Box(left, top, right, bottom)


@dataclass(frozen=True)
class ZoomLevels:
    """The zoom levels of one axis. At level 0 one tile holds ``span`` units from ``origin``; each level halves that."""

    origin: float
    span: float
    deepest: int

    @classmethod
    def around(cls, start: float, length: float, largest_scale: float, least_span: float = TILE) -> ZoomLevels:
        """Return levels that cover a range, with a margin for labels, down to ``largest_scale`` pixels per unit.

        Spans are powers of two, so that sums of coverage are exact.
        """
        span = 2.0 ** math.ceil(math.log2(max(length * 8 / 7, least_span)))
        pixel = span / TILE
        deepest = max(math.ceil(math.log2(pixel * largest_scale)), 0)
        return cls(math.floor(start / pixel) * pixel - span / 16, span, deepest)

    def axis(self, level: int, index: int, ratio: int) -> Axis:
        """Return the pixel axis of the tile with this index at a level."""
        if not (0 <= level <= self.deepest and 0 <= index < 2**level):
            raise NotFound(f"there is no tile {index} at level {level}")
        size = TILE * ratio
        scale = size * 2**level / self.span
        return Axis(scale, self.origin * scale + index * size, size)

    def as_tiled(self, axis: Axis) -> Axis:
        """Return an axis in CSS pixels at the scale of the tiles that show it, which are shrunk to fit."""
        level = min(max(math.ceil(math.log2(axis.scale * self.span / TILE) - 0.01), 0), self.deepest)
        scale = TILE * 2**level / self.span
        return Axis(scale, axis.offset * scale / axis.scale, max(round(axis.size * scale / axis.scale), 1))


class Tile(NamedTuple):
    """The address of a tile: a zoom level and an index for each axis."""

    level_x: int
    level_y: int
    x: int
    y: int


def checked_ratio(ratio: int | str) -> int:
    """Return a tile's pixels per CSS pixel as a number, refusing anything but 1 and 2."""
    if str(ratio) not in ("1", "2"):
        raise FabricmapError(f"the ratio must be 1 or 2, not {ratio!r}")
    return int(ratio)


class Pyramid(NamedTuple):
    """The tile pyramid of a layout, which has separate zoom levels for each axis."""

    x: ZoomLevels
    y: ZoomLevels

    def frame(self, tile: Tile, ratio: int = 1) -> Frame:
        """Return the frame that a tile shows."""
        return Frame(self.x.axis(tile.level_x, tile.x, ratio), self.y.axis(tile.level_y, tile.y, ratio), ratio)

    def box(self) -> Box:
        """Return the box that the single tile of level 0 covers."""
        return Box(self.x.origin, self.y.origin, self.x.origin + self.x.span, self.y.origin + self.y.span)
