"""What belongs to the browser rather than to the page: its address, its storage, and passing notices."""

from typing import Any

from ..core.component import Part


class Browser(Part):
    module, slot, always = "browser.js", "notices", True
    _told = 0
    _notices: tuple[tuple[int, str, bool], ...] = ()
    """The last few, numbered, because the page may skip a content."""

    def content(self) -> dict[str, Any]:
        visit = self.visit
        fresh, visit.notices = dict.fromkeys(visit.notices), []
        for text, error in fresh:
            self._told += 1
            self._notices = (*self._notices[-7:], (self._told, text, error))
        retracted, visit.retracted = visit.retracted, ""
        return {
            "query": self.state.to_query() if visit.started else None,
            "retracted": retracted,
            "title": self.state.network,
            "preferences": self.state.preferences if visit.started else None,
            "notices": self._notices,
            "ticket": visit.ticket,
            "handled": visit.handled,
        }

    def on_start(self, query: str, preferences: object) -> None:
        self.on_preferences(preferences)
        self.on_navigate(query)
        self.visit.started = True

    def on_navigate(self, query: str) -> None:
        self.state.read_query(str(query))

    def on_preferences(self, preferences: object) -> None:
        self.state.preferences = preferences if isinstance(preferences, dict) else {}
