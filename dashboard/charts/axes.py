"""A chart's axes, and the part of a chart that a browser shows."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...store.arrays import Floats

Span = tuple[float, float]

MARGINS = {"left": 50, "right": 16, "top": 8, "bottom": 38}
"""The room round a chart's plot area, in CSS pixels."""
_PADDING = 0.05
_MOST_POWERS = 300
LARGEST = 10.0**_MOST_POWERS
"""A number beyond this is taken for infinite, since the length of its axis might be."""


def positions_of(values: Floats, is_log: bool) -> Floats:
    """Return where some values lie along an axis. Equal differences of position are equal distances on the screen."""
    return np.log10(np.clip(values, 1 / LARGEST, LARGEST)) if is_log else np.clip(values, -LARGEST, LARGEST)


def values_at(positions: Floats | Span, is_log: bool) -> Floats:
    """Return the values that lie at some positions along an axis."""
    return 10.0 ** np.clip(positions, -_MOST_POWERS - 7, _MOST_POWERS + 7) if is_log else np.asarray(positions, float)


def padded(low: float, high: float) -> Span:
    """Widen a range a little, so that no mark is cut off. A single value gets room on both sides."""
    room = (high - low) * _PADDING if high - low > 1e-9 * abs(high) else max(abs(high) * _PADDING, 0.5)
    return low - room, high + room


@dataclass(frozen=True, eq=False)
class ChartAxis:
    """One coordinate of a chart's points."""

    title: str
    values: Floats
    is_log: bool = False
    guides: tuple[float, ...] = ()
    """The values at which a dashed line marks a threshold."""
    includes: tuple[float, ...] = ()
    """Values that the axis reaches, even if no point does."""

    @cached_property
    def positions(self) -> Floats:
        return positions_of(self.values, self.is_log)

    @cached_property
    def span(self) -> Span:
        """The positions of the axis' ends while the whole chart is shown."""
        reached = positions_of(np.array(self.includes, float), self.is_log).tolist()
        if len(self.values):
            reached += [float(self.positions.min()), float(self.positions.max())]
        return padded(min(reached, default=0), max(reached, default=0))


class ChartView(NamedTuple):
    """The size at which a chart is shown, and the part of it."""

    width: int
    height: int
    ratio: int = 1
    """Pixels per CSS pixel, for what is rasterised."""
    ranges: tuple[Span, Span] | None = None
    """The values at the ends of the two axes, or None for the whole chart."""

    @property
    def area(self) -> tuple[int, int]:
        """The width and the height of the plot area."""
        across, down = MARGINS["left"] + MARGINS["right"], MARGINS["top"] + MARGINS["bottom"]
        return max(self.width - across, 10), max(self.height - down, 10)
