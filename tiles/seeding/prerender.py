"""Prerendering: drawing tiles into the store's tile cache before anyone asks for them."""

from collections.abc import Callable, Iterable
from typing import Unpack

import pyarrow as pa

from ...store.errors import FabricmapError
from ...store.executors import task_runner
from ...store.runtime.progress import Progress, silent
from ...store.store import Store
from ..raster.png import to_png
from ..styling.style import Style, StyleOptions, documents_style
from .estimate import CostEstimator, cost_table, progress_counter
from .tileset import Tileset, tilesets_of
from .zoom_levels import TileBlock


@documents_style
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
    """Draw the dashboard's tiles ahead of time, so that no server has to draw them on request.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The network's name.
    layouts
        The name of a layout, or several. By default, all of the network's layouts are drawn.
    depth
        The last zoom level to draw, counted from 0 along a layout's longer axis. The default is the last level that
        keeps a layout within 10,000 tiles and 100 MB.
    ratio
        Pixels per CSS pixel: 1, or 2 for high-density screens.
    dry_run
        Only estimate the tiles and bytes of each depth, and keep no tile.
    scheduler
        The address of a Dask scheduler whose workers share the store's folder. By default, this machine does the work.
    announce
        Called with a sentence about each layout's estimated cost, before the drawing starts.
    progress
        Called with the name of the current stage and the fraction of the work that is done.
    **style
        How the layouts are drawn, by the keywords that follow.

    Returns
    -------
    pyarrow.Table
        One row per layout, with the columns ``layout``, ``depth``, ``tiles`` and ``bytes``. A dry run returns an
        estimate for each depth of each layout.

    Stores
    ------
    PNG tiles in the store's tile cache, which has no SQL view. They stay until their layout is replaced or removed, and
    tiles that are already there are not drawn again.

    Examples
    --------
    >>> prerender(Store(), "human", layouts=["force"], depth=7, scheduler="tcp://head:8786")
    """
    estimator = CostEstimator(lambda tileset, tile: len(to_png(tileset.image(tile))))
    progress("Estimating", 0.0)
    with tilesets_of(store, network, layouts, Style.of(style, labels=False), ratio) as tilesets:
        if dry_run:
            return cost_table([cost for tileset in tilesets for cost in estimator.costs(tileset)])
        with task_runner(store.path, scheduler) as run_tasks:
            plans = estimator.plans(tilesets, depth, store.path, announce)
            count, costs = progress_counter(plans, progress), []
            for plan in plans:
                tileset, total = plan.tileset, 0
                tileset.tile_service.drop_outdated_tiles(tileset.snapshot, tileset.layout)
                for (_, block), written in run_tasks(_keep_block, plan.tasks()):
                    total += written
                    count(block)
                costs.append(plan.cost._replace(tiles=sum(layer.size for layer in plan.layers), bytes=total))
    return cost_table(costs)


def _keep_block(task: tuple[Tileset, TileBlock]) -> int:
    """Draw a block of tiles into the cache, and return their size in bytes."""
    tileset, block = task
    tile_service, snapshot = tileset.tile_service, tileset.snapshot
    try:
        return sum(
            tile_service.keep_tile(snapshot, tileset.layout, tileset.style, tile, tileset.ratio)
            for tile in block.tiles()
        )
    except OSError as error:
        raise FabricmapError(f"cannot write to the store: {error.strerror or error}", file=tileset.folder) from error
