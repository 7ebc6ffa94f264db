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
from ...reports import Guess, IngestReport
from ...schema.columns import equals_text, with_items
from ...text.interfaces import option_text, override_hint
from ...text.type_inference import is_missing
from ..base import EdgeBatch, NodeBatch, ReadOptions
from . import matrix
from .column_names import NAME, WEIGHT, end_columns, kind_of_node, label_column, matching_columns
from .column_roles import (
    DIRECTIONS,
    ROLES,
    Roles,
    arrows_note,
    attach_advice,
    chosen_roles,
    columns_option,
    guess_roles,
    holds_fractions,
    no_direction_option,
    report_roles,
)
from .directions import arrow_heads, direction_evidence, follow_arrows, holds_arrows
from .matrix_shapes import is_incidence_matrix
from .rows import SAMPLE_ROWS, Rows, is_filled
from .table import Table, TableFormat
from .weights import MAX_SIGNIFICANCE, holds_e_values, other_meaning, significance, weight_doubts

_TITLE = r"^(?P<source>.+?) \((?P<relation>[^()]+)\) (?P<target>.+)$"


def recognise(table: Table) -> bool:
    """Return whether the headings name the two ends of an edge. Any other table may still be read as an edge list."""
    return end_columns(table.headings) is not None


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield an edge for each row, after guessing the roles of the columns that the user did not choose."""
    _refuse_other_tables(table, options)
    if options.format is None and not options.columns and is_incidence_matrix(table):
        # This is decided here, and not by the matrix's reader, since beside a network it would be a table of nodes.
        report.format = matrix.FORMAT.name
        report.guesses[:] = [guess for guess in report.guesses if "format" not in getattr(guess, "chosen", {})]
        report.guesses.append(Guess(f"Zeros and ones are read as a matrix{override_hint('format')}.", format="matrix"))
        yield from matrix.read(table, replace(options, format=report.format), report)
        return
    given = chosen_roles(table, options.columns, ROLES)
    hint = override_hint("columns", flag="column")
    if "source" not in given and not recognise(table) and (titles := _title_column(table)) is not None:
        report.guesses.append(f"The column {table.names[titles]} has the edges, as SOURCE (RELATION) TARGET{hint}.")
        yield from _read_titles(table, titles, given)
        return
    roles = guess_roles(table, given)
    _warn_of_doubtful_roles(table, roles, given)
    report_roles(table, roles, given, report)
    if "source" not in given and not end_columns(table.headings, any_stem=True):
        _check_for_node_table(table, roles)
    labels = _label_columns(table, roles, report)
    converter = EdgeConverter(
        table,
        roles,
        labels.values(),
        is_directed=_guess_direction(table, roles, options, report),
        has_e_values=_explain_weights(table, roles, given, report),
    )
    count = 0
    for rows in _edge_rows(table):
        count += len(rows)
        yield converter.edges(rows)
        yield from (labelled_ends(rows, end, label) for end, label in labels.items())
    if _starts_with_counts(table, count):
        table.warn(f"The first row may count the nodes and the edges. If it does, use {option_text('skip', 1)}.")


def _guess_direction(table: Table, roles: Roles, options: ReadOptions, report: IngestReport) -> bool:
    """Return whether all edges are directed although no column and no option says which are, and report why."""
    if (index := roles.get("directed")) is not None and holds_arrows(table, index):
        report.guesses.append(arrows_note(f"in {table.names[index]!r}"))
    if "directed" in roles or options.directed:
        return False
    evidence = direction_evidence(table, roles["source"] or 0, roles["target"] or 0, roles.get("relation"))
    if evidence:
        sentence = f"{evidence}, so the edges are directed. For undirected ones, use {no_direction_option()}."
        report.guesses.append(Guess(sentence, arrows="*"))
    return evidence is not None


def _explain_weights(table: Table, roles: Roles, given: Roles, report: IngestReport) -> bool:
    """Report the numbers that are not, or may not be, strengths. Return whether the weights come from e-values."""
    if (index := roles.get("weight")) is None:
        others = [index for index in range(min(table.width, 50)) if index not in roles.values()]
        for other in [] if "weight" in given else filter(table.is_numeric, others):
            if meaning := other_meaning(table, other):
                name = table.names[other]
                sentence = f"The edges have no weights: {name!r} seems to hold {meaning}, and is an attribute"
                report.guesses.append(Guess(f"{sentence}{override_hint('columns', flag='column')}.", weight=None))
                break
        return False
    name = table.names[index]
    if "weight" not in given and holds_e_values(table, index):
        table.warn(
            f"The numbers in {name!r} look like e-values or p-values, of which the smallest is the strongest. So each"
            f" weight is their -log10, from 0 to {MAX_SIGNIFICANCE}, and they are kept as an attribute."
            f" To take them as they are, use {columns_option(weight=name)}."
        )
        return True
    for doubt in weight_doubts(table, index, "weight" in given):
        table.warn(f"{doubt} To keep them only as an attribute, use {columns_option(weight=None)}.")
    return False


def _label_columns(table: Table, roles: Roles, report: IngestReport) -> dict[int, int]:
    """Return the column of labels for each end that has one. It must give each of the sample's nodes one label."""
    labels = {}
    for end in (roles["source"] or 0, roles["target"] or 0):
        label = label_column(table.headings, end)
        if label is None or label in roles.values() or table.is_numeric(label):
            continue
        pairs = {(row[end], row[label]) for row in table.sample if row[end] and row[label]}
        if pairs and len(pairs) == len(dict(pairs)):
            labels[end] = label
    if len(labels) < 2:
        return {}  # A lone `source_name` is more likely to name a database.
    report.guesses.append(f"The nodes' labels are in {' and '.join(table.names[index] for index in labels.values())}.")
    return labels


