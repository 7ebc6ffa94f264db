"""The reader of Matrix Market files, as SciPy's ``mmwrite`` and R's ``writeMM`` write them.

A banner and comments are followed by the matrix's size, and then by its entries. Nodes are numbered from 1.
"""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ...arrays import Floats, Ints, pc, to_numpy
from ...errors import FabricmapError
from ...reports import IngestReport
from ...text.type_inference import to_numbers
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .delimited import split_cells, split_lines
from .matrix import numbered_modes, select_edge_cells

_MAX_UNLINKED = 1_000_000
"""The most nodes that a file may declare beyond those that its entries could name."""


def recognise(source: Source) -> bool:
    return re.match(r"(?i)\s*%+ ?MatrixMarket\s+matrix", source.head) is not None


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the nodes, and an edge for each entry that is not zero. A matrix that is not square is bipartite."""
    banner = set(source.head.lstrip().partition("\n")[0].lower().split())
    if "complex" in banner:
        raise FabricmapError("complex numbers cannot be weights", file=source.name, cure="Save their magnitudes.")
    is_half = bool(banner & {"symmetric", "skew-symmetric", "hermitian"})
    (height, width), row, column, value = _entries(source, banner, is_half)
    if is_half:
        row, column, value = _both_halves(row, column, value, -1 if "skew-symmetric" in banner else 1)
    if height == width:
        names = pa.array(np.arange(1, height + 1)).cast(pa.string())
        keep, directed = select_edge_cells(row, column, value, height, options, report)
        row, column, value = row[keep], column[keep], value[keep]
    else:
        report.guesses.append("The rows and the columns are different nodes, so the network is bipartite.")
        rows, columns = numbered_modes(height, width)
        names, column, directed = pa.array(rows + columns, pa.string()), column + height, False
    yield NodeBatch(names)
    weight = None if "pattern" in banner else pa.array(value)
    yield EdgeBatch(names.take(row), names.take(column), None, pa.repeat(directed, len(row)), weight)


def _both_halves(row: Ints, column: Ints, value: Floats, sign: int) -> tuple[Ints, Ints, Floats]:
    """Add each entry's mirror image, multiplied by ``sign``, where the file has no entry of its own."""
    row, column, value = np.r_[row, column], np.r_[column, row], np.r_[value, sign * value]
    _, first = np.unique(row.astype(np.int64) << 32 | column, return_index=True)
    return row[first], column[first], value[first]


def _entries(source: Source, banner: set[str], is_half: bool) -> tuple[tuple[int, int], Ints, Ints, Floats]:
    """Return the matrix's shape, and the row, the column and the value of each entry that is not zero."""
    is_dense = "array" in banner
    numbers, lengths, lines = _numbers(source)
    sizes = numbers[: lengths[0]] if len(lengths) else numbers
    if len(sizes) != (2 if is_dense else 3) or (sizes < 0).any() or (sizes % 1).any():
        raise FabricmapError("the line with the matrix's size is missing", file=source.name)
    height, width, per_line = int(sizes[0]), int(sizes[1]), 1 if is_dense else 2 if "pattern" in banner else 3
    numbers, lengths, lines = numbers[len(sizes) :], lengths[1:], lines[1:]
    if (wrong := lengths != per_line).any():
        cause = f"an entry of this matrix has {per_line} numbers, and this line has {lengths[wrong][0]}"
        raise FabricmapError(cause, file=source.name, line=int(lines[wrong][0]))
    if is_half and height != width:
        raise FabricmapError("the matrix is called symmetric, but is not square", file=source.name)
    skew = int("skew-symmetric" in banner)
    expected = int(sizes[2]) if not is_dense else height * (height + 1 - 2 * skew) // 2 if is_half else height * width
    if len(lines) != expected:
        cause = f"the matrix should have {expected:,} entries, and has {len(lines):,}"
        raise FabricmapError(cause, file=source.name, cure="Is the file cut short?")
    if max(height, width) > 2 * len(lines) + _MAX_UNLINKED:
        raise FabricmapError(f"more than the limit of {_MAX_UNLINKED:,} nodes have no entry", file=source.name)
    if is_dense:  # The entries run down each column in turn.
        column, row = np.triu_indices(height, skew) if is_half else np.divmod(np.arange(expected), max(height, 1))
        value = numbers
    else:
        entries = numbers.reshape(-1, per_line)
        places = entries[:, :2]
        if (wrong := ((places < 1) | (places > (height, width)) | (places % 1 > 0)).any(axis=1)).any():
            cause = f"this entry is not within the rows 1 to {height:,} and the columns 1 to {width:,}"
            raise FabricmapError(cause, file=source.name, line=int(lines[wrong][0]))
        row, column = places.T.astype(np.int32) - 1
        value = entries[:, 2] if per_line == 3 else np.ones(len(entries))
    return (height, width), row[value != 0], column[value != 0], value[value != 0]


def _numbers(source: Source) -> tuple[Floats, Ints, Ints]:
    """Return all numbers outside comments, and for each line that has some, how many it has and its line number."""
    parts: list[tuple[Floats, Ints, Ints]] = [(np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64))]
    for first, block in source.blocks():
        lines = split_lines(block)
        is_data = pc.match_substring_regex(lines, r"^\s*[^%\s]")
        rows = split_cells(lines.filter(is_data), first + np.flatnonzero(to_numpy(is_data)), " ")
        numbers, wrong = to_numbers(rows.values, ".")
        if wrong is None:
            wrong = pc.index(pc.fill_null(pc.is_finite(numbers), False), False).as_py()
        if wrong >= 0:
            cause = f"{str(rows.values[wrong])[:40]!r} is not a finite number"
            raise FabricmapError(cause, file=source.name, line=int(np.repeat(rows.lines, rows.lengths)[wrong]))
        parts.append((to_numpy(numbers), rows.lengths, rows.lines))
    values, lengths, line_numbers = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return values, lengths, line_numbers


FORMAT = NetworkFormat("mtx", recognise, read)
