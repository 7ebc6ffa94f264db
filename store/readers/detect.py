"""Detecting the format of a network file or a Python object, and calling that format's reader."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..errors import FabricmapError
from ..reports import Guess, IngestReport, ReaderNotes
from ..text.interfaces import by_interface, override_hint
from . import arrow_lines, graphs, sif
from .base import EdgeBatch, NodeBatch, ReadOptions
from .graphs import networkx_edges
from .streams.foreign_files import foreign_file
from .streams.source import HEAD_BYTES, Source
from .tables import aracne, biogrid, cytoscape_attributes, edge_list, matrix, matrix_market, mitab, string_db, wgcna
from .tables.column_roles import NODE_ROLES, ROLES, attach_advice, chosen_roles
from .tables.data_frames import is_frame, is_parquet
from .tables.table import Table, open_table
from .tables.workbook import is_workbook

FILE_FORMATS = {
    candidate.name: candidate
    for candidate in (
        *graphs.FORMATS,
        matrix_market.FORMAT,
        aracne.FORMAT,
        networkx_edges.FORMAT,
        arrow_lines.FORMAT,
        sif.FORMAT,
    )
}
"""The formats that are not tables, by name, in the order in which they are tried."""
TABLE_FORMATS = {
    candidate.name: candidate
    for candidate in (biogrid.FORMAT, mitab.FORMAT, string_db.FORMAT, wgcna.FORMAT, matrix.FORMAT, edge_list.FORMAT)
}
"""The formats that are tables, by name, in the order in which they are tried."""

_SYNONYMS = dict.fromkeys(("csv", "tsv", "parquet", "excel", "xlsx", "navicluster"), "edges") | {
    "gv": "dot",
    "gw": "leda",
    "net": "pajek",
}


def _annotate_advice() -> str:
    return by_interface(
        python="Add it to a network with `compute.annotate`.",
        terminal="Add it to a network with: fabricmap annotate NETWORK FILE",
        page="Read it as “Annotations”.",
    )


def _ontology_advice() -> str:
    return by_interface(
        python="Give it to `compute.annotate` as ontology=, beside a file of annotations.",
        terminal="Add it to a network with: fabricmap annotate NETWORK FILE --ontology FILE",
        page="Read it as “Ontology”.",
    )


def is_network(source: Source) -> bool:
    """Return whether a file is sure to hold a network. This is used to choose among the files of an archive."""
    try:
        if foreign_file(source.head):
            return False
        if source.suffix in (".html", ".xml", ".json") and not re.search("graph|gexf|elements|nodes", source.head):
            return False
        if any(candidate.recognise(source) for candidate in FILE_FORMATS.values()):
            return True
        table = open_table(source, ReadOptions(), ReaderNotes(), of_edges=True)
        return any(candidate.recognise(table) for candidate in TABLE_FORMATS.values())
    except FabricmapError:
        return False


def read_source(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Read a network file in the format that the user named or that is detected, and note guesses in ``report``."""
    if len(source.start) < HEAD_BYTES and not source.start.strip():
        raise FabricmapError("the file is empty", file=source.name)
    name = _named_format(options)
    if source.session_entries:
        if name not in (None, "cys"):
            raise FabricmapError(f"a Cytoscape session cannot be read as {name}", file=source.name)
        name = "cys"
    elif name is None and not is_parquet(source) and not is_workbook(source):
        refuse_other_files(source)
        name = next((name for name, candidate in FILE_FORMATS.items() if candidate.recognise(source)), None)
        if name == "sif" and options.columns.keys() & set(ROLES):
            name = None
    if name in FILE_FORMATS:
        _record_format(name, options, report)
        _warn_of_unused_roles(options, report, [] if name == "sif" else [*ROLES[2:], *NODE_ROLES[:2]])
        yield from FILE_FORMATS[name].read(source, options, report)
    else:
        yield from _read_table(open_table(source, options, report, of_edges=True), options, report)
    report.guesses[:0] = source.guesses
    report.warnings[:0] = source.warnings


def read_value(value: Any, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Read a data frame, an Arrow table, or another library's graph."""
    if is_frame(value):
        return _read_table(open_table(value, options, report), options, report)
    from .graphs.python_objects import read_object

    return read_object(value, options, report)


def _named_format(options: ReadOptions) -> str | None:
    """Return the usual name of the format that the user asked for, or None if the format is to be detected."""
    if options.format is None:
        return None
    name = _SYNONYMS.get(options.format.lower(), options.format.lower())
    if name not in FILE_FORMATS and name not in TABLE_FORMATS:
        known = ", ".join(sorted([*FILE_FORMATS, *TABLE_FORMATS]))
        raise FabricmapError(f"there is no format named {options.format!r}", cure=f"There is: {known}.")
    return name


def _read_table(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    name = _named_format(options)
    if name in FILE_FORMATS:
        raise FabricmapError(f"a table cannot be read as {name}", file=table.file)
    if name is None:
        name = _recognised_table(table, options)
    _record_format(name or "edges", options, report)
    _warn_of_unused_roles(options, report, [] if name in ("matrix", "mitab") else ROLES)
    return TABLE_FORMATS[report.format].read(table, options, report)


def _recognised_table(table: Table, options: ReadOptions) -> str | None:
    """Return the format of a table. One whose own ends differ from those that the user chose is passed over."""
    given = chosen_roles(table, options.columns, ROLES[:2])
    for name, candidate in TABLE_FORMATS.items():
        ends = {role: index for role, index in zip(ROLES, candidate.ends(table), strict=False) if index is not None}
        if given.items() <= ends.items() and candidate.recognise(table):
            return name
    return None


def _record_format(name: str, options: ReadOptions, report: IngestReport) -> None:
    """Put the format in the report, as a guess unless the user named it or the columns of an edge list."""
    report.format = name
    if options.format is None and not (name == "edges" and options.columns.keys() & {"source", "target"}):
        report.guesses.insert(0, Guess(f"The format was recognised as {name}{override_hint('format')}.", format=name))


def _warn_of_unused_roles(options: ReadOptions, report: IngestReport, used: Sequence[str]) -> None:
    """Warn if the user chose a column for a role that the format does not use."""
    if unused := [role for role in options.columns if role not in used]:
        report.warnings.append(f"In the format {report.format}, no column can be chosen as the {' or '.join(unused)}.")


def refuse_other_files(source: Source) -> None:
    """Refuse the kinds of file that people mistake for a network, and say what to do with each."""
    signatures = {
        r"!gaf-version|(!.*\n)*([^\t\n]*\t){4}GO:\d{7}\t([^\t\n]*\t){9}": ("a file of annotations", _annotate_advice()),
        r"format-version:|\[Term\]\n": ("an ontology", _ontology_advice()),
        r"%PDF-|\ufffdPNG|\ufffd+\0\x10JFIF": ("a document or a picture", None),
        r"version https://git-lfs": ("a Git LFS pointer", "Download the file that it stands for."),
    }
    for pattern, (what, cure) in signatures.items():
        if re.match(pattern, source.head):
            raise FabricmapError(f"this is {what}, not a network that can be read", file=source.name, cure=cure)
    if source.suffix in (".gmt", ".gmx"):
        raise FabricmapError("this is a file of gene sets, not a network", file=source.name, cure=_annotate_advice())
    if cytoscape_attributes.recognise(source):
        raise FabricmapError("this is a file of attributes, not a network", file=source.name, cure=attach_advice())
