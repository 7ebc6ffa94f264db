"""Attaching a table of node or edge attributes: finding its key column, and adding the other columns to a network."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc, to_numpy
from ..errors import FabricmapError
from ..graph import Graph
from ..readers.base import ReadOptions
from ..readers.streams.source import Source, open_source
from ..readers.tables import cytoscape_attributes
from ..readers.tables.column_names import (
    ALIASES,
    LABEL,
    NAME,
    RELATION,
    end_columns,
    is_heading,
    matching_columns,
    normalised_heading,
)
from ..readers.tables.column_roles import NODE_ROLES, ROLES, Roles, chosen_roles
from ..readers.tables.data_frames import is_frame
from ..readers.tables.edge_list import marker_as_null, split_lists
from ..readers.tables.rows import EvenRows
from ..readers.tables.table import Table, open_table
from ..reports import AttachmentReport, ReaderNotes
from ..schema.columns import as_text, one_value_per_owner, stack_tables, take_rows
from ..text.interfaces import override_hint
from ..text.messages import examples
from ..text.type_inference import is_number
from .network_attributes import NetworkAttributes
from .row_matching import NodeFinder, edges_by_ends, edges_by_title

_MAX_KEY_CANDIDATES = 30
"""How many columns are tried as the key."""


@dataclass(frozen=True)
class _WholeTable:
    """A table that has been read into memory whole."""

    names: list[str]
    texts: list[pa.Array]
    """Its columns as text."""
    values: dict[str, pa.ChunkedArray]
    """Its columns by name, with their inferred types. Empty columns are left out."""
    roles: Roles
    """The columns to which the user gave a role."""
    index: int | None = None
    """The position of the column of row numbers, if there is one."""


def add_table(
    graph: Graph,
    attributes: NetworkAttributes,
    source: Any,
    options: ReadOptions,
    *,
    encoding: str | None = None,
    member: str | None = None,
) -> AttachmentReport:
    """Add the columns of a file or a data frame to ``attributes``, and report what matched.

    The table may be about nodes or about edges. Rows that name no node or edge are left out.
    """
    report = AttachmentReport()
    finder = NodeFinder(attributes)
    if is_frame(source):
        table = _read_table(source, options, finder, report)
    elif isinstance(source, str | os.PathLike):
        with open_source(source, encoding, member=member) as opened:
            table = _read_file(opened, options, finder, report)
            report.warnings[:0] = opened.warnings
    else:
        raise FabricmapError(
            f"a {type(source).__name__} cannot be read as a table", cure="Give a path or a data frame."
        )
    if not _add_to_edges(graph, attributes, table, finder, report):
        _add_to_nodes(attributes, table, finder, report)
    return report


def _read_file(source: Source, options: ReadOptions, finder: NodeFinder, report: AttachmentReport) -> _WholeTable:
    if not cytoscape_attributes.recognise(source):
        return _read_table(source, options, finder, report)
    report.file = source.name
    name, keys, values = cytoscape_attributes.read(source)
    roles: Roles = {
        role: None if column is None else 1 for role, column in options.columns.items() if role in NODE_ROLES[1:]
    }
    return _WholeTable(["", name], [keys, as_text(values)], {name: pa.chunked_array([values])}, roles)


def _read_table(source: Any, options: ReadOptions, finder: NodeFinder, report: AttachmentReport) -> _WholeTable:
    if options.header is None and isinstance(source, Source):
        trial = open_table(source, options, ReaderNotes())
        if (has_header := _has_header(trial, finder)) != trial.has_header:
            options = replace(options, header=has_header)
            guess = "The first row is the header" if has_header else "There is no header"
            hint = override_hint("header", not has_header)
            report.guesses.append(f"{guess}{hint}.")
    table = open_table(source, options, report)
    report.file = table.file
    batches = list(table.batches())
    if not batches:
        raise FabricmapError("there are no rows", file=table.file)
    indexes = list(range(table.width))
    columns = [pa.concat_arrays([batch.column(index) for batch in batches]) for index in indexes]
    rows = EvenRows(columns, np.concatenate([batch.lines for batch in batches]))
    values = stack_tables([(table.attributes(rows, indexes), len(rows))], report.warnings)
    roles = chosen_roles(table, options.columns, ROLES + NODE_ROLES)
    return _WholeTable(
        table.names, [rows.text(index) for index in indexes], values, roles, 0 if table.is_index(0) else None
    )


def _has_header(table: Table, finder: NodeFinder) -> bool:
    """Decide whether the first row is a header, with the network's help: a heading is not the name of a node."""
    if table.is_typed or not table.sample:
        return table.has_header
    top, rows = (table.headings, table.sample) if table.has_header else (table.sample[0], table.sample[1:])
    if (finder.find(pa.array(top[:1], pa.string())) >= 0).any():
        return table.has_header and any(map(is_heading, top))
    found = finder.find(pa.array([row[0] for row in rows], pa.string())) >= 0
    return table.has_header or (len(rows) > 1 and bool(found.all()) and not any(map(is_number, top)))


