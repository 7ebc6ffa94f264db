"""The legend of the map's marks and colours. A saved figure has the same one."""

import math
from dataclasses import replace
from typing import Any

from ...tiles.geometry import TILE, Frame
from ...tiles.nodelink.scene import NodeLinkScene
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
        entries = scene.legend(frame, style, session.tile_service.highlight(session.snapshot, state.selection))
        if isinstance(scene, NodeLinkScene):
            entries = [entry.zoomed(_magnification(scene, frame)) for entry in entries]
        has_data = state.style.colour not in ("", "none") or state.edge_colour or state.classes
        # Two maps have the same colours and little room, so only the main one explains them.
        is_open = self.pane is MAIN and bool(has_data or (scene.kind == "node-link" and not state.beside))
        return (
            {"sections": sections(entries), "id_suffix": f"{self.slot}-{is_open}", "is_open": is_open}
            if entries
            else None
        )


def _magnification(scene: NodeLinkScene, frame: Frame) -> float:
    """Return the size of discs on the screen, relative to their size in a picture of the frame.

    Between two zoom levels, ``tiles.js`` shrinks the tiles of the deeper one, and their discs with them.
    """
    levels, scale = scene.pyramid.x, frame.x.scale / frame.ratio
    level = min(max(math.ceil(math.log2(scale * levels.span / TILE) - 0.01), 0), levels.deepest)
    drawn = TILE * 2**level / levels.span
    return scene.detail.radius(drawn) * scale / drawn / scene.detail.radius(scale)
