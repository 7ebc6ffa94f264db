"""The card of bookmarks. Each is a named page address, so it holds the layout, viewport, subset and selection."""

from typing import Any

from ..core.component import Card, whole_number


class Bookmarks(Card):
    slot, tab, template, watches = "side", "save", "shell/bookmarks.html", ("preferences", "network")

    def _all(self) -> list[dict[str, str]]:
        """Return the valid bookmarks of all networks. They come from the browser's storage, which may hold anything."""
        stored, keys = self.state.preferences.get("bookmarks"), ("network", "title", "query")
        listed = stored if isinstance(stored, list) else []
        return [
            entry
            for entry in listed
            if isinstance(entry, dict) and all(isinstance(entry.get(key), str) for key in keys)
        ]

    def _keep(self, bookmarks: list[dict[str, str]]) -> None:
        self.state.preferences = {**self.state.preferences, "bookmarks": bookmarks}

    def context(self) -> dict[str, Any]:
        return {"bookmarks": [pair for pair in enumerate(self._all()) if pair[1]["network"] == self.state.network]}

    def on_add(self, title: str) -> None:
        self._keep([*self._all(), {"network": self.state.network, "title": str(title), "query": self.state.to_query()}])

    def on_open(self, index: str) -> None:
        bookmarks = self._all()
        self.state.read_query(bookmarks[whole_number(index, "a bookmark", len(bookmarks))]["query"])

    def on_remove(self, index: str) -> None:
        bookmarks = self._all()
        del bookmarks[whole_number(index, "a bookmark", len(bookmarks))]
        self._keep(bookmarks)
