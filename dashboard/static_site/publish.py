"""Writing a publication."""

import base64
import os
import shutil
import zlib
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints
from ...store.executors import TaskRunner, workers
from ...store.network.selection import NOTHING
from ...store.runtime.progress import Progress, silent
from ...store.store import Store
from ...tiles.seeding.estimate import CostEstimator, SeedingCost, SeedingPlan, cost_table, counting
from ...tiles.seeding.tileset import tilesets_of
from ...tiles.seeding.zoom_levels import BLOCK, TileBlock
from ...tiles.styling.style import Style, StyleOptions
from ..core.templating import TEMPLATES
from . import contents
from .folder import FILES, MARK, PAGE, check_folder, replacing

_STATIC = Path(__file__).parents[1] / "static"
_TILE, _LABELS = 1, 2
"""Flags of a place in a layer: it has a tile, and its block has labels."""


def publish(
    store: Store,
    network: str,
    folder: str | os.PathLike[str],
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
    """Write a static site with maps of some layouts, by default all, that any web server can host under any path.

    ``folder`` must be new, empty or an earlier publication, which stays whole until the new one is. ``depth`` is the
    last zoom level of a layout's longer axis; by default, the last within 10,000 tiles and 100 MB. ``ratio`` 2 is
    sharper on dense screens. ``style`` is as for ``fabricmap.tiles.render``. ``scheduler`` is the address of a Dask
    scheduler whose workers share the store's folder. ``announce`` is told each layout's cost before any is drawn.

    Returns a row for each layout: layout, depth, tiles, bytes. A ``dry_run`` writes nothing, and returns an estimate
    for each depth of each layout.

    >>> publish(Store(), "yeast", "supplement", layouts=["fabric", "force"])
    """
    folder = Path(folder).expanduser().absolute()
    check_folder(folder)
    survey = CostEstimator(lambda *it: len(contents.tile_file(*it)), lambda *it: len(contents.label_file(*it)))
    progress("Estimating", 0.0)
    with tilesets_of(store, network, layouts, Style.of(style, labels=False), ratio) as tilesets:
        if dry_run:
            return cost_table([cost for it in tilesets for cost in survey.costs(it)])
        with workers(store.path, scheduler) as spread:
            orders = survey.orders(tilesets, depth, folder, announce)
            count = counting(orders, progress)
            with replacing(folder) as draft:
                maps = draft / FILES / "maps"
                costs = [_write_map(maps / str(number), it, spread, count) for number, it in enumerate(orders)]
                _write_page(draft, orders)
    return cost_table(costs)


def _write_map(folder: Path, order: SeedingPlan, spread: TaskRunner, count: Callable[[TileBlock], None]) -> SeedingCost:
    tileset, tiles, size = order.tileset, 0, 0
    layers = {it[:2]: (it, np.zeros((len(it.y), len(it.x)), np.uint8)) for it in order.layers}
    for (_, block), (pngs, labels) in spread(contents.block_files, order.tasks()):
        (layer, flags), level = layers[block[:2]], folder / str(block.level_x) / str(block.level_y)
        for tile, png in pngs.items():
            size += _write(level / str(tile.x) / f"{tile.y}.png", png)
            flags[tile.y - layer.y.start, tile.x - layer.x.start] |= _TILE
        if labels:
            size += _write(level / "labels" / f"{block.x.start // BLOCK}-{block.y.start // BLOCK}.json", labels)
            flags[np.ix_(np.subtract(block.y, layer.y.start), np.subtract(block.x, layer.x.start))] |= _LABELS
        tiles += len(pngs)
        count(block)
    about = {
        "info": tileset.tile_service.describe(tileset.snapshot, tileset.layout, tileset.style),
        "block": BLOCK,
        "fields": contents.LABEL_FIELDS,
        "layers": [_describe(order, *it) for it in layers.values()],
    }
    size += _write(folder / "map.json", contents.to_json(about))
    size += _write(folder / "places.json", contents.places_file(tileset.scene))
    return order.cost._replace(tiles=tiles, bytes=size)


def _describe(order: SeedingPlan, layer: TileBlock, flags: Ints) -> dict[str, Any]:
    """With the flags, the page never asks for a file that is not there."""
    scene, style = order.tileset.scene, order.tileset.style
    entries = scene.legend(layer.frame(scene.pyramid), style, NOTHING)
    is_open = bool(style.colour or style.edge_colour or style.classes) or not scene.stretches
    legend = TEMPLATES.get_template("map/legend.html").render(entries=entries, place="map", is_open=is_open)
    return {
        "levels": layer[:2],
        "x": [layer.x.start, layer.x.stop],
        "y": [layer.y.start, layer.y.stop],
        "flags": base64.b64encode(zlib.compress(flags.tobytes())).decode(),
        "legend": legend if entries else "",
    }


def _write_page(draft: Path, orders: list[SeedingPlan]) -> None:
    snapshot, files = orders[0].tileset.snapshot, draft / FILES
    record = snapshot.network.record
    # Not copytree: an installed package may be read-only, and its modes would come along.
    for path in filter(Path.is_file, _STATIC.rglob("*")):
        (target := files / "assets" / path.relative_to(_STATIC)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    _write(files / "names.json", contents.names_file(snapshot))
    about = {
        "fabricmap": version("fabricmap"),
        "network": snapshot.name,
        "nodes": record.nodes,
        "edges": record.edges,
        "synthetic": record.synthetic,
        "layouts": [it.tileset.layout for it in orders],
        # In every address, so that no browser mixes the files of two publications.
        "version": f"{zlib.crc32(repr([(it.tileset, it.cost.depth) for it in orders]).encode()):08x}",
    }
    _write(files / MARK, contents.to_json(about))
    _write(draft / PAGE, TEMPLATES.get_template("publication.html").render(about, files=FILES).encode())


def _write(path: Path, content: bytes) -> int:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.write_bytes(content)
