"""An abstraction, which shows some nodes as named groups joined by meta-edges, and the details of its groups."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa
from scipy.sparse import triu

from ...store.arrays import Bools, Ints, distinct_ascending
from ...store.errors import NotFound
from ...store.graph import Graph
from ...store.network.cluster_facts import Cluster, NameEvidence, term_evidence
from ...store.network.snapshot import NetworkSnapshot
from ..graph.adjacency import Adjacency
from .term_vectors import TOLERANCE, TermVectors

_TERM_COLUMNS = {"term": pa.string(), "name": pa.string(), "namespace": pa.string(), "term_index": pa.int64()}


class Pool(NamedTuple):
    """The small modules and single nodes that were gathered into one group for want of room."""

    modules: int
    single_nodes: int
    largest: tuple[str, ...]
    """The names of the largest of the modules."""


@dataclass(frozen=True, eq=False)
class Group:
    """One named group of nodes in an abstraction."""

    label: str
    nodes: Ints
    """The members' numbers, ascending (int32)."""
    term: str | None
    """The identifier of the term that the group is named after, or None if it is named after its members."""
    second_term: str | None = None
    """The identifier of the term that names the other members of a mixed group."""
    naming: Literal["computed", "stored", "given"] = "computed"
    """Whether the label was computed from the members, is the stored name of ``module``, or is any other text."""
    module: Cluster | None = None
    """The stored module that the group shows, in whole or in part."""
    pool: Pool | None = None
    """What the group holds, if it gathers several modules."""
    evidence: NameEvidence | None = None
    """What ``name_evidence`` gives, if that was worked out ahead."""

    @property
    def size(self) -> int:
        return len(self.nodes)

    def name_evidence(self, snapshot: NetworkSnapshot) -> NameEvidence | None:
        """Return why the group has its name, or None if it was just given one."""
        if self.evidence:
            return self.evidence
        if self.naming == "stored" and self.module:
            return self.module.evidence
        if self.term:
            found = (term_evidence(snapshot, self.nodes, term) for term in (self.term, self.second_term) if term)
            return NameEvidence("terms", tuple(filter(None, found)))
        return NameEvidence("members") if self.naming == "computed" else None


class MetaEdge(NamedTuple):
    """The edges between two groups, taken together. The groups are given by position, with ``first < second``."""

    first: int
    second: int
    edges: int
    """How many of the network's edges join them, parallel ones included."""


class PropertyEdge(NamedTuple):
    """The cosine similarity of two groups' term vectors, which NaviCluster calls property vectors."""

    first: int
    second: int
    similarity: float


