"""Tables about nodes or edges: which column names them, and what the other columns add to a network."""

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
from ..readers.tables.column_names import ALIASES, LABEL, NAME, RELATION, end_columns, fitting, is_heading, plain
from ..readers.tables.column_roles import NODE_ROLES, ROLES, Roles, chosen_roles
from ..readers.tables.data_frames import is_frame
from ..readers.tables.edge_list import split_lists, without
from ..readers.tables.rows import EvenRows
from ..readers.tables.table import Table, open_table
from ..reports import AttachmentReport, ReaderNotes
from ..schema.columns import as_text, by_owner, stacked, taken
from ..text.interfaces import override_hint
from ..text.messages import examples
from ..text.type_inference import is_number
from .network_attributes import NetworkAttributes
from .row_matching import NodeFinder, edges_by_ends, edges_by_title

_SEARCHED = 30
"""How many columns are tried as the key."""


@dataclass(frozen=True)
class _WholeTable:
    """A whole table."""

    names: list[str]
    texts: list[pa.Array]
    """Its columns as text."""
    values: dict[str, pa.ChunkedArray]
    """With their types, and without empty ones."""
    roles: Roles
    index: int | None = None
    """The column of row numbers."""


def add_table(
    graph: Graph,
    details: NetworkAttributes,
    source: Any,
    options: ReadOptions,
    *,
    encoding: str | None = None,
    member: str | None = None,
) -> AttachmentReport:
    """Add a file's or a data frame's columns to ``details``. Rows that name no node or edge are left out."""
    report = AttachmentReport()
    finder = NodeFinder(details)
    if is_frame(source):
        sheet = _read_table(source, options, finder, report)
    elif isinstance(source, str | os.PathLike):
        with open_source(source, encoding, member=member) as opened:
            sheet = _read_file(opened, options, finder, report)
            report.warnings[:0] = opened.warnings
    else:
        raise FabricmapError(
            f"a {type(source).__name__} cannot be read as a table", cure="Give a path or a data frame."
        )
    if not _add_to_edges(graph, details, sheet, finder, report):
        _add_to_nodes(details, sheet, finder, report)
    return report


def _read_file(source: Source, options: ReadOptions, finder: NodeFinder, report: AttachmentReport) -> _WholeTable:
    if not cytoscape_attributes.recognise(source):
        return _read_table(source, options, finder, report)
    report.file = source.name
    name, keys, values = cytoscape_attributes.read(source)
    roles: Roles = {role: None if it is None else 1 for role, it in options.columns.items() if role in NODE_ROLES[1:]}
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
    columns = [pa.concat_arrays([it.column(index) for it in batches]) for index in indexes]
    rows = EvenRows(columns, np.concatenate([it.lines for it in batches]))
    values = stacked([(table.attributes(rows, indexes), len(rows))], report.warnings)
    roles = chosen_roles(table, options.columns, ROLES + NODE_ROLES)
    return _WholeTable(table.names, [rows.text(it) for it in indexes], values, roles, 0 if table.is_index(0) else None)


def _has_header(table: Table, finder: NodeFinder) -> bool:
    """The network knows better than the table alone: a heading is not a node."""
    if table.is_typed or not table.sample:
        return table.has_header
    top, rows = (table.headings, table.sample) if table.has_header else (table.sample[0], table.sample[1:])
    if (finder.find(pa.array(top[:1], pa.string())) >= 0).any():
        return table.has_header and any(map(is_heading, top))
    found = finder.find(pa.array([it[0] for it in rows], pa.string())) >= 0
    return table.has_header or (len(rows) > 1 and bool(found.all()) and not any(map(is_number, top)))


def _add_to_edges(
    graph: Graph, details: NetworkAttributes, sheet: _WholeTable, finder: NodeFinder, report: AttachmentReport
) -> bool:
    """False if the table is not about edges."""
    if sheet.roles.get("name") is not None:
        return False
    ends = end_columns(sheet.names) or (None, None)
    source, target = sheet.roles.get("source", ends[0]), sheet.roles.get("target", ends[1])
    row = edge = np.empty(0, np.int64)
    keys: list[int | None] = []
    if source is not None and target is not None:
        relation = sheet.roles.get("relation", next(iter(fitting(sheet.names, RELATION)), None))
        relations = None if relation is None else sheet.texts[relation]
        if (
            relations is not None
            and "relation" not in sheet.roles
            and not set(graph.relations) & set(relations.unique().to_pylist())
        ):
            relation = relations = None
        one, other = finder.find(sheet.texts[source]), finder.find(sheet.texts[target])
        (row, edge), keys = edges_by_ends(graph, one, other, relations), [source, target, relation]
        if not len(edge) and ("source" in sheet.roles or ((one >= 0).any() and (other >= 0).any())):
            raise FabricmapError("no row has the two ends of an edge of the network", file=report.file)
    for index, text in enumerate(sheet.texts[:_SEARCHED]):
        if not len(edge) and pc.all(pc.match_substring_regex(text[:100], r". (shdw)?\(.*\) .")).as_py():
            row, edge = edges_by_title(graph, text)
            keys = [index]
    if not len(edge):
        return False
    report.to, report.matched = "edges", len(np.unique(edge))
    key_names = ", ".join(sheet.names[key] or "the keys" for key in keys if key is not None)
    report.guesses.append(f"Edges are named by {key_names}{override_hint('columns', flag='column')}.")
    _count_unmatched(sheet.texts[keys[0] or 0], row, "edge", report)
    columns = {name: taken(it, row) for name, it in _other_columns(sheet, keys).items()}
    if not columns:
        raise FabricmapError("the table has nothing but the names of edges", file=report.file)
    report.attributes = list(columns)
    report.warnings += details.add_attributes("edge", columns, edge, graph.edge_count)
    return True


