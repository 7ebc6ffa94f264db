"""What a visitor waits for at 10M edges, beside the same at 1M: searching, selecting, clusters, and opening maps.

Each action goes to the page's own components, and its time includes redrawing all of them. The stores are made on the
first run, and kept. Their modules are Louvain's clusters, and their node-link positions follow those along a curve,
since the real methods take ten minutes and have benchmarks of their own.

The first use of an index, which derives its file, is not counted. Whatever is opened is opened on a new server. At 1M
edges there are no derived files, so opening is slower there than it need be.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any
from urllib.parse import urlencode

import numpy as np
import pyarrow as pa

from ... import compute
from ...dashboard.clusters.controls import ClusterMoves
from ...dashboard.core.component import Component
from ...dashboard.core.server_state import ServerState
from ...dashboard.core.session import Session
from ...dashboard.map.map_view import MapView
from ...dashboard.page import COMPONENTS
from ...dashboard.server import routes
from ...dashboard.server.handler import MapRequest
from ...dashboard.shell.browser import Browser
from ...dashboard.shell.search import Search
from ...store.arrays import Ints, to_numpy
from ...store.network.cluster_facts import Cluster, cluster_facts
from ...store.network.group_search import searchable_clusters
from ...store.network.network import Network, Result
from ...store.network.selection import Selection
from ...store.schema.clusters import KIND, MODULES, load_hierarchy
from ...store.schema.positions import REGIONS, Positions
from ...store.store import Store
from ...tiles.geometry import TILE, Tile
from .graphs import SCRATCH, clustered_edges
from .harness import Comparison, Cost
from .scale import LARGE, SMALL, cache_files

_REPEATS, _OPENINGS = 7, 3
_GROUP, _LIST = 1000, 200
"""The nodes of a cluster that is selected or opened, and the names of a pasted list."""
_PIXELS = 1200, 800

Action = Callable[[], object]


class Tab:
    """One visitor's page on a new server, without a browser."""

    def __init__(self, store: Store, network: str, **state: str) -> None:
        self.network, self.session = network, Session(ServerState(store))
        self._components = {component: component(self.session) for component in COMPONENTS}
        self.do(Browser, "start", query=urlencode({"network": network, **state}), preferences=None)

    def do(self, component: type[Component], action: str, /, **values: Any) -> None:
        """Send a component an action as the browser would, and redraw the page."""
        self.session.notify = self._notify
        self.session.perform(lambda: self._components[component].act({"action": action, "values": values}))

    def _notify(self, text: str, *, error: bool = False) -> None:
        if error:
            raise RuntimeError(text)

    def go(self, **state: str) -> None:
        self.do(Browser, "navigate", query=urlencode({"network": self.network, **state}))

    def request(self, **query: str) -> MapRequest:
        """Return a request to a route about the map that is shown."""
        state = self.session.state
        return MapRequest(self.session.tile_service, self.network, state.layout, state.style.to_query() | query)

    def look(self) -> None:
        """Do what the browser asks for on a new map: the legend, the labels, and the overview's tile, uncached."""
        scene, style = self.session.scene, replace(self.session.state.style, labels=False)
        self.do(MapView, "moved", corners=[scene.extent[:2], scene.extent[2:]], size=_PIXELS, whole=True)
        request = self.request(box=",".join(map(str, scene.extent)), pixels=",".join(map(str, _PIXELS)))
        routes.labels(request)
        scene.tile_image(scene.pyramid.frame(Tile(0, 0, 0, 0)), style, request.selection)

    def cluster(self, turn: int) -> Cluster:
        """Return another stored cluster of about ``_GROUP`` nodes for each turn."""
        facts = cluster_facts(self.session.snapshot, "louvain")
        assert facts
        clusters = searchable_clusters(facts)
        row = int(np.argsort(np.abs(to_numpy(clusters["size"]) - _GROUP))[turn])
        return facts.cluster(clusters["level"][row].as_py(), clusters["number"][row].as_py())

    def nodes(self, turn: int, count: int) -> list[int]:
        return np.random.default_rng(turn).integers(self.session.snapshot.graph.node_count, size=count).tolist()


