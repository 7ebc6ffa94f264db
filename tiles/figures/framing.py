"""The frame of a figure: its size, its scales, and the margins that its labels need."""

import math
from numbers import Integral

from ...store.errors import FabricmapError
from ...store.network.selection import NOTHING, Selection
from ..geometry import Axis, Box, Frame
from ..raster.label_placement import spread
from ..scene import Scene
from ..styling.style import PLAIN, Style

USUAL_WIDTH = 2000
SIDES = range(16, 1_000_001)
"""Pixels. libpng, which most viewers use, reads nothing larger."""

_NAMED_ROW, _ROOMY_CELL, _APART = 14, 24, 3
"""CSS pixels to a cell of a fabric."""
_MOST_NAMED_ROWS, _MOST_COLUMNS_APART = 450, 1200
_FLATTEST, _TALLEST, _MOST_STRETCHED = 0.4, 2, 8000
"""A fabric's least and any figure's greatest height, in widths; and the pixels beyond which none is stretched."""
_ROOMY_GAP, _NARROWEST_MAP = 80, 1000
"""CSS pixels: between nodes that all have room for a name, and across a node-link figure whose marks are enlarged."""
_PADDING = 16


def whole_frame(
    scene: Scene,
    width: int | None = None,
    style: Style = PLAIN,
    selection: Selection = NOTHING,
    *,
    height: int | None = None,
    ratio: float | None = None,
) -> Frame:
    """A frame that holds a whole scene and its labels. Whatever is not given is chosen to suit the scene."""
    _check(width, height, ratio)
    extent = scene.extent
    cells = max(extent.width, extent.height / _TALLEST, 24)
    if width is None:
        width = _natural_width(scene, cells)
        ratio = ratio or (1 if scene.stretches else None)
    ratio = ratio or _natural_ratio(scene, extent, width, height, cells + 8)
    padding = min(_PADDING * ratio, width / 16, (height or width) / 16)
    left = top = right = bottom = padding
    for _ in range(4):
        room = width - left - right, None if height is None else height - top - bottom
        across, down = _scales(scene, extent, *room, ratio)
        if scene.stretches:
            across, down = _tidy(across, down, ratio, keep_square=height is None)
        total = height or max(math.ceil(extent.height * down + top + bottom), SIDES.start)
        x = _centred(extent.left, extent.width, across, left, width - right, width)
        frame = Frame(x, _centred(extent.top, extent.height, down, top, total - bottom, total), ratio)
        taken = _with_labels(scene, frame, style, selection)
        short = -taken.left, -taken.top, taken.right - width, taken.bottom - total
        if max(short) <= 0:
            break
        # On a small picture, a label that would need more than this is left out.
        most = (width / 3, (height or width) / 3) * 2
        left, top, right, bottom = (
            min(margin + more + padding, limit) if more > 0 else margin
            for margin, more, limit in zip((left, top, right, bottom), short, most, strict=True)
        )
    return frame  # pyright: ignore[reportPossiblyUnboundVariable]


def box_frame(
    scene: Scene,
    box: Box,
    width: int | None = None,
    style: Style = PLAIN,
    selection: Selection = NOTHING,
    *,
    height: int | None = None,
    ratio: float | None = None,
) -> Frame:
    """A frame of a box. In a scene that does not stretch, it shows more than the box if their shapes differ.

    Where the box reaches the layout's edge, it gets the margin that its labels need.
    """
    _check(width, height, ratio)
    if not all(abs(side) < 1e15 for side in box) or min(box.width, box.height) < 1e-6:
        cure = "Give its left, top, right and bottom, with left < right and top < bottom."
        raise FabricmapError(f"{' '.join(f'{side:g}' for side in box)} is not a box", cure=cure)
    extent = scene.extent
    if box.right <= extent.left or box.left >= extent.right or box.bottom <= extent.top or box.top >= extent.bottom:
        cure = f"The layout lies within {' '.join(f'{side:.8g}' for side in extent)}."
        raise FabricmapError("the box holds no part of the layout", cure=cure)
    width = width or USUAL_WIDTH
    ratio = ratio or _natural_ratio(scene, box, width, height, max(box.width, 32))
    frame = _filled(scene, box, width, height, ratio)
    taken, across, down = _with_labels(scene, frame, style, selection), frame.x.scale, frame.y.scale
    # A margin makes the rest smaller, and the labels stay as large, so it is a third more than they lack now.
    grown = Box(
        box.left + 4 / 3 * taken.left / across * (box.left <= extent.left),
        box.top + 4 / 3 * taken.top / down * (box.top <= extent.top),
        box.right + 4 / 3 * (taken.right - frame.x.size) / across * (box.right >= extent.right),
        box.bottom + 4 / 3 * (taken.bottom - frame.y.size) / down * (box.bottom >= extent.bottom),
    )
    return _filled(scene, grown, width, height, ratio)


