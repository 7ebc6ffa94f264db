"""The maps of one store: its networks and scenes in memory, its selections, and its tiles."""

import hashlib
import os
import threading
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from cachetools import LRUCache, cachedmethod

from ..store.errors import NotFound
from ..store.network.network import Network
from ..store.network.selection import NOTHING, Selection
from ..store.network.snapshot import NetworkSnapshot
from ..store.storage.garbage_collection import SELECTIONS, TILE_CACHE
from ..store.storage.manifest import MANIFEST, Manifest, ResultRecord, read_manifest
from ..store.store import Store
from .cache import Cache, CacheNamespace
from .fabric.scene import FabricScene
from .geometry import TILE, Tile
from .nodelink.scene import NodeLinkScene
from .raster.png import to_png
from .scene import Scene
from .styling.encoding import canonical
from .styling.style import Style

TILE_MEMORY, TILE_DISK = 128 << 20, 512 << 20
_LONGEST_TOKEN = 400


def kind_of(layout: ResultRecord) -> str:
    return "fabric" if "fabric_rows" in layout.tables else "node-link"


def open_scene(snapshot: NetworkSnapshot, layout: str, shadows: bool = False) -> Scene:
    record = snapshot.network.record.result("layout", layout)
    if kind_of(record) == "fabric":
        return FabricScene.open(snapshot, record, shadows)
    return NodeLinkScene.open(snapshot, record)


