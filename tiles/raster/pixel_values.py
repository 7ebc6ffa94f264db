"""Showing one value of an attribute in each pixel: the mean of the marks that share it, or the most extreme."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from ...store.arrays import Floats
from ..styling.colours import ContinuousColours
from ..styling.legend_entries import LegendEntry
from ..styling.shadings import Shading
from .shading import Layer, as_aggregate, shade

type Reduction = Literal["sum", "max", "min"]
type Reducer = Callable[[Floats, Reduction], Floats]
"""A function that reduces the values of some marks in each pixel. It skips NaN, and an empty pixel is NaN."""


def reduced(reduce: Reducer, values: Floats, how: str) -> Floats:
    """Return each pixel's ``sum``, ``mean``, ``max`` or ``min``, or its ``extreme``: the value farthest from zero."""
    if how == "mean":
        return reduce(values, "sum") / reduce(np.where(np.isnan(values), np.nan, 1.0), "sum")
    if how == "extreme":
        highest, lowest = reduce(values, "max"), reduce(values, "min")
        return np.where(highest >= -lowest, highest, lowest)
    assert how in ("sum", "max", "min")
    return reduce(values, how)


def shade_values(
    reduce: Reducer, values: Floats, colours: ContinuousColours, per_pixel: str, opacity: float = 1
) -> Layer:
    """Shade the mean or the extreme of some marks' values, on the scale that colours those marks close up."""
    scale, values = colours.scale, np.where(np.isfinite(values), values, np.nan)
    if per_pixel == "mean" and scale.log_floor:
        shown = np.exp(reduced(reduce, np.log(np.maximum(values, scale.log_floor)), "mean"))
    else:
        shown = reduced(reduce, values, _reduction(colours, per_pixel))
    return shade(as_aggregate(scale.position(shown)), Shading(colours.stops), opacity)


def _reduction(colours: ContinuousColours, per_pixel: str) -> str:
    """Return the reduction. The extreme of a scale that does not diverge is at its far end, as for small p-values."""
    if per_pixel == "mean" or colours.scale.diverges:
        return per_pixel
    return "min" if colours.scale.is_reversed else "max"


def pixel_note(colours: ContinuousColours, per_pixel: str, marks: str) -> LegendEntry:
    """Return the legend's sentence on what a pixel shows."""
    mean = "geometric mean" if colours.scale.log_floor else "mean"
    words = {"mean": mean, "extreme": "most extreme value", "max": "largest value", "min": "smallest value"}
    return LegendEntry("note", f"A pixel shows the {words[_reduction(colours, per_pixel)]} of its {marks}")
