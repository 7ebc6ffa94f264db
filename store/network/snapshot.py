"""A stored network in memory, shared by all the sessions and requests that show it."""

import hashlib
import threading
from collections.abc import Callable, Iterable
from typing import Any
from weakref import WeakValueDictionary

from ..errors import NotFound
from ..graph import EdgesByNode, Graph
from ..schema.clusters import KIND, RENAMED
from ..schema.positions import REGIONS
from ..storage.manifest import TableFile
from .mmap_cache import derive, is_large
from .network import Network

RENDER_VERSION = 6
"""Raise this whenever pictures change, so that no cache serves old tiles beside new ones."""


def _no_tokens(token: str) -> str:
    raise NotFound("a token means something only to a server")


class NetworkSnapshot:
    """One commit of a network, with whatever has been read or derived from it so far."""

    def __init__(
        self, network: Network, earlier: NetworkSnapshot | None = None, recall: Callable[[str], str] = _no_tokens
    ) -> None:
        self.network = network
        self.recall = recall
        """A function that returns the text which the tile service keeps under a token."""
        self._made: dict[object, Any] = {}
        self._locks: dict[object, threading.Lock] = {}
        self._shared: WeakValueDictionary[object, Any] = earlier._shared if earlier else WeakValueDictionary()
        if earlier and _graph in earlier._made and earlier._graph_files == self._graph_files:
            self._made[_graph] = earlier._made[_graph]

    @property
    def _graph_files(self) -> tuple[str, ...]:
        return tuple(self.network.record.tables[table].path for table in ("nodes", "edges"))

    @property
    def name(self) -> str:
        return self.network.name

    @property
    def graph(self) -> Graph:
        return self.derived(_graph)

    def derived[T](self, make: Callable[[NetworkSnapshot], T]) -> T:
        """Return ``make(self)``, which is computed only once, however many threads ask.

        The function itself is the cache's key, so it must be a module-level one.
        """
        with self._locks.setdefault(make, threading.Lock()):
            if make not in self._made:
                self._made[make] = make(self)
            return self._made[make]

    def shared[T](self, what: str, files: Iterable[TableFile], make: Callable[[], T]) -> T:
        """Return ``make()``, or what it gave for an earlier commit if that is still in memory.

        It may depend only on the nodes, the edges and ``files``. So a new attribute does not cost a map its index.
        """
        key = what, *self._graph_files, *(file.path for file in files)
        if (made := self._shared.get(key)) is None:
            made = self._shared[key] = make()
        return made

    def label(self, node: int) -> str:
        return self.graph.labels[node].as_py()

    def edge_label(self, edge: int) -> str:
        """Describe an edge by the labels of its ends and its relation, such as ``a (pp) b``."""
        graph = self.graph
        relation = graph.relations[graph.relation[edge]]
        middle = f"({relation}) →" if graph.directed[edge] else f"({relation})"
        return f"{self.label(graph.source[edge])} {middle} {self.label(graph.target[edge])}"

    def version(self, layout: str) -> str:
        """Return a hash that changes whenever anything that a picture of the layout could show does."""
        record = self.network.record
        subjects = sorted({*record.tables, *record.results} - {"layout"})
        parts = [RENDER_VERSION, record.result("layout", layout).version, *map(record.fingerprint, subjects)]
        # Renaming a cluster changes these files, but no result's version.
        parts += [record.result("layout", layout).tables.get("fabric_bands")]
        parts += [result.tables.get(RENAMED) for _, result in sorted(record.results.get(KIND, {}).items())]
        # The modules have the same colours in every view, and those suit the map of regions.
        parts += sorted(stored.version for stored in record.results["layout"].values() if stored.method == REGIONS)
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _graph(snapshot: NetworkSnapshot) -> Graph:
    network = snapshot.network

    def read() -> Graph:
        graph = network.graph()
        if is_large(network):
            _ = graph.edges_by_node, graph.has_directions  # Once computed, these are written to the file too.
        return graph

    # New labels do not change the network's version, but they do change the node table.
    return derive(network, "graph", read, [Graph, EdgesByNode], network.record.fingerprint("nodes"))
