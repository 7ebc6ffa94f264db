"""Layouts whose tiles any process that reaches the store can draw."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from PIL import Image

from ...store.errors import FabricmapError, Superseded
from ...store.network.selection import NOTHING
from ...store.network.snapshot import Loaded
from ...store.store import Store
from ..geometry import Tile, checked_ratio
from ..scene import Scene
from ..service import Atlas
from ..styling.style import Style


@lru_cache(maxsize=1)
def _atlas(folder: Path) -> Atlas:
    return Atlas(Store(folder))


@dataclass(frozen=True)
class Edition:
    """One version of a layout in one style. It is small: the process that is sent one reads the layout, once."""

    folder: Path
    network: str
    layout: str
    version: str
    style: Style
    ratio: int

    @property
    def atlas(self) -> Atlas:
        return _atlas(self.folder)

    @property
    def loaded(self) -> Loaded:
        loaded = self.atlas.load(self.network)
        if loaded.version(self.layout) != self.version:
            raise Superseded(f"the network {self.network!r} was changed meanwhile", cure="Try again.")
        return loaded

    @property
    def scene(self) -> Scene:
        return self.atlas.scene(self.loaded, self.layout, self.style)

    def image(self, tile: Tile) -> Image.Image:
        scene = self.scene
        return scene.tile_image(scene.pyramid.frame(tile, self.ratio), self.style, NOTHING)


@contextmanager
def editions_of(
    store: Store, network: str, layouts: str | Iterable[str], style: Style, ratio: int
) -> Iterator[list[Edition]]:
    """Of the named layouts, or of all. Their tiles have no labels, for the browser draws those."""
    ratio = checked_ratio(ratio)
    try:
        loaded = _atlas(store.path).load(network)
        names = [layouts] if isinstance(layouts, str) else list(dict.fromkeys(layouts))
        names = names or sorted(loaded.network.record.results.get("layout", {}), key=lambda it: (it != "fabric", it))
        if not names:
            raise FabricmapError(f"{network} has no layout", cure="Make one with `fabricmap layout`.")
        style = replace(style, labels=False)
        yield [Edition(store.path, network, it, loaded.version(it), style, ratio) for it in names]
    finally:
        _atlas.cache_clear()
