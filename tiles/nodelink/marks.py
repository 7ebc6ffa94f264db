"""The nodes and edges of one frame as vector shapes. Tiles and vector figures are both drawn from these."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ...store.network.edge_heads import BAR_END, PLAIN_END
from ...store.network.selection import among
from ..geometry import Box, Frame
from ..raster.label_placement import MARGIN
from ..raster.shapes import Discs, Drawing, Part, Polygons, Strokes
from ..styling import node_shapes, palettes
from ..styling.legend_entries import LegendEntry
from ..styling.sizes import LARGEST
from .colouring import MOST_EMPHASIS, NodeLinkColours
from .geometry import DASHES
from .level_of_detail import EdgeSample, LevelsOfDetail, NodeSample
from .raster import Layers, colours_of
from .spatial_index import Located

type EdgeOpacity = Callable[[EdgeSample], Floats] | float
"""A factor that fades all edges, or a function that gives the factor for each of some edges."""

NEAR = 1.7
"""From this radius of a typical node, in CSS pixels, nodes are solid and edges show their style."""
_WIDEST_BUNDLE, _LANE = 36, 9
"""How far parallel edges bow out at most, and how far they are apart where there is room, in CSS pixels."""
_LOOPS_REACH = 44
_CURVE_SEGMENTS = 14
_LEGIBLE = 0.24
"""An edge that is fainter than this gets neither dashes nor an arrowhead."""
_ARROW, _BAR = np.array([0, 1 + 0.38j, 0.8, 1 - 0.38j]), np.array([0.14 + 0.6j, 0.36 + 0.6j, 0.36 - 0.6j, 0.14 - 0.6j])
"""The corners of an edge's head, in head lengths back from the rim of its target, and aside."""
_NO_NODES = Located(np.empty(0, np.int32), np.empty(0), np.empty(0))
_NO_EDGES = EdgeSample(np.empty(0, np.int32), _NO_NODES, _NO_NODES, np.empty(0), np.empty(0))


def least_radius(selected: int) -> float:
    """Return the least radius of a typical selected node, in CSS pixels. The fewer are selected, the larger it is."""
    return float(np.interp(np.log(max(selected, 1)), np.log([300, 3000]), [1.5 * NEAR, 1.2]))


class EdgeLines(NamedTuple):
    """Edges that are drawn with the same shape and dashes."""

    edges: Ints
    """The edge that each line of ``strokes`` shows."""
    strokes: Strokes


