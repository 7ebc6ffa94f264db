"""Fitting the scale of a density once for each zoom level, from a fixed sample of the whole map, so that tiles join."""

import math
import threading
from collections.abc import Callable, Hashable, Iterator

import numpy as np
from cachetools import LRUCache, cachedmethod

from ...store.arrays import Floats, Ints
from ..geometry import Axis, Box, Frame
from ..styling.shadings import CountScale
from .shading import Layer, as_aggregate, shade, shade_in_colours

_WINDOWS = 32
"""A map that is too large to count whole is sampled by this many windows."""
_WINDOW = 96
_STEPS = 4
"""A figure's scale is rounded to one of this many steps between two zoom levels."""


def spread_evenly(count: int) -> Ints:
    """Return the numbers of the marks, out of so many, that anchor the windows."""
    return ((np.arange(_WINDOWS if count else 0) + 0.5) * count / _WINDOWS).astype(np.int64)


class CountScales:
    """The scales of one scene. ``anchors`` returns rows of (x, y), at which the windows of a sample are centred."""

    def __init__(self, extent: Callable[[], Box], anchors: Callable[[], Floats]) -> None:
        self._extent, self._anchors = extent, anchors
        self._fitted: LRUCache[Hashable, CountScale] = LRUCache(128)
        self._fitting = threading.Condition()

    def get(self, frame: Frame, density: str, key: Hashable, count: Callable[[Frame], Floats]) -> CountScale:
        """Return the scale at a frame's zoom. ``count`` aggregates any frame, and ``key`` says what it counts."""
        zoom = tuple(2 ** (round(math.log2(axis.scale / frame.ratio) * _STEPS) / _STEPS) for axis in (frame.x, frame.y))
        return self._fit(zoom, density, key, count)

    @cachedmethod(lambda self: self._fitted, key=lambda self, *given: given[:3], condition=lambda self: self._fitting)
    def _fit(
        self, zoom: tuple[float, ...], density: str, key: Hashable, count: Callable[[Frame], Floats]
    ) -> CountScale:
        return CountScale.of(density, np.concatenate([[], *(count(window).ravel() for window in self._windows(zoom))]))

    def _windows(self, zoom: tuple[float, ...]) -> Iterator[Frame]:
        low, high = np.reshape(self._extent(), (2, 2)) * zoom
        corners, size = np.floor([low]), np.ceil(high) - np.floor(low)
        if size.prod() > _WINDOWS * _WINDOW**2:
            size = np.minimum(size, _WINDOW)
            corners = np.floor(np.clip(self._anchors() * zoom - size / 2, low, np.ceil(high) - size))
        for corner in corners.tolist():
            x, y = map(Axis, zoom, corner, size.astype(int).tolist(), strict=True)
            yield Frame(x, y)


def shade_counts(
    counts: Floats, scale: CountScale, stops: tuple[str, ...], colours: Floats, opacity: float = 1
) -> Layer:
    """Shade the marks in each pixel with a colour map, or else in their own ``colours``. Under one mark, it fades."""
    aggregate, fading = as_aggregate(counts), np.clip(counts, 0, 1) * np.float32(opacity)
    if stops:
        return shade(aggregate, scale.shading(stops), fading)
    return shade_in_colours(aggregate, scale.shading(), colours, fading)
