"""The state that all visitors of one server share."""

import os
import secrets
import threading
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from cachetools import TTLCache

from ...store.errors import FabricmapError
from ...store.network.autocomplete import lookup_of, spellings
from ...store.network.mmap_cache import is_large
from ...store.network.snapshot import NetworkSnapshot
from ...store.runtime.kernel_cache import wants_warm_up
from ...store.runtime.permissions import restricted
from ...store.runtime.temp_dirs import TempDir
from ...store.storage.commits import can_write
from ...store.store import Store
from ...tiles.geometry import Tile
from ...tiles.service import TileService
from ...tiles.styling.style import Style
from ..job_queue.jobs import JobQueue
from ..uploaded_files import Uploads
from .request_pool import RequestPool
lazy from ..warm_up.runner import warm_up_for_server

SERVER_STATE = "fabricmap_site"
"""The key of the ``ServerState`` in a Tornado application's settings. ``current_server_state()`` is the fallback."""
_HEAD_START_SECONDS = 5
"""How long the first visitor has the machine to themselves, once the first picture can be drawn."""


class Download(NamedTuple):
    """A file that waits for a visitor's browser to fetch it."""

    filename: str
    content: bytes


class ServerState:
    """A server's store, tile service, thread pool, job queues, uploads and downloads."""

    def __init__(self, store: Store, *, read_only: bool = False) -> None:
        self.can_write = can_write(store.path)
        asked = os.environ.get("FABRICMAP_READ_ONLY", "").strip().lower() not in ("", "0", "false", "no", "off")
        self.read_only = read_only or asked or not self.can_write
        self.pool = RequestPool(max(os.cpu_count() or 1, 2))
        """The threads that answer HTTP requests. The event loop also serves the pages, so nothing may compute on it."""
        self.store = store
        self.jobs = JobQueue()
        self.previews = JobQueue()
        """The queue for previews of uploads. Somebody is waiting for each, so they must not queue behind layouts."""
        self.uploads = Uploads()
        self._own = TileService(store)
        self._demo: TileService | None = None
        self._demo_lock = threading.Lock()
        self._downloads: TTLCache[str, Download] = TTLCache(16, ttl=300)
        self._downloads_lock = threading.Lock()

    @property
    def tile_service(self) -> TileService:
        """The tile service of the user's store or, while that is empty, of a temporary store with the demo network.

        This keeps the demo out of the user's own store.
        """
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

    def add_download(self, download: Download) -> str:
        """Keep a file for a few minutes, and return its ticket, which nobody can guess."""
        with self._downloads_lock:
            self._downloads[ticket := secrets.token_hex(16)] = download
        return ticket

    def take_download(self, ticket: str) -> Download | None:
        """Return a ticket's file and forget it, or return None if it is no longer kept."""
        with self._downloads_lock:
            return self._downloads.pop(ticket, None)

    def warm_up(self) -> None:
        """Import and compile what the first picture needs while the browser is still starting, and later the rest."""
        drawn = self.pool.submit(self._draw_something)
        if wants_warm_up():
            rest = threading.Timer(_HEAD_START_SECONDS, _compile_the_rest)
            rest.daemon = True
            drawn.add_done_callback(lambda _: rest.start())

    def index_ahead(self, snapshot: NetworkSnapshot) -> None:
        """Start to index a large network's names, so that the first search need not wait for that."""
        if wants_warm_up() and is_large(snapshot.network):
            snapshot.derived(_start_indexing)

    def _draw_something(self) -> None:
        with suppress(FabricmapError):
            tile_service = self.tile_service
            name, record = min(tile_service.manifest().networks.items(), key=lambda entry: entry[1].edges)
            if "fabric" in record.results.get("layout", {}):
                scene = tile_service.scene(tile_service.load(name), "fabric", Style())
                for tile in (Tile(0, 0, 0, 0), Tile(scene.pyramid.x.deepest, 0, 0, 0)):
                    scene.paint(scene.pyramid.frame(tile), Style(), tile_service.highlight(scene.snapshot, ""))


def _start_indexing(snapshot: NetworkSnapshot) -> None:
    def index() -> None:
        with suppress(FabricmapError, OSError, MemoryError):  # A search would meet the same, and tell its visitor.
            snapshot.derived(spellings)
            snapshot.derived(lookup_of)

    later = threading.Timer(_HEAD_START_SECONDS, index)
    later.daemon = True
    later.start()


def _compile_the_rest() -> None:
    """Run the warm-up. Its modules are imported only here, so that the server starts no later for them."""
    warm_up_for_server()


@cache
def current_server_state() -> ServerState:
    """Return the server state for the store in ``$FABRICMAP_STORE``, or for the default store."""
    return ServerState(Store())
