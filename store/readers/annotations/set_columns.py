"""Reading a table in which each column is a gene set under its name, as in GSEA's GMX and in many spreadsheets."""

from collections.abc import Iterator
from dataclasses import replace

import pyarrow as pa

from ...arrays import pc
from ...reports import AnnotationReport, ReaderNotes
from ...text.interfaces import override_hint
from ...text.type_inference import is_missing
from ..streams.source import Source
from ..tables.column_names import is_heading
from ..tables.table import Table, open_table
from .base import AnnotationBatch, AnnotationOptions


def open_sets(source: Source, options: AnnotationOptions) -> Table | None:
    """Open a table whose columns are gene sets. Any other table gives None.

    Without the suffix ``.gmx``, it shows in columns that nearly all name nodes, and that end on different rows.
    """
    if options.gene_column is not None or options.term_column is not None or options.table.header is False:
        return None
    table = open_table(source, replace(options.table, header=True), ReaderNotes())
    if source.suffix == ".gmx":
        return table
    columns = [[row[index] for row in table.sample] for index in range(min(table.width, 50)) if table.headings[index]]
    filled = [[not is_missing(cell) for cell in column] for column in columns]
    if len(set(map(sum, filled))) < 2 or any(column != sorted(column, reverse=True) for column in filled):
        return None
    if any(map(is_heading, table.headings)) or len(options.nodes_among(table.headings)) * 2 >= table.width:
        return None
    return table if sum(bool(options.nodes_among(column)) for column in columns) >= 0.8 * len(columns) else None


def read(table: Table, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    """Yield an annotation for each cell. The descriptions in the second row of GMX name no node, and so do nothing."""
    report.guesses.append(f"Each column is a set of genes, named by its heading{override_hint('term_column')}.")
    for rows in table.batches():
        genes, terms = [], []
        for index, title in enumerate(table.headings):
            cells = rows.text(index).drop_null()
            if title:
                genes.append(cells.filter(pc.invert(pc.is_in(cells, pa.array([title, "NA", "na"])))))
                terms.append(pa.repeat(title, len(genes[-1])))
        if genes:
            yield AnnotationBatch(pa.concat_arrays(genes), pa.concat_arrays(terms))
