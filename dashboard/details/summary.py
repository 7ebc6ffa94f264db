"""The summary of a network or a subset: counts, connected components, and the degree distribution."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ...store.network.snapshot import NetworkSnapshot
from ...store.network.statistics import NetworkStatistics, statistics_of
from ...tiles.service import TileService

_LEFT, _RIGHT, _TOP, _BOTTOM = 38, 284, 8, 88
"""The edges of the chart's plot area, in the units of its SVG."""
_MOST_BARS = 30
_RELATIONS = 6


class SummaryCache:
    """The most recent summaries of a network and its subsets, shared by all sessions."""

    def __init__(self, snapshot: NetworkSnapshot) -> None:
        self._snapshot = snapshot
        self.of = lru_cache(8)(self._of)

    def _of(self, tile_service: TileService, token: str) -> dict[str, Any]:
        """Summarise a subset, or the whole network if the token is empty. Degrees and components are the subset's."""
        snapshot, graph, subset = self._snapshot, self._snapshot.graph, None
        if token:
            subset = tile_service.selection(snapshot, token).with_ends(graph)
            graph = graph.subgraph(subset.nodes, subset.edges)
        statistics = NetworkStatistics.of(graph) if token else statistics_of(snapshot)
        relations, counts, hubs = statistics.relation_sizes, statistics.degree_counts, statistics.hubs.tolist()
        commonest = np.argsort(-relations, kind="stable")[: min(np.count_nonzero(relations), _RELATIONS)]
        total = int(counts.sum())
        return {
            "nodes": total,
            "links": graph.edge_count,
            "relations": [(graph.relations[code], int(relations[code])) for code in commonest],
            "relation_count": int(np.count_nonzero(relations)),
            "components": statistics.components,
            "largest": statistics.largest,
            "lone": int(counts[0]),
            "degrees": statistics.degree_summary() if total else None,
            "chart": degree_chart(statistics) if total else None,
            "hubs": [
                (int(subset.nodes[hub]) if subset else hub, graph.labels[hub].as_py(), int(graph.degree[hub]))
                for hub in hubs
            ],
        }


def degree_chart(statistics: NetworkStatistics) -> dict[str, Any]:
    """Lay out the bars of the degree distribution. Their heights are logarithmic, so that hubs show."""
    most = len(statistics.degree_counts) - 1
    starts, counts = statistics.degree_histogram(_MOST_BARS)
    powers, step = max(math.ceil(math.log10(max(counts))), 1), (_RIGHT - _LEFT) / max(len(counts), 6)

    def y(count: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (math.log10(count) + 0.3) / (powers + 0.3), 1)

    bars = [
        {"x": round(_LEFT + step * index, 1), "y": y(count), "count": count, "low": starts[index], "high": high - 1}
        for index, (count, high) in enumerate(zip(counts, starts[1:], strict=True))
        if count
    ]
    ticks = range(0, len(counts), math.ceil(len(counts) / 8))
    return {
        "box": (_LEFT, _RIGHT, _BOTTOM),
        "width": round(step - 1, 1),
        "bars": bars,
        "ticks": [
            (round(_LEFT + step * (tick + 0.5 * (most < _MOST_BARS)), 1), _short(starts[tick])) for tick in ticks
        ],
        "levels": [(y(10**power), _short(10**power)) for power in range(0, powers + 1, math.ceil(powers / 4))],
    }


def _short(number: int) -> str:
    return f"{number:,}" if number < 10_000 else f"{number // 1000}k" if number < 10**6 else f"{number // 10**6}M"