Interaction = Callable[[Store, str], Iterator[Action]]
"""A function that prepares a page for an action again and again, and yields that action each time."""


def _turns(prepare: Callable[[Tab, int], Action], **state: str) -> Interaction:
    """Repeat an action with new inputs, on one page."""

    def actions(store: Store, network: str) -> Iterator[Action]:
        tab = Tab(store, network, **state)
        for turn in range(1 + _REPEATS):
            tab.go(**state)
            yield prepare(tab, turn)

    return actions


def _first_time(before: dict[str, str], **state: str) -> Interaction:
    """Repeat a move from one state of the page to another, each time on a server that has only shown the first."""

    def show(tab: Tab, state: dict[str, str]) -> None:
        tab.go(**state)
        if tab.session.state.layout:
            tab.look()

    def actions(store: Store, network: str) -> Iterator[Action]:
        for _ in range(1 + _OPENINGS):
            show(tab := Tab(store, network, **before), before)
            yield partial(show, tab, state)

    return actions


def _typing(tab: Tab, turn: int) -> Action:
    names = map(tab.session.snapshot.label, tab.nodes(turn, 3))
    typed = [part for name in names for stop in range(1, 5) for part in (name[:stop], name[-stop:], name)]
    return lambda: [routes.names(tab.request(q=text)) for text in typed]


def _finding(tab: Tab, turn: int) -> Action:
    return partial(tab.do, Search, "find", text=tab.session.snapshot.label(*tab.nodes(turn, 1)), add=False)


def _pasting(tab: Tab, turn: int) -> Action:
    names = [tab.session.snapshot.label(node).upper() for node in tab.nodes(turn, _LIST)]
    return partial(tab.do, Search, "find", text="\n".join([*names, f"m{turn}234"]), add=False)


def _finding_cluster(tab: Tab, turn: int) -> Action:
    return partial(routes.names, tab.request(q=tab.cluster(turn).name))


def _with_tile(tab: Tab, select: Action) -> None:
    """Do something that moves the map, and draw a tile of the place that it moves to."""
    select()
    request, box = tab.request(), tab.session.state.viewport_request.box
    assert box
    scene, middle = request.scene, ((box.left + box.right) / 2, (box.top + box.bottom) / 2)
    axes = zip(scene.pyramid, (box.width, box.height), _PIXELS, strict=True)
    levels = [min(math.ceil(math.log2(axis.span / side * pixels / TILE)), axis.deepest) for axis, side, pixels in axes]
    levels = levels if scene.stretches else [min(levels)] * 2
    axes = zip(scene.pyramid, middle, levels, strict=True)
    tile = Tile(*levels, *(int((at - axis.origin) / axis.span * 2**level) for axis, at, level in axes))
    scene.paint(scene.pyramid.frame(tile), request.style, request.selection)


def _clicking(tab: Tab, turn: int) -> Action:
    return partial(_with_tile, tab, partial(tab.do, Search, "pick", node=tab.nodes(turn, 1)[0], add=False))


def _selecting_cluster(tab: Tab, turn: int) -> Action:
    """Select a cluster that is in view. A new place on a map of regions would add the tracing of its outlines."""
    cluster = tab.cluster(turn)
    _with_tile(tab, partial(tab.session.zoom_to, Selection.of(cluster.members), most=True))
    group = {"clustering": "louvain", "level": cluster.level, "number": cluster.number}
    return partial(_with_tile, tab, partial(tab.do, Search, "group", add=False, **group))


def _drilling(tab: Tab, turn: int) -> Action:
    tab.session.perform(partial(tab.session.select, Selection.of(tab.cluster(turn).members)))
    return partial(tab.do, ClusterMoves, "open")