def _add_to_edges(
    graph: Graph, attributes: NetworkAttributes, table: _WholeTable, finder: NodeFinder, report: AttachmentReport
) -> bool:
    """Add the table's columns as edge attributes. Return False, and add nothing, if the table is not about edges."""
    if table.roles.get("name") is not None:
        return False
    ends = end_columns(table.names) or (None, None)
    source, target = table.roles.get("source", ends[0]), table.roles.get("target", ends[1])
    row = edge = np.empty(0, np.int64)
    keys: list[int | None] = []
    if source is not None and target is not None:
        relation = table.roles.get("relation", next(iter(matching_columns(table.names, RELATION)), None))
        relations = None if relation is None else table.texts[relation]
        if (
            relations is not None
            and "relation" not in table.roles
            and not set(graph.relations) & set(relations.unique().to_pylist())
        ):
            relation = relations = None
        one, other = finder.find(table.texts[source]), finder.find(table.texts[target])
        (row, edge), keys = edges_by_ends(graph, one, other, relations), [source, target, relation]
        if not len(edge) and ("source" in table.roles or ((one >= 0).any() and (other >= 0).any())):
            raise FabricmapError("no row has the two ends of an edge of the network", file=report.file)
    for index, text in enumerate(table.texts[:_MAX_KEY_CANDIDATES]):
        if not len(edge) and pc.all(pc.match_substring_regex(text[:100], r". (shdw)?\(.*\) .")).as_py():
            row, edge = edges_by_title(graph, text)
            keys = [index]
    if not len(edge):
        return False
    report.to, report.matched = "edges", len(np.unique(edge))
    key_names = ", ".join(table.names[key] or "the keys" for key in keys if key is not None)
    report.guesses.append(f"Edges are named by {key_names}{override_hint('columns', flag='column')}.")
    _count_unmatched(table.texts[keys[0] or 0], row, "edge", report)
    columns = {name: take_rows(column, row) for name, column in _other_columns(table, keys).items()}
    if not columns:
        raise FabricmapError("the table has nothing but the names of edges", file=report.file)
    report.attributes = list(columns)
    report.warnings += attributes.add_attributes("edge", columns, edge, graph.edge_count)
    return True


