"""Reading the sheets of Excel and LibreOffice workbooks."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from itertools import islice
from typing import Any

lazy from python_calamine import CalamineWorkbook, MergedCellsNotSupported, SheetTypeEnum, SheetVisibleEnum

from ...errors import FabricmapError, not_found
from ..base import numbered
from ..streams import compression, limits
from ..streams.source import Source
from .rows import SAMPLE_CELLS, SAMPLE_ROWS, Grid, RaggedRows, Rows, SampleRow
from .sparse_sheets import Extent, close_gaps

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(source: Source) -> bool:
    """Return whether a file is a workbook. A zip file must be one, since ``open_source`` unpacks any other."""
    return compression.is_zip(source.start) or source.start.startswith(_OLD_EXCEL)


@contextmanager
def _damage_explained(name: str) -> Iterator[None]:
    """Turn any failure of the workbook library into an error that the user can act on."""
    try:
        yield
    except FabricmapError, KeyboardInterrupt, SystemExit, GeneratorExit:
        raise
    except BaseException as error:  # A panic in the reader's Rust code is no Exception.
        cure = "Save it again as .xlsx or CSV, without a password."
        raise FabricmapError(f"cannot read the workbook ({error})", file=name, cure=cure) from error


def open_sheets(source: Source, sheet: str | int | None, skip: int) -> list[SheetGrid]:
    """Open the sheet with the given name or number from 1, or all visible sheets if ``sheet`` is None."""
    with _damage_explained(source.name):
        copy, lines = _within_limits(source) if compression.is_zip(source.start) else (None, {})
        with copy or source.path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = book.sheet_names
        if sheet is None:
            usual = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
            names = [entry.name for entry in book.sheets_metadata if (entry.typ, entry.visible) == usual]
        elif sheet in names:
            names = [str(sheet)]
        elif (index := numbered(sheet, len(names), "sheet")) is not None:
            names = [names[index]]
        else:
            raise not_found("sheet", str(sheet), names)
        return [SheetGrid(source.name, name, *_load_sheet(book, name), skip, lines.get(name)) for name in names]


def _load_sheet(book: CalamineWorkbook, name: str) -> tuple[Any, dict[int, list[int]]]:
    """Return a sheet and its ``_merged_downward``. The library finds no merged cells in an OpenDocument file."""
    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
    except MergedCellsNotSupported:
        return book.get_sheet_by_name(name, load_merged_cells=False), {}
    return sheet, _merged_downward(sheet)


def _within_limits(source: Source) -> tuple[io.BytesIO | None, dict[str, list[int]]]:
    """Refuse a zipped workbook that is too large to read, and otherwise return what ``close_gaps`` makes of it."""
    with zipfile.ZipFile(source.path) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        compression.check_expansion(unpacked, source.path.stat().st_size, source.name)
        if unpacked > limits.MAX_WORKBOOK_BYTES:
            cause = f"the workbook unpacks to more than the limit of {limits.format_size(limits.MAX_WORKBOOK_BYTES)}"
            raise FabricmapError(cause, file=source.name, cure="Save the sheet as CSV.")
        extents = {
            member: Extent.of(archive, member) for member in archive.namelist() if member.lower().endswith(".xml")
        }
    closed = close_gaps(source.path, extents)
    for height, width in (extent.size for extent in extents.values()):
        if width * height > limits.MAX_SHEET_CELLS:
            cause = f"a sheet spans {height:,} rows of {width:,} cells; the limit is {limits.MAX_SHEET_CELLS:,} cells"
            raise FabricmapError(cause, file=source.name, cure="Delete stray cells, or save the sheet as CSV.")
    return closed


def _text(cell: Any) -> str:
    """Return a cell as text. Excel keeps every number as a float, but the identifier 7157 must not become 7157.0."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell).upper() if isinstance(cell, bool) else str(cell).strip()


def _merged_downward(sheet: Any) -> dict[int, list[int]]:
    """Return, for each line, the columns whose cells are merged with the cell above, as a bait is beside its preys.

    A merged range that spans several columns is a title, and is ignored.
    """
    merged: dict[int, list[int]] = {}
    for (top, left), (bottom, right) in (sheet.height and sheet.merged_cell_ranges) or ():
        if left == right and sheet.start[0] <= top and sheet.start[1] <= left <= sheet.end[1]:
            for row in range(top + 1, min(bottom, sheet.end[0]) + 1):
                merged.setdefault(row + 1, []).append(left - sheet.start[1])
    return merged


class SheetGrid(Grid):
    """The grid of one sheet of a workbook. If its gaps were closed, ``lines`` has its rows' own numbers."""

    def __init__(
        self, file: str, title: str, sheet: Any, merged: dict[int, list[int]], skip: int, lines: list[int] | None
    ) -> None:
        self.title, self.name, self._sheet = title, f"{file} (sheet {title})", sheet
        self._merged, self._numbers = merged, lines
        rows = (row for row in self._lines(skip + 1) if row.filled)
        self.sample = list(islice(rows, min(SAMPLE_ROWS, 6 + SAMPLE_CELLS // max(sheet.width, 1))))

    def _lines(self, first_line: int) -> Iterator[SampleRow]:
        if not self._sheet.height:
            return
        with _damage_explained(self.name):
            # The library yields the empty rows above the first cell, but not the empty columns to its left.
            above: list[Any] = []
            for number, row in enumerate(self._sheet.iter_rows(), 1):
                for column in self._merged.get(number, ()):
                    row[column] = above[column]
                above = row
                line = self._numbers[number - 1] if self._numbers else number
                if line >= first_line and row.count("") < len(row):
                    yield SampleRow(line, ["" if cell == "" else _text(cell) for cell in row])

    def batches(self, first_line: int) -> Iterator[Rows]:
        lines = self._lines(first_line)
        while batch := list(islice(lines, 1 + 500_000 // max(self._sheet.width, 1))):
            yield RaggedRows.of([row.cells[: row.width] for row in batch], [row.number for row in batch])
