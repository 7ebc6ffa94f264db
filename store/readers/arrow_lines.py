"""The reader of edges as people type them, with an arrow between two names: ``cyclin D -> Rb`` or ``A->B-|C``.

Only the arrows part the names. Lines whose every name is one word, set off from its arrow, are SIF.
"""

import re
from collections.abc import Iterator

import numpy as np

from ..arrays import pc, to_numpy
from ..errors import FabricmapError
from ..reports import IngestReport
from .base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from .streams.source import Source
from .tables.delimited import split_cells, split_lines
from .tables.rows import is_filled

_ARROW = r"([<|]?--?[>|]|[<|]--?|[→←↔⇒⊣⊢])"


def recognise(source: Source) -> bool:
    """Return whether nearly all lines are names and arrows in turn, and splitting at spaces would not part them."""
    lines = source.head.split("\n", 200)
    lines = [line.strip() for line in lines[:-1] or lines if line.strip() and not line.startswith("#")]
    rows = [parts for line in lines if len(parts := re.split(_ARROW, line)) > 1]
    names = [name.strip() for row in rows for name in row[::2]]
    # A delimiter, a bracket that the arrow cuts, or a score at the end shows that the arrows stand in a table's cells.
    is_table = any(re.search(r'[\t;|"]|,(?!\d)|\([^)]*$|\s[-+]?\d*\.\d+$', name) for name in names)
    if is_table or not rows or len(rows) < 0.8 * len(lines):
        return False
    return any(len(row) > 3 or not re.fullmatch(r"\S+\s+", row[0]) or not row[2][:1].isspace() for row in rows)


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield an edge for each arrow, which is its relation, and a node for each line without one."""
    lone: list[int] = []
    for first, block in source.blocks():
        lines = pc.utf8_trim_whitespace(pc.replace_substring(split_lines(block), "\t", " "))
        numbers = np.arange(first, first + len(lines))
        is_data = to_numpy(pc.match_substring_regex(lines, "^[^#]")) & (numbers > (options.skip or 0))
        parted = pc.replace_substring_regex(lines.filter(is_data), _ARROW, "\t\\1\t")
        rows = split_cells(parted, numbers[is_data], "\t")
        cells, row, column = rows.cells(0)
        if cells.null_count:
            line = int(rows.lines[row[~is_filled(cells)][0]])
            raise FabricmapError("an arrow needs a name on each side", file=source.name, line=line)
        arrows = np.flatnonzero(column % 2)
        yield EdgeBatch(cells.take(arrows - 1), cells.take(arrows + 1), cells.take(arrows))
        alone = rows.filter(rows.lengths == 1)
        lone += alone.lines.tolist()
        yield NodeBatch(alone.column(0))
    if lone:
        report.warnings.append(f"Lines without an arrow are each one node: {len(lone):,}, the first on line {lone[0]}.")


FORMAT = NetworkFormat("arrows", recognise, read)
