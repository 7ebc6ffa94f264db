"""Levels of detail: which nodes, edges and labels of a node-link layout are drawn at each scale.

Where many marks would fall on each pixel, a fixed sample is drawn, and each mark of it stands for those left out. The
sample depends on the scale alone, never on the frame, so tiles match; and it is whole wherever there is room.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...store.arrays import Bools, Floats, Ints, in_blocks, run_bounds
from ...store.network import mmap_cache
from ...store.network.snapshot import NetworkSnapshot
from ...store.schema.positions import REGIONS, Positions
from ...store.storage.manifest import ResultRecord
from ..atlas.routes import is_crowded
from ..geometry import Box
from . import density
from .geometry import NodeLinkGeometry, gaps
from .long_edges import LongEdges
from .spatial_index import Located, Points, SpatialIndex, octave

LINES_PER_PIXEL = 7
NODES_PER_PIXEL = 1.5
_SHORTEST = 0.5
"""An edge shorter than this many CSS pixels is hidden by its ends."""
_LOCAL = 36
"""On a map of regions, an edge of this many typical gaps between nodes is long at any scale."""
_LABEL_CELL, _LONELY_CELL = 14, 150
"""Cell sizes in CSS pixels. The top node in a cell of the first may get a label, and in one of the second does."""
_LABEL_GAP = 42
"""Once nodes are this many CSS pixels apart, all may get labels. Before, a share that grows with the area."""


class NodeSample(NamedTuple):
    """The nodes that are drawn in a box at a scale."""

    nodes: Located
    density: Floats
    """The nodes in a CSS pixel round each node."""
    stands_for: Floats
    """How many nodes each one represents, itself included."""

    def where(self, mask: Bools) -> NodeSample:
        kept = np.flatnonzero(mask)
        return NodeSample(self.nodes.take(kept), self.density[kept], self.stands_for[kept])


class EdgeSample(NamedTuple):
    """The edges that are drawn in a box at a scale."""

    numbers: Ints
    source: Located
    target: Located
    density: Floats
    """The edges that cross a CSS pixel round each edge."""
    stands_for: Floats
    """How many edges each one represents, itself included. It is under 1 for a long edge that recedes."""


class LevelsOfDetail:
    """Some nodes and edges of a layout, indexed at every level of detail. Scales are in CSS pixels per unit.

    Long edges recede close up. With ``local`` they do so at every scale, and with ``whole`` never.
    """

    def __init__(
        self, geometry: NodeLinkGeometry, nodes: Ints, edges: Ints, *, local: bool = False, whole: bool = False
    ) -> None:
        self.geometry, self.nodes, self.edges = geometry, nodes, edges
        points = geometry.points
        crowding = density.of_nodes(points, nodes)
        # Keys that follow the curve spread the sample evenly over the map, so that it shows no grain.
        first = np.sqrt(density.sample_keys(points.curve_index[nodes]) * crowding / NODES_PER_PIXEL)
        self._node_index = SpatialIndex(points, nodes, nodes, first, nodes, crowding)
        self._indexed_nodes = points.locate(self._node_index.numbers)

        start, end, length = (
            geometry.graph.source[edges],
            geometry.graph.target[edges],
            in_blocks(geometry.lengths, edges),
        )
        self._typical_edge = (
            float(np.median(length[length > 0], overwrite_input=True)) if length.any() else self.spacing * 4
        )
        is_loop = start == end
        length[is_loop] = self._typical_edge
        crowding = density.of_edges(points, nodes, start, end, length, self._typical_edge)
        longest = _LOCAL * self.spacing if local else np.inf
        if local and len(short := np.flatnonzero(length < longest)):
            # The short edges are drawn without the long ones, so only they crowd each other.
            typical = float(np.median(length[short])) or 1.0
            crowding[short] = density.of_edges(points, nodes, start[short], end[short], length[short], typical)
        self.long_edges = None
        if len(edges) and not whole:
            span = max(np.ptp(points.x[nodes]), np.ptp(points.y[nodes]))
            self.long_edges = LongEdges.of(length, float(span), longest)
        first = in_blocks(self._first_scales, edges, length, is_loop, crowding)
        del length
        self._edge_index = SpatialIndex(points, start, end, first, edges, crowding)

    def _first_scales(self, edges: Ints, length: Floats, is_loop: Bools, crowding: Floats) -> Floats:
        """Return the scale from which each of some edges is in the sample."""
        first = density.sample_keys(edges) * crowding / LINES_PER_PIXEL
        if self.long_edges:
            first = self.long_edges.first_scales(np.where(is_loop, 0, length), crowding, first)
        return np.maximum(first, _SHORTEST / np.where(length > 0, length, np.inf))

    @classmethod
    def open(cls, snapshot: NetworkSnapshot, layout: ResultRecord) -> LevelsOfDetail:
        """Index a whole layout. A large one is memory-mapped from a file."""
        network, graph = snapshot.network, snapshot.graph

        def read() -> LevelsOfDetail:
            geometry = NodeLinkGeometry.of(
                graph, Positions.from_table(network.read(layout.tables["positions"], ["x", "y"]))
            )
            nodes, edges = (np.arange(count, dtype=np.int32) for count in (graph.node_count, graph.edge_count))
            return cls(geometry, nodes, edges, local=layout.method == REGIONS and is_crowded(graph))

        def without_graph() -> LevelsOfDetail:
            """Leave the graph out, as it has a file of its own, and its labels can change while the layout stays."""
            detail = read()
            mmap_cache.fill_cached_properties(detail, detail.geometry)
            del vars(detail.geometry)["graph"], vars(detail.geometry)["widest_label"]
            return detail

        if not mmap_cache.is_large(network):
            return snapshot.shared("detail", [layout.tables["positions"]], read)
        classes = cls, Located, LongEdges, NodeLinkGeometry, Points, SpatialIndex
        detail = mmap_cache.load_or_make(network, layout.version, "detail", without_graph, classes)
        vars(detail.geometry)["graph"] = graph
        return detail

    @property
    def is_whole(self) -> bool:
        """Whether it has all the network's nodes and edges."""
        return (len(self.nodes), len(self.edges)) == (self.geometry.graph.node_count, self.geometry.graph.edge_count)

    @property
    def bounds(self) -> Box:
        """The box around the nodes, of which there must be some."""
        return self._node_index.bounds

    @cached_property
    def gaps(self) -> Floats:
        """The nearest-neighbour distances of a sample of the nodes."""
        return gaps(self.geometry.points.x[self.nodes], self.geometry.points.y[self.nodes])

    @cached_property
    def spacing(self) -> float:
        """The typical distance between nodes. It is raised for a few nodes, to draw them larger, though some touch."""
        return float(np.quantile(self.gaps, 0.65)) * (1 + 1 / (1 + len(self.nodes) / 500))

    def radius(self, scale: float) -> float:
        """Return a typical node's radius in CSS pixels. It grows more slowly than the gaps, so zooming parts nodes."""
        return max(min(0.68 * (self.spacing * scale) ** 0.62, 0.2 * self._typical_edge * scale, 9.0), 0.7)

    @cached_property
    def edge_kinds(self) -> tuple[Ints, bool]:
        """The relations that occur, and whether any edge is directed."""
        graph = self.geometry.graph
        return np.flatnonzero(np.bincount(graph.relation[self.edges])), bool(graph.directed[self.edges].any())

    def edges_of(self, node: int) -> Ints:
        """Return a node's edges, of those that are indexed here."""
        graph = self.geometry.graph
        edges = graph.edges_at(np.array([node]))
        return edges if len(self.edges) == graph.edge_count else np.intersect1d(edges, self.edges, assume_unique=True)

    def nodes_in(self, box: Box, scale: float) -> NodeSample:
        """Return the sample of nodes that is drawn in a box at a scale."""
        slots = self._node_index.find(box, scale)
        densities = self._node_index.values.take(slots)
        stands_for = np.maximum(densities / (NODES_PER_PIXEL * octave(scale) ** 2), 1)
        return NodeSample(self._indexed_nodes.take(slots), (densities / scale**2).astype(np.float32), stands_for)

    def edges_in(self, box: Box, scale: float) -> EdgeSample:
        """Return the sample of edges that is drawn in a box at a scale."""
        index = self._edge_index
        slots = index.find(box, scale)
        edges, densities, (source, target) = index.numbers.take(slots), index.values.take(slots), index.ends_at(slots)
        sampled = densities / (LINES_PER_PIXEL * octave(scale))
        if self.long_edges is None:
            return EdgeSample(edges, source, target, densities / scale, np.maximum(sampled, 1))
        opacity, drawn = self.long_edges.opacity(source.distances(target), densities / scale, scale)
        stands_for = opacity * np.maximum(sampled * self.long_edges.share_drawn(octave(scale)), 1)
        kept = np.flatnonzero(opacity)
        return EdgeSample(edges[kept], source.take(kept), target.take(kept), drawn[kept], stands_for[kept])

    def every_node_in(self, box: Box) -> Ints:
        """Return all nodes in a box, without sampling."""
        return self._node_index.numbers.take(self._node_index.find(box))

    def count_nodes(self, box: Box, covered: Sequence[Box] = ()) -> int:
        """Count the nodes that lie in a box, and in none of the ``covered`` ones."""
        return self._node_index.count_points(box, covered)

    def labelled_in(self, box: Box, scale: float) -> Ints:
        """Return the nodes in a box that are candidates for a label at a scale."""
        index = self._label_index
        slots = index.find(box, 2 * scale)
        return index.numbers[slots[index.values[slots] <= scale]]

    @cached_property
    def _label_index(self) -> SpatialIndex:
        """A spatial index of the labels. Its values are the scales from which the nodes get theirs."""
        points, order = self.geometry.points, np.argsort(self.geometry.rank[self.nodes])
        ranked = self.nodes[order]
        cell_sides = _dominated_cell_sides(points.x[ranked], points.y[ranked], float(self.gaps.min()) / 4)
        in_turn = _LABEL_GAP / self.spacing * np.sqrt(np.arange(len(order)) / max(len(order), 1))
        first = np.empty(len(order))
        first[order] = np.clip(in_turn, _LABEL_CELL / cell_sides, _LONELY_CELL / cell_sides)
        return SpatialIndex(points, self.nodes, self.nodes, first, self.nodes, first)


def _dominated_cell_sides(x: Floats, y: Floats, finest: float) -> Floats:
    """Return, for points in order of rank, the side of the largest quadtree cell in which each comes first."""
    if not len(x):
        return x
    x, y = x - x.min(), y - y.min()
    side = max(finest, max(x.max(), y.max()) / 2**30)
    cell = _on_even_bits((x / side).astype(np.int64)) << 1 | _on_even_bits((y / side).astype(np.int64))
    # In the order of these codes, the points of a cell of any size lie together.
    cell_sides, left = np.full(len(x), side), np.argsort(cell)
    cell = cell[left]
    while len(left) > 1:
        side, cell = 2 * side, cell >> 2
        starts = run_bounds(cell)[:-1]
        left, cell = np.minimum.reduceat(left, starts), cell[starts]
        cell_sides[left] = side
    cell_sides[left] = np.inf
    return cell_sides


def _on_even_bits(numbers: Ints) -> Ints:
    """Move each bit of numbers under 2³¹ to twice its place."""
    for width in (16, 8, 4, 2, 1):
        numbers = (numbers | numbers << width) & (2**64 - 1) // (2**width + 1)
    return numbers
