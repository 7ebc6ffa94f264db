"""The Gene Ontology's annotation format, GAF 1.0 to 2.2: a row of 15 or 17 fields for each gene and term."""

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
_LEAST_FIELDS = 13
"""The later ones are not needed, and files that labs make for BiNGO often lack them."""
_TERM = r"[A-Za-z][\w.-]*:\w+"
_VERSION = re.compile(r'^[ "]*!\s*gaf-version', re.MULTILINE | re.IGNORECASE)
_ROW = re.compile(rf'^(?:[^\t\n]*\t){{4}}[ "]*{_TERM}[ "]*\t(?:[^\t\n]*\t){{3}}[ "]*[A-Z][ "]*\t', re.MULTILINE)


def recognise(source: Source, request: AnnotationOptions) -> bool:
    """GAF 1.0 had no line for its version."""
    return bool(_VERSION.search(source.head) or _ROW.search(source.head))


def read(source: Source, request: AnnotationOptions, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    begun = False
    for first, block in source.blocks():
        lines = split_lines(block)
        place = np.flatnonzero(~to_numpy(pc.match_substring_regex(lines, r'^[\s"]*([!#]|$)')))
        cells = pc.split_pattern(lines.take(place), "\t")
        lengths = to_numpy(pc.list_value_length(cells))
        sound = lengths >= _LEAST_FIELDS
        terms = _field(cells.filter(sound), _FIELDS["term"])
        sound[sound] = to_numpy(pc.match_substring_regex(terms, f"^{_TERM}$"))
        if not begun:
            # Above the first row may stand a title, or the columns' names.
            above = int(sound.argmax()) if sound.any() else len(sound)
            if above <= 3 and not any(re.search(r"\t(GO|taxon):\d", lines[it].as_py()) for it in place[:above]):
                place, cells, lengths, sound = place[above:], cells[above:], lengths[above:], sound[above:]
            begun = len(place) > 0
        if not sound.all():
            wrong = int(sound.argmin())
            cause = f"the fifth field should be a term such as GO:0005634, in {lines[place[wrong]].as_py()[:60]!r}"
            if lengths[wrong] < _LEAST_FIELDS:
                cause = f"a GAF row has 15 or 17 fields with tabs between them, and this one has {lengths[wrong]}"
            cure = "Download the file again, or save it with tabs."
            raise FabricmapError(cause, file=source.name, line=first + int(place[wrong]), cure=cure)
        yield AnnotationBatch(
            **{name: _field(cells, index) for name, index in _FIELDS.items()},
            namespace=_namespaces(_field(cells, _ASPECT)),
        )


def _field(cells: pa.Array, index: int) -> pa.Array:
    """GAF has no quoting, but a spreadsheet adds it. A no-break space is among the characters that go."""
    return pc.utf8_trim(pc.list_element(cells, index), ' "\xa0')


def _namespaces(aspects: pa.Array) -> pa.Array:
    return pc.coalesce(pa.array(list(ASPECTS.values())).take(pc.index_in(aspects, pa.array(list(ASPECTS)))), aspects)
