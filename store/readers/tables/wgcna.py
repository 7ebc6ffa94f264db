"""The reader of the edge file that WGCNA's ``exportNetworkToCytoscape`` writes."""

from collections.abc import Iterator

from ...reports import IngestReport
from ..base import EdgeBatch, NodeBatch, ReadOptions
from .column_roles import ROLES, chosen_roles, guess_roles, report_roles
from .edge_list import EdgeConverter, labelled_ends
from .table import Table, TableFormat


def recognise(table: Table) -> bool:
    return all(table.position(heading) is not None for heading in ("fromNode", "toNode", "fromAltName", "toAltName"))


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the edges, and the nodes' alternative names as their labels."""
    labels = table.position("fromAltName"), table.position("toAltName")
    given = chosen_roles(table, options.columns, ROLES)
    roles = guess_roles(table, given)
    report_roles(table, roles, given, report)
    converter = EdgeConverter(table, roles, labels)
    for rows in table.batches():
        yield converter.edges(rows)
        for role, label in zip(ROLES, labels, strict=False):
            if label is not None:
                yield labelled_ends(rows, roles[role] or 0, label)


FORMAT = TableFormat("wgcna", recognise, read, lambda table: (table.position("fromNode"), table.position("toNode")))
