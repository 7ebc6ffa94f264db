"""Parsing lists of node names, as people type, paste and save them.

Where it is unclear how to split a text, the names that the network has (``known``) decide.
"""

import csv
import re
from collections.abc import Callable, Container

from ..errors import FabricmapError
from ..reports import ReaderNotes
from ..text.formula_escaping import unescape_formulas
from ..text.type_inference import is_number
from .base import ReadOptions
from .streams.encodings import CODE_PAGES, marked_encoding
from .streams.limits import format_size
from .streams.source import Source
from .tables.column_names import NAME, matching_columns
from .tables.data_frames import is_parquet
from .tables.table import open_table
from .tables.workbook import is_workbook

MAX_LIST_BYTES = 256 << 20
MAX_PASTED_CHARACTERS = 2_000_000
"""This is enough for the names of ten genomes. ``static/page.js`` has the same limit, and sends no longer text."""
_NUMBERED = re.compile(r' *("?)(\d{1,9})\1[.)]? +(\S.*)')
_QUOTED_CELLS = re.compile(r'"[^"]*"(?: +(?:"[^"]*"|[^\s",;]+))+')
_R_VECTOR = re.compile(r"^ *\[\d+\] +(?=\S)|^ *c\((?=[\"'])|(?<=[\"'])\) *$")
"""What R puts around the items when it prints a vector, or writes one as code."""
_RULE = re.compile(r"[-=+|: ]{3,}")
_HEADING = re.compile(r"(genes?|proteins?|nodes?|orfs?)?[ _.]?(names?|symbols?|ids?|list)?|x", re.IGNORECASE)


def read_list(source: Source) -> Callable[[Container[str]], list[list[str]]]:
    """Read a text file, a workbook or a Parquet file. Return a function from the known names to its rows of cells."""
    if not is_workbook(source) and not is_parquet(source):
        with source.bytes() as stream:
            content = stream.read(MAX_LIST_BYTES + 1)
        if len(content) > MAX_LIST_BYTES:
            raise FabricmapError(f"a list of nodes can have at most {format_size(MAX_LIST_BYTES)}", file=source.name)
        return lambda known: _split_bytes(content, known)
    table = open_table(source, ReadOptions(header=False, skip=0), ReaderNotes())
    rows = [table.headings] if table.has_header else []
    for batch in table.batches():
        columns = (batch.text(index).to_pylist() for index in range(table.width))
        rows += ([cell or "" for cell in row] for row in zip(*columns, strict=True))
    return lambda known: rows


def _split_bytes(content: bytes, known: Container[str]) -> list[list[str]]:
    """Decode and split a text. Text that is not Unicode is read in the code page that finds the most nodes."""
    encoding = marked_encoding(content) or "utf-8"
    try:
        return split_list(content.decode(encoding), known)
    except UnicodeError:
        readings = (split_list(content.decode(page, "replace"), known) for page in (encoding, *CODE_PAGES))
        return max(readings, key=lambda rows: sum(cell in known for row in rows for cell in row))


def split_list(text: str, known: Container[str]) -> list[list[str]]:
    """Return the cells of each line. A known name is never split, so ``heat shock 70`` stays whole."""
    rows = []
    for line in _without_numbering(re.split(r"\r\n?|\n", text.replace("\ufeff", "")), known):
        stripped = _stripped(line, known)
        if stripped in known:
            rows.append([line if line in known else stripped])
        elif not stripped.startswith("#") and not _RULE.fullmatch(stripped):
            rows.append(_cells(_R_VECTOR.sub("", line), known))
    return [row for row in rows if any(row)]


def _without_numbering(lines: list[str], known: Container[str]) -> list[str]:
    """Take off the numbers that R, pandas or a person put before the lines of a list, with a space between.

    They count up from 0 or 1, or else they are R's row names, which stand in quotes and may be in any order.
    """
    filled = [line for line in lines if line.strip()]
    numbered = [found for line in filled if (found := _NUMBERED.fullmatch(line)) and line not in known]
    if not numbered or len(numbered) < len(filled) - 2:  # There may be a heading, and pandas ends with the type.
        return lines
    is_from_r = all(found[1] for found in numbered) and not _NUMBERED.fullmatch(filled[0])
    if not is_from_r and not _counts_rows([found[2] for found in numbered], least=2):
        return lines
    return [found[3] if (found := _NUMBERED.fullmatch(line)) else line for line in filled if "dtype: " not in line]


