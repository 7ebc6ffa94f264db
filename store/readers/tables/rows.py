"""Batches of a table's rows, and the grids that they come from."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ...arrays import Bools, Ints, pc, to_numpy
from ...schema.columns import as_text

SAMPLE_ROWS = 1000
SAMPLE_CELLS = 200_000


class Rows(ABC):
    """Consecutive rows. An empty or absent cell is null."""

    lines: Ints
    """Each row's line in the file, from 1."""

    def __len__(self) -> int:
        return len(self.lines)

    @abstractmethod
    def column(self, index: int) -> pa.Array:
        """Text, unless the table is typed."""

    @abstractmethod
    def cells(self, first: int) -> tuple[pa.Array, Ints, Ints]:
        """The cells from column ``first`` on, as one array, with the row and the column of each."""

    @abstractmethod
    def filter(self, keep: Bools) -> "Rows": ...

    def text(self, index: int) -> pa.Array:
        return as_text(self.column(index))


@dataclass(eq=False)
class EvenRows(Rows):
    """Rows of one length, held by column."""

    columns: Sequence[pa.Array]
    lines: Ints

    def column(self, index: int) -> pa.Array:
        return self.columns[index] if index < len(self.columns) else pa.nulls(len(self), pa.string())

    def cells(self, first: int) -> tuple[pa.Array, Ints, Ints]:
        chosen = self.columns[first:]
        if all(pa.types.is_integer(it.type) or it.type in (pa.bool_(), pa.float32(), pa.float64()) for it in chosen):
            chosen = [it.cast(pa.float64(), safe=False) for it in chosen]
        else:
            chosen = [as_text(it) for it in chosen]
        column, row = np.divmod(np.arange(len(chosen) * len(self)), max(len(self), 1))
        return pa.concat_arrays(chosen) if chosen else pa.nulls(0, pa.string()), row, column + first

    def filter(self, keep: Bools) -> Rows:
        return EvenRows([it.filter(pa.array(keep)) for it in self.columns], self.lines[keep])


@dataclass(eq=False)
class RaggedRows(Rows):
    """Rows of any lengths, held one after the other."""

    values: pa.Array
    lengths: Ints
    lines: Ints

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> "RaggedRows":
        values = pa.array([cell or None for row in rows for cell in row], pa.string())
        return cls(values, np.array([len(row) for row in rows], np.int64), np.array(lines, np.int64))

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    def column(self, index: int) -> pa.Array:
        return self.values.take(pa.array(self._starts + index, mask=self.lengths <= index))

    def cells(self, first: int) -> tuple[pa.Array, Ints, Ints]:
        counts = np.maximum(self.lengths - first, 0)
        row = np.repeat(np.arange(len(self)), counts)
        column = np.arange(len(row)) - (np.cumsum(counts) - counts - first)[row]
        return self.values.take(self._starts[row] + column), row, column

    def filter(self, keep: Bools) -> Rows:
        values = self.values.filter(pa.array(np.repeat(keep, self.lengths)))
        return RaggedRows(values, self.lengths[keep], self.lines[keep])


@dataclass(frozen=True)
class SampleRow:
    """One of a table's first rows, to guess from. An empty cell is the empty text."""

    number: int
    cells: list[str]
    is_comment: bool = False
    is_quoted: bool = False
    """Whether its first cell is."""

    @cached_property
    def width(self) -> int:
        """Up to the last cell that is filled."""
        return next((index for index in range(len(self.cells), 0, -1) if self.cells[index - 1]), 0)

    @cached_property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


class Grid(ABC):
    """Cells in rows, before anyone knows which row is the header."""

    name: str
    """What messages call it."""
    sample: list[SampleRow]
    """The first rows that are not empty."""
    delimiter: str | None = None
    names: list[str] | None = None
    """The columns' names, where the file keeps them apart from the rows. The columns then have types too."""

    @abstractmethod
    def batches(self, first_line: int) -> Iterator[Rows]:
        """The rows from a line on, without comments."""


def is_filled(column: pa.Array) -> Bools:
    return to_numpy(pc.is_valid(column))
