"""Some nodes and edges of a plan, indexed at every level of detail.

Where many marks would fall on each pixel, a fixed sample is drawn, and each mark of it stands for those left out. The
sample depends on the scale alone, never on the frame, so tiles match; and it is whole wherever there is room.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.network import mmap_cache
from ...store.network.snapshot import NetworkSnapshot
from ...store.schema.positions import Positions
from ...store.storage.manifest import ResultRecord
from ..geometry import Box
from . import density
from .geometry import NodeLinkGeometry, gaps
from .spatial_index import Points, SpatialIndex, octave

LINES_A_PIXEL = 7
NODES_A_PIXEL = 2
_SHORTEST = 0.5
"""CSS pixels. A shorter edge is hidden by its ends."""
_LABEL_CELL, _LONELY_CELL = 14, 150
"""CSS pixels. The most important node in a cell of the first size may get a label, and in one of the second does."""
_LABEL_GAP = 42
"""Once nodes are this many CSS pixels apart, all may get labels. Before, a share that grows with the area."""


class DetailSample(NamedTuple):
    numbers: Ints
    crowd: Floats
    """For edges, the lines that cross a CSS pixel of their surroundings; for nodes, the nodes in one."""
    stands_for: Floats


class LevelsOfDetail:
    """Scales are in CSS pixels to a unit."""

    def __init__(self, geometry: NodeLinkGeometry, nodes: Ints, edges: Ints) -> None:
        self.geometry, self.nodes, self.edges = geometry, nodes, edges
        points = geometry.points
        self._node_crowd = density.of_nodes(points, nodes)
        first = np.sqrt(density.sample_keys(nodes) * self._node_crowd / NODES_A_PIXEL)
        self._node_index = SpatialIndex(points, nodes, nodes, first)

        start, end = geometry.graph.source[edges], geometry.graph.target[edges]
        length = np.hypot(points.x[end] - points.x[start], points.y[end] - points.y[start])
        self._typical_edge = float(np.median(length[length > 0])) if length.any() else self.spacing * 4
        length[start == end] = self._typical_edge
        self._edge_crowd = density.of_edges(points, nodes, start, end, length / self._typical_edge)
        shown = _SHORTEST / np.where(length > 0, length, np.inf)
        self._edge_index = SpatialIndex(
            points, start, end, np.maximum(density.sample_keys(edges) * self._edge_crowd / LINES_A_PIXEL, shown)
        )

    @classmethod
    def open(cls, snapshot: NetworkSnapshot, layout: ResultRecord) -> "LevelsOfDetail":
        """Of a whole layout. A large one is mapped from a file."""
        network, graph = snapshot.network, snapshot.graph

        def read() -> "LevelsOfDetail":
            geometry = NodeLinkGeometry.of(
                graph, Positions.from_table(network.read(layout.tables["positions"], ["x", "y"]))
            )
            return cls(geometry, *(np.arange(count, dtype=np.int32) for count in (graph.node_count, graph.edge_count)))

        def without_graph() -> "LevelsOfDetail":
            """The graph has a file of its own, and its labels can change while the layout stays."""
            detail = read()
            mmap_cache.complete(detail, detail.geometry)
            del vars(detail.geometry)["graph"], vars(detail.geometry)["widest_label"]
            return detail

        if not mmap_cache.is_large(network):
            return read()
        detail = mmap_cache.mapped(
            network, layout.version, "detail", without_graph, (cls, NodeLinkGeometry, Points, SpatialIndex)
        )
        vars(detail.geometry)["graph"] = graph
        return detail

    @cached_property
    def gaps(self) -> Floats:
        return gaps(self.geometry.points.x[self.nodes], self.geometry.points.y[self.nodes])

    @cached_property
    def spacing(self) -> float:
        """How far a node typically is from the next. A few nodes can be drawn larger, though some then touch."""
        return float(np.quantile(self.gaps, 0.65)) * (1 + 1 / (1 + len(self.nodes) / 500))

    def radius(self, scale: float) -> float:
        """A typical node's, in CSS pixels. It grows more slowly than the gaps, so zooming in parts the nodes."""
        return max(min(0.68 * (self.spacing * scale) ** 0.62, 0.2 * self._typical_edge * scale, 9.0), 0.7)

    @cached_property
    def kinds_of_edge(self) -> tuple[Ints, bool]:
        """The relations that occur, and whether any edge is directed."""
        graph = self.geometry.graph
        return np.flatnonzero(np.bincount(graph.relation[self.edges])), bool(graph.directed[self.edges].any())

    def edges_of(self, node: int) -> Ints:
        graph = self.geometry.graph
        edges = np.flatnonzero((graph.source == node) | (graph.target == node))
        return edges if len(self.edges) == graph.edge_count else np.intersect1d(edges, self.edges, assume_unique=True)

    def nodes_in(self, box: Box, scale: float) -> DetailSample:
        found = self._node_index.find(box, scale)
        crowd = self._node_crowd[found]
        return DetailSample(
            self.nodes[found], crowd / scale**2, np.maximum(crowd / (NODES_A_PIXEL * octave(scale) ** 2), 1)
        )

    def edges_in(self, box: Box, scale: float) -> DetailSample:
        found = self._edge_index.find(box, scale)
        crowd = self._edge_crowd[found]
        return DetailSample(self.edges[found], crowd / scale, np.maximum(crowd / (LINES_A_PIXEL * octave(scale)), 1))

    def every_node_in(self, box: Box) -> Ints:
        return self.nodes[self._node_index.find(box)]

    def named_in(self, box: Box, scale: float) -> Ints:
        """The nodes that ask for a label."""
        index, first = self._naming
        found = index.find(box, 2 * scale)
        return self.nodes[found[first[found] <= scale]]

    @cached_property
    def _naming(self) -> tuple[SpatialIndex, Floats]:
        points, order = self.geometry.points, np.argsort(self.geometry.rank[self.nodes])
        ranked = self.nodes[order]
        ruled = _ruled(points.x[ranked], points.y[ranked], float(self.gaps.min()) / 4)
        in_turn = _LABEL_GAP / self.spacing * np.sqrt(np.arange(len(order)) / max(len(order), 1))
        first = np.empty(len(order))
        first[order] = np.clip(in_turn, _LABEL_CELL / ruled, _LONELY_CELL / ruled)
        return SpatialIndex(points, self.nodes, self.nodes, first), first


def _ruled(x: Floats, y: Floats, finest: float) -> Floats:
    """For points in order of rank: the side of the largest cell of a quadtree in which each comes first."""
    if not len(x):
        return x
    x, y = x - x.min(), y - y.min()
    side = max(finest, max(x.max(), y.max()) / 2**30)
    ruled, left = np.full(len(x), side), np.arange(len(x))
    while len(left) > 1:
        side *= 2
        cell = (x[left] / side).astype(np.int64) << 32 | (y[left] / side).astype(np.int64)
        left = left[np.sort(np.unique(cell, return_index=True)[1])]
        ruled[left] = side
    ruled[left] = np.inf
    return ruled