def extract_names(rows: list[list[str]], known: Container[str]) -> tuple[list[str], list[str]]:
    """Return the names in some rows of cells, and remarks for the user on how they were chosen.

    If the rows are a table, only the column that names the nodes is used. Otherwise every cell is a name.
    """
    wide = [row for row in rows if len(row) > 1]
    has_header = len(wide) > 1 and not any(cell in known for cell in wide[0])
    body = wide[has_header:]
    columns = [[row[index] for row in body] for index in range(min(map(len, body), default=0))]
    hits = [0 if _counts_rows(column) else sum(cell in known for cell in column) for column in columns]
    has_other_column = len(body) > 2 and any(any(column) and not hit for column, hit in zip(columns, hits, strict=True))
    if not any(hits) or not (has_other_column or (has_header and len(wide[0]) >= max(map(len, body)) - 1)):
        names = [cell for row in rows for cell in row if cell]
        heading = len(names) > 1 and names[0] not in known and _HEADING.fullmatch(names[0])
        return names[1:] if heading else names, []
    # R leaves out the heading of the row names.
    headings = [""] * (len(columns) - len(wide[0])) + wide[0] if has_header else []
    best = _key_column(columns, headings, hits)
    # A row whose later cells are empty may have lost them, but a title above the table is no name.
    short = [row[0] for row in rows[rows.index(wide[0]) :] if len(row) == 1 and best == 0]
    above = [row[0] for row in rows[: rows.index(wide[0])] if row[0] in known]
    title = headings[best] if headings and headings[best] else best + 1
    remarks = [f"The list is a table; its column {title} was used."] * (sum(map(bool, hits)) > 1)
    return [cell for cell in [*above, *columns[best], *short] if cell], remarks


def _key_column(columns: list[list[str]], headings: list[str], hits: list[int]) -> int:
    """Return the column that names the nodes, given how many cells of each are known.

    Row numbers and counts match numeric names by chance, and R makes row names unique by changing them. So a column
    that is headed as names comes first, then text, then numbers, if it has at least half of the most hits.
    """

    def evidence(index: int) -> tuple[bool, bool, bool, int]:
        heading = headings[index] if headings else ""
        is_headed = bool(matching_columns([heading], NAME) or (heading and _HEADING.fullmatch(heading)))
        is_text = not all(is_number(cell) for cell in columns[index][:100] if cell)
        is_row_numbers = bool(headings) and not heading and not is_text
        return hits[index] > 0 and not is_row_numbers, 2 * hits[index] >= max(hits), is_headed or is_text, hits[index]

    best = max((index for index, count in enumerate(hits) if count), key=evidence)
    named = (index for index, count in enumerate(hits) if 2 * count >= hits[best] > 0 and evidence(index)[2])
    return next((index for index in named if headings and headings[index] and not headings[best]), best)


def _cells(line: str, known: Container[str]) -> list[str]:
    """Split a line at the first kind of separator that it has, or else at spaces."""
    if _QUOTED_CELLS.fullmatch(line.strip()):
        return next(csv.reader([line.strip()], delimiter=" ", skipinitialspace=True))
    for separator in "\t;,|":
        if separator in line:
            try:
                cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            except csv.Error:
                cells = line.split(separator)
            if len(cells) > 1:
                return [word for cell in cells for word in _words(cell, known, strict=True)]
    return _words(line, known, strict=False)


def _words(cell: str, known: Container[str], *, strict: bool) -> list[str]:
    """Split a cell at spaces, but only if the words are names. Otherwise an unknown ``cyclin 7`` would find ``7``.

    With ``strict``, all the words must be names. That is for a table's cell, which may hold a description or a decimal
    comma.
    """
    stripped = _stripped(cell, known)
    if stripped in known or re.fullmatch(r"\d+,\d+", stripped):
        return [stripped]
    words = [_stripped(word, known) for word in re.split(r"[\s,;]+", cell.strip()) if word]
    found = [word in known for word in words]
    enough = any(found) and (all(found) if strict else found[0] or sum(found) > len(found) / 2)
    return words if enough else [stripped]


def _stripped(cell: str, known: Container[str]) -> str:
    """Strip the spaces, quotes and brackets that come from a spreadsheet, or from a list printed by Python or R."""
    cell = cell.strip()
    for form in (cell, unescape_formulas(cell), cell.strip("\"'").strip(), cell.strip("\"'[] ")):
        if form in known:
            return form
    return cell.strip('"').strip()


def _counts_rows(column: list[str], least: int = 3) -> bool:
    """Return whether a column only numbers the rows, from 0 or from 1. A few numbers may do so by chance."""
    return len(column) >= least and any(column == [str(row + start) for row in range(len(column))] for start in (0, 1))
