"""Abstracting any set of a network's nodes on demand: clustering them, grouping the clusters and naming the groups."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from ...store.arrays import Bools, Floats, Ints, distinct_ascending
from ...store.components import largest_first
from ...store.errors import FabricmapError, NotFound
from ...store.graph import Graph
from ...store.network.cluster_facts import ClusterFacts, cluster_facts
from ...store.network.network import Network
from ...store.network.selection import among
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.term_matrix import TermMatrix, load_terms
from ...store.schema.clusters import KIND, MODULES, ClusterLevel, Hierarchy, load_hierarchy
from ...store.text.interfaces import by_interface
from ..graph.adjacency import Adjacency, members_of
from .abstraction import Abstraction, Group
from .labels import GroupNames
from .louvain import contracted, louvain, neighbours_inside
from .module_groups import as_module, divide_by_modules, named_after_modules, pool_small_modules, smallest_holding
from .settings import ClusterSettings, LabelStyle
from .term_vectors import TermVectors, term_weights
from .top_k_groups import group_clusters, split_evenly

DEFAULTS = ClusterSettings()

Nodes = Ints | Sequence[int]
"""Node numbers, in any order. They may repeat."""


@dataclass(frozen=True, eq=False)
class Navigator:
    """A network in memory, from which abstractions and hierarchies of clusters are computed.

    It keeps no state, so threads may share it, and the same request always gives the same answer. Every move is a call
    of ``abstract``: on a group's nodes to open it, on ``Abstraction.nodes_in`` to open several groups, and on the
    result of ``around`` to re-centre.
    """

    graph: Graph
    terms: TermMatrix | None = None
    edges: Bools | None = None
    """A mask of the edges that count, or None if all do."""
    snapshot: NetworkSnapshot | None = None
    """The stored network, if there is one. It has the modules, and its Louvain clusters save finding them again."""

    @classmethod
    def load(cls, network: Network) -> Navigator:
        """Read a stored network's graph and annotations."""
        return cls(network.graph(), load_terms(network), snapshot=NetworkSnapshot(network))

    @cached_property
    def adjacency(self) -> Adjacency:
        return Adjacency.from_graph(self.graph if self.edges is None else self.graph.with_edges(self.edges))

    def require_modules(self) -> ClusterFacts:
        """Return the stored modules, or raise an error that says how to find them."""
        if not (found := self.snapshot and cluster_facts(self.snapshot, MODULES)):
            cure = by_interface(
                python='Find them with `compute.cluster` and method="modules".',
                terminal="Find them with `fabricmap cluster NETWORK --method modules`.",
                page="Find them under “Compute” in the Layouts tab.",
            )
            raise FabricmapError("this network has no modules", cure=cure)
        return found

    def abstract(
        self, nodes: Nodes | None = None, settings: ClusterSettings = DEFAULTS, parts: Sequence[Ints] = ()
    ) -> Abstraction:
        """Divide some nodes, by default all, into at most ``settings.groups`` named groups, the largest first.

        Two nodes or more always give two groups or more. No group has a label that the nodes as a whole can have, so a
        trail of opened groups does not repeat itself.

        With the clustering ``modules``, the groups are the coarsest stored modules that divide the nodes, or that
        divide each of ``parts`` if several groups are opened together. Where the modules end, and otherwise, Louvain's
        method divides the nodes, unless they are so few that each can be a group.
        """
        chosen = self._checked_nodes(nodes)
        weights = term_weights(self.terms, settings)
        subgraph = self.adjacency.induced(chosen)
        if settings.clustering == MODULES:
            part = np.zeros(len(chosen), np.int32)
            for number, members in enumerate(parts):
                part[among(chosen, distinct_ascending(members))] = number
            if (cluster := divide_by_modules(self.require_modules(), chosen, largest_first(part))) is not None:
                return self._abstraction_of_modules(chosen, subgraph, cluster, weights, settings)
        cluster = self._clusters(chosen, subgraph, settings)
        properties = self._term_vectors(chosen, cluster, weights)
        if cluster.max(initial=0) >= settings.groups:
            cluster, properties = _merge_into_groups(subgraph, cluster, properties, settings)
        above = self._labels_of_whole(chosen, subgraph, properties, settings)
        return self._abstraction(chosen, subgraph, cluster, properties, settings, above)

    def describe(self, groups: Iterable[Nodes], settings: ClusterSettings = DEFAULTS) -> Abstraction:
        """Return an abstraction with the given groups, in their order, however many there are.

        A single node is a group of one. A node that is in several groups stays in the smallest, and a group that is
        left empty is dropped.
        """
        given = [self._checked_nodes(nodes) for nodes in groups]
        chosen = distinct_ascending(np.concatenate([np.empty(0, np.int32), *given]))
        owner = np.zeros(len(chosen), np.int64)
        for number in sorted(range(len(given)), key=lambda position: (len(given[position]), position), reverse=True):
            owner[np.searchsorted(chosen, given[number])] = number
        group = np.unique(owner, return_inverse=True)[1].astype(np.int32)
        properties = self._term_vectors(chosen, group, term_weights(self.terms, settings))
        view = self._abstraction(chosen, self.adjacency.induced(chosen), group, properties, settings)
        if settings.clustering != MODULES:
            return view
        found = ((own, smallest_holding(self.require_modules(), own.nodes)) for own in view.groups)
        return replace(view, groups=tuple(as_module(*pair, settings.labels != "top") for pair in found))

    def around(self, nodes: Nodes, hops: int) -> Ints:
        """Return ``nodes`` and all others within ``hops`` edges of them, whatever the edges' direction."""
        if hops < 0:
            raise FabricmapError(f"the number of hops must be at least 0, not {hops}")
        return self.adjacency.around(self._checked_nodes(nodes), int(hops))

    def louvain_hierarchy(self, settings: ClusterSettings = DEFAULTS) -> Hierarchy:
        """Cluster the whole network, and return every level with its clusters named."""
        weights = term_weights(self.terms, settings)
        return self._named_hierarchy(louvain(self.adjacency, settings.resolution, settings.seed), weights)

    def named_hierarchy(self, partitions: list[Ints], settings: ClusterSettings = DEFAULTS) -> Hierarchy:
        """Name the clusters of nested partitions of the whole network, which come finest first."""
        return self._named_hierarchy(partitions, term_weights(self.terms, settings))

    def property_hierarchy(self, cluster: Ints, settings: ClusterSettings = DEFAULTS) -> Hierarchy:
        """Return a hierarchy of the given clusters and, if they are more than ``settings.groups``, of their groups."""
        weights, levels = term_weights(self.terms, settings), [cluster]
        if cluster.max(initial=0) >= settings.groups:
            properties = self._term_vectors(self._checked_nodes(None), cluster, weights)
            levels.append(_merge_into_groups(self.adjacency, cluster, properties, settings)[0])
        return self._named_hierarchy(levels, weights)

    def _checked_nodes(self, nodes: Nodes | None) -> Ints:
        """Return the given nodes, or all, ascending and without repeats."""
        if nodes is None:
            return np.arange(self.graph.node_count, dtype=np.int32)
        chosen = distinct_ascending(np.asarray(nodes))
        if len(chosen) and (chosen.dtype.kind not in "iu" or chosen[0] < 0 or chosen[-1] >= self.graph.node_count):
            raise NotFound(f"the nodes of this network are numbered from 0 to {self.graph.node_count - 1}")
        return chosen.astype(np.int32)

    def _term_vectors(self, nodes: Ints, group: Ints, weights: Floats) -> TermVectors | None:
        return self.terms and TermVectors.of(self.terms, weights, nodes, group)

    def _clusters(self, nodes: Ints, subgraph: Adjacency, settings: ClusterSettings) -> Ints:
        """Return each node's cluster. There may be more clusters than groups, but two nodes or more never form one."""
        singletons = np.arange(len(nodes), dtype=np.int32)
        if len(nodes) <= settings.groups:
            return singletons
        stored = (
            self._stored_hierarchy(settings) if len(nodes) == self.graph.node_count and self.edges is None else None
        )
        cluster = stored.top.cluster.copy() if stored else louvain(subgraph, settings.resolution, settings.seed)[-1]
        if cluster.any():
            return _split_biggest(subgraph, cluster, settings)
        # A clique, a star or the like has no clusters. Its nodes can still differ in their terms, or their degrees.
        if self.terms and self.terms.annotated[nodes].any():
            return singletons
        return largest_first(split_evenly(subgraph.degree, settings.groups))

    def _stored_hierarchy(self, settings: ClusterSettings) -> Hierarchy | None:
        """Return the stored Louvain hierarchy, if these settings would give the same clusters."""
        network = self.snapshot and self.snapshot.network
        if network is None or not (record := network.record.results.get(KIND, {}).get("louvain")):
            return None
        is_same = all(record.parameters.get(key) == getattr(settings, key) for key in ("resolution", "seed"))
        return load_hierarchy(network) if is_same else None

    def _names(
        self, nodes: Ints, subgraph: Adjacency, group: Ints, properties: TermVectors | None, style: LabelStyle
    ) -> GroupNames:
        (inside,) = neighbours_inside(subgraph, [group])
        return GroupNames.of(self.graph, nodes, inside, self.adjacency.degree[nodes], group, properties, style)

    def _labels_of_whole(
        self, nodes: Ints, subgraph: Adjacency, properties: TermVectors | None, settings: ClusterSettings
    ) -> tuple[str, ...]:
        """Return the labels that these nodes can have had as one group, in the view from which they were opened."""
        if settings.labels == "top" or not settings.groups < len(nodes) < self.graph.node_count:
            return ()
        whole = properties and properties.merged(np.zeros(len(properties.sizes), np.int32))
        return self._names(nodes, subgraph, np.zeros(len(nodes), np.int32), whole, settings.labels).forms(0)

    def _abstraction(
        self,
        nodes: Ints,
        subgraph: Adjacency,
        group: Ints,
        properties: TermVectors | None,
        settings: ClusterSettings,
        above: tuple[str, ...] = (),
    ) -> Abstraction:
        names = self._names(nodes, subgraph, group, properties, settings.labels)
        terms = names.terms.to_pylist(), names.second_terms.to_pylist()
        rows = zip(names.labels(above=[above]), members_of(group), *terms, strict=True)
        groups = tuple(Group(text, nodes[members], term, second) for text, members, term, second in rows)
        return Abstraction(groups, nodes, group, self.graph, self.adjacency, properties, self.edges)

    def _abstraction_of_modules(
        self, nodes: Ints, subgraph: Adjacency, cluster: Ints, weights: Floats, settings: ClusterSettings
    ) -> Abstraction:
        """Show the modules that ``cluster`` gives, with the small ones in pools if they are too many."""
        properties = self._term_vectors(nodes, cluster, weights)
        group, properties = _merged(cluster, pool_small_modules(subgraph, cluster, properties, settings), properties)
        view = self._abstraction(nodes, subgraph, group, properties, settings)
        groups = named_after_modules(view.groups, self.require_modules(), nodes, cluster, settings.labels != "top")
        return replace(view, groups=groups)

    def _named_hierarchy(self, partitions: list[Ints], weights: Floats) -> Hierarchy:
        """Name the clusters of every level. Only a cluster with the same nodes as its parent shares its name."""
        nodes = self._checked_nodes(None)
        levels: list[ClusterLevel] = []
        trails: list[tuple[str, ...]] = [()]
        for cluster, inside in zip(partitions[::-1], neighbours_inside(self.adjacency, partitions)[::-1], strict=True):
            parent = np.zeros(cluster.max(initial=-1) + 1, np.int64)
            if levels:
                parent[cluster] = levels[-1].cluster
            properties = self._term_vectors(nodes, cluster, weights)
            names = GroupNames.of(self.graph, nodes, inside, self.adjacency.degree, cluster, properties)
            texts = names.labels(parent, trails)
            if levels:
                for only_child in np.flatnonzero(np.bincount(parent)[parent] == 1).tolist():
                    texts[only_child] = trails[parent[only_child]][-1]
            levels.append(ClusterLevel(cluster, pa.array(texts, pa.string()), names.terms, names.second_terms))
            if len(levels) < len(partitions):
                trails = [(*trails[above], text) for above, text in zip(parent.tolist(), texts, strict=True)]
        return Hierarchy(tuple(reversed(levels)))


