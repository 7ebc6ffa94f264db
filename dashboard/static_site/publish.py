"""Writing a publication: a static site with the maps of one network."""

import base64
import os
import shutil
import zlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints
from ...store.executors import TaskRunner, task_runner
from ...store.network.selection import NOTHING
from ...store.runtime.progress import Progress, silent
from ...store.store import Store
from ...tiles.geometry import TILE
from ...tiles.nodelink.atlas_scene import AtlasScene
from ...tiles.seeding.estimate import CostEstimator, SeedingCost, SeedingPlan, cost_table, progress_counter
from ...tiles.seeding.tileset import tilesets_of
from ...tiles.seeding.zoom_levels import BLOCK, TileBlock
from ...tiles.styling.legend_entries import sections
from ...tiles.styling.style import Style, StyleOptions, documents_style
from ..core.templating import TEMPLATES
from . import contents
from .atlas_file import atlas_file
from .folder import FILES_FOLDER, INDEX_FILE, MARKER_FILE, check_folder, replacing

_STATIC = Path(__file__).parents[1] / "static"
_TILE, _LABELS = 1, 2
"""The flags of a tile's position in a layer: it has a tile file, and its block has a label file."""


@documents_style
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
    """Write a static site with a network's maps, which any web server can host under any path.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The name of the network.
    folder
        The folder to write to. It must be new, empty, or an earlier publication, which stays intact until the new one
        is complete.
    layouts
        The name of a stored layout, or several names. By default, all of the network's layouts.
    depth
        The deepest zoom level of a layout's longer axis. By default, the deepest that keeps the layout within 10,000
        tiles and 100 MB.
    ratio
        The number of image pixels to a CSS pixel. 2 is sharper on high-density screens.
    dry_run
        Write nothing, and return an estimate for each depth of each layout.
    scheduler
        The address of a Dask scheduler whose workers share the store's folder. By default, this machine draws the
        tiles.
    announce
        A function that is given a sentence with each layout's estimated cost, before any tile is drawn.
    progress
        A function that is called with the name of the current stage and the fraction of the work that is done.
    **style
        How the maps are drawn, by the keywords that follow.

    Returns
    -------
    pyarrow.Table
        One row per layout, with the columns ``layout``, ``depth``, ``tiles`` and ``bytes``. With ``dry_run``, one row
        of estimates per layout and depth.

    Stores
    ------
    No result in the store. In ``folder``, it writes ``index.html`` and the subfolder ``fabricmap``, which replace those
    of an earlier publication. Other files there are kept.

    Examples
    --------
    >>> publish(Store(), "yeast", "supplement", layouts=["fabric", "force"])
    """
    folder = Path(folder).expanduser().absolute()
    check_folder(folder)
    estimator = CostEstimator(
        lambda *args: len(contents.tile_file(*args)), lambda *args: len(contents.label_file(*args))
    )
    progress("Estimating", 0.0)
    with tilesets_of(store, network, layouts, Style.of(style, labels=False), ratio) as tilesets:
        if dry_run:
            return cost_table([cost for tileset in tilesets for cost in estimator.costs(tileset)])
        with task_runner(store.path, scheduler) as run_tasks:
            plans = estimator.plans(tilesets, depth, folder, announce)
            count = progress_counter(plans, progress)
            with replacing(folder) as draft:
                maps = draft / FILES_FOLDER / "maps"
                costs = [_write_map(maps / str(number), plan, run_tasks, count) for number, plan in enumerate(plans)]
                _write_page(draft, plans)
    return cost_table(costs)


