"""Reading the Gene Ontology's annotation format, GAF 1.0 to 2.2: a row of 15 or 17 fields for each gene and term."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ...arrays import pc, to_numpy
from ...errors import FabricmapError
from ...reports import AnnotationReport
from ..streams.source import Source
from ..tables.delimited import split_lines
from .base import AnnotationBatch, AnnotationOptions

ASPECTS = {"P": "biological_process", "F": "molecular_function", "C": "cellular_component"}
_FIELDS = {"database": 0, "gene": 1, "symbol": 2, "qualifier": 3, "term": 4, "evidence": 6, "synonyms": 10, "taxon": 12}
_ASPECT = 8
_MIN_FIELDS = 13
"""The later fields are not needed, and files that labs make for BiNGO often lack them."""
_TERM = r"[A-Za-z][\w.-]*:\w+"
_VERSION = re.compile(r'^[ "]*!\s*gaf-version', re.MULTILINE | re.IGNORECASE)
_ROW = re.compile(rf'^(?:[^\t\n]*\t){{4}}[ "]*{_TERM}[ "]*\t(?:[^\t\n]*\t){{3}}[ "]*[A-Z][ "]*\t', re.MULTILINE)


def recognise(source: Source, options: AnnotationOptions) -> bool:
    """Return whether the file has GAF's version line or, since GAF 1.0 had none, a row in GAF's shape."""
    return bool(_VERSION.search(source.head) or _ROW.search(source.head))


def read(source: Source, options: AnnotationOptions, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    """Yield the annotations, and raise an error at the first row that is malformed."""
    begun = False
    for first, block in source.blocks():
        lines = split_lines(block)
        offsets = np.flatnonzero(~to_numpy(pc.match_substring_regex(lines, r'^[\s"]*([!#]|$)')))
        cells = pc.split_pattern(lines.take(offsets), "\t")
        lengths = to_numpy(pc.list_value_length(cells))
        is_valid = lengths >= _MIN_FIELDS
        terms = _field(cells.filter(is_valid), _FIELDS["term"])
        is_valid[is_valid] = to_numpy(pc.match_substring_regex(terms, f"^{_TERM}$"))
        if not begun:
            # A title or the columns' names may stand above the first row.
            above = int(is_valid.argmax()) if is_valid.any() else len(is_valid)
            if above <= 3 and not any(
                re.search(r"\t(GO|taxon):\d", lines[offset].as_py()) for offset in offsets[:above]
            ):
                offsets, cells, lengths, is_valid = offsets[above:], cells[above:], lengths[above:], is_valid[above:]
            begun = len(offsets) > 0
        if not is_valid.all():
            wrong = int(is_valid.argmin())
            cause = f"the fifth field should be a term such as GO:0005634, in {lines[offsets[wrong]].as_py()[:60]!r}"
            if lengths[wrong] < _MIN_FIELDS:
                cause = f"a GAF row has 15 or 17 fields with tabs between them, and this one has {lengths[wrong]}"
            cure = "Download the file again, or save it with tabs."
            raise FabricmapError(cause, file=source.name, line=first + int(offsets[wrong]), cure=cure)
        yield AnnotationBatch(
            **{name: _field(cells, index) for name, index in _FIELDS.items()},
            namespace=_namespaces(_field(cells, _ASPECT)),
        )


def _field(cells: pa.Array, index: int) -> pa.Array:
    """Return one field of each row, without outer spaces, no-break spaces and quotes.

    GAF has no quoting, but a spreadsheet adds it.
    """
    return pc.utf8_trim(pc.list_element(cells, index), ' "\xa0')


def _namespaces(aspects: pa.Array) -> pa.Array:
    return pc.coalesce(pa.array(list(ASPECTS.values())).take(pc.index_in(aspects, pa.array(list(ASPECTS)))), aspects)
