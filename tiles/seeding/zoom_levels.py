"""Which tiles a visitor can come to need, down to a depth.

A depth is a zoom level of a layout's longer axis, which at depth ``d`` is 2^d tiles long. A fabric has a level for each
axis, but the map shows few of their pairs: the square one, and those that stretch the rows to a window's height.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..geometry import TILE, Frame, Pyramid, Tile, ZoomLevels
from ..scene import Scene

BLOCK = 4
"""Tiles along a block's side."""
_HEIGHTS = (84, 350, 1000)
"""CSS pixels to which the rows are stretched: in the overview, and from a low window to a high one."""
_CLOSE_UP = 4
"""The zoom beyond which rows are not stretched, as ``CLOSE_UP`` of the map's camera."""


class TileBlock(NamedTuple):
    """Neighbouring tiles of one pair of levels."""

    level_x: int
    level_y: int
    x: range
    y: range

    @property
    def size(self) -> int:
        return len(self.x) * len(self.y)

    def tile(self, index: int) -> Tile:
        """Counted row by row."""
        down, across = divmod(index, len(self.x))
        return Tile(self.level_x, self.level_y, self.x[across], self.y[down])

    def tiles(self) -> Iterator[Tile]:
        return map(self.tile, range(self.size))

    def around(self, tile: Tile) -> "TileBlock":
        """The one of its ``blocks`` that holds a tile."""

        def cut(whole: range, index: int) -> range:
            start = index - index % BLOCK
            return range(max(start, whole.start), min(start + BLOCK, whole.stop))

        return self._replace(x=cut(self.x, tile.x), y=cut(self.y, tile.y))

    def blocks(self) -> Iterator["TileBlock"]:
        """Cut at the multiples of ``BLOCK``."""
        for y in range(self.y.start - self.y.start % BLOCK, self.y.stop, BLOCK):
            for x in range(self.x.start - self.x.start % BLOCK, self.x.stop, BLOCK):
                yield self.around(Tile(self.level_x, self.level_y, x, y))

    def frame(self, pyramid: Pyramid) -> Frame:
        first = pyramid.frame(self.tile(0))
        return Frame(replace(first.x, size=TILE * len(self.x)), replace(first.y, size=TILE * len(self.y)))


def deepest(scene: Scene) -> int:
    return max(scene.pyramid, key=lambda levels: levels.span).deepest


def layers(scene: Scene, depth: int) -> list[TileBlock]:
    """For each pair of levels that is first needed at this depth, all its tiles that the map may ask for."""
    (x, y), extent = scene.pyramid, scene.extent
    pairs = _pairs(scene, depth).difference(*(_pairs(scene, it) for it in range(depth)))
    return [
        TileBlock(
            across, down, _reach(x, across, extent.left, extent.right), _reach(y, down, extent.top, extent.bottom)
        )
        for across, down in sorted(pairs)
    ]


def _pairs(scene: Scene, depth: int) -> set[tuple[int, int]]:
    if not scene.stretches:
        return {(depth, depth)}
    x, y = scene.pyramid
    zoom = depth - math.log2(max(x.span, y.span) / TILE)
    overview, low, high = (min(math.log2(it / scene.extent.height), _CLOSE_UP) for it in _HEIGHTS)
    stretched = [overview, *range(math.floor(low), math.ceil(high) + 1)]
    return {(_level(x, zoom), _level(y, max(zoom, it))) for it in (zoom, *stretched)}


def _level(levels: ZoomLevels, zoom: float) -> int:
    return min(max(math.ceil(zoom + math.log2(levels.span / TILE)), 0), levels.deepest)


def _reach(levels: ZoomLevels, level: int, start: float, end: float) -> range:
    """With a quarter of a tile to spare, as in the map's ``tilesOf``: marks stand out over a layout's edge."""
    first, stop = ((it - levels.origin) / levels.span * 2**level for it in (start, end))
    return range(max(math.floor(first - 0.25), 0), min(math.ceil(stop + 0.25), 2**level))
