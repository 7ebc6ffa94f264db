"""The card in which visitors define their own hyperlinks for nodes and edges."""

from typing import Any

from ..core.component import Card, whole_number
from .hyperlinks import FIELDS, check_template, templates_of


class LinkTemplates(Card):
    slot, tab, template, watches = "side", "save", "details/link_templates.html", ("preferences",)

    def context(self) -> dict[str, Any]:
        return {"templates": templates_of(self.state.preferences), "fields": FIELDS}

    def on_add(self, kind: str, title: str, url: str) -> None:
        added = {"kind": str(kind), "title": str(title), "url": str(url).strip()}
        check_template(added["kind"], added["url"])
        self.state.preferences = {**self.state.preferences, "links": [*templates_of(self.state.preferences), added]}

    def on_remove(self, index: str) -> None:
        templates = templates_of(self.state.preferences)
        del templates[whole_number(index, "a link", len(templates))]
        self.state.preferences = {**self.state.preferences, "links": templates}
