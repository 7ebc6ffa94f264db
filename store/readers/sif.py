"""The reader of Cytoscape's simple interaction format (SIF): a node, a relation, and any number of targets on a line.

If the file has a tab, only tabs separate names. Otherwise spaces do. Quotes have no meaning.
"""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ..arrays import pc, to_numpy
from ..errors import FabricmapError
from ..reports import IngestReport
from ..text.interfaces import option_text, override_hint
from ..text.type_inference import is_number
from .base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from .streams.source import Source
from .tables.column_names import RELATION, end_columns, is_heading, matching_columns
from .tables.column_roles import has_relation_between
from .tables.delimited import guess_delimiter, named_delimiter, split_cells, split_evenly, split_lines
from .tables.rows import Rows, is_filled

_TAB = r"\t *[^ \t\n]"
_COMMENTS = {"\t": r"^(#[^\t]* [^\t]*$|#+$|```)", " ": r"^(#|```)"}


def _first_lines(source: Source) -> list[str]:
    lines = source.head.split("\n", 1000)
    return lines[: min(max(len(lines) - 1, 1), 1000)]  # The last line may be cut short.


def _first_rows(source: Source) -> list[list[str]]:
    mark = "\t" if re.search(_TAB, source.head) else " "
    lines = [line for line in _first_lines(source) if line.strip() and not re.match(_COMMENTS[mark], line)]
    return [[cell.strip() for cell in line.rstrip().split(mark if mark == "\t" else None)] for line in lines]


def _is_header(cells: list[str]) -> bool:
    """Return whether a line is a header. The format has none, but some programs write one."""
    ends = end_columns(cells)
    return len(cells) == 3 and ends == (0, 2) and matching_columns(cells, RELATION) == [1]


def _has_columns(links: list[list[str]]) -> bool:
    """Return whether each target is followed by a score, or by columns that a header names.

    Such a file is an edge list. If it were read as SIF, those cells would become nodes.
    """
    if not links or len(links[0]) < 4:
        return False
    if _is_header(links[0][:3]):
        return True

    def is_score(row: list[str]) -> bool:
        return len(row) > 3 and is_number(row[-1]) and not (row[-1].isdecimal() and is_number(row[2]))

    return len({len(row) for row in links}) == 1 and sum(map(is_score, links)) * 2 > len(links)


def recognise(source: Source) -> bool:
    """Return whether a file is SIF.

    A .sif file is, unless its content is plainly an edge list. Any other file is if it has a few relations between many
    names.
    """
    rows = _first_rows(source)
    links = [row for row in rows if len(row) > 2]
    if "\0" in source.head or not rows:
        return False
    weighted = sum(is_number(row[-1]) and not is_number(row[0]) for row in links) * 2 > len(links)
    if _has_columns(links):
        return False
    if source.suffix == ".sif":
        if not links:
            return all(len(row) == 1 for row in rows) and not all(re.search(r"[,;].*[,;]", row[0]) for row in rows)
        named = (
            end_columns(rows[0]) is not None and not _is_header(rows[0]) and rows[0][0].lower() in ("source", "from")
        )
        return not named and not (weighted and {row[0] for row in links} & {row[1] for row in links})
    if not links or weighted or end_columns(links[0]) or is_heading(rows[0][0]) or any(len(row) == 2 for row in rows):
        return False
    if any(cell.startswith(('"', "{")) for cell in links[0]) or guess_delimiter(_first_lines(source)) not in "\t ":
        return False
    if len({len(row) for row in rows}) == 1 and len(rows[0]) > 3:
        return False  # Every line has the same number of targets, so these are really columns.
    return has_relation_between(links)


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the edges, and the nodes that stand alone on a line."""
    mark = named_delimiter(options.delimiter) or _delimiter(source)
    is_first = True
    for line, block in source.blocks():
        rows = _split(block, line, mark, report)
        if options.skip:
            rows = rows.filter(rows.lines > options.skip)
        if is_first and len(rows):
            cells = [rows.column(index)[0].as_py() or "" for index in range(3)]
            if options.header or (options.header is None and _is_header(cells)):
                report.guesses.append(f"Line {rows.lines[0]} is a header{override_hint('header', False)}.")
                rows = rows.filter(rows.lines > rows.lines[0])
            is_first = False
        yield from _to_batches(rows, source)


def _delimiter(source: Source) -> str:
    """Return the file's delimiter, which is a tab or a space.

    One tab before a name, anywhere in the file, makes it the tab. Tabs that only end lines do so if every line has one.
    """
    trailing = bare = False
    for _, block in source.blocks():
        if b"\t" in block and re.search(_TAB.encode(), block):
            return "\t"
        trailing = trailing or b"\t" in block
        bare = bare or re.search(rb"\n(?<=[^\t\n]\n)", block) is not None
    return "\t" if trailing and not bare else " "


def _split(block: bytes, line: int, mark: str, report: IngestReport) -> Rows:
    """Split a block into rows, leaving out comments with a warning."""
    may_comment = any(start in block for start in (b"#", b"```"))
    rows = None if may_comment else split_evenly(block, line, mark)
    if rows is not None:
        return rows
    lines = split_lines(block)
    rows = split_cells(lines, np.arange(line, line + len(lines)), mark)
    if may_comment and (comments := to_numpy(pc.match_substring_regex(lines, _COMMENTS.get(mark, "^#")))).any():
        report.warnings.append(
            f"Comments were left out: {comments.sum():,}, the first on line {rows.lines[comments][0]}."
        )
        return rows.filter(~comments)
    return rows


def _to_batches(rows: Rows, source: Source) -> Iterator[EdgeBatch | NodeBatch]:
    """Turn rows into edges and lone nodes, and refuse a line that has exactly two names."""
    name, relation = rows.column(0), rows.column(1)
    target, row, _ = rows.cells(2)
    if target.null_count:
        row, target = row[is_filled(target)], target.drop_null()
    has_target = np.zeros(len(rows), bool)
    has_target[row] = True
    if len(row) == len(rows) and has_target.all():
        yield EdgeBatch(name, target, relation)
        return
    yield EdgeBatch(name.take(row), target, relation.take(row))
    has_relation = is_filled(relation)
    yield NodeBatch(name.filter(pa.array(~has_target & ~has_relation)))
    short = ~has_target & has_relation
    if (pairs := short & (np.bincount(rows.cells(2)[1], minlength=len(rows)) == 0)).any():
        line = int(rows.lines[pairs][0])
        as_edges = option_text("format", "edges")
        cure = f"Each line needs a node, a relation and a target. For a list of pairs, use {as_edges}."
        raise FabricmapError(
            "this line has two names, and a SIF line has one or at least three", file=source.name, line=line, cure=cure
        )
    yield EdgeBatch(name.filter(pa.array(short)), pa.nulls(int(short.sum()), pa.string()))


FORMAT = NetworkFormat("sif", recognise, read)
