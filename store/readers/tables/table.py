"""One interface to any table, whether it comes from delimited text, a workbook, a Parquet file or a data frame."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import Any

import numpy as np
import pyarrow as pa

from ...arrays import Ints, pc
from ...errors import FabricmapError
from ...reports import Guess, IngestReport, ReaderNotes
from ...schema.columns import as_text, distinct_names, equals_text
from ...text.decimal_marks import can_group, column_mark, likely_mark, looks_grouped, shows_decimals
from ...text.interfaces import by_interface, option_text, override_hint
from ...text.type_inference import guess_decimal, is_missing, is_number, to_numbers, untyped_field
from ..base import EdgeBatch, NodeBatch, ReadOptions, numbered
from ..streams import limits
from ..streams.source import Source
from .column_names import INDEX, WEIGHT, end_columns, matching_columns, normalised_heading
from .data_frames import frame_grid, is_parquet, parquet_grid
from .delimited import DELIMITERS, DelimitedGrid, named_delimiter
from .header import TableStart, find_start
from .row_names import read_gap_in_header, read_short_header
from .rows import Grid, Rows, SampleRow, is_filled
from .whole_numbers import as_integers, first_whole_float
from .workbook import is_workbook, open_sheets


class Table:
    """A table with named columns, a sample to guess from, and batches of rows that know their line numbers.

    The cells of text files and sheets are trimmed text. Those of Parquet files and data frames keep their types.
    """

    def __init__(self, grid: Grid, options: ReadOptions, notes: ReaderNotes, *, of_edges: bool = False) -> None:
        self._grid, self._notes = grid, notes
        self.file = grid.name
        self.is_typed = grid.names is not None
        if grid.names is None:
            start = find_start(grid.sample, options.header, titles=options.skip is None, of_edges=of_edges)
        else:
            start = TableStart(SampleRow(0, grid.names), grid.sample)
        self.has_header = start.header is not None
        self._start = start
        self.guesses: list[str] = []
        self.doubts: list[str] = []
        """The guesses about the layout that may well be wrong. They are reported as warnings."""
        self.headings = self._headings(start, of_edges)
        """The headings as the file has them, which may be empty or repeated."""
        self.width = len(self.headings)
        if self.width > limits.MAX_COLUMNS:
            raise FabricmapError(f"the table has more than the limit of {limits.MAX_COLUMNS:,} columns", file=self.file)
        names = [heading or f"column {number}" for number, heading in enumerate(self.headings, 1)]
        self.names = distinct_names(names, fold=str)
        """A distinct name for every column."""
        self.sample = [(row.cells + [""] * self.width)[: self.width] for row in start.rows]
        """The first rows, as text."""
        self.decimal = options.decimal or (guess_decimal(self.sample) if grid.delimiter == ";" else None)
        """The decimal mark. None means that it is guessed for each column."""
        self._likely_decimal: str | None = None
        """The decimal mark that the sample shows, which decides for a column whose own numbers leave it open."""
        self._float_ids: list[int] = []
        """The columns whose ids are written as floats."""
        if not self.is_typed:
            self.guesses[:0] = self._guesses(options)
            self._restore_ids(of_edges)
            if options.decimal is None:
                self._guess_number_marks()

    def _headings(self, start: TableStart, of_edges: bool) -> list[str]:
        """Return a heading for every column, which also settles the table's width. A missing heading is empty."""
        widths = Counter(row.width for row in start.rows)
        width = max(widths, default=0)
        if self._grid.delimiter == " " and widths:  # A longer row may be a name with spaces, and must be refused.
            usual = widths.most_common(1)[0][0]
            if not all(is_number(cell) for row in start.rows for cell in row.cells[usual : row.width]):
                width = usual
        if start.header is None:
            return [""] * width
        if self.is_typed:
            return self._above_their_values(start.header, start.header.cells, of_edges)
        headings = [re.sub(r"^[cmi]?[CDST]#|^#(?=\w)", "", cell) for cell in start.header.cells[: start.header.width]]
        headings = self._above_their_values(start.header, headings, of_edges)
        # A few rows that are longer than the header have a delimiter in a name, and must be refused.
        if self._grid.delimiter and sum(row.width > len(headings) for row in start.rows) * 2 <= len(start.rows):
            return headings
        if self._grid.delimiter == "," and width > len(headings) and matching_columns(headings[-1:], WEIGHT):
            longer = [
                row.cells[len(headings) - 1 : len(headings) + 1] for row in start.rows if row.width > len(headings)
            ]
            if all(re.fullmatch(r"-?\d+,\d+", ",".join(cells)) for cells in longer):
                cause = "the rows are longer than the header, as if commas were both delimiters and decimal marks"
                raise FabricmapError(cause, file=self.file, cure="Save it with semicolons, or add the missing heading.")
        return headings + [""] * (width - len(headings))

    def _above_their_values(self, header: SampleRow, headings: list[str], of_edges: bool) -> list[str]:
        """Move the headings to the right if the first column holds row names that have none, and report it."""
        rows = self._start.rows
        if found := read_gap_in_header(header, headings, rows, self.file, of_edges=of_edges):
            gap, short = found
        elif not self.is_typed and (short := read_short_header(header, headings, rows, self.file, of_edges=of_edges)):
            gap = len(headings)
        else:
            return headings
        (self.guesses if short.is_sure else self.doubts).append(short.sentence(headings[0]))
        return ["", *headings[:gap], *headings[gap + 1 :]] if short.has_row_names else headings

    def _guesses(self, options: ReadOptions) -> Iterator[str]:
        """Yield a sentence for each thing that was guessed about the table's layout."""
        start = self._start
        if options.delimiter is None and self._grid.delimiter and self.width > 1:
            name = next(
                (name for name, mark in DELIMITERS.items() if mark == self._grid.delimiter), self._grid.delimiter
            )
            yield Guess(f"The delimiter is {name}{override_hint('delimiter')}.", delimiter=name)
        if start.above:
            first = " ".join(start.above[0].cells).strip()[:60]
            count = len(start.above)
            sentence = f"Lines that are not rows of the table: {count}, the first {first!r}{override_hint('skip')}."
            top = start.header or next(iter(start.rows), None)
            yield Guess(sentence, skip=top.number - 1) if top and options.skip is None else sentence
        if options.header is None and start.header:
            yield Guess(f"Line {start.header.number} is the header{override_hint('header', False)}.", header=True)
        elif options.header is None and start.rows:
            first = ", ".join(start.rows[0].cells[:3])[:60]
            yield Guess(f"There is no header: {first!r} is data{override_hint('header', True)}.", header=False)

    def _restore_ids(self, of_edges: bool) -> None:
        """Find the columns of ids that are written as floats, and respell them in the sample."""
        first = int(self.width > 2 and self.is_index(0))
        ends = end_columns(self.headings) or ((first, first + 1) if of_edges and self.width > 1 else None)
        columns = list(ends or range(min(self.width, 1)))
        example = first_whole_float([row[index] for row in self.sample for index in columns])
        if example and (ends or "+" in example):  # Another table's first column may be a measure, such as 2.0.
            self._float_ids = columns
            self.guesses.append(f"Ids such as {example} are read as whole numbers.")
            for index in columns:
                cells = as_integers(pa.array([row[index] for row in self.sample], pa.string())).to_pylist()
                for row, cell in zip(self.sample, cells, strict=True):
                    row[index] = cell

    def _guess_number_marks(self) -> None:
        """Find the decimal mark that the sample shows, and report it wherever it decides how a number is read."""
        delimiter, hint = self._grid.delimiter, override_hint("decimal")
        columns = [pa.array(self.values(index), pa.string()) for index in range(min(self.width, 100))]
        self._likely_decimal = None if self.decimal else likely_mark(columns, delimiter)
        if "," in (self.decimal, self._likely_decimal):
            self.guesses.append(Guess(f"Numbers have a decimal comma{hint}.", decimal=","))
        elif self._likely_decimal and any(can_group(column, ",") for column in columns):
            self.guesses.append(Guess(f"Commas in numbers group thousands{hint}.", decimal="."))
        mark = self.decimal or "."
        if delimiter in (",", None) or any(shows_decimals(column, mark) for column in columns) or self._likely_decimal:
            return
        for name, column in zip(self.names, columns, strict=False):
            if looks_grouped(column, mark) and column_mark(column, None) is None:
                cure = option_text("decimal", "." if mark == "," else ",")
                self.doubts.append(
                    f"In the column {name}, {mark!r} is read as the decimal mark. Use {cure} if it groups thousands."
                )

    def batches(self) -> Iterator[Rows]:
        """Yield the rows below the header, without empty rows, repeated headers and a last row of totals."""
        last = None
        for rows in self._filled_rows():
            if last is not None:
                yield last
            last = rows
        if last is not None and len(last := self._without_totals(last)):
            yield last

    def _without_totals(self, rows: Rows) -> Rows:
        if self.is_typed or normalised_heading(rows.column(0)[-1].as_py() or "") not in (
            "total",
            "totals",
            "grandtotal",
        ):
            return rows
        others = rows.filter(rows.lines == rows.lines[-1]).cells(1)[0].drop_null().to_pylist()
        if len(self.sample) < 3 or not all(map(is_number, others)):
            return rows
        self.warn(f"Line {rows.lines[-1]} is a row of totals, and was left out.")
        return rows.filter(rows.lines < rows.lines[-1])

    def _first_line(self) -> int:
        """Return the line at which reading starts.

        Comments right below the header are read too, so that they are reported: the row ``#N/A,B`` looks like one.
        """
        header, first = self._start.header, self._start.rows[0].number
        between = [row for row in self._grid.sample if header and header.number < row.number < first]
        comments = takewhile(lambda row: row.is_comment, reversed(between))
        return min([first, *(comment.number for comment in comments)])

    def _filled_rows(self) -> Iterator[Rows]:
        if not self._start.rows:
            return
        for rows in self._grid.batches(self._first_line()):
            values, row, _ = rows.cells(self.width)
            if values.null_count < len(values):
                cause = f"this row has more than the table's {self.width} columns"
                option = option_text("delimiter")
                cure = f"Put a name that holds the delimiter in double quotes, or name the delimiter with {option}."
                raise self.error(cause, rows, int(row[is_filled(values)].min()), cure)
            rows = self._without_repeated_header(rows)
            for index in self._float_ids:
                rows = rows.with_column(index, as_integers(rows.column(index)))
            if rows.column(0).null_count:
                values, row, _ = rows.cells(0)
                rows = rows.filter(np.bincount(row[is_filled(values)], minlength=len(rows)) > 0)
            if len(rows):
                yield rows

    def _without_repeated_header(self, rows: Rows) -> Rows:
        """Leave out the rows that repeat the header, as happens in files that were concatenated."""
        same = np.ones(len(rows), bool)
        if self.is_typed or not any(self.headings):
            return rows
        for index in [position for position, heading in enumerate(self.headings) if heading][:5]:
            same &= equals_text(rows.column(index), self.headings[index])
            if not same.any():
                return rows
        self.warn(f"Line {rows.lines[same][0]} repeats the header, and was left out.")
        return rows.filter(~same)

    def values(self, index: int) -> list[str]:
        """Return the cells of a column in the sample, without the empty ones."""
        return [row[index] for row in self.sample if row[index]]

    def is_numeric(self, index: int) -> bool:
        """Return whether a column is meant to hold numbers: at least half of its values in the sample are numbers."""
        values = [value for value in self.values(index) if not is_missing(value)]
        return sum(map(is_number, values)) * 2 >= len(values) > 0

    def is_index(self, index: int) -> bool:
        """Return whether a column holds the row numbers that pandas and R write."""
        values = self.values(index)
        if (
            index > 0
            or not all(value.isdecimal() and len(value) < 18 for value in values)
            or len(values) < len(self.sample)
        ):
            return False
        are_distinct = len(set(values)) == len(values)
        if self.has_header:
            heading = normalised_heading(self.headings[0])
            # The index of frames that were concatenated starts again with each.
            may_repeat = not heading and (
                0 not in (end_columns(self.headings) or (0,)) or self.headings[1:3] == ["0", "1"]
            )
            return INDEX.fullmatch(heading) is not None and (are_distinct or may_repeat)
        counts = sorted(map(int, values)) in (list(range(len(values))), list(range(1, len(values) + 1)))
        is_before_names = self.width > 2 and not self.is_numeric(1) and not self.is_numeric(2)
        return is_before_names and (counts or (are_distinct and not set(self.values(1)).isdisjoint(self.values(2))))

    def find(self, column: str | int) -> int:
        """Return the index of a column that the user gave by its name, or by its number from 1."""
        index = numbered(column, self.width, "column")
        for names, wanted in (
            (self.names, column),
            ([normalised_heading(name) for name in self.names], normalised_heading(str(column))),
        ):
            if isinstance(column, str) and wanted and wanted in names:
                return names.index(str(wanted))
        if index is not None:
            return index
        cure = f"Give a number from 1 to {self.width}, or one of: {', '.join(self.names[:20])}."
        raise FabricmapError(f"there is no column {column!r}", file=self.file, cure=cure)

    def position(self, *headings: str) -> int | None:
        """Return the index of the first of these headings that the table has, ignoring case and punctuation."""
        return next(
            (self._positions[heading] for heading in map(normalised_heading, headings) if heading in self._positions),
            None,
        )

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {normalised_heading(heading): index for index, heading in reversed(list(enumerate(self.headings)))}

    def numbers(self, cells: pa.Array, rows: Rows, row: Ints | None, cure: str) -> pa.Array:
        """Convert cells to finite floats, with null for a missing value. Refuse any other cell, advising ``cure``.

        ``row`` gives each cell's row within ``rows``. It is None if the cells are one whole column.
        """
        if cells.type in (pa.int64(), pa.float64(), pa.bool_()):
            numbers, wrong = cells.cast(pa.float64(), safe=False), None
        else:
            numbers, wrong = to_numbers(as_text(cells), self.decimal, self._likely_decimal)
        if wrong is None and (wrong := pc.index(pc.is_inf(numbers), True).as_py()) < 0:
            return numbers
        cell = str(cells[wrong])
        cause = f"{cell[:40]!r} is not a finite number"
        if is_number(cell) and ("," in cell or self.decimal == ","):
            cause = f"the decimal mark in {cell!r} is unclear"
            cure = f"Name it with {option_text('decimal', '.')} or {option_text('decimal', ',')}"
            cure += by_interface(python=".", terminal="", page=".")  # A full stop would look like part of the value.
        raise self.error(cause, rows, wrong if row is None else int(row[wrong]), cure)

    def attributes(self, rows: Rows, indexes: list[int]) -> pa.Table:
        """Return some columns as attributes to store.

        Text gets its type later, from all the rows: see ``type_inference.with_final_type``.
        """
        if len(indexes) > limits.MAX_ATTRIBUTES:
            cause = f"the table has more than the limit of {limits.MAX_ATTRIBUTES:,} columns of attributes"
            cure = f"If it is a matrix, use {option_text('format', 'matrix')}."
            raise FabricmapError(cause, file=self.file, cure=cure)
        columns = [rows.column(index) for index in indexes]
        fields = [
            pa.field(self.names[index], column.type)
            if self.is_typed or index in self._start.text_columns
            else untyped_field(self.names[index], self.decimal, self._likely_decimal)
            for index, column in zip(indexes, columns, strict=True)
        ]
        return pa.Table.from_arrays(columns, schema=pa.schema(fields))

    def error(self, cause: str, rows: Rows, row: int, cure: str | None = None) -> FabricmapError:
        """Return an error that names the file, and the line of one row of a batch."""
        line = int(rows.lines[row])
        if self.is_typed:
            return FabricmapError(cause, file=f"{self.file}, row {line}", cure=cure)
        return FabricmapError(cause, file=self.file, line=line, cure=cure)

    def warn(self, text: str) -> None:
        """Add a warning to the report of this reading."""
        self._notes.warnings.append(text)