@dataclass(frozen=True, eq=False)
class Abstraction:
    """A division of some nodes into named groups, with each node in exactly one.

    Details are computed when they are asked for. Threads may share an abstraction.
    """

    groups: tuple[Group, ...]
    nodes: Ints
    """The nodes of all groups, ascending."""
    group: Ints
    """For each entry of ``nodes``, the position of its group."""
    graph: Graph
    adjacency: Adjacency
    """The adjacency lists of the whole network."""
    properties: TermVectors | None
    """The groups' term vectors, or None if the network has no annotations."""
    edges: Bools | None = None
    """A mask of the edges that count, or None if all do."""

    @cached_property
    def fingerprint(self) -> str:
        """A short text that tells this abstraction from any with other groups or labels."""
        digest = hashlib.sha256(self.nodes.tobytes() + self.group.tobytes())
        digest.update(repr([group.label for group in self.groups]).encode())
        return digest.hexdigest()[:12]

    def group_of(self, nodes: Ints) -> Ints:
        """Return the position of each node's group, or -1 for a node outside the abstraction."""
        if len(self.nodes) == self.graph.node_count:
            return self.group[nodes]
        # Groups count from 1 here, so that the zeroed memory pages of the nodes outside are never written.
        group = np.zeros(self.graph.node_count, np.uint8 if len(self.groups) < 256 else np.int32)
        group[self.nodes] = self.group + 1
        return group[nodes].astype(np.int32) - 1

    def nodes_in(self, groups: list[int] | tuple[int, ...]) -> Ints:
        """Return the nodes of several groups together, ascending. Abstracting them opens those groups."""
        members = (self.groups[self._checked_group(group)].nodes for group in groups)
        return distinct_ascending(np.concatenate([self.nodes[:0], *members]))

    def edges_among(self, nodes: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the edges that count among some ascending nodes, and the groups of their sources and their targets."""
        edges = self.graph.edges_among(nodes)
        edges = edges if self.edges is None else edges[self.edges[edges]]
        return edges, self.group_of(self.graph.source[edges]), self.group_of(self.graph.target[edges])

    @cached_property
    def meta_edges(self) -> tuple[MetaEdge, ...]:
        """One meta-edge for each pair of groups that an edge joins, in the order of the pairs."""
        _, one, other = self.edges_among(self.nodes)
        low, high = np.minimum(one, other), np.maximum(one, other)
        between, size = low != high, len(self.groups)
        pairs, counts = np.unique(low[between].astype(np.int64) * size + high[between], return_counts=True)
        rows = zip(pairs.tolist(), counts.tolist(), strict=True)
        return tuple(MetaEdge(pair // size, pair % size, count) for pair, count in rows)

    def edges_between(self, first: int, second: int) -> Ints:
        """Return the numbers of the edges behind a meta-edge, or of those inside a group if it is given twice."""
        edges, one, other = self.edges_among(self.nodes_in([first, second]))
        return edges if first == second else edges[one != other]

    def property_edges(self, threshold: float = 0.0) -> tuple[PropertyEdge, ...]:
        """Return the pairs of groups that share a term, and whose cosine similarity is ``threshold`` or more."""
        if self.properties is None:
            return ()
        directions = self.properties.directions
        cosines = triu(directions @ directions.T, 1, "coo")
        rows = zip(cosines.row.tolist(), cosines.col.tolist(), np.minimum(cosines.data, 1).tolist(), strict=True)
        return tuple(sorted(PropertyEdge(*row) for row in rows if row[2] >= threshold - TOLERANCE))

    def shared_terms(self, first: int, second: int, most: int | None = 20) -> pa.Table:
        """Return the terms behind a property edge, the greatest ``contribution`` first.

        The contributions of all terms add up to the edge's similarity. The other columns are ``term``, ``name``,
        ``namespace``, ``term_index``, and how many members of each group have the term: ``first_count``,
        ``second_count``.
        """
        pair, properties = [self._checked_group(first), self._checked_group(second)], self.properties
        contribution, counts = np.zeros(0), [np.zeros(0, np.int64)] * 2
        if properties is not None:
            contribution = properties.directions[pair].toarray().prod(axis=0)
            counts = [properties.count(group) for group in pair]
        return self._ranked_terms(most, first_count=counts[0], second_count=counts[1], contribution=contribution)

    def top_terms(self, group: int, most: int | None = 20) -> pa.Table:
        """Return a group's terms, the highest ``score`` first.

        The other columns are ``term``, ``name``, ``namespace``, ``term_index``, and the ``count`` and the ``share`` of
        the members that have the term.
        """
        size, properties = self.groups[self._checked_group(group)].size, self.properties
        count = properties.count(group) if properties else np.zeros(0, np.int64)
        score = properties.scores(group) if properties else np.zeros(0)
        return self._ranked_terms(most, count=count, share=count / size, score=score)

    def term_count(self, group: int) -> int | None:
        """Count the members that have the term that the group is named after. Return None if there is no such term."""
        term, properties = self.groups[self._checked_group(group)].term, self.properties
        return int(properties.count(group)[properties.terms.find(term)]) if properties and term else None

    def members(self, group: int) -> pa.Table:
        """Return a table of a group's nodes, hubs first.

        Its columns are ``node``, ``name``, ``label``, ``inner_degree`` (the neighbours in the group) and ``degree``.
        """
        nodes = self.groups[self._checked_group(group)].nodes
        inner = self.adjacency.induced(nodes).degree
        order = np.lexsort((-self.graph.degree[nodes], -inner))
        nodes = nodes[order]
        names = {"name": self.graph.names.take(nodes), "label": self.graph.labels.take(nodes)}
        return pa.table({"node": nodes, **names, "inner_degree": inner[order], "degree": self.graph.degree[nodes]})

    def density(self, group: int) -> float:
        """Return the share of a group's pairs of members that are neighbours, or 0 for a single node."""
        nodes = self.groups[self._checked_group(group)].nodes
        return len(self.adjacency.induced(nodes).neighbours) / max(1, len(nodes) * (len(nodes) - 1))

    def _checked_group(self, group: int) -> int:
        if not 0 <= group < len(self.groups):
            raise NotFound(f"this view has no group {group}")
        return group

    def _ranked_terms(self, most: int | None, **columns: np.ndarray) -> pa.Table:
        """Return a table of the terms with the highest positive values in the last of ``columns``.

        Each of ``columns`` has a value for every term.
        """
        *_, key = columns.values()
        best = np.flatnonzero(key > 0)
        best = best[np.argsort(-key[best], kind="stable")[:most]]
        term_columns = pa.schema(_TERM_COLUMNS).empty_table().columns
        if self.properties is not None:
            terms = self.properties.terms
            namespaces = pa.array(terms.namespaces, pa.string()).take(terms.namespace[best])
            term_columns = [terms.ids.take(best), terms.names.take(best), namespaces, best]
        return pa.table(
            [*term_columns, *(column[best] for column in columns.values())], names=[*_TERM_COLUMNS, *columns]
        )
