"""Reading the Gene Ontology's annotation format, GAF 1.0 to 2.2: a row of 15 or 17 fields for each gene and term."""

import re
from collections.abc import Iterator

import pyarrow as pa

from ...arrays import pc
from ...reports import AnnotationReport
from ..streams.source import Source
from .base import AnnotationBatch, AnnotationOptions
from .go_rows import TERM, RowShape, field, read_rows

ASPECTS = {"P": "biological_process", "F": "molecular_function", "C": "cellular_component"}
_FIELDS = {"database": 0, "gene": 1, "symbol": 2, "qualifier": 3, "term": 4, "evidence": 6, "synonyms": 10, "taxon": 12}
_ASPECT = 8
_SHAPE = RowShape("a GAF row has 15 or 17 fields", min_fields=13, term=_FIELDS["term"], term_ordinal="fifth")
"""The later fields are not needed, and files that labs make for BiNGO often lack them."""
_VERSION = re.compile(r'^[ "]*!\s*gaf-version', re.MULTILINE | re.IGNORECASE)
_ROW = re.compile(rf'^(?:[^\t\n]*\t){{4}}[ "]*{TERM}[ "]*\t(?:[^\t\n]*\t){{3}}[ "]*[A-Z][ "]*\t', re.MULTILINE)


def recognise(source: Source, options: AnnotationOptions) -> bool:
    """Return whether the file has GAF's version line or, since GAF 1.0 had none, a row in GAF's shape."""
    return bool(_VERSION.search(source.head) or _ROW.search(source.head))


def read(source: Source, options: AnnotationOptions, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    """Yield the annotations, and raise an error at the first row that is malformed."""
    report.gene_column = "DB Object ID, Symbol and Synonym"
    for cells in read_rows(source, _SHAPE):
        yield AnnotationBatch(
            **{name: field(cells, index) for name, index in _FIELDS.items()},
            namespace=_namespaces(field(cells, _ASPECT)),
        )


def _namespaces(aspects: pa.Array) -> pa.Array:
    return pc.coalesce(pa.array(list(ASPECTS.values())).take(pc.index_in(aspects, pa.array(list(ASPECTS)))), aspects)
