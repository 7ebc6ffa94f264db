"""The tabs of the side panel."""

from typing import Any

from ...store.network.contrasts import contrasts_of
from ..core.component import Card
from ..core.state import NETWORK_FIELDS

TABS = {
    "details": "Details",
    "results": "Results",
    "terms": "Terms",
    "layouts": "Layouts",
    "save": "Save",
}


class Tabs(Card):
    slot, template, watches = "tabs", "shell/tabs.html", ("tab", *NETWORK_FIELDS)

    def context(self) -> dict[str, Any]:
        has_results = bool(self.session.snapshot.derived(contrasts_of))
        tabs = {name: title for name, title in TABS.items() if has_results or name != "results"}
        if self.state.tab not in tabs:
            self.state.tab = "details"
        return {"tabs": tabs}

    def on_tab(self, tab: str) -> None:
        self.state.tab = str(tab)
