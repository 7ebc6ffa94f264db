"""The context that a layout method is given beside the graph, and the result that it returns."""

from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from ...store.errors import FabricmapError
from ...store.graph import Graph
from ...store.network.network import Network, Result
from ...store.network.resolver import NodeResolver
from ...store.runtime.progress import Progress, silent

NODE_ATTRIBUTES, EDGE_ATTRIBUTES = "node_attributes", "edge_attributes"
"""The names of the attribute tables, for a layout to list in ``LayoutResult.uses``."""


@dataclass(frozen=True)
class LayoutContext:
    """What a layout method needs beside the graph and its own parameters."""

    seed: int = 0
    progress: Progress = silent
    network: Network | None = None
    """The stored network, for methods that need annotations, attributes or clusters. None if it is not stored yet."""

    def stored_network(self) -> Network:
        """Return the stored network, or raise an error if the graph is not stored."""
        if self.network is None:
            raise FabricmapError("this layout needs a stored network", cure="Ingest the network first.")
        return self.network

    def resolver(self, graph: Graph) -> NodeResolver:
        """Return the resolver of the graph's names. It knows aliases too once the network is stored."""
        return NodeResolver.of(self.network) if self.network else NodeResolver(graph.names, graph.labels)


@dataclass(frozen=True)
class LayoutResult:
    """The tables that a layout method made, with its quality measures."""

    tables: dict[str, pa.Table]
    quality: dict[str, Any] = field(default_factory=dict)
    uses: tuple[str, ...] = ()
    """The kinds of result, or the network's tables, whose change makes this layout stale."""
    prerequisites: tuple[Result, ...] = ()
    """Results that the layout needed and had to compute, to be stored with it."""
