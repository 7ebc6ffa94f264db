"""Recognising a matrix in a table, and finding which columns hold its numbers and which its rows' names."""

import re
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...text.type_inference import is_missing, is_number
from .column_names import end_columns, normalised_heading
from .table import Table

_MARGINS = ("total", "totals", "sum", "rowsum", "rowsums", "all")
FLAGS = {"false": "0", "true": "1"}
"""The numbers that the cells of a logical matrix stand for."""
_CORNER = 50
"""The number of rows and of columns whose values are looked at."""


@dataclass(frozen=True)
class MatrixShape:
    """The parts of a table that holds a matrix."""

    names: int | None
    """The column with the rows' names or numbers, if there is one."""
    values: list[int]
    """The columns of the matrix itself."""
    remarks: list[int]
    """The columns beside the matrix, which describe its rows."""


def normalised_name(name: str) -> str:
    """Normalise a name so that a row's and a column's spelling of it are equal.

    R respells a column's name but not its row's: HLA-A as HLA.A, and 7157 as X7157. People change a header's case.
    """
    return normalised_heading(re.sub(r"^X(?=[\d._])", "", name))


def are_placeholders(names: list[str]) -> bool:
    """Return whether names only count, as those do that R and pandas make up: 0, 1, 2 or V1, V2, V3."""
    numbers = [re.sub("^[VX]", "", name) for name in names]
    return any(numbers == [str(start + index) for index in range(len(names))] for start in (0, 1))


def shape_of(table: Table) -> MatrixShape:
    """Divide a table's columns, supposing that it is a matrix."""
    if (names := _column_that_repeats_header(table)) is None:
        is_text = not table.is_numeric(0) and not {value.lower() for value in table.values(0)} <= FLAGS.keys()
        has_names = is_text or (table.has_header and not table.headings[0]) or _counts_rows(table)
        return MatrixShape(0 if has_names else None, list(range(has_names, table.width)), [])
    known = {normalised_name(name) for name in table.values(names)}
    others = [index for index in range(table.width) if index != names and not (index == 0 and _counts_rows(table))]
    remarks = [
        index
        for index in dict.fromkeys(others[:10] + others[-10:])
        if (word := normalised_name(table.headings[index])) not in known
        and (word in _MARGINS or (not table.is_numeric(index) and not all(map(is_missing, table.values(index)))))
    ]
    return MatrixShape(names, [index for index in others if index not in remarks], remarks)


def is_matrix(table: Table) -> bool:
    """Return whether a table is a matrix, judging by the names of its rows or else by its shape and its values."""
    if table.width < 3 or not table.sample:
        return False
    if _column_that_repeats_header(table) is not None:
        # A cell that is no number is refused later. Read as an edge list, this table would link names to numbers.
        return _is_numeric(table, 0.5)
    ends = end_columns(table.headings)
    # Among many genes' names, two may look like the headings of the ends.
    if (ends and (table.width < 10 or max(ends) < 3)) or not _is_numeric(table, 0.9):
        return False
    shape = shape_of(table)
    block, size = corner(table, shape), len(shape.values)
    is_binary = bool(np.isin(block, (0, 1)).all())
    if has_doubtful_header(table) or (is_binary and shape.names is None and len(block) > 2):
        return True  # As an edge list, it would have only the nodes 0 and 1.
    if size < 3 or not (len(table.sample) == size or (size > 100 and 5 < len(table.sample) < size)):
        return False
    block = block[:, : len(block)]
    diagonal = np.diagonal(block)
    is_even = np.allclose(diagonal, diagonal[0], equal_nan=True)
    is_symmetric = np.allclose(block, block.T, equal_nan=True)
    is_unnamed = not table.has_header or are_placeholders([table.headings[index] for index in shape.values])
    if shape.names is not None:
        is_adjacency = is_symmetric or (is_even and size > 3) or not diagonal.any()
        return is_adjacency and (is_unnamed or are_placeholders(table.values(0)))
    if is_unnamed and (size > 4 or (block[:, :2] % 1 > 0).any()):
        return True  # Fractions are not the names of an edge's ends.
    if size == 3:  # Three edges with their weights are square too.
        return is_even and (is_symmetric or table.has_header or not diagonal[0])
    return is_symmetric or is_even


def has_doubtful_header(table: Table) -> bool:
    """Return whether a header of numbers could as well be the first row of a symmetric matrix without names."""
    firsts = [_number(row[0]) for row in table.sample[:_CORNER]]
    is_mirrored = list(map(_number, table.headings[1 : len(firsts) + 1])) == firsts and len(table.sample) < table.width
    return is_mirrored and all(map(is_number, table.headings[:_CORNER]))


def is_incidence_matrix(table: Table) -> bool:
    """Return whether a table has named rows and columns, an empty corner, and only zeros and ones."""
    if not table.has_header or table.headings[0] or table.width < 3 or not table.sample or table.is_numeric(0):
        return False
    return {cell for row in table.sample for cell in row[1:]} <= {"0", "1", "0.0", "1.0"}


def corner(table: Table, shape: MatrixShape) -> Floats:
    """Return the matrix's first rows and columns, with NaN for a cell that is not a plain number."""
    block = np.array([[_number(row[index]) for index in shape.values[:_CORNER]] for row in table.sample[:_CORNER]])
    return np.where(np.isfinite(block), block, np.nan)


def _number(cell: str) -> float:
    try:
        return float(FLAGS.get(cell.lower(), cell).replace(",", "."))
    except ValueError:
        return np.nan


def _is_numeric(table: Table, share: float) -> bool:
    """Return whether at least ``share`` of the filled cells in the matrix's first rows are numbers."""
    columns = shape_of(table).values[:200]
    cells = [row[index] for row in table.sample[:20] for index in columns if not is_missing(row[index])]
    return (
        len(columns) > 1 and sum(is_number(cell) or cell.lower() in FLAGS for cell in cells) >= share * len(cells) > 0
    )


def _counts_rows(table: Table) -> bool:
    """Return whether the first column numbers the rows, and is not itself a column of the matrix."""
    if table.has_header:
        return table.is_index(0) and not is_number(table.headings[0])
    return len(table.sample) != table.width and len(table.sample) > 2 and are_placeholders(table.values(0))


def _column_that_repeats_header(table: Table) -> int | None:
    """Return the column that has the names which the header has. It is among the first or the last, if anywhere."""
    if not table.has_header or 0.7 * len(table.sample) > table.width:
        return None
    known = {normalised_name(heading) for heading in table.headings if heading}
    for index in dict.fromkeys([0, 1, 2, table.width - 1, table.width - 2]):
        if not 0 <= index < table.width or (index and table.is_numeric(index)):
            continue
        names = {row[index] for row in table.sample} - {table.headings[index]}
        if len(names) > 1 and sum(normalised_name(name) in known for name in names) >= 0.7 * len(table.sample):
            return index
    return None
