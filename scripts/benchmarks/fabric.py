"""At 1M edges: a fabric's overview tile beside Datashader's lines, and a file's way to a picture beside igraph."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...store import Store
from ...store.network.selection import NOTHING
from ...tiles.fabric.scene import FabricScene
from ...tiles.geometry import TILE, Tile
from ...tiles.raster.png import to_png
from ...tiles.service import TileService
from ...tiles.styling.style import Style
from .graphs import lfr, lfr_sif
from .harness import FABRICMAP, Comparison, Cost, call, process, typical, within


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
    runs = [[process(command) for command in commands] for _ in range(4)][1:]
    ours = typical([Cost(sum(it.seconds for it in run), max(it.megabytes for it in run)) for run in runs])
    peer = call(igraph.Graph(edges=np.column_stack(lfr())).community_multilevel, 3)
    yield Comparison("SIF to a 2,000 px PNG, whole processes", ours, "igraph multilevel", peer, at_most=5)
    yield within(ours, gigabytes=1)


def _overview(store: Store) -> Iterator[Comparison]:
    """Ours is a whole PNG, past the cache; the peer only counts lines."""
    import datashader
    import pandas

    tile_service = TileService(store)
    scene = tile_service.scene(tile_service.load("lfr"), "fabric", Style())
    assert isinstance(scene, FabricScene)
    fabric, frame = scene.fabric, scene.pyramid.frame(Tile(0, 0, 0, 0))
    columns = pandas.DataFrame({"x": np.arange(fabric.columns), "top": fabric.top, "bottom": fabric.bottom}) + 0.5
    canvas: Any = datashader.Canvas(TILE, TILE, frame.x.reach(), frame.y.reach())
    peer = call(lambda: canvas.line(columns, ["x", "x"], ["top", "bottom"], datashader.count(), axis=1))

    def ours(style: Style) -> bytes:
        return to_png(scene.tile_image(frame, style, NOTHING))

    for what, style in (("", Style(labels=False)), (", with labels", Style())):
        time = call(partial(ours, style), 21)
        yield Comparison(f"overview tile of 1M columns{what}", time, "Canvas.line", peer, at_most=1 / 10)