@dataclass(frozen=True)
class TableFormat:
    """A format that gives a meaning to a table's columns, whichever kind of file holds them."""

    name: str
    recognise: Callable[[Table], bool]
    read: Callable[[Table, ReadOptions, IngestReport], Iterator[EdgeBatch | NodeBatch]]
    ends: Callable[[Table], tuple[int | None, int | None]] = lambda table: (None, None)
    """A function that returns the columns of the source and the target, if the format fixes them."""


def open_table(source: Source | Any, options: ReadOptions, notes: ReaderNotes, *, of_edges: bool = False) -> Table:
    """Open delimited text, a workbook, a Parquet file or a data frame, and note what had to be guessed.

    ``of_edges`` says whether a table of edges is wanted, which decides among the sheets of a workbook, and between two
    readings of a short header.
    """
    skip = options.skip or 0
    if not isinstance(source, Source):
        table = Table(frame_grid(source), options, notes)
    elif is_parquet(source):
        table = Table(parquet_grid(source), options, notes)
    elif is_workbook(source):
        table = _best_sheet(source, options, notes, of_edges)
    else:
        grid = DelimitedGrid(source, named_delimiter(options.delimiter), skip, notes.warnings.append)
        table = Table(grid, options, notes, of_edges=of_edges)
    notes.guesses.extend(table.guesses)
    notes.warnings.extend(table.doubts)
    return table


def _best_sheet(source: Source, options: ReadOptions, notes: ReaderNotes, of_edges: bool) -> Table:
    """Return the first sheet that looks most like the kind of table that is wanted."""
    sheets = [sheet for sheet in open_sheets(source, options.sheet, options.skip or 0) if sheet.sample]
    if not sheets:
        raise FabricmapError("there are no cells to read", file=source.name)
    tables = {sheet.title: Table(sheet, options, notes, of_edges=of_edges) for sheet in sheets}

    def rank(title: str) -> tuple[bool, bool, bool]:
        table = tables[title]
        is_table = table.width > 1 and len(table.sample) > 0
        has_edges = end_columns(table.headings) is not None or "edge" in title.lower()
        return is_table, has_edges == of_edges, table.has_header or len(table.sample) > 10

    title = max(tables, key=rank)
    rivals = [other for other in tables if other != title and rank(other) == rank(title)]
    if rivals:
        cure = f"Choose with {option_text('sheet')}."
        notes.warnings.append(f"Only the sheet {title} was read, and not {', '.join(rivals)}. {cure}")
    if len(tables) > 1:
        notes.guesses.append(Guess(f"The sheet is {title}{override_hint('sheet')}.", sheet=title))
    return tables[title]
