"""Tilesets: references to a layout, from which any process that reaches the store can draw its tiles."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from PIL import Image

from ...store.errors import FabricmapError, Superseded
from ...store.network.default_layouts import default_node_link
from ...store.network.selection import NOTHING
from ...store.network.snapshot import NetworkSnapshot
from ...store.store import Store
from ...store.text.interfaces import command_text
from ..geometry import Tile, checked_ratio
from ..scene import Scene
from ..service import TileService
from ..styling.style import Style


@lru_cache(maxsize=1)
def _tile_service(folder: Path) -> TileService:
    return TileService(Store(folder))


@dataclass(frozen=True)
class Tileset:
    """One version of a layout in one style.

    It is small enough to send to another process, which then reads the layout once.
    """

    folder: Path
    network: str
    layout: str
    version: str
    style: Style
    ratio: int

    @property
    def tile_service(self) -> TileService:
        return _tile_service(self.folder)

    @property
    def snapshot(self) -> NetworkSnapshot:
        """The network in memory. This raises ``Superseded`` if the layout is no longer this version."""
        snapshot = self.tile_service.load(self.network)
        if snapshot.version(self.layout) != self.version:
            raise Superseded(f"the network {self.network!r} was changed meanwhile", cure="Try again.")
        return snapshot

    @property
    def scene(self) -> Scene:
        return self.tile_service.scene(self.snapshot, self.layout, self.style)

    def image(self, tile: Tile) -> Image.Image:
        """Draw one tile."""
        scene = self.scene
        return scene.tile_image(scene.pyramid.frame(tile, self.ratio), self.style, NOTHING)


@contextmanager
def tilesets_of(
    store: Store, network: str, layouts: str | Iterable[str], style: Style, ratio: int
) -> Iterator[list[Tileset]]:
    """Yield the tilesets of the named layouts, or of all. Their tiles have no labels, as the browser draws those."""
    ratio = checked_ratio(ratio)
    try:
        snapshot = _tile_service(store.path).load(network)
        names = [layouts] if isinstance(layouts, str) else list(dict.fromkeys(layouts))
        if not names:
            stored = snapshot.network.record.results.get("layout", {})
            leading = "regions" if "regions" in stored and snapshot.derived(default_node_link) == "regions" else ""
            names = sorted(stored, key=lambda name: (name != leading, name != "fabric", name))
        if not names:
            raise FabricmapError(f"{network} has no layout", cure=f"Make one with {command_text('layout')}.")
        style = replace(style, labels=False)
        yield [Tileset(store.path, network, name, snapshot.version(name), style, ratio) for name in names]
    finally:
        _tile_service.cache_clear()
