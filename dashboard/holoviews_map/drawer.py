"""Drawing the part of a scene that a plot has in view, as a HoloViews element."""

import hashlib
import math
from functools import lru_cache, partial
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from holoviews.streams import PlotSize, RangeXY

from ...store.network.selection import Selection
from ...store.runtime.progress import silent
from ...tiles.figures.cropping import Picture
from ...tiles.figures.figure import figure_bytes
from ...tiles.figures.strips import strips
from ...tiles.geometry import Axis, Box, Frame
from ...tiles.scene import Scene
from ...tiles.styling.legend_entries import LegendEntry
from ...tiles.styling.style import Style
from .bokeh_figure import TOOLS, FigureParts
from .selection import SelectedNodes

_FABRIC_AXES = {"xlabel": "column", "ylabel": "row", "xformatter": "%d", "yformatter": "%d"}

Span = tuple[float, float] | None
"""The two ends of an axis, or None until the map has been moved."""


class MapDrawer:
    """The callback of a map's ``DynamicMap``, with the streams that call it. ``home`` is the frame to begin with."""

    def __init__(self, scene: Scene, layout: str, style: Style, home: Frame, with_legend: bool) -> None:
        self.scene, self._style, self._home, self._with_legend = scene, style, home, with_legend
        self.selected = SelectedNodes(scene)
        self._ranges, self._size = RangeXY(), PlotSize()
        self.streams = [self._ranges, self._size, self.selected, *self.selected.tools]
        # HoloViews links the axes whose dimensions have the same label. Only maps that match each other may have that.
        whole = scene.snapshot.version(layout), style.shadows, scene.extent, home.x.size, home.y.size
        mark = hashlib.sha256(repr(whole).encode()).hexdigest()[:8]
        self._dimensions = [hv.Dimension(name, label=f"{name} of map {mark}") for name in "xy"]
        self._overlay = lru_cache(maxsize=1)(self._draw)
        """Several streams may tell of one change, and a plot sends nothing if it gets the same elements again."""

    def __call__(self, **contents_of_streams: Any) -> hv.Overlay:
        return self._overlay(self._frame(), _device_pixel_ratio(), self.selected.as_drawn())

    def still_picture(self) -> bytes:
        """Return what is in view as a PNG file, with its labels and its legend."""
        return figure_bytes(self.scene, self._frame(), self._style, self.selected.as_drawn(), "png", self._with_legend)

    def _frame(self) -> Frame:
        """Return the frame that is in view, in CSS pixels."""
        home, ranges, size = self._home, self._ranges.contents, self._size.contents
        width, height = size["width"] or home.x.size, size["height"] or home.y.size
        (left, right), (top, bottom) = _ends(ranges["x_range"], home.x), _ends(ranges["y_range"], home.y)
        box = Box(left, top, right, bottom)
        if self.scene.stretches:
            return Frame.of(box, width, height)
        # Such a scene has one scale. If the user has given the axes two, the browser stretches the picture.
        scale = min(width / box.width, height / box.height)
        return Frame(
            Axis(scale, left * scale, max(round(box.width * scale), 2)),
            Axis(scale, top * scale, max(round(box.height * scale), 2)),
        )

    def _draw(self, frame: Frame, ratio: float, selection: Selection) -> hv.Overlay:
        scene, style = self.scene, self._style
        labelled = Picture.of(scene, frame, style, selection)
        entries = scene.legend(frame, style, selection) if self._with_legend else []

        x, y = (Axis(axis.scale * ratio, axis.offset * ratio, round(axis.size * ratio)) for axis in (frame.x, frame.y))
        fine = Frame(x, y, ratio)
        pixels = np.vstack([np.asarray(strip) for strip in strips(scene, fine, style, selection, [], silent)])
        # HoloViews takes an array's first row to have the greatest y.
        picture = hv.RGB(pixels[::-1], bounds=tuple(fine.box()), kdims=self._dimensions)
        # These are the picture's options, and not the overlay's, because ``*`` makes a new overlay.
        picture.opts(
            backend="bokeh",
            frame_width=self._home.x.size,
            frame_height=self._home.y.size,
            xlim=frame.x.reach(),
            ylim=frame.y.reach(),
            invert_yaxis=True,
            hooks=[partial(self._finish, labelled, entries)],
            default_tools=TOOLS,
            **(_FABRIC_AXES if scene.stretches else {"xaxis": None, "yaxis": None}),
        )
        return hv.Overlay([picture])  # A user's own hooks then go to the overlay, and do not replace this one.

    def _finish(self, labelled: Picture, legend: list[LegendEntry], plot: Any, picture: hv.RGB) -> None:
        """Bring a figure up to date with what HoloViews does not draw."""
        parts = FigureParts.of(plot, self.scene, self._style, self._home)
        parts.follow(labelled.frame.box())
        parts.labels.show(labelled)
        parts.show_legend(legend)


def _ends(span: Span, home: Axis) -> tuple[float, float]:
    """Return the ends of an axis in ascending order, or those that it began with if they enclose nothing."""
    if span is None or not 1e-9 < abs(span[1] - span[0]) < math.inf:
        return home.reach()
    return float(min(span)), float(max(span))


def _device_pixel_ratio() -> float:
    """Return the screen's pixels per CSS pixel, up to 2. It is 1 until the browser has told Panel."""
    ratio = getattr(pn.state.browser_info, "device_pixel_ratio", None)
    return min(max(ratio or 1, 1), 2)