def _filled(scene: Scene, box: Box, width: int, height: int | None, ratio: float) -> Frame:
    across, down = _scales(scene, box, width, height, ratio)
    height = height or max(round(box.height * down), SIDES.start)
    if scene.stretches:
        return Frame.of(box, width, height, ratio)
    x = _centred(box.left, box.width, across, 0, width, width)
    return Frame(x, _centred(box.top, box.height, down, 0, height, height), ratio)


def _with_labels(scene: Scene, frame: Frame, style: Style, selection: Selection) -> Box:
    return spread(scene.labels(frame, style, selection) if style.labels else [], frame)


def _check(width: int | None, height: int | None, ratio: float | None) -> None:
    for what, pixels in ("width", width), ("height", height):
        if pixels is not None and not (isinstance(pixels, Integral) and int(pixels) in SIDES):
            raise FabricmapError(f"the {what} must be from {SIDES[0]} to {SIDES[-1]:,} pixels, not {pixels!r}")
    if ratio is not None and not 0.5 <= ratio <= 32:
        raise FabricmapError(f"the text scale must be from 0.5 to 32, not {ratio:g}")


def _natural_width(scene: Scene, cells: float) -> int:
    """A small fabric gets what it takes to set its links apart and to name its rows."""
    if not scene.stretches or scene.extent.height > _MOST_NAMED_ROWS or cells > _MOST_COLUMNS_APART:
        return USUAL_WIDTH
    roomy = min(cells * _ROOMY_CELL, 1200)
    return round(min(max(roomy, cells * _NAMED_ROW), _MOST_NAMED_ROWS * _NAMED_ROW)) + 240


def _natural_ratio(scene: Scene, box: Box, width: int, height: int | None, cells: float) -> float:
    """More pixels go half to more detail and half to larger text, until there is no more detail to show.

    ``cells`` are those that a fabric has across the picture.
    """
    if scene.stretches:
        spare = width / cells / _ROOMY_CELL
    else:
        spare = min(_scales(scene, box, width, height, 1)[0] * scene.spacing / _ROOMY_GAP, width / _NARROWEST_MAP)
    return min(max(math.sqrt(width / USUAL_WIDTH), spare, 1), 32)


def _scales(scene: Scene, box: Box, width: float, height: float | None, ratio: float) -> tuple[float, float]:
    across, highest = width / box.width, (height or _TALLEST * width) / box.height
    if not scene.stretches or (height is None and across >= highest):
        return min(across, highest), min(across, highest)
    if height is not None:
        return across, highest
    named = _NAMED_ROW * ratio
    if across >= _APART * ratio and named <= highest:
        return across, max(across, named)
    return across, max(across, min(min(_FLATTEST * width, _MOST_STRETCHED) / box.height, named))


def _tidy(across: float, down: float, ratio: float, keep_square: bool) -> tuple[float, float]:
    """Lines that stand apart are sharpest a whole number of pixels apart, and gain nothing from a vast gap."""
    most = (1 if keep_square else 2) * _ROOMY_CELL * ratio * 1.25
    across, down = (math.floor(min(it, most)) if it >= 5 * ratio else it for it in (across, down))
    return across, down


def _centred(start: float, length: float, scale: float, low: float, high: float, size: int) -> Axis:
    """An axis that has a span halfway between two pixels, and the middle of its first unit on a pixel's border."""
    offset = (start + length / 2) * scale - (low + high) / 2
    return Axis(scale, round(offset) + scale / 2 % 1, size)
