"""One visitor's page: its state, what that stands for, and the thread on which its parts work."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING

from ...store.errors import FabricmapError, NotFound
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.text.interfaces import speaking_to
from ...tiles.scene import Scene
from ...tiles.service import TileService, kind_of
from ..messages import PAGE, UNEXPECTED, sentence
from .filters import FilterCache
from .server_state import Download, ServerState
from .state import BESIDE, MAIN, VIEWS, Pane, State, ViewportRequest

if TYPE_CHECKING:
    from .component import Component

log = logging.getLogger(__name__)


class Session:
    """Actions and redrawing take turns on one thread, so parts need no locks, and a slow one holds up nobody else."""

    tile_service: TileService
    snapshot: NetworkSnapshot

    def __init__(self, server_state: ServerState) -> None:
        self.server_state = server_state
        self.state = State()
        self.parts: list[Component] = []
        self.notices: list[tuple[str, bool]] = []
        """Texts for the visitor, and whether each is an error."""
        self.ticket = ""
        """Of the last file that was made for the visitor."""
        self.handled = 0
        """How many of the page's messages are done with."""
        self.retracted = ""
        """An address that was only half of a gesture. The next one takes its place in the browser's history."""
        self.started = False
        self.schedule: Callable[[Callable[[], None]], object] = lambda call: call()
        """Has something called on the server's own thread, the only one on which Panel's objects may change."""
        self._worker = ThreadPoolExecutor(1, "session")
        self._polling = False
        self._last_layouts: dict[tuple[str, str], str] = {}

    @property
    def scene(self) -> Scene:
        return self.scene_of(MAIN)

    def scene_of(self, pane: Pane) -> Scene:
        return self.tile_service.scene(self.snapshot, getattr(self.state, pane.layout), self.state.style)

    @property
    def selection(self) -> Selection:
        return self.tile_service.selection(self.snapshot, self.state.selection)

    @property
    def subset(self) -> Selection | None:
        """All that the map holds, if that is not the whole network."""
        token = self.state.style.subset
        return self.tile_service.selection(self.snapshot, token) if token else None

    def layouts(self, view: str) -> list[str]:
        """The method's own name for the default layout of a kind comes first."""
        stored = self.snapshot.network.record.results.get("layout", {})
        names = [name for name, layout in stored.items() if kind_of(layout) == view]
        return sorted(names, key=lambda name: (name not in ("fabric", "force"), name))

    def select(self, selection: Selection, *, look: bool = False) -> None:
        self.state.selection = self.tile_service.token(self.snapshot, selection)
        if look:
            self.look_at(selection)

    def look_at(self, selection: Selection) -> None:
        for pane in (MAIN, BESIDE):
            if getattr(self.state, pane.layout) and selection:
                if (box := self.scene_of(pane).locate(selection)) is None:
                    self.notify("That is not in this subset.")
                else:
                    setattr(self.state, pane.goal, ViewportRequest(box))

    def show(self, view: str, layout: str = "") -> None:
        """Change the view or the layout, and keep the selection in sight."""
        self.state.show_afresh(view=view, layout=layout)
        self._settle_layout()
        if self.state.layout and self.selection and (box := self.scene.locate(self.selection)):
            self.state.goal = ViewportRequest(box)

    def show_subset(self, selection: Selection, *, nested: bool = True) -> None:
        """Leave all else out of the map."""
        graph = self.snapshot.graph
        kept = selection.with_links(graph)
        # The filter is left out of it, so that clearing the filter brings back what that hid.
        if nested and self.state.last_subset:
            kept &= self.tile_service.selection(self.snapshot, self.state.last_subset)
        kept = kept.with_ends(graph)
        if not kept:
            raise NotFound("none of the selection is in this subset")
        tokens = [*(self.state.subsets.split() if nested else []), self.tile_service.token(self.snapshot, kept)]
        self.state.show_afresh(subsets=" ".join(tokens), selection="")

    def open_network(self, name: str) -> None:
        """Start afresh, in the same view."""
        kept = {field: getattr(self.state, field) for field in ("view", "tab", "drawer")}
        self.state.read_query("")
        self.state.param.update(network=name, **kept)
        self.settle()

    def notify(self, text: str, *, error: bool = False) -> None:
        self.notices.append((text, error))

    def download(self, filename: str, content: bytes) -> None:
        """Have the browser save a file."""
        self.ticket = self.server_state.offer(Download(filename, content))

    def submit(self, work: Callable[[], object]) -> None:
        """From any thread: do some work on the visit's own, then redraw what it changed."""
        with suppress(RuntimeError):  # The visitor has left.
            self._worker.submit(self.perform, work)

    def perform(self, work: Callable[[], object]) -> None:
        if self.started:
            self.attempt(self.settle)
        self.attempt(work)
        settled = self.started and self.attempt(self.settle)
        for part in self.parts:
            if settled or part.always:
                self.attempt(part.refresh)

    def attempt(self, work: Callable[[], object]) -> bool:
        try:
            with speaking_to(PAGE):
                work()
        except FabricmapError as error:
            self.notify(sentence(str(error)), error=True)
        except Exception:
            log.exception("The dashboard failed")
            self.notify(sentence(UNEXPECTED), error=True)
        else:
            return True
        return False

    def poll(self) -> None:
        """Notice what others have committed."""

        def look() -> None:
            with suppress(FabricmapError):
                if self._revision(self.server_state.tile_service) != self.state.revision:
                    self.perform(lambda: None)
            self._polling = False

        if self.started and not self._polling:
            self._polling = True
            with suppress(RuntimeError):
                self._worker.submit(look)

    def close(self) -> None:
        with suppress(RuntimeError):
            for part in self.parts:
                self._worker.submit(part.close)
        self._worker.shutdown(wait=False)

    def settle(self) -> None:
        """Make the state name only what the store has."""
        state, tile_service = self.state, self.server_state.tile_service
        networks, revision = tile_service.manifest().networks, self._revision(tile_service)
        if state.network not in networks:
            if state.network and getattr(self, "tile_service", tile_service) is tile_service:
                self.notify(f"There is no network named {state.network}.")
            if state.network:
                state.read_query("")
            state.network = max(networks, key=lambda name: networks[name].created)
        self.tile_service, self.snapshot, state.revision = tile_service, tile_service.load(state.network), revision
        self._settle_layout()
        for field in ("selection", "subsets"):
            try:
                for token in getattr(state, field).split(" "):
                    tile_service.selection(self.snapshot, token)
            except NotFound:
                self.notify("The selection is gone: the network has changed since it was made.")
                state.param.update({field: "", "tour": None})
        self._settle_filter()

    def _settle_filter(self) -> None:
        state, subset = self.state, self.state.last_subset
        try:
            state.filtered = state.filter and self.snapshot.derived(FilterCache).token(
                self.tile_service, state.filter, subset
            )
        except FabricmapError as error:
            self.notify(f"The filter was cleared: {error}")
            state.param.update(filter="", filtered="")

    def _settle_layout(self) -> None:
        state, stored = self.state, self.snapshot.network.record.results.get("layout", {})
        if state.layout and state.layout not in stored:
            self.notify(f"There is no layout named {state.layout}.")
            state.show_afresh(layout="")
        if state.layout and state.view != "clusters":
            state.view = kind_of(stored[state.layout])
        elif state.view not in VIEWS:
            state.view = "fabric"
        layouts, key = self.layouts(state.view), (state.network, state.view)
        if state.layout not in layouts:
            last = self._last_layouts.get(key, "")
            state.param.update(layout=last if last in layouts else next(iter(layouts), ""), tour=None)
        self._last_layouts[key] = state.layout
        if state.beside not in stored:
            state.beside = ""

    @staticmethod
    def _revision(tile_service: TileService) -> object:
        return tile_service.store.path, tile_service.manifest().commit
