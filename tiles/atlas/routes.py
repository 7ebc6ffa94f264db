"""The main routes of a map: the pairs of regions that have far more edges between them than their degrees predict."""

from dataclasses import dataclass

import numpy as np

from ...store.arrays import Ints
from ...store.graph import Graph

_MOST_REGIONS = 300
"""Only this many of the largest regions get routes."""
_SMALLEST = 0.05
"""A region gets no route if it has under this share of the nodes of the largest."""
_CHUNK = 1 << 22


def is_crowded(graph: Graph) -> bool:
    """Return whether a network has so many edges, over two for each node, that they would hide its regions."""
    return graph.edge_count > 2 * graph.node_count


@dataclass(frozen=True, eq=False)
class Routes:
    """Pairs of regions, and the number of edges between the two of each pair."""

    one: Ints
    other: Ints
    edges: Ints

    @classmethod
    def of(cls, graph: Graph, region: Ints, sizes: Ints) -> Routes:
        """Give each large region a route to its closest partner. ``sizes`` are those of the regions, largest first."""
        count = min(np.count_nonzero(sizes >= _SMALLEST * sizes.max(initial=0)), _MOST_REGIONS)
        region, counts = np.minimum(region, count), np.zeros((count + 1) ** 2, np.int64)
        for start in range(0, graph.edge_count, _CHUNK):
            source, target = (region[ends[start : start + _CHUNK]] for ends in (graph.source, graph.target))
            counts += np.bincount(source * (count + 1) + target, minlength=len(counts))
        between = counts.reshape(count + 1, count + 1)[:count, :count]
        between = between + between.T
        np.fill_diagonal(between, 0)
        leaving = between.sum(axis=1)
        expected = np.maximum(np.outer(leaving, leaving) / max(leaving.sum(), 1), 1e-9)
        surprise = np.where(between > 0, (between - expected) / np.sqrt(expected), -np.inf)
        best = np.argsort(-surprise, axis=1, kind="stable")[:, :1]
        chosen = np.zeros((count, count), bool)
        np.put_along_axis(chosen, best, np.take_along_axis(surprise, best, axis=1) > 0, axis=1)
        one, other = np.nonzero(np.triu(chosen | chosen.T))
        return cls(one, other, between[one, other])
