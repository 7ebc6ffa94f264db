"""Closing the gaps in the sheets of an .xlsx workbook that are nearly empty.

The workbook library makes room for every cell between a sheet's corners, so one stray cell far from the table would
cost gigabytes. Such a sheet is given to the library with its filled rows and columns moved together.
"""

import io
import posixpath
import re
import zipfile
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from pathlib import Path
from xml.etree import ElementTree

_CELL = re.compile(rb"""\br=["']([A-Za-z]{1,9})(\d{1,18})["'](?:[^<>]*[^/])?>""")
_CELL_TAG = re.compile(rb"""(<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["'])([A-Za-z]{1,9})(\d{1,18})(["'][^<>]*>)""")
_MERGED = re.compile(rb"""(<(?:\w+:)?mergeCell\s+ref=["'])([A-Z]{1,9})(\d{1,18}):([A-Z]{1,9})(\d{1,18})""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^<>]*\br=))")
_FREE_CELLS = 200_000
"""Up to this many cells, a sheet's empty ones cost too little to matter."""
_KEPT_GAP = 8
"""The most empty columns that are kept side by side. Up to a wider gap, columns keep their numbers."""


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(reversed(letters.upper())))


def _column_letters(number: int) -> bytes:
    return _column_letters((number - 1) // 26) + bytes([65 + (number - 1) % 26]) if number else b""


@dataclass
class Extent:
    """The rows and the columns of a sheet that have a filled cell, each numbered from 1 and in order."""

    rows: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)

    @classmethod
    def of(cls, archive: zipfile.ZipFile, member: str) -> Extent:
        """Measure the sheet that a member of the archive holds. Any other member has an empty extent."""
        rows: set[bytes] = set()
        columns: set[bytes] = set()
        tail = b""
        with archive.open(member) as stream:
            while block := stream.read(1 << 22):
                found = _CELL.findall(tail + block)
                columns.update(letters for letters, _ in found)
                rows.update(row for _, row in found)
                tail = block[-200:]
        return cls(sorted(set(map(int, rows))), sorted(set(map(_column_number, columns))))

    @property
    def size(self) -> tuple[int, int]:
        """The number of rows and of columns up to the last filled ones."""
        return max(self.rows, default=0), max(self.columns, default=0)

    def closed(self) -> Extent:
        """Return where the rows and the columns stand once the gaps between them are closed."""
        steps = (min(after - before, _KEPT_GAP + 1) for before, after in pairwise([0, *self.columns]))
        return Extent(list(range(1, len(self.rows) + 1)), list(accumulate(steps)))

    @property
    def is_sparse(self) -> bool:
        """Whether closing the gaps saves enough to be worth it."""
        (height, width), (closed_height, closed_width) = self.size, self.closed().size
        return height * width > max(_FREE_CELLS, 3 * closed_height * closed_width)


def _closed_sheet(xml: bytes, extent: Extent) -> bytes:
    """Move a sheet's filled cells, and the ranges that merge them, to their places without gaps."""
    closed = extent.closed()
    rows = dict(zip(extent.rows, closed.rows, strict=True))
    columns = dict(zip(extent.columns, map(_column_letters, closed.columns), strict=True))

    def moved(letters: bytes, row: int) -> bytes:
        return b"%s%d" % (columns.get(_column_number(letters), b"A"), rows.get(row, 1))

    def moved_cell(found: re.Match[bytes]) -> bytes:
        return b"" if found[4].endswith(b"/>") else found[1] + moved(found[2], int(found[3])) + found[4]

    def moved_range(found: re.Match[bytes]) -> bytes:
        top, bottom = bisect_left(extent.rows, int(found[3])), bisect_right(extent.rows, int(found[5])) - 1
        if found[2] != found[4] or _column_number(found[2]) not in columns or top >= bottom:
            return found[1] + b"A1:A1"  # Only cells that are merged downward matter.
        return found[1] + moved(found[2], extent.rows[top]) + b":" + moved(found[2], extent.rows[bottom])

    return _MERGED.sub(moved_range, _CELL_TAG.sub(moved_cell, xml))


def _sheet_titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the title of each sheet, by the member that holds it."""
    parts = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if not set(parts) <= set(archive.namelist()):
        return {}
    book, links = (ElementTree.fromstring(archive.read(part)) for part in parts)
    members = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    return {
        members.get(str(value), ""): sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def close_gaps(path: Path, extents: dict[str, Extent]) -> tuple[io.BytesIO | None, dict[str, list[int]]]:
    """Return a copy of a workbook in which its sparse sheets have no gaps, or None if it has no such sheet.

    ``extents`` has the extent of each member, and is brought up to date. The second result gives, by a changed sheet's
    title, the number that each of its rows has in the file.
    """
    if not any(extent.is_sparse for extent in extents.values()):
        return None, {}
    copy, lines = io.BytesIO(), {}
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as written:
        titles = _sheet_titles(archive)
        for member in dict.fromkeys(archive.namelist()):
            content, extent = archive.read(member), extents.get(member, Extent())
            if member in titles and extent.is_sparse and not _UNPLACED_CELL.search(content):
                content = _closed_sheet(content, extent)
                lines[titles[member]], extents[member] = extent.rows, extent.closed()
            written.writestr(member, content)
    copy.seek(0)
    return copy, lines
