"""Lists of names, as people type, paste and save them. The names that the network has settle what is unclear."""

import csv
import re
from collections.abc import Container

from ..errors import FabricmapError
from ..reports import ReaderNotes
from ..text.formula_escaping import unescape_formulas
from .base import ReadOptions
from .streams.encodings import CODE_PAGES, marked_encoding
from .streams.limits import size
from .streams.source import Source
from .tables.data_frames import is_parquet
from .tables.table import open_table
from .tables.workbook import is_workbook

MAX_LIST_BYTES = 256 << 20
_RULE = re.compile(r"[-=+|: ]{3,}")
_HEADING = re.compile(r"(genes?|proteins?|nodes?|orfs?)?[ _.]?(names?|symbols?|ids?|list)?|x", re.IGNORECASE)


def read_list(source: Source, known: Container[str]) -> list[list[str]]:
    if not is_workbook(source) and not is_parquet(source):
        return _read_text(source, known)
    table = open_table(source, ReadOptions(header=False, skip=0), ReaderNotes())
    rows = [table.headings] if table.has_header else []
    for batch in table.batches():
        columns = (batch.text(index).to_pylist() for index in range(table.width))
        rows += ([cell or "" for cell in row] for row in zip(*columns, strict=True))
    return rows


def _read_text(source: Source, known: Container[str]) -> list[list[str]]:
    """Text that is not Unicode is in the code page in which it names the most nodes."""
    with source.bytes() as stream:
        content = stream.read(MAX_LIST_BYTES + 1)
    if len(content) > MAX_LIST_BYTES:
        raise FabricmapError(f"a list of nodes can have at most {size(MAX_LIST_BYTES)}", file=source.name)
    encoding = marked_encoding(content) or "utf-8"
    try:
        return split_list(content.decode(encoding), known)
    except UnicodeError:
        readings = (split_list(content.decode(page, "replace"), known) for page in (encoding, *CODE_PAGES))
        return max(readings, key=lambda rows: sum(cell in known for row in rows for cell in row))


def split_list(text: str, known: Container[str]) -> list[list[str]]:
    """The cells of each line. What is a name as it stands is never split, so ``heat shock 70`` stays whole."""
    rows = []
    for line in re.split(r"\r\n?|\n", text.replace("\ufeff", "")):
        bare = _bare(line, known)
        if bare in known:
            rows.append([line if line in known else bare])
        elif not bare.startswith("#") and not _RULE.fullmatch(bare):
            rows.append(_cells(line, known))
    return [row for row in rows if any(row)]


def names_in(rows: list[list[str]], known: Container[str]) -> tuple[list[str], list[str]]:
    """The names among some cells, and remarks. Of a table, that is the column with the most nodes."""
    wide = [row for row in rows if len(row) > 1]
    headed = len(wide) > 1 and not any(cell in known for cell in wide[0])
    body = wide[headed:]
    columns = [[row[index] for row in body] for index in range(min(map(len, body), default=0))]
    hits = [0 if _counts_rows(column) else sum(cell in known for cell in column) for column in columns]
    idle = len(body) > 2 and any(any(column) and not hit for column, hit in zip(columns, hits, strict=True))
    if not any(hits) or not (idle or (headed and len(wide[0]) >= max(map(len, body)) - 1)):
        names = [cell for row in rows for cell in row if cell]
        heading = len(names) > 1 and names[0] not in known and _HEADING.fullmatch(names[0])
        return names[1:] if heading else names, []
    best = hits.index(max(hits))
    # A row whose later cells are empty may have lost them, but a title above the table is no name.
    short = [row[0] for row in rows[rows.index(wide[0]) :] if len(row) == 1 and best == 0]
    above = [row[0] for row in rows[: rows.index(wide[0])] if row[0] in known]
    remarks = [f"The list is a table; its column {best + 1} was used."] * (sum(map(bool, hits)) > 1)
    return [cell for cell in [*above, *columns[best], *short] if cell], remarks


def _cells(line: str, known: Container[str]) -> list[str]:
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
    """Spaces part names only where the parts are names, or a missing ``cyclin 7`` would find the node ``7``.

    In a table's cell, which may hold a description or a decimal comma, all parts must be names.
    """
    bare = _bare(cell, known)
    if bare in known or re.fullmatch(r"\d+,\d+", bare):
        return [bare]
    words = [_bare(word, known) for word in re.split(r"[\s,;]+", cell.strip()) if word]
    found = [word in known for word in words]
    enough = any(found) and (all(found) if strict else found[0] or sum(found) > len(found) / 2)
    return words if enough else [bare]


def _bare(cell: str, known: Container[str]) -> str:
    """Without the spaces, quotes and brackets of a spreadsheet, or of a list printed by Python or R."""
    cell = cell.strip()
    for form in (cell, unescape_formulas(cell), cell.strip("\"'").strip(), cell.strip("\"'[] ")):
        if form in known:
            return form
    return cell.strip('"').strip()


def _counts_rows(column: list[str]) -> bool:
    return len(column) > 2 and any(column == [str(it + start) for it in range(len(column))] for start in (0, 1))
