"""The stages that Datashader runs: an aggregate is spread and shaded into an image, and images are stacked.

An aggregate is an ``xarray.DataArray`` with a number for each pixel. The stack is laid on a canvas, where crisp marks
and labels follow.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numba import njit
lazy from xarray import DataArray

from ...store.arrays import Floats, Ints
from ..styling import palettes
from ..styling.shadings import Shading
from .datashader_import import datashader

type Layer = DataArray
"""One of Datashader's images, whose pixels hold red, green, blue and opacity in 32 bits."""

_SHADES = 1024
_WIDEST_SPREAD = 8
"""Spreading costs time for each pixel of its disc, so it goes no further than this many pixels."""


def as_aggregate(values: Floats | Ints) -> DataArray:
    """Wrap numbers that are indexed as [y, x]."""
    datashader()  # It imports xarray, under a lock.
    return DataArray(values, dims=("y", "x"))


def shade(aggregate: DataArray, shading: Shading, opacity: Floats | float = 1) -> Layer:
    """Turn an aggregate into the colours of a ramp. NaN is clear.

    The span is always given, so a pixel's colour does not depend on the other pixels, and tiles join.
    """
    layer = datashader().tf.shade(aggregate, _colour_table(shading.stops), how=shading.how, span=shading.span)
    if np.ndim(opacity) or opacity != 1:
        alpha = _channels(layer)[..., 3]
        alpha[:] = alpha * np.float32(opacity) + np.float32(0.5)
    return layer


@lru_cache(maxsize=32)
def _colour_table(stops: tuple[str, ...]) -> Callable[..., Ints]:
    """Return a ramp as a colour map of Matplotlib's kind. Datashader takes five times as long with a list of stops."""
    table = np.pad(palettes.blend(stops, _SHADES + 1).round(), ((0, 0), (0, 1))).astype(np.uint8).view(np.uint32)[:, 0]

    def colour_map(positions: Floats, **_: Any) -> Ints:
        steps = (positions * _SHADES + 0.5).astype(np.intp)
        return table.take(steps, mode="clip").view(np.uint8).reshape(*steps.shape, 4)

    return np.errstate(invalid="ignore")(colour_map)


def shade_in_colours(
    aggregate: DataArray, shading: Shading, colours: Floats | palettes.Colour, opacity: Floats | float = 1
) -> Layer:
    """Shade an aggregate in the marks' own colours, which are mixed by how much of each a pixel has.

    The ramp is grey: white is clear, mid grey is the full colour, and beyond that it darkens. ``colours`` is one
    colour, or has four sums for each pixel: of the marks' weights, and of those times red, green and blue. An axis of
    length 1 stands for all pixels along it. This is the mix of Datashader's categorical shading, but it costs the same
    for any number of categories.
    """
    layer = shade(aggregate, shading)
    sums = np.array([[(1, *colours)]]) if np.ndim(colours) == 1 else colours
    _tint(_channels(layer), np.ascontiguousarray(sums, np.float32), np.array(opacity, np.float32, ndmin=2, order="C"))
    return layer


@njit(cache=True, nogil=True, error_model="numpy")
def _tint(pixels: Ints, sums: Floats, opacity: Floats) -> None:
    for y in range(pixels.shape[0]):
        own, faded = sums[min(y, len(sums) - 1)], opacity[min(y, len(opacity) - 1)]
        for x in range(pixels.shape[1]):
            grey, at = np.float32(pixels[y, x, 0]), min(x, len(own) - 1)
            if grey == 255 or not pixels[y, x, 3] or not own[at, 0] > 0:
                pixels[y, x, 3] = 0
                continue
            brightness = min(grey / 128, 1) / own[at, 0]
            for channel in range(3):
                pixels[y, x, channel] = min(max(own[at, channel + 1] * brightness + 0.5, 0), 255)
            pixels[y, x, 3] = min((255 - grey) * (255 / 127), 255) * faded[min(x, len(faded) - 1)] + 0.5


def spread_reach(radius: float) -> int:
    """Return how many pixels ``spread`` goes for marks of a radius in pixels."""
    return min(max(round(radius), 1), _WIDEST_SPREAD)


def spread(aggregate: DataArray, reach: int, how: str) -> DataArray:
    """Give each pixel's number to the pixels within reach, where ``how`` is ``add``, ``max`` or ``min``."""
    return datashader().tf.spread(aggregate, reach, how=how)


def stack_onto(canvas: Floats, layers: Sequence[Layer]) -> None:
    """Stack layers, the last on top, and lay them over a canvas."""
    # Laying an image on the canvas is several times quicker than stacking it, so only the top two are stacked.
    for layer in [*layers[:-2], datashader().tf.stack(*layers[-2:])] if layers else ():
        _lay_over(canvas, _channels(layer))


@njit(cache=True, nogil=True)
def _lay_over(canvas: Floats, pixels: Ints) -> None:
    for y in range(canvas.shape[0]):
        for x in range(canvas.shape[1]):
            if pixels[y, x, 3]:
                opacity = np.float32(pixels[y, x, 3]) / np.float32(255)
                for channel in range(3):
                    canvas[y, x, channel] += (np.float32(pixels[y, x, channel]) - canvas[y, x, channel]) * opacity


def _channels(layer: Layer) -> Ints:
    """Return a view of a layer as bytes, indexed as [y, x, channel]."""
    return layer.data.view(np.uint8).reshape(*layer.shape, 4)
