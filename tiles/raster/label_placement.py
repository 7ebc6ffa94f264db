"""Label placement: choosing the labels that fit without overlap, and drawing them.

The dashboard's ``labels.js`` follows the same rules as the map moves.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numba import njit
from PIL import Image, ImageDraw, ImageFont

from ...store.arrays import Floats, Ints
from ..geometry import Box, Frame
from ..styling import palettes

LINE_HEIGHT = 1.2
"""A label's height, as a multiple of its font size."""
GAP = 2
"""The CSS pixels that are kept free between labels."""
LONGEST = 380
"""A label's greatest length in CSS pixels. Longer texts are shortened."""
_NOTE_SIZE = 0.85
"""The font size of a label's note, as a multiple of the label's."""
LEADER_WIDTH = 0.6
"""The width of a leader line in CSS pixels. It is thinner and darker than any link."""
PALE_HALO = 0.7
"""The opacity of the halo of a label in a close-up, through which a link can still be followed."""
MARGIN = 2 * LONGEST + 100
"""Labels within this many CSS pixels of a frame decide which are shown in it."""
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML cannot hold."""


@dataclass(frozen=True)
class Label:
    """A candidate label, which is shown if there is room. Lengths are in CSS pixels, and (x, y) in layout units."""

    text: str
    x: float
    y: float
    size: float
    priority: float
    anchor: tuple[float, float] = (0.5, 0.5)
    """The point of its box that lies at (x, y) + ``shift``: (0, 0) is the top left, (1, 1) the bottom right."""
    shift: tuple[float, float] = (0, 0)
    upright: bool = False
    """Whether it is written from bottom to top."""
    bold: bool = False
    colour: str = palettes.css(palettes.TEXT)
    node: int | None = None
    """The node that a click on the label selects."""
    reach: Box | None = None
    """The box of what it names. While part of that is in view, the label slides along to stay in view too."""
    lines: tuple[str, ...] = ()
    """The text broken into lines, which are centred. Without them, the text is written on one line."""
    note: str = ""
    """A further line under ``lines``, in smaller and plain letters."""
    module: int | None = None
    """The module of the atlas that a click on the label selects."""
    seen_from: tuple[float, float] | None = None
    """If this is given, the label is a signpost to (x, y), which shows only while that is out of view.

    It stands where the line from this point to (x, y) leaves the view.
    """
    is_placed: bool = False
    """Whether its place was chosen for one view, clear of the discs and of the other such labels."""
    leader: float = 0
    """If this is not 0, a line leads to the label from this far from (x, y), which is the rim of its node."""


class PlacedLabel(NamedTuple):
    """A label with its text as shown, and its box in whole pixels of a frame."""

    label: Label
    text: str
    box: Box

    def lines(self, ratio: float) -> Iterator[PlacedLabel]:
        """Yield each line of the label, in a box of its own."""
        if not self.label.lines:
            yield self
            return
        top = self.box.top
        for line, text, length, height in _fitted_lines(self.label, ratio):
            left = self.box.left + (self.box.width - length) // 2
            yield PlacedLabel(line, text, Box(left, top, left + length, top + height))
            top += height

    def leader(self, ratio: float) -> Box | None:
        """Return the leader line, if there is one, from (left, top) at the node to (right, bottom) at the label."""
        label, box = self.label, self.box
        if not label.leader:
            return None
        x = box.left + label.anchor[0] * box.width - label.shift[0] * ratio + 0.5
        y = box.top + label.anchor[1] * box.height - label.shift[1] * ratio + 0.5
        end_x, end_y = min(max(x, box.left), box.right), min(max(y, box.top), box.bottom)
        done = label.leader * ratio / max(math.hypot(end_x - x, end_y - y), 1e-9)
        return Box(x + done * (end_x - x), y + done * (end_y - y), end_x, end_y)

    def moved(self, right: float, down: float) -> PlacedLabel:
        box = self.box
        return self._replace(box=Box(box.left + right, box.top + down, box.right + right, box.bottom + down))


@cache
def font_file(bold: bool) -> Path:
    """Return the path of matplotlib's DejaVu Sans, which has Greek. Importing matplotlib would take half a second."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None  # noqa: PT018
    return Path(spec.origin).parent / "mpl-data/fonts/ttf" / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


