"""The labels of a map's Bokeh figure. The browser writes them, so they stay sharp while the picture is scaled.

They are not HoloViews' ``Labels``. Those drop a column of styles whenever all its values are equal, and a notebook then
loses the whole update.
"""

import math
from typing import Any

from bokeh.models import ColumnDataSource

from ...tiles.figures.cropping import Picture
from ...tiles.geometry import Frame
from ...tiles.raster.label_placement import GAP, LEADER_WIDTH, PlacedLabel
from ...tiles.styling import palettes

_LOOKS = ("text_font_size", "text_font_style", "text_align", "angle")
_TEXT_COLUMNS = ("x", "y", "text", "colour", *_LOOKS)
_NO_TEXT = (math.nan, math.nan, None, "black", "1px", "normal", "left", 0)
_ROWS = 500
"""Texts are padded to a multiple of this. Bokeh mixes old texts with new fonts if their number changes in a move."""
SEGMENT_COLUMNS = ("x0", "y0", "x1", "y1")


class LabelLayer:
    """The leader lines, the halos and the texts of one figure."""

    def __init__(self, figure: Any) -> None:
        self._texts = ColumnDataSource(as_columns(_TEXT_COLUMNS, [_NO_TEXT] * _ROWS))
        self._leaders = ColumnDataSource(as_columns(SEGMENT_COLUMNS, []))
        looks = {"source": self._texts, "text_baseline": "middle", **{name: name for name in _LOOKS}}
        background = palettes.css(palettes.BACKGROUND)
        for renderer in (
            figure.segment(source=self._leaders, color=palettes.css(palettes.TEXT), line_width=LEADER_WIDTH),
            figure.text(text_color=background, text_outline_color=background, text_outline_width=2 * GAP, **looks),
            figure.text(text_color="colour", **looks),
        ):
            renderer.nonselection_glyph = None  # A lasso round some labels must not fade the others.

    def show(self, picture: Picture) -> None:
        """Show the labels that were placed in a frame of CSS pixels."""
        frame, placed = picture
        texts = [_text_row(frame, line) for label in placed for line in label.lines(1)]
        lines = filter(None, (label.leader(1) for label in placed))
        leaders = [(*_in_layout(frame, *line[:2]), *_in_layout(frame, *line[2:])) for line in lines]
        padding = [_NO_TEXT] * (_ROWS - len(texts) % _ROWS)
        self._texts.data = as_columns(_TEXT_COLUMNS, texts + padding)
        self._leaders.data = as_columns(SEGMENT_COLUMNS, leaders)


def as_columns(names: tuple[str, ...], rows: list[Any]) -> dict[str, Any]:
    """Turn rows into the data of a ``ColumnDataSource``."""
    return {name: [row[index] for row in rows] for index, name in enumerate(names)}


def _text_row(frame: Frame, line: PlacedLabel) -> tuple[Any, ...]:
    """Return the values of ``_TEXT_COLUMNS`` for one line of a label.

    Bokeh's font is narrower than the one that the line was measured in. So the line is held at the end of its box that
    is nearest to what it names.
    """
    label, box = line.label, line.box
    side = 1 if label.upright or label.lines else round(2 * label.anchor[0])
    return (
        *_in_layout(frame, box.left + side * box.width / 2, box.top + box.height / 2),
        line.text,
        label.colour,
        f"{label.size}px",
        "bold" if label.bold else "normal",
        ("left", "center", "right")[side],
        math.pi / 2 * label.upright,
    )


def _in_layout(frame: Frame, x: float, y: float) -> tuple[float, float]:
    return (x + frame.x.offset) / frame.x.scale, (y + frame.y.offset) / frame.y.scale
