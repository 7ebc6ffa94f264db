"""The geometry of a node-link layout that no style changes: node positions and sizes, and how each edge runs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...store.arrays import Floats, Ints, in_blocks, pc
from ...store.graph import Graph
from ...store.network.mmap_cache import derive
from ...store.network.snapshot import NetworkSnapshot
from ...store.schema.positions import Positions
from ..styling.sizes import LARGEST
from .spatial_index import Points

DASHES: tuple[tuple[float, ...], ...] = ((), (6, 3.5), (1.6, 2.6), (7, 2.5, 1.6, 2.5))
"""The dash patterns of relations in CSS pixels, from the most frequent down. The rarer ones share the last."""
LARGEST_TEXT = 14
_SAMPLE = 4096
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True, eq=False)
class NodeLinkGeometry:
    """A graph with a position for each node, and what drawing derives from the two."""

    graph: Graph
    points: Points

    @classmethod
    def of(cls, graph: Graph, positions: Positions) -> NodeLinkGeometry:
        return cls(graph, Points.of(*_spread_coincident(positions.x, positions.y)))

    @classmethod
    def of_part(cls, snapshot: NetworkSnapshot, nodes: Ints, places: Floats, edges: Ints) -> NodeLinkGeometry:
        """Return the geometry of some nodes at new places, in a time that does not grow with the network."""
        graph = snapshot.graph
        points = Points.of(*_spread_coincident(places[:, 0], places[:, 1])).spread_over(nodes, graph.node_count)
        part = cls(graph, points)
        vars(part).update(snapshot.derived(_placeless), outward=np.zeros(graph.node_count))
        ends, numbered = np.unique([graph.source[edges], graph.target[edges]], return_inverse=True)
        part.outward[ends] = _outward(points.x[ends], points.y[ends], *numbered)
        return part

    def lengths(self, edges: Ints) -> Floats:
        """Return the distances between the ends of some edges."""
        source, target = (self.points.locate(ends.take(edges)) for ends in (self.graph.source, self.graph.target))
        return source.distances(target)

    @cached_property
    def rank(self) -> Ints:
        """Each node's rank. The most important node, which has the most neighbours, has rank 0."""
        rank = np.empty(self.graph.node_count, np.int32)
        rank[np.argsort(-self.graph.degree, kind="stable")] = np.arange(len(rank))
        return rank

    @cached_property
    def size(self) -> Floats:
        """Each node's radius relative to a typical node's, which grows with its degree."""
        degree = np.maximum(self.graph.degree, 0.5)
        if not len(degree):
            return degree
        relative = np.log(degree / np.median(degree))
        power = min(0.3, np.log(LARGEST) / max(relative.max(), 1e-9))
        return np.maximum(np.exp(power * relative), 0.72)

    @cached_property
    def widest_label(self) -> float:
        """An upper bound on the width of any label, in CSS pixels."""
        return (pc.max(pc.utf8_length(self.graph.labels)).as_py() or 0) * LARGEST_TEXT + 8

    @cached_property
    def outward(self) -> Floats:
        """The angle that points away from each node's edges, where there is room for a label."""
        return _outward(self.points.x, self.points.y, self.graph.source, self.graph.target)

    @cached_property
    def lanes(self) -> tuple[Ints, Ints] | None:
        """Each edge's index among its parallel edges, and their number. It is None if no edges are parallel."""
        graph = self.graph
        if len(graph.pairs[0]) == graph.edge_count:
            return None
        low, high = np.minimum(graph.source, graph.target), np.maximum(graph.source, graph.target)
        starts = np.flatnonzero(np.diff(low, prepend=-1) | np.diff(high, prepend=-1)).astype(np.int32)
        counts = np.diff(starts, append=np.int32(graph.edge_count))
        return np.arange(graph.edge_count, dtype=np.int32) - np.repeat(starts, counts), np.repeat(counts, counts)

    @cached_property
    def has_loops(self) -> bool:
        return bool((self.graph.source == self.graph.target).any())

    @cached_property
    def dash(self) -> Ints:
        """Each relation's index into ``DASHES``."""
        graph, kinds = self.graph, len(self.graph.relations)
        counts = np.bincount(graph.relation, minlength=kinds)
        order = np.argsort(-counts, kind="stable")
        # Undirected relations go first, so that pp is solid and pd dashed in every network, whichever it has more of.
        undirected = np.bincount(graph.relation[~graph.directed], minlength=kinds) > 0
        order[: len(DASHES) - 1] = sorted(order[: len(DASHES) - 1], key=lambda relation: not undirected[relation])
        return np.minimum(np.argsort(order), len(DASHES) - 1)

    @cached_property
    def weight_scale(self) -> tuple[float, float] | None:
        """The strengths that get the thinnest and the widest line, or None if all edges are about equally strong."""
        strength = self.graph.strength
        if not len(strength):
            return None
        low, high = np.quantile(strength[:: max(len(strength) // (64 * _SAMPLE), 1)], [0.02, 0.98])
        return (float(low), float(high)) if high > low else None


def _placeless(snapshot: NetworkSnapshot) -> dict[str, Any]:
    """Return the properties of a geometry that no position decides. Those of a large network are kept on disk."""

    def find() -> dict[str, Any]:
        # A copy of the graph computes what these need, so that it does not stay in memory.
        geometry = NodeLinkGeometry(replace(snapshot.graph), Points.of(np.empty(0), np.empty(0)))
        names = "rank", "size", "widest_label", "lanes", "has_loops", "dash", "weight_scale"
        return {name: getattr(geometry, name) for name in names}

    return derive(snapshot.network, "marks", find, [], snapshot.network.record.fingerprint("nodes"))


def _outward(x: Floats, y: Floats, source: Ints, target: Ints) -> Floats:
    def direction(source: Ints, target: Ints) -> NDArray[np.complex64]:
        dx, dy = (axis.take(target) - axis.take(source) for axis in (x, y))
        return ((dx + 1j * dy) / np.maximum(np.sqrt(dx * dx + dy * dy), 1e-300)).astype(np.complex64)

    directions, away = in_blocks(direction, source, target), np.zeros(len(x), np.complex64)
    np.add.at(away, target, directions)
    np.subtract.at(away, source, directions)
    return np.angle(away)


def gaps(x: Floats, y: Floats) -> Floats:
    """Return the nearest-neighbour distances of a sample of distinct points, or a single 1 if there are none."""
    from scipy.spatial import KDTree  # SciPy is slow to import, and a fabric does not need it.

    if len(x) < 2:
        return np.ones(1)
    positions = np.column_stack([x, y])
    nearest, _ = KDTree(positions, balanced_tree=False).query(positions[:: max(len(x) // _SAMPLE, 1)], 2)
    distance = np.asarray(nearest)[:, 1]
    return distance[distance > 0] if distance.any() else np.ones(1)


def _spread_coincident(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Spread nodes that share a point round it like a sunflower's seeds, well within the gap to the next point."""
    order = np.argsort(x + 1j * y, kind="stable")
    is_first = np.ones(len(x), bool)
    is_first[1:] = (np.diff(x[order]) != 0) | (np.diff(y[order]) != 0)
    if is_first.all():
        return x, y
    starts = np.flatnonzero(is_first)
    counts = np.diff(starts, append=len(x))
    index, sharing = np.arange(len(x)) - np.repeat(starts, counts), np.repeat(counts, counts)
    room = float(np.median(gaps(x[order[starts]], y[order[starts]])))
    distance, angle = np.empty(len(x)), np.empty(len(x))
    distance[order], angle[order] = 0.3 * room * np.sqrt(index / sharing), _GOLDEN_ANGLE * index
    return x + distance * np.cos(angle), y + distance * np.sin(angle)
