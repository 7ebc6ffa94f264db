"""The switches of the node-link view."""

from typing import Any

from ..core.component import Card
from ..core.state import NETWORK_FIELDS


class NodeLinkControls(Card):
    slot, template = "controls", "map/node_link_controls.html"
    watches = (*NETWORK_FIELDS, "view", "layout", "similar", "compare")

    def context(self) -> dict[str, Any] | None:
        if self.state.view != "node-link" or not self.state.layout:
            return None
        layout = self.session.snapshot.network.record.result("layout", self.state.layout)
        return {"has_similar": "similar_components" in layout.tables}

    def on_similar(self, value: bool) -> None:
        self.state.similar = bool(value)

    def on_compare(self) -> None:
        self.state.compare = not self.state.compare
