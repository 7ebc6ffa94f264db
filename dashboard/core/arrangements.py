"""Keeping ``State.arranged`` in step with the subset: arranging a new subset, and remembering earlier arrangements."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cachetools import LRUCache

from ...store.errors import FabricmapError, NotFound
from ...store.network.arranged_layouts import is_arranged, read_arrangement
from ...store.network.selection import Selection
from ...store.schema.arrangements import Arrangement
from ...tiles.arranging.arrange import UNLIMITED
from ...tiles.arranging.scene import USUAL_ASPECT, ArrangedScene, arrange_subset
from ...tiles.service import kind_of
from .state import AFRESH

if TYPE_CHECKING:
    from .session import Session

MOST_ARRANGED = 5000
"""The most nodes that the page arranges. A larger subset is a map, and is better seen in the map's positions."""
_REMEMBERED = 200
_LEGEND = 200
"""About the CSS pixels of a map's width that its legend and its buttons take."""


@dataclass
class History:
    """The tokens of one subset's arrangements, oldest first, and the index of the one that is shown."""

    tokens: list[str] = field(default_factory=list)
    index: int = -1

    def visit(self, token: str) -> None:
        """Follow the browser's Back and Forward buttons, which can lead to any arrangement."""
        if self.tokens[self.index : self.index + 1] == [token]:
            return
        if token in self.tokens:
            self.index = self.tokens.index(token)
        else:
            self.add(token)

    def add(self, token: str) -> None:
        """Record a change, which drops what could have been redone."""
        self.tokens = [*self.tokens[: self.index + 1], token][-_REMEMBERED:]
        self.index = len(self.tokens) - 1


class Arrangements:
    """The arrangements of one visit."""

    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._histories: LRUCache[tuple[str, str], History] = LRUCache(32)
        self._checked: object = None

    @property
    def history(self) -> History:
        """The history of the current subset."""
        key = self._session.snapshot.network.record.version, self._state.last_subset
        return self._histories.setdefault(key, History())

    @property
    def current(self) -> Arrangement:
        """The arrangement that is shown."""
        if not self._state.style.arrangement:
            raise FabricmapError("no arranged subset is shown")
        return self._session.tile_service.arrangement(self._session.snapshot, self._state.arranged)

    @property
    def aspect(self) -> float:
        """The width of the map's free area over its height, rounded so that similar windows get one arrangement."""
        frame = self._state.frame if self._state.view == "node-link" else None
        if frame is None:
            return USUAL_ASPECT
        return min(max(round(max(frame.x.size - _LEGEND, 0.8 * frame.x.size) / frame.y.size, 1), 0.5), 2.5)

    def change(self, arrangement: Arrangement) -> None:
        """Show a changed arrangement, as a step that can be undone."""
        token = self._session.tile_service.arrangement_token(self._session.snapshot, arrangement)
        if token != self._state.arranged:
            self.history.add(token)
            self._state.arranged = token

    def arrange_again(self, start: Arrangement, aspect: float, room: tuple[float, float] = UNLIMITED) -> None:
        """Give new places to all but the pinned nodes of an arrangement, and show the whole result."""
        snapshot, state = self._session.snapshot, self._state
        scene = ArrangedScene(snapshot, snapshot.network.record.result("layout", state.layout), start)
        self.change(scene.arranged(state.style, aspect, room))
        state.reset_viewport()

    def step(self, by: int) -> None:
        """Undo a change, with -1, or redo one, with 1."""
        history = self.history
        if 0 <= history.index + by < len(history.tokens):
            history.index += by
            self._state.arranged = history.tokens[history.index]

    def stored(self) -> Arrangement | None:
        """Read the main map's layout if it is a stored arrangement."""
        network = self._session.snapshot.network
        layout = network.record.results.get("layout", {}).get(self._state.layout)
        return read_arrangement(network, layout) if layout and is_arranged(layout) else None

    def leave_stored(self) -> None:
        """Give up a stored arrangement for the layout that it was taken from, or else for the usual one."""
        layouts = self._session.snapshot.network.record.results.get("layout", {})
        if (layout := layouts.get(self._state.layout)) and is_arranged(layout):
            source = layout.parameters.get("from")
            self._state.layout = source if source in layouts else ""

    def reconcile(self) -> None:
        """Make ``State.arranged`` empty, or the token of an arrangement of the subset if a node-link map shows that."""
        session, state = self._session, self._state
        if self._checked == self._key():
            return
        if not (state.subsets and state.arranged) and (stored := self.stored()):
            subset = session.tile_service.token(session.snapshot, Selection(stored.nodes, stored.edges))
            state.param.update(subsets=state.subsets if state.last_subset == subset else subset)
            self.change(stored)
        layouts = session.snapshot.network.record.results.get("layout", {})
        if not state.subsets:
            state.arranged = ""
        elif state.arranged and any(
            kind_of(layouts[name]) == "node-link" for name in (state.layout, state.beside) if name
        ):
            self._follow_subset(state.layout or state.beside)
        elif state.arranged:
            state.arranged = state.arranged if self._fits(state.arranged) else AFRESH
        self._checked = self._key()

    def _key(self) -> object:
        state = self._state
        return state.revision, state.network, state.layout, state.beside, state.subsets, state.arranged

    def _subset(self) -> Selection:
        session = self._session
        return session.tile_service.selection(session.snapshot, self._state.last_subset).with_ends(
            session.snapshot.graph
        )

    def _fits(self, token: str) -> bool:
        """Return whether a token stands for an arrangement of exactly the current subset."""
        with suppress(NotFound):
            return self._is_of_subset(self._session.tile_service.arrangement(self._session.snapshot, token))
        return False

    def _is_of_subset(self, arrangement: Arrangement) -> bool:
        own, subset = Selection(arrangement.nodes, arrangement.edges), self._subset()
        return not (own - subset or subset - own)

    def _follow_subset(self, layout: str) -> None:
        session, state, history = self._session, self._state, self.history
        if self._fits(state.arranged):
            history.visit(state.arranged)
            return
        if state.arranged != AFRESH:
            try:
                session.tile_service.arrangement(session.snapshot, state.arranged)
            except NotFound:
                session.notify("The arrangement in this address is no longer kept, so changes by hand may be missing.")
        if history.tokens and self._fits(history.tokens[history.index]):
            state.arranged = history.tokens[history.index]
        elif (stored := self.stored()) and self._is_of_subset(stored):
            self.change(stored)
        elif len((subset := self._subset()).nodes) > MOST_ARRANGED:
            state.arranged = ""
        else:
            state.arranged = ""  # If arranging fails, the map's positions are shown.
            record = session.snapshot.network.record.result("layout", layout)
            self.change(arrange_subset(session.snapshot, record, subset, state.style, self.aspect))
