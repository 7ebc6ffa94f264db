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
    """A batch of consecutive rows. An empty or absent cell is null."""

    lines: Ints
    """Each row's line in the file, from 1."""

    def __len__(self) -> int:
        return len(self.lines)

    @abstractmethod
    def column(self, index: int) -> pa.Array:
        """Return one column. It holds text, unless the table is typed."""

    @abstractmethod
    def cells(self, first: int) -> tuple[pa.Array, Ints, Ints]:
        """Return the cells from column ``first`` on as one array, with the row and the column of each cell."""

    @abstractmethod
    def filter(self, keep: Bools) -> Rows:
        """Return the rows for which ``keep`` is true."""

    @abstractmethod
    def with_column(self, index: int, column: pa.Array) -> Rows:
        """Return the rows with other values in the cells that one column has."""

    def text(self, index: int) -> pa.Array:
        """Return one column as text, whatever its type."""
        return as_text(self.column(index))


@dataclass(eq=False)
class EvenRows(Rows):
    """Rows that all have the same length, held as one array for each column."""

    columns: Sequence[pa.Array]
    lines: Ints

    def column(self, index: int) -> pa.Array:
        return self.columns[index] if index < len(self.columns) else pa.nulls(len(self), pa.string())

    def cells(self, first: int) -> tuple[pa.Array, Ints, Ints]:
        chosen = self.columns[first:]
        other_numbers = (pa.bool_(), pa.float32(), pa.float64())
        if all(pa.types.is_integer(array.type) or array.type in other_numbers for array in chosen):
            chosen = [array.cast(pa.float64(), safe=False) for array in chosen]
        else:
            chosen = [as_text(array) for array in chosen]
        column, row = np.divmod(np.arange(len(chosen) * len(self)), max(len(self), 1))
        return pa.concat_arrays(chosen) if chosen else pa.nulls(0, pa.string()), row, column + first

    def filter(self, keep: Bools) -> Rows:
        return EvenRows([column.filter(pa.array(keep)) for column in self.columns], self.lines[keep])

    def with_column(self, index: int, column: pa.Array) -> Rows:
        return EvenRows([column if place == index else own for place, own in enumerate(self.columns)], self.lines)


@dataclass(eq=False)
class RaggedRows(Rows):
    """Rows of any lengths, whose cells are held one after the other in a single array."""

    values: pa.Array
    lengths: Ints
    lines: Ints

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> RaggedRows:
        """Build a batch from lists of cells. An empty text becomes null."""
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

    def filter(self, keep: Bools) -> RaggedRows:
        values = self.values.filter(pa.array(np.repeat(keep, self.lengths)))
        return RaggedRows(values, self.lengths[keep], self.lines[keep])

    def with_column(self, index: int, column: pa.Array) -> Rows:
        has_cell, is_replaced = self.lengths > index, np.zeros(len(self.values), bool)
        is_replaced[self._starts[has_cell] + index] = True
        values = pc.replace_with_mask(self.values, pa.array(is_replaced), column.filter(pa.array(has_cell)))
        return RaggedRows(values, self.lengths, self.lines)

    def with_rows(self, indexes: Ints, others: RaggedRows) -> RaggedRows:
        """Return the rows with those at ``indexes`` replaced by ``others``."""
        starts, lengths = self._starts.copy(), self.lengths.copy()
        starts[indexes], lengths[indexes] = others._starts + len(self.values), others.lengths
        cells = np.arange(lengths.sum()) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
        return RaggedRows(pa.concat_arrays([self.values, others.values]).take(cells), lengths, self.lines)


@dataclass(frozen=True)
class SampleRow:
    """One of a table's first rows, from which its layout is guessed. An empty cell is the empty text."""

    number: int
    """The row's line in the file, from 1."""
    cells: list[str]
    is_comment: bool = False
    is_quoted: bool = False
    """Whether the first cell is in quotes."""

    @cached_property
    def width(self) -> int:
        """The number of cells up to the last one that is not empty."""
        return next((index for index in range(len(self.cells), 0, -1) if self.cells[index - 1]), 0)

    @cached_property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return len(self.cells) - self.cells.count("")


class Grid(ABC):
    """The raw rows of cells of a file, a sheet or a data frame, before it is known which row is the header."""

    name: str
    """The name by which messages refer to the grid."""
    sample: list[SampleRow]
    """The first rows that are not empty."""
    delimiter: str | None = None
    names: list[str] | None = None
    """The columns' names, where the file keeps them apart from the rows. The columns then have types too."""

    @abstractmethod
    def batches(self, first_line: int) -> Iterator[Rows]:
        """Yield the rows from a line on, without comments."""


def is_filled(column: pa.Array) -> Bools:
    """Return which cells of a column are not null."""
    return to_numpy(pc.is_valid(column))