class TileService:
    """Follows the store as others write to it. Safe for threads."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._tiles = Cache(store.path / TILE_CACHE, TILE_MEMORY, TILE_DISK)
        self._tokens = Cache(store.path / SELECTIONS, 32 << 20, 64 << 20)
        self._seen: tuple[object, Manifest] = (None, Manifest())
        self._networks: LRUCache[str, NetworkSnapshot] = LRUCache(4)
        self._scenes: LRUCache[Any, Scene] = LRUCache(8)
        self._selections: LRUCache[Any, Selection] = LRUCache(32)
        self._lock = threading.Condition()

    def manifest(self) -> Manifest:
        """The last commit."""
        try:
            # Its head has the commit's number, for times can be coarse. Opening also makes NFS look again.
            with (self.store.path / MANIFEST).open("rb", buffering=0) as file:
                about, head = os.fstat(file.fileno()), file.read(64)
        except OSError:
            return read_manifest(self.store.path)
        stamp = about.st_ino, about.st_mtime_ns, about.st_size, head
        seen = self._seen
        if seen[0] != stamp:
            seen = self._seen = stamp, read_manifest(self.store.path)
            self._forget_all_but(seen[1].versions())
        return seen[1]

    def _forget_all_but(self, versions: set[str]) -> None:
        with self._lock:
            for name in [key for key, it in self._networks.items() if it.network.record.version not in versions]:
                del self._networks[name]
            for key in [key for key, it in self._scenes.items() if it.snapshot.network.record.version not in versions]:
                del self._scenes[key]

    def load(self, network: str) -> NetworkSnapshot:
        record = self.manifest().network(network)
        with self._lock:
            snapshot = self._networks.get(network)
            if snapshot is None or (snapshot.network.record is not record and snapshot.network.record != record):
                recall = partial(self._recall, record.version)
                snapshot = self._networks[network] = NetworkSnapshot(
                    Network(self.store.path, network, record), snapshot, recall
                )
            return snapshot

    def scene(self, snapshot: NetworkSnapshot, layout: str, style: Style) -> Scene:
        return self._scene(snapshot, layout, _fitted(snapshot, layout, style).shadows, style.subset)

    @cachedmethod(
        lambda self: self._scenes,
        key=lambda self, snapshot, layout, *style: (snapshot.version(layout), *style),
        condition=lambda self: self._lock,
    )
    def _scene(self, snapshot: NetworkSnapshot, layout: str, shadows: bool, subset: str) -> Scene:
        if not subset:
            return open_scene(snapshot, layout, shadows)
        return self._scene(snapshot, layout, shadows, "").subset(
            self.selection(snapshot, subset).with_ends(snapshot.graph)
        )

    def token(self, snapshot: NetworkSnapshot, selection: Selection) -> str:
        """A short text for a selection. It holds a small one, and names a large one that is kept in the store."""
        if not selection:
            return ""
        packed, network = selection.pack(), snapshot.network.record.version[:4]
        return f"{network}.{packed}" if len(packed) <= _LONGEST_TOKEN else self.keep(snapshot, packed)

    def keep(self, snapshot: NetworkSnapshot, text: str) -> str:
        """Keep a text in the store. Returns the token for ``NetworkSnapshot.recall``."""
        version = snapshot.network.record.version
        token = f"{version[:4]}~{hashlib.sha256(text.encode()).hexdigest()[:24]}"
        self._tokens.get(token, text.encode, CacheNamespace(version))
        return token

    def _recall(self, version: str, token: str) -> str:
        return self._tokens.get(token, _forgotten, CacheNamespace(version)).decode()

    def selection(self, snapshot: NetworkSnapshot, token: str) -> Selection:
        """The selection that a token stands for."""
        if not token:
            return NOTHING
        record = snapshot.network.record
        if token[:5] not in (f"{record.version[:4]}.", f"{record.version[:4]}~"):
            raise NotFound("this selection was made in another network")
        packed = token[5:] if token[4] == "." else self._recall(record.version, token)
        return Selection.unpack(packed, record.nodes, record.edges)

    @cachedmethod(
        lambda self: self._selections,
        key=lambda self, snapshot, token: (snapshot.network.record.version, token),
        condition=lambda self: self._lock,
    )
    def highlight(self, snapshot: NetworkSnapshot, token: str) -> Selection:
        """A selection as it is drawn."""
        return self.selection(snapshot, token).with_links(snapshot.graph) if token else NOTHING

    def tile(self, snapshot: NetworkSnapshot, layout: str, style: Style, tile: Tile, ratio: int = 1) -> bytes:
        """A PNG of ``ratio`` times 256 pixels a side."""
        return self._tiles.get(*self._entry(snapshot, layout, style, tile, ratio))

    def keep_tile(self, snapshot: NetworkSnapshot, layout: str, style: Style, tile: Tile, ratio: int = 1) -> int:
        """Put a tile where every server of the store finds it, and none evicts it. Returns its size."""
        return self._tiles.keep(*self._entry(snapshot, layout, style, tile, ratio))

    def drop_outdated_tiles(self, snapshot: NetworkSnapshot, layout: str) -> None:
        """Those that were kept before the network's labels, clusters or annotations changed."""
        self._tiles.clear_for(_shelf(snapshot, layout))

    def _entry(
        self, snapshot: NetworkSnapshot, layout: str, style: Style, tile: Tile, ratio: int
    ) -> tuple[str, Callable[[], bytes], CacheNamespace]:
        style = canonical(snapshot, _fitted(snapshot, layout, style))

        def draw() -> bytes:
            scene = self.scene(snapshot, layout, style)
            frame = scene.pyramid.frame(tile, ratio)
            return to_png(scene.tile_image(frame, style, self.highlight(snapshot, style.selection)))

        return repr((style.to_query(), tuple(tile), ratio)), draw, _shelf(snapshot, layout)

    def describe(self, snapshot: NetworkSnapshot, layout: str, style: Style) -> dict[str, Any]:
        """What a client needs to ask for tiles."""
        scene = self.scene(snapshot, layout, style)
        return {
            "network": snapshot.name,
            "layout": layout,
            "version": snapshot.version(layout),
            "kind": scene.kind,
            "stretches": scene.stretches,
            "tile_size": TILE,
            "extent": scene.extent._asdict(),
            "x": asdict(scene.pyramid.x),
            "y": asdict(scene.pyramid.y),
        }


def _fitted(snapshot: NetworkSnapshot, layout: str, style: Style) -> Style:
    return style.for_kind(kind_of(snapshot.network.record.result("layout", layout)))


def _shelf(snapshot: NetworkSnapshot, layout: str) -> CacheNamespace:
    return CacheNamespace(snapshot.network.record.result("layout", layout).version, snapshot.version(layout))


def _forgotten() -> bytes:
    raise NotFound("this selection is no longer kept")
