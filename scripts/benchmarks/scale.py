"""Scaling from 1M to 10M edges: each job as a whole process, and the tiles of both kinds of map."""

import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...store import Store
from ...store.network.network import Network
from ...store.network.selection import NOTHING
from ...store.storage.garbage_collection import DERIVED
from ...tiles.fabric.scene import FabricScene
from ...tiles.geometry import Tile
from ...tiles.nodelink.scene import NodeLinkScene
from ...tiles.raster.png import to_png
from ...tiles.scene import Scene
from ...tiles.service import TileService
from ...tiles.styling.style import Style
from .graphs import SCRATCH, clustered_edges
from .harness import FABRICMAP, Comparison, Cost, measure_call, measure_process, memory_bound

TINY, SMALL, LARGE = 10**4, 10**6, 10**7
_TILES = 400
_FAR_LEVELS = 3


def run() -> Iterator[Comparison]:
    store = SCRATCH / "scale-store"
    jobs = {
        "ingest": lambda edges: ingest(store, edges),
        "fabric": lambda edges: fabricmap(store, "layout", edges, "fabric"),
        "cluster": lambda edges: fabricmap(store, "cluster", edges),
        "clustered": lambda edges: fabricmap(store, "layout", edges, "clustered"),
        "force": lambda edges: fabricmap(store, "layout", edges, "force"),
    }
    try:
        # Compiling is done once for an installation, and would flatter the ratios.
        for job in jobs.values():
            job(TINY)
        for what, job in jobs.items():
            small, large = job(SMALL), job(LARGE)
            yield Comparison(f"{what} at 10M edges, whole process", large, "at 1M", small, at_most=15)
            yield memory_bound(large, gigabytes=4)
        yield from tiles(store, LARGE, "clustered", at_most=2, gigabytes=4)
        yield from tiles(store, LARGE, "force", at_most=3, gigabytes=4)
    finally:
        shutil.rmtree(store, ignore_errors=True)


def fabricmap(store: Path, *arguments: object) -> Cost:
    return measure_process([*FABRICMAP, *arguments, "--store", store])


def ingest(store: Path, edges: int) -> Cost:
    """Measure the ingest of a synthetic network, which is named by its number of edges."""
    return fabricmap(store, "ingest", clustered_edges(edges), "--name", edges, "--replace")


def tiles(store: Path, edges: int, layout: str, at_most: float, gigabytes: int) -> Iterator[Comparison]:
    """Compare the tiles of a network with those at 1M edges.

    Each network is drawn by a new process, whose peak memory counts the pages of mapped files that it touches.
    """
    openings, far, slow, saved = [], [], [], store / "times.npy"
    for network in (SMALL, edges):
        peak = measure_process([sys.executable, "-m", __name__, store, network, layout, saved]).megabytes
        opening, coloured, *times = np.load(saved)
        far.append(Cost(coloured, peak))
        openings.append(Cost(opening, peak))
        slow.append(Cost(float(np.quantile(times, 0.95)), peak))
    yield Comparison(
        f"opening `{layout}` at {edges // 10**6}M edges, to its first tile", openings[1], "at 1M", openings[0]
    )
    yield Comparison("its uncached tiles, 95th percentile", slow[1], "at 1M", slow[0], at_most=at_most)
    yield Comparison("its far tiles, coloured by data", far[1], "at 1M", far[0], at_most=2)
    yield memory_bound(slow[1], gigabytes)


def cache_files(store: Store, network: str, layout: str = "") -> None:
    """Read the derived files of a network and of one layout, or else of all its results.

    A system may drop from its cache what lies unused for a minute.
    """
    record = Network.open(store, network).record
    results = [result for of_kind in record.results.values() for result in of_kind.values()]
    for version in (part.version for part in (record, *([record.result("layout", layout)] if layout else results))):
        for path in (store.path / DERIVED / version).glob("*.arrays"):
            with path.open("rb") as file:
                while file.read(1 << 24):
                    pass


def _time_tiles(store: Store, network: str, layout: str) -> Iterator[float]:
    """Yield the seconds for opening a layout, for a far tile that is coloured by data, and for each sampled tile."""

    def opened(name: str) -> Scene:
        tile_service = TileService(store)
        return tile_service.scene(tile_service.load(name), layout, Style())

    def draw(scene: Scene, tile: Tile, colour: str = "") -> None:
        to_png(scene.tile_image(scene.pyramid.frame(tile), Style(colour=colour), NOTHING))

    warming = opened(str(TINY))
    for tile in _sample(warming, 40):
        draw(warming, tile)
    # What is done only once is not counted: deriving a node-link layout's file, and compiling the summaries' kernel.
    draw(opened(network), Tile(0, 0, 0, 0))
    cache_files(store, network, layout)
    start = time.perf_counter()
    draw(scene := opened(network), Tile(0, 0, 0, 0))
    yield time.perf_counter() - start
    far = [Tile(level, level, x, y) for level in range(_FAR_LEVELS) for x in range(2**level) for y in range(2**level)]
    yield measure_call(lambda: [draw(scene, tile, "linear:degree") for tile in far], 3).seconds / len(far)
    for tile in _sample(scene, _TILES):
        start = time.perf_counter()
        draw(scene, tile)
        yield time.perf_counter() - start


def _sample(scene: Scene, count: int) -> Iterator[Tile]:
    """Yield tiles that hold an end of a random link, at evenly spread levels. Half of a fabric's are stretched."""
    rng, (across, down) = np.random.default_rng(1), scene.pyramid
    for number in range(count):
        levels = [number % (across.deepest + 1)] * 2
        if isinstance(scene, FabricScene):
            column = rng.integers(scene.fabric.columns)
            point = column, (scene.fabric.top, scene.fabric.bottom)[rng.integers(2)][column]
            levels[1] = min(levels[1], down.deepest) if rng.integers(2) else int(rng.integers(down.deepest + 1))
        else:
            assert isinstance(scene, NodeLinkScene)
            node = rng.choice(scene.snapshot.graph.source)
            point = scene.geometry.points.x[node], scene.geometry.points.y[node]
        axes = zip(point, (across, down), levels, strict=True)
        yield Tile(*levels, *(int((at - axis.origin) / axis.span * 2**level) for at, axis, level in axes))


if __name__ == "__main__":
    np.save(sys.argv[4], list(_time_tiles(Store(sys.argv[1]), *sys.argv[2:4])))
