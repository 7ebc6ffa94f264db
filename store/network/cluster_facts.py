"""What is known about each stored cluster: its members, name, relatives and firmness, and the evidence for its name.

These are asked for on every hover, so whatever takes a pass over the network is done once for a snapshot, and
for a large network only once at all.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa

from ..arrays import Floats, Ints, pc, to_numpy
from ..errors import NotFound
from ..schema.clusters import KIND, MODULES, RENAMED, SECOND_TERMS, ClusterLevel, Hierarchy, load_hierarchy
from .mmap_cache import derive, is_large
from .network import Network
from .snapshot import NetworkSnapshot
from .term_matrix import TermMatrix, load_terms

_FIRMNESS_WORDS = ((0.85, "very firm"), (0.65, "firm"), (0.4, "loose"), (0.0, "very loose"))


class TermEvidence(NamedTuple):
    """How well a term describes some nodes: ``held`` of the ``size`` have it, and ``in_network`` nodes in all."""

    term: str
    name: str
    held: int
    size: int
    in_network: int

    def __str__(self) -> str:
        return f"{self.name}: {self.held:,} of {self.size:,} members, of {self.in_network:,} in the network"


class NameEvidence(NamedTuple):
    """Why a cluster has its name. ``terms`` lacks any term that the network's annotations no longer have."""

    source: Literal["terms", "members", "user"]
    terms: tuple[TermEvidence, ...] = ()

    def lines(self) -> list[str]:
        """Return the evidence as plain text, a line for each term."""
        others = {
            "terms": "Named after a term that is no longer among the annotations",
            "members": "Named after its most typical members",
            "user": "Named by a user",
        }
        return [str(term) for term in self.terms] or [others[self.source]]


def terms_of(snapshot: NetworkSnapshot) -> TermMatrix | None:
    """Load the network's annotations. Pass this function to ``NetworkSnapshot.derived``."""
    return load_terms(snapshot.network)


def term_evidence(snapshot: NetworkSnapshot, nodes: Ints, term: str) -> TermEvidence | None:
    """Count the holders of a term, given by its identifier, among distinct nodes. Return None if no node has it."""
    terms = snapshot.derived(terms_of)
    if terms is None or (number := pc.index(terms.ids, term).as_py()) < 0:
        return None
    held = int(np.count_nonzero(terms.have(nodes, number)))
    return TermEvidence(term, terms.names[number].as_py(), held, len(nodes), int(terms.sizes[number]))


def firmness_words(firmness: float) -> str:
    """Put a firmness in a word or two, from "very loose" to "very firm"."""
    return next(words for least, words in _FIRMNESS_WORDS if firmness >= least)


@dataclass(frozen=True)
class Cluster:
    """One cluster of a stored clustering. Level 0 is the finest.

    A cluster that stays whole over several levels has a number at each. ``coarsest`` is the one that stands for all.
    """

    facts: ClusterFacts
    level: int
    number: int

    @property
    def name(self) -> str:
        return self.facts.hierarchy.levels[self.level].labels[self.number].as_py()

    @property
    def members(self) -> Ints:
        """The cluster's nodes, ascending. Do not write to the array."""
        nodes, starts, _ = self.facts.by_cluster(self.level)
        return nodes[starts[self.number] : starts[self.number + 1]]

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def firmness(self) -> float | None:
        """How well the cluster is found again when the network is disturbed, from 0 to 1, if that is stored."""
        levels = self.facts.firmness
        return float(levels[self.level][self.number]) if levels else None

    @property
    def path(self) -> list[Cluster]:
        """The distinct clusters that contain this one, from the top down, followed by its own ``coarsest``."""
        return self.facts.containing(int(self.members[0]), self.level)

    @property
    def coarsest(self) -> Cluster:
        """The cluster with the same members at the highest level."""
        return self.path[-1]

    @property
    def parts(self) -> list[Cluster]:
        """The clusters of two nodes or more into which this one first divides, the largest first."""
        for level in reversed(range(self.level)):
            numbers, sizes = np.unique(self.facts.hierarchy.levels[level].cluster[self.members], return_counts=True)
            if len(numbers) > 1:
                return [Cluster(self.facts, level, number) for number in numbers[sizes > 1].tolist()]
        return []

    @property
    def computed_name(self) -> str:
        """The name that the cluster has unless a user gives it another."""
        return self.facts.renamed.get((self.level, self.number), self.name)

    @property
    def evidence(self) -> NameEvidence:
        """Why the cluster has its name."""
        key, first = (self.level, self.number), self.facts.hierarchy.levels[self.level].terms[self.number].as_py()
        if key in self.facts.renamed:
            return NameEvidence("user")
        if first is None:
            return NameEvidence("members")
        named = filter(None, (first, self.facts.second_terms.get(key)))
        found = (term_evidence(self.facts.snapshot, self.members, term) for term in named)
        return NameEvidence("terms", tuple(filter(None, found)))


class NodesByCluster(NamedTuple):
    """The members of the clusters of one level."""

    nodes: Ints
    """All nodes, in the order of their clusters."""
    starts: Ints
    """Where each cluster starts among ``nodes``, and then their end."""
    volume: Floats
    """The summed degrees of each cluster's members."""

    @classmethod
    def of(cls, level: ClusterLevel, degree: Ints) -> NodesByCluster:
        nodes = np.argsort(level.cluster, kind="stable").astype(np.int32)
        return cls(nodes, np.append(0, np.cumsum(level.sizes)), np.bincount(level.cluster, degree).astype(float))


