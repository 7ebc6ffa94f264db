"""The reader of ARACNe's adjacency files (.adj).

Lines that start with ``>`` record the run's settings. Every other line has a gene, and then pairs of a neighbour and
their mutual information.
"""

import re
from collections.abc import Iterator

import numpy as np

from ...arrays import pc, to_numpy
from ...errors import FabricmapError
from ...reports import IngestReport
from ...text.type_inference import is_number, to_numbers
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .delimited import split_cells, split_lines


def _first_lines(source: Source) -> list[str]:
    """Return the first lines that are not settings, without the last one if it may be cut short."""
    lines = source.head.split("\n", 200)
    return [line.strip() for line in lines[:-1] or lines if line.strip() and not line.startswith(">")]


def _delimiter(lines: list[str]) -> str:
    return "\t" if any("\t" in line for line in lines) else " "


def recognise(source: Source) -> bool:
    """Return whether a file has ARACNe's settings, or else lines of various lengths with a score after each name."""
    if re.match(r">\s+(Input file|ADJ file|MI threshold|Algorithm)", source.head):
        return True
    lines = _first_lines(source)
    mark = "\t" if _delimiter(lines) == "\t" else None
    rows = [line.split(mark) for line in lines]
    if not rows or any(len(row) % 2 == 0 for row in rows):
        return False
    scores, names = ([cell for row in rows for cell in row[start:100:2]] for start in (2, 1))
    are_pairs = all(map(is_number, scores)) and any("." in score for score in scores)
    are_pairs = are_pairs and not any(is_number(name) and not name.isdecimal() for name in names)
    lengths = {len(row) for row in rows}
    has_later_genes = not {row[0] for row in rows}.isdisjoint(cell for row in rows for cell in row[3:100:2])
    is_ragged = len(lengths) > 2 or (len(lengths) == 2 and has_later_genes)
    return are_pairs and max(lengths) > 3 and (source.suffix == ".adj" or is_ragged)


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield an edge for each neighbour, weighted by the mutual information, and the genes that have no neighbour."""
    mark = _delimiter(_first_lines(source))
    for first, block in source.blocks():
        lines = pc.utf8_trim_whitespace(split_lines(block))
        is_data = pc.match_substring_regex(lines, "^[^>]")
        rows = split_cells(lines.filter(is_data), first + np.flatnonzero(to_numpy(is_data)), mark)
        if (is_even := rows.lengths % 2 == 0).any():
            cause, line = "a neighbour lacks its mutual information", int(rows.lines[is_even][0])
            raise FabricmapError(cause, file=source.name, line=line, cure="Is the file cut short?")
        cells, row, _ = rows.cells(1)
        pairs = np.arange(0, len(cells), 2)
        weight, wrong = to_numbers(cells.take(pairs + 1), options.decimal)
        if wrong is not None:
            cause = f"the mutual information {str(weight[wrong])[:40]!r} is not a number"
            raise FabricmapError(cause, file=source.name, line=int(rows.lines[row[2 * wrong]]))
        yield EdgeBatch(rows.column(0).take(row[pairs]), cells.take(pairs), weight=weight)
        yield NodeBatch(rows.filter(rows.lengths == 1).column(0))


FORMAT = NetworkFormat("aracne", recognise, read)
