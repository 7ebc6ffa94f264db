"""The card that combines several networks into one, in order to compare them."""

from typing import Any

from ... import compute
from ..core.component import Card
from ..core.state import NETWORK_FIELDS


class CombineCard(Card):
    slot, tab, template, watches = "side", "layouts", "networks/combining.html", NETWORK_FIELDS
    mutates = True

    def context(self) -> dict[str, Any] | None:
        others = sorted(self.session.tile_service.manifest().networks.keys() - {self.state.network})
        return {"others": others} if others else None

    def on_combine(self, name: str, **ticks: bool) -> None:
        others = [field.removeprefix("with ") for field, ticked in ticks.items() if ticked]
        compute.combine(self.session.tile_service.store, [self.state.network, *others], name=str(name))
        self.state.view = "fabric"
        self.session.open_network(str(name))
        # Only with shadows does a zone hold all of its node's links, which a comparison needs.
        self.state.shadows = True
