"""Fitting a figure to its content: measuring that, enlarging it to fill the width, and cutting off the rest."""

import math
from typing import NamedTuple

import numpy as np

from ...store.network.selection import Selection
from ..geometry import Axis, Box, Frame
from ..nodelink.scene import NodeLinkScene
from ..raster.label_placement import PlacedLabel, place_in_view
from ..raster.shapes import MOST_SHAPES, Discs
from ..scene import Scene
from ..styling.style import Style
from .framing import SIDES, whole_frame
from .sheet import SCREEN_DPI, Sheet

PADDING = 8
"""The CSS pixels that stay free round the content."""
_NARROWEST = 320
"""The least width in CSS pixels to which a figure is cropped or its text is enlarged, so that a legend fits."""
_TALLEST_ROW = 48
"""The CSS pixels beyond which a fabric's rows do not grow with its columns."""
_FILLED = 0.96


class Picture(NamedTuple):
    """A frame, with the labels that were placed in it."""

    frame: Frame
    labels: list[PlacedLabel]

    @classmethod
    def of(cls, scene: Scene, frame: Frame, style: Style, selection: Selection) -> Picture:
        return cls(frame, place_in_view(scene.labels_in_view(frame, style, selection), frame) if style.labels else [])

    def window(self, left: int, top: int, width: int, height: int) -> Picture:
        """Return a part of the picture, or more than it. The labels stay where they are on the map."""
        x, y = self.frame.x, self.frame.y
        frame = Frame(Axis(x.scale, x.offset + left, width), Axis(y.scale, y.offset + top, height), self.frame.ratio)
        return Picture(frame, [label.moved(-left, -top) for label in self.labels])


def whole_picture(scene: Scene, sheet: Sheet, style: Style, selection: Selection) -> Picture:
    """Return a picture of a whole scene, which fills the sheet's width and is no higher than it needs to be."""
    frame = whole_frame(scene, sheet.width, style, selection, height=sheet.height, ratio=sheet.ratio)
    if sheet.height is None and sheet.tallest and frame.y.size > sheet.tallest:
        frame = whole_frame(scene, sheet.width, style, selection, height=sheet.tallest, ratio=sheet.ratio)
    width, tallest = frame.x.size, sheet.height or sheet.tallest or max(2 * frame.x.size, frame.y.size)
    picture = Picture.of(scene, frame, style, selection)
    ink = _content(scene, picture, style, selection)
    for _ in range(2):
        frame, margins = picture.frame, 2 * PADDING * picture.frame.ratio
        across, down = (width - margins) / ink.width, (tallest - margins) / ink.height
        if (across if scene.stretches else min(across, down)) * _FILLED < 1 or _is_one_node(scene):
            break
        larger = Picture.of(scene, _enlarged(scene, frame, ink, across, max(down, 1), sheet), style, selection)
        taken = _content(scene, larger, style, selection)
        if taken.height > tallest or len(larger.labels) < len(picture.labels):
            break
        picture, ink = larger, taken
    return _cropped(
        picture, ink, sheet.width or (width if scene.stretches or ink.width > 0.8 * width else None), sheet.height
    )


def seen_picture(scene: Scene, seen: Frame, sheet: Sheet, style: Style, selection: Selection) -> Picture:
    """Return a picture of what a map shows, without the empty space around it. ``seen`` is in CSS pixels.

    Unless the sheet sets the size of the text, it is the same picture at another resolution.
    """
    picture = Picture.of(scene, seen, style, selection)
    ink = _content(scene, picture, style, selection)
    if sheet.width and sheet.ratio and _lies_within(ink, seen) and _shows_all(scene, seen):
        return whole_picture(scene, sheet, style, selection)
    part = _cropped(picture, ink, None, None).frame
    zoom = sheet.width / part.x.size if sheet.width else sheet.ratio or (sheet.dpi or SCREEN_DPI) / SCREEN_DPI
    width = sheet.width or round(part.x.size * zoom)
    if sheet.width and sheet.ratio:
        frame = Frame.of(part.box(), width, max(round(part.y.size * zoom), 1), sheet.ratio)
        picture = Picture.of(scene, frame, style, selection)
    else:
        frame = Frame.of(seen.box(), round(seen.x.size * zoom), max(round(seen.y.size * zoom), 1), zoom)
        picture = Picture.of(scene, frame, style, selection)
    return _cropped(picture, _content(scene, picture, style, selection), width, None)


def _is_one_node(scene: Scene) -> bool:
    return isinstance(scene, NodeLinkScene) and len(scene.detail.nodes) < 2


