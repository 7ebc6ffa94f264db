"""One visitor's session: the page's state, the data that it refers to, and the thread on which components work."""

import logging
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING

from ...store.errors import FabricmapError, NotFound
from ...store.network.arranged_layouts import is_arranged
from ...store.network.default_layouts import default_node_link, layouts_by_preference
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import is_drawn_by_modules
from ...store.runtime.permissions import check_change
from ...store.schema.clusters import KIND, MODULES
from ...store.storage.change_report import announcing_to
from ...store.storage.manifest import LostManifest
from ...store.text.interfaces import speaking_to
from ...tiles.scene import Scene
from ...tiles.service import TileService, kind_of
from ..job_queue.jobs import Job
from ..messages import PAGE, UNEXPECTED, change_notice, sentence
from .arrangements import Arrangements
from .confirmation_prompt import ConfirmationPrompt
from .filters import FilterCache
from .framing import without_strays
from .server_state import Download, ServerState
from .state import AFRESH, MAIN, SECOND, VIEWS, Pane, State, ViewportRequest

if TYPE_CHECKING:
    from .component import Component

log = logging.getLogger(__name__)


class Session:
    """One open page of the dashboard.

    Actions and redrawing take turns on the session's own thread. So components need no locks, and a slow one holds up
    no other visitor.
    """

    tile_service: TileService
    snapshot: NetworkSnapshot

    def __init__(self, server_state: ServerState) -> None:
        self.server_state = server_state
        self.state = State()
        self.arrangements = Arrangements(self)
        self.components: list[Component] = []
        self.notices: list[tuple[str, bool]] = []
        """The messages that wait to be shown to the visitor, each with whether it is an error."""
        self.question: ConfirmationPrompt | None = None
        """The question that waits for the visitor's answer."""
        self.ticket = ""
        """The ticket of the last download that was made for the visitor."""
        self.handled = 0
        """How many of the browser's messages have been handled."""
        self.retracted = ""
        """An address that the first click of a double-click left. The next one replaces it in the browser's history."""
        self.started = False
        self.schedule: Callable[[Callable[[], None]], object] = lambda call: call()
        """Schedules a call on the server's own thread, the only one on which Panel's objects may change."""
        self._worker = ThreadPoolExecutor(1, "session")
        self._outbox: deque[tuple[Component, str]] = deque()
        self._polling = False
        self._told_jobs: set[str] = set()
        self._last_layouts: dict[tuple[str, str], str] = {}

    @property
    def scene(self) -> Scene:
        """The scene of the main map."""
        return self.scene_of(MAIN)

    def scene_of(self, pane: Pane) -> Scene:
        """Return the scene of one of the two maps, in the current style."""
        return self.tile_service.scene(self.snapshot, getattr(self.state, pane.layout), self.state.style_of(pane))

    @property
    def selection(self) -> Selection:
        return self.tile_service.selection(self.snapshot, self.state.selection)

    @property
    def subset(self) -> Selection | None:
        """The nodes and edges that the map is limited to by subsets and the filter, or None for the whole network."""
        token = self.state.style.subset
        return self.tile_service.selection(self.snapshot, token) if token else None

    def layouts(self, view: str) -> list[str]:
        """Return the names of the stored layouts that a view can show, with the default one first."""
        stored = self.snapshot.network.record.results.get("layout", {})
        return [name for name in layouts_by_preference(self.snapshot) if kind_of(stored[name]) == view]

    def select(self, selection: Selection, *, zoom: bool = False) -> None:
        """Replace the selection. With ``zoom``, also move the maps to it."""
        self.state.selection = self.tile_service.token(self.snapshot, selection)
        if zoom:
            self.zoom_to(selection)

    def zoom_to(self, selection: Selection, *, most: bool = False) -> None:
        """Move both maps so that they frame a selection or, with ``most``, the place where most of its nodes lie."""
        for pane in (MAIN, SECOND):
            if getattr(self.state, pane.layout) and selection:
                scene = self.scene_of(pane)
                if (box := scene.locate(without_strays(scene, selection) if most else selection)) is None:
                    self.notify("That is not in this subset.")
                else:
                    setattr(self.state, pane.viewport_request, ViewportRequest(box))

    def show(self, view: str, layout: str = "") -> None:
        """Change the view or the layout, and keep the selection in sight."""
        if view == "clusters":
            self.choose_clustering()
        if layout and view == "node-link":  # Whoever asks for a layout wants to see its positions.
            self.state.arranged = ""
        self.state.reset_viewport(view=view, layout=layout)
        self._reconcile_layout()
        self.arrangements.reconcile()
        if self.state.layout and self.selection and (box := self.scene.locate(self.selection)):
            self.state.viewport_request = ViewportRequest(box)

    def choose_clustering(self) -> None:
        """Have the cluster view show the modules if the node-link view does, unless the visitor has used it otherwise.

        This is called on the way into that view, and not when an address is read: one without a choice means Louvain.
        """
        state, record = self.state, self.snapshot.network.record
        if state.clustering or state.trail or MODULES not in record.results.get(KIND, {}):
            return
        if layout := self._usual_layout("node-link"):
            shows_modules = is_drawn_by_modules(record, record.result("layout", layout))
        else:
            shows_modules = self.snapshot.derived(default_node_link) == "regions"
        if shows_modules:
            state.use_modules()

    def show_subset(self, selection: Selection, *, nested: bool = True) -> None:
        """Limit the maps to a selection. With ``nested``, it becomes a subset of the current subset."""
        graph = self.snapshot.graph
        kept = selection.with_links(graph)
        # The filter is not applied here, so that clearing the filter brings back what it hid.
        if nested and self.state.last_subset:
            kept &= self.tile_service.selection(self.snapshot, self.state.last_subset)
        kept = kept.with_ends(graph)
        if not kept:
            raise NotFound("none of the selection is in this subset")
        tokens = [*(self.state.subsets.split() if nested else []), self.tile_service.token(self.snapshot, kept)]
        self.state.reset_viewport(subsets=" ".join(tokens), selection="", arranged=AFRESH)

    def open_network(self, name: str) -> None:
        """Switch to another network, and reset all of the state except the view, the tab and the drawer."""
        kept = {field: getattr(self.state, field) for field in ("view", "tab", "drawer")}
        self.state.read_query("")
        self.state.param.update(network=name, **kept)
        self.reconcile()
        if self.state.view == "clusters":
            self.choose_clustering()

    def notify(self, text: str, *, error: bool = False) -> None:
        """Show the visitor a passing message."""
        self.notices.append((text, error))

    def notify_changes(self, job: Job) -> None:
        """Say what a finished job has deleted and made stale: once, however many components follow the job."""
        if job.changes and job.ticket not in self._told_jobs:
            self._told_jobs.add(job.ticket)
            self.notify(job.changes)

    def ask(self, question: ConfirmationPrompt) -> None:
        """Ask the visitor before something is deleted. If nothing would be, take the first answer at once."""
        check_change()
        self.drop_question()
        if question.foresee().deleted:
            self.question = question
        else:
            next(iter(question.answers.values()))()

    def drop_question(self) -> None:
        """Decline the open question, if there is one."""
        question, self.question = self.question, None
        if question:
            question.declined()

    def download(self, filename: str, content: bytes) -> None:
        """Have the browser save a file."""
        self.ticket = self.server_state.add_download(Download(filename, content))

    def submit(self, work: Callable[[], object]) -> None:
        """Queue work for the session's thread, which then redraws what changed. Any thread may call this."""
        with suppress(RuntimeError):  # The visitor has left.
            self._worker.submit(self.perform, work)

    def perform(self, work: Callable[[], object]) -> None:
        """Do some work on the current thread, and then refresh the components."""
        if self.started:
            self.attempt(self.reconcile)
        self.attempt(work)
        reconciled = self.started and self.attempt(self.reconcile)
        for component in self.components:
            if reconciled or component.always_refresh:
                self.attempt(component.refresh)

    def deliver(self, component: Component) -> None:
        """Send a component's present content to the browser, after all contents that were made before it."""
        self._outbox.append((component, component.content_json))
        self.schedule(self._empty_outbox)

    def _empty_outbox(self) -> None:
        """Send the newest of each component's waiting contents. Scheduled calls may run in any order."""
        newest: dict[Component, str] = {}
        while self._outbox:
            component, content_json = self._outbox.popleft()
            newest.pop(component, None)
            newest[component] = content_json
        for component, content_json in newest.items():
            component.send(content_json)

    def attempt(self, work: Callable[[], object]) -> bool:
        """Call a function, show the visitor any error that it raises, and return whether it succeeded."""
        try:
            with speaking_to(PAGE), announcing_to(lambda report: self.notify(change_notice(report))):
                work()
        except LostManifest:
            self.state.revision = None  # ``StoreProblem`` says so for as long as it lasts.
        except FabricmapError as error:
            self.notify(sentence(str(error)), error=True)
        except Exception:
            log.exception("The dashboard failed")
            self.notify(sentence(UNEXPECTED), error=True)
        else:
            return True
        return False

    def poll(self) -> None:
        """Redraw the page if anybody has committed to the store since it was last drawn, or if the store was lost."""

        def check_revision() -> None:
            try:
                revision = self._revision(self.server_state.tile_service)
            except FabricmapError:
                revision = None
            if revision != self.state.revision:
                self.state.revision = revision
                self.perform(lambda: None)
            self._polling = False

        if self.started and not self._polling:
            self._polling = True
            with suppress(RuntimeError):
                self._worker.submit(check_revision)

    def close(self) -> None:
        """Close the components, and let the session's thread end."""
        with suppress(RuntimeError):
            for component in self.components:
                self._worker.submit(component.close)
        self._worker.shutdown(wait=False)

    def reconcile(self) -> None:
        """Load the current network, and reset every field of the state that names something the store does not have."""
        state, tile_service = self.state, self.server_state.tile_service
        networks, revision = tile_service.manifest().networks, self._revision(tile_service)
        if state.network not in networks:
            if state.network and getattr(self, "tile_service", tile_service) is tile_service:
                self.notify(f"There is no network named {state.network}.")
            if state.network:
                state.read_query("")
            state.network = max(networks, key=lambda name: networks[name].created)
        self.tile_service, self.snapshot, state.revision = tile_service, tile_service.load(state.network), revision
        self.server_state.index_ahead(self.snapshot)
        self._reconcile_layout()
        for field in ("selection", "subsets"):
            try:
                for token in getattr(state, field).split(" "):
                    tile_service.selection(self.snapshot, token)
            except NotFound:
                self.notify("The selection is gone: the network has changed since it was made.")
                state.param.update({field: "", "tour": None})
        self.arrangements.reconcile()
        self._reconcile_filter()

    def _reconcile_filter(self) -> None:
        """Update ``state.filtered``, or clear a filter that cannot be applied."""
        state, subset = self.state, self.state.last_subset
        try:
            state.filtered = state.filter and self.snapshot.derived(FilterCache).token(
                self.tile_service, state.filter, subset
            )
        except FabricmapError as error:
            self.notify(f"The filter was cleared: {error}")
            state.param.update(filter="", filtered="")

    def _reconcile_layout(self) -> None:
        """Make the view and the layouts agree with each other and with the store."""
        state, stored = self.state, self.snapshot.network.record.results.get("layout", {})
        if state.layout and state.layout not in stored:
            self.notify(f"There is no layout named {state.layout}.")
            state.reset_viewport(layout="")
        if state.layout and state.view != "clusters":
            state.view = kind_of(stored[state.layout])
        elif state.view not in VIEWS:
            state.view = "fabric"
        if state.layout not in self.layouts(state.view):
            state.param.update(layout=self._usual_layout(state.view), tour=None)
        if not (state.layout and is_arranged(stored[state.layout])):
            self._last_layouts[state.network, state.view] = state.layout
        if state.beside not in stored:
            state.beside = ""

    def _usual_layout(self, view: str) -> str:
        """Return the layout that a view opens with: the one that it last showed, or the default, or none."""
        layouts, last = self.layouts(view), self._last_layouts.get((self.state.network, view), "")
        return last if last in layouts else next(iter(layouts), "")

    @staticmethod
    def _revision(tile_service: TileService) -> object:
        return tile_service.store.path, tile_service.manifest().commit
