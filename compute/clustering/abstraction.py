"""A view of some nodes as named groups, and all that can be asked about it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.sparse import triu

from ...store.arrays import Bools, Ints
from ...store.errors import NotFound
from ...store.graph import Graph
from ..graph.adjacency import Adjacency
from .term_vectors import SAME, TermVectors

_TERM_COLUMNS = {"term": pa.string(), "name": pa.string(), "namespace": pa.string(), "term_index": pa.int64()}


@dataclass(frozen=True, eq=False)
class Group:
    label: str
    nodes: Ints
    """Ascending, int32."""
    term: str | None
    """The identifier of the term that the label names. None where it names nodes."""

    @property
    def size(self) -> int:
        return len(self.nodes)


class MetaEdge(NamedTuple):
    """Between two groups, given by their positions, ``first < second``."""

    first: int
    second: int
    edges: int
    """How many of the network's edges join them, parallel ones included."""


class PropertyEdge(NamedTuple):
    first: int
    second: int
    similarity: float


@dataclass(frozen=True, eq=False)
class Abstraction:
    """Groups of nodes, each node in exactly one. Threads may share it. Details are computed when asked for."""

    groups: tuple[Group, ...]
    nodes: Ints
    """Those of all groups, ascending."""
    group: Ints
    """Beside ``nodes``: the position of each one's group."""
    graph: Graph
    adjacency: Adjacency
    """Of the whole network."""
    properties: TermVectors | None
    edges: Bools | None = None
    """By edge: whether it counts, unless all do."""

    def group_of(self, nodes: Ints) -> Ints:
        """The position of each node's group, or -1 for a node outside the view."""
        group = np.full(self.graph.node_count, -1, np.int32)
        group[self.nodes] = self.group
        return group[nodes]

    def nodes_in(self, groups: list[int] | tuple[int, ...]) -> Ints:
        """The nodes of several groups together, ascending: abstract them to open those groups."""
        return self.nodes[np.isin(self.group, [self._checked(it) for it in groups])]

    def end_groups(self) -> tuple[Ints, Ints]:
        """By edge: the group of its source and of its target. An edge that does not count lies outside the view."""
        one, other = self.group_of(self.graph.source), self.group_of(self.graph.target)
        return (one if self.edges is None else np.where(self.edges, one, -1)), other

    @cached_property
    def meta_edges(self) -> tuple[MetaEdge, ...]:
        one, other = self.end_groups()
        low, high = np.minimum(one, other), np.maximum(one, other)
        between, size = np.flatnonzero((low >= 0) & (low != high)), len(self.groups)
        pairs, counts = np.unique(low[between].astype(np.int64) * size + high[between], return_counts=True)
        rows = zip(pairs.tolist(), counts.tolist(), strict=True)
        return tuple(MetaEdge(pair // size, pair % size, count) for pair, count in rows)

    def edges_between(self, first: int, second: int) -> Ints:
        """The numbers of the edges behind a meta-edge, or inside a group if it is given twice."""
        first, second = self._checked(first), self._checked(second)
        one, other = self.end_groups()
        return np.flatnonzero(((one == first) & (other == second)) | ((one == second) & (other == first)))

    def property_edges(self, threshold: float = 0.0) -> tuple[PropertyEdge, ...]:
        """The pairs of groups that share a term, and whose property vectors have a cosine of ``threshold`` or more."""
        if self.properties is None:
            return ()
        directions = self.properties.directions
        cosines = triu(directions @ directions.T, 1, "coo")
        rows = zip(cosines.row.tolist(), cosines.col.tolist(), np.minimum(cosines.data, 1).tolist(), strict=True)
        return tuple(sorted(PropertyEdge(*row) for row in rows if row[2] >= threshold - SAME))

    def shared_terms(self, first: int, second: int, most: int | None = 20) -> pa.Table:
        """The terms behind a property edge, by their ``contribution`` to it: all of these add up to its similarity.

        Also: term, name, namespace, term_index, and how many members have it: first_count, second_count.
        """
        pair, properties = [self._checked(first), self._checked(second)], self.properties
        contribution, counts = np.zeros(0), [np.zeros(0, np.int64)] * 2
        if properties is not None:
            contribution = properties.directions[pair].toarray().prod(axis=0)
            counts = [properties.count(it) for it in pair]
        return self._ranked(most, first_count=counts[0], second_count=counts[1], contribution=contribution)

    def top_terms(self, group: int, most: int | None = 20) -> pa.Table:
        """A group's terms by ``score``. Also: term, name, namespace, term_index, and its members' count and share."""
        size, properties = self.groups[self._checked(group)].size, self.properties
        count = properties.count(group) if properties else np.zeros(0, np.int64)
        score = properties.scores(group) if properties else np.zeros(0)
        return self._ranked(most, count=count, share=count / size, score=score)

    def term_count(self, group: int) -> int | None:
        """How many of a group's members have the term that names it. None where no term does."""
        term, properties = self.groups[self._checked(group)].term, self.properties
        return int(properties.count(group)[properties.terms.find(term)]) if properties and term else None

    def members(self, group: int) -> pa.Table:
        """A group's nodes, hubs first: node, name, label, inner_degree (neighbours in the group), degree."""
        nodes = self.groups[self._checked(group)].nodes
        inner = self.adjacency.induced(nodes).degree
        order = np.lexsort((-self.graph.degree[nodes], -inner))
        nodes = nodes[order]
        names = {"name": self.graph.names.take(nodes), "label": self.graph.labels.take(nodes)}
        return pa.table({"node": nodes, **names, "inner_degree": inner[order], "degree": self.graph.degree[nodes]})

    def density(self, group: int) -> float:
        """The share of a group's pairs of members that are neighbours. 0 for a single node."""
        nodes = self.groups[self._checked(group)].nodes
        return len(self.adjacency.induced(nodes).neighbours) / max(1, len(nodes) * (len(nodes) - 1))

    def _checked(self, group: int) -> int:
        if not 0 <= group < len(self.groups):
            raise NotFound(f"this view has no group {group}")
        return group

    def _ranked(self, most: int | None, **columns: np.ndarray) -> pa.Table:
        """Columns that run over all terms, as a table of the terms with the highest values above 0 in the last one."""
        *_, key = columns.values()
        best = np.flatnonzero(key > 0)
        best = best[np.argsort(-key[best], kind="stable")[:most]]
        about = pa.schema(_TERM_COLUMNS).empty_table().columns
        if self.properties is not None:
            terms = self.properties.terms
            namespaces = pa.array(terms.namespaces, pa.string()).take(terms.namespace[best])
            about = [terms.ids.take(best), terms.names.take(best), namespaces, best]
        return pa.table([*about, *(it[best] for it in columns.values())], names=[*_TERM_COLUMNS, *columns])
