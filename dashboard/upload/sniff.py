"""A quick look at an uploaded file, to guess its kind, and to show its first rows and the first guesses."""

import os
import re
import zipfile
from contextlib import suppress
from typing import Any, NamedTuple

import pyarrow as pa

from ...store.downloads.gene_files import recognise_genes
from ...store.errors import FabricmapError
from ...store.network.network import Network
from ...store.network.resolver import NodeResolver
from ...store.readers import graphs
from ...store.readers.annotations import bingo, gaf, gpad, obo
from ...store.readers.annotations.base import AnnotationOptions
from ...store.readers.annotations.term_table import TERM_HEADINGS
from ...store.readers.base import ReadOptions
from ...store.readers.detect import FILE_FORMATS, is_network, read_source
from ...store.readers.graphs.cys import session_networks
from ...store.readers.streams.compression import data_members, is_session_archive, is_workbook_archive
from ...store.readers.streams.encodings import marked_encoding
from ...store.readers.streams.source import Source, open_source
from ...store.readers.tables import cytoscape_attributes
from ...store.readers.tables.column_names import kind_of_node, matching_columns, normalised_heading
from ...store.readers.tables.column_roles import attach_advice, holds_fractions
from ...store.readers.tables.data_frames import is_parquet
from ...store.readers.tables.table import Table, open_table
from ...store.readers.tables.workbook import is_workbook, open_sheets
from ...store.reports import IngestReport
from ...store.text.type_inference import is_number
from .preview import FilePreview, chosen_values
from .reader_options import GENE_KINDS, read_options

_MAX_ROWS, _MAX_COLUMNS, _MAX_CHARACTERS, _MAX_MEMBERS = 4, 200, 40, 1000
_TERM = re.compile(r"(GO|HP|MP|DOID|MONDO|PO|EFO):\d{4,}")
_CONTRAST = re.compile(r"log2?fc|foldchange|^lfc|^basemean$")
"""A heading of the results of differential expression, which describe genes and not pairs of them."""


class _Verdict(NamedTuple):
    """A file's likeliest kind. A file whose kind is not sure could also be a network, or a table of nodes."""

    kind: str
    is_sure: bool = True


def guess_kinds(paths: list[str], given: list[str], shown: Network | None = None) -> list[str]:
    """Guess the kind of each file whose kind is not given. ``shown`` is the network to add to, if there is one.

    If no file is sure to be a network, a doubtful one is taken as the network. One that looks like a table of nodes or
    of terms is taken so only if there would be no network at all.
    """
    verdicts = [_Verdict(kind) if kind else _guess(path, shown) for path, kind in zip(paths, given, strict=True)]
    kinds = ["table" if verdict == ("network", False) else verdict.kind for verdict in verdicts]
    if "network" not in kinds:
        doubtful = [index for index, verdict in enumerate(verdicts) if not verdict.is_sure]
        likely = [index for index in doubtful if verdicts[index].kind == "network"]
        if candidates := likely or ([] if shown else doubtful):
            kinds[candidates[0]] = "network"
    return kinds


def needs_a_network(file: str) -> bool:
    """Return whether a file is a table of nodes or a list. An address or a pipe is not looked at: it is read once."""
    return os.path.isfile(file) and guess_kinds([file], [""])[0] in GENE_KINDS  # noqa: PTH113 (It never raises.)


def _guess(path: str, shown: Network | None) -> _Verdict:
    likeliest = "network"
    try:
        with open_source(path, prefer=is_network) as source:
            if kind := _by_signature(source):
                return _Verdict(kind)
            if is_network(source):
                return _Verdict("network")
            if genes := recognise_genes(source):
                return _Verdict("list" if genes.is_list else "table")
            if _is_prose(source.head):
                return _Verdict("list")  # As which it is refused in the plainest words.
            table = open_table(source, ReadOptions(), IngestReport())
            if kind := _by_terms(table):
                return _Verdict(kind)
            report = IngestReport()
            likeliest = _by_headings(table) or likeliest
            if likeliest == "network" and shown and _describes_nodes(table, NodeResolver.of(shown)):
                likeliest = "table"
            next(read_source(source, ReadOptions(), report), None)
            if likeliest == "network" and not _has_likely_ends(table, chosen_values(report.guesses)):
                likeliest = "table"
    except FabricmapError as error:
        if attach_advice() in str(error) and likeliest != "annotations":
            return _Verdict("table")
    return _Verdict(likeliest, is_sure=False)


def _is_prose(text: str) -> bool:
    """Return whether most lines are plain words, in numbers that differ as those of a table's cells do not."""
    lines = [line.strip() for line in text.splitlines()[:100] if line.strip()]
    lengths = [len(line.split()) for line in lines if re.fullmatch(r"[A-Za-z][a-z']*( [a-z']+,?)+[.!?]?", line)]
    return len(lengths) * 4 > len(lines) * 3 and len(set(lengths)) > 2


def _by_headings(table: Table) -> str:
    """Return the kind that a table's headings suggest, or the empty text if they suggest none."""
    if any(_CONTRAST.search(normalised_heading(heading)) for heading in table.headings):
        return "table"
    is_plain = table.width <= 3 and not any(holds_fractions(table, column) for column in range(table.width))
    return "annotations" if is_plain and matching_columns(table.headings, TERM_HEADINGS[:2]) else ""


def _describes_nodes(table: Table, resolver: NodeResolver) -> bool:
    """Return whether a table's first column names a network's nodes, and its second holds something else."""
    columns = [table.values(index) for index in range(min(table.width, 3)) if not table.is_index(index)]
    if len(columns) < 2:
        return False
    first, second = (pa.array(column, pa.string()).unique() for column in columns[:2])
    named, partners = (len(set(resolver.resolve(texts).row)) for texts in (first, second))
    if partners * 10 >= named or partners * 2 > len(second):
        return False
    if len(first) == len(columns[0]):  # A table of a whole genome has a row for each gene, but few are nodes.
        return named * 2 >= len(first) or named >= 3
    return table.width == 2 and named * 2 >= len(first)


def _has_likely_ends(table: Table, guessed: dict[str, Any]) -> bool:
    """Return whether the guessed ends of an edge list hold two kinds of node, or hold names that recur."""
    ends = [table.names.index(guessed[role]) for role in ("source", "target") if guessed.get(role) in table.names]
    if not table.has_header or len(ends) < 2:
        return True
    if len({kind_of_node(table.headings[end]) for end in ends} - {None}) == 2:
        return True
    names = [name for row in table.sample for name in {row[end] for end in ends} if name]
    return len(set(names)) < len(names) and not any(holds_fractions(table, end) for end in ends)


def _by_signature(source: Source) -> str:
    """Return the kind of a file whose format has no columns to choose from, or the empty text for any other."""
    if any(candidate.recognise(source) for candidate in graphs.FORMATS):
        return "network"
    if obo.recognise(source):
        return "ontology"
    if source.suffix in (".gmt", ".gmx") or any(
        module.recognise(source, AnnotationOptions(set())) for module in (gaf, gpad)
    ):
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
    if kind in ("ontology", "list"):
        return preview
    preview.members = _members(path)
    options = read_options(arguments)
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
    if report.format in FILE_FORMATS.keys() - {"sif"}:  # Its lines only looked like a table's rows.
        of_file = {key: value for key, value in preview.guessed.items() if key in ("encoding", "member")}
        return FilePreview(kind, members=preview.members, guessed=of_file | {"format": report.format})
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
