"""Reading NaviCluster's term file: on each line an identifier, a name, a short name, a namespace, a weight, parents."""

import math
import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ...arrays import pc
from ...errors import FabricmapError
from ...reports import AnnotationReport, ReaderNotes
from ...text.type_inference import is_missing, is_number, to_numbers
from ..base import ReadOptions
from ..streams.source import Source
from ..tables.table import open_table
from .ontology import Ontology, Term

_WEIGHT = 4


def read(source: Source, report: AnnotationReport) -> Ontology:
    """Read the terms as an ontology."""
    # A root's row has no parents, so the table reader could mistake it for a title or a header.
    notes = ReaderNotes()
    table = open_table(source, ReadOptions(header=False, skip=0), notes)
    first = int(table.width == 7)  # A seventh column means that row numbers come first.
    weight = first + _WEIGHT
    if table.width - first not in (5, 6) or not table.is_numeric(weight):
        cure = "That has six columns: identifier, name, short name, namespace, weight, and parents joined by |."
        raise FabricmapError("this ontology is neither OBO nor NaviCluster's term file", file=source.name, cure=cure)
    named = {parent.strip() for cell in table.values(table.width - 1) for parent in cell.split("|")}

    def is_title(row: list[str]) -> bool:
        is_header = not is_number(row[weight]) and not re.search(r"\d", row[first]) and row[first] not in named
        return is_header or sum(map(bool, row)) == 1

    above = len(list(takewhile(is_title, table.sample)))
    terms: dict[str, Term] = {}
    for batch in table.batches():
        rows, above = batch.filter(np.arange(len(batch)) >= above), 0
        weights, wrong = to_numbers(rows.text(weight), table.decimal)
        if wrong is not None:
            raise table.error(f"the weight {rows.text(weight)[wrong].as_py()!r} is not a number", rows, wrong)
        columns = [pc.fill_null(rows.text(first + index), "").to_pylist() for index in (0, 1, 2, 3, 5)]
        for row, (key, *texts, parents, value) in enumerate(zip(*columns, weights.to_pylist(), strict=True)):
            if not key or value is None or not 0 <= value < math.inf:
                cure = "If this is the last line, the file may be cut short."
                raise table.error("a term needs an identifier and a weight of 0 or more", rows, row, cure)
            listed = [parent.strip() for parent in parents.split("|") if not is_missing(parent.strip())]
            term = Term(*texts, weight=value, parents=listed, line=int(rows.lines[row]))
            if replace(terms.setdefault(key, term), line=term.line) != term:
                raise table.error(f"{key} was described otherwise on line {terms[key].line}", rows, row, "Keep one.")
    report.warnings += notes.warnings
    return Ontology(terms, file=source.name)
