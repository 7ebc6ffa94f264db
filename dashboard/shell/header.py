"""The header, in which the network, the view and the layout are chosen."""

from typing import Any

from ..core.component import Card
from ..core.state import NETWORK_FIELDS, VIEWS


class Header(Card):
    slot, template, watches = "header", "shell/header.html", (*NETWORK_FIELDS, "view", "layout")

    def context(self) -> dict[str, Any]:
        session = self.session
        return {
            "networks": sorted(session.tile_service.manifest().networks.items(), key=lambda entry: entry[0].casefold()),
            "synthetic": session.snapshot.network.record.synthetic,
            "views": VIEWS,
            "layouts": session.layouts(self.state.view),
        }

    def on_network(self, value: str) -> None:
        self.session.open_network(str(value))

    def on_view(self, view: str) -> None:
        if view != self.state.view:
            self.session.show(str(view))

    def on_layout(self, value: str) -> None:
        self.session.show(self.state.view, str(value))
