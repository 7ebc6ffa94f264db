"""The legend of the map's marks and colours. A saved figure has the same one."""

from dataclasses import replace
from typing import Any

from ...tiles.geometry import Frame
from ...tiles.styling.legend_entries import sections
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
        style = replace(state.style, labels=True)  # The tiles have no labels, but the browser draws them.
        # Between two zoom levels, ``tiles.js`` shrinks the tiles of the deeper one, and their discs with them.
        tiled = Frame(scene.pyramid.x.as_tiled(frame.x), scene.pyramid.y.as_tiled(frame.y))
        entries = scene.legend(tiled, style, session.tile_service.highlight(session.snapshot, state.selection))
        entries = [entry.zoomed(frame.x.scale / tiled.x.scale) for entry in entries]
        # Two maps have the same colours and little room, so only the main one explains them.
        is_open = self.pane is MAIN and (style.shows_data or (scene.kind == "node-link" and not state.beside))
        return (
            {"sections": sections(entries), "id_suffix": f"{self.slot}-{is_open}", "is_open": is_open}
            if entries
            else None
        )
