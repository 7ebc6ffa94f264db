"""A quick look at an uploaded file, to guess its kind and to show its first rows."""

import re
from contextlib import suppress
from typing import Any

from ...store.errors import FabricmapError
from ...store.readers import graphs
from ...store.readers.annotations import bingo, gaf, obo
from ...store.readers.annotations.base import AnnotationOptions
from ...store.readers.base import ReadOptions
from ...store.readers.detect import is_network, read_source
from ...store.readers.streams.source import Source, open_source
from ...store.readers.tables import cytoscape_attributes
from ...store.readers.tables.column_roles import attach_advice
from ...store.readers.tables.table import Table, open_table
from ...store.readers.tables.workbook import is_workbook, open_sheets
from ...store.reports import IngestReport
from ...store.text.type_inference import is_number

_MAX_ROWS, _MAX_COLUMNS, _MAX_CHARACTERS = 4, 100, 40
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
    if source.suffix == ".gmt" or gaf.recognise(source, AnnotationOptions(set())):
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


def first_rows(path: str, kind: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """Return a table's ``columns`` and first ``rows``, as it will be split, and a workbook's ``sheets``.

    For any other file the result is empty.
    """
    found: dict[str, Any] = {}
    options = ReadOptions(
        **{key: arguments[key] for key in ("header", "skip", "delimiter", "sheet") if key in arguments}
    )
    with (
        suppress(FabricmapError),  # The full reading reports the error.
        open_source(path, arguments.get("encoding"), member=arguments.get("member"), prefer=is_network) as source,
    ):
        if kind != "ontology" and (arguments.get("format") in ("edges", "table") or not _by_signature(source)):
            if is_workbook(source):
                found["sheets"] = [sheet.title for sheet in open_sheets(source, None, 0)]
            table = open_table(source, options, IngestReport(), of_edges=kind == "network")
            rows = [
                [cell[:_MAX_CHARACTERS] for cell in row[:_MAX_COLUMNS]]
                for row in [table.names, *table.sample[:_MAX_ROWS]]
            ]
            found |= {"columns": rows[0], "rows": rows[1:]}
    return found
