"""The ``Graph`` class: a network as arrays, which every layer uses."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from .arrays import Bools, Floats, Ints, contiguous, distinct_ascending, pc, ranges, sorted_ranks, to_numpy
lazy from .sorting import group_starts, sort_by

DEFAULT_RELATION = "interacts"
_MOST_LOOKED_UP = 1 / 4
"""For more than this share of the nodes, a pass over all edges is as quick as looking up those of each."""


class EdgesByNode(NamedTuple):
    """An index of the edges at each node of a graph."""

    lower_starts: Ints
    """Node ``v`` is the lower end of the edges from ``lower_starts[v]`` up to ``lower_starts[v + 1]``."""
    higher_starts: Ints
    by_higher: Ints
    """Node ``v`` is the higher end of the edges ``by_higher[higher_starts[v] : higher_starts[v + 1]]``."""


@dataclass(frozen=True, eq=False)
class Graph:
    """A multigraph in a canonical order, so that no result depends on the order of the input file.

    Nodes are numbered by name and relations by their text, both in code point order. Edges are numbered by their lower
    end, then their higher end, then their relation. So parallel edges are consecutive.
    """

    names: pa.Array
    labels: pa.Array
    source: Ints
    target: Ints
    relation: Ints
    """Each edge's index into ``relations``. Like ``source`` and ``target``, it is int32."""
    relations: tuple[str, ...]
    directed: Bools
    weight: Floats
    """Each edge's weight as the file gave it, or NaN if it gave none."""

    @property
    def node_count(self) -> int:
        return len(self.names)

    @property
    def edge_count(self) -> int:
        return len(self.source)

    @cached_property
    def strength(self) -> Floats:
        """The edge weights that algorithms use: absolute values, with 1 for a missing weight. Zero means no pull."""
        return np.where(np.isnan(self.weight), 1.0, np.abs(self.weight))

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """The lower and the higher end of each distinct pair of neighbours, loops included."""
        low, high = np.minimum(self.source, self.target), np.maximum(self.source, self.target)
        first = np.ones(len(low), bool)
        first[1:] = (low[1:] != low[:-1]) | (high[1:] != high[:-1])
        return (low, high) if first.all() else (low[first], high[first])

    @cached_property
    def degree(self) -> Ints:
        """Each node's number of distinct neighbours. A node with a loop is its own neighbour."""
        low, high = self.pairs
        count = np.zeros(self.node_count, np.int32)
        for ends, step in ((low, 1), (high, 1), (low[low == high], -1)):
            np.add.at(count, ends, np.int32(step))  # ``bincount`` would first copy the ends in 64 bits.
        return count

    @cached_property
    def has_directions(self) -> bool:
        """Whether any edge is directed."""
        return bool(self.directed.any())

    @cached_property
    def edges_by_node(self) -> EdgesByNode:
        """The index through which ``edges_at`` and ``edges_among`` cost time only for the nodes that they are given."""
        lower_starts = group_starts(np.minimum(self.source, self.target), self.node_count)
        high, edges = np.maximum(self.source, self.target), np.arange(self.edge_count, dtype=np.int32)
        return EdgesByNode(lower_starts, group_starts(high, self.node_count), sort_by(edges, high, self.node_count))

    def edges_at(self, nodes: Ints) -> Ints:
        """Return the edges that have an end at any of some nodes, ascending."""
        lower, higher, by_higher = self.edges_by_node
        found = ranges(lower[nodes], lower[nodes + 1]), by_higher[ranges(higher[nodes], higher[nodes + 1])]
        return distinct_ascending(np.concatenate(found, dtype=np.int32))

    def edges_among(self, nodes: Ints) -> Ints:
        """Return the edges that have both ends among some nodes, ascending. The nodes must ascend without repeats."""
        chosen = np.zeros(self.node_count, bool)
        chosen[nodes] = True
        if len(nodes) > _MOST_LOOKED_UP * self.node_count:
            return np.flatnonzero(chosen[self.source] & chosen[self.target]).astype(np.int32)
        starts = self.edges_by_node.lower_starts
        edges = ranges(starts[nodes], starts[nodes + 1])
        return edges[chosen[self.source[edges]] & chosen[self.target[edges]]].astype(np.int32)

    def with_edges(self, edges: Ints | Bools) -> Graph:
        """Return a graph with all the nodes but only the given edges, which must be in order, and are renumbered."""
        arrays = ("source", "target", "relation", "directed", "weight")
        return replace(self, **{name: getattr(self, name)[edges] for name in arrays})

    def subgraph(self, nodes: Ints, edges: Ints) -> Graph:
        """Return a graph of some ascending nodes and edges, renumbered. The nodes must include the edges' ends."""
        part, number = self.with_edges(edges), np.zeros(self.node_count, np.int32)
        number[nodes] = np.arange(len(nodes))
        names, labels = self.names.take(nodes), self.labels.take(nodes)
        return replace(part, names=names, labels=labels, source=number[part.source], target=number[part.target])

    def to_tables(self) -> dict[str, pa.Table]:
        """Return the tables ``nodes`` and ``edges``, as they are stored."""
        nodes = {
            "node": np.arange(self.node_count, dtype=np.int32),
            "name": self.names,
            "label": self.labels,
            "degree": self.degree,
        }
        edges = {
            "edge": np.arange(self.edge_count, dtype=np.int32),
            "source": self.source,
            "target": self.target,
            "relation": pa.DictionaryArray.from_arrays(self.relation, pa.array(self.relations, pa.string())),
            "directed": self.directed,
            "weight": pa.array(self.weight, mask=np.isnan(self.weight)),
        }
        return {"nodes": pa.table(nodes), "edges": pa.table(edges)}

    @classmethod
    def from_tables(cls, nodes: pa.Table, edges: pa.Table) -> Graph:
        """Build a graph from the stored tables ``nodes`` and ``edges``."""
        relation, relations = sorted_codes(edges["relation"])
        graph = cls(
            names=contiguous(nodes["name"]),
            labels=contiguous(nodes["label"]),
            source=to_numpy(edges["source"]),
            target=to_numpy(edges["target"]),
            relation=relation,
            relations=tuple(relations.to_pylist()),
            directed=to_numpy(edges["directed"]),
            weight=to_numpy(edges["weight"]),
        )
        vars(graph)["degree"] = to_numpy(nodes["degree"])
        return graph


def sorted_codes(texts: pa.Array | pa.ChunkedArray) -> tuple[Ints, pa.Array]:
    """Encode texts as integers: return each text's index among the distinct texts, and the distinct texts, sorted.

    The order is that of code points, which is also UTF-8's byte order.
    """
    encoded = contiguous(pc.dictionary_encode(texts))
    rank, distinct = sorted_ranks(encoded.dictionary)
    return rank[to_numpy(encoded.indices)], distinct