def labelled_ends(rows: Rows, end: int, label: int) -> NodeBatch:
    """Return the distinct nodes of the column ``end``, with their labels. R writes NA where a node has none."""
    names, labels = rows.text(end), rows.text(label)
    first = first_occurrences(names, labels)
    return NodeBatch(names.take(first), marker_as_null(marker_as_null(labels.take(first), "NA"), "-"), if_linked=True)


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
    ends = [roles["source"] or 0, roles["target"] or 0]
    pairs = [(row[ends[0]].casefold(), row[ends[1]].casefold()) for row in table.sample]
    both = " and ".join(repr(table.names[end]) for end in ends)
    if "source" not in given and not recognise(table) and sum(a == b for a, b in pairs) * 2 > len(pairs) > 1:
        cure = f"Name the two ends with {columns_option(source='COLUMN', target='COLUMN')}."
        table.warn(f"Most rows have the same name in {both}, which may describe one node. {cure}")
    if "source" not in given and not table.is_numeric(ends[0]) and holds_fractions(table, ends[1]):
        cure = f"If this is a matrix, use {option_text('format', 'matrix')}."
        table.warn(f"The targets in {table.names[ends[1]]!r} are fractions, and hardly names. {cure}")
    kinds = {kind_of_node(table.headings[end]) for end in ends}
    shared = {one for one, _ in pairs if one.isdecimal()} & {other for _, other in pairs}
    if shared and len(kinds - {None}) == 2 and kinds != {"regulator", "gene"}:
        table.warn(f"{both} share numbers such as {min(shared)}, and each is one node. Give one kind's ids a prefix.")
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


class EdgeConverter:
    """A converter from a table's rows to batches of edges.

    Every column without a role becomes an attribute, except those that the caller lists as ``used``. With
    ``is_directed`` every edge is directed. With ``has_e_values`` the column of weights is converted to strengths.
    """

    def __init__(
        self,
        table: Table,
        roles: Roles,
        used: Collection[int | None] = (),
        *,
        is_directed: bool = False,
        has_e_values: bool = False,
    ) -> None:
        self.table, self.roles = table, roles
        self._is_directed, self._has_e_values = is_directed, has_e_values
        spent = {*roles.values(), *used} - ({roles["weight"]} if has_e_values else set())
        self.attributes = [index for index in range(table.width) if index not in spent and not table.is_index(index)]
        self._has_arrows = (directed := roles.get("directed")) is not None and holds_arrows(table, directed)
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
        weights = None if weight is None else self.table.numbers(rows.column(weight), rows, None, cure)
        edges = EdgeBatch(
            *ends,
            None if relation is None else rows.text(relation),
            pa.repeat(True, len(rows)) if self._is_directed else None,
            significance(weights) if weights is not None and self._has_e_values else weights,
            self.table.attributes(rows, self.attributes) if self.attributes else None,
        )
        if directed is None:
            return edges
        flags = self._directed(rows, directed)
        return self._along_arrows(edges, rows, directed) if self._has_arrows else replace(edges, directed=flags)

    def _along_arrows(self, edges: EdgeBatch, rows: Rows, index: int) -> EdgeBatch:
        """Direct the edges by their arrows. An arrow is its edge's relation, or an attribute if there is a relation."""
        edges, arrows = follow_arrows(edges, rows.text(index))
        if edges.relation is None:
            return replace(edges, relation=arrows)
        name, others = self.table.names[index], edges.attributes
        attributes = pa.table({name: arrows}) if others is None else others.append_column(name, arrows)
        return replace(edges, attributes=attributes)

    def _directed(self, rows: Rows, index: int) -> pa.Array:
        """Return which rows are marked as directed, and refuse a mark that says neither."""
        coded = pc.dictionary_encode(rows.text(index))
        words = [word.lower() for word in coded.dictionary.to_pylist()]
        for code, word in enumerate(words):
            if not (arrow_heads(word) if self._has_arrows else word in DIRECTIONS) and not is_missing(word):
                cause = f"{word[:40]!r} does not say whether the edge is directed"
                marks = "->, <-, -| or -" if self._has_arrows else "true or false"
                cure = f"Write {marks}, or keep the column as an attribute with {no_direction_option()}."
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
