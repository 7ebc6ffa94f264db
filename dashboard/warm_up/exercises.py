"""Small tasks that between them call every kernel, with the types that real work passes.

An exercise uses the public functions on the demo network, so a kernel that is added to a method is compiled without a
change here. Only a kernel that no small network reaches needs a line, in ``_huge_networks``. A test names any kernel
that is left out.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from ... import compute, tiles
from ...compute.layouts import METHODS
from ...store.network.network import Network
from ...store.network.selection import NOTHING, Selection
from ...store.runtime.temp_dirs import TempDir
from ...store.store import Store
from ...tiles.geometry import Axis, Tile
from ...tiles.styling.style import PLAIN, Style
lazy from ...compute.clustering.navigator import Navigator
lazy from ...compute.gene_lists.ranking import RANKINGS
lazy from ...compute.graph.paths import EdgeIndex
lazy from ...compute.layouts.forces.grid_repulsion import CROWD, push_within
lazy from ...store.builder.name_table import NameTable
lazy from ...tiles.fabric.coverage import ParallelLines, density
lazy from ...tiles.fabric.overviews import FINEST, summarise
lazy from ...tiles.service import TileService

DEMO, SMALL = "demo", "small"
_GENES = [f"{stem}-{number}" for stem in ("GlowCap", "PrismAss", "Orphan") for number in range(1, 31)]
"""Some nodes of the demo, in several components."""
_LARGE_NODES = 25_000
_LAYOUT_OPTIONS = {"given": {"by": "degree"}, "golorize": {"term": ["glow capture", "prism assembly"]}}
_STYLES = PLAIN, Style(colour="expression", edge_colour="weight"), Style(shadows=True, classes="DEMO:0001,DEMO:0002")


def run_exercise(title: str) -> None:
    """Run one exercise, on a temporary store of its own."""
    with TempDir() as folder:
        compute.add_demo(store := Store(folder / "store"))
        EXERCISES[title](store)


def _ignore(warning: str) -> None:
    pass


def _add_small_network(store: Store) -> None:
    compute.extract(store, DEMO, _GENES, name=SMALL)


def _explore(store: Store, network: str, layout: str) -> None:
    """Draw a map far and near in several styles, as tiles and as figures, and point at it."""
    service = TileService(store)
    snapshot = service.load(network)
    some = Selection.of(range(20)).with_links(snapshot.graph)
    for style in _STYLES:
        scene = service.scene(snapshot, layout, style)
        for level in range(0, scene.pyramid.x.deepest + 1, 2):
            down = min(level, scene.pyramid.y.deepest)
            frame = scene.pyramid.frame(Tile(level, down, 2**level // 3, 2**down // 3))
            scene.tile_image(frame, style, NOTHING if style is PLAIN else some)
            box = frame.box()
            scene.probe(box.left, box.top, frame.x.scale, frame.y.scale, style)
    figure = Path(store.path.parent, "figure.png")
    tiles.render(store, network, figure, layout=layout, width=400, warn=_ignore)
    tiles.render(store, network, figure, layout=layout, width=400, nodes=_GENES[:12], warn=_ignore)


def _fabric_map(store: Store) -> None:
    _explore(store, DEMO, "fabric")
    compute.layout(store, DEMO, "fabric", name="grouped", group_by="relation")
    _explore(store, DEMO, "grouped")


def _node_link_map(store: Store) -> None:
    compute.layout(store, DEMO, "force", iterations=20)
    _explore(store, DEMO, "force")
    tiles.render(store, DEMO, store.path.parent / "figure.png", width=400, nodes=_GENES[:12], arrange=True)


def _atlas(store: Store) -> None:
    _add_small_network(store)
    compute.layout(store, SMALL, "regions")
    _explore(store, SMALL, "regions")


def _aggregates(store: Store) -> None:
    _add_small_network(store)
    compute.layout(store, SMALL, "force")
    for layout in ("fabric", "force"):
        tiles.aggregate(store, SMALL, layout=layout, width=32, height=32)


def _clusters(store: Store) -> None:
    compute.cluster(store, DEMO, warn=_ignore)
    compute.abstract(store, DEMO, _GENES, warn=_ignore)
    Navigator.load(Network.open(store, DEMO)).around([0], 1)


def _gene_lists(store: Store) -> None:
    _add_small_network(store)
    for by in RANKINGS:
        compute.rank(store, SMALL, by, _GENES[:5] if by == "diffusion" else None, warn=_ignore)
    compute.cohesion(store, DEMO, _GENES, samples=100, warn=_ignore)
    compute.connect(store, DEMO, _GENES[:40:8], warn=_ignore)
    compute.enrich(store, DEMO, _GENES, warn=_ignore)
    EdgeIndex.of(TileService(store).load(DEMO).graph).shortest_paths(0, 1)


def _layout(method: str, store: Store) -> None:
    _add_small_network(store)
    compute.layout(store, SMALL, method, name="new", **_LAYOUT_OPTIONS.get(method, {}))


def _large_networks(store: Store) -> None:
    """Cluster and lay out a network that is just large enough for the kernels that are made for large ones."""
    source = np.arange(3 * _LARGE_NODES) % _LARGE_NODES
    ends = {"source": source, "target": np.random.default_rng(0).integers(source + 1)}
    compute.ingest(store, pa.table(ends), name="large")
    compute.cluster(store, "large", warn=_ignore)
    compute.layout(store, "large", "force", iterations=10)


def _huge_networks(store: Store) -> None:
    """Call the kernels that take over only at sizes that would take long to reach."""
    NameTable().codes(pa.array(_GENES))
    lines = np.arange(2 * FINEST, dtype=np.int32)
    summary = summarise(lines, lines, lines < 0, 0.5, len(lines))
    far = Axis(1 / FINEST, 0, 2)
    density(ParallelLines(lines, lines, lines), np.ones(len(lines)), far, far, 0, summary=summary)
    push_within(np.random.default_rng(0).random((2 * CROWD, 2), np.float32), 2, 0)


EXERCISES: dict[str, Callable[[Store], None]] = {
    "node-link maps": _node_link_map,
    "clusters": _clusters,
    "fabrics": _fabric_map,
    "the atlas": _atlas,
    "gene lists": _gene_lists,
    "aggregates": _aggregates,
    **{f"layout {method}": partial(_layout, method) for method in METHODS},
    "large networks": _large_networks,
    "huge networks": _huge_networks,
}
"""Each exercise by its title. What users are likely to want first comes first."""
