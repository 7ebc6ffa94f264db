"""A legend, set in lines under a figure."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...store.arrays import Floats
from ..geometry import Box
from ..raster.label_placement import LINE, LONGEST, Label, PlacedLabel, fitted
from ..raster.shapes import Polygons, rectangles
from ..styling import palettes
from ..styling.legend_entries import LegendEntry

NARROWEST = 240
"""CSS pixels. A narrower figure gets no legend."""
_WIDEST, _LARGEST = 1400, 3
"""A wider figure will be shrunk to a page, so its legend grows: up to so many times the map's own text."""
_SIZE, _ROW, _PADDING, _SPACE, _SWATCH, _RAMP = 12, 22, 16, 22, 24, 96
_STEPS = 32
_STROKES = {
    "line": [(0, 24)],
    "dashed": [(0, 6), (9, 15), (18, 24)],
    "dotted": [(start, start + 2) for start in range(1, 24, 5)],
    "dash-dot": [(0, 8), (11, 13), (16, 24)],
}

Part = tuple[Floats, Floats]
"""A polygon's corners and its colour."""


class LegendLayout(NamedTuple):
    """In pixels from its own top left corner."""

    swatches: list[Polygons]
    texts: list[PlacedLabel]
    width: int
    height: int
    ratio: float = 1
    """Pixels to a CSS pixel."""


NO_LEGEND = LegendLayout([], [], 0, 0)


def set_legend(entries: list[LegendEntry], width: int, ratio: float) -> LegendLayout:
    """Entries follow each other like words. A heading starts a line."""
    ratio = max(ratio, min(width / _WIDEST, _LARGEST * ratio))
    room = width / ratio - 2 * _PADDING
    if not entries or width / ratio < NARROWEST:
        return NO_LEGEND
    swatches: list[Polygons] = []
    texts: list[PlacedLabel] = []
    x = line = widest = 0
    for entry in entries:
        parts, words, length = _set_entry(entry, room, ratio)
        if x and (x + length > room or entry.swatch == "heading"):
            x, line = 0, line + 1
        left, middle = _PADDING + x, _PADDING + line * _ROW
        swatches += [Polygons((corners[None] + (left, middle)) * ratio, colour[None]) for corners, colour in parts]
        for label, text, start, pixels in words:
            corner = round((left + start) * ratio), round((middle - _SIZE * LINE / 2) * ratio)
            texts.append(
                PlacedLabel(label, text, Box(*corner, corner[0] + pixels, corner[1] + int(_SIZE * LINE * ratio)))
            )
        widest, x = max(widest, x + length), x + length + _SPACE
    height = round((2 * _PADDING + line * _ROW + 6) * ratio)
    return LegendLayout(swatches, texts, min(round((widest + 2 * _PADDING) * ratio), width), height, ratio)


def _set_entry(
    entry: LegendEntry, room: float, ratio: float
) -> tuple[list[Part], list[tuple[Label, str, float, int]], float]:
    """Its polygons; its texts, each with where it starts and its length in pixels; and its length in CSS pixels."""
    words: list[tuple[Label, str, float, int]] = []

    def say(text: str, start: float, longest: float, colour: palettes.Colour = palettes.INK) -> float:
        bold = entry.swatch == "heading"
        shown, pixels = fitted(text, _SIZE, bold, ratio, min(longest, LONGEST))
        label = Label(text, 0, 0, _SIZE, 0, anchor=(0, 0.5), bold=bold, colour=palettes.css(colour))
        words.append((label, shown, start, pixels))
        return start + pixels / ratio

    if entry.swatch in ("heading", "note"):
        return [], words, say(entry.text, 0, room)
    colours = np.array([palettes.rgb(it) for it in entry.colours] or [palettes.INK], float)
    if entry.swatch not in ("ramp", "sizes"):
        return list(_swatch(entry.swatch, colours)), words, say(entry.text, _SWATCH + 6, room - _SWATCH - 6)
    long = min(_RAMP, room / 5)
    free = room - long - (40 if entry.middle else 20)
    start = say(entry.ends[0], say(entry.text, 0, free / 2) + 10, free / 4, palettes.FAINT_INK) + 5
    parts: list[Part]
    if entry.swatch == "sizes":
        discs = zip((0.05, 0.3, 0.58, 0.9), (2.1, 4.9, 6.6, 8), strict=True)
        parts = [(_circle() * radius * long / _RAMP + (start + long * x, 0), colours[0]) for x, radius in discs]
    elif entry.middle:
        blend, half = palettes.blend(entry.colours, _STEPS), long / 2
        parts = _ramp(blend[: _STEPS // 2], start, half)
        start = say(entry.middle, start + half + 3, free / 4, palettes.FAINT_INK) + 3 - half
        parts += _ramp(blend[_STEPS // 2 :], start + half, half)
    else:
        parts = _ramp(palettes.blend(entry.colours, _STEPS), start, long)
    return parts, words, say(entry.ends[1], start + long + 5, free / 4, palettes.FAINT_INK)


def _ramp(colours: Floats, start: float, length: float) -> list[Part]:
    """Each step reaches to the right end, under the later ones, so that no seam shows between them."""
    return [(_box(start + length * step / len(colours), -5, start + length, 5), it) for step, it in enumerate(colours)]


def _swatch(kind: str, colours: Floats) -> Iterator[Part]:
    """From x = 0 to ``_SWATCH``, about y = 0."""
    colour, places = colours[0], np.arange(len(colours)) - (len(colours) - 1) / 2
    if kind in _STROKES:
        for y, each in zip(4 * places, colours, strict=True):
            yield from ((_box(start, y - 1, end, y + 1), each) for start, end in _STROKES[kind])
    elif kind == "column":
        yield from ((_box(x - 1, -7, x + 1, 7), each) for x, each in zip(12 + 6 * places, colours, strict=True))
    elif kind == "arrow":
        yield _box(0, -1, 16, 1), colour
        yield np.array([[15.0, -4.5], [24, 0], [15, 4.5]]), colour
    elif kind in ("disc", "ring"):
        circle = _circle()
        yield circle * 6 + (12, 0), colour
        if kind == "ring":
            yield circle * 4 + (12, 0), np.array(palettes.PAPER, float)
    else:
        yield _box(8, -4, 16, 4) if kind == "square" else _box(2, -6, 22, 6), colour


def _circle() -> Floats:
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _box(left: float, top: float, right: float, bottom: float) -> Floats:
    return rectangles(np.array([[left, top, right, bottom]], float))[0]
