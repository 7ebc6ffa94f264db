"""A fabric of 1M edges: its overview tile compared with Datashader, and the time from file to picture with igraph."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...store import Store
from ...store.network.selection import NOTHING
from ...tiles.aggregates import aggregate
from ...tiles.fabric.scene import FabricScene
from ...tiles.geometry import TILE, Tile
from ...tiles.raster.png import to_png
from ...tiles.service import TileService
from ...tiles.styling.style import Style
from .graphs import lfr, lfr_sif
from .harness import FABRICMAP, Comparison, Cost, measure_call, measure_process, median_cost, memory_bound

SHADINGS = {
    "equalised, with a colour map": Style(density="equalised", colour_map="viridis"),
    "with the extreme value per pixel": Style(colour="degree", per_pixel="extreme"),
}


def run() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _file_to_picture(Path(folder))
        yield from _overview(Store(Path(folder) / "store"))


def _file_to_picture(folder: Path) -> Iterator[Comparison]:
    import igraph

    store = "--store", folder / "store"
    commands = [
        (*FABRICMAP, "ingest", lfr_sif(), "--name", "lfr", "--replace", *store),
        (*FABRICMAP, "render", "lfr", folder / "lfr.png", "--width", 2000, *store),
    ]
    # The first run compiles the kernels, which is done once for an installation.
    runs = [[measure_process(command) for command in commands] for _ in range(4)][1:]
    ours = median_cost([Cost(sum(cost.seconds for cost in run), max(cost.megabytes for cost in run)) for run in runs])
    peer = measure_call(igraph.Graph(edges=np.column_stack(lfr())).community_multilevel, 3)
    yield Comparison("SIF to a 2,000 px PNG, whole processes", ours, "igraph multilevel", peer, at_most=5)
    yield memory_bound(ours, gigabytes=1)


def _overview(store: Store) -> Iterator[Comparison]:
    """Time the overview tile. Fabricmap makes a whole PNG, bypassing its cache, while the peer only counts lines."""
    import datashader
    import pandas

    tile_service = TileService(store)
    scene = tile_service.scene(tile_service.load("lfr"), "fabric", Style())
    assert isinstance(scene, FabricScene)
    fabric, frame = scene.fabric, scene.pyramid.frame(Tile(0, 0, 0, 0))
    columns = pandas.DataFrame({"x": np.arange(fabric.columns), "top": fabric.top, "bottom": fabric.bottom}) + 0.5
    canvas: Any = datashader.Canvas(TILE, TILE, frame.x.reach(), frame.y.reach())
    peer = measure_call(lambda: canvas.line(columns, ["x", "x"], ["top", "bottom"], datashader.count(), axis=1))

    def ours(style: Style) -> bytes:
        return to_png(scene.tile_image(frame, style, NOTHING))

    for what, style in (("", Style(labels=False)), (", with labels", Style())):
        time = measure_call(partial(ours, style), 21)
        yield Comparison(f"overview tile of 1M columns{what}", time, "Canvas.line", peer, at_most=1 / 15)
    for what, style in SHADINGS.items():
        yield Comparison(f"the same, {what}", measure_call(partial(ours, style), 21), "Canvas.line", peer)
    time = measure_call(lambda: aggregate(store, "lfr", width=TILE, height=TILE, box=frame.box()))
    yield Comparison("`tiles.aggregate` of that tile, from the store", time, "Canvas.line", peer)