@lru_cache(maxsize=64)
def _font(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(bold), max(size, 1), layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=1 << 16)
def fit_text(text: str, size: float, bold: bool = False, ratio: float = 1, longest: float = LONGEST) -> tuple[str, int]:
    """Shorten a text to one line of at most ``longest`` CSS pixels, and return it with its length in pixels."""
    pixels = size * ratio
    shown = _UNPRINTABLE.sub("\ufffd", " ".join(text[:400].split()))
    while True:
        # Pillow rounds each letter to whole pixels, and SVG and PDF do not. The box must hold either.
        length = math.ceil(max(_font(pixels, bold).getlength(shown), _font(256, bold).getlength(shown) * pixels / 256))
        if length <= longest * ratio or len(shown) < 2:
            return shown, length
        shown = shown[: min(len(shown) - 2, int(len(shown) * longest * ratio / length))] + "…"


def note_size(size: float) -> int:
    """Return the font size of a label's note. A half is rounded up, as it is in the browser."""
    return math.floor(size * _NOTE_SIZE + 0.5)


def bounds_with_labels(labels: Iterable[Label], frame: Frame) -> Box:
    """Return the box, in pixels, that holds a frame and all its labels, with a little room round each label."""
    boxes = [
        Box(0, 0, frame.x.size, frame.y.size),
        *(_place(label, frame).box.grown(3 * GAP * frame.ratio) for label in labels if not label.seen_from),
    ]
    left, top, right, bottom = zip(*boxes, strict=True)
    return Box(min(left), min(top), max(right), max(bottom))


def place_in_view(labels: Iterable[Label], frame: Frame) -> list[PlacedLabel]:
    """Place as many labels as fit whole in a picture that stands alone, the most important first."""
    view = Box(0, 0, frame.x.size, frame.y.size)
    taken = _OccupiedBoxes(frame)
    shown = []
    for label in _ranked(labels):
        placed = (_as_signpost if label.seen_from else _slide)(_place(label, frame), frame)
        if placed and _contains(view, placed.box) and taken.is_free(placed.box):
            shown.append(placed)
            taken.add(placed.box)
    return shown


def place_in_tiles(labels: Iterable[Label], frame: Frame, world: Box) -> list[PlacedLabel]:
    """Place the labels of a tile: those that no more important label overlaps, whether that one is shown or not.

    This depends on near neighbours alone, so two tiles agree about a label that crosses their border.
    """
    x, y = frame.x, frame.y
    bounds = Box(x.pixel(world.left), y.pixel(world.top), x.pixel(world.right), y.pixel(world.bottom))
    taken = _OccupiedBoxes(frame)
    shown = []
    for placed in (_place(label, frame) for label in _ranked(labels) if not label.seen_from):
        if _contains(bounds, placed.box):
            if taken.is_free(placed.box) and _overlap(placed.box, Box(0, 0, x.size, y.size), GAP * frame.ratio):
                shown.append(placed)
            taken.add(placed.box)
    return shown


def cheapest_apart(centres: Floats, sizes: Floats, costs: Floats) -> Ints:
    """Choose for each of a few texts in turn its cheapest position, clear of the earlier texts if possible.

    ``centres`` is [text, position, (x, y)], ``sizes`` is [text, (width, height)] and ``costs`` is [text, position].
    """
    chosen, taken = np.zeros(len(costs), np.intp), np.empty_like(sizes)
    for text in range(len(costs)):
        near = np.abs(centres[text, :, None] - taken[:text]) < (sizes[text] + sizes[:text]) / 2 + 2 * GAP
        chosen[text] = np.lexsort([costs[text], near.all(axis=2).any(axis=1)])[0]
        taken[text] = centres[text, chosen[text]]
    return chosen


