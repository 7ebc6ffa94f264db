"""Reading GMT, the gene sets of GSEA and MSigDB. Each line has a set's name, a description, and genes."""

import re
from collections.abc import Iterator

import pyarrow as pa

from ...errors import FabricmapError
from ...reports import AnnotationReport
from ...text.normalise import canonical, folded
from ..streams.source import Source
from .base import AnnotationBatch, AnnotationOptions, line_blocks

_NO_NAME = re.compile(r"(https?://.*|www\..*|n/?a|none|null|nan|-|\.)?", re.IGNORECASE)
_MAX_NAME_LENGTH = 200


def recognise(source: Source, options: AnnotationOptions) -> bool:
    """Return whether the suffix is ``.gmt``, or the network's nodes fill several columns from the third on."""
    if source.suffix == ".gmt":
        return True
    rows = [cells for line in source.head.split("\n") if len(cells := _cells(line)) > 2]
    found = {(index, cell) for cells in rows for index, cell in enumerate(cells) if folded(cell) in options.words}
    columns = {index for index, _ in found if index >= 2}
    early = sum(index < 2 for index, _ in found)
    return len(found) > 3 * early and len(columns) > 1 and (len(columns) > 2 or len(set(map(len, rows))) > 1)


def read(source: Source, options: AnnotationOptions, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    """Yield an annotation for each gene of each set."""
    empty: list[int] = []
    sets = undescribed = 0
    for first, block in line_blocks(source):
        genes: list[str] = []
        terms: list[str] = []
        names: list[str] = []
        for number, line in enumerate(block, first):
            cells = _cells(line)
            if not cells or cells[0].startswith("#"):
                continue
            if len(cells) < 3:
                empty.append(number)
                continue
            if not cells[0]:
                raise FabricmapError("this set has no name", file=source.name, line=number, cure="Give it one.")
            term, name = _identity(canonical(cells[0]), canonical(cells[1]))
            members = [cell for cell in cells[2:] if cell]
            sets += 1
            undescribed += folded(cells[1]) in options.words and cells[1] != cells[0]
            genes += members
            terms += [term] * len(members)
            names += [name] * len(members)
        yield AnnotationBatch(
            pa.array(genes, pa.string()), pa.array(terms, pa.string()), term_name=pa.array(names, pa.string())
        )
    if empty and not sets:
        cure = "A GMT line holds a set's name, a description and its genes, with tabs between them."
        raise FabricmapError("this line has fewer than three fields", file=source.name, line=empty[0], cure=cure)
    if empty:
        report.warnings.append(f"Lines without genes were skipped: {len(empty):,}, the first on line {empty[0]}.")
    if undescribed > sets / 2:
        report.warnings.append("The second field of a GMT line is a description, but here it looks like a gene.")


def _cells(line: str) -> list[str]:
    """Split a line into cells, without the empty cells and the quotes that a spreadsheet may add."""
    cells = [cell.strip() for cell in line.rstrip().split("\t")]
    cells = [
        cell[1:-1].replace('""', '"').strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
        for cell in cells
    ]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _identity(title: str, description: str) -> tuple[str, str]:
    """Return a set's identifier and name.

    The description serves as the name only if the title is an accession, as in g:Profiler's files.
    """
    accession = re.fullmatch(r"[A-Za-z]{1,12}[:_-]?(?:[A-Za-z]{1,12}-?)?\d{3,}", title)
    named = accession and not _NO_NAME.fullmatch(description) and len(description) <= _MAX_NAME_LENGTH
    return title, description if named else ""
