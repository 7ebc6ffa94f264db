"""Reading the rows of the Gene Ontology's formats GAF and GPAD: fields between tabs, and comments after ``!``."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...arrays import pc, to_numpy
from ...errors import FabricmapError
from ..streams.source import Source
from ..tables.delimited import split_lines

TERM = r"[A-Za-z][\w.-]*:\w+"


class RowShape(NamedTuple):
    """What a format demands of a row, and how an error says so."""

    rule: str
    min_fields: int
    term: int
    """The position of the term's field."""
    term_ordinal: str


def read_rows(source: Source, shape: RowShape) -> Iterator[pa.Array]:
    """Yield batches of rows as lists of fields, and raise an error at the first row that is malformed."""
    begun = False
    for first, block in source.blocks():
        lines = split_lines(block)
        offsets = np.flatnonzero(~to_numpy(pc.match_substring_regex(lines, r'^[\s"]*([!#]|$)')))
        cells = pc.split_pattern(lines.take(offsets), "\t")
        lengths = to_numpy(pc.list_value_length(cells))
        is_valid = lengths >= shape.min_fields
        terms = field(cells.filter(is_valid), shape.term)
        is_valid[is_valid] = to_numpy(pc.match_substring_regex(terms, f"^{TERM}$"))
        if not begun:
            # A title or the columns' names may stand above the first row.
            above = int(is_valid.argmax()) if is_valid.any() else len(is_valid)
            if above <= 3 and not any(
                re.search(r"\t(GO|ECO|taxon):\d", lines[offset].as_py()) for offset in offsets[:above]
            ):
                offsets, cells, lengths, is_valid = offsets[above:], cells[above:], lengths[above:], is_valid[above:]
            begun = len(offsets) > 0
        if not is_valid.all():
            wrong = int(is_valid.argmin())
            line = lines[offsets[wrong]].as_py()[:60]
            cause = f"the {shape.term_ordinal} field should be a term such as GO:0005634, in {line!r}"
            if lengths[wrong] < shape.min_fields:
                cause = f"{shape.rule} with tabs between them, and this one has {lengths[wrong]}"
            cure = "Download the file again, or save it with tabs."
            raise FabricmapError(cause, file=source.name, line=first + int(offsets[wrong]), cure=cure)
        if len(cells):
            yield cells


def field(cells: pa.Array, index: int) -> pa.Array:
    """Return one field of each row, without outer spaces, no-break spaces and quotes.

    The formats have no quoting, but a spreadsheet adds it.
    """
    return pc.utf8_trim(pc.list_element(cells, index), ' "\xa0')
