"""The card that covers the map for as long as the store cannot be opened, and names the cause."""

from typing import Any

from ...store.errors import FabricmapError
from ..core.component import Card


class StoreProblem(Card):
    slot, template, always_refresh = "stage", "networks/store_problem.html", True

    def context(self) -> dict[str, Any] | None:
        try:
            self.session.server_state.tile_service.manifest()
        except FabricmapError as error:
            return {"problem": str(error)}
        return None
