"""The component that keeps the browser in step: its address bar, its storage, downloads and passing notices."""

from typing import Any

from ..core.component import Component


class Browser(Component):
    module, slot, always_refresh = "browser.js", "notices", True
    _notice_count = 0
    _notices: tuple[tuple[int, str, bool], ...] = ()
    """The last few notices. They are numbered and sent again, because the browser may skip an update."""

    def content(self) -> dict[str, Any]:
        session = self.session
        fresh, session.notices = dict.fromkeys(session.notices), []
        for text, error in fresh:
            self._notice_count += 1
            self._notices = (*self._notices[-7:], (self._notice_count, text, error))
        retracted, session.retracted = session.retracted, ""
        return {
            "query": self.state.to_query() if session.started else None,
            "retracted": retracted,
            "title": self.state.network,
            "preferences": self.state.preferences if session.started else None,
            "notices": self._notices,
            "ticket": session.ticket,
            "handled": session.handled,
            # This makes the content change whenever another has, so that the page learns when a redrawing is over.
            "changes": sum(component.changes for component in session.components if component is not self),
        }

    def on_start(self, query: str, preferences: object) -> None:
        self.on_preferences(preferences)
        self.on_navigate(query)
        self.session.started = True

    def on_navigate(self, query: str) -> None:
        self.state.read_query(str(query))

    def on_preferences(self, preferences: object) -> None:
        self.state.preferences = preferences if isinstance(preferences, dict) else {}
