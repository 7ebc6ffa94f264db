"""What a layout method is given beside the graph, and what it returns."""

from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from ...store.errors import FabricmapError
from ...store.network.network import Network
from ...store.runtime.progress import Progress, silent

NODE_ATTRIBUTES, EDGE_ATTRIBUTES = "node_attributes", "edge_attributes"
"""Tables that a layout can name in ``uses``."""


@dataclass(frozen=True)
class LayoutContext:
    seed: int = 0
    progress: Progress = silent
    network: Network | None = None
    """For methods that need annotations, attributes or clusters. None while the graph is not stored yet."""

    def stored_network(self) -> Network:
        if self.network is None:
            raise FabricmapError("this layout needs a stored network", cure="Ingest the network first.")
        return self.network


@dataclass(frozen=True)
class LayoutResult:
    tables: dict[str, pa.Table]
    quality: dict[str, Any] = field(default_factory=dict)
    uses: tuple[str, ...] = ()
    """See ``Result.uses``."""
