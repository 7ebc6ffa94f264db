"""The tour: stepping through a fabric from one link end to the next."""

from typing import Any

from ...store.network.selection import Selection
from ...tiles.fabric.arrays import Fabric
from ...tiles.fabric.scene import FabricScene
from ...tiles.fabric.tour import End, is_end, moves_from
from ...tiles.geometry import Box
from ..core.component import Card
from ..core.state import NETWORK_FIELDS, ViewportRequest


class Tour(Card):
    slot, template, watches = "side", "map/tour.html", (*NETWORK_FIELDS, "tour", "shadows")

    def _stop(self) -> tuple[Fabric, End] | None:
        """Return the fabric and the link end at which the tour has stopped, or None if there is no tour."""
        if end := self.state.tour:
            scene = self.session.scene
            if isinstance(scene, FabricScene) and is_end(scene.fabric, end):
                return scene.fabric, end
            self.state.tour = None  # The layout was replaced.
        return None

    def context(self) -> dict[str, Any] | None:
        if (stop := self._stop()) is None:
            return None
        (fabric, (column, row)), snapshot = stop, self.session.snapshot
        along = fabric.ends_on(row)
        return {
            "node": snapshot.label(fabric.node[row]),
            "link": snapshot.edge_label(fabric.edge[column]),
            "is_shadow": fabric.is_shadow[column],
            "position": int((along <= column).sum()),
            "link_count": len(along),
            "moves": moves_from(*stop),
        }

    def on_move(self, move: str) -> None:
        if stop := self._stop():
            column, row = self.state.tour = moves_from(*stop).get(move, stop[1])
            self.state.viewport_request = ViewportRequest(
                Box(column, row, column + 1, row + 1), "fly" if move == "here" else "follow"
            )

    def on_select(self) -> None:
        if stop := self._stop():
            fabric, (column, row) = stop
            self.session.select(self.session.selection | Selection.of([fabric.node[row]], [fabric.edge[column]]))

    def on_end(self) -> None:
        self.state.tour = None
