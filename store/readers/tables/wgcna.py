"""The reader of the edge file that WGCNA's ``exportNetworkToCytoscape`` writes."""

from collections.abc import Iterator

from ...reports import IngestReport
from ..base import EdgeBatch, NodeBatch, ReadOptions
from .column_roles import ROLES, chosen_roles, guess_roles
from .edge_list import EdgeConverter, first_occurrences, marker_as_null
from .table import Table, TableFormat


def recognise(table: Table) -> bool:
    return all(table.position(heading) is not None for heading in ("fromNode", "toNode", "fromAltName", "toAltName"))


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the edges, and the nodes' alternative names as their labels. R writes NA where a node has none."""
    labels = table.position("fromAltName"), table.position("toAltName")
    converter = EdgeConverter(table, guess_roles(table, chosen_roles(table, options.columns, ROLES)), labels)
    for rows in table.batches():
        edges = converter.edges(rows)
        yield edges
        for names, index in zip((edges.source, edges.target), labels, strict=True):
            if index is not None:
                first = first_occurrences(names, rows.text(index))
                yield NodeBatch(names.take(first), marker_as_null(rows.text(index).take(first), "NA"), if_linked=True)


FORMAT = TableFormat("wgcna", recognise, read)
