"""Detecting the format of an annotation file or an ontology, and calling its reader."""

import codecs
from collections.abc import Iterator

from ...errors import FabricmapError, not_found
from ...reports import AnnotationReport, Guess
from ...text.interfaces import by_interface, option_text, override_hint
from ...text.messages import examples
from ..streams.encodings import check_encoding, marked_encoding
from ..streams.source import Location, Source, open_source
from ..tables.data_frames import is_parquet
from ..tables.workbook import is_workbook
from . import bingo, gaf, gmt, gpad, navicluster, obo, term_table
from .base import AnnotationBatch, AnnotationOptions
from .ontology import Ontology

FORMATS = {"gpad": gpad, "gaf": gaf, "bingo": bingo, "gmt": gmt, "table": term_table}
"""The reader of each format of annotations, in the order in which they are tried."""


def read_annotations(
    source: Source, format: str | None, options: AnnotationOptions, report: AnnotationReport
) -> Iterator[AnnotationBatch]:
    """Read annotations in the given format, or else in the first one that recognises the file."""
    if format is not None and format not in FORMATS:
        raise not_found("format of annotations", format, FORMATS)
    if format is None and obo.recognise(source):
        give_it = f"Give it with {option_text('ontology')}"
        advice = by_interface(python=give_it, terminal=give_it, page="Read it as “Ontology”")
        cure = f"{advice}, beside a file that says which genes have its terms."
        raise FabricmapError("this is an ontology", file=source.name, cure=cure)
    for_tables = (options.gene_column, options.term_column, options.separator, options.table.delimiter)
    if format is None:
        if is_workbook(source) or is_parquet(source) or any(option is not None for option in for_tables):
            format = "table"
        else:
            format = next(name for name, module in FORMATS.items() if module.recognise(source, options))
        report.guesses.append(Guess(f"The format is {format}{override_hint('format')}.", format=format))
    report.format = format
    return FORMATS[format].read(source, options, report)


def read_ontology(file: Location, encoding: str | None, report: AnnotationReport) -> Ontology:
    """Read an ontology from an OBO file or from NaviCluster's term file."""
    with open_source(file, prefer=obo.recognise) as source:
        if encoding is not None and not _is_unicode(source):
            source.encoding = check_encoding(encoding)
        ontology = obo.read(source) if obo.recognise(source) else navicluster.read(source, report)
        if not ontology.terms:
            raise FabricmapError("this ontology has no terms", file=source.name)
    report.warnings += source.warnings
    if missing := ontology.missing_parents:
        cause = "Parents that the ontology names but lacks, as a file that is cut short would"
        report.warnings.append(f"{cause}: {len(missing):,} ({examples(missing)}).")
    return ontology


def _is_unicode(source: Source) -> bool:
    """Return whether the file declares its encoding or is valid UTF-8.

    The user's encoding is then ignored: it is meant for their own table, and seldom for a downloaded ontology.
    """
    if marked_encoding(source.start):
        return True
    with source.bytes() as stream:
        try:
            return all(text is not None for text in codecs.iterdecode(iter(lambda: stream.read(1 << 20), b""), "utf-8"))
        except UnicodeError:
            return False
