"""Summary statistics of a network. Those of a large one are cached on disk, since they take a pass over every edge."""

from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..components import connected_components
from ..graph import Graph
from .mmap_cache import derive
from .snapshot import NetworkSnapshot

_HUBS = 12


class NetworkStatistics(NamedTuple):
    """A network's relations, degree distribution, hubs and connected components, in numbers."""

    relation_sizes: Ints
    """The number of edges of each relation."""
    degree_counts: Ints
    """The number of nodes with each degree, from 0 to the greatest."""
    hubs: Ints
    """The few nodes with the highest degrees, highest first."""
    components: int
    largest: int
    """The number of nodes in the largest component."""

    @classmethod
    def of(cls, graph: Graph) -> NetworkStatistics:
        """Compute the statistics of a graph."""
        degree, sizes = graph.degree, np.bincount(connected_components(graph))
        return cls(
            np.bincount(graph.relation, minlength=len(graph.relations)),
            np.bincount(degree, minlength=1),
            np.argsort(-degree, kind="stable")[:_HUBS].copy(),
            int(np.count_nonzero(sizes)),
            int(sizes.max(initial=0)),
        )

    def degree_summary(self) -> tuple[float, float, int]:
        """Return the median, the mean and the greatest degree. There must be at least one node."""
        counts, total = self.degree_counts, int(self.degree_counts.sum())
        middle = np.searchsorted(np.cumsum(counts), [(total - 1) // 2, total // 2], "right")
        return float(middle.mean()), float(counts @ np.arange(len(counts)) / total), len(counts) - 1


def statistics_of(snapshot: NetworkSnapshot) -> NetworkStatistics:
    """Return the statistics of a whole network."""
    return derive(snapshot.network, "statistics", lambda: NetworkStatistics.of(snapshot.graph), [NetworkStatistics])
