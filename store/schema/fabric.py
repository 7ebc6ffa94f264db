"""The tables of a BioFabric layout: a row for each node, and a column for each link and each shadow."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, gather, run_bounds, to_numpy
from ..graph import Graph
from ..runtime.progress import Progress, silent
from .view import SqlView

_KEYS = "network VARCHAR, layout VARCHAR"
VIEWS = (
    SqlView(
        "fabric_rows",
        f"{_KEYS}, node INTEGER, row_index INTEGER, first_column INTEGER, last_column INTEGER,"
        " first_shadow_column INTEGER, last_shadow_column INTEGER",
        summary="One row for each node of a fabric, with its row and the first and last columns that its line spans,"
        " without and with shadows. Those columns are null for a node without edges.",
        named=True,
    ),
    SqlView(
        "fabric_columns",
        f"{_KEYS}, edge INTEGER, is_shadow BOOLEAN, column_index INTEGER, shadow_index INTEGER, top_row INTEGER,"
        " bottom_row INTEGER, arrow TINYINT",
        summary="One row for each link and each shadow of a fabric. `column_index` is its column without shadows, and"
        " is null for a shadow; `shadow_index` is its column with shadows. `arrow` is 1 for down, -1 for up"
        " and 0 for none.",
    ),
    SqlView(
        "fabric_zones",
        f"{_KEYS}, node INTEGER, shadows BOOLEAN, row_index INTEGER, first_column INTEGER, last_column INTEGER",
        summary="One row for each zone, which is a run of columns that belong to one node. Zones are listed without"
        " and with `shadows`, and their ranges include both ends.",
        named=True,
    ),
    SqlView(
        "fabric_bands",
        f"{_KEYS}, axis VARCHAR, level INTEGER, label VARCHAR, first_index INTEGER, last_index INTEGER,"
        " first_shadow_index INTEGER, last_shadow_index INTEGER, tint INTEGER",
        summary="One row for each named range of a fabric, on the `axis` `row` or `column`. Level 0 is the coarsest,"
        " and ranges include both ends. `first_index` and `last_index` are null if a band holds only shadows."
        " A cluster's two bands share a `tint`, which is -1 for a bundle.",
    ),
    SqlView(
        "fabric_groups",
        f"{_KEYS}, group_index INTEGER, label VARCHAR, edges INTEGER",
        summary="One row for each link group of a fabric, from left to right, with its number of edges.",
    ),
    SqlView(
        "fabric_edge_groups",
        f"{_KEYS}, edge INTEGER, group_index INTEGER",
        summary="One row for each edge of a fabric that has link groups, with its group, in the order of the edges.",
    ),
)


@dataclass(frozen=True, eq=False)
class FabricOrder:
    """The order of the rows and the order of the columns, which define a fabric. Extents and zones follow from them."""

    node: Ints
    """The node in each row."""
    edge: Ints
    """The edge in each column, with shadows. Leaving the shadows out gives the columns without them."""
    is_shadow: Bools

    @classmethod
    def from_tables(cls, rows: pa.Table, columns: pa.Table) -> FabricOrder:
        return cls(to_numpy(rows["node"]), to_numpy(columns["edge"]), to_numpy(columns["is_shadow"]))

    def to_tables(self, graph: Graph, progress: Progress = silent) -> dict[str, pa.Table]:
        """Return the tables to store: rows from top to bottom, and columns and zones from left to right.

        The columns include the shadows.
        """
        from ..sorting import extents

        progress("Finding zones", 0.0)
        rows = np.arange(len(self.node), dtype=np.int32)
        row_of = np.empty_like(rows)
        row_of[self.node] = rows
        top, bottom, arrow = _ends(graph, row_of)
        top = gather(top, self.edge)
        bottom = gather(bottom, self.edge)
        arrow = gather(arrow, self.edge) if graph.has_directions else np.zeros(len(top), np.int8)
        is_link = ~self.is_shadow
        link_top = top[is_link]

        progress("Finding zones", 0.35)
        first, last = extents(link_top, bottom[is_link], len(rows))
        first_shadow, last_shadow = extents(top, bottom, len(rows))
        progress("Finding zones", 0.6)
        zones = [self._zones(link_top, False)]
        del link_top
        zones.append(self._zones(np.where(self.is_shadow, bottom, top), True))
        progress("Finding zones", 0.8)
        lone = first < 0
        row_table = {
            "node": self.node,
            "row_index": rows,
            "first_column": pa.array(first, mask=lone),
            "last_column": pa.array(last, mask=lone),
            "first_shadow_column": pa.array(first_shadow, mask=lone),
            "last_shadow_column": pa.array(last_shadow, mask=lone),
        }
        links_before = is_link.astype(np.int32)
        np.cumsum(links_before, out=links_before)
        links_before -= 1
        column_table = {
            "edge": self.edge,
            "is_shadow": self.is_shadow,
            "column_index": pa.array(links_before, mask=self.is_shadow),
            "shadow_index": np.arange(len(top), dtype=np.int32),
            "top_row": top,
            "bottom_row": bottom,
            "arrow": arrow,
        }
        return {
            "fabric_rows": pa.table(row_table),
            "fabric_columns": pa.table(column_table),
            "fabric_zones": pa.concat_tables(zones),
        }

    def _zones(self, owner: Ints, shadows: bool) -> pa.Table:
        """Return the table of zones. A zone is a run of columns that belong to one row.

        A link belongs to its top row, and a shadow to its bottom row.
        """
        bounds = run_bounds(owner)
        row = owner[bounds[:-1]]
        return pa.table(
            {
                "node": self.node[row],
                "shadows": np.full(len(row), shadows),
                "row_index": row,
                "first_column": bounds[:-1],
                "last_column": bounds[1:] - 1,
            }
        )


def _ends(graph: Graph, row_of: Ints) -> tuple[Ints, Ints, Ints]:
    """Return each edge's top row, bottom row and arrow: 1 if it points down, -1 if up, and otherwise 0."""
    source, target = gather(row_of, graph.source), gather(row_of, graph.target)
    arrow = ((target > source).view(np.int8) - (target < source).view(np.int8)) * graph.directed
    return np.minimum(source, target), np.maximum(source, target, out=target), arrow