class ClusterFacts:
    """A stored clustering, indexed for questions about single clusters. Get one from ``cluster_facts``."""

    def __init__(
        self, snapshot: NetworkSnapshot, name: str, hierarchy: Hierarchy, by_cluster: dict[int, NodesByCluster]
    ) -> None:
        self.snapshot, self.name, self.hierarchy = snapshot, name, hierarchy
        self._by_cluster = by_cluster

    @property
    def noun(self) -> str:
        """What one of its clusters is called."""
        return "module" if self.name == MODULES else "cluster"

    def cluster(self, level: int, number: int) -> Cluster:
        """Return the cluster of this level and number, or raise ``NotFound``."""
        levels = self.hierarchy.levels
        if not (0 <= level < len(levels) and 0 <= number < len(levels[level].labels)):
            raise NotFound(f"the clustering {self.name} has no cluster {number} at level {level}")
        return Cluster(self, int(level), int(number))

    def containing(self, node: int, finest: int = 0) -> list[Cluster]:
        """Return the distinct clusters that a node is in, from the top down to the level ``finest``.

        The last may be the node alone.
        """
        path: list[Cluster] = []
        for level in reversed(range(finest, len(self.hierarchy.levels))):
            cluster = Cluster(self, level, int(self.hierarchy.levels[level].cluster[node]))
            if not path or cluster.size < path[-1].size:
                path.append(cluster)
        return path

    def exactly(self, nodes: Ints) -> Cluster | None:
        """Return the coarsest cluster whose members are exactly these distinct nodes, if there is one."""
        for cluster in self.containing(int(nodes[0])) if len(nodes) else []:
            if cluster.size == len(nodes):
                is_same = (self.hierarchy.levels[cluster.level].cluster[nodes] == cluster.number).all()
                return cluster if is_same else None
        return None

    def by_cluster(self, level: int) -> NodesByCluster:
        """Return the members of the clusters of a level."""
        if level not in self._by_cluster:
            self._by_cluster[level] = NodesByCluster.of(self.hierarchy.levels[level], self.snapshot.graph.degree)
        return self._by_cluster[level]

    @cached_property
    def firmness(self) -> list[Floats]:
        """The firmness of each level's clusters. The list is empty if none is stored."""
        table = _read(self.snapshot.network, self.name, "cluster_firmness", ["firmness"])
        ends = np.cumsum([len(level.labels) for level in self.hierarchy.levels])
        return [] if table is None else np.split(to_numpy(table["firmness"]), ends[:-1])

    @cached_property
    def second_terms(self) -> dict[tuple[int, int], str]:
        """The second term of each name that has one, by level and cluster."""
        return self._texts(SECOND_TERMS, "term")

    @cached_property
    def renamed(self) -> dict[tuple[int, int], str]:
        """The computed name of each cluster that a user has renamed, by level and cluster."""
        return self._texts(RENAMED, "label")

    def _texts(self, name: str, column: str) -> dict[tuple[int, int], str]:
        table = _read(self.snapshot.network, self.name, name, ["level", "cluster", column])
        rows = [] if table is None else zip(*table.to_pydict().values(), strict=True)
        return {(level, cluster): text for level, cluster, text in rows}


def _read(network: Network, clustering: str, table: str, columns: list[str]) -> pa.Table | None:
    file = network.record.result(KIND, clustering).tables.get(table)
    return network.read(file, columns) if file else None


def cluster_facts(snapshot: NetworkSnapshot, clustering: str) -> ClusterFacts | None:
    """Return the facts of a stored clustering, such as ``modules``, or None if the network has none of that name."""
    return (
        snapshot.derived(_loader(clustering)) if clustering in snapshot.network.record.results.get(KIND, {}) else None
    )


@cache
def _loader(clustering: str) -> Callable[[NetworkSnapshot], ClusterFacts]:
    """Return the one function that loads a clustering, which is its key in a snapshot's cache."""
    return partial(_load, clustering)


def _load(clustering: str, snapshot: NetworkSnapshot) -> ClusterFacts:
    network, record = snapshot.network, snapshot.network.record.result(KIND, clustering)

    def read() -> tuple[Hierarchy, dict[int, NodesByCluster]]:
        hierarchy = load_hierarchy(network, clustering)
        assert hierarchy
        levels = hierarchy.levels if is_large(network) else ()
        return hierarchy, dict(enumerate(NodesByCluster.of(level, snapshot.graph.degree) for level in levels))

    classes, names = [Hierarchy, ClusterLevel, NodesByCluster], record.tables["cluster_labels"].path
    return ClusterFacts(snapshot, clustering, *derive(network, "clusters", read, classes, names, record.version))


def cluster_of(snapshot: NetworkSnapshot, nodes: Ints, preferred: str | None = None) -> Cluster | None:
    """Return the stored cluster whose members are exactly these distinct nodes, or None.

    The ``preferred`` clustering is searched first, and then the others in the order of their names.
    """
    for name in sorted(snapshot.network.record.results.get(KIND, {}), key=lambda name: (name != preferred, name)):
        if (facts := cluster_facts(snapshot, name)) and (found := facts.exactly(nodes)):
            return found
    return None
