"""What all visitors of one server share."""

import os
import secrets
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from cachetools import TTLCache

from ...store.errors import FabricmapError
from ...store.runtime.permissions import restricted
from ...store.runtime.temp_dirs import TempDir
from ...store.storage.commits import can_write
from ...store.store import Store
from ...tiles.geometry import Tile
from ...tiles.service import TileService
from ...tiles.styling.style import Style
from ..job_queue.jobs import JobQueue
from ..uploaded_files import Uploads

SERVER_STATE = "fabricmap_site"
"""The key of the site among a server's settings. Without one, it serves ``current_server_state()``."""


class Download(NamedTuple):
    filename: str
    content: bytes


class ServerState:
    def __init__(self, store: Store, *, read_only: bool = False) -> None:
        self.can_write = can_write(store.path)
        asked = os.environ.get("FABRICMAP_READ_ONLY", "").strip().lower() not in ("", "0", "false", "no", "off")
        self.read_only = read_only or asked or not self.can_write
        self.pool = ThreadPoolExecutor(max(os.cpu_count() or 1, 2) + 1, "tiles")
        """For requests. They share the event loop with the pages, so none may compute on it."""
        self.store = store
        self.jobs = JobQueue()
        self.previews = JobQueue()
        """Of uploads. Somebody is waiting for each, so they do not queue behind layouts."""
        self.uploads = Uploads()
        self._own = TileService(store)
        self._demo: TileService | None = None
        self._demo_lock = threading.Lock()
        self._downloads: TTLCache[str, Download] = TTLCache(16, ttl=300)
        self._downloads_lock = threading.Lock()

    @property
    def tile_service(self) -> TileService:
        """The user's store or, while that is empty, a temporary one with the demo, which so never enters theirs."""
        if not self.shows_demo:
            return self._own
        with self._demo_lock:
            if self._demo is None:
                from ...compute.demo_network import add_demo

                self._demo_folder = TempDir()
                store = Store(self._demo_folder.path)
                with restricted(read_only=False):
                    add_demo(store)
                self._demo = TileService(store)
            return self._demo

    @property
    def shows_demo(self) -> bool:
        return not self._own.manifest().networks

    def offer(self, download: Download) -> str:
        """Keep a file for a few minutes, under a ticket that nobody can guess."""
        with self._downloads_lock:
            self._downloads[ticket := secrets.token_hex(16)] = download
        return ticket

    def collect(self, ticket: str) -> Download | None:
        with self._downloads_lock:
            return self._downloads.pop(ticket, None)

    def warm_up(self) -> None:
        """Import and compile what the first picture needs while the browser is still starting."""
        self.pool.submit(self._draw_something)

    def _draw_something(self) -> None:
        with suppress(FabricmapError):
            tile_service = self.tile_service
            name, record = min(tile_service.manifest().networks.items(), key=lambda it: it[1].edges)
            if "fabric" in record.results.get("layout", {}):
                scene = tile_service.scene(tile_service.load(name), "fabric", Style())
                for tile in (Tile(0, 0, 0, 0), Tile(scene.pyramid.x.deepest, 0, 0, 0)):
                    scene.paint(scene.pyramid.frame(tile), Style(), tile_service.highlight(scene.snapshot, ""))


@cache
def current_server_state() -> ServerState:
    """The site of ``$FABRICMAP_STORE``, or of the default store."""
    return ServerState(Store())
