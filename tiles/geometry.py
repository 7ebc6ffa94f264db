"""Boxes in a layout's own units, grids of pixels over them, and the pyramid of tiles.

Pixel ``i`` of an axis covers ``[i, i + 1)`` in ``world * scale - offset``. As on a screen, y grows downward.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ..store.arrays import Floats
from ..store.errors import FabricmapError, NotFound

TILE = 256

T = TypeVar("T", float, Floats)


class Box(NamedTuple):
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

    def grown(self, margin: float) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)


@dataclass(frozen=True)
class Axis:
    """``size`` pixels, at ``scale`` pixels to a unit."""

    scale: float
    offset: float
    size: int

    def pixel(self, world: T) -> T:
        return world * self.scale - self.offset

    def reach(self, margin: float = 0) -> tuple[float, float]:
        """The units in view, and within ``margin`` pixels of it."""
        return (self.offset - margin) / self.scale, (self.offset + self.size + margin) / self.scale

    def cells(self, count: int, margin: float = 0) -> slice:
        """Those of ``count`` unit cells from 0 that ``reach`` touches."""
        low, high = self.reach(margin)
        return slice(min(max(math.floor(low), 0), count), min(max(math.ceil(high), 0), count))


@dataclass(frozen=True)
class Frame:
    """What a picture shows. A tile is only a frame, so tiles side by side equal one picture of their box."""

    x: Axis
    y: Axis
    ratio: float = 1
    """Pixels to a CSS pixel. Text and marks of a fixed size grow with it."""

    @classmethod
    def of(cls, box: Box, width: int, height: int, ratio: float = 1) -> "Frame":
        across, down = width / box.width, height / box.height
        return cls(Axis(across, box.left * across, width), Axis(down, box.top * down, height), ratio)

    def pixels(self, points: Floats) -> Floats:
        """Where rows of (x, y) lie in the picture."""
        return points * (self.x.scale, self.y.scale) - (self.x.offset, self.y.offset)

    def box(self, margin: float = 0) -> Box:
        (left, right), (top, bottom) = self.x.reach(margin), self.y.reach(margin)
        return Box(left, top, right, bottom)


@dataclass(frozen=True)
class ZoomLevels:
    """The zoom levels of one axis. At level 0 one tile holds ``span`` units from ``origin``; each level halves that."""

    origin: float
    span: float
    deepest: int

    @classmethod
    def around(cls, start: float, length: float, largest_scale: float, least_span: float = TILE) -> "ZoomLevels":
        """Levels with a margin for labels. Spans are powers of two, so that sums of coverage are exact."""
        span = 2.0 ** math.ceil(math.log2(max(length * 8 / 7, least_span)))
        pixel = span / TILE
        deepest = max(math.ceil(math.log2(pixel * largest_scale)), 0)
        return cls(math.floor(start / pixel) * pixel - span / 16, span, deepest)

    def axis(self, level: int, index: int, ratio: int) -> Axis:
        if not (0 <= level <= self.deepest and 0 <= index < 2**level):
            raise NotFound(f"there is no tile {index} at level {level}")
        size = TILE * ratio
        scale = size * 2**level / self.span
        return Axis(scale, self.origin * scale + index * size, size)


class Tile(NamedTuple):
    level_x: int
    level_y: int
    x: int
    y: int


def checked_ratio(ratio: int | str) -> int:
    """A tile's pixels to a CSS pixel."""
    if str(ratio) not in ("1", "2"):
        raise FabricmapError(f"the ratio must be 1 or 2, not {ratio!r}")
    return int(ratio)


class Pyramid(NamedTuple):
    x: ZoomLevels
    y: ZoomLevels

    def frame(self, tile: Tile, ratio: int = 1) -> Frame:
        return Frame(self.x.axis(tile.level_x, tile.x, ratio), self.y.axis(tile.level_y, tile.y, ratio), ratio)

    def box(self) -> Box:
        return Box(self.x.origin, self.y.origin, self.x.origin + self.x.span, self.y.origin + self.y.span)
