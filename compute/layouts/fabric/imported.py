"""The layout ``imported``, which is made from the rows or the coordinates in an ingested file."""

import numpy as np

from ....store.arrays import Floats
from ....store.builder.graph_builder import BuiltNetwork
from ....store.network.network import Result
from ....store.reports import IngestReport
from ....store.schema.fabric import FabricOrder
from ....store.schema.positions import Positions
from .columns import order_columns

NAME = "imported"


def imported_layout(built: BuiltNetwork, report: IngestReport) -> Result | None:
    """Return a fabric if the file has rows, a node-link layout if it has coordinates, and otherwise None."""
    if built.row is not None:
        tables = _fabric(built, built.row).to_tables(built.graph)
    elif built.x is not None and built.y is not None and (positions := _positions(built.x, built.y, report)):
        tables = positions.to_tables()
    else:
        return None
    return Result("layout", NAME, NAME, {}, 0.0, tables)


def _fabric(built: BuiltNetwork, row: Floats) -> FabricOrder:
    """Return the fabric in the file's order, with any gaps between its rows or columns closed.

    If any link or shadow lacks a column, the columns are ordered anew from the rows.
    """
    graph = built.graph
    rows = np.argsort(row, kind="stable").astype(np.int32)
    if built.column is not None and built.shadow_column is not None:
        shadows = np.flatnonzero(graph.source != graph.target)
        columns = np.concatenate([built.column, built.shadow_column[shadows]])
        if not np.isnan(columns).any():
            order = np.argsort(columns, kind="stable")
            edges = np.concatenate([np.arange(graph.edge_count), shadows]).astype(np.int32)
            return FabricOrder(rows, edges[order], order >= graph.edge_count)
    return order_columns(graph, rows)


def _positions(x: Floats, y: Floats, report: IngestReport) -> Positions | None:
    """Return the file's positions, or None if it has none or they are all one point.

    Nodes without coordinates are put in rows below the others.
    """
    placed = np.isfinite(x) & np.isfinite(y)
    if not placed.any() or not (side := max(np.ptp(x[placed]), np.ptp(y[placed]))) or not np.isfinite(side):
        return None
    if missing := int((~placed).sum()):
        report.warnings.append(f"Nodes without coordinates stand below the others in the layout {NAME}: {missing:,}.")
        across = int(np.ceil(np.sqrt(len(x))))
        line, column = np.divmod(np.arange(missing), across)
        x, y = x.copy(), y.copy()
        x[~placed] = x[placed].min() + column * side / across
        y[~placed] = y[placed].max() + (line + 2) * side / across
    return Positions(x, y)
