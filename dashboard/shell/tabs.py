"""The tabs of the side panel."""

from typing import Any

from ..core.component import Card

TABS = {
    "details": "Details",
    "terms": "Terms",
    "layouts": "Layouts",
    "save": "Save",
}


class Tabs(Card):
    slot, template, watches = "tabs", "shell/tabs.html", ("tab",)

    def context(self) -> dict[str, Any]:
        if self.state.tab not in TABS:
            self.state.tab = "details"
        return {"tabs": TABS}

    def on_tab(self, tab: str) -> None:
        self.state.tab = str(tab)
