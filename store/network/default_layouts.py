"""Which layout of a network is shown, or computed, when nobody names one."""

from .arranged_layouts import is_arranged
from .snapshot import NetworkSnapshot

FEWEST_NODES = 1000
"""A smaller network fits on one screen, with its nodes and edges told apart, so it needs no regions."""
LEAST_MEAN_DEGREE = 8
"""Beyond four edges for each node, the crossing lemma shows that every drawing is full of crossings."""


def default_node_link(snapshot: NetworkSnapshot) -> str:
    """Return the node-link method that suits a network: ``regions`` if it is large and dense, and else ``force``.

    Nodes without edges are not counted, and parallel edges count as one. Pass this function to
    ``NetworkSnapshot.derived``.
    """
    degree = snapshot.graph.degree[snapshot.graph.degree > 0]
    return "regions" if len(degree) >= FEWEST_NODES and degree.mean() >= LEAST_MEAN_DEGREE else "force"


def layouts_by_preference(snapshot: NetworkSnapshot, table: str = "") -> list[str]:
    """Return the stored layouts' names: ``fabric``, the node-link layout that suits the network, and the others.

    Those of only part of the network come last. Given a ``table``, only the layouts that have it are returned.
    """
    stored = snapshot.network.record.results.get("layout", {})
    first = ["fabric", snapshot.derived(default_node_link) if "regions" in stored else "force", "force", "regions"]
    names = [name for name in stored if not table or table in stored[name].tables]
    return sorted(names, key=lambda name: (is_arranged(stored[name]), [*first, name].index(name), name))
