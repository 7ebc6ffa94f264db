"""A first look at a file: what kind it is, and how it begins."""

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

_ROWS, _COLUMNS, _LETTERS = 4, 100, 40
_TERM = re.compile(r"(GO|HP|MP|DOID|MONDO|PO|EFO):\d{4,}")


def guess_kinds(paths: list[str], said: list[str]) -> list[str]:
    """Fill in the kinds that are empty. Beside a file that is sure to be the network, a doubtful table is not one."""
    kinds = [kind or _guess(path) for path, kind in zip(paths, said, strict=True)]
    for at, kind in enumerate(kinds):
        if kind == "doubtful":
            kinds[at] = "table" if "network" in kinds else "network"
    return kinds


def _guess(path: str) -> str:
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
    """Of the formats that are not tables with columns to choose from."""
    if any(it.recognise(source) for it in graphs.FORMATS):
        return "network"
    if obo.recognise(source):
        return "ontology"
    if source.suffix == ".gmt" or gaf.recognise(source, AnnotationOptions(set())):
        return "annotations"
    if bingo.recognise(source, AnnotationOptions(set())) and re.search(r"= *(GO:)?0\d{6}\b|^\W*species=", source.head):
        return "annotations"
    return "table" if cytoscape_attributes.recognise(source) else ""


def _by_terms(table: Table) -> str:
    def holds_terms(column: int) -> bool:
        values = table.values(column)
        return sum(_TERM.match(it) is not None for it in values) * 2 > len(values)

    with_terms = [it for it in range(min(table.width, _COLUMNS)) if holds_terms(it)]
    if not with_terms:
        return ""
    first = int(table.width == 7)
    is_term_file = 5 <= table.width <= 7 and first in with_terms and any(map(is_number, table.values(first + 4)))
    return "ontology" if is_term_file else "annotations"


def beginning(path: str, kind: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """The columns and first rows of a table, as it will be split, and a workbook's sheets. Other files have none."""
    found: dict[str, Any] = {}
    options = ReadOptions(
        **{key: arguments[key] for key in ("header", "skip", "delimiter", "sheet") if key in arguments}
    )
    with (
        suppress(FabricmapError),  # Reading it in earnest will tell of that.
        open_source(path, arguments.get("encoding"), member=arguments.get("member"), prefer=is_network) as source,
    ):
        if kind != "ontology" and (arguments.get("format") in ("edges", "table") or not _by_signature(source)):
            if is_workbook(source):
                found["sheets"] = [it.title for it in open_sheets(source, None, 0)]
            table = open_table(source, options, IngestReport(), of_edges=kind == "network")
            rows = [[cell[:_LETTERS] for cell in row[:_COLUMNS]] for row in [table.names, *table.sample[:_ROWS]]]
            found |= {"columns": rows[0], "rows": rows[1:]}
    return found
