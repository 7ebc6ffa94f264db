"""The reader of edge lists: tables with an edge in each row.

The exports of databases are edge lists with known columns, so their readers share the functions here.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...arrays import pc, to_numpy
from ...errors import FabricmapError
from ...reports import IngestReport
from ...schema.columns import equals_text, with_items
from ...text.interfaces import by_interface, option_text, override_hint
from ...text.type_inference import is_missing
from ..base import EdgeBatch, NodeBatch, ReadOptions
from .column_names import NAME, WEIGHT, end_columns, matching_columns
from .column_roles import DIRECTIONS, ROLES, Roles, attach_advice, chosen_roles, columns_option, guess_roles
from .rows import SAMPLE_ROWS, Rows, is_filled
from .table import Table, TableFormat

_TITLE = r"^(?P<source>.+?) \((?P<relation>[^()]+)\) (?P<target>.+)$"


def recognise(table: Table) -> bool:
    """Return whether the headings name the two ends of an edge. Any other table may still be read as an edge list."""
    return end_columns(table.headings) is not None


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield an edge for each row, after guessing the roles of the columns that the user did not choose."""
    _refuse_other_tables(table, options)
    given = chosen_roles(table, options.columns, ROLES)
    hint = override_hint("columns", flag="column")
    if "source" not in given and not recognise(table) and (titles := _title_column(table)) is not None:
        report.guesses.append(f"The column {table.names[titles]} has the edges, as SOURCE (RELATION) TARGET{hint}.")
        yield from _read_titles(table, titles, given)
        return
    roles = guess_roles(table, given)
    _warn_of_doubtful_roles(table, roles, given)
    guessed = [
        f"{role}={table.names[index]}" for role in ROLES if role not in given and (index := roles.get(role)) is not None
    ]
    if guessed:
        report.guesses.append(f"The columns are {', '.join(guessed)}{hint}.")
    if "source" not in given and not end_columns(table.headings, any_stem=True):
        _check_for_node_table(table, roles)
    converter = EdgeConverter(table, roles)
    count = 0
    for rows in _edge_rows(table):
        count += len(rows)
        yield converter.edges(rows)
    if _starts_with_counts(table, count):
        table.warn(f"The first row may count the nodes and the edges. If it does, use {option_text('skip', 1)}.")


def _edge_rows(table: Table) -> Iterator[Rows]:
    """Yield the rows that hold edges. In Pathway Commons' extended SIF, a table of nodes follows them."""
    for rows in table.batches():
        if table.headings[0] == "PARTICIPANT_A" and (second := equals_text(rows.text(1), "PARTICIPANT_TYPE")).any():
            line = rows.lines[second][0]
            table.warn(f"The table of nodes that starts on line {line} was left out.")
            yield rows.filter(rows.lines < line)
            return
        yield rows


def _starts_with_counts(table: Table, rows: int) -> bool:
    """Return whether the first row looks like the number of nodes and the number of edges."""
    ends = [cell for row in table.sample for cell in row[:2]]
    if table.has_header or rows < 3 or not all(cell.isdecimal() and len(cell) < 18 for cell in ends):
        return False
    return int(ends[1]) == rows - 1 and int(ends[0]) >= max(map(int, ends[2:]))


def _title_column(table: Table) -> int | None:
    """Return the column whose cells are ``SOURCE (RELATION) TARGET``, if there is one.

    The edge table that Cytoscape exports has such a column, and no columns for the ends.
    """
    named = (table.position(heading) for heading in ("name", "shared name"))
    fits = [
        index
        for index in named
        if index is not None and all(re.match(_TITLE, cell[:999]) for cell in table.values(index))
    ]
    return fits[0] if fits and table.values(fits[0]) else None


def _read_titles(table: Table, index: int, given: Roles) -> Iterator[EdgeBatch]:
    """Yield the edges of a table whose column ``index`` holds ``SOURCE (RELATION) TARGET``."""
    roles = guess_roles(table, {"source": index, "target": index, "relation": None} | given)
    copies = [
        table.position(heading) for heading in ("name", "shared name", "interaction", "shared interaction", "SUID")
    ]
    converter = EdgeConverter(table, roles, copies)
    for rows in table.batches():
        titles = rows.text(index)
        parts = pc.extract_regex(titles, _TITLE)
        unclear = pc.or_(pc.not_equal(pc.count_substring(titles, " ("), 1), parts.is_null())
        if (row := pc.index(unclear, True).as_py()) >= 0:
            cause = f"{str(titles[row])[:80]!r} is not plainly SOURCE (RELATION) TARGET"
            raise table.error(cause, rows, row, "Export the network itself, as CX2 or GraphML.")
        yield replace(
            converter.edges(rows), **{role: pc.struct_field(parts, role) for role in ("source", "relation", "target")}
        )


def _warn_of_doubtful_roles(table: Table, roles: Roles, given: Roles) -> None:
    """Warn where the sample suggests that a guessed role is wrong."""
    scored = [index for index in matching_columns(table.headings, WEIGHT[:3]) if index not in roles.values()]
    if "weight" not in roles and scored:
        table.warn(f"The column {table.names[scored[0]]} does not hold numbers, so the edges have no weights.")
    if not table.has_header and len({sum(map(bool, row)) for row in table.sample}) > 2:
        table.warn("The rows differ in length, and each was read as one edge. Write lists of neighbours as SIF.")
    relation = roles.get("relation")
    if not table.has_header and relation is not None and "relation" not in given:
        values = table.values(relation)
        if len(values) * 2 < len(table.sample):
            table.warn(f"Only a few rows have a relation, such as {values[0]!r}. Does a name hold the delimiter?")


