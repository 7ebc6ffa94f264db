"""How much memory ingest and each layout and clustering need, so that one that cannot fit is refused before it starts.

The figures are fitted to the peaks of jobs with default options on two threads, less what the process held before. The
networks had 50,000 to a million nodes, and 2.5 to 55 edges for each.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...store.network.network import Network
from ...store.runtime.memory import free_memory, lack_of_memory, require_memory
from ...store.schema.clusters import KIND, MODULES
from ...store.text.messages import sizes


class Need(NamedTuple):
    """The bytes that a method needs for each node, for each edge, and whatever the network's size."""

    node: int
    edge: int
    fixed: int = 100_000_000


# Most node-link methods peak about as high as the measuring of their drawing does, which is the same for all.
_NODE_LINK = Need(500, 60)

NEEDS = {
    "louvain": Need(395, 43),
    "modules": Need(880, 280),
    "fabric": Need(100, 73),
    "given": Need(100, 73),
    "connectivity": Need(85, 143),
    "clustered": Need(440, 97),
    "force": _NODE_LINK,
    "fr": _NODE_LINK,
    "fragviz": _NODE_LINK,
    "golorize": _NODE_LINK,
    "lmds": Need(690, 65, fixed=450_000_000),
    "regions": Need(1040, 150),
}


def needed_memory(method: str, nodes: int, edges: int) -> int:
    """Estimate the bytes that a method of layout or clustering takes on a network of some size."""
    return _bytes(NEEDS[method], nodes, edges)


def _bytes(need: Need, nodes: int, edges: int) -> int:
    return need.fixed + need.node * nodes + need.edge * edges


def check_memory(network: Network, method: str) -> None:
    """Raise an error that says what the method needs, if that much memory is not free."""
    record = network.record
    steps = [method, MODULES] if method == "regions" and MODULES not in record.results.get(KIND, {}) else [method]
    needed = max(needed_memory(step, record.nodes, record.edges) for step in steps)
    kind = "clustering" if method in ("louvain", MODULES) else "layout"
    require_memory(f"the {kind} {method} of {network.name} ({sizes(record.nodes, record.edges)})", needed)


_INGEST, _LEAST_FOR_INGEST = Need(130, 72), Need(100, 60, fixed=0)
"""What ingest usually needs, and what it needs at least: with short names, and no weights or attributes."""
_LEAST_FOR_ROW = 36
"""The bytes that a row of a file takes at least, even if it is then merged with another."""


class IngestBudget:
    """The memory that was free when an ingest began, and the checks against it.

    A file's size says little, since it may be compressed, have wide rows, or be mostly left out. So only rows that were
    counted are held against it, and only at the least that they can take: a file that would fit is never refused.
    """

    def __init__(self, network: str) -> None:
        self._network, self._free = network, free_memory()
        self._has_counted = False

    def check_rows(self, rows: int, share_read: float = 1, count_all: Callable[[], int] = lambda: 0) -> None:
        """Raise an error if the rows of edges cannot fit, given how many there are in the share that has been read.

        If they seem too many at that rate, ``count_all`` is called, once, to pass over the whole file and make sure.
        """
        if share_read < 1 and not self._has_counted and rows * _LEAST_FOR_ROW > share_read * self._free:
            self._has_counted, rows = True, count_all()
        if rows * _LEAST_FOR_ROW > self._free:
            needed = _bytes(_INGEST, rows // 10, rows)  # The nodes are not known yet.
            raise lack_of_memory(f"reading {self._network} ({rows:,} rows)", needed, self._free)

    def check_network(self, nodes: int, edges: int) -> None:
        """Raise an error if a network that has been read cannot be laid out and written."""
        if _bytes(_LEAST_FOR_INGEST, nodes, edges) > self._free:
            job = f"storing {self._network} ({sizes(nodes, edges)})"
            raise lack_of_memory(job, _bytes(_INGEST, nodes, edges), self._free)