class Marks:
    """The marks that a frame shows. ``radius`` is a typical node's, in CSS pixels.

    If ``ringed`` is given, ``detail`` holds a selection: its edges are darker, and the ``ringed`` nodes get a ring.
    """

    def __init__(
        self,
        detail: LevelsOfDetail,
        colouring: NodeLinkColours,
        frame: Frame,
        radius: float,
        ringed: Ints | None = None,
        edge_opacity: EdgeOpacity = 1,
    ) -> None:
        self._edge_opacity = edge_opacity
        self._detail, self._geometry, self.colouring, self._frame = detail, detail.geometry, colouring, frame
        self.radius, self._ringed, self._is_selection = radius, ringed, ringed is not None
        self.scale = frame.x.scale / frame.ratio
        self._rim = min(0.25 * radius + 0.1, 1.25)
        self.near = radius >= NEAR

    def radii(self, nodes: Ints) -> Floats:
        """Return the radii of nodes in CSS pixels."""
        return self.radius * self.colouring.size.take(nodes)

    @property
    def largest_radius(self) -> float:
        reach = float(node_shapes.REACH.max()) if self.colouring.encoding.shapes else 1
        return self.radius * LARGEST * reach * (1 if self.colouring.emphasis is None else MOST_EMPHASIS)

    def rim_distances(self, nodes: Ints, directions: np.ndarray) -> Floats:
        """Return how many CSS pixels each node reaches in a direction, which is a complex number."""
        shapes = self.colouring.encoding.shapes
        return self.radii(nodes) * (node_shapes.rim_distance(shapes.code[nodes], directions) if shapes else 1)

    def _solid(
        self, nodes: Ints, colours: Floats | palettes.Colour, border: Floats | float, turns: Floats | None = None
    ) -> Discs | Polygons:
        """Return nodes or their wedges in their shapes, grown by a border in CSS pixels."""
        centres = self._positions(self._geometry.points.locate(nodes))
        shapes, ratio = self.colouring.encoding.shapes, self._frame.ratio
        if shapes is None:
            return Discs(_pairs(centres), colours, (self.radii(nodes) + border) * ratio, turns=turns)
        shape = shapes.code[nodes]
        reach = (self.radii(nodes) + border * node_shapes.RIM[shape]) * ratio
        corners = centres[:, None] + reach[:, None] * node_shapes.outlines(shape, turns)
        return Polygons(_pairs(corners), colours, part="nodes")

    def discs_in(self, box: Box) -> Floats:
        """Return rows of x, y and radius for the nodes in a box that are near enough to affect the frame's labels.

        They are in CSS pixels from the layout's origin, so that every frame gets the same numbers.
        """
        near = self._frame.box(2 * MARGIN * self._frame.ratio)
        box = Box(*np.clip(np.reshape(box, (2, 2)), near[:2], near[2:]).ravel())
        nodes, x, y = self._detail.nodes_in(box, self.scale).nodes
        return np.column_stack([x * self.scale, y * self.scale, self.radii(nodes)])

    def _positions(self, nodes: Located) -> np.ndarray:
        """Return the pixel positions of nodes, as complex numbers."""
        positions = np.empty(len(nodes.numbers), complex)
        positions.real, positions.imag = self._frame.x.pixel(nodes.x), self._frame.y.pixel(nodes.y)
        return positions

    @property
    def is_plain(self) -> bool:
        """Whether ``drawing`` shows what ``layers`` does."""
        return True

    def layers(self) -> Layers:
        """Return what is painted, from the bottom up."""
        return self.drawing()

    def legend(self, part: Part) -> list[LegendEntry]:
        """Return the entries for a shading that the style has chosen, of the ``nodes`` or of the ``edges``."""
        return []

    def drawing(self) -> Drawing:
        """Return all shapes in the order of drawing: lines, arrowheads, and then nodes."""
        lines, heads = self.edges()
        return [shapes for shapes in (*(line.strokes for line in lines), heads, *self._nodes()) if len(shapes.points)]

    def _nodes(self) -> list[Discs | Polygons]:
        """Return the nodes' discs, or translucent dots when zoomed out. Selected nodes are always solid, and on top."""
        sample = self._detail.nodes_in(self._padded_box(), self.scale)
        if self._ringed is not None:
            sample = sample.where(~among(sample.nodes.numbers, self._ringed))
        others = self._discs(sample.nodes.numbers) if self.near else self._dots(sample)
        if self._ringed is None:
            return [others]
        radius = max(self.radius, least_radius(len(self._ringed)))
        return [others, *Marks(self._detail, self.colouring, self._frame, radius)._with_rings(self._ringed)]

    def _padded_box(self) -> Box:
        return self._frame.box((self.largest_radius + 4) * self._frame.ratio)

    def _with_rings(self, ringed: Ints) -> list[Discs | Polygons]:
        """Return rings and their nodes. The rings lie under all nodes, so a dense group gets one outline."""
        detail, box = self._detail, self._padded_box()
        nodes = detail.every_node_in(box) if self.near else detail.nodes_in(box, self.scale).nodes.numbers
        nodes = nodes[among(nodes, ringed)]
        colour = self.colouring.ring_colour
        width = min(0.5 * self.radius, 2.25) if colour == palettes.ACCENT else min(max(0.5 * self.radius - 1, 0), 1.5)
        return [self._solid(nodes, colour, self._rim + width), self._discs(nodes)]

    def _dots(self, sample: NodeSample) -> Discs:
        (nodes, _, _), density, stands_for = sample
        colouring, radii = self.colouring, self.radii(nodes) * self._frame.ratio
        if shapes := colouring.encoding.shapes:
            radii /= node_shapes.REACH[shapes.code[nodes]]
        opacity = stands_for * 1.9 * (1 + 2 * density * np.pi * self.radius**2) ** -0.62
        if colouring.hollow is not None:
            opacity = opacity * np.where(colouring.hollow[nodes], 0.3, 1.4)
        if colouring.strength is not None:
            # Far out, a few strong changes would be lost among the many that are near zero.
            strong = colouring.strength[nodes] ** 2
            opacity = opacity * (0.9 + 5 * strong)
            if not colouring.encoding.sizes:
                radii = radii + strong * np.maximum(min(1.25 * NEAR, 4 * self.radius) * self._frame.ratio - radii, 0)
        return Discs(_pairs(self._positions(sample.nodes)), colours_of(colouring.colours, nodes), radii, opacity)

    def _discs(self, nodes: Ints) -> Discs | Polygons:
        """Return solid discs. Each node is its rim and then its wedges, and hubs lie on top."""
        colouring = self.colouring
        backward = -self._geometry.rank[nodes]
        if colouring.encoding.sizes:  # A large node must not hide a small one.
            backward = -colouring.size[nodes]
        nodes = nodes[np.lexsort([backward] if colouring.emphasis is None else [backward, colouring.emphasis[nodes]])]
        pies = colouring.pies
        wedges = np.ones(len(nodes), np.int64) if pies is None else pies.starts[nodes + 1] - pies.starts[nodes]
        rows = wedges + 1
        node, shares = np.repeat(nodes, rows), np.repeat(wedges, rows)
        wedge = np.arange(len(node)) - np.repeat(np.cumsum(rows) - wedges, rows)
        colours = colouring.colours[node] if pies is None else pies.colours[pies.starts[node] + np.maximum(wedge, 0)]
        is_rim = wedge < 0
        if colouring.hollow is None:
            colours[is_rim] = palettes.BACKGROUND
        else:
            colours[colouring.hollow[node]] = palettes.BACKGROUND
            colours[is_rim] = np.where(colouring.hollow[nodes, None], palettes.HOLLOW, palettes.OUTLINE)
        turns = None
        if (wedges > 1).any():
            turns = np.where(is_rim[:, None], [0.0, 1.0], np.column_stack([wedge, wedge + 1]) / shares[:, None])
        return self._solid(node, colours, is_rim * self._rim * (1 if colouring.hollow is None else 0.7), turns)

    def edges(self) -> tuple[list[EdgeLines], Polygons]:
        """Return the edges' lines, grouped by shape and dashes, and their arrowheads."""
        geometry, graph, ratio = self._geometry, self._geometry.graph, self._frame.ratio
        margin = 3.0
        if self.near:
            margin += (
                self.largest_radius + _LOOPS_REACH if geometry.has_loops else _WIDEST_BUNDLE if geometry.lanes else 6
            )
            margin += 6
        edges, (source, _, _), (target, _, _), density, stands_for = sample = (
            self._detail.edges_in(self._frame.box(margin * ratio), self.scale) if self._edge_opacity else _NO_EDGES
        )
        start, end = self._positions(sample.source), self._positions(sample.target)
        (colours, within), widths = self._edge_colours(edges, source, target), self._widths(edges) * ratio
        clarity = (1 + density.astype(np.float32) / 0.22) ** -0.72
        opacity = self._edge_depths(sample, clarity, np.abs(end - start) / ratio, within)
        if not self.near:
            strokes = Strokes(_pairs(np.column_stack([start, end])), colours, widths, opacity)
            return [EdgeLines(edges, strokes)], Polygons(np.empty((0, 3, 2)), palettes.EDGE)

        leaving, arriving, curved = self._control_points(sample, start, end)
        rims = [self.rim_distances(*way) * ratio for way in ((source, leaving - start), (target, arriving - end))]
        head = min(1.15 * self.radius + 2.6, 10.5) * ratio
        legible = clarity >= _LEGIBLE
        ending = (graph.directed if self.colouring.heads is None else self.colouring.heads)[edges]
        pointed, barred = (ending != PLAIN_END) & legible, ending == BAR_END
        pointed &= (source == target) | (np.abs(end - start) > rims[0] + rims[1] + 0.8 * head)
        back = _unit(arriving - end)
        tip = end + back * (rims[1] + 0.5 * ratio)
        corners = tip[pointed, None] + back[pointed, None] * head * np.where(barred[pointed, None], _BAR, _ARROW)
        heads = Polygons(
            _pairs(corners), colours[pointed], np.minimum(1.7 * (clarity * stands_for)[pointed], 1), "edges"
        )
        end = np.where(pointed, tip + back * np.where(barred, 0.3, 0.8) * head, end)

        if geometry.lanes:  # The dashes of a tight bundle would beat against each other.
            legible &= geometry.lanes[1][edges] <= _WIDEST_BUNDLE // 2
        legible &= self.colouring.encoding.edge_by != "relation"
        dash = np.where(legible, geometry.dash[graph.relation[edges]], 0)
        lines = []
        for kind in np.unique(2 * dash + curved).tolist():
            is_kind = 2 * dash + curved == kind
            points = (
                _curve(start[is_kind], leaving[is_kind], arriving[is_kind], end[is_kind])
                if kind % 2
                else np.column_stack([start[is_kind], end[is_kind]])
            )
            dashes = tuple(length * ratio * min(0.35 + self.radius / 7, 1) for length in DASHES[kind // 2])
            lines.append(
                EdgeLines(
                    edges[is_kind], Strokes(_pairs(points), colours[is_kind], widths[is_kind], opacity[is_kind], dashes)
                )
            )
        return lines, heads

    def _edge_depths(self, sample: EdgeSample, clarity: Floats, lengths: Floats, within: Bools | None) -> Floats:
        """Return the edges' optical depths. ``clarity`` falls from 1 in a crowd, and lengths are in CSS pixels."""
        depths = sample.stands_for * clarity * 0.85
        depths *= self._edge_opacity(sample) if callable(self._edge_opacity) else self._edge_opacity
        if not self._is_selection:  # In a dense area, an edge whose ends are out of sight is only background.
            depths /= 1 + (1 - clarity) * np.minimum(lengths / 450, 2.5)
        if within is not None:  # In a dense area, the edges within a group give the group its colour.
            depths *= np.where(within, 1.5 - 0.5 * clarity, 0.55 + 0.45 * clarity)
        if edge_colours := self.colouring.encoding.edges:
            depths *= np.where(edge_colours.code[sample.numbers] == edge_colours.blank, 0.55, 1.5)
        return depths

    def _edge_colours(self, edges: Ints, source: Ints, target: Ints) -> tuple[Floats, Bools | None]:
        """Return the edges' colours, and a mask of those within a group if groups colour them."""
        if edge_colours := self.colouring.encoding.edges:
            return edge_colours.palette[edge_colours.code[edges]], None
        group = self.colouring.group
        plain = np.array(palettes.SELECTED_EDGE if self._is_selection else palettes.EDGE, np.float32)
        if group is None or self._is_selection:
            return np.tile(plain, (len(source), 1)), None
        within = group[source]
        within = (within == group[target]) & (within >= 0)
        colours = colours_of(self.colouring.colours, source)
        colours[~within] = plain
        return colours, within

    def _widths(self, edges: Ints) -> Floats:
        """Return the edges' widths in CSS pixels."""
        width = min(0.62 + 0.13 * self.radius, 1.6) * (1.35 if self.colouring.encoding.edges else 1)
        if self._geometry.weight_scale is None:
            return np.full(len(edges), width)
        low, high = self._geometry.weight_scale
        return width * (0.7 + 1.1 * np.clip((self._geometry.graph.strength[edges] - low) / (high - low), 0, 1))

    def _control_points(
        self, sample: EdgeSample, start: np.ndarray, end: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, Bools]:
        """Return the two control points of each edge as a cubic Bezier curve, and whether it is curved at all."""
        geometry, ratio = self._geometry, self._frame.ratio
        edges, source, target, along = sample.numbers, sample.source.numbers, sample.target.numbers, end - start
        lane, lanes = (
            (values[edges] for values in geometry.lanes)
            if geometry.lanes
            else (np.zeros(len(edges)), np.ones(len(edges)))
        )
        width = np.minimum(0.3 * np.abs(along), _WIDEST_BUNDLE * ratio)
        apart = np.minimum(2 * width / lanes, (3 + _LANE * self.radius / 6) * ratio)
        bow = (lane - (lanes - 1) / 2) * apart * np.where(source < target, 1, -1)
        # A cubic curve bows out three quarters as far as its control points.
        aside = 1j * _unit(along) * bow * 4 / 3
        leaving, arriving = start + along / 4 + aside, end - along / 4 + aside

        loop = source == target
        nested = lane[loop] * np.minimum(5, 20 / lanes[loop])
        reach = (self.radii(source[loop]) + 2.2 * self.radius + 4 + nested) * ratio * 4 / 3
        upward = np.where(np.sin(geometry.outward[source[loop]]) > 0.3, 1j, -1j)
        leaving[loop], arriving[loop] = (start[loop] + upward * reach * (1 + side) for side in (-0.8j, 0.8j))
        return leaving, arriving, loop | (bow != 0)


def _unit(steps: np.ndarray) -> np.ndarray:
    return steps / np.maximum(np.abs(steps), 1e-300)


def _curve(*points: np.ndarray) -> np.ndarray:
    done = np.linspace(0, 1, _CURVE_SEGMENTS + 1)
    shares = (1 - done) ** 3, 3 * done * (1 - done) ** 2, 3 * done**2 * (1 - done), done**3
    return np.sum([point[:, None] * share for point, share in zip(points, shares, strict=True)], axis=0)


def _pairs(positions: np.ndarray) -> Floats:
    return np.ascontiguousarray(positions).view(np.float64).reshape(*positions.shape, 2)