def _check_for_node_table(table: Table, roles: Roles) -> None:
    """Refuse, or warn about, what looks like a table of nodes: one in which no name of the first column recurs."""
    pairs = [(row[roles["source"] or 0], row[roles["target"] or 0]) for row in table.sample]
    firsts, others = {one for one, _ in pairs}, {other for one, other in pairs if other != one}
    if len(pairs) < 50 or len(firsts - others) < 0.99 * len(pairs):
        return
    is_matching = len(others) > len(pairs) / 2
    if matching_columns(table.headings[:1], NAME) and (is_matching or table.width > 2):
        cure = f"{attach_advice()}. If it is a network, use {columns_option(source='COLUMN', target='COLUMN')}."
        raise FabricmapError("this looks like a table of nodes", file=table.file, cure=cure)
    if is_matching and len(table.sample) < SAMPLE_ROWS / 2:  # The start of a large network may look the same.
        table.warn(f"Hardly a name occurs twice. Is this a table of nodes? {attach_advice()}")


def _refuse_other_tables(table: Table, options: ReadOptions) -> None:
    """Refuse a table that cannot be an edge list."""
    if table.width < 2:
        cause = "there is only one column, and an edge has two ends" if table.sample else "there are no rows"
        cure = f"If there are more, name the delimiter with {option_text('delimiter')}." if table.sample else None
        raise FabricmapError(cause, file=table.file, cure=cure)
    is_node_table = table.position("source_db_id", "string_protein_id", "nodeName") is not None
    if is_node_table and not recognise(table) and "source" not in options.columns:
        raise FabricmapError("this is a table of nodes, not a network", file=table.file, cure=attach_advice())
    if not table.has_header and table.sample and table.sample[0][2:] and table.sample[0][2].startswith("{'"):
        cure = "Write the file with networkx's write_weighted_edgelist, or give the graph itself to ingest()."
        raise FabricmapError("the rows end in Python dictionaries", file=table.file, cure=cure)


class EdgeConverter:
    """A converter from a table's rows to batches of edges.

    Every column without a role becomes an attribute, except those that the caller lists as ``used``.
    """

    def __init__(self, table: Table, roles: Roles, used: Collection[int | None] = ()) -> None:
        self.table, self.roles = table, roles
        spent = {*roles.values(), *used}
        self.attributes = [index for index in range(table.width) if index not in spent and not table.is_index(index)]
        if not table.has_header and table.width == 3 and set(table.values(2)) == {"{}"}:
            # networkx writes an edge without attributes in this way.
            self.attributes, self.roles = [], {role: roles[role] for role in ROLES[:2]}
        self._has_warned = False

    def edges(self, rows: Rows) -> EdgeBatch:
        """Convert a batch of rows to edges. The first row with an empty end causes a warning."""
        source, target, relation, directed, weight = (self.roles.get(role) for role in ROLES)
        ends = rows.text(source or 0), rows.text(target or 0)
        if (ends[0].null_count or ends[1].null_count) and not self._has_warned:
            self._has_warned = True
            line = rows.lines[~(is_filled(ends[0]) & is_filled(ends[1]))][0]
            self.table.warn(f"The first row with an empty end is {'row' if self.table.is_typed else 'on line'} {line}.")
        no_weight = columns_option(weight=None)
        cure = f"Mend that weight, or keep {self.table.names[weight or 0]} as an attribute with {no_weight}."
        return EdgeBatch(
            *ends,
            None if relation is None else rows.text(relation),
            None if directed is None else self._directed(rows, directed),
            None if weight is None else self.table.numbers(rows.column(weight), rows, None, cure),
            self.table.attributes(rows, self.attributes) if self.attributes else None,
        )

    def _directed(self, rows: Rows, index: int) -> pa.Array:
        coded = pc.dictionary_encode(rows.text(index))
        words = [word.lower() for word in coded.dictionary.to_pylist()]
        for code, word in enumerate(words):
            if word not in DIRECTIONS and not is_missing(word):
                cause = f"{word[:40]!r} does not say whether the edge is directed"
                # In the page, ``directed`` is the title of the list of directed relations, which is another control.
                spelled = columns_option(directed=None)
                no_direction = by_interface(python=spelled, terminal=spelled, page="“Direction: none”")
                cure = f"Write true or false, or keep the column as an attribute with {no_direction}."
                raise self.table.error(cause, rows, pc.index(coded.indices, code).as_py(), cure)
        return pa.array([DIRECTIONS.get(word, False) for word in words], pa.bool_()).take(coded.indices)


def first_occurrences(*columns: pa.Array) -> pa.Array:
    """Return the index of the first row of each distinct combination of values.

    A database describes a protein again in each of its rows, and one description is enough.
    """
    key = columns[0] if len(columns) == 1 else pc.binary_join_element_wise(*columns, "\t", null_handling="replace")
    codes = to_numpy(pc.dictionary_encode(key, null_encoding="encode").indices)
    # Codes are given in the order of first appearance.
    return pa.array(np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1)))


def split_lists(*columns: pa.Array, separator: str = r"\|") -> pa.Array:
    """Split each row's cells at ``separator``, and return one list for each row with the parts of all its cells."""
    joined = pc.binary_join_element_wise(*columns, "|", null_handling="replace")
    lists = pc.split_pattern_regex(joined, separator)
    return with_items(lists, pc.utf8_trim_whitespace(lists.flatten()))


def marker_as_null(column: pa.Array, marker: str) -> pa.Array:
    """Replace a database's own marker of an empty cell, such as ``-``, by null."""
    return pc.if_else(pc.equal(column, marker), pa.scalar(None, pa.string()), column)


FORMAT = TableFormat("edges", recognise, read)
