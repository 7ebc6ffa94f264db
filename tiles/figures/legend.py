"""Laying out a legend in lines under a figure."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...store.arrays import Floats
from ..geometry import Box
from ..raster.label_placement import LINE_HEIGHT, LONGEST, Label, PlacedLabel, fit_text
from ..raster.shapes import Polygons, rectangles
from ..styling import palettes
from ..styling.legend_entries import LegendEntry
from .sheet import TEXT_PIXELS

NARROWEST = 240
"""A figure that is narrower than this many CSS pixels gets no legend."""
_WIDEST, _LARGEST = 1400, 3
"""A wider figure will be shrunk to a page, so its legend grows, up to this many times the map's own text."""
_SIZE, _ROW, _PADDING, _SPACE, _SWATCH, _RAMP = TEXT_PIXELS, 22, 8, 22, 24, 96
_TITLE_SIZE = 14
_STEPS = 32
_STROKES = {
    "line": [(0, 24)],
    "dashed": [(0, 6), (9, 15), (18, 24)],
    "dotted": [(start, start + 2) for start in range(1, 24, 5)],
    "dash-dot": [(0, 8), (11, 13), (16, 24)],
}

SwatchPolygon = tuple[Floats, Floats]
"""A polygon's corners and its colour."""


class LegendLayout(NamedTuple):
    """A legend's or a title's swatches and texts, in pixels from its own top left corner."""

    swatches: list[Polygons]
    texts: list[PlacedLabel]
    width: int
    height: int
    ratio: float = 1
    """Pixels per CSS pixel."""


NO_LEGEND = LegendLayout([], [], 0, 0)


def enlarged_ratio(width: int, ratio: float) -> float:
    """Return the pixels per CSS pixel of the title and the legend of a figure whose text size was not given."""
    return max(ratio, min(width / _WIDEST, _LARGEST * ratio))


def lay_out_title(title: str, width: int, ratio: float) -> LegendLayout:
    """Lay out a title from the left, in as many lines as it needs."""
    room, lines = max(width / ratio - 2 * _PADDING, _TITLE_SIZE), []
    for word in title.split():
        if lines and fit_text(longer := f"{lines[-1]} {word}", _TITLE_SIZE, True, ratio, room)[0] == longer:
            lines[-1] = longer
        else:
            lines.append(word)
    texts, height, left = [], int(_TITLE_SIZE * LINE_HEIGHT * ratio), round(_PADDING * ratio)
    for number, line in enumerate(lines):
        (shown, length), top = fit_text(line, _TITLE_SIZE, True, ratio, room), left + number * height
        label = Label(line, 0, 0, _TITLE_SIZE, 0, anchor=(0, 0.5), bold=True)
        texts.append(PlacedLabel(label, shown, Box(left, top, left + length, top + height)))
    if not texts:
        return NO_LEGEND
    right = max(int(text.box.right) for text in texts)
    return LegendLayout([], texts, min(right + left, width), round(texts[-1].box.bottom + 2 * ratio), ratio)


def lay_out_legend(entries: list[LegendEntry], width: int, ratio: float) -> LegendLayout:
    """Lay out a legend within a width. Entries wrap like words, and a heading starts a new line."""
    room = width / ratio - 2 * _PADDING
    if not entries or width / ratio < NARROWEST:
        return NO_LEGEND
    swatches: list[Polygons] = []
    texts: list[PlacedLabel] = []
    x = line = widest = 0
    for entry in entries:
        parts, words, length = _lay_out_entry(entry, room, ratio)
        if x and (x + length > room or entry.swatch == "heading"):
            x, line = 0, line + 1
        left, middle = _PADDING + x, _PADDING + 6 + line * _ROW
        swatches += [Polygons((corners[None] + (left, middle)) * ratio, colour[None]) for corners, colour in parts]
        for label, text, start, pixels in words:
            corner = round((left + start) * ratio), round((middle - _SIZE * LINE_HEIGHT / 2) * ratio)
            texts.append(
                PlacedLabel(label, text, Box(*corner, corner[0] + pixels, corner[1] + int(_SIZE * LINE_HEIGHT * ratio)))
            )
        widest, x = max(widest, x + length), x + length + _SPACE
    height = round((2 * _PADDING + line * _ROW + 12) * ratio)
    return LegendLayout(swatches, texts, min(round((widest + 2 * _PADDING) * ratio), width), height, ratio)


