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
from ..store.network.snapshot import Loaded
from ..store.storage.garbage_collection import SELECTIONS, TILE_CACHE
from ..store.storage.manifest import MANIFEST, Manifest, ResultRecord, read_manifest
from ..store.store import Store
from .cache import Cache, Shelf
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


def open_scene(loaded: Loaded, layout: str, shadows: bool = False) -> Scene:
    record = loaded.network.record.result("layout", layout)
    if kind_of(record) == "fabric":
        return FabricScene.open(loaded, record, shadows)
    return NodeLinkScene.open(loaded, record)


class Atlas:
    """Follows the store as others write to it. Safe for threads."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._tiles = Cache(store.path / TILE_CACHE, TILE_MEMORY, TILE_DISK)
        self._tokens = Cache(store.path / SELECTIONS, 32 << 20, 64 << 20)
        self._seen: tuple[object, Manifest] = (None, Manifest())
        self._networks: LRUCache[str, Loaded] = LRUCache(4)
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
            for key in [key for key, it in self._scenes.items() if it.loaded.network.record.version not in versions]:
                del self._scenes[key]

    def load(self, network: str) -> Loaded:
        record = self.manifest().network(network)
        with self._lock:
            loaded = self._networks.get(network)
            if loaded is None or (loaded.network.record is not record and loaded.network.record != record):
                recall = partial(self._recall, record.version)
                loaded = self._networks[network] = Loaded(Network(self.store.path, network, record), loaded, recall)
            return loaded

    def scene(self, loaded: Loaded, layout: str, style: Style) -> Scene:
        return self._scene(loaded, layout, _fitted(loaded, layout, style).shadows, style.subset)

    @cachedmethod(
        lambda self: self._scenes,
        key=lambda self, loaded, layout, *style: (loaded.version(layout), *style),
        condition=lambda self: self._lock,
    )
    def _scene(self, loaded: Loaded, layout: str, shadows: bool, subset: str) -> Scene:
        if not subset:
            return open_scene(loaded, layout, shadows)
        return self._scene(loaded, layout, shadows, "").subset(self.selection(loaded, subset).with_ends(loaded.graph))

    def token(self, loaded: Loaded, selection: Selection) -> str:
        """A short text for a selection. It holds a small one, and names a large one that is kept in the store."""
        if not selection:
            return ""
        packed, network = selection.pack(), loaded.network.record.version[:4]
        return f"{network}.{packed}" if len(packed) <= _LONGEST_TOKEN else self.keep(loaded, packed)

    def keep(self, loaded: Loaded, text: str) -> str:
        """Keep a text in the store. Returns the token for ``Loaded.recall``."""
        version = loaded.network.record.version
        token = f"{version[:4]}~{hashlib.sha256(text.encode()).hexdigest()[:24]}"
        self._tokens.get(token, text.encode, Shelf(version))
        return token

    def _recall(self, version: str, token: str) -> str:
        return self._tokens.get(token, _forgotten, Shelf(version)).decode()

    def selection(self, loaded: Loaded, token: str) -> Selection:
        """The selection that a token stands for."""
        if not token:
            return NOTHING
        record = loaded.network.record
        if token[:5] not in (f"{record.version[:4]}.", f"{record.version[:4]}~"):
            raise NotFound("this selection was made in another network")
        packed = token[5:] if token[4] == "." else self._recall(record.version, token)
        return Selection.unpack(packed, record.nodes, record.edges)

    @cachedmethod(
        lambda self: self._selections,
        key=lambda self, loaded, token: (loaded.network.record.version, token),
        condition=lambda self: self._lock,
    )
    def highlight(self, loaded: Loaded, token: str) -> Selection:
        """A selection as it is drawn."""
        return self.selection(loaded, token).with_links(loaded.graph) if token else NOTHING

    def tile(self, loaded: Loaded, layout: str, style: Style, tile: Tile, ratio: int = 1) -> bytes:
        """A PNG of ``ratio`` times 256 pixels a side."""
        return self._tiles.get(*self._entry(loaded, layout, style, tile, ratio))

    def keep_tile(self, loaded: Loaded, layout: str, style: Style, tile: Tile, ratio: int = 1) -> int:
        """Put a tile where every server of the store finds it, and none evicts it. Returns its size."""
        return self._tiles.keep(*self._entry(loaded, layout, style, tile, ratio))

    def drop_outdated_tiles(self, loaded: Loaded, layout: str) -> None:
        """Those that were kept before the network's labels, clusters or annotations changed."""
        self._tiles.clear_for(_shelf(loaded, layout))

    def _entry(
        self, loaded: Loaded, layout: str, style: Style, tile: Tile, ratio: int
    ) -> tuple[str, Callable[[], bytes], Shelf]:
        style = canonical(loaded, _fitted(loaded, layout, style))

        def draw() -> bytes:
            scene = self.scene(loaded, layout, style)
            frame = scene.pyramid.frame(tile, ratio)
            return to_png(scene.tile_image(frame, style, self.highlight(loaded, style.selection)))

        return repr((style.to_query(), tuple(tile), ratio)), draw, _shelf(loaded, layout)

    def describe(self, loaded: Loaded, layout: str, style: Style) -> dict[str, Any]:
        """What a client needs to ask for tiles."""
        scene = self.scene(loaded, layout, style)
        return {
            "network": loaded.name,
            "layout": layout,
            "version": loaded.version(layout),
            "kind": scene.kind,
            "stretches": scene.stretches,
            "tile_size": TILE,
            "extent": scene.extent._asdict(),
            "x": asdict(scene.pyramid.x),
            "y": asdict(scene.pyramid.y),
        }


def _fitted(loaded: Loaded, layout: str, style: Style) -> Style:
    return style.for_kind(kind_of(loaded.network.record.result("layout", layout)))


def _shelf(loaded: Loaded, layout: str) -> Shelf:
    return Shelf(loaded.network.record.result("layout", layout).version, loaded.version(layout))


def _forgotten() -> bytes:
    raise NotFound("this selection is no longer kept")
