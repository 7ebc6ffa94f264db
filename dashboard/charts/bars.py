"""A histogram of nodes or links: its bins, and what lies in each."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ...store.network.variables import ItemKind
from .axes import positions_of

NOUNS: dict[ItemKind, str] = {"node": "node", "edge": "link"}
_MOST_BINS = 50


@dataclass(frozen=True, eq=False)
class BarChart:
    """A histogram. A row is a bin's number, and an item is a node or a link."""

    title: str
    of: ItemKind
    items: Ints
    values: Floats | Ints
    bounds: Floats
    """Where each bin starts, and then where the last ends. A bin holds its start, and only the last its end."""
    is_whole: bool
    """Whether all values are whole numbers."""
    is_log: bool = False
    is_stepped: bool = False
    """Whether the bars have one width, however wide their bins are, and are labelled with their starts."""
    has_log_counts: bool = False

    @property
    def outline(self) -> object:
        """What decides where the bars lie."""
        return self.title, self.of, self.is_log, self.bounds.tolist()

    @property
    def row_count(self) -> int:
        return len(self.bounds) - 1

    @cached_property
    def sides(self) -> Floats:
        """Where the bars meet, in the values of the axis. A whole number's bar stands over that number."""
        if self.is_stepped:
            return np.arange(len(self.bounds), dtype=float)
        return self.bounds - 0.5 * (self.is_whole and not self.is_log)

    @cached_property
    def _bins(self) -> Ints:
        return np.searchsorted(self.bounds[1:-1], self.values, "right").astype(np.int16)

    def counts(self, among: Bools | None = None) -> Ints:
        """Count the items of each bin: all, or those of a mask."""
        return np.bincount(self._bins if among is None else self._bins[among], minlength=self.row_count)

    def bin_texts(self) -> list[str]:
        """Return the range of each bin in words."""
        pairs = list(zip(self.bounds[:-1].tolist(), self.bounds[1:].tolist(), strict=True))
        if self.is_whole:
            return [f"{low:,.0f}" + f" to {high - 1:,.0f}" * (high - low > 1) for low, high in pairs]
        digits = 3 if self.is_log else 12
        return [f"{low:,.{digits}g} to {high:,.{digits}g}" for low, high in pairs]

    def within(self, polygon: Floats) -> Ints:
        """Return the items of the bars that a polygon's width touches."""
        is_touched = (self.sides[1:] > polygon[:, 0].min()) & (self.sides[:-1] < polygon[:, 0].max())
        return self.items[is_touched[self._bins]]

    def at(self, row: int) -> Ints:
        """Return the items that a click on a bar means."""
        return self.items[self._bins == row]


def histogram(title: str, of: ItemKind, items: Ints, values: Floats, is_log: bool) -> BarChart:
    """Sort some finite values into bins with round bounds."""
    if not len(values):
        return BarChart(title, of, items, values, np.array([1.0, 2.0]), False, is_log)
    low, high = positions_of(np.array([values.min(), values.max()]), is_log).tolist()
    is_whole = bool(np.abs(values).max() < 1e15 and (values == np.round(values)).all())
    if is_whole and is_log:  # Narrower bins would hold now one number and now two, and look like a comb.
        bounds = 2.0 ** np.arange(int(values.min()).bit_length() - 1, int(values.max()).bit_length() + 1)
        return BarChart(title, of, items, values, bounds, is_whole, is_log)
    wanted = _MOST_BINS if is_whole else min(max(2 * math.isqrt(len(values)), 10), _MOST_BINS)
    least = max((high - low) / wanted, 1e-10 * max(abs(low), abs(high), is_log), 1 if is_whole else 1e-300)
    power = math.floor(math.log10(least))
    step = next(factor for factor in (1, 2, 5, 10) if factor * 10.0**power >= least)
    if low == high and not is_whole:
        power, step = math.floor(math.log10(abs(low) or 1)) - 1, 1
    first, last = (math.floor(end / (step * 10.0**power)) for end in (low, high))
    # Read from text, a bound such as 0.3 is the very number that a table means by it, which 3 * 0.1 is not.
    bounds = np.array([float(f"{number * step}e{power}") for number in range(first, last + 2)])
    if not is_whole and len(bounds) > 2 and bounds[-2] == high:
        bounds = bounds[:-1]
    return BarChart(title, of, items, values, 10.0**bounds if is_log else bounds, is_whole, is_log)


def degree_histogram(nodes: Ints, degrees: Ints, most_bins: int = 30) -> BarChart:
    """Return the degree distribution of some nodes. Its counts are logarithmic, so that hubs show.

    Each degree has a bin if ``most_bins`` are enough for that, and otherwise each doubling has one. The bin of degree 0
    is left out if it is empty.
    """
    most = int(degrees.max())
    is_stepped = most >= most_bins
    starts = [0, *(2**power for power in range(most.bit_length() + 1))] if is_stepped else range(most + 2)
    bounds = np.array(starts[int(degrees.min() > 0) :], float)
    return BarChart("Neighbours", "node", nodes, degrees, bounds, True, is_stepped=is_stepped, has_log_counts=True)
