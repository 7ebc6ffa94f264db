"""A network in numbers. Those of a large one are kept, for counting them passes over every edge."""

from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..components import connected_components
from ..graph import Graph
from .mmap_cache import is_large, mapped
from .snapshot import NetworkSnapshot

_HUBS = 12


class NetworkStatistics(NamedTuple):
    relation_sizes: Ints
    degree_counts: Ints
    """How many nodes have each degree, from 0 to the greatest."""
    hubs: Ints
    """The first nodes by falling degree."""
    components: int
    largest: int
    """The nodes of the largest component."""

    @classmethod
    def of(cls, graph: Graph, nodes: Ints) -> "NetworkStatistics":
        """Of all the edges, and of some nodes that include their ends."""
        degree = graph.degree[nodes]
        sizes = np.bincount(connected_components(graph)[nodes])
        return cls(
            np.bincount(graph.relation, minlength=len(graph.relations)),
            np.bincount(degree, minlength=1),
            nodes[np.argsort(-degree, kind="stable")[:_HUBS]],
            int(np.count_nonzero(sizes)),
            int(sizes.max(initial=0)),
        )


def statistics_of(snapshot: NetworkSnapshot) -> NetworkStatistics:
    network = snapshot.network

    def count() -> NetworkStatistics:
        return NetworkStatistics.of(snapshot.graph, np.arange(network.record.nodes))

    return (
        mapped(network, network.record.version, "statistics", count, [NetworkStatistics])
        if is_large(network)
        else count()
    )