_FABRIC, _PLACED, _ATLAS = ({"layout": layout} for layout in ("fabric", "placed", REGIONS))
INTERACTIONS: dict[str, Interaction] = {
    "suggestions for 36 keystrokes": _turns(_typing, **_FABRIC),
    "suggestions for a region's name": _turns(_finding_cluster, **_ATLAS),
    "finding one name": _turns(_finding, **_FABRIC),
    f"finding a pasted list of {_LIST} names": _turns(_pasting, **_FABRIC),
    "selecting a node on a fabric, with a tile": _turns(_clicking, **_FABRIC),
    "selecting a node on a node-link map, with a tile": _turns(_clicking, **_PLACED),
    f"selecting a cluster of {_GROUP:,} in view on a fabric, with a tile": _turns(_selecting_cluster, **_FABRIC),
    f"selecting a cluster of {_GROUP:,} in view on a map of regions, with a tile": _turns(_selecting_cluster, **_ATLAS),
    "opening the cluster view": _first_time(_FABRIC, view="clusters"),
    "opening the cluster view of the modules": _first_time(_FABRIC, view="clusters", clustering=MODULES),
    f"a drill-down to a group of {_GROUP:,}": _turns(_drilling, view="clusters"),
    "opening a node-link map": _first_time(_FABRIC, **_PLACED),
    "opening a map of regions, with their names": _first_time(_FABRIC, **_ATLAS),
    "lighting that map by an attribute that has lit it before": _first_time(
        _ATLAS, **_ATLAS, colour="attribute:effect"
    ),
}


def run() -> Iterator[Comparison]:
    store = Store(SCRATCH / "interaction-store")
    for edges in (SMALL, LARGE):
        _store(store, edges)
    yield from waits(store, LARGE, *INTERACTIONS, at_most=2)


def waits(store: Store, edges: int, *interactions: str, at_most: float | None = None) -> Iterator[Comparison]:
    """Compare what a visitor waits for in a stored network with the same at 1M edges."""
    for what in interactions:
        small, large = (_median_wait(INTERACTIONS[what], store, str(size)) for size in (SMALL, edges))
        yield Comparison(f"{what}, at {edges // 10**6}M edges", large, "at 1M", small, at_most=at_most)


def _median_wait(interaction: Interaction, store: Store, network: str) -> Cost:
    """Time the actions of an interaction. The first is not counted, since it compiles kernels and derives files."""
    actions, times = interaction(store, network), []
    next(actions)()
    cache_files(store, network)
    for action in actions:
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return Cost(median(times), math.nan)


def _store(store: Store, edges: int) -> None:
    """Store a network with clusters, an attribute and two node-link layouts, unless it is there."""
    name = str(edges)
    if any(network.name == name and REGIONS in network.layouts for network in store.networks()):
        return
    compute.ingest(store, clustered_edges(edges), name=name, replace=True)
    compute.cluster(store, name)
    network, rng = Network.open(store, name), np.random.default_rng(1)
    hierarchy = load_hierarchy(network)
    assert hierarchy
    network.save([Result(KIND, MODULES, MODULES, {}, 0.0, hierarchy.to_tables())])
    finest, names = hierarchy.levels[0], network.read(network.record.tables["nodes"], ["name"])["name"]
    effect = rng.normal(rng.normal(0, 0.1, len(finest.labels))[finest.cluster])
    compute.attach(store, name, pa.table({"name": names, "effect": effect}))
    x, y = _along_hilbert_curve(np.argsort(np.lexsort([level.cluster for level in hierarchy.levels])))
    tables = Positions(x + rng.random(len(x)) / 2, y + rng.random(len(y)) / 2).to_tables()
    regions = Result("layout", REGIONS, REGIONS, {}, 0.0, tables, uses=(f"{KIND}/{MODULES}",))
    Network.open(store, name).save([Result("layout", "placed", "imported", {}, 0.0, tables), regions])


def _along_hilbert_curve(step: Ints) -> tuple[Ints, Ints]:
    """Return the cells that some steps along Hilbert's curve lead to. Any run of steps fills one compact patch."""
    x, y, side = np.zeros_like(step), np.zeros_like(step), 1
    while side * side < len(step):
        quarter = step // (side * side) % 4
        x, y = (
            np.choose(quarter, [y, x, x + side, 2 * side - 1 - y]),
            np.choose(quarter, [x, y + side, y + side, side - 1 - x]),
        )
        side *= 2
    return x, y
