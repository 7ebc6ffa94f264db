"""Abstracting any part of a network on demand."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ...store.arrays import Bools, Floats, Ints, pc
from ...store.components import largest_first
from ...store.errors import FabricmapError, NotFound
from ...store.graph import Graph
from ...store.network.network import Network
from ...store.network.term_matrix import TermMatrix, load_terms
from ...store.schema.clusters import KIND, ClusterLevel, Hierarchy, load_hierarchy
from ..graph.adjacency import Adjacency, members_of
from .abstraction import Abstraction, Group
from .labels import label_groups
from .louvain import contracted, louvain
from .settings import ClusterSettings
from .term_vectors import TermVectors, term_weights
from .top_k_groups import evenly, group_clusters

DEFAULTS = ClusterSettings()

Nodes = Ints | Sequence[int]
"""Node numbers, in any order, repeats allowed."""


@dataclass(frozen=True, eq=False)
class Navigator:
    """A network in memory. It keeps no state: threads may share it, and one request always gives one answer.

    Every move is a call of ``abstract``: on a group's nodes to open it, on ``Abstraction.nodes_in`` to open several,
    and on the result of ``around`` to re-centre.
    """

    graph: Graph
    terms: TermMatrix | None = None
    edges: Bools | None = None
    """By edge: whether it counts, unless all do."""
    network: Network | None = None
    """Where the graph is stored, if it is. Its stored clusters spare clustering the whole of it again."""

    @classmethod
    def load(cls, network: Network) -> "Navigator":
        return cls(network.graph(), load_terms(network), network=network)

    @cached_property
    def adjacency(self) -> Adjacency:
        return Adjacency.from_graph(self.graph if self.edges is None else self.graph.with_edges(self.edges))

    def abstract(self, nodes: Nodes | None = None, settings: ClusterSettings = DEFAULTS) -> Abstraction:
        """Some nodes, by default all, as at most ``settings.groups`` named groups, largest first.

        Two nodes or more always give two groups or more, and no more nodes than groups give a group each.
        """
        chosen = self._chosen(nodes)
        weights = term_weights(self.terms, settings)
        among = self.adjacency.induced(chosen)
        cluster = self._clusters(chosen, among, settings)
        properties = self._properties(chosen, cluster, weights)
        if cluster.max(initial=0) >= settings.groups:
            cluster, properties = _gather(among, cluster, properties, settings)
        return self._view(chosen, among, cluster, properties, settings)

    def describe(self, groups: Iterable[Nodes], settings: ClusterSettings = DEFAULTS) -> Abstraction:
        """A custom view of the given groups, in their order, however many. A single node is a group of one.

        A node that several of them hold stays in the smallest. A group that is left empty is dropped.
        """
        given = [self._chosen(nodes) for nodes in groups]
        owner = np.full(self.graph.node_count, -1)
        for number in sorted(range(len(given)), key=lambda it: (len(given[it]), it), reverse=True):
            owner[given[number]] = number
        chosen = np.flatnonzero(owner >= 0).astype(np.int32)
        group = np.unique(owner[chosen], return_inverse=True)[1].astype(np.int32)
        properties = self._properties(chosen, group, term_weights(self.terms, settings))
        return self._view(chosen, self.adjacency.induced(chosen), group, properties, settings)

    def around(self, nodes: Nodes, hops: int) -> Ints:
        """``nodes`` and all others within ``hops`` edges of them, whatever the edges' direction."""
        if hops < 0:
            raise FabricmapError(f"the number of hops must be at least 0, not {hops}")
        return self.adjacency.around(self._chosen(nodes), int(hops))

    def louvain_hierarchy(self, settings: ClusterSettings = DEFAULTS) -> Hierarchy:
        """Every level of the whole network's clusters, named."""
        weights = term_weights(self.terms, settings)
        return self._named(louvain(self.adjacency, settings.resolution, settings.seed), weights)

    def property_hierarchy(self, cluster: Ints, settings: ClusterSettings = DEFAULTS) -> Hierarchy:
        """The whole network's clusters, and above them, if they are more than ``settings.groups``, their groups."""
        weights, levels = term_weights(self.terms, settings), [cluster]
        if cluster.max(initial=0) >= settings.groups:
            properties = self._properties(self._chosen(None), cluster, weights)
            levels.append(_gather(self.adjacency, cluster, properties, settings)[0])
        return self._named(levels, weights)

    def _chosen(self, nodes: Nodes | None) -> Ints:
        if nodes is None:
            return np.arange(self.graph.node_count, dtype=np.int32)
        chosen = np.unique(np.asarray(nodes))
        if len(chosen) and (chosen.dtype.kind not in "iu" or chosen[0] < 0 or chosen[-1] >= self.graph.node_count):
            raise NotFound(f"the nodes of this network are numbered from 0 to {self.graph.node_count - 1}")
        return chosen.astype(np.int32)

    def _properties(self, nodes: Ints, group: Ints, weights: Floats) -> TermVectors | None:
        return self.terms and TermVectors.of(self.terms, weights, nodes, group)

    def _clusters(self, nodes: Ints, among: Adjacency, settings: ClusterSettings) -> Ints:
        """What a view is made of. There may be too many, but two nodes or more never come as one."""
        singly = np.arange(len(nodes), dtype=np.int32)
        if len(nodes) <= settings.groups:
            return singly
        stored = self._stored(settings) if len(nodes) == self.graph.node_count and self.edges is None else None
        cluster = stored.top.cluster.copy() if stored else louvain(among, settings.resolution, settings.seed)[-1]
        if cluster.any():
            return _split_biggest(among, cluster, settings)
        # A clique, a star or the like has no clusters. Its nodes can still differ in their terms, or their degrees.
        if self.terms and self.terms.annotated[nodes].any():
            return singly
        return largest_first(evenly(among.degree, settings.groups))

    def _stored(self, settings: ClusterSettings) -> Hierarchy | None:
        """The stored Louvain hierarchy, if these settings would give its clusters."""
        if self.network is None or not (record := self.network.record.results.get(KIND, {}).get("louvain")):
            return None
        is_same = all(record.parameters.get(it) == getattr(settings, it) for it in ("resolution", "seed"))
        return load_hierarchy(self.network) if is_same else None

    def _view(
        self, nodes: Ints, among: Adjacency, group: Ints, properties: TermVectors | None, settings: ClusterSettings
    ) -> Abstraction:
        texts, terms = label_groups(self.graph, nodes, among, group, properties, settings.labels)
        rows = zip(texts.to_pylist(), members_of(group), terms.to_pylist(), strict=True)
        groups = tuple(Group(text, nodes[members], term) for text, members, term in rows)
        return Abstraction(groups, nodes, group, self.graph, self.adjacency, properties, self.edges)

    def _named(self, partitions: list[Ints], weights: Floats) -> Hierarchy:
        nodes = self._chosen(None)
        levels: list[ClusterLevel] = []
        for cluster in reversed(partitions):
            parent = np.zeros(cluster.max(initial=-1) + 1, np.int64)
            if levels:
                parent[cluster] = levels[-1].cluster
            properties = self._properties(nodes, cluster, weights)
            named = label_groups(self.graph, nodes, self.adjacency, cluster, properties, family=parent)
            if levels:
                only_child = pa.array(np.bincount(parent)[parent] == 1)
                above = levels[-1].labels, levels[-1].terms
                named = [pc.if_else(only_child, old.take(parent), new) for old, new in zip(above, named, strict=True)]
            levels.append(ClusterLevel(cluster, *named))
        return Hierarchy(tuple(reversed(levels)))


def _gather(
    among: Adjacency, cluster: Ints, properties: TermVectors | None, settings: ClusterSettings
) -> tuple[Ints, TermVectors | None]:
    """Bring too many clusters down to few enough groups. Returns each node's group, and the groups' properties."""
    links, directions = contracted(among, cluster), properties and properties.directions
    by_cluster = group_clusters(links, np.bincount(cluster), directions, settings.groups, settings.seed)
    group = largest_first(by_cluster[cluster])
    by_cluster[cluster] = group
    return group, properties and properties.merged(by_cluster)


def _split_biggest(among: Adjacency, cluster: Ints, settings: ClusterSettings) -> Ints:
    """Replace the biggest cluster by its own clusters, or by its nodes if it has none, for as long as they fit."""
    while (count := int(cluster.max()) + 1) < settings.groups:
        biggest = np.flatnonzero(cluster == 0)
        pieces = louvain(among.induced(biggest), settings.resolution, settings.seed)[-1]
        if not pieces.any():
            pieces = np.arange(len(biggest))
        if count + pieces.max() > settings.groups:
            break
        cluster[biggest] = count + pieces
        cluster = largest_first(cluster)
    return cluster
