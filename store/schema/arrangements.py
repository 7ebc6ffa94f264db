"""The tables of an arrangement: a node-link layout of part of a network, which can be changed by hand.

The nodes that it shows are also in ``positions``, as those of any node-link layout are.
"""

import base64
import zlib
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats, Ints, to_numpy
from .view import SqlView

ARRANGED = "arranged"
"""The method that is recorded for a stored arrangement."""
NODES, EDGES = "arranged_nodes", "arranged_edges"

VIEWS = (
    SqlView(
        NODES,
        "network VARCHAR, layout VARCHAR, node INTEGER, x DOUBLE, y DOUBLE, pinned BOOLEAN, hidden BOOLEAN,"
        " label_dx DOUBLE, label_dy DOUBLE",
        summary="One row for each node of a layout that was arranged in the dashboard. Those that are not `hidden` are"
        " also in `positions`. `label_dx` and `label_dy` lead from a node to the middle of its label, in the layout's"
        " units. They are null unless the label was moved by hand.",
        named=True,
    ),
    SqlView(
        EDGES,
        "network VARCHAR, layout VARCHAR, edge INTEGER",
        summary="One row for each edge of such a layout. It is drawn unless one of its ends is hidden.",
    ),
)


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Some nodes and edges, in ascending order, and the place of each node.

    A unit is one CSS pixel at the size for which it was made, and y grows downward.
    """

    nodes: Ints
    edges: Ints
    points: Floats
    """A row of x and y for each node."""
    pinned: Bools
    hidden: Bools
    label_offsets: Floats
    """A row for each node that leads to the middle of its label. It is NaN unless the label was moved by hand."""

    @classmethod
    def of(cls, nodes: Ints, edges: Ints, points: Floats) -> Arrangement:
        """Make an arrangement in which nothing was done by hand."""
        unset = np.zeros(len(nodes), bool)
        return cls(nodes, edges, points, unset, unset, np.full((len(nodes), 2), np.nan))

    def to_tables(self) -> dict[str, pa.Table]:
        places = {"node": self.nodes.astype(np.int32), "x": self.points[:, 0], "y": self.points[:, 1]}
        across, down = (pa.array(offsets, mask=np.isnan(offsets)) for offsets in self.label_offsets.T)
        by_hand = {"pinned": self.pinned, "hidden": self.hidden, "label_dx": across, "label_dy": down}
        return {
            "positions": pa.table(places).filter(pa.array(~self.hidden)),
            NODES: pa.table(places | by_hand),
            EDGES: pa.table({"edge": self.edges.astype(np.int32)}),
        }

    @classmethod
    def from_tables(cls, nodes: pa.Table, edges: pa.Table) -> Arrangement:
        def pairs(*columns: str) -> Floats:
            return np.column_stack([to_numpy(nodes[column].fill_null(np.nan)) for column in columns])

        flags = to_numpy(nodes["pinned"]), to_numpy(nodes["hidden"])
        return cls(
            to_numpy(nodes["node"]), to_numpy(edges["edge"]), pairs("x", "y"), *flags, pairs("label_dx", "label_dy")
        )

    def pack(self) -> str:
        """Encode the arrangement as text. Equal arrangements give equal texts."""
        rows = np.column_stack([self.nodes, self.points, self.pinned, self.hidden, self.label_offsets])
        numbers = np.concatenate([[len(rows)], rows.T.ravel(), np.diff(self.edges, prepend=0)])
        return base64.b64encode(zlib.compress(numbers.astype("<f8").tobytes(), 1)).decode()

    @classmethod
    def unpack(cls, text: str) -> Arrangement:
        """Decode the text from ``pack``."""
        numbers = np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8")
        stop = 1 + 7 * int(numbers[0])
        rows, edges = numbers[1:stop].reshape(7, -1).T, np.cumsum(numbers[stop:]).astype(np.int32)
        return cls(rows[:, 0].astype(np.int32), edges, rows[:, 1:3], rows[:, 3] > 0, rows[:, 4] > 0, rows[:, 5:])
