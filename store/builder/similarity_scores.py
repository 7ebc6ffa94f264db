"""Reading scores between pairs of nodes, from a matrix or from rows of two names and a score."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Floats, Ints, pc, to_numpy
from ..errors import FabricmapError
from ..network.resolver import NodeResolver
from ..readers.base import ReadOptions
from ..readers.streams.source import Location, open_source
from ..readers.tables.column_names import WEIGHT, end_columns, normalised_heading
from ..readers.tables.rows import Rows
from ..readers.tables.table import Table, open_table
from ..reports import ReaderNotes
from ..schema.columns import as_text
from ..text.messages import examples
from ..text.type_inference import to_numbers

_ACCEPTED_FORMS = "Give a matrix with the nodes' names above and beside it, or two names and a score on each line."

_Batch = tuple[Ints, Ints, Floats]
_Find = Callable[[pa.Array], Ints]


@dataclass(frozen=True, eq=False)
class PairScores:
    """Finite scores between distinct nodes, in the file's order. A zero is a score like any other."""

    one: Ints
    other: Ints
    score: Floats


def read_scores(file: Location, nodes: NodeResolver) -> PairScores:
    """Read a file of scores. Names that the network lacks are skipped, since such a file often covers a genome."""

    def find(names: pa.Array) -> Ints:
        encoded = pc.dictionary_encode(pc.fill_null(names, ""))
        return nodes.resolve(encoded.dictionary).one_source_per_node().node_of_row[to_numpy(encoded.indices)]

    kept: list[_Batch] = []
    with open_source(file) as source:
        table = open_table(source, ReadOptions(), ReaderNotes(), of_edges=True)
        if not _is_matrix(table):
            batches = _read_pairs(table, find)
        else:
            batches = _read_matrix(
                table if table.has_header else open_table(source, ReadOptions(header=True), ReaderNotes()), find
            )
        for one, other, score in batches:
            usable = (one >= 0) & (other >= 0) & (one != other) & np.isfinite(score)
            kept.append((one[usable], other[usable], score[usable]))
    if not any(len(one) for one, _, _ in kept):
        cure = f"The network's nodes have names such as {examples(nodes.names[:4].to_pylist(), 3)}"
        raise FabricmapError("there is no score for any two nodes of the network", file=table.file, cure=cure)
    return PairScores(*(np.concatenate(column) for column in zip(*kept, strict=True)))


def _is_matrix(table: Table) -> bool:
    """Return whether the table is a matrix: the names in its first column also stand in its first row."""
    lines = [table.headings, *table.sample] if table.has_header else table.sample
    above = set(lines[0][1:]) if lines else set()
    beside = [line[0] for line in lines[1:]]
    matches = len(above.intersection(beside) - {""})
    return matches >= 2 and 2 * matches > min(len(beside), len(above))


def _read_matrix(table: Table, find: _Find) -> Iterator[_Batch]:
    above = find(pa.array(table.headings, pa.string()))
    for rows in table.batches():
        cells, row, column = rows.cells(1)
        one, other = find(rows.text(0))[row], above[np.minimum(column, table.width - 1)]
        wanted = (one >= 0) & (other >= 0)
        yield one[wanted], other[wanted], _parse_scores(table, rows, cells.filter(pa.array(wanted)), row[wanted])


def _read_pairs(table: Table, find: _Find) -> Iterator[_Batch]:
    first = int(table.width > 3 and table.is_index(0))
    one, other = end_columns(table.headings) or (first, first + 1)
    numeric = [index for index in range(first, table.width) if index not in (one, other) and table.is_numeric(index)]
    if not numeric:
        raise FabricmapError("there is no column of scores", file=table.file, cure=_ACCEPTED_FORMS)
    named = (index for word in WEIGHT for index in numeric if word.fullmatch(normalised_heading(table.headings[index])))
    score = next(named, numeric[0])
    for rows in table.batches():
        scores = _parse_scores(table, rows, rows.column(score), np.arange(len(rows)))
        yield find(rows.text(one)), find(rows.text(other)), scores


def _parse_scores(table: Table, rows: Rows, cells: pa.Array, row: Ints) -> Floats:
    if cells.type == pa.float64():
        return to_numpy(cells)
    numbers, wrong = to_numbers(as_text(cells), table.decimal)
    if wrong is not None:
        raise table.error(f"the score {cells[wrong].as_py()!r} is not a number", rows, int(row[wrong]), _ACCEPTED_FORMS)
    return to_numpy(numbers)