def _add_to_nodes(
    attributes: NetworkAttributes, table: _WholeTable, finder: NodeFinder, report: AttachmentReport
) -> None:
    """Add the table's columns to the nodes, as labels, aliases and attributes."""
    key, node = _key_column(table, finder)
    case_mismatches = finder.count_case_mismatches(table.texts[key].filter(pa.array(node < 0)))
    hint = f"Names that differ from a node's only in case, and must be spelled as it is: {case_mismatches:,}."
    if not (node >= 0).any():
        given = examples(table.texts[key].drop_null()[:4].to_pylist(), 3)
        cure = (
            hint if case_mismatches else f"Its nodes have names such as {examples(attributes.names[:4].to_pylist(), 3)}"
        )
        raise FabricmapError(
            f"no row names a node or an edge of the network: {given or 'the cells are empty'}",
            file=report.file,
            cure=cure,
        )
    report.matched = len(np.unique(node[node >= 0]))
    _count_unmatched(table.texts[key], np.flatnonzero(node >= 0), "node", report)
    if case_mismatches:
        report.warnings.append(hint)

    def with_role(role: str, candidates: list[int]) -> list[int]:
        if role in table.roles:
            return [] if (chosen := table.roles[role]) is None else [chosen]
        return [index for index in candidates if index != key and table.names[index] in table.values]

    labels = with_role("label", matching_columns(table.names, LABEL))[:1]
    aliases = with_role("aliases", matching_columns(table.names, ALIASES))
    found = zip(NODE_ROLES, ([key], labels, aliases), strict=True)
    guessed = [
        f"{role}={table.names[index]}"
        for role, indexes in found
        if role not in table.roles
        for index in indexes
        if table.names[index]
    ]
    if guessed:
        report.guesses.append(f"The columns are {', '.join(guessed)}{override_hint('columns', flag='column')}.")
    for index in labels:
        text = table.texts[index]
        # R writes NA for a missing name. A marker that occurs only once may be a gene's name, so it is kept.
        for marker in ("NA", "-", "#N/A"):
            text = marker_as_null(text, marker) if (pc.sum(pc.equal(text, marker)).as_py() or 0) > 1 else text
        attributes.relabel(one_value_per_owner(text, node, len(attributes.names), least=True)[0])
    for index in aliases:
        attributes.add_aliases(node, _alias_lists(table, index))
    used = [
        key,
        *(
            index
            for index in labels + aliases
            if normalised_heading(table.names[index]) in ("label", "aliases", "alias")
        ),
    ]
    columns = _other_columns(table, used)
    if not columns and len(used) == 1:
        raise FabricmapError("the table has nothing but the names of nodes", file=report.file)
    report.attributes = list(columns)
    report.warnings += attributes.add_attributes("node", columns, node, len(attributes.names))


def _key_column(table: _WholeTable, finder: NodeFinder) -> tuple[int, Ints]:
    """Return the column that names the most nodes, and the node of each row (or -1).

    A column of numbers is tried only if it comes first, or has a heading that suits names.
    """
    if (given := table.roles.get("name")) is not None:
        return given, finder.find(table.texts[given])
    with_name_heading = matching_columns(table.names, NAME)
    first = 0 if table.index is None else min(1, len(table.names) - 1)
    texts = [
        index
        for index, name in enumerate(table.names)
        if name in table.values and table.values[name].type == pa.string()
    ]
    candidates = [
        index for index in dict.fromkeys([*with_name_heading, first, *texts]) if index not in table.roles.values()
    ] or [first]

    def best(indexes: list[int]) -> tuple[int, Ints]:
        def count(found: tuple[int, Ints]) -> tuple[int, int]:
            index, node = found
            return len(np.unique(node[node >= 0])), finder.count_names(table.texts[index])

        return max(((index, finder.find(table.texts[index])) for index in indexes[:_MAX_KEY_CANDIDATES]), key=count)

    key, node = best(candidates)
    # What looks like row numbers may be an index of numeric names.
    return (
        best([key, table.index])
        if table.index is not None and (not with_name_heading or (node < 0).all())
        else (key, node)
    )


def _alias_lists(table: _WholeTable, index: int) -> pa.Array:
    column = table.values.get(table.names[index])
    if column is not None and column.type == pa.list_(pa.string()):
        return contiguous(column)
    text = marker_as_null(table.texts[index], "-")
    if pc.all(pc.match_substring_regex(text, r'^\[(".*")?\]$')).as_py():  # An exported table holds lists as JSON.
        with suppress(ValueError, pa.ArrowException):
            return pa.array([cell and json.loads(cell) for cell in text.to_pylist()], pa.list_(pa.string()))
    return split_lists(text, separator=r"\||///|[,;] ")


def _other_columns(table: _WholeTable, used: Sequence[int | None]) -> dict[str, pa.ChunkedArray]:
    names = [name for index, name in enumerate(table.names) if index not in used and index != table.index]
    return {name: table.values[name] for name in names if name in table.values}


def _count_unmatched(keys: pa.Array, matched_rows: Ints, what: str, report: AttachmentReport) -> None:
    is_missed = to_numpy(keys.is_valid())
    is_missed[matched_rows] = False
    report.unmatched_rows = int(is_missed.sum())
    if report.unmatched_rows:
        shown = examples(keys.filter(pa.array(is_missed))[:6].to_pylist())
        report.warnings.append(f"Rows that name no {what} of the network: {report.unmatched_rows:,} ({shown}).")
