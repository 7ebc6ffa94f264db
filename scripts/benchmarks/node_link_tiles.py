"""A zoom into the node-link map of a million edges, compared with Datashader drawing all edges for each tile."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ... import compute
from ...store.network.network import Network
from ...store.network.selection import NOTHING
from ...store.network.snapshot import NetworkSnapshot
from ...store.storage.manifest import read_manifest
from ...store.store import Store
from ...tiles.geometry import TILE, Frame, Tile
from ...tiles.nodelink.scene import NodeLinkScene
from ...tiles.raster.png import to_png
from ...tiles.service import open_scene
from ...tiles.styling.style import Style
from .fabric import SHADINGS
from .graphs import SCRATCH, lfr_sif
from .harness import Comparison, measure_in_turn


def run() -> Iterator[Comparison]:
    """Time the tile of the greatest hub at each level. Fabricmap makes whole PNGs, while the peer only counts lines."""
    import datashader
    import pandas

    scene = _scene()
    x, y, graph = scene.geometry.points.x, scene.geometry.points.y, scene.snapshot.graph
    hub = graph.degree.argmax()
    frames = [_frame_at(scene, level, x[hub], y[hub]) for level in range(scene.pyramid.x.deepest + 1)]
    edges = pandas.DataFrame(
        {"x0": x[graph.source], "y0": y[graph.source], "x1": x[graph.target], "y1": y[graph.target]}
    )

    def ours(style: Style) -> None:
        for frame in frames:
            to_png(scene.tile_image(frame, style, NOTHING))

    def theirs() -> None:
        for frame in frames:
            canvas: Any = datashader.Canvas(TILE, TILE, frame.x.reach(), frame.y.reach())
            canvas.line(edges, ["x0", "x1"], ["y0", "y1"], datashader.count(), axis=1)

    plain = {"": Style(labels=False), ", with labels": Style()}
    styles = [*plain.values(), *SHADINGS.values()]
    peer, *times = measure_in_turn([theirs, *(partial(ours, style) for style in styles)], 11)
    for what, time in zip(plain, times, strict=False):
        yield Comparison(f"{len(frames)} node-link tiles at 1M edges{what}", time, "Canvas.line", peer, at_most=0.15)
    for what, time in zip(SHADINGS, times[len(plain) :], strict=True):
        yield Comparison(f"the same, {what}", time, "Canvas.line", peer)


def _scene() -> NodeLinkScene:
    """Open the force layout of the LFR graph, which is kept on disk between runs."""
    store = Store(SCRATCH / "node-link-store")
    record = read_manifest(store.path).networks.get("lfr")
    if record is None or "force" not in record.results["layout"]:
        compute.ingest(store, lfr_sif(), name="lfr", replace=True)
        compute.cluster(store, "lfr")
        compute.layout(store, "lfr", "force")
    scene = open_scene(NetworkSnapshot(Network.open(store, "lfr")), "force")
    assert isinstance(scene, NodeLinkScene)
    return scene


def _frame_at(scene: NodeLinkScene, level: int, x: float, y: float) -> Frame:
    across, down = (
        int((at - axis.origin) / axis.span * 2**level) for at, axis in zip((x, y), scene.pyramid, strict=True)
    )
    return scene.pyramid.frame(Tile(level, level, across, down))
