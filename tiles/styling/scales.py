"""Linear, logarithmic and diverging scales, which map numbers to positions between 0 and 1."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.errors import FabricmapError
from ...store.network.variables import Numbers

_TAIL = 0.01
"""This share of the values may lie beyond each end, so that a few outliers do not wash out the rest."""
_SAMPLE = 250_000
_WIDE = 1000
"""Positive values that span this factor get a logarithmic scale."""
_P_VALUE = re.compile(r"(?<![a-z])[pq][-_. ]?(val|adj)|^[pq]$|fdr|sig(nificance)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Scale:
    """A mapping from values to positions between 0 and 1, with the texts that its legend shows."""

    title: str
    position: Callable[[Floats], Floats]
    """The function from values to positions. NaN stays NaN."""
    ends: tuple[str, str]
    middle: str = ""
    diverges: bool = False
    log_floor: float = 0
    """On a logarithmic scale, the value that stands in for zero. It is 0 on other scales."""
    is_reversed: bool = False
    """Whether the smallest values lie at the far end, as p-values do."""

    def means(self, values: Floats, group: np.ndarray, count: int) -> Floats:
        """Return each group's mean, ignoring missing values. On a logarithmic scale the mean is geometric."""
        known = np.isfinite(values)
        values, group = values[known], group[known]
        if self.log_floor:
            values = np.log(np.maximum(values, self.log_floor))
        with np.errstate(invalid="ignore"):
            means = np.bincount(group, values, count) / np.bincount(group, minlength=count)
        return np.exp(means) if self.log_floor else means


Limits = tuple[float, float]


def scale_of(numbers: Numbers, kind: str = "", limits: Limits | None = None, within: Ints | None = None) -> Scale:
    """Return a scale for some numbers.

    ``kind`` is ``linear``, ``log``, or empty for whichever suits the values. ``limits`` fixes the scale's ends. Values
    of both signs diverge about zero. On a logarithmic scale, values within 0 to 1 are taken for p-values, and run from
    the largest to the smallest. With ``within``, the scale spans the values of just those items, outliers included.
    """
    title, values = numbers.title, numbers.values if within is None else numbers.values[within]
    values, tail = values[np.isfinite(values)], _TAIL if within is None else 0
    if not len(values):
        return Scale(title, _linear(0, 0), ("", ""))
    least, most = float(values.min()), float(values.max())
    if kind == "log" and least < 0:
        raise FabricmapError(f"{title} has values below zero, so it cannot have a logarithmic scale")
    if limits:
        return _fixed(title, kind, *limits, _end_texts(*limits, least, most))
    if least < 0 < most:
        limit = _trimmed_range(np.abs(values), tail)[1] or max(most, -least)
        ends = _end_texts(-limit, limit, least, most)
        return Scale(title, _linear(-limit, limit), ends, "0", diverges=True)
    if least >= 0 and most > 0 and kind != "linear":
        positive = values[values > 0]
        low, high = _trimmed_range(positive, tail)
        if kind == "log" or _suits_logarithms(title, low, high, most):
            low, high = (low, high) if high > low else (float(positive.min()), most)
            return _logarithmic(title, low, high, _end_texts(low, high, least, most), reverse=most <= 1)
    low, high = _trimmed_range(values, tail)
    low, high = (low, high) if high > low else (least, most)
    return Scale(title, _linear(low, high), _end_texts(low, high, least, most))


def count_scale(numbers: Numbers, within: Ints | None = None) -> Scale:
    """Return a scale for degrees. It is logarithmic from zero, and spans the whole range, so that hubs stand out."""
    values = numbers.values if within is None else numbers.values[within]
    most = float(values.max(initial=1))
    least = float(values.min(initial=most))
    position = _linear(np.log1p(least), np.log1p(most))
    return Scale(numbers.title, lambda values: position(np.log1p(values)), _end_texts(least, most, least, most))


def _fixed(title: str, kind: str, low: float, high: float, ends: tuple[str, str]) -> Scale:
    """Return a scale with fixed ends. It ignores the values, so that maps of several conditions can be compared."""
    if not -np.inf < low < high < np.inf:
        raise FabricmapError(f"the range of {title} must go from a lower number to a higher one")
    if kind == "log" and low <= 0:
        raise FabricmapError(f"the range of {title} must start above zero, for its scale is logarithmic")
    if low < 0 < high:
        below, above = _linear(low, 0), _linear(0, high)
        return Scale(title, lambda values: (below(values) + above(values)) / 2, ends, "0", diverges=True)
    if kind == "log" or (kind != "linear" and low > 0 and _suits_logarithms(title, low, high, high)):
        return _logarithmic(title, low, high, ends, reverse=high <= 1)
    return Scale(title, _linear(low, high), ends)


def _suits_logarithms(title: str, low: float, high: float, most: float) -> bool:
    return high >= _WIDE * low or (most <= 1 and bool(_P_VALUE.search(title)))


def _logarithmic(title: str, low: float, high: float, ends: tuple[str, str], reverse: bool) -> Scale:
    logs = np.log(low), np.log(high)
    position = _linear(*(logs[::-1] if reverse else logs))
    floor = low if high > low else low / 2
    return Scale(
        f"{title} (log scale)",
        lambda values: position(np.log(np.maximum(values, floor))),
        (ends[1], ends[0]) if reverse else ends,
        log_floor=floor,
        is_reversed=reverse,
    )


def _linear(start: float, end: float) -> Callable[[Floats], Floats]:
    if start == end:
        return lambda values: np.where(np.isnan(values), np.nan, 0.5)
    return lambda values: np.clip((values / 2 - start / 2) / (end / 2 - start / 2), 0, 1)  # Halves cannot overflow.


def _trimmed_range(values: Floats, share: float) -> tuple[float, float]:
    """Return the range of the values without a share of them at each end."""
    if not share:
        return float(values.min()), float(values.max())
    sample = np.sort(values[:: max(len(values) // _SAMPLE, 1)])
    tail = int(share * len(sample))
    return float(sample[tail]), float(sample[-1 - tail])


def _end_texts(low: float, high: float, least: float, most: float) -> tuple[str, str]:
    """Return the legend's texts for the ends of a scale, with enough digits to tell them apart."""
    digits = next((count for count in range(3, 17) if number_text(low, count) != number_text(high, count)), 3)
    return "≤ " * (least < low) + number_text(low, digits), "≥ " * (most > high) + number_text(high, digits)


def number_text(value: float, digits: int = 3) -> str:
    """Format a number for a legend, with thousands separators and a true minus sign."""
    is_whole = abs(value) < 1e12 and (value == round(value) or abs(value) >= 10**digits)
    return (f"{round(value):,}" if is_whole else f"{value:.{digits}g}").replace("-", "−")


def value_text(numbers: Numbers, item: int) -> str:
    """Format the value of one node or edge, or say that it has none."""
    value = float(numbers.values[item])
    return numbers.lacking.lower() if np.isnan(value) else number_text(value, 4)
