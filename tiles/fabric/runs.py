"""Runs of a fabric's rows or columns: zones, wedges and bands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from ...store.arrays import Floats, Ints, run_bounds

_SHORTEST_STRETCH = 64


@dataclass(frozen=True, eq=False)
class Runs:
    """Runs of cells in ascending order. Each goes from ``start`` up to but not including ``stop``, and has a value."""

    start: Ints
    stop: Ints
    value: Ints

    @classmethod
    def of(cls, values: Ints) -> Runs:
        """Return the runs of equal values."""
        bounds = run_bounds(values).astype(np.int64)
        return cls(bounds[:-1], bounds[1:], values[bounds[:-1]])

    def __iter__(self) -> Iterator[Ints]:
        return iter((self.start, self.stop, self.value))

    def touching(self, cells: slice) -> slice:
        """Return the slice of the runs that overlap some cells."""
        return slice(
            int(np.searchsorted(self.stop, cells.start, "right")), int(np.searchsorted(self.start, cells.stop))
        )

    def at(self, cell: int) -> int | None:
        """Return the index of the run that holds a cell, or None."""
        found = self.touching(slice(cell, cell + 1))
        return found.start if found.start < found.stop else None

    @cached_property
    def prominent_by_stretch(self) -> dict[int, Ints]:
        """For each power of two, the widest of the runs that start in each stretch of that many cells."""
        found, index, stretch = {}, np.arange(len(self.start)), _SHORTEST_STRETCH
        while len(index) > 1:
            start = self.start[index]
            found[stretch] = index = index[widest(start // stretch, self.stop[index] - start)]
            stretch *= 2
        return found

    def prominent(self, cells: slice, width: float) -> Ints:
        """Return the runs over some cells that are ``width`` wide, and the widest in every stretch of that length.

        Others are returned too, but only a few per stretch, however many runs it holds.
        """
        found = self.touching(cells)
        levels = self.prominent_by_stretch if width >= _SHORTEST_STRETCH else {}
        if not levels:
            return np.arange(found.start, found.stop)
        index = levels[max(stretch for stretch in levels if stretch <= width)]
        return index[slice(*np.searchsorted(index, [found.start, found.stop]))]

    def wide(self, cells: slice, width: float) -> Ints:
        """Return the indices of the runs that overlap some cells and are at least ``width`` wide."""
        index = self.prominent(cells, width)
        return index[self.stop[index] - self.start[index] >= width]


def widest(slot: Floats | Ints, width: Ints) -> Ints:
    """Return the index of the first greatest width in each run of equal slots."""
    if not len(slot):
        return np.empty(0, np.int64)
    starts = np.flatnonzero(np.diff(slot, prepend=-1))
    ranked = width.astype(np.int64) * len(slot) + np.arange(len(slot))[::-1]
    return len(slot) - 1 - np.maximum.reduceat(ranked, starts) % len(slot)


@dataclass(frozen=True, eq=False)
class Bands:
    """Named runs of rows or of columns, at one level. Their values are colour indices, or -1 for none."""

    of_rows: bool
    level: int
    runs: Runs
    labels: pa.Array

    def name(self, index: int) -> str:
        return self.labels[index].as_py()

    @property
    def names(self) -> list[str]:
        return self.labels.to_pylist()

    def subset(self, kept: Ints) -> Bands:
        """Return the bands as they lie when only the ``kept`` cells remain. Empty bands are dropped."""
        start, stop = np.searchsorted(kept, self.runs.start), np.searchsorted(kept, self.runs.stop)
        left = np.flatnonzero(start < stop)
        return replace(self, runs=Runs(start[left], stop[left], self.runs.value[left]), labels=self.labels.take(left))
