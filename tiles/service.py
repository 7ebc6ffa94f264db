"""The tile service, which holds a store's networks and scenes in memory and caches its tiles and selections."""

import hashlib
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any

from cachetools import LRUCache, cachedmethod

from ..store.errors import NotFound
from ..store.network.arranged_layouts import is_arranged, read_arrangement
from ..store.network.network import Network
from ..store.network.selection import NOTHING, Selection
from ..store.network.snapshot import NetworkSnapshot
from ..store.network.variables import has_atlas
from ..store.schema.arrangements import Arrangement
from ..store.storage.garbage_collection import SELECTIONS, TILE_CACHE
from ..store.storage.manifest import MANIFEST, Manifest, ResultRecord, read_manifest
from ..store.store import Store
from .arranging.scene import ArrangedScene
from .cache import Cache, CacheNamespace
from .fabric.scene import FabricScene
from .geometry import TILE, Tile
from .nodelink.atlas_scene import AtlasScene
from .nodelink.scene import NodeLinkScene
from .raster.png import to_png
from .scene import Scene
from .styling.encoding import canonical
from .styling.style import Style

TILE_MEMORY, TILE_DISK = 128 << 20, 512 << 20
_SELECTION_MEMORY = 64 << 20
_LONGEST_TOKEN = 400
_ARRANGEMENT = "arrangement:"


def kind_of(layout: ResultRecord) -> str:
    """Return ``"fabric"`` or ``"node-link"``."""
    return "fabric" if "fabric_rows" in layout.tables else "node-link"


def open_scene(snapshot: NetworkSnapshot, layout: str, shadows: bool = False) -> Scene:
    """Read a stored layout as a scene of its kind."""
    record = snapshot.network.record.result("layout", layout)
    if kind_of(record) == "fabric":
        return FabricScene.open(snapshot, record, shadows)
    if is_arranged(record):
        return ArrangedScene(snapshot, record, read_arrangement(snapshot.network, record))
    return (AtlasScene if has_atlas(snapshot.network.record, record) else NodeLinkScene).open(snapshot, record)


