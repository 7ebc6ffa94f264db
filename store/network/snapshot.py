"""A stored network in memory, shared by all who look at it."""

import hashlib
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ..errors import NotFound
from ..graph import Graph
from .mmap_cache import is_large, mapped
from .network import Network

T = TypeVar("T")

RENDER_VERSION = 3
"""Raise this whenever pictures change, so that no cache serves old tiles beside new ones."""


def _forgotten(token: str) -> str:
    raise NotFound("a token means something only to a server")


class NetworkSnapshot:
    """One commit of a network, with whatever has been read or derived from it so far."""

    def __init__(
        self, network: Network, earlier: "NetworkSnapshot | None" = None, recall: Callable[[str], str] = _forgotten
    ) -> None:
        self.network = network
        self.recall = recall
        """Gives the text that an atlas keeps under a token."""
        self._made: dict[object, Any] = {}
        self._locks: dict[object, threading.Lock] = {}
        if earlier and earlier.network.record.tables == network.record.tables and _graph in earlier._made:
            self._made[_graph] = earlier._made[_graph]

    @property
    def name(self) -> str:
        return self.network.name

    @property
    def graph(self) -> Graph:
        return self.derived(_graph)

    def derived(self, make: Callable[["NetworkSnapshot"], T]) -> T:
        """What a module-level function makes of this network. It is called once, however many threads ask."""
        with self._locks.setdefault(make, threading.Lock()):
            if make not in self._made:
                self._made[make] = make(self)
            return self._made[make]

    def label(self, node: int) -> str:
        return self.graph.labels[node].as_py()

    def edge_label(self, edge: int) -> str:
        graph = self.graph
        relation = graph.relations[graph.relation[edge]]
        middle = f"({relation}) →" if graph.directed[edge] else f"({relation})"
        return f"{self.label(graph.source[edge])} {middle} {self.label(graph.target[edge])}"

    def version(self, layout: str) -> str:
        """Changes with anything that a picture of the layout could show."""
        record = self.network.record
        subjects = sorted({*record.tables, *record.results} - {"layout"})
        parts = [RENDER_VERSION, record.result("layout", layout).version, *map(record.fingerprint, subjects)]
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _graph(snapshot: NetworkSnapshot) -> Graph:
    network = snapshot.network
    if not is_large(network):
        return network.graph()
    # New labels leave the network's version as it is.
    name = f"graph-{Path(network.record.tables['nodes'].path).stem}"
    return mapped(network, network.record.version, name, network.graph, [Graph])
