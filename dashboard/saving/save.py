"""The card that saves a figure of the map, or exports the network."""

import io
from dataclasses import replace
from typing import Any

from ...store import export
from ...store.errors import FabricmapError
from ...store.writers import WRITERS
from ...tiles.arranging.scene import figure_room
from ...tiles.figures.cropping import seen_picture, whole_picture
from ...tiles.figures.figure import MEDIA_TYPES, figure_bytes
from ...tiles.figures.sheet import COLUMNS, FORM_CHOICES, SCREEN_DPI, Sheet
from ...tiles.nodelink.labels import smaller_text_warning
from ..core.component import Card
from ..core.state import NETWORK_FIELDS

_WIDEST = 30_000
"""The widest figure in pixels, since visitors share the server's memory. The render command allows more."""
_SHARP_DPI = 2 * SCREEN_DPI
_WITH_FABRIC_ORDER = ("bif", "noa", "eda")
_WITH_POSITIONS = ("graphml", "cx2")


class SaveCard(Card):
    slot, tab, template, watches = (
        "side",
        "save",
        "saving/saving.html",
        (*NETWORK_FIELDS, "view", "layout", "subsets", "filtered", "arranged"),
    )

    def context(self) -> dict[str, Any]:
        return {
            "figures": list(MEDIA_TYPES),
            "formats": list(WRITERS),
            "is_arranged": self._is_arranged,
            **FORM_CHOICES,
        }

    @property
    def _is_arranged(self) -> bool:
        return self.state.view == "node-link" and bool(self.state.layout and self.state.style.arrangement)

    def on_fit(self, extent: str, format: str, **options: Any) -> None:
        """Arrange the subset again for the size in the form, as ``render`` does, keeping the pinned nodes in place."""
        sheet, arrangements = _sheet(**options), self.session.arrangements
        if not (self._is_arranged and sheet.width):
            raise FabricmapError("there is no size to arrange a subset for", cure="Choose one under “Size”.")
        room = figure_room(sheet.width, sheet.height, sheet.ratio, sheet.tallest)
        arrangements.arrange_again(arrangements.current, *room)

    def on_figure(self, extent: str, format: str, **options: Any) -> None:
        session, state = self.session, self.state
        if not state.layout or format not in MEDIA_TYPES:
            raise FabricmapError("there is no such figure to save")
        sheet, scene, style = _sheet(**options), session.scene, replace(state.style, labels=True)
        selection = session.tile_service.highlight(session.snapshot, state.selection)
        if extent == "view" and state.frame:
            if format == "png" and not (sheet.width or sheet.dpi):
                sheet = _sheet(**options | {"dpi": str(_SHARP_DPI)})
            picture = seen_picture(scene, state.frame, sheet, style, selection)
        else:
            picture = whole_picture(scene, sheet, style, selection)
        if sheet.text_size and (smaller := smaller_text_warning(picture.labels, sheet.text_size)):
            session.notify(smaller + " “Arrange for this size” makes the most of this one." * self._is_arranged)
        content = figure_bytes(scene, picture, style, selection, format, sheet=sheet)
        session.download(f"{state.network}-{state.layout}.{format}", content)
        state.saved_figure = {"extent": extent, "format": format, **_sheet_keywords(**options)}

    def on_export(self, format: str) -> None:
        state, content = self.state, io.BytesIO()
        holds_layout = format in (_WITH_FABRIC_ORDER if state.view == "fabric" else _WITH_POSITIONS)
        layout = state.layout if holds_layout and state.layout else None
        for note in export(self.session.tile_service.store, state.network, content, format=str(format), layout=layout):
            self.session.notify(note)
        self.session.download(f"{state.network}.{format}", content.getvalue())


def _sheet_keywords(
    size: str = "", width: str = "", dpi: str = "", text_size: str = "", title: str = "", transparent: object = False
) -> dict[str, Any]:
    """Read the form as keywords of ``render``. ``size`` is empty, a named width, or the unit of ``width``."""
    try:
        resolution, points = (float(text) if text else None for text in (dpi, text_size))
    except TypeError, ValueError:
        raise FabricmapError("the resolution and the text size must be numbers") from None
    length = str(size) if size in COLUMNS else f"{width}{size}" if size and width else None
    return {
        "width": length,
        "dpi": resolution,
        "text_size": points,
        "title": str(title),
        "transparent": bool(transparent),
    }


def _sheet(**form: Any) -> Sheet:
    sheet = Sheet.of(**_sheet_keywords(**form))
    if sheet.width is not None and not 16 <= sheet.width <= _WIDEST:
        raise FabricmapError(f"the width must be from 16 to {_WIDEST:,} pixels, not {sheet.width:,}")
    return sheet
