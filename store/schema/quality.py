"""The tables of how faithful a node-link layout is: as a whole, and around each node."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats
from .view import SqlView

VIEWS = (
    SqlView(
        "layout_quality",
        "network VARCHAR, layout VARCHAR, measure VARCHAR, value DOUBLE, exact BOOLEAN",
        summary="One row for each quality measure of a node-link layout. `exact` is false for an estimate from a"
        " sample.",
    ),
    SqlView(
        "node_trust",
        "network VARCHAR, layout VARCHAR, node INTEGER, trustworthiness DOUBLE, exact BOOLEAN",
        summary="One row for each node of a node-link layout, with its trustworthiness, which is null for a node"
        " without neighbours. Where `exact` is false, the value is the mean of the four sampled nodes drawn"
        " nearest, so it describes the region.",
        named=True,
    ),
)

HIGHER_IS_BETTER = {
    "trustworthiness": True,
    "continuity": True,
    "weighted_trustworthiness": True,
    "weighted_continuity": True,
    "np2": True,
    "stress": False,
    "crossings": False,
    "correlation": True,
}
"""Whether a higher value is better, for every measure, in the order in which they are shown.

A layout lacks the measures that are undefined for its network.
"""


@dataclass(frozen=True)
class Measure:
    """The value of one quality measure."""

    value: float
    exact: bool
    """Whether the value is exact. It is false for an estimate from a sample."""


@dataclass(frozen=True, eq=False)
class Quality:
    """The quality of a node-link layout: its measures by name, and each node's trustworthiness."""

    measures: dict[str, Measure]
    trust: Floats
    """Each node's own trustworthiness. NaN for a node without neighbours."""
    measured: Bools
    """Whether each node was measured. If not, ``trust`` is the mean of the sampled nodes that are drawn nearest."""

    def summary(self) -> dict[str, Any]:
        """Return what the layout's record keeps: each measure's value, and under ``sampled`` the estimates' names."""
        values = {name: measure.value for name, measure in self.measures.items()}
        return {**values, "sampled": [name for name, measure in self.measures.items() if not measure.exact]}

    def to_tables(self) -> dict[str, pa.Table]:
        measures = {
            "measure": pa.array(list(self.measures), pa.string()),
            "value": pa.array([measure.value for measure in self.measures.values()], pa.float64()),
            "exact": pa.array([measure.exact for measure in self.measures.values()], pa.bool_()),
        }
        nodes = {
            "node": np.arange(len(self.trust), dtype=np.int32),
            "trustworthiness": pa.array(self.trust, mask=np.isnan(self.trust)),
            "exact": self.measured,
        }
        return {"layout_quality": pa.table(measures), "node_trust": pa.table(nodes)}
