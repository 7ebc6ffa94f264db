"""A quick look at an uploaded file, to guess its kind, and to show its first rows and the first guesses."""

import dataclasses
import re
import zipfile
from contextlib import suppress
from typing import Any

from ...store.errors import FabricmapError
from ...store.readers import graphs
from ...store.readers.annotations import bingo, gaf, gpad, obo
from ...store.readers.annotations.base import AnnotationOptions
from ...store.readers.base import ReadOptions
from ...store.readers.detect import is_network, read_source
from ...store.readers.graphs.cys import session_networks
from ...store.readers.streams.compression import data_members, is_session_archive, is_workbook_archive
from ...store.readers.streams.encodings import marked_encoding
from ...store.readers.streams.source import Source, open_source
from ...store.readers.tables import cytoscape_attributes
from ...store.readers.tables.column_roles import attach_advice
from ...store.readers.tables.data_frames import is_parquet
from ...store.readers.tables.table import Table, open_table
from ...store.readers.tables.workbook import is_workbook, open_sheets
from ...store.reports import IngestReport
from ...store.text.type_inference import is_number
from .preview import FilePreview, chosen_values

_MAX_ROWS, _MAX_COLUMNS, _MAX_CHARACTERS, _MAX_MEMBERS = 4, 200, 40, 1000
_TERM = re.compile(r"(GO|HP|MP|DOID|MONDO|PO|EFO):\d{4,}")


def guess_kinds(paths: list[str], given: list[str]) -> list[str]:
    """Guess the kind of each file whose kind is not given.

    A doubtful file is taken as the network if no other file is one, and as a table otherwise.
    """
    kinds = [kind or _guess(path) for path, kind in zip(paths, given, strict=True)]
    for index, kind in enumerate(kinds):
        if kind == "doubtful":
            kinds[index] = "table" if "network" in kinds else "network"
    return kinds


def _guess(path: str) -> str:
    """Return a file's kind, or "doubtful" if it could be either a network or a table."""
    try:
        with open_source(path, prefer=is_network) as source:
            if kind := _by_signature(source):
                return kind
            if is_network(source):
                return "network"
            if kind := _by_terms(open_table(source, ReadOptions(), IngestReport())):
                return kind
            next(read_source(source, ReadOptions(), IngestReport()), None)
    except FabricmapError as error:
        if attach_advice() in str(error):
            return "table"
    return "doubtful"


def _by_signature(source: Source) -> str:
    """Return the kind of a file whose format has no columns to choose from, or the empty text for any other."""
    if any(candidate.recognise(source) for candidate in graphs.FORMATS):
        return "network"
    if obo.recognise(source):
        return "ontology"
    if source.suffix == ".gmt" or any(module.recognise(source, AnnotationOptions(set())) for module in (gaf, gpad)):
        return "annotations"
    if bingo.recognise(source, AnnotationOptions(set())) and re.search(r"= *(GO:)?0\d{6}\b|^\W*species=", source.head):
        return "annotations"
    return "table" if cytoscape_attributes.recognise(source) else ""


def _by_terms(table: Table) -> str:
    """Return the kind of a table that has a column of ontology terms, or the empty text for any other."""

    def holds_terms(column: int) -> bool:
        values = table.values(column)
        return sum(_TERM.match(value) is not None for value in values) * 2 > len(values)

    with_terms = [column for column in range(min(table.width, _MAX_COLUMNS)) if holds_terms(column)]
    if not with_terms:
        return ""
    first = int(table.width == 7)
    is_term_file = 5 <= table.width <= 7 and first in with_terms and any(map(is_number, table.values(first + 4)))
    return "ontology" if is_term_file else "annotations"


def quick_look(path: str, kind: str, arguments: dict[str, Any]) -> FilePreview:
    """Return what the start of a file shows: its parts, its first rows, and the guesses that these are enough for.

    They are known long before a large file has been read, and also if reading it fails. That is when the user needs
    them most, but a reader that fails returns no report.
    """
    preview, report = FilePreview(kind), IngestReport()
    if kind == "ontology":
        return preview
    preview.members = _members(path)
    fields = {field.name for field in dataclasses.fields(ReadOptions)}
    options = ReadOptions(**{key: value for key, value in arguments.items() if key in fields})
    prefer = is_network if kind == "network" else None
    with (
        suppress(FabricmapError),  # The full reading reports the error.
        open_source(path, arguments.get("encoding"), member=arguments.get("member"), prefer=prefer) as source,
    ):
        try:
            if source.session_entries:
                preview.members = list(session_networks(source))[:_MAX_MEMBERS]
            elif not is_workbook(source) and not is_parquet(source) and "\ufffd" not in source.head[:-4]:
                preview.guessed["encoding"] = marked_encoding(source.start) or "utf-8"
            if options.format in ("edges", "table") or not _by_signature(source):
                _look_at_table(source, options, preview, report)
        finally:
            preview.guessed |= chosen_values([*source.guesses, *source.warnings])
    preview.guessed |= chosen_values([*report.guesses, *report.warnings])
    if report.format:
        preview.guessed["format"] = report.format
    return preview


def _members(path: str) -> list[str]:
    """Return the data files in a zip archive. For any other file, the result is empty."""
    with suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError), zipfile.ZipFile(path) as archive:
        if not is_workbook_archive(archive.namelist()) and not is_session_archive(archive.namelist()):
            return data_members(archive.namelist())[:_MAX_MEMBERS]
    return []


def _look_at_table(source: Source, options: ReadOptions, preview: FilePreview, report: IngestReport) -> None:
    """Put a table's sheets, columns and first rows into the preview, and the guesses about it into the report."""
    if is_workbook(source):
        preview.sheets = [sheet.title for sheet in open_sheets(source, None, 0)]
    table = open_table(source, options, report, of_edges=preview.kind == "network")
    preview.columns = table.names[:_MAX_COLUMNS]
    preview.rows = [[cell[:_MAX_CHARACTERS] for cell in row[:_MAX_COLUMNS]] for row in table.sample[:_MAX_ROWS]]
    # The readers do not mention what is usual.
    preview.guessed |= {"skip": 0} | ({"sheet": preview.sheets[0]} if len(preview.sheets) == 1 else {})
    has_commas = any("," in cell and is_number(cell) for row in table.sample for cell in row[:_MAX_COLUMNS])
    if preview.kind != "annotations" and not has_commas:
        preview.guessed["decimal"] = "."
    if preview.kind == "network":
        next(read_source(source, options, report), None)
