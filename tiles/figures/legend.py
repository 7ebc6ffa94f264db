"""Laying out a legend in lines under a figure."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...store.arrays import Floats
from ..geometry import Box
from ..raster.label_placement import LINE_HEIGHT, LONGEST, Label, PlacedLabel, fit_text
from ..raster.shapes import Polygons, rectangles
from ..styling import palettes
from ..styling.legend_entries import LegendEntry, sections
from .sheet import TEXT_PIXELS

NARROWEST = 240
"""A figure that is narrower than this many CSS pixels gets no legend."""
_WIDEST, _LARGEST = 1400, 3
"""A wider figure will be shrunk to a page, so its legend grows, up to this many times the map's own text."""
_SIZE, _ROW, _PADDING, _SPACE, _INDENT = TEXT_PIXELS, 20, 8, 12, 12
_RAMP, _BAR = 120, 9
"""The least length and the thickness of a ramp's bar, under which its values stand."""
_TITLE_SIZE = 14
_STEPS = 48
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


class _Piece(NamedTuple):
    """A part of a legend that is never split between lines. Lengths are in CSS pixels from its left and its middle."""

    polygons: list[SwatchPolygon]
    words: list[tuple[Label, str, float, int]]
    """Each text's label, the text as shown, where it starts, and its length in pixels."""
    length: float
    height: float = _ROW
    words_down: float = 0


def lay_out_legend(entries: list[LegendEntry], width: int, ratio: float, map_ratio: float) -> LegendLayout:
    """Lay out a legend within a width. The discs of a key to sizes are drawn at the map's own ratio."""
    room = width / ratio - 2 * _PADDING
    if not entries or width / ratio < NARROWEST:
        return NO_LEGEND
    parts = [
        [piece for entry in section for piece in _pieces(entry.zoomed(map_ratio / ratio), room, ratio)]
        for section in sections(entries)
    ]
    swatches: list[Polygons] = []
    texts: list[PlacedLabel] = []
    top, widest = _PADDING / 2, 0.0
    for line in _lines(parts, room):
        height = max(piece.height for _, piece in line)
        middle, top, widest = top + height / 2, top + height, max(widest, line[-1][0] + line[-1][1].length)
        for x, piece in line:
            for corners, colour in piece.polygons:
                swatches.append(Polygons((corners[None] + (_PADDING + x, middle)) * ratio, colour[None]))
            for label, text, start, pixels in piece.words:
                left = round((_PADDING + x + start) * ratio)
                up = round((middle + piece.words_down - _SIZE * LINE_HEIGHT / 2) * ratio)
                box = Box(left, up, left + pixels, up + int(_SIZE * LINE_HEIGHT * ratio))
                texts.append(PlacedLabel(label, text, box))
    size = min(round((widest + 2 * _PADDING) * ratio), width), round((top + _PADDING / 2) * ratio)
    return LegendLayout(swatches, texts, *size, ratio)


def _lines(parts: list[list[_Piece]], room: float) -> list[list[tuple[float, _Piece]]]:
    """Break a legend's sections into lines, and return each piece with its x.

    A section shares a line only if all of it fits there. One that needs several lines has them to itself, and those
    after the first are indented, so that no entry seems to belong to another heading.
    """
    lines: list[list[tuple[float, _Piece]]] = []
    x = room
    for pieces in parts:
        length = sum(piece.length + _SPACE for piece in pieces) - _SPACE
        if x + length > room:
            lines.append([])
            x = 0
        fits_below = room < length <= room - _INDENT + pieces[0].length + _SPACE
        for index, piece in enumerate(pieces):
            if x and (x + piece.length > room or (index == 1 and fits_below)):
                lines.append([])
                x = min(_INDENT, max(room - piece.length, 0))
            lines[-1].append((x, piece))
            x += piece.length + _SPACE
        x = x + _SPACE if length <= room else room
    return lines


def _pieces(entry: LegendEntry, room: float, ratio: float) -> list[_Piece]:
    """Lay out one entry. A key to sizes has a piece for each disc, and a ramp has one beside its title."""

    def words(text: str, start: float = 0, longest: float = room, bold: bool = False) -> _Piece:
        shown, pixels = fit_text(text, _SIZE, bold, ratio, min(longest, room - start, LONGEST))
        colour = palettes.FAINT_TEXT if entry.swatch == "note" else palettes.TEXT
        label = Label(text, 0, 0, _SIZE, 0, anchor=(0, 0.5), bold=bold, colour=palettes.css(colour))
        return _Piece([], [(label, shown, start, pixels)], start + pixels / ratio)

    if entry.swatch in ("heading", "note"):
        return [words(entry.text, bold=entry.swatch == "heading")]
    colours = np.array([palettes.rgb(colour) for colour in entry.colours] or [palettes.TEXT], float)
    if entry.swatch == "sizes":
        pieces = [words(entry.text, bold=True)]
        for radius, text in entry.discs:
            disc = [(_circle() * radius + (radius, 0), colours[0])]
            pieces.append(words(text, 2 * radius + 4)._replace(polygons=disc, height=max(2 * radius + 4, _ROW)))
        return pieces
    if entry.swatch != "ramp":
        polygons = (
            [(np.array(entry.outline) * 5.2 + (12, 0), colours[0])]
            if entry.outline
            else [*_swatch(entry.swatch, colours)]
        )
        left, right = (extreme(extreme(corners[:, 0]) for corners, _ in polygons) for extreme in (min, max))
        moved = [(corners - (left, 0), colour) for corners, colour in polygons]
        return [words(entry.text, right - left + 5)._replace(polygons=moved)]
    captions = [words(text, longest=room / 3) for text in (entry.ends[0], entry.middle, entry.ends[1])]
    low, middle, high = (caption.length for caption in captions)
    length = min(max(_RAMP, 2 * max(low, high) + middle + 2 * _SPACE), room)
    placed = [
        (label, shown, share * (length - caption.length), pixels)
        for share, caption in zip((0, 0.5, 1), captions, strict=True)
        for label, shown, _, pixels in caption.words
        if shown
    ]
    bar = _ramp(palettes.blend(entry.colours, _STEPS), length)
    return [words(entry.text, bold=True), _Piece(bar, placed, length, _ROW + _BAR + 2, words_down=_BAR / 2 + 1)]


def _ramp(colours: Floats, length: float) -> list[SwatchPolygon]:
    """Return the steps of a ramp. Each reaches to the right end, under the later ones, so that no seam shows."""
    top = -(_BAR + _SIZE * LINE_HEIGHT) / 2
    return [
        (_box(length * step / len(colours), top, length, top + _BAR), colour) for step, colour in enumerate(colours)
    ]


def _swatch(kind: str, colours: Floats) -> Iterator[SwatchPolygon]:
    """Yield the polygons of a swatch, which spans x from 0 to 24 at most and is centred on y = 0."""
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
    elif kind == "bar":
        yield _box(0, -1, 22, 1), colour
        yield _box(21.5, -5.5, 24, 5.5), colour
    elif kind in ("disc", "ring"):
        circle = _circle()
        yield circle * 6 + (12, 0), colour
        if kind == "ring":
            yield circle * 4 + (12, 0), np.array(palettes.BACKGROUND, float)
    else:
        yield _box(8, -4, 16, 4) if kind == "square" else _box(2, -6, 22, 6), colour


def _circle() -> Floats:
    angles = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _box(left: float, top: float, right: float, bottom: float) -> Floats:
    return rectangles(np.array([[left, top, right, bottom]], float))[0]