def _write_map(
    folder: Path, plan: SeedingPlan, run_tasks: TaskRunner, count: Callable[[TileBlock], None]
) -> SeedingCost:
    """Write the tiles, labels and node positions of one layout, and return what they really cost."""
    tileset, tiles, size = plan.tileset, 0, 0
    layers = {layer[:2]: (layer, np.zeros((len(layer.y), len(layer.x)), np.uint8)) for layer in plan.layers}
    for (_, block), (pngs, labels) in run_tasks(contents.block_files, plan.tasks()):
        (layer, flags), level = layers[block[:2]], folder / str(block.level_x) / str(block.level_y)
        for tile, png in pngs.items():
            size += _write(level / str(tile.x) / f"{tile.y}.png", png)
            flags[tile.y - layer.y.start, tile.x - layer.x.start] |= _TILE
        if labels:
            size += _write(level / "labels" / f"{block.x.start // BLOCK}-{block.y.start // BLOCK}.json", labels)
            flags[np.ix_(np.subtract(block.y, layer.y.start), np.subtract(block.x, layer.x.start))] |= _LABELS
        tiles += len(pngs)
        count(block)
    description = {
        "info": tileset.tile_service.describe(tileset.snapshot, tileset.layout, tileset.style),
        "block": BLOCK,
        "hasAtlas": isinstance(tileset.scene, AtlasScene),
        "fields": contents.LABEL_FIELDS,
        "layers": [_describe_layer(plan, layer, flags) for layer, flags in layers.values()],
    }
    size += _write(folder / "map.json", contents.to_json(description))
    size += _write(folder / "places.json", contents.positions_file(tileset.scene))
    if isinstance(scene := tileset.scene, AtlasScene):
        sharpest = TILE * 2 ** max(layer.level_x for layer in plan.layers) / scene.pyramid.x.span
        size += _write(folder / "atlas.json", atlas_file(scene, tileset.style, sharpest))
    return plan.cost._replace(tiles=tiles, bytes=size)


def _describe_layer(plan: SeedingPlan, layer: TileBlock, flags: Ints) -> dict[str, Any]:
    """Describe a layer for ``map.json``. Its flags keep the page from asking for a file that does not exist."""
    scene, style = plan.tileset.scene, plan.tileset.style
    entries = scene.legend(layer.frame(scene.pyramid), replace(style, labels=True), NOTHING)
    is_open = style.shows_data or not scene.stretches
    legend = TEMPLATES.get_template("map/legend.html").render(
        sections=sections(entries), id_suffix="map", is_open=is_open
    )
    return {
        "levels": layer[:2],
        "x": [layer.x.start, layer.x.stop],
        "y": [layer.y.start, layer.y.stop],
        "flags": base64.b64encode(zlib.compress(flags.tobytes())).decode(),
        "legend": legend if entries else "",
    }


def _write_page(draft: Path, plans: list[SeedingPlan]) -> None:
    """Write the page, its scripts and styles, and the files that all layouts share."""
    snapshot, files = plans[0].tileset.snapshot, draft / FILES_FOLDER
    record = snapshot.network.record
    # copytree would copy the modes too, and an installed package may be read-only.
    for path in filter(Path.is_file, _STATIC.rglob("*")):
        (target := files / "assets" / path.relative_to(_STATIC)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    _write(files / "names.json", contents.names_file(snapshot))
    for name, content in contents.module_files(snapshot, [plan.tileset.layout for plan in plans]).items():
        _write(files / name, content)
    description = {
        "fabricmap": version("fabricmap"),
        "network": snapshot.name,
        "nodes": record.nodes,
        "edges": record.edges,
        "synthetic": record.synthetic,
        "layouts": [plan.tileset.layout for plan in plans],
        # This goes into every file's URL, so that no browser mixes the files of two publications.
        "version": f"{zlib.crc32(repr([(plan.tileset, plan.cost.depth) for plan in plans]).encode()):08x}",
    }
    _write(files / MARKER_FILE, contents.to_json(description))
    _write(
        draft / INDEX_FILE, TEMPLATES.get_template("publication.html").render(description, files=FILES_FOLDER).encode()
    )


def _write(path: Path, content: bytes) -> int:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.write_bytes(content)
