"""The chart of enriched terms, which plots each term's fold enrichment against its q-value."""

import math

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints, pc, to_numpy
from ...store.network.rank_test import SIGNIFICANT
from ..charts.axes import ChartAxis
from ..charts.points import PointChart
from ..messages import namespace_title

_MOST_DOTS = 150
_LEAST_Q = 1e-300
"""The smallest q-value that is plotted. Smaller floats lose digits, and then become 0."""


def charted_terms(table: pa.Table) -> pa.Table:
    """Return the best rows of ``enriched_terms`` among those whose terms are no rarer than in the background."""
    return table.filter(pa.array(to_numpy(table["fold"]) >= 1)).slice(0, _MOST_DOTS)


def term_chart(table: pa.Table, colours: dict[str, str]) -> PointChart:
    """Return the chart of some terms, whose items are their indices. A dot's area grows with its count.

    ``colours`` has the colour of each namespace.
    """
    counts, heights = to_numpy(table["count"]), -np.log10(np.maximum(to_numpy(table["q_value"]), _LEAST_Q))

    def describe(rows: Ints) -> list[tuple[str, list[str]]]:
        terms = table.take(rows).to_pylist()
        lines = {
            "": [row["name"] + f" ({row['term']})" * (row["term"] != row["name"]) for row in terms],
            "Namespace": [namespace_title(row["namespace"]) for row in terms] if any(colours) else [],
            "Here": [f"{row['count']:,} of {row['size']:,}" for row in terms],
            "Background": [f"{row['background_count']:,} of {row['background_size']:,}" for row in terms],
            "Fold": [f"{row['fold']:.3g}" for row in terms],
            "p, q": [f"{row['p_value']:.3g}, {row['q_value']:.3g}" for row in terms],
        }
        return [(heading, texts) for heading, texts in lines.items() if len(texts) == len(terms)]

    return PointChart(
        to_numpy(table["term_index"]),
        ChartAxis("Fold enrichment", to_numpy(table["fold"]), is_log=True, includes=(1, 2)),
        ChartAxis("−log₁₀ q", heights, guides=(-math.log10(SIGNIFICANT),), includes=(0, 2)),
        describe,
        colours=tuple(colours.values()),
        colour_codes=to_numpy(pc.index_in(table["namespace"], pa.array(list(colours), pa.string()))),
        sizes=4 + 9 * np.sqrt(counts / counts.max()),
        importance=heights,
    )