class TileService:
    """The source of one store's tiles. It follows the store as others write to it, and is safe for threads."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._tiles = Cache(store.path / TILE_CACHE, TILE_MEMORY, TILE_DISK)
        self._tokens = Cache(store.path / SELECTIONS, 32 << 20, 64 << 20)
        self._seen: tuple[object, Manifest] = (None, Manifest())
        self._networks: LRUCache[str, NetworkSnapshot] = LRUCache(4)
        self._scenes: LRUCache[Any, Scene] = LRUCache(8)
        self._arranged_scenes: LRUCache[Any, Scene] = LRUCache(8)
        """Each change by hand makes a scene, and those must not push out the scenes that are slow to open."""
        self._selections: LRUCache[Any, Selection] = LRUCache(_SELECTION_MEMORY, getsizeof=_bytes_of)
        self._highlights: LRUCache[Any, Selection] = LRUCache(32)
        self._lock = threading.Condition()

    def manifest(self) -> Manifest:
        """Return the manifest of the store's last commit, reading it again only if it has changed."""
        try:
            # Modification times can be coarse, so the file's head, which has the commit's number, is compared too.
            # Opening the file also makes NFS refresh what it has cached.
            with (self.store.path / MANIFEST).open("rb", buffering=0) as file:
                status, head = os.fstat(file.fileno()), file.read(64)
        except OSError:
            return read_manifest(self.store.path)
        stamp = status.st_ino, status.st_mtime_ns, status.st_size, head
        seen = self._seen
        if seen[0] != stamp:
            seen = self._seen = stamp, read_manifest(self.store.path)
            self._forget_all_but(seen[1].versions())
        return seen[1]

    def _forget_all_but(self, versions: set[str]) -> None:
        with self._lock:
            for name in [
                key for key, snapshot in self._networks.items() if snapshot.network.record.version not in versions
            ]:
                del self._networks[name]
            for scenes in (self._scenes, self._arranged_scenes):
                for key in [
                    key for key, scene in scenes.items() if scene.snapshot.network.record.version not in versions
                ]:
                    del scenes[key]

    def load(self, network: str) -> NetworkSnapshot:
        """Return a snapshot of a network as the store has it, reusing the one in memory if it is current."""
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
        """Return the scene of a layout, with the style's shadows, subset and arrangement."""
        style = _style_for_layout(snapshot, layout, style)
        if style.arrangement:
            return self._arranged_scene(snapshot, layout, style.arrangement, style.subset)
        return self._scene(snapshot, layout, style.shadows, style.subset)

    @cachedmethod(
        lambda self: self._arranged_scenes,
        key=lambda self, snapshot, layout, *tokens: (snapshot.version(layout), *tokens),
        condition=lambda self: self._lock,
    )
    def _arranged_scene(self, snapshot: NetworkSnapshot, layout: str, token: str, subset: str) -> Scene:
        within = self.selection(snapshot, subset).with_ends(snapshot.graph) if subset else None
        record = snapshot.network.record.result("layout", layout)
        return ArrangedScene(snapshot, record, self.arrangement(snapshot, token), within)

    def arrangement_token(self, snapshot: NetworkSnapshot, arrangement: Arrangement) -> str:
        """Keep an arrangement as a large selection is kept, and return its token."""
        return self.keep(snapshot, _ARRANGEMENT + arrangement.pack())

    def arrangement(self, snapshot: NetworkSnapshot, token: str) -> Arrangement:
        """Return the arrangement that a token stands for."""
        with suppress(NotFound):
            if (text := self._recall(snapshot.network.record.version, token)).startswith(_ARRANGEMENT):
                return Arrangement.unpack(text.removeprefix(_ARRANGEMENT))
        raise NotFound("this arrangement is no longer kept")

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
        """Return a short token for a selection.

        A small selection is packed into the token itself. A large one is kept in the store, and the token names it.
        """
        if not selection:
            return ""
        packed, network = selection.pack(), snapshot.network.record.version[:4]
        return f"{network}.{packed}" if len(packed) <= _LONGEST_TOKEN else self.keep(snapshot, packed)

    def keep(self, snapshot: NetworkSnapshot, text: str) -> str:
        """Keep a text in the store, and return the token by which ``NetworkSnapshot.recall`` finds it."""
        version = snapshot.network.record.version
        token = f"{version[:4]}~{hashlib.sha256(text.encode()).hexdigest()[:24]}"
        self._tokens.get(token, text.encode, CacheNamespace(version))
        return token

    def _recall(self, version: str, token: str) -> str:
        return self._tokens.get(token, _raise_not_kept, CacheNamespace(version)).decode()

    @cachedmethod(
        lambda self: self._selections,
        key=lambda self, snapshot, token: (snapshot.network.record.version, token),
        lock=lambda self: self._lock,
    )
    def selection(self, snapshot: NetworkSnapshot, token: str) -> Selection:
        """Return the selection that a token stands for. It is shared, so never write to its arrays."""
        if not token:
            return NOTHING
        record = snapshot.network.record
        if token[:5] not in (f"{record.version[:4]}.", f"{record.version[:4]}~"):
            raise NotFound("this selection was made in another network")
        packed = token[5:] if token[4] == "." else self._recall(record.version, token)
        return Selection.unpack(packed, record.nodes, record.edges)

    @cachedmethod(
        lambda self: self._highlights,
        key=lambda self, snapshot, token: (snapshot.network.record.version, token),
        condition=lambda self: self._lock,
    )
    def highlight(self, snapshot: NetworkSnapshot, token: str) -> Selection:
        """Return a token's selection as it is drawn, which includes the edges that go with its nodes."""
        return self.selection(snapshot, token).with_links(snapshot.graph) if token else NOTHING

    def tile(self, snapshot: NetworkSnapshot, layout: str, style: Style, tile: Tile, ratio: int = 1) -> bytes:
        """Return a tile as a PNG of ``ratio`` times 256 pixels a side, from the cache if it is there."""
        return self._tiles.get(*self._entry(snapshot, layout, style, tile, ratio))

    def keep_tile(self, snapshot: NetworkSnapshot, layout: str, style: Style, tile: Tile, ratio: int = 1) -> int:
        """Store a tile where every server of the store finds it and none evicts it, and return its size."""
        return self._tiles.keep(*self._entry(snapshot, layout, style, tile, ratio))

    def drop_outdated_tiles(self, snapshot: NetworkSnapshot, layout: str) -> None:
        """Delete the prerendered tiles from before the network's labels, clusters or annotations changed."""
        self._tiles.clear_for(_namespace(snapshot, layout))

    def _entry(
        self, snapshot: NetworkSnapshot, layout: str, style: Style, tile: Tile, ratio: int
    ) -> tuple[str, Callable[[], bytes], CacheNamespace]:
        """Return a tile's cache key, the function that draws it, and its namespace in the cache."""
        style = canonical(snapshot, _style_for_layout(snapshot, layout, style))

        def draw() -> bytes:
            scene = self.scene(snapshot, layout, style)
            frame = scene.pyramid.frame(tile, ratio)
            return to_png(scene.tile_image(frame, style, self.highlight(snapshot, style.selection)))

        return repr((style.to_query(), tuple(tile), ratio)), draw, _namespace(snapshot, layout)

    def describe(self, snapshot: NetworkSnapshot, layout: str, style: Style) -> dict[str, Any]:
        """Return what a client needs to know to ask for a layout's tiles."""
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


def _style_for_layout(snapshot: NetworkSnapshot, layout: str, style: Style) -> Style:
    return style.for_kind(kind_of(snapshot.network.record.result("layout", layout)))


def _namespace(snapshot: NetworkSnapshot, layout: str) -> CacheNamespace:
    return CacheNamespace(snapshot.network.record.result("layout", layout).version, snapshot.version(layout))


def _bytes_of(selection: Selection) -> int:
    """Count a selection as at least 64 kB, so that small ones do not pile up."""
    return max(selection.nodes.nbytes + selection.edges.nbytes, 64 << 10)


def _raise_not_kept() -> bytes:
    raise NotFound("this selection is no longer kept")