def _lies_within(ink: Box, frame: Frame) -> bool:
    return ink.left > 0 and ink.top > 0 and ink.right < frame.x.size and ink.bottom < frame.y.size


def _shows_all(scene: Scene, frame: Frame) -> bool:
    box, extent = frame.box(), scene.extent
    if isinstance(scene, NodeLinkScene):
        x, y = (axis[scene.detail.nodes] for axis in (scene.geometry.points.x, scene.geometry.points.y))
        return bool(((x >= box.left) & (x <= box.right) & (y >= box.top) & (y <= box.bottom)).all())
    return (
        box.left <= extent.left and box.top <= extent.top and box.right >= extent.right and box.bottom >= extent.bottom
    )


def _content(scene: Scene, picture: Picture, style: Style, selection: Selection) -> Box:
    """Return the box, in pixels, of all that a picture shows. For a very large scene, its extent stands in."""
    frame, size = picture.frame, np.array([picture.frame.x.size, picture.frame.y.size])
    is_large = isinstance(scene, NodeLinkScene) and len(scene.detail.nodes) + len(scene.detail.edges) > MOST_SHAPES
    drawing = None if is_large else scene.shapes(frame, style, selection)
    boxes = [np.array([label.box for label in picture.labels], float).reshape(-1, 4)]
    if drawing is None:
        boxes.append(frame.pixels(np.reshape(scene.extent, (2, 2))).reshape(1, 4))
    for shapes in drawing or ():
        if isinstance(shapes, Discs):
            radii = np.reshape(shapes.radii, (-1, 1))
            boxes.append(np.hstack([shapes.points - radii, shapes.points + radii]))
        elif shapes.part != "dimming":
            boxes.append(np.hstack([shapes.points.min(axis=1), shapes.points.max(axis=1)]))
    every = np.concatenate(boxes)
    every = every[((every[:, 2:] > 0) & (every[:, :2] < size)).all(axis=1)]
    if not len(every):
        return Box(0, 0, *size.tolist())
    low, high = np.maximum(every[:, :2].min(axis=0), 0), np.minimum(every[:, 2:].max(axis=0), size)
    return Box(*low.tolist(), *np.maximum(high, low + 1).tolist())


def _enlarged(scene: Scene, frame: Frame, ink: Box, across: float, down: float, sheet: Sheet) -> Frame:
    """Return a frame in which the content is centred, and larger by at most these factors."""
    ratio, scales = frame.ratio, np.array([frame.x.scale, frame.y.scale])
    if scene.stretches:
        if sheet.ratio is None:  # A few long lines with small names would look lost, so all grows together.
            ratio = min(ratio * min(across, down), max(frame.x.size / _NARROWEST, ratio), 32)
        down = min(across, down, max(_TALLEST_ROW * ratio / frame.y.scale, 1))
        wanted = scales * (across, down)
        wanted = np.where(wanted >= 5 * ratio, np.maximum(np.floor(wanted), scales), wanted)
    else:
        wanted = scales * min(across, down)
    middle = np.array([ink.left + ink.right, ink.top + ink.bottom]) / 2 + (frame.x.offset, frame.y.offset)
    height = sheet.height or math.ceil(ink.height * wanted[1] / scales[1] + 6 * PADDING * ratio)
    offsets = np.round(middle / scales * wanted - (frame.x.size / 2, height / 2)) + wanted / 2 % 1
    x, y = map(Axis, wanted.tolist(), offsets.tolist(), (frame.x.size, height), strict=True)
    return Frame(x, y, ratio)


def _cropped(picture: Picture, ink: Box, width: int | None, height: int | None) -> Picture:
    """Cut a picture to a size, with its content in the middle. A side that is not given follows the content."""
    frame, starts, sizes = picture.frame, [], []
    padding, narrowest = PADDING * frame.ratio, min(_NARROWEST * frame.ratio, frame.x.size)
    for low, high, whole, size, least in (
        (ink.left, ink.right, frame.x.size, width, narrowest),
        (ink.top, ink.bottom, frame.y.size, height, SIDES.start),
    ):
        # Where the content goes on beyond the frame, a margin would show more than was there.
        low, high = low - padding * (low > 0), high + padding * (high < whole)
        size = size or math.ceil(max(high - low, least))
        start = round((low + high - size) / 2)
        starts.append(start if low and high != whole else min(max(start, 0), max(whole - size, 0)))
        sizes.append(size)
    return picture.window(*starts, *sizes)
