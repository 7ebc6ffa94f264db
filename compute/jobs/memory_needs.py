"""How much memory each layout and clustering needs, so that one that cannot fit is refused before it starts.

The figures are fitted to the peaks of jobs with default options on two threads, less what the process held before. The
networks had 50,000 to a million nodes, and 2.5 to 55 edges for each.
"""

from typing import NamedTuple

from ...store.network.network import Network
from ...store.runtime.memory import require_memory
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
    need = NEEDS[method]
    return need.fixed + need.node * nodes + need.edge * edges


def check_memory(network: Network, method: str) -> None:
    """Raise an error that says what the method needs, if that much memory is not free."""
    record = network.record
    steps = [method, MODULES] if method == "regions" and MODULES not in record.results.get(KIND, {}) else [method]
    needed = max(needed_memory(step, record.nodes, record.edges) for step in steps)
    kind = "clustering" if method in ("louvain", MODULES) else "layout"
    require_memory(f"the {kind} {method} of {network.name} ({sizes(record.nodes, record.edges)})", needed)
