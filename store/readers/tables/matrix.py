"""The reader of adjacency and correlation matrices. Zeros, empty cells and the diagonal do not become edges."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...arrays import Bools, Floats, Ints, to_numpy
from ...errors import FabricmapError
from ...graph import DEFAULT_RELATION
from ...reports import IngestReport, ReaderNotes
from ...text.interfaces import option_text
from ...text.type_inference import is_missing, is_number
from ..base import EdgeBatch, NodeBatch, ReadOptions
from .column_names import end_columns, normalised_heading
from .table import Table, TableFormat

_ROUNDING = 1e-6
"""The relative tolerance for symmetry, since the two halves of a computed matrix differ in their last digits."""


@dataclass(frozen=True)
class _Cells:
    """The cells of a matrix that are neither zero nor far below the minimum weight."""

    row: Ints
    column: Ints
    value: Floats
    row_names: list[str]
    height: int


def _normalised(name: str) -> str:
    """Normalise a name so that a row's and a column's spelling of it are equal.

    R respells a column's name but not its row's: HLA-A as HLA.A, and 7157 as X7157. People change a header's case.
    """
    return normalised_heading(re.sub(r"^X(?=[\d._])", "", name))


def _are_numbers(table: Table, first: int, share: float = 0.9) -> bool:
    """Return whether at least ``share`` of the first rows' filled cells, from column ``first`` on, are numbers."""
    cells = [cell for row in table.sample[:20] for cell in row[first : first + 200] if not is_missing(cell)]
    return sum(map(is_number, cells)) >= share * len(cells) > 0


def _names_its_rows(table: Table) -> bool:
    """Return whether the first column repeats the names in the header."""
    known = {_normalised(heading) for heading in table.headings[1:] if heading}
    firsts = [row[0] for row in table.sample]
    return len(set(firsts)) > 1 and sum(_normalised(name) in known for name in set(firsts)) >= 0.7 * len(firsts)