def _merge_into_groups(
    subgraph: Adjacency, cluster: Ints, properties: TermVectors | None, settings: ClusterSettings
) -> tuple[Ints, TermVectors | None]:
    """Merge clusters into at most ``settings.groups`` groups. Return each node's group, and their term vectors."""
    links, directions = contracted(subgraph, cluster), properties and properties.directions
    by_cluster = group_clusters(links, np.bincount(cluster), directions, settings.groups, settings.seed)
    return _merged(cluster, by_cluster, properties)


def _merged(cluster: Ints, by_cluster: Ints, properties: TermVectors | None) -> tuple[Ints, TermVectors | None]:
    """Given each cluster's group, return each node's, numbered largest first, and the groups' term vectors."""
    group = largest_first(by_cluster[cluster])
    by_cluster[cluster] = group
    return group, properties and properties.merged(by_cluster)


def _split_biggest(subgraph: Adjacency, cluster: Ints, settings: ClusterSettings) -> Ints:
    """Replace the biggest cluster by its own clusters, or by its nodes if it has none, for as long as they fit."""
    while (count := int(cluster.max()) + 1) < settings.groups:
        biggest = np.flatnonzero(cluster == 0)
        subclusters = louvain(subgraph.induced(biggest), settings.resolution, settings.seed)[-1]
        if not subclusters.any():
            subclusters = np.arange(len(biggest))
        if count + subclusters.max() > settings.groups:
            break
        cluster[biggest] = count + subclusters
        cluster = largest_first(cluster)
    return cluster
