"""Planning tiles in bulk: choosing the depth, and estimating the number of tiles and bytes."""

import math
import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from ...store.errors import FabricmapError
from ...store.runtime.progress import Progress
from ...store.text.interfaces import option_text
from ..geometry import Tile
from .tileset import Tileset
from .zoom_levels import TileBlock, greatest_depth, layers_at_depth

_USUAL_TILES, _USUAL_BYTES = 10_000, 100_000_000
"""By default a layout gets the greatest depth within these limits. Hosts of static sites limit both."""
_USUAL_DRAWN = 4 * _USUAL_TILES
_MOST_DRAWN = 50_000_000
"""The most tiles that may be drawn, counting those that turn out to be empty."""
_SAMPLE = 60
_GOLDEN = (math.sqrt(5) - 1) / 2


class SeedingCost(NamedTuple):
    """The number of tiles and bytes that a layout takes, down to a depth."""

    layout: str
    depth: int
    tiles: int
    bytes: int

    @property
    def is_within_default_limits(self) -> bool:
        return self.tiles <= _USUAL_TILES and self.bytes <= _USUAL_BYTES

    def __str__(self) -> str:
        return f"{self.layout} to depth {self.depth}: about {self.tiles:,} tiles, {_megabytes(self.bytes)}."


def cost_table(costs: Sequence[SeedingCost]) -> pa.Table:
    """Return costs as a table with the columns ``layout``, ``depth``, ``tiles`` and ``bytes``."""
    return pa.Table.from_pylist([cost._asdict() for cost in costs])


class SeedingPlan(NamedTuple):
    """The tiles of a tileset that are to be drawn, down to a depth, and their estimated cost."""

    tileset: Tileset
    cost: SeedingCost
    layers: list[TileBlock]

    def tasks(self) -> Iterator[tuple[Tileset, TileBlock]]:
        """Yield the units of work, each a small block of tiles."""
        return ((self.tileset, block) for layer in self.layers for block in layer.blocks())


@dataclass(frozen=True)
class CostEstimator:
    """An estimator of seeding costs, which draws a sample of the tiles at each depth."""

    tile_bytes: Callable[[Tileset, Tile], int]
    """A function that returns a tile's size, or zero for a tile that is left out."""
    block_bytes: Callable[[Tileset, TileBlock], int] = lambda tileset, block: 0
    """A function that returns the size of what a block needs besides its tiles."""

    def costs(self, tileset: Tileset) -> Iterator[SeedingCost]:
        """Yield the cumulative cost of each depth that can be asked for."""
        scene, drawn, tiles, size = tileset.scene, 0, 0.0, 0.0
        for depth in range(greatest_depth(scene) + 1):
            found = layers_at_depth(scene, depth)
            count = sum(layer.size for layer in found)
            if (drawn := drawn + count) > _MOST_DRAWN:
                return
            for layer in found:
                sample = _sample(layer, max(_SAMPLE * layer.size // count, 4))
                sizes = [self.tile_bytes(tileset, tile) for tile in sample]
                tiles += layer.size * sum(map(bool, sizes)) / len(sizes)
                size += layer.size * sum(sizes) / len(sizes)
                blocks = [layer.around(tile) for tile in sample[::8]]
                size += (
                    layer.size * sum(self.block_bytes(tileset, block) / block.size for block in blocks) / len(blocks)
                )
            yield SeedingCost(tileset.layout, depth, round(tiles), round(size))

    def plan(self, tileset: Tileset, depth: int | None) -> SeedingPlan:
        """Plan a tileset down to a depth, or to the default one.

        A depth beyond a layout's deepest means its deepest.
        """
        if depth is not None and depth < 0:
            raise FabricmapError(f"the depth cannot be {depth}: it counts zoom levels from 0")
        scene = tileset.scene
        # The very deepest level only enlarges the one before it.
        goal = max(greatest_depth(scene) - 1, 0) if depth is None else min(depth, greatest_depth(scene))
        found = [
            [layer for step in range(last + 1) for layer in layers_at_depth(scene, step)] for last in range(goal + 1)
        ]
        most = _USUAL_DRAWN if depth is None else _MOST_DRAWN
        reachable = sum(sum(layer.size for layer in upper) <= most for upper in found) - 1
        if depth is not None and reachable < goal:
            cause = f"{tileset.layout} has more than {_MOST_DRAWN:,} tiles at depth {goal}"
            raise FabricmapError(cause, cure=f"Its depth can be {reachable} at most.")
        costs = islice(self.costs(tileset), reachable + 1)
        *_, chosen = next(costs), *takewhile(lambda cost: depth is not None or cost.is_within_default_limits, costs)
        return SeedingPlan(tileset, chosen, found[chosen.depth])

    def plans(
        self, tilesets: Sequence[Tileset], depth: int | None, folder: Path, announce: Callable[[str], object]
    ) -> list[SeedingPlan]:
        """Plan each tileset, announce its cost, and refuse if the disk of ``folder`` has no room for them all."""
        plans = [self.plan(tileset, depth) for tileset in tilesets]
        for plan in plans:
            announce(str(plan.cost))
        free = shutil.disk_usage(next(path for path in (folder, *folder.parents) if path.exists())).free
        if (needed := sum(plan.cost.bytes for plan in plans)) > free:
            cause = f"this needs about {_megabytes(needed)}, and the disk has {_megabytes(free)} free"
            raise FabricmapError(cause, file=folder, cure=f"Choose a smaller depth with {option_text('depth')}.")
        return plans


def progress_counter(plans: Sequence[SeedingPlan], progress: Progress) -> Callable[[TileBlock], None]:
    """Return a function that reports progress when it is called with each finished block."""
    total, done = sum(layer.size for plan in plans for layer in plan.layers), 0
    progress("Drawing tiles", 0.0)

    def count(block: TileBlock) -> None:
        nonlocal done
        done += block.size
        progress("Drawing tiles", done / total)

    return count


def _sample(layer: TileBlock, count: int) -> list[Tile]:
    """Return all tiles of a small layer, or else a lattice of ``count`` tiles that covers both axes evenly."""
    if layer.size <= count:
        return list(layer.tiles())
    fractions = (((index + 0.5) / count, (0.5 + index * _GOLDEN) % 1) for index in range(count))
    return [
        Tile(layer.level_x, layer.level_y, layer.x[int(x * len(layer.x))], layer.y[int(y * len(layer.y))])
        for x, y in fractions
    ]


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.{int(size < 1e7)}f} MB"
