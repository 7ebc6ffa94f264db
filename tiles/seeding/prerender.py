"""Drawing tiles ahead of the visitors, into the store's tile cache."""

from collections.abc import Callable, Iterable
from typing import Unpack

import pyarrow as pa

from ...store.errors import FabricmapError
from ...store.executors import workers
from ...store.runtime.progress import Progress, silent
from ...store.store import Store
from ..raster.png import to_png
from ..styling.style import Style, StyleOptions
from .estimate import CostEstimator, cost_table, counting
from .tileset import Tileset, tilesets_of
from .zoom_levels import TileBlock


def prerender(
    store: Store,
    network: str,
    *,
    layouts: str | Iterable[str] = (),
    depth: int | None = None,
    ratio: int = 1,
    dry_run: bool = False,
    scheduler: str | None = None,
    announce: Callable[[str], object] = lambda sentence: None,
    progress: Progress = silent,
    **style: Unpack[StyleOptions],
) -> pa.Table:
    """Draw the tiles that the dashboard shows of some layouts, by default all, so that no server has to.

    They stay in the store until their layout is replaced or removed. Those that are there already are not drawn again.
    The arguments and the result are those of ``fabricmap.dashboard.publish``.

    >>> prerender(Store(), "human", layouts=["force"], depth=7, scheduler="tcp://head:8786")
    """
    survey = CostEstimator(lambda tileset, tile: len(to_png(tileset.image(tile))))
    progress("Estimating", 0.0)
    with tilesets_of(store, network, layouts, Style.of(style, labels=False), ratio) as tilesets:
        if dry_run:
            return cost_table([cost for it in tilesets for cost in survey.costs(it)])
        with workers(store.path, scheduler) as spread:
            orders = survey.orders(tilesets, depth, store.path, announce)
            count, costs = counting(orders, progress), []
            for order in orders:
                tileset, total = order.tileset, 0
                tileset.tile_service.drop_outdated_tiles(tileset.snapshot, tileset.layout)
                for (_, block), written in spread(_keep, order.tasks()):
                    total += written
                    count(block)
                costs.append(order.cost._replace(tiles=sum(it.size for it in order.layers), bytes=total))
    return cost_table(costs)


def _keep(task: tuple[Tileset, TileBlock]) -> int:
    tileset, block = task
    tile_service, snapshot = tileset.tile_service, tileset.snapshot
    try:
        return sum(
            tile_service.keep_tile(snapshot, tileset.layout, tileset.style, it, tileset.ratio) for it in block.tiles()
        )
    except OSError as error:
        raise FabricmapError(f"cannot write to the store: {error.strerror or error}", file=tileset.folder) from error