def _add_to_nodes(details: NetworkAttributes, sheet: _WholeTable, finder: NodeFinder, report: AttachmentReport) -> None:
    key, node = _key_column(sheet, finder)
    recased = finder.count_recased(sheet.texts[key].filter(pa.array(node < 0)))
    hint = f"Names that differ from a node's only in case, and must be spelled as it is: {recased:,}."
    if not (node >= 0).any():
        given = examples(sheet.texts[key].drop_null()[:4].to_pylist(), 3)
        cure = hint if recased else f"Its nodes have names such as {examples(details.names[:4].to_pylist(), 3)}"
        raise FabricmapError(
            f"no row names a node or an edge of the network: {given or 'the cells are empty'}",
            file=report.file,
            cure=cure,
        )
    report.matched = len(np.unique(node[node >= 0]))
    _count_unmatched(sheet.texts[key], np.flatnonzero(node >= 0), "node", report)
    if recased:
        report.warnings.append(hint)

    def with_role(role: str, candidates: list[int]) -> list[int]:
        if role in sheet.roles:
            return [it for it in [sheet.roles[role]] if it is not None]
        return [it for it in candidates if it != key and sheet.names[it] in sheet.values]

    labels = with_role("label", fitting(sheet.names, LABEL))[:1]
    aliases = with_role("aliases", fitting(sheet.names, ALIASES))
    found = zip(NODE_ROLES, ([key], labels, aliases), strict=True)
    guessed = [
        f"{role}={sheet.names[it]}" for role, its in found if role not in sheet.roles for it in its if sheet.names[it]
    ]
    if guessed:
        report.guesses.append(f"The columns are {', '.join(guessed)}{override_hint('columns', flag='column')}.")
    for index in labels:
        text = sheet.texts[index]
        # R writes NA for no name. A single one may be a gene's.
        for marker in ("NA", "-", "#N/A"):
            text = without(text, marker) if (pc.sum(pc.equal(text, marker)).as_py() or 0) > 1 else text
        details.relabel(by_owner(text, node, len(details.names), least=True)[0])
    for index in aliases:
        details.add_aliases(node, _alias_lists(sheet, index))
    spent = [key, *(it for it in labels + aliases if plain(sheet.names[it]) in ("label", "aliases", "alias"))]
    columns = _other_columns(sheet, spent)
    if not columns and len(spent) == 1:
        raise FabricmapError("the table has nothing but the names of nodes", file=report.file)
    report.attributes = list(columns)
    report.warnings += details.add_attributes("node", columns, node, len(details.names))


def _key_column(sheet: _WholeTable, finder: NodeFinder) -> tuple[int, Ints]:
    """The column that names the most nodes, and each row's node. Numbers count only under a fitting heading."""
    if (given := sheet.roles.get("name")) is not None:
        return given, finder.find(sheet.texts[given])
    headed = fitting(sheet.names, NAME)
    first = 0 if sheet.index is None else min(1, len(sheet.names) - 1)
    texts = [at for at, it in enumerate(sheet.names) if it in sheet.values and sheet.values[it].type == pa.string()]
    candidates = [it for it in dict.fromkeys([*headed, first, *texts]) if it not in sheet.roles.values()] or [first]

    def best(indexes: list[int]) -> tuple[int, Ints]:
        def count(found: tuple[int, Ints]) -> tuple[int, int]:
            index, node = found
            return len(np.unique(node[node >= 0])), finder.count_names(sheet.texts[index])

        return max(((it, finder.find(sheet.texts[it])) for it in indexes[:_SEARCHED]), key=count)

    key, node = best(candidates)
    # What looks like row numbers may be an index of numeric names.
    return best([key, sheet.index]) if sheet.index is not None and (not headed or (node < 0).all()) else (key, node)


def _alias_lists(sheet: _WholeTable, index: int) -> pa.Array:
    column = sheet.values.get(sheet.names[index])
    if column is not None and column.type == pa.list_(pa.string()):
        return contiguous(column)
    text = without(sheet.texts[index], "-")
    if pc.all(pc.match_substring_regex(text, r'^\[(".*")?\]$')).as_py():  # As an exported table has them.
        with suppress(ValueError, pa.ArrowException):
            return pa.array([it and json.loads(it) for it in text.to_pylist()], pa.list_(pa.string()))
    return split_lists(text, separator=r"\||///|[,;] ")


def _other_columns(sheet: _WholeTable, spent: Sequence[int | None]) -> dict[str, pa.ChunkedArray]:
    names = [name for at, name in enumerate(sheet.names) if at not in spent and at != sheet.index]
    return {name: sheet.values[name] for name in names if name in sheet.values}


def _count_unmatched(keys: pa.Array, matched_rows: Ints, what: str, report: AttachmentReport) -> None:
    is_missed = to_numpy(keys.is_valid())
    is_missed[matched_rows] = False
    report.unmatched_rows = int(is_missed.sum())
    if report.unmatched_rows:
        shown = examples(keys.filter(pa.array(is_missed))[:6].to_pylist())
        report.warnings.append(f"Rows that name no {what} of the network: {report.unmatched_rows:,} ({shown}).")
