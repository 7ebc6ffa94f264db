"""The summary of a network or a subset: counts, connected components, and the degree distribution."""

from functools import lru_cache
from typing import Any

import numpy as np

from ...store.network.snapshot import NetworkSnapshot
from ...store.network.statistics import NetworkStatistics, statistics_of
from ...tiles.service import TileService
from ..charts.bars import degree_histogram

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
        nodes = np.arange(total, dtype=np.int32) if subset is None else subset.nodes
        return {
            "nodes": total,
            "links": graph.edge_count,
            "relations": [(graph.relations[code], int(relations[code])) for code in commonest],
            "relation_count": int(np.count_nonzero(relations)),
            "components": statistics.components,
            "largest": statistics.largest,
            "lone": int(counts[0]),
            "degrees": statistics.degree_summary() if total else None,
            "chart": degree_histogram(nodes, graph.degree) if total else None,
            "hubs": [
                (int(subset.nodes[hub]) if subset else hub, graph.labels[hub].as_py(), int(graph.degree[hub]))
                for hub in hubs
            ],
        }