def draw_labels(image: Image.Image, placed: Iterable[PlacedLabel], ratio: float) -> None:
    """Draw labels on an image, each with a halo in the background colour."""
    halo, placed = round(GAP * ratio), list(placed)
    for label in placed:
        if line := label.leader(ratio):
            _draw_leader(image, line, label.label.colour, ratio)
    lines = [(line, _letters(line, halo, ratio)) for label in placed for line in label.lines(ratio)]
    for is_halo in (True, False):  # The halo of a line must not cover the letters of the line above.
        for (label, _, box), letters in lines:
            stencil = _widened(letters, halo, PALE_HALO if label.is_placed else 1) if is_halo else letters
            colour = palettes.BACKGROUND if is_halo else label.colour
            image.paste(colour, (int(box.left) - halo, int(box.top) - halo), stencil)


def _letters(line: PlacedLabel, margin: int, ratio: float) -> Image.Image:
    """Return the stencil of one line of text, with a margin round its box."""
    label, text, box = line
    along, across = (int(box.height), int(box.width)) if label.upright else (int(box.width), int(box.height))
    stencil = Image.new("L", (along + 2 * margin, across + 2 * margin))
    ImageDraw.Draw(stencil).text((margin, margin + across // 2), text, 255, _font(label.size * ratio, label.bold), "lm")
    return stencil.transpose(Image.Transpose.ROTATE_90) if label.upright else stencil


def _widened(stencil: Image.Image, reach: int, opacity: float) -> Image.Image:
    """Return a stencil that is grown by a disc. FreeType takes several times as long to stroke the letters."""
    return Image.frombytes("L", stencil.size, _grown(np.array(stencil), reach, float(opacity)))


@njit(cache=True, nogil=True)
def _grown(rows: Ints, reach: int, opacity: float) -> Ints:
    """Grow a stencil by widening its ``rows`` step by step, and shifting them up and down as far as the disc allows."""
    (height, width), grown, across = rows.shape, np.zeros_like(rows), 0
    for down in range(reach, -1, -1):
        while math.hypot(across + 1, down) <= reach + 0.3:
            across += 1
            for y in range(height):
                before = rows[y, 0]
                for x in range(width):
                    before, rows[y, x] = rows[y, x], max(before, rows[y, x], rows[y, min(x + 1, width - 1)])
        for y in range(height - down):
            for x in range(width):
                grown[y, x] = max(grown[y, x], rows[y + down, x])
                grown[y + down, x] = max(grown[y + down, x], rows[y, x])
    for y in range(height):
        for x in range(width):  # Thin strokes cover no pixel in full, but their halo must.
            grown[y, x] = min(2 * grown[y, x], 255) * opacity + 0.5
    return grown


def _draw_leader(image: Image.Image, line: Box, colour: str, ratio: float) -> None:
    """Draw a thin line. Pillow's lines are jagged, so each pixel is inked by its distance from the line."""
    start, end, width = complex(*line[:2]), complex(*line[2:]), LEADER_WIDTH * ratio
    left, top = (math.floor(min(line[axis::2]) - width - 1) for axis in (0, 1))
    right, bottom = (math.ceil(max(line[axis::2]) + width + 1) for axis in (0, 1))
    pixels = np.arange(left, right) + 0.5 + 1j * (np.arange(top, bottom)[:, None] + 0.5) - start
    off = np.abs(pixels - np.clip((pixels / ((end - start) or 1)).real, 0, 1) * (end - start))
    ink = np.clip(width / 2 + 0.5 - off, 0, min(width, 1))
    image.paste(colour, (left, top), Image.fromarray((255 * ink).astype(np.uint8)))


def _ranked(labels: Iterable[Label]) -> list[Label]:
    return sorted(labels, key=lambda label: (-label.priority, label.x, label.y, label.text))


def _fitted_lines(label: Label, ratio: float) -> Iterator[tuple[Label, str, int, int]]:
    """Yield each line of a label: a label that has its font, its text as shown, and its length and height in pixels."""
    lines = [(label, line) for line in label.lines or (label.text,)]
    if label.note:
        lines.append((replace(label, size=note_size(label.size), bold=False), label.note))
    for font, line in lines:
        yield font, *fit_text(line, font.size, font.bold, ratio), math.floor(font.size * LINE_HEIGHT * ratio)


def size_of(label: Label, ratio: float = 1) -> tuple[int, int]:
    """Return the length and the thickness of a label's text, in pixels."""
    _, _, lengths, heights = zip(*_fitted_lines(label, ratio), strict=True)
    return max(lengths), sum(heights)


def _place(label: Label, frame: Frame) -> PlacedLabel:
    text, (width, height) = fit_text(label.text, label.size, label.bold, frame.ratio)[0], size_of(label, frame.ratio)
    if label.upright:
        width, height = height, width
    left = math.floor(frame.x.pixel(label.x)) + round(label.shift[0] * frame.ratio - label.anchor[0] * width)
    top = math.floor(frame.y.pixel(label.y)) + round(label.shift[1] * frame.ratio - label.anchor[1] * height)
    return PlacedLabel(label, text, Box(left, top, left + width, top + height))


def _slide(placed: PlacedLabel, frame: Frame) -> PlacedLabel:
    """Move a label towards the inside of the frame, as far as it can go without leaving what it names."""
    box, reach = placed.box, placed.label.reach
    if reach is None:
        return placed
    moves = []
    for axis, start, end, low, high in (
        (frame.x, box.left, box.right, reach.left, reach.right),
        (frame.y, box.top, box.bottom, reach.top, reach.bottom),
    ):
        forward = max(min(GAP - start, axis.pixel(high) - end), 0)
        backward = max(min(end - axis.size + GAP, start - axis.pixel(low)), 0)
        moves.append(round(forward - backward))
    return placed.moved(*moves)


def _as_signpost(placed: PlacedLabel, frame: Frame) -> PlacedLabel | None:
    """Move a signpost to where its line leaves the frame. Return None unless it starts inside and ends outside."""
    label, box, view = placed.label, placed.box, Box(0, 0, frame.x.size, frame.y.size)
    assert label.seen_from
    x, y = frame.x.pixel(label.seen_from[0]), frame.y.pixel(label.seen_from[1])
    far_x, far_y = frame.x.pixel(label.x), frame.y.pixel(label.y)
    if not _contains(view, Box(x, y, x, y)) or _contains(view, Box(far_x, far_y, far_x, far_y)):
        return None
    done = min(
        ((size if far > near else 0) - near) / (far - near)
        for near, far, size in ((x, far_x, view.right), (y, far_y, view.bottom))
        if far != near
    )
    edge = 2 * GAP * frame.ratio
    left = min(max(x + done * (far_x - x) - box.width / 2, edge), view.right - box.width - edge)
    top = min(max(y + done * (far_y - y) - box.height / 2, edge), view.bottom - box.height - edge)
    return placed.moved(round(left - box.left), round(top - box.top))


def _contains(outer: Box, inner: Box) -> bool:
    across = outer.left <= inner.left and inner.right <= outer.right
    return across and outer.top <= inner.top and inner.bottom <= outer.bottom


def _overlap(a: Box, b: Box, gap: float = 0) -> bool:
    return a.left < b.right + gap and b.left < a.right + gap and a.top < b.bottom + gap and b.top < a.bottom + gap


class _OccupiedBoxes:
    """The boxes that labels have taken, indexed by a grid so that overlaps are found quickly."""

    def __init__(self, frame: Frame) -> None:
        self._cell = 64 * frame.ratio
        self._gap = GAP * frame.ratio
        self._boxes: defaultdict[tuple[int, int], list[Box]] = defaultdict(list)

    def _cells(self, box: Box) -> list[list[Box]]:
        columns = range(int(box.left // self._cell), int((box.right + self._gap) // self._cell) + 1)
        rows = range(int(box.top // self._cell), int((box.bottom + self._gap) // self._cell) + 1)
        return [self._boxes[column, row] for column in columns for row in rows]

    def is_free(self, box: Box) -> bool:
        return not any(_overlap(box, other, self._gap) for cell in self._cells(box) for other in cell)

    def add(self, box: Box) -> None:
        for cell in self._cells(box):
            cell.append(box)
