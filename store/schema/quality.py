"""How faithful a node-link layout is: as a whole, and around each node."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats
from .view import SqlView

VIEWS = (
    SqlView("layout_quality", "network VARCHAR, layout VARCHAR, measure VARCHAR, value DOUBLE, exact BOOLEAN"),
    SqlView(
        "node_trust", "network VARCHAR, layout VARCHAR, node INTEGER, trustworthiness DOUBLE, exact BOOLEAN", named=True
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
"""Every measure, in the order for showing them. A layout lacks those that are undefined for its network."""


@dataclass(frozen=True)
class Measure:
    value: float
    exact: bool
    """False for an estimate from a sample."""


@dataclass(frozen=True, eq=False)
class Quality:
    measures: dict[str, Measure]
    trust: Floats
    """Each node's own trustworthiness. NaN for a node without neighbours."""
    measured: Bools
    """False where ``trust`` is only the mean of the sampled nodes that are drawn nearest."""

    def summary(self) -> dict[str, Any]:
        """For a result's record: each measure's value, and under ``sampled`` the names of the estimates."""
        values = {name: it.value for name, it in self.measures.items()}
        return {**values, "sampled": [name for name, it in self.measures.items() if not it.exact]}

    def to_tables(self) -> dict[str, pa.Table]:
        measures = {
            "measure": pa.array(list(self.measures), pa.string()),
            "value": pa.array([it.value for it in self.measures.values()], pa.float64()),
            "exact": pa.array([it.exact for it in self.measures.values()], pa.bool_()),
        }
        nodes = {
            "node": np.arange(len(self.trust), dtype=np.int32),
            "trustworthiness": pa.array(self.trust, mask=np.isnan(self.trust)),
            "exact": self.measured,
        }
        return {"layout_quality": pa.table(measures), "node_trust": pa.table(nodes)}
