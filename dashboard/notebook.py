"""The dashboard in a Jupyter notebook: a small server on a thread of the kernel, shown in an iframe."""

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
) -> Map:
    """Show a stored network's map as the output of a Jupyter cell.

    The map is served from a thread of the kernel, until ``Map.close`` is called or the kernel ends. The browser must
    reach the kernel's machine as ``localhost``. If the kernel is on another machine, choose a ``port`` and forward it.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The name of the network to show first.
    layout
        The name of the stored layout to show first. By default, the map opens in the fabric view.
    selection
        The names, labels or aliases of the nodes to select. One that matches no node is an error.
    height
        The height of the map in the notebook, in CSS pixels.
    port
        The port to serve on. By default, any free port. An earlier map that was given the same port is closed, so
        that its cell can be run again.

    Returns
    -------
    Map
        The map, which a notebook displays. Its ``selection`` can be read and assigned from Python.

    Stores
    ------
    Nothing. What is computed, uploaded or removed in the page changes the store, as in any dashboard.

    Examples
    --------
    >>> view = show(Store(), "yeast", selection=["YAL001C"])
    >>> view
    >>> view.selection
    """
    return Map(_server_state_of(store.path), network, layout, selection, height, port)


@cache
def _server_state_of(folder: Path) -> ServerState:
    """Return the state that all maps of one store share, such as their caches and their jobs."""
    return ServerState(Store(folder))


class Map:
    """A map in a notebook, whose selection is shared with Python.

    Use ``show`` to make one: the constructor is not part of the public API.

    Attributes
    ----------
    url
        The address at which the same map opens in a browser tab of its own.
    network
        The name of the network that ``selection`` refers to. It changes when another is chosen in the page.
    selection
        The names of the selected nodes, and of the ends of the selected links. Assign names, labels or aliases to it
        to select those nodes in the page.
    """

    _by_port: ClassVar[dict[int, Map]] = {}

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
        self._sessions: WeakKeyDictionary[Session, int] = WeakKeyDictionary()
        """The sessions of the open pages, each with the value of ``_assignments`` that it last applied."""
        self._listeners: list[Callable[[list[str]], object]] = []
        self._lock = threading.RLock()
        self._assignments = 0
        """How many times Python has assigned the selection."""
        self.selection = selection

        if port in self._by_port:  # Its cell is being run again.
            self._by_port.pop(port).close()
        # Other users of this machine can reach the port, but they do not know the secret path.
        config, started = ServerConfig(port=port or 0, prefix=secrets.token_hex(16)), Future[str]()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve(config, started)), daemon=True)
        self._thread.start()
        self._page_url = started.result()
        if port:
            self._by_port[port] = self

    @property
    def url(self) -> str:
        """The address at which the same map opens in a browser tab of its own."""
        return f"{self._page_url}?{urlencode(self._query)}"

    @property
    def network(self) -> str:
        """The name of the network that ``selection`` refers to. It changes when another is chosen in the page."""
        return self._network

    @property
    def selection(self) -> list[str]:
        """The names of the selected nodes, and of the ends of the selected links.

        Assign names, labels or aliases to it to select those nodes in the page.
        """
        return list(self._names)

    @selection.setter
    def selection(self, names: Iterable[str]) -> None:
        snapshot = self._server_state.tile_service.load(self._network)
        found = snapshot.derived(lookup_of).find([names] if isinstance(names, str) else names)
        if found.missing:
            raise NotFound(f"these are not nodes of {self._network}: {examples(found.missing)}")
        with self._lock:
            self._names = snapshot.graph.names.take(found.nodes).to_pylist()
            self._assignments += 1
            for session in self._sessions:
                session.submit(partial(self._push_selection, session))

    def on_selection(self, listener: Callable[[list[str]], object]) -> None:
        """Register a function to be called whenever the selection is changed in the page.

        Parameters
        ----------
        listener
            A function that takes the new ``selection``, a list of node names. It runs on a thread of the server. It is
            not called when Python assigns the selection.

        Stores
        ------
        Nothing.
        """
        self._listeners.append(listener)

    def close(self) -> None:
        """Stop the map's server and free its port.

        ``selection`` keeps its last value. Closing a map twice does no harm.

        Stores
        ------
        Nothing.
        """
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
            server, page = listen(self._server_state, config, self._connect)
        except Exception as error:
            return started.set_exception(error)
        started.set_result(page)
        await stopped.wait()
        server.stop()
        with self._lock:
            for session in self._sessions:
                session.close()
        return None

    def _connect(self, session: Session) -> None:
        """Link a new page's selection with Python's.

        The page takes Python's selection once it has opened its network. Only from then on does it report its own.
        """

        def join(event: object) -> None:
            session.state.param.unwatch(opening)
            with self._lock:
                self._sessions[session] = -1
                session.submit(partial(self._push_selection, session))
            session.state.param.watch(
                lambda *events: session.submit(partial(self._pull_selection, session)), ["network", "selection"]
            )

        opening = session.state.param.watch(join, "revision")

    def _push_selection(self, session: Session) -> None:
        with self._lock:
            self._sessions[session], network, names = self._assignments, self._network, self._names
        if session.state.network != network:
            session.open_network(network)
        session.select(Selection.of(session.snapshot.derived(lookup_of).find(names).nodes), zoom=True)

    def _pull_selection(self, session: Session) -> None:
        graph = session.snapshot.graph
        current = session.state.network, graph.names.take(session.selection.with_ends(graph).nodes).to_pylist()
        with self._lock:
            # A page that has not yet applied Python's latest selection must not undo it.
            if self._sessions[session] != self._assignments or current == (self._network, self._names):
                return
            self._network, self._names = current
        for listener in self._listeners:
            listener(list(current[1]))
