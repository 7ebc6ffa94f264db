"""Reading a table of node or edge attributes into memory, from a file or a data frame."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..errors import FabricmapError
from ..network.resolver import NodeResolver
from ..readers.base import ReadOptions
from ..readers.streams.source import Source, open_source
from ..readers.tables import cytoscape_attributes
from ..readers.tables.column_names import is_heading
from ..readers.tables.column_roles import NODE_ROLES, ROLES, Roles, chosen_roles
from ..readers.tables.data_frames import is_frame
from ..readers.tables.rows import EvenRows
from ..readers.tables.table import Table, open_table
from ..reports import AttachmentReport, Guess, ReaderNotes
from ..schema.columns import as_text, stack_tables
from ..text.interfaces import override_hint
from ..text.type_inference import is_number


@dataclass(frozen=True)
class WholeTable:
    """A table that has been read into memory whole."""

    names: list[str]
    headings: list[str]
    """The headings as the file has them, which may be empty."""
    texts: list[pa.Array]
    """Its columns as text."""
    values: dict[str, pa.ChunkedArray]
    """Its columns by name, with their inferred types. Empty columns are left out."""
    roles: Roles
    """The columns to which the user gave a role."""
    index: int | None = None
    """The position of a column that looks like row numbers, if there is one."""

    def title(self, column: int) -> str:
        """Return what a message calls a column."""
        return f"the column {self.names[column]}" if self.headings[column] else f"column {column + 1}"

    def reference(self, column: int) -> str:
        """Return how the user would give a column: by its name, or by its number if it has no heading."""
        return self.names[column] if self.headings[column] else str(column + 1)


def read_whole_table(
    source: Any,
    options: ReadOptions,
    resolver: NodeResolver,
    report: AttachmentReport,
    *,
    encoding: str | None,
    member: str | None,
) -> WholeTable:
    """Read a file or a data frame, and note its name and what was guessed about it in ``report``."""
    if is_frame(source):
        return _read_table(source, options, resolver, report)
    if not isinstance(source, str | os.PathLike):
        cure = "Give a path or a data frame."
        raise FabricmapError(f"a {type(source).__name__} cannot be read as a table", cure=cure)
    with open_source(source, encoding, member=member) as opened:
        table = _read_file(opened, options, resolver, report)
        report.warnings[:0] = opened.warnings
    return table


def _read_file(source: Source, options: ReadOptions, resolver: NodeResolver, report: AttachmentReport) -> WholeTable:
    if not cytoscape_attributes.recognise(source):
        return _read_table(source, options, resolver, report)
    report.file = source.name
    name, keys, values = cytoscape_attributes.read(source)
    roles: Roles = {
        role: None if column is None else 1 for role, column in options.columns.items() if role in NODE_ROLES[1:]
    }
    return WholeTable(["", name], ["", name], [keys, as_text(values)], {name: pa.chunked_array([values])}, roles)


def _read_table(source: Any, options: ReadOptions, resolver: NodeResolver, report: AttachmentReport) -> WholeTable:
    if options.header is None and isinstance(source, Source):
        trial = open_table(source, options, ReaderNotes())
        if (has_header := _has_header(trial, resolver)) != trial.has_header:
            options = replace(options, header=has_header)
            guess = "The first row is the header" if has_header else "There is no header"
            report.guesses.append(Guess(f"{guess}{override_hint('header', not has_header)}.", header=has_header))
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
    texts = [rows.text(index) for index in indexes]
    return WholeTable(table.names, table.headings, texts, values, roles, 0 if table.is_index(0) else None)


def _has_header(table: Table, resolver: NodeResolver) -> bool:
    """Decide whether the first row is a header, with the network's help: a heading is not the name of a node."""
    if table.is_typed or not table.sample:
        return table.has_header
    top, rows = (table.headings, table.sample) if table.has_header else (table.sample[0], table.sample[1:])
    corner = resolver.resolve(pa.array(top[:1], pa.string()))
    # Many a heading is some gene in another letter case, such as "id" or "set".
    may_be_heading = table.has_header or any(map(is_heading, top[:1]))
    if len(corner.row) and not (may_be_heading and corner.by("case").all()):
        return table.has_header and any(map(is_heading, top))
    if table.has_header or len(rows) < 2 or any(map(is_number, top)):
        return table.has_header
    found = resolver.resolve(pa.array([row[0] for row in rows], pa.string()))
    return len(np.unique(found.row)) == len(rows)
