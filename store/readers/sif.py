"""The reader of Cytoscape's simple interaction format (SIF): a node, a relation, and any number of targets on a line.

If the file has a tab, only tabs separate names. Otherwise spaces do. The format gives quotes no meaning. Files that
break these rules in a way that leaves no doubt are read as they were meant.
"""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ..arrays import pc, to_numpy
from ..errors import FabricmapError
from ..reports import Guess, IngestReport
from ..text.interfaces import option_text, override_hint
from ..text.type_inference import is_number
from .base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from .streams.source import Source
from .tables.column_names import RELATION, end_columns, is_heading, matching_columns
from .tables.column_roles import has_relation_between
from .tables.delimited import (
    DELIMITERS,
    DelimitedGrid,
    guess_delimiter,
    named_delimiter,
    split_cells,
    split_evenly,
    split_lines,
)
from .tables.rows import RaggedRows, Rows, is_filled

_TAB = r"\t *[^ \t\n]"
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_USUAL_RELATIONS = ("pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts")
_COMMENTS = {"\t": r"^(#[^\t]* [^\t]*$|#+$|```)", " ": r"^(#|```)"}


def _first_lines(source: Source) -> list[str]:
    lines = source.head.split("\n", 1000)
    return lines[: min(max(len(lines) - 1, 1), 1000)]  # The last line may be cut short.


def _first_cells(source: Source) -> list[list[str]]:
    """Return the cells of the first lines, with their quotes."""
    mark = "\t" if re.search(_TAB, source.head) else " "
    is_comment = re.compile(_COMMENTS[mark]).match
    lines = [line.rstrip() for line in _first_lines(source) if line.strip() and not is_comment(line.rstrip())]
    if mark == "\t":
        rows = [[cell.strip() for cell in line.split("\t")] for line in lines]
        relations = {*_USUAL_RELATIONS, *(row[1] for row in rows if len(row) > 2)}
        words = [" ".join(row).split() if len(row) < 3 else [] for row in rows]
        return [own if len(own) > 2 and own[1] in relations else row for row, own in zip(rows, words, strict=True)]
    return list(map(re.compile(r'"[^"]*"(?!\S)|\S+').findall, lines))


def _is_quoted(rows: list[list[str]]) -> bool:
    """Return whether a program put the quotes around names: around all, as R does, or around those that need them."""
    quoted = [cell for row in rows for cell in row if cell.startswith('"') and _QUOTED.fullmatch(cell)]
    if not quoted or any(len(row) > 2 and '"' in cell and cell not in quoted for row in rows[:50] for cell in row):
        return False
    names = (cell for row in rows for cell in (row[0], *row[2:]) if cell and not is_number(cell) and cell != "NA")
    are_needed = all(re.search(r"\w[, ]+\w", cell) for cell in quoted)
    return are_needed or (len(quoted) > 1 and all(map(_QUOTED.fullmatch, names)))


def _first_rows(source: Source) -> list[list[str]]:
    rows = _first_cells(source)
    return [[cell.strip('"') for cell in row] for row in rows] if _is_quoted(rows) else rows


def _is_header(cells: list[str]) -> bool:
    """Return whether a line is a header. The format has none, but some programs write one."""
    ends = end_columns(cells)
    is_named = len(cells) == 3 and ends == (0, 2) and matching_columns(cells, RELATION) == [1]
    return is_named or cells in (["V1", "V2", "V3"], ["X1", "X2", "X3"])  # R's names for columns without any.


def _has_columns(links: list[list[str]]) -> bool:
    """Return whether each target is followed by a score, or by columns that a header names, or rows have numbers.

    Such a file is an edge list. If it were read as SIF, those cells would become nodes.
    """
    body = links[1:] if links and _is_header(links[0]) else links
    if body and all(len(row) == 4 and row[0].isdecimal() for row in body):  # R or pandas may have numbered the rows.
        middle = {row[2] for row in body}
        if len(body) < len(links) or middle <= set(_USUAL_RELATIONS):
            return True
    if not links or len(links[0]) < 4:
        return False
    if _is_header(links[0][:3]) or (not links[0][0] and _is_header(links[0][1:4])):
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
    if options.delimiter is None:
        name = next(name for name, known in DELIMITERS.items() if known == mark)
        report.guesses.append(Guess(f"The delimiter is {name}{override_hint('delimiter')}.", delimiter=name))
    is_first = True
    for rows in _rows(source, mark, options, report):
        if options.skip:
            rows = rows.filter(rows.lines > options.skip)
        if is_first and len(rows):
            cells = [rows.column(index)[0].as_py() or "" for index in range(3)]
            if options.header or (options.header is None and _is_header(cells)):
                report.guesses.append(
                    Guess(f"Line {rows.lines[0]} is a header{override_hint('header', False)}.", header=True)
                )
                rows = rows.filter(rows.lines > rows.lines[0])
            is_first = False
        yield from _to_batches(rows, source)


def _rows(source: Source, mark: str, options: ReadOptions, report: IngestReport) -> Iterator[Rows]:
    """Yield the file's lines as rows of names."""
    cells = _first_cells(source)[options.skip or 0 :]
    if _is_quoted(cells):
        report.guesses.append("The double quotes around names are not read as part of them.")
        skip = options.skip or 0
        yield from DelimitedGrid(source, mark, skip, report.warnings.append).batches(skip + 1)
        return
    if quoted := next((cell for row in cells for cell in row if _QUOTED.fullmatch(cell)), None):
        report.warnings.append(f"Quotes have no meaning in SIF, so they stay part of names such as {quoted[:40]}.")
    relations = set[str](_USUAL_RELATIONS) if mark == "\t" and options.delimiter is None else None
    for line, block in source.blocks():
        rows = _split(block, line, mark, report)
        if relations is not None and isinstance(rows, RaggedRows):
            rows = _split_spaced_lines(rows, relations, report)
        yield rows


def _split_spaced_lines(rows: RaggedRows, relations: set[str], report: IngestReport) -> Rows:
    """Split the lines that have spaces where the rest of the file has tabs, as when two files were joined.

    Such a line is known by its second word, which is a relation. ``relations`` gathers those of the lines with tabs.
    """
    name, relation = rows.column(0), rows.column(1)
    relations.update(relation.filter(pa.array(rows.lengths > 2)).drop_null().unique().to_pylist())
    short = np.flatnonzero((rows.lengths == 1) | ((rows.lengths == 2) & is_filled(relation)))
    lines = pc.binary_join_element_wise(name.take(short), relation.take(short), " ", null_handling="replace")
    words = split_cells(lines, rows.lines[short], " ")
    is_edge = (words.lengths > 2) & to_numpy(pc.is_in(words.column(1), pa.array(sorted(relations))))
    is_doubtful = (words.lengths > 2) & ~is_edge & (rows.lengths[short] == 1)
    if is_doubtful.any() and not pc.any(pc.match_substring(rows.filter(rows.lengths > 2).cells(0)[0], " ")).as_py():
        report.warnings.append(
            f"Lines without a tab were each read as one node: {is_doubtful.sum():,}, the first on line"
            f" {words.lines[is_doubtful][0]}. If they are edges, use {option_text('delimiter', 'space')}."
        )
    if not is_edge.any():
        return rows
    report.warnings.append(
        f"Lines that have spaces in place of tabs were read as edges: {is_edge.sum():,}, the first on line"
        f" {words.lines[is_edge][0]}. If each is one node's name, use {option_text('delimiter', 'tab')}."
    )
    return rows.with_rows(short[is_edge], words.filter(is_edge))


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
