"""The reader of adjacency and correlation matrices. Zeros, empty cells and the diagonal do not become edges."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...arrays import Bools, Floats, Ints, pc, to_numpy
from ...errors import FabricmapError
from ...graph import DEFAULT_RELATION
from ...reports import IngestReport, ReaderNotes
from ...text.interfaces import option_text
from ..base import EdgeBatch, NodeBatch, ReadOptions
from .matrix_shapes import (
    FLAGS,
    MatrixShape,
    are_placeholders,
    corner,
    has_doubtful_header,
    is_matrix,
    normalised_name,
    shape_of,
)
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
    remarks: list[NodeBatch]
    """The columns beside the matrix, as attributes of the rows' nodes."""


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the nodes, then an edge for each cell that is strong enough.

    A matrix whose rows and columns are different nodes is read only if the user named the format.
    """
    if not table.sample:
        raise FabricmapError("the matrix has no rows", file=table.file)
    if options.header is None and has_doubtful_header(table):
        cause = "the first row of this matrix may be numbers, or may be the names of its columns"
        cure = f"Say which with {option_text('header', False)} or {option_text('header', True)}."
        raise FabricmapError(cause, file=table.file, cure=cure)
    shape = shape_of(table)
    least = options.min_weight or 0.0
    cells = _read_cells(table, shape, least * (1 - _ROUNDING))
    row_names, names = _names(table, shape, cells, options)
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
        if not directed and _looks_like_distances(corner(table, shape)):
            table.warn(
                "The diagonal is 0 and all else is positive, as in a matrix of distances or p-values. If it is one,"
                " convert it to similarities first: a larger weight is taken as a closer tie."
            )
    elif options.format:
        shared = set(row_names) & set(names)
        position = {name: index for index, name in enumerate(dict.fromkeys(names + row_names))}
        source = np.array([position[name] for name in row_names], np.int32)[cells.row]
        keep, directed, names = source != cells.column, bool(shared), list(position)
        source, target, value = source[keep], cells.column[keep], cells.value[keep]
        report.guesses.append(
            "Only some nodes have both a row and a column, so the edges are directed, from row to column."
            if shared
            else "The rows and the columns are different nodes, so the network is bipartite."
        )
    else:
        cause = f"the matrix's {cells.height:,} rows and {len(names):,} columns are not the same nodes"
        odd = sorted(set(names) ^ set(row_names))
        cure = f"Is the file cut short? {odd[0]!r} is in only one of them." if odd else "Is the file cut short?"
        cure += f" If it links two sets of nodes, use {option_text('format', 'matrix')}."
        raise FabricmapError(cause, file=table.file, cure=cure)

    strong = options.reaches_min_weight(value)
    if strong.sum() > max(len(names) ** 2 / 4, 1000) and not least:
        table.warn(f"Most pairs of nodes are linked. Keep only the strong links with {option_text('min_weight')}.")
    nodes = pa.array(names, pa.string())
    yield NodeBatch(nodes)
    if shape.remarks:
        beside = ", ".join(table.names[index] for index in shape.remarks)
        report.guesses.append(f"These columns are not part of the matrix, and are attributes of the nodes: {beside}.")
        yield from cells.remarks
    for start in range(0, len(value), 1 << 20):
        part = start + np.flatnonzero(strong[start : start + (1 << 20)])
        flags = pa.array(np.full(len(part), directed))
        yield EdgeBatch(nodes.take(source[part]), nodes.take(target[part]), None, flags, pa.array(value[part]))


def numbered_modes(height: int, width: int) -> tuple[list[str], list[str]]:
    """Return names for the rows and for the columns of a bipartite matrix that has none."""
    return [f"row {index + 1}" for index in range(height)], [f"column {index + 1}" for index in range(width)]


def _names(table: Table, shape: MatrixShape, cells: _Cells, options: ReadOptions) -> tuple[list[str], list[str]]:
    """Return the names of the rows and of the columns. If a square matrix names only one side, that names both."""
    width, rows = len(shape.values), cells.row_names
    numbers = [str(index + 1) for index in range(max(width, cells.height))]
    columns = [table.headings[index] for index in shape.values] if table.has_header else numbers[:width]
    if cells.height == width:
        if shape.names is None or (are_placeholders(rows) and not are_placeholders(columns)):
            return columns, columns
        return rows, rows if are_placeholders(columns) and set(rows) != set(columns) else columns
    if shape.names is not None:
        return rows, columns
    if not options.format:
        return (columns + numbers[width:])[: cells.height], columns
    rows, numbered = numbered_modes(cells.height, width)
    return rows, columns if table.has_header else numbered


def _looks_like_distances(block: Floats) -> bool:
    """Return whether the corner of a matrix has zeros on its diagonal, and various positive numbers all around it."""
    size = min(block.shape)
    block = np.fmax(block[:size, :size], block[:size, :size].T)
    others = block[~np.eye(size, dtype=bool)]
    return size > 2 and not np.diagonal(block).any() and bool((others > 0).all()) and len(np.unique(others)) > 1


def _read_cells(table: Table, shape: MatrixShape, least: float) -> _Cells:
    """Read the matrix's cells, keeping those that are not zero and have a magnitude of ``least``."""
    parts, row_names, height, remarks = [], [], 0, []
    first = min(shape.values, default=table.width)
    position = np.full(table.width + 1, -1, np.int32)
    position[shape.values] = np.arange(len(shape.values))
    is_logical = any(table.sample[0][index].lower() in FLAGS for index in shape.values)
    for rows in table.batches():
        cells, row, column = rows.cells(first)
        column = position.take(column, mode="clip")
        if not (inside := column >= 0).all():
            cells, row, column = cells.filter(pa.array(inside)), row[inside], column[inside]
        if is_logical and cells.type == pa.string():
            for word, number in FLAGS.items():
                cells = pc.if_else(pc.equal(pc.utf8_lower(cells), word), number, cells)
        value = to_numpy(table.numbers(cells, rows, row, "A matrix has only numbers beside its names."))
        keep = (np.abs(value) >= least) & (value != 0)
        parts.append((row[keep].astype(np.int32) + height, column[keep], value[keep]))
        if shape.names is not None:
            row_names += [name or "" for name in rows.text(shape.names).to_pylist()]
            if shape.remarks:
                remarks.append(NodeBatch(rows.text(shape.names), attributes=table.attributes(rows, shape.remarks)))
        height += len(rows)
    row, column, value = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return _Cells(row, column, value, row_names, height, remarks)


def _match_rows_to_columns(rows: list[str], columns: list[str]) -> tuple[Ints | None, list[str]]:
    """Return each row's column (None unless every row has one), and the columns' names as the rows spell them."""
    if rows != columns and list(map(normalised_name, rows)) == list(map(normalised_name, columns)):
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


FORMAT = TableFormat("matrix", is_matrix, read)