def _lay_out_entry(
    entry: LegendEntry, room: float, ratio: float
) -> tuple[list[SwatchPolygon], list[tuple[Label, str, float, int]], float]:
    """Lay out one entry.

    Return its polygons; its texts, each with where it starts and its length in pixels; and its length in CSS pixels.
    """
    words: list[tuple[Label, str, float, int]] = []

    def add_text(text: str, start: float, longest: float, colour: palettes.Colour = palettes.TEXT) -> float:
        bold = entry.swatch == "heading"
        shown, pixels = fit_text(text, _SIZE, bold, ratio, min(longest, LONGEST))
        label = Label(text, 0, 0, _SIZE, 0, anchor=(0, 0.5), bold=bold, colour=palettes.css(colour))
        words.append((label, shown, start, pixels))
        return start + pixels / ratio

    if entry.swatch in ("heading", "note"):
        return [], words, add_text(entry.text, 0, room)
    colours = np.array([palettes.rgb(colour) for colour in entry.colours] or [palettes.TEXT], float)
    if entry.swatch not in ("ramp", "sizes"):
        return list(_swatch(entry.swatch, colours)), words, add_text(entry.text, _SWATCH + 6, room - _SWATCH - 6)
    ramp_length = min(_RAMP, room / 5)
    free = room - ramp_length - (40 if entry.middle else 20)
    start = add_text(entry.ends[0], add_text(entry.text, 0, free / 2) + 10, free / 4, palettes.FAINT_TEXT) + 5
    parts: list[SwatchPolygon]
    if entry.swatch == "sizes":
        discs = zip((0.05, 0.3, 0.58, 0.9), (2.1, 4.9, 6.6, 8), strict=True)
        parts = [
            (_circle() * radius * ramp_length / _RAMP + (start + ramp_length * x, 0), colours[0]) for x, radius in discs
        ]
    elif entry.middle:
        blend, half = palettes.blend(entry.colours, _STEPS), ramp_length / 2
        parts = _ramp(blend[: _STEPS // 2], start, half)
        start = add_text(entry.middle, start + half + 3, free / 4, palettes.FAINT_TEXT) + 3 - half
        parts += _ramp(blend[_STEPS // 2 :], start + half, half)
    else:
        parts = _ramp(palettes.blend(entry.colours, _STEPS), start, ramp_length)
    return parts, words, add_text(entry.ends[1], start + ramp_length + 5, free / 4, palettes.FAINT_TEXT)


def _ramp(colours: Floats, start: float, length: float) -> list[SwatchPolygon]:
    """Return the steps of a ramp. Each reaches to the right end, under the later ones, so that no seam shows."""
    return [
        (_box(start + length * step / len(colours), -5, start + length, 5), colour)
        for step, colour in enumerate(colours)
    ]


def _swatch(kind: str, colours: Floats) -> Iterator[SwatchPolygon]:
    """Yield the polygons of a swatch, which spans x from 0 to ``_SWATCH`` and is centred on y = 0."""
    colour, offsets = colours[0], np.arange(len(colours)) - (len(colours) - 1) / 2
    if kind in _STROKES:
        for y, line_colour in zip(4 * offsets, colours, strict=True):
            yield from ((_box(start, y - 1, end, y + 1), line_colour) for start, end in _STROKES[kind])
    elif kind == "column":
        yield from (
            (_box(x - 1, -7, x + 1, 7), line_colour) for x, line_colour in zip(12 + 6 * offsets, colours, strict=True)
        )
    elif kind == "arrow":
        yield _box(0, -1, 16, 1), colour
        yield np.array([[15.0, -4.5], [24, 0], [15, 4.5]]), colour
    elif kind in ("disc", "ring"):
        circle = _circle()
        yield circle * 6 + (12, 0), colour
        if kind == "ring":
            yield circle * 4 + (12, 0), np.array(palettes.BACKGROUND, float)
    else:
        yield _box(8, -4, 16, 4) if kind == "square" else _box(2, -6, 22, 6), colour


def _circle() -> Floats:
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _box(left: float, top: float, right: float, bottom: float) -> Floats:
    return rectangles(np.array([[left, top, right, bottom]], float))[0]
