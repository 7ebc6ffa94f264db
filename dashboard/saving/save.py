"""The card that saves a figure of the map, or exports the network."""

import io
from dataclasses import replace
from typing import Any

from ...store import export
from ...store.errors import FabricmapError
from ...store.writers import WRITERS
from ...tiles.figures.figure import MEDIA_TYPES, figure_bytes, whole_frame
from ...tiles.geometry import Frame
from ..core.component import Card, whole_number
from ..core.state import NETWORK_FIELDS

_WIDEST = 30_000
"""The widest figure in pixels, since visitors share the server's memory. The render command allows more."""
_WITH_FABRIC_ORDER = ("bif", "noa", "eda")
_WITH_POSITIONS = ("graphml", "cx2")


class SaveCard(Card):
    slot, tab, template, watches = (
        "side",
        "save",
        "saving/saving.html",
        (*NETWORK_FIELDS, "view", "layout", "subsets", "filtered"),
    )

    def context(self) -> dict[str, Any]:
        return {"figures": list(MEDIA_TYPES), "formats": list(WRITERS), "widest": _WIDEST}

    def on_figure(self, extent: str, format: str, width: str) -> None:
        session, state = self.session, self.state
        if not state.layout or format not in MEDIA_TYPES:
            raise FabricmapError("there is no such figure to save")
        pixels = whole_number(width, "the width", _WIDEST + 1, 16) if width else None
        scene, style = session.scene, replace(state.style, labels=True)
        selection = session.tile_service.highlight(session.snapshot, state.selection)
        if extent == "view" and (seen := state.frame):
            ratio = pixels / seen.x.size if pixels else 2 if format == "png" else 1
            frame = Frame.of(seen.box(), round(seen.x.size * ratio), max(round(seen.y.size * ratio), 1), ratio)
        else:
            frame = whole_frame(scene, pixels, style, selection)
        session.download(
            f"{state.network}-{state.layout}.{format}", figure_bytes(scene, frame, style, selection, format)
        )

    def on_export(self, format: str) -> None:
        state, content = self.state, io.BytesIO()
        holds_layout = format in (_WITH_FABRIC_ORDER if state.view == "fabric" else _WITH_POSITIONS)
        layout = state.layout if holds_layout and state.layout else None
        for note in export(self.session.tile_service.store, state.network, content, format=str(format), layout=layout):
            self.session.notify(note)
        self.session.download(f"{state.network}.{format}", content.getvalue())