def recognise(table: Table) -> bool:
    """Return whether a table is a matrix, judging by the names of its rows or else by its shape."""
    if table.width < 3 or not table.sample:
        return False
    if _names_its_rows(table) and _are_numbers(table, 1, share=0.5):
        # A cell that is no number is refused later. Read as an edge list, this table would link names to numbers.
        return True
    if not _are_numbers(table, 1) or (end_columns(table.headings) and table.width < 10):
        return False
    if not _are_numbers(table, 0) or len(table.sample) > table.width or table.is_index(0):
        return False
    # Without names only the shape tells: square, with one value all along the diagonal.
    diagonal = {re.sub(r"[.,]0*$", "", row[index]) for index, row in enumerate(table.sample)}
    is_square = len(table.sample) == table.width or table.width > 100
    is_binary = {cell for row in table.sample[:50] for cell in row} <= {"0", "1"}
    return is_square and (
        is_binary or (len(diagonal) == 1 and (table.width > 3 or table.has_header or diagonal == {"0"}))
    )


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the nodes, then an edge for each cell that is strong enough.

    A matrix whose rows and columns are different nodes is read as bipartite, but only if the user named the format.
    """
    if not table.sample:
        raise FabricmapError("the matrix has no rows", file=table.file)
    first = int(_names_its_rows(table) or not table.is_numeric(0) or (table.has_header and not table.headings[0]))
    names = table.headings[first:] if table.has_header else [str(index + 1) for index in range(table.width - first)]
    least = options.min_weight or 0.0
    cells = _read_cells(table, first, least * (1 - _ROUNDING))
    row_names = cells.row_names if first else names[: cells.height]
    if first and not table.has_header and cells.height == len(names):
        names = row_names
    for what, listed in (("column", names), ("row", row_names)):
        for name, count in Counter(listed).most_common(1):
            if count > 1 or "" in listed:
                cause = f"a {what} of the matrix has no name" if "" in listed else f"{count} {what}s are named {name!r}"
                raise FabricmapError(cause, file=table.file)

    node_of_row, names = _match_rows_to_columns(row_names, names)
    if node_of_row is not None and len(names) == cells.height:
        source = node_of_row[cells.row]
        keep, directed = select_edge_cells(source, cells.column, cells.value, len(names), options, report)
        source, target, value = source[keep], cells.column[keep], cells.value[keep]
    elif options.format and not set(row_names) & set(names):
        report.guesses.append("The rows and the columns are different nodes, so the network is bipartite.")
        source, target, value, directed = cells.row + len(names), cells.column, cells.value, False
        names = names + row_names
    else:
        cause = f"the matrix's {cells.height:,} rows and {len(names):,} columns are not the same nodes"
        odd = sorted(set(names) ^ set(row_names))
        cure = f"Is the file cut short? {odd[0]!r} is in only one of them." if odd else "Is the file cut short?"
        raise FabricmapError(cause, file=table.file, cure=cure)

    strong = options.reaches_min_weight(value)
    if strong.sum() > max(len(names) ** 2 / 4, 1000) and not least:
        table.warn(f"Most pairs of nodes are linked. Keep only the strong links with {option_text('min_weight')}.")
    nodes = pa.array(names, pa.string())
    yield NodeBatch(nodes)
    for start in range(0, len(value), 1 << 20):
        part = start + np.flatnonzero(strong[start : start + (1 << 20)])
        flags = pa.array(np.full(len(part), directed))
        yield EdgeBatch(nodes.take(source[part]), nodes.take(target[part]), None, flags, pa.array(value[part]))


def _read_cells(table: Table, first: int, least: float) -> _Cells:
    """Read the cells from column ``first`` on, keeping those that are not zero and have a magnitude of ``least``."""
    parts, row_names, height = [], [], 0
    for rows in table.batches():
        cells, row, column = rows.cells(first)
        value = to_numpy(table.numbers(cells, rows, row, "A matrix has only numbers beside its names."))
        keep = (np.abs(value) >= least) & (value != 0)
        parts.append((row[keep].astype(np.int32) + height, column[keep].astype(np.int32) - first, value[keep]))
        row_names += [name or "" for name in rows.text(0).to_pylist()] if first else []
        height += len(rows)
    row, column, value = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return _Cells(row, column, value, row_names, height)


def _match_rows_to_columns(rows: list[str], columns: list[str]) -> tuple[Ints | None, list[str]]:
    """Return each row's column (None unless every row has one), and the columns' names as the rows spell them."""
    if rows != columns and [_normalised(name) for name in rows] == [_normalised(name) for name in columns]:
        columns = rows
    column_of = {name: index for index, name in enumerate(columns)}
    if not all(name in column_of for name in rows):
        return None, columns
    return np.array([column_of[name] for name in rows], np.int32), columns


def select_edge_cells(
    row: Ints, column: Ints, value: Floats, size: int, options: ReadOptions, notes: ReaderNotes
) -> tuple[Bools, bool]:
    """Return which of a square matrix's filled cells are edges, and whether those edges are directed.

    A symmetric or triangular matrix is undirected, unless the user said otherwise. The guess is added to ``notes``.
    """
    from scipy.sparse import csr_array

    above, below = row < column, row > column
    if {"*", DEFAULT_RELATION} & set(options.directed):
        return above | below, True
    is_symmetric = True
    if len(value):
        mirrored = np.asarray(csr_array((value, (row, column)), shape=(size, size))[column, row]).ravel()
        # A value at the very threshold may have lost its mirror image.
        is_sure = options.reaches_min_weight(value)
        is_symmetric = np.allclose(value[is_sure], mirrored[is_sure], rtol=_ROUNDING, atol=0)
    directed = not is_symmetric and bool(above.any() and below.any())
    shape = "symmetric" if is_symmetric else "neither symmetric nor triangular" if directed else "triangular"
    kind = "directed, from row to column" if directed else "undirected"
    notes.guesses.append(f"The matrix is {shape}, so its edges are {kind}. Its diagonal is left out.")
    return above if is_symmetric else above | below, directed


FORMAT = TableFormat("matrix", recognise, read)
