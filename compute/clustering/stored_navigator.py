"""The navigator of a server. For a large network, what takes a pass over all edges is derived once and kept on disk."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...store.arrays import Ints
from ...store.network.cluster_facts import NameEvidence, TermEvidence, terms_of
from ...store.network.mmap_cache import derive, fill_cached_properties, is_large
from ...store.network.snapshot import NetworkSnapshot
from ...store.schema import annotations
from ...store.schema.clusters import KIND
from ..graph.adjacency import Adjacency
from .abstraction import Abstraction, Group, MetaEdge, Pool
from .navigator import Navigator
from .settings import ClusterSettings
from .term_vectors import TermVectors, term_weights


def adjacency_of(snapshot: NetworkSnapshot) -> Adjacency:
    """Return the network's adjacency lists. Pass this function to ``NetworkSnapshot.derived``."""

    def build() -> Adjacency:
        # A copy of the graph computes the strengths, so that those do not stay in memory.
        fill_cached_properties(adjacency := Adjacency.from_graph(replace(snapshot.graph)))
        return adjacency

    return derive(snapshot.network, "adjacency", build, [Adjacency])


class _KeptView(NamedTuple):
    """An abstraction of the whole network, without all that has a file of its own."""

    groups: list[Group]
    modules: list[tuple[int, int] | None]
    """The level and the number of each group's module."""
    nodes: Ints
    group: Ints
    term_counts: tuple[np.ndarray, ...] | None
    """The groups' sizes, and the data, indices and row starts of their matrix of term counts."""
    meta_edges: tuple[MetaEdge, ...]
    fingerprint: str


class StoredNavigator(Navigator):
    """A navigator that shares a snapshot's graph, annotations and adjacency lists."""

    @classmethod
    def of(cls, snapshot: NetworkSnapshot) -> StoredNavigator:
        return cls(snapshot.graph, snapshot.derived(terms_of), snapshot=snapshot)

    @cached_property
    def adjacency(self) -> Adjacency:
        return self.snapshot.derived(adjacency_of) if self.snapshot and self.edges is None else super().adjacency

    def whole(self, settings: ClusterSettings) -> Abstraction:
        """Return the abstraction of all nodes. A large network's is kept, unless namespaces have been given weights."""
        snapshot = self.snapshot
        if not (snapshot and is_large(snapshot.network)) or settings.namespace_weights or self.edges is not None:
            return self.abstract(None, settings)
        record = snapshot.network.record
        stored = record.results.get(KIND, {}).get(settings.clustering)
        inputs = settings, record.fingerprint("nodes"), record.fingerprint(annotations.KIND), stored and stored.tables
        name = f"groups-{settings.clustering}-{settings.labels}-{settings.groups}"
        classes = [_KeptView, Group, Pool, MetaEdge, NameEvidence, TermEvidence]
        kept = derive(snapshot.network, name, lambda: _keep(self.abstract(None, settings), snapshot), classes, inputs)
        return self._restore(kept, settings)

    def _restore(self, kept: _KeptView, settings: ClusterSettings) -> Abstraction:
        groups = tuple(
            replace(group, module=module and self.require_modules().cluster(*module))
            for group, module in zip(kept.groups, kept.modules, strict=True)
        )
        properties = None
        if self.terms and kept.term_counts:
            sizes, *matrix = kept.term_counts
            counts = csr_array(tuple(matrix), (len(sizes), self.terms.term_count))
            properties = TermVectors(self.terms, term_weights(self.terms, settings), sizes, counts)
        view = Abstraction(groups, kept.nodes, kept.group, self.graph, self.adjacency, properties)
        vars(view).update(meta_edges=kept.meta_edges, fingerprint=kept.fingerprint)
        return view


def _keep(view: Abstraction, snapshot: NetworkSnapshot) -> _KeptView:
    vectors = view.properties
    return _KeptView(
        [replace(group, module=None, evidence=group.name_evidence(snapshot)) for group in view.groups],
        [group.module and (group.module.level, group.module.number) for group in view.groups],
        view.nodes,
        view.group,
        vectors and (vectors.sizes, vectors.counts.data, vectors.counts.indices, vectors.counts.indptr),
        view.meta_edges,
        view.fingerprint,
    )
