"""The switches of the fabric view."""

from typing import Any

import numpy as np

from ...tiles.fabric.scene import FabricScene
from ...tiles.fabric.tour import first_stop
from ...tiles.geometry import Box
from ..core.component import Card
from ..core.state import ViewportRequest


class FabricControls(Card):
    slot, template, watches = "controls", "map/fabric_controls.html", ("view", "layout", "shadows", "shading", "tour")

    def context(self) -> dict[str, Any] | None:
        return {} if self.state.view == "fabric" and self.state.layout else None

    def on_shading(self, value: bool) -> None:
        self.state.shading = bool(value)

    def on_shadows(self, value: bool) -> None:
        """Show or hide shadow links. That moves every column, so the viewport follows the link in its middle."""
        state, before, box = self.state, self.session.scene, self.state.viewport
        state.shadows = bool(value)
        after = self.session.scene
        if not (isinstance(before, FabricScene) and isinstance(after, FabricScene) and before.fabric.columns):
            return

        def moved(column: int) -> int:
            copies = np.flatnonzero(after.fabric.edge == before.fabric.edge[column])
            return int(copies[np.argmin(after.fabric.is_shadow[copies])])

        if state.tour:
            state.tour = moved(state.tour[0]), state.tour[1]
        if box is not None:
            middle = int(np.clip((box.left + box.right) / 2, 0, before.fabric.columns - 1))
            real = np.flatnonzero(~before.fabric.is_shadow[middle:])
            # Follow the next real link: a shadow's own link lies far away, but its zone does not.
            middle += int(real[0]) if len(real) else 0
            shift = moved(middle) - middle
            box = Box(box.left + shift, box.top, box.right + shift, box.bottom)
        state.viewport_request = ViewportRequest(box, "jump")

    def on_tour(self) -> None:
        state, scene = self.state, self.session.scene
        if state.tour or not isinstance(scene, FabricScene):
            state.tour = None
            return
        state.tour = first_stop(scene.fabric, self.session.selection, state.viewport)
        column, row = state.tour
        state.param.update(tab="details", viewport_request=ViewportRequest(Box(column, row, column + 1, row + 1)))
