"""Reading the Gene Ontology's GPAD format, 1.1 and 2.0. It names a gene only by its identifier."""

import re
from collections.abc import Iterator

import pyarrow as pa

from ...arrays import pc
from ...reports import AnnotationReport
from ..streams.source import Source
from .base import AnnotationBatch, AnnotationOptions
from .go_rows import TERM, RowShape, field, read_rows

_SHAPE = RowShape("a GPAD row has 12 fields", min_fields=6, term=3, term_ordinal="fourth")
_EVIDENCE = 5
_PROPERTIES = 11
_VERSION = re.compile(r'^[ "]*!\s*gpad?-version', re.MULTILINE | re.IGNORECASE)
_ROW = re.compile(rf'^(?:[^\t\n]*\t){{3}}[ "]*{TERM}[ "]*\t[^\t\n]*\t[ "]*ECO:\d', re.MULTILINE)
_IDENTIFIER = re.compile(r'^[ "]*[A-Za-z][\w.-]*[:\t]', re.MULTILINE)


def recognise(source: Source, options: AnnotationOptions) -> bool:
    """Return whether the file has GPAD's version line, or begins with a row in GPAD's shape."""
    first = _IDENTIFIER.search(source.head)
    return bool(_VERSION.search(source.head) or (first and _ROW.match(source.head, first.start())))


def read(source: Source, options: AnnotationOptions, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    """Yield the annotations. Terms in the fields With/From and Annotation Extension are not the gene's own."""
    report.gene_column = "DB Object ID"
    for cells in read_rows(source, _SHAPE):
        # Version 1.1 begins with the database, the identifier and the qualifiers; 2.0 with DB:ID, NOT and the relation.
        first, second, third = (field(cells, index) for index in range(3))
        is_joined = pc.match_substring(first, ":")
        yield AnnotationBatch(
            gene=pc.if_else(is_joined, pc.replace_substring_regex(first, "^[^:]*:", ""), second),
            database=pc.replace_substring_regex(first, ":.*", ""),
            qualifier=pc.if_else(is_joined, second, third),
            term=field(cells, _SHAPE.term),
            evidence=_evidence(cells),
        )


def _evidence(cells: pa.Array) -> pa.Array:
    """Return each row's ECO class, joined with GO's code where the row's properties state it."""
    properties = pc.list_element(pc.list_slice(cells, _PROPERTIES, _PROPERTIES + 1, return_fixed_size_list=True), 0)
    stated = pc.struct_field(pc.extract_regex(properties, r"go_evidence=(?P<code>\w+)"), "code")
    return pc.binary_join_element_wise(field(cells, _EVIDENCE), pc.fill_null(stated, ""), "|")
