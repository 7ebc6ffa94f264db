"""Tiles in bulk: how deep to go, and what that will cost."""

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
from .zoom_levels import TileBlock, deepest, layers

_USUAL_TILES, _USUAL_BYTES = 10_000, 100_000_000
"""By default a layout gets the greatest depth within these. Hosts of static sites limit both."""
_USUAL_DRAWN = 4 * _USUAL_TILES
_MOST_DRAWN = 50_000_000
"""Tiles that are drawn, whether or not they turn out empty."""
_SAMPLE = 60
_GOLDEN = (math.sqrt(5) - 1) / 2


class SeedingCost(NamedTuple):
    """Of a layout down to a depth."""

    layout: str
    depth: int
    tiles: int
    bytes: int

    @property
    def is_usual(self) -> bool:
        return self.tiles <= _USUAL_TILES and self.bytes <= _USUAL_BYTES

    def __str__(self) -> str:
        return f"{self.layout} to depth {self.depth}: about {self.tiles:,} tiles, {_megabytes(self.bytes)}."


def cost_table(costs: Sequence[SeedingCost]) -> pa.Table:
    return pa.Table.from_pylist([it._asdict() for it in costs])


class SeedingPlan(NamedTuple):
    """An edition down to a depth."""

    tileset: Tileset
    cost: SeedingCost
    layers: list[TileBlock]

    def tasks(self) -> Iterator[tuple[Tileset, TileBlock]]:
        return ((self.tileset, block) for layer in self.layers for block in layer.blocks())


@dataclass(frozen=True)
class CostEstimator:
    """Estimates, from a sample of each depth that is drawn for the purpose."""

    tile_bytes: Callable[[Tileset, Tile], int]
    """Zero for a tile that is left out."""
    block_bytes: Callable[[Tileset, TileBlock], int] = lambda tileset, block: 0
    """What a block has besides its tiles."""

    def costs(self, tileset: Tileset) -> Iterator[SeedingCost]:
        """For each depth that can be asked for."""
        scene, drawn, tiles, size = tileset.scene, 0, 0.0, 0.0
        for depth in range(deepest(scene) + 1):
            found = layers(scene, depth)
            count = sum(it.size for it in found)
            if (drawn := drawn + count) > _MOST_DRAWN:
                return
            for layer in found:
                sample = _sample(layer, max(_SAMPLE * layer.size // count, 4))
                sizes = [self.tile_bytes(tileset, it) for it in sample]
                tiles += layer.size * sum(map(bool, sizes)) / len(sizes)
                size += layer.size * sum(sizes) / len(sizes)
                blocks = [layer.around(it) for it in sample[::8]]
                size += layer.size * sum(self.block_bytes(tileset, it) / it.size for it in blocks) / len(blocks)
            yield SeedingCost(tileset.layout, depth, round(tiles), round(size))

    def order(self, tileset: Tileset, depth: int | None) -> SeedingPlan:
        """A depth beyond a layout's deepest means its deepest."""
        if depth is not None and depth < 0:
            raise FabricmapError(f"the depth cannot be {depth}: it counts zoom levels from 0")
        scene = tileset.scene
        # The very deepest level only enlarges the one before it.
        goal = max(deepest(scene) - 1, 0) if depth is None else min(depth, deepest(scene))
        found = [[it for step in range(last + 1) for it in layers(scene, step)] for last in range(goal + 1)]
        most = _USUAL_DRAWN if depth is None else _MOST_DRAWN
        reach = sum(sum(it.size for it in upper) <= most for upper in found) - 1
        if depth is not None and reach < goal:
            cause = f"{tileset.layout} has more than {_MOST_DRAWN:,} tiles at depth {goal}"
            raise FabricmapError(cause, cure=f"Its depth can be {reach} at most.")
        costs = islice(self.costs(tileset), reach + 1)
        *_, chosen = next(costs), *takewhile(lambda it: depth is not None or it.is_usual, costs)
        return SeedingPlan(tileset, chosen, found[chosen.depth])

    def orders(
        self, tilesets: Sequence[Tileset], depth: int | None, folder: Path, announce: Callable[[str], object]
    ) -> list[SeedingPlan]:
        """Say what each will cost, and refuse what the disk of ``folder`` has no room for."""
        orders = [self.order(it, depth) for it in tilesets]
        for order in orders:
            announce(str(order.cost))
        free = shutil.disk_usage(next(it for it in (folder, *folder.parents) if it.exists())).free
        if (needed := sum(it.cost.bytes for it in orders)) > free:
            cause = f"this needs about {_megabytes(needed)}, and the disk has {_megabytes(free)} free"
            raise FabricmapError(cause, file=folder, cure=f"Choose a smaller depth with {option_text('depth')}.")
        return orders


def counting(orders: Sequence[SeedingPlan], progress: Progress) -> Callable[[TileBlock], None]:
    """A function to call with each block that is done."""
    total, done = sum(layer.size for order in orders for layer in order.layers), 0
    progress("Drawing tiles", 0.0)

    def count(block: TileBlock) -> None:
        nonlocal done
        done += block.size
        progress("Drawing tiles", done / total)

    return count


def _sample(layer: TileBlock, count: int) -> list[Tile]:
    """All of a small layer, or else a lattice that covers both axes evenly."""
    if layer.size <= count:
        return list(layer.tiles())
    places = (((it + 0.5) / count, (0.5 + it * _GOLDEN) % 1) for it in range(count))
    return [
        Tile(layer.level_x, layer.level_y, layer.x[int(x * len(layer.x))], layer.y[int(y * len(layer.y))])
        for x, y in places
    ]


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.{int(size < 1e7)}f} MB"
