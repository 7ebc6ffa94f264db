"""The dashboard in a notebook: a small server on a thread of the kernel, shown in a frame."""

import asyncio
import secrets
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import cache, partial
from html import escape
from pathlib import Path
from typing import ClassVar
from urllib.parse import urlencode
from weakref import WeakKeyDictionary

from ..store.errors import NotFound
from ..store.network.autocomplete import lookup_of
from ..store.network.selection import Selection
from ..store.storage.manifest import read_manifest
from ..store.store import Store
from ..store.text.messages import examples
from ..tiles.service import kind_of
from .core.server_state import ServerState
from .core.session import Session
from .server.app_server import ServerConfig, listen


def show(
    store: Store,
    network: str,
    *,
    layout: str | None = None,
    selection: Iterable[str] = (),
    height: int = 600,
    port: int | None = None,
) -> "Map":
    """Show a stored network's map, as the value of a Jupyter cell. It lives until ``close``, or the kernel's end.

    The browser must reach the kernel's machine as ``localhost``. From afar, choose a ``port`` and forward it.

    >>> view = show(Store(), "yeast", selection=["YAL001C"])
    >>> view
    >>> view.selection
    """
    return Map(_site_of(store.path), network, layout, selection, height, port)


@cache
def _site_of(folder: Path) -> ServerState:
    """Maps of one store share their memory and their jobs."""
    return ServerState(Store(folder))


class Map:
    """A map in a notebook. Only ``show`` makes one: the constructor is not part of the public surface."""

    _by_port: ClassVar[dict[int, "Map"]] = {}

    def __init__(
        self,
        server_state: ServerState,
        network: str,
        layout: str | None,
        selection: Iterable[str],
        height: int,
        port: int | None,
    ) -> None:
        record = read_manifest(server_state.store.path).network(network)
        self._query = {"network": network}
        if layout is not None:
            self._query |= {"view": kind_of(record.result("layout", layout)), "layout": layout}
        self._server_state, self._network, self._height = server_state, network, int(height)
        self._names: list[str] = []
        self._visits: WeakKeyDictionary[Session, int] = WeakKeyDictionary()
        """The open pages, each with the number of the last order that it took."""
        self._listeners: list[Callable[[list[str]], object]] = []
        self._lock = threading.RLock()
        self._orders = 0
        """How often Python has set the selection."""
        self.selection = selection

        if port in self._by_port:  # Its cell is being run again.
            self._by_port.pop(port).close()
        # Others on this machine can reach the port, but do not know the path.
        config, started = ServerConfig(port=port or 0, prefix=secrets.token_hex(16)), Future[str]()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve(config, started)), daemon=True)
        self._thread.start()
        self._page = started.result()
        if port:
            self._by_port[port] = self

    @property
    def url(self) -> str:
        """Where to open the same map in a tab of its own."""
        return f"{self._page}?{urlencode(self._query)}"

    @property
    def network(self) -> str:
        """The one that ``selection`` is in. Another can be chosen in the page."""
        return self._network

    @property
    def selection(self) -> list[str]:
        """The names of the selected nodes, and of the ends of selected links. Assign names, labels or aliases to it."""
        return list(self._names)

    @selection.setter
    def selection(self, names: Iterable[str]) -> None:
        snapshot = self._server_state.tile_service.load(self._network)
        found = snapshot.derived(lookup_of).find([names] if isinstance(names, str) else names)
        if found.missing:
            raise NotFound(f"these are not nodes of {self._network}: {examples(found.missing)}")
        with self._lock:
            self._names = snapshot.graph.names.take(found.nodes).to_pylist()
            self._orders += 1
            for session in self._visits:
                session.submit(partial(self._put, session))

    def on_selection(self, listener: Callable[[list[str]], object]) -> None:
        """Call a function with the names whenever they change in the page. It runs on a thread of the server."""
        self._listeners.append(listener)

    def close(self) -> None:
        """Stop the server. ``selection`` keeps its last value."""
        if self._thread.is_alive():
            self._stop()
            self._thread.join()

    def __repr__(self) -> str:
        return f"<Map of {self._network!r} at {self.url}>"

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {self._height}px; border: 1px solid #8884; box-sizing: border-box"
        return f'<iframe src="{escape(self.url)}" title="Map of {escape(self._network)}" style="{style}"></iframe>'

    async def _serve(self, config: ServerConfig, started: Future[str]) -> None:
        stopped = asyncio.Event()
        self._stop = partial(asyncio.get_running_loop().call_soon_threadsafe, stopped.set)
        try:
            server, page = listen(self._server_state, config, self._welcome)
        except Exception as error:
            return started.set_exception(error)
        started.set_result(page)
        await stopped.wait()
        server.stop()
        with self._lock:
            for session in self._visits:
                session.close()
        return None

    def _welcome(self, session: Session) -> None:
        """Once a page has opened its network, it takes Python's selection. Only from then on does it report its own."""

        def join(event: object) -> None:
            session.state.param.unwatch(opening)
            with self._lock:
                self._visits[session] = -1
                session.submit(partial(self._put, session))
            session.state.param.watch(
                lambda *events: session.submit(partial(self._take, session)), ["network", "selection"]
            )

        opening = session.state.param.watch(join, "revision")

    def _put(self, session: Session) -> None:
        with self._lock:
            self._visits[session], network, names = self._orders, self._network, self._names
        if session.state.network != network:
            session.open_network(network)
        session.select(Selection.of(session.snapshot.derived(lookup_of).find(names).nodes), look=True)

    def _take(self, session: Session) -> None:
        graph = session.snapshot.graph
        now = session.state.network, graph.names.take(session.selection.with_ends(graph).nodes).to_pylist()
        with self._lock:
            # A page that has yet to take Python's latest word must not undo it.
            if self._visits[session] != self._orders or now == (self._network, self._names):
                return
            self._network, self._names = now
        for listener in self._listeners:
            listener(list(now[1]))
