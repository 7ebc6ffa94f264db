"""Choosing the frame of a figure: its size, its scales, and the margins that its labels need."""

import math
from numbers import Integral

from ...store.errors import FabricmapError
from ...store.network.selection import NOTHING, Selection
from ..geometry import Axis, Box, Frame, checked_box
from ..raster.label_placement import bounds_with_labels
from ..scene import Scene
from ..styling.style import PLAIN, Style

DEFAULT_WIDTH = 2000
SIDES = range(16, 1_000_001)
"""The lengths that a side may have, in pixels. libpng, which most viewers use, reads nothing larger."""

_LABELLED_ROW, _ROOMY_CELL, _APART = 14, 24, 3
"""The CSS pixels that a fabric's cell needs for a row's label, to look roomy, and for its lines to stand apart."""
_MOST_LABELLED_ROWS, _MOST_COLUMNS_APART = 450, 1200
_FLATTEST, _TALLEST, _MOST_STRETCHED = 0.4, 2, 8000
"""A fabric's least and any figure's greatest height, in widths; and the most pixels that rows are stretched to."""
_ROOMY_GAP, _NARROWEST_MAP = 80, 1000
"""In CSS pixels: the gap at which every node has room for a label, and the least width of a map with enlarged marks."""
_NARROWEST_ARRANGEMENT = 360
"""The same for an arrangement, in CSS pixels."""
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
    """Return a frame that holds a whole scene and its labels. Whatever is not given is chosen to suit the scene."""
    check_size(width, height, ratio)
    extent = scene.extent
    cells = max(extent.width, extent.height / _TALLEST, 24)
    if width is None:
        width = _default_width(scene, cells)
        ratio = ratio or (1 if scene.stretches else None)
    ratio = ratio or _default_ratio(scene, extent, width, height, cells + 8)
    padding = min(_PADDING * ratio, width / 16, (height or width) / 16)
    left = top = right = bottom = padding
    for _ in range(4):
        room = width - left - right, None if height is None else height - top - bottom
        across, down = _scales(scene, extent, *room, ratio)
        if scene.stretches:
            across, down = _snap_scales(across, down, ratio, keep_square=height is None)
        total = height or max(math.ceil(extent.height * down + top + bottom), SIDES.start)
        x = _centred(extent.left, extent.width, across, left, width - right, width)
        frame = Frame(x, _centred(extent.top, extent.height, down, top, total - bottom, total), ratio)
        taken = _label_bounds(scene, frame, style, selection)
        overflow = -taken.left, -taken.top, taken.right - width, taken.bottom - total
        if max(overflow) <= 0:
            break
        # On a small picture, a label that would need more than this is left out.
        most = (width / 3, (height or width) / 3) * 2
        left, top, right, bottom = (
            min(margin + more + padding, limit) if more > 0 else margin
            for margin, more, limit in zip((left, top, right, bottom), overflow, most, strict=True)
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
    """Return a frame that shows a box.

    In a scene that does not stretch, the frame shows more than the box if their shapes differ. Where the box reaches
    the layout's edge, it gets the margin that its labels need.
    """
    check_size(width, height, ratio)
    checked_box(box)
    extent = scene.extent
    if box.right <= extent.left or box.left >= extent.right or box.bottom <= extent.top or box.top >= extent.bottom:
        cure = f"The layout lies within {' '.join(f'{side:.8g}' for side in extent)}."
        raise FabricmapError("the box holds no part of the layout", cure=cure)
    width = width or DEFAULT_WIDTH
    ratio = ratio or _default_ratio(scene, box, width, height, max(box.width, 32))
    frame = _frame_of_box(scene, box, width, height, ratio)
    taken, across, down = _label_bounds(scene, frame, style, selection), frame.x.scale, frame.y.scale
    # A margin shrinks the map but not its labels, so it is made a third wider than their overflow.
    grown = Box(
        box.left + 4 / 3 * taken.left / across * (box.left <= extent.left),
        box.top + 4 / 3 * taken.top / down * (box.top <= extent.top),
        box.right + 4 / 3 * (taken.right - frame.x.size) / across * (box.right >= extent.right),
        box.bottom + 4 / 3 * (taken.bottom - frame.y.size) / down * (box.bottom >= extent.bottom),
    )
    return _frame_of_box(scene, grown, width, height, ratio)


def _frame_of_box(scene: Scene, box: Box, width: int, height: int | None, ratio: float) -> Frame:
    across, down = _scales(scene, box, width, height, ratio)
    height = height or max(round(box.height * down), SIDES.start)
    if scene.stretches:
        return Frame.of(box, width, height, ratio)
    x = _centred(box.left, box.width, across, 0, width, width)
    return Frame(x, _centred(box.top, box.height, down, 0, height, height), ratio)


def _label_bounds(scene: Scene, frame: Frame, style: Style, selection: Selection) -> Box:
    needs_room = style.labels and not scene.units_are_pixels  # An arrangement's extent includes its labels.
    return bounds_with_labels(scene.labels(frame, style, selection) if needs_room else [], frame)


def check_size(width: int | None, height: int | None, ratio: float | None) -> None:
    """Refuse a size or a text scale that no figure can have."""
    for what, pixels in ("width", width), ("height", height):
        if pixels is not None and not (isinstance(pixels, Integral) and int(pixels) in SIDES):
            raise FabricmapError(f"the {what} must be from {SIDES[0]} to {SIDES[-1]:,} pixels, not {pixels!r}")
    if ratio is not None and not 0.5 <= ratio <= 32:
        raise FabricmapError(f"the text scale must be from 0.5 to 32, not {ratio:g}")


def _default_width(scene: Scene, cells: float) -> int:
    """Return the default width. A small fabric gets what it takes to set its links apart and to label its rows."""
    if not scene.stretches or scene.extent.height > _MOST_LABELLED_ROWS or cells > _MOST_COLUMNS_APART:
        return DEFAULT_WIDTH
    roomy = min(cells * _ROOMY_CELL, 1200)
    return round(min(max(roomy, cells * _LABELLED_ROW), _MOST_LABELLED_ROWS * _LABELLED_ROW)) + 240


def _default_ratio(scene: Scene, box: Box, width: int, height: int | None, cells: float) -> float:
    """Return the default text scale.

    Extra pixels go half to more detail and half to larger text, until there is no more detail to show. ``cells`` is the
    number of a fabric's cells across the picture.
    """
    if scene.units_are_pixels:
        return min(max(min(0.8 * _scales(scene, box, width, height, 1)[0], width / _NARROWEST_ARRANGEMENT), 1), 32)
    if scene.stretches:
        spare = width / cells / _ROOMY_CELL
    else:
        spare = min(_scales(scene, box, width, height, 1)[0] * scene.spacing / _ROOMY_GAP, width / _NARROWEST_MAP)
    return min(max(math.sqrt(width / DEFAULT_WIDTH), spare, 1), 32)


def _scales(scene: Scene, box: Box, width: float, height: float | None, ratio: float) -> tuple[float, float]:
    """Return the x and y scales at which a box fits a size. Without a height, a flat fabric's rows are stretched."""
    across, highest = width / box.width, (height or _TALLEST * width) / box.height
    if not scene.stretches or (height is None and across >= highest):
        return min(across, highest), min(across, highest)
    if height is not None:
        return across, highest
    labelled = _LABELLED_ROW * ratio
    if across >= _APART * ratio and labelled <= highest:
        return across, max(across, labelled)
    return across, max(across, min(min(_FLATTEST * width, _MOST_STRETCHED) / box.height, labelled))


def _snap_scales(across: float, down: float, ratio: float, keep_square: bool) -> tuple[float, float]:
    """Round large scales down to whole pixels, which keeps lines sharp, and cap them, as a vast gap gains nothing."""
    most = (1 if keep_square else 2) * _ROOMY_CELL * ratio * 1.25
    across, down = (math.floor(min(scale, most)) if scale >= 5 * ratio else scale for scale in (across, down))
    return across, down


def _centred(start: float, length: float, scale: float, low: float, high: float, size: int) -> Axis:
    """Return an axis that centres a span between the pixels ``low`` and ``high``.

    The middle of each unit at a whole scale falls on a pixel's border, so that lines are sharp.
    """
    offset = (start + length / 2) * scale - (low + high) / 2
    return Axis(scale, round(offset) + scale / 2 % 1, size)
