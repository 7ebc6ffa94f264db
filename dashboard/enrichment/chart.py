"""The chart of enriched terms, which plots each term's fold enrichment against its q-value."""

import math
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ...store.arrays import to_numpy

SIGNIFICANT = 0.05
LEFT, RIGHT, TOP, BOTTOM = 38, 280, 12, 104
"""The edges of the plot area, in the units of the template's SVG."""
_MOST_DOTS = 150
_LEAST_Q = 1e-300
"""The smallest q-value that is plotted. Smaller floats lose digits, and then become 0."""


class Dot(NamedTuple):
    """One term's dot in the chart."""

    x: float
    y: float
    radius: float
    term: dict[str, Any]


def chart_of(table: pa.Table) -> dict[str, Any] | None:
    """Lay out the chart for the best rows of ``enriched_terms``, or return None if no term is enriched.

    Both axes are logarithmic, and a dot's area grows with its count.
    """
    table = table.filter(pa.array(to_numpy(table["fold"]) >= 1)).slice(0, _MOST_DOTS)
    if not len(table):
        return None
    doublings = np.log2(to_numpy(table["fold"]))
    zeros = -np.log10(np.maximum(to_numpy(table["q_value"]), _LEAST_Q))
    widest, highest = max(math.ceil(doublings.max()), 1), max(math.ceil(zeros.max()), 2)
    counts = to_numpy(table["count"])
    radii = 2 + 4.5 * np.sqrt(counts / counts.max())

    def x(value: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * value / widest, 1)

    def y(value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * value / highest, 1)

    rows = zip(doublings.tolist(), zeros.tolist(), radii.round(1).tolist(), table.to_pylist(), strict=True)
    step = next(size for size in (1, 2, 5, 10, 20, 25, 50, 100) if highest / size <= 4)
    return {
        "box": (LEFT, TOP, RIGHT, BOTTOM),
        "dots": sorted(
            (Dot(x(fold), y(q), radius, term) for fold, q, radius, term in rows), key=lambda dot: -dot.radius
        ),
        "folds": [(x(power), f"{2**power:,}×") for power in range(0, widest + 1, math.ceil(widest / 5))],
        "levels": [(y(power), f"1e-{power}" if power else "1") for power in range(0, highest + 1, step)],
        "significant": y(-math.log10(SIGNIFICANT)),
    }
