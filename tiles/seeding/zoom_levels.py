"""The tiles that the map can ask for, down to a depth.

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
"""The number of tiles along a block's side."""
_HEIGHTS = (84, 350, 1000)
"""The heights in CSS pixels to which the rows are stretched: in the overview, a low window and a high window."""
_CLOSE_UP = 4
"""The zoom beyond which rows are not stretched. It matches ``CLOSE_UP`` of the map's camera."""


class TileBlock(NamedTuple):
    """A rectangle of neighbouring tiles at one pair of levels."""

    level_x: int
    level_y: int
    x: range
    y: range

    @property
    def size(self) -> int:
        """The number of tiles."""
        return len(self.x) * len(self.y)

    def tile(self, index: int) -> Tile:
        """Return the tile with an index, counting row by row."""
        down, across = divmod(index, len(self.x))
        return Tile(self.level_x, self.level_y, self.x[across], self.y[down])

    def tiles(self) -> Iterator[Tile]:
        return map(self.tile, range(self.size))

    def around(self, tile: Tile) -> TileBlock:
        """Return the one of its ``blocks`` that holds a tile."""

        def cut(whole: range, index: int) -> range:
            start = index - index % BLOCK
            return range(max(start, whole.start), min(start + BLOCK, whole.stop))

        return self._replace(x=cut(self.x, tile.x), y=cut(self.y, tile.y))

    def blocks(self) -> Iterator[TileBlock]:
        """Split the rectangle into blocks, at the multiples of ``BLOCK``."""
        for y in range(self.y.start - self.y.start % BLOCK, self.y.stop, BLOCK):
            for x in range(self.x.start - self.x.start % BLOCK, self.x.stop, BLOCK):
                yield self.around(Tile(self.level_x, self.level_y, x, y))

    def frame(self, pyramid: Pyramid) -> Frame:
        """Return the frame that the tiles show together."""
        first = pyramid.frame(self.tile(0))
        return Frame(replace(first.x, size=TILE * len(self.x)), replace(first.y, size=TILE * len(self.y)))


def greatest_depth(scene: Scene) -> int:
    """Return the greatest depth that a scene has."""
    return max(scene.pyramid, key=lambda levels: levels.span).deepest


def layers_at_depth(scene: Scene, depth: int) -> list[TileBlock]:
    """Return all the tiles that the map may ask for, as one layer for each pair of levels that is new at this depth."""
    (x, y), extent = scene.pyramid, scene.extent
    pairs = _level_pairs(scene, depth).difference(*(_level_pairs(scene, shallower) for shallower in range(depth)))
    return [
        TileBlock(
            across,
            down,
            _tile_range(x, across, extent.left, extent.right),
            _tile_range(y, down, extent.top, extent.bottom),
        )
        for across, down in sorted(pairs)
    ]


def _level_pairs(scene: Scene, depth: int) -> set[tuple[int, int]]:
    """Return the pairs of x and y levels that the map shows at a depth."""
    if not scene.stretches:
        return {(depth, depth)}
    x, y = scene.pyramid
    zoom = depth - math.log2(max(x.span, y.span) / TILE)
    overview, low, high = (min(math.log2(height / scene.extent.height), _CLOSE_UP) for height in _HEIGHTS)
    stretched = [overview, *range(math.floor(low), math.ceil(high) + 1)]
    return {(_level(x, zoom), _level(y, max(zoom, row_zoom))) for row_zoom in (zoom, *stretched)}


def _level(levels: ZoomLevels, zoom: float) -> int:
    return min(max(math.ceil(zoom + math.log2(levels.span / TILE)), 0), levels.deepest)


def _tile_range(levels: ZoomLevels, level: int, start: float, end: float) -> range:
    """Return the indices of the tiles that cover a range.

    Marks stand out over a layout's edge, so a quarter of a tile is added on each side, as in the map's ``tilesOf``.
    """
    first, stop = ((bound - levels.origin) / levels.span * 2**level for bound in (start, end))
    return range(max(math.floor(first - 0.25), 0), min(math.ceil(stop + 0.25), 2**level))
