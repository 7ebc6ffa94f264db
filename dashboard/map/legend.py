"""The legend of the map's marks and colours. A saved figure has the same one."""

from typing import Any

from ..core.component import Card
from ..core.state import MAIN, NETWORK_FIELDS, STYLE_FIELDS


class LegendCard(Card):
    slot, pane, template, watches = (
        "stage",
        MAIN,
        "map/legend.html",
        (*NETWORK_FIELDS, *STYLE_FIELDS, "layout", "frame"),
    )

    def context(self) -> dict[str, Any] | None:
        session, state, frame = self.session, self.state, getattr(self.state, self.pane.frame)
        if not getattr(state, self.pane.layout) or frame is None:
            return None
        scene = session.scene_of(self.pane)
        entries = scene.legend(frame, state.style, session.tile_service.highlight(session.snapshot, state.selection))
        has_data = state.style.colour not in ("", "none") or state.edge_colour or state.classes
        # Two maps have the same colours and little room, so only the main one explains them.
        is_open = self.pane is MAIN and bool(has_data or (scene.kind == "node-link" and not state.beside))
        return {"entries": entries, "id_suffix": f"{self.slot}-{is_open}", "is_open": is_open} if entries else None
