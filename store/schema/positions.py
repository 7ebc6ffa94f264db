"""The table of a node-link layout: a point for each node."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Floats, to_numpy
from .view import SqlView

REGIONS = "regions"
"""The layout method that gives each module a place of its own."""

VIEWS = (
    SqlView(
        "positions",
        "network VARCHAR, layout VARCHAR, node INTEGER, x DOUBLE, y DOUBLE",
        summary="One row for each node of a node-link layout, with its coordinates. `y` grows downward. A layout that"
        " was arranged in the dashboard has only the nodes that it shows.",
        named=True,
    ),
)


@dataclass(frozen=True, eq=False)
class Positions:
    """The coordinates of each node. As on a screen, y grows downward."""

    x: Floats
    y: Floats

    def to_tables(self) -> dict[str, pa.Table]:
        return {"positions": pa.table({"node": np.arange(len(self.x), dtype=np.int32), "x": self.x, "y": self.y})}

    @classmethod
    def from_table(cls, table: pa.Table) -> Positions:
        return cls(to_numpy(table["x"]), to_numpy(table["y"]))
