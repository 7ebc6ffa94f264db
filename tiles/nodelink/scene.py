"""The scene of a node-link layout: drawing it, hit tests, and selecting in it."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.network.selection import NOTHING, Selection, among
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import hierarchy_shown
from ...store.schema.clusters import Hierarchy
from ...store.storage.manifest import ResultRecord
from ..geometry import TILE, Box, Frame, Pyramid, ZoomLevels
from ..raster.canvas import blank, blend_colour
from ..raster.count_scales import spread_evenly
from ..raster.label_placement import MARGIN, Label, place_in_view
from ..raster.shapes import MOST_SHAPES, Drawing, dimming_layer
from ..scene import HitResult, Scene, inside
from ..styling import palettes
from ..styling.encoding import encoding_of
from ..styling.legend_entries import LegendEntry
from ..styling.style import PLAIN, Style
from .close_up import ALL_NAMED, MOST_PLACED, TEXT_SIZE, CloseUp
from .colouring import NodeLinkColours, apply_encoding
from .hover import HoverDetails, probe
from .labels import faded, node_labels, region_labels
from .legend import edge_legend, long_edge_legend, node_legend
from .level_of_detail import LevelsOfDetail
from .marks import NEAR, EdgeOpacity, Marks, least_radius
from .raster import as_opacity, paint
from .shaded_marks import ShadedMarks
from .signposts import signposts
from .similarity_lines import SimilarityLines

_DEEPEST = 30
_FULL_GAP = 160
"""At the deepest level, all but the very closest nodes are this many pixels apart."""
_FEW = 60
"""If at most this many nodes are selected, all are labelled, in bold."""
_CLOSE, _RING = 3, 2.5
"""In CSS pixels: the radius of a typical node in a close-up, and what a selection's ring adds to a radius."""
_TEXT_ROW = 24
"""The most CSS pixels that a label takes above or below its node."""


class NodeLinkScene(Scene):
    """A node-link layout in memory."""

    kind = "node-link"
    stretches = False

    def __init__(self, snapshot: NetworkSnapshot, layout: ResultRecord, detail: LevelsOfDetail) -> None:
        self.layout, self.detail, self.geometry = layout, detail, detail.geometry
        extent = self._extent()
        side = max(extent.width, extent.height)
        largest = min(_FULL_GAP / float(np.quantile(detail.gaps, 0.01)), TILE * 2 ** (_DEEPEST - 2) / side)
        starts = extent.left + (extent.width - side) / 2, extent.top + (extent.height - side) / 2
        pyramid = Pyramid(*(ZoomLevels.around(start, side, largest, least_span=side) for start in starts))
        super().__init__(snapshot, extent, pyramid, detail.spacing)
        self._colouring = lru_cache(maxsize=4)(lambda encoding: apply_encoding(snapshot, layout, detail, encoding))
        self._selection_detail = lru_cache(maxsize=4)(self._index_selection)
        self._facts = HoverDetails(snapshot, layout)

    @classmethod
    def open(cls, snapshot: NetworkSnapshot, layout: ResultRecord) -> NodeLinkScene:
        return cls(snapshot, layout, LevelsOfDetail.open(snapshot, layout))

    def _extent(self) -> Box:
        nodes, spacing = self.detail.nodes, self.detail.spacing
        bounds = self.detail.bounds if len(nodes) else Box(0, 0, 0, 0)
        return bounds.grown(max(min(max(bounds.width, bounds.height) / 25, 4 * spacing), spacing / 2))

    def _anchors(self) -> Floats:
        nodes = self.detail.nodes[spread_evenly(len(self.detail.nodes))]
        return np.column_stack([self.geometry.points.x[nodes], self.geometry.points.y[nodes]])

    def colouring(self, style: Style) -> NodeLinkColours:
        """Return the colours and sizes that a style gives this layout."""
        return self._colouring(encoding_of(self.snapshot, self.layout, style))

    def _index_selection(self, selection: Selection) -> LevelsOfDetail:
        own = self._in_scene(selection).with_ends(self.geometry.graph)
        return LevelsOfDetail(self.geometry, own.nodes, own.edges, whole=True)

    def _in_scene(self, selection: Selection) -> Selection:
        """Return the nodes and the edges of a selection that this scene has."""
        return selection if self.detail.is_whole else selection & Selection(self.detail.nodes, self.detail.edges)

    @cached_property
    def _hierarchy(self) -> Hierarchy | None:
        return hierarchy_shown(self.snapshot, self.layout)

    @cached_property
    def _similarity(self) -> SimilarityLines | None:
        is_stored = "similar_components" in self.layout.tables
        return SimilarityLines.read(self.snapshot, self.layout, self.detail) if is_stored else None

    def _radius(self, frame: Frame) -> float:
        return self.detail.radius(frame.x.scale / frame.ratio)

    def _marks(self, frame: Frame, style: Style, selection: Selection) -> tuple[Marks, Marks | None]:
        """Return the marks of the whole scene, and those of the selection if there is one."""
        colouring, radius = self.colouring(style), self._radius(frame)
        if colouring.encoding.density or colouring.encoding.per_pixel:
            marks = ShadedMarks(self.detail, colouring, frame, radius, self._edge_opacity(frame), self._count_scales)
        else:
            marks = Marks(self.detail, colouring, frame, radius, edge_opacity=self._edge_opacity(frame))
        if not selection:
            return marks, None
        selected = self._selection_detail(selection)
        return marks, Marks(selected, colouring, frame, max(radius, least_radius(len(selected.nodes))), selection.nodes)

    def _edge_opacity(self, frame: Frame) -> EdgeOpacity:
        return 1

    def _ground(self, frame: Frame, style: Style) -> Drawing:
        """Return what lies under the nodes and edges."""
        return [self._similarity.strokes(frame, self._radius(frame))] if style.similar and self._similarity else []

    def _layers(self, frame: Frame, style: Style, selection: Selection) -> tuple[Drawing, Marks, Drawing | None]:
        """Return the ground, the nodes and edges, and what is drawn over both once a selection has dimmed them."""
        marks, highlight = self._marks(frame, style, selection)
        return self._ground(frame, style), marks, highlight.drawing() if highlight else None

    def paint(self, frame: Frame, style: Style, selection: Selection) -> Floats:
        ground, marks, highlight = self._layers(frame, style, selection)
        canvas = blank(frame)
        paint(canvas, ground)
        paint(canvas, marks.layers())
        if highlight is not None:
            blend_colour(canvas, palettes.BACKGROUND, palettes.DIMMING)
            paint(canvas, highlight)
        return canvas

    def shapes(self, frame: Frame, style: Style, selection: Selection) -> Drawing | None:
        ground, marks, highlight = self._layers(frame, style, selection)
        if not marks.is_plain:
            return None
        shapes = as_opacity([*ground, *marks.drawing()])
        if highlight is not None:
            shapes += [dimming_layer(frame), *as_opacity(highlight)]
        return shapes if sum(len(shape.points) for shape in shapes) <= MOST_SHAPES else None

    def labels(self, frame: Frame, style: Style, selection: Selection) -> list[Label]:
        marks, highlight = self._marks(frame, style, selection)
        scale, ratio = frame.x.scale / frame.ratio, frame.ratio
        left, right = frame.x.reach(min(2 * (self.geometry.widest_label + marks.largest_radius), MARGIN) * ratio)
        top, bottom = frame.y.reach(2 * (_TEXT_ROW + marks.largest_radius) * ratio)
        box, colouring = Box(left, top, right, bottom), self.colouring(style)
        # Nodes in the background get their labels a zoom level later.
        nodes = self._labelled_in(box, scale / 2 if highlight else scale)
        if colouring.emphasis is not None:
            nodes = np.union1d(nodes[colouring.emphasis[nodes] >= 1], self._labelled_in(box, scale / 2))
        regions = self._region_labels(frame, style, marks, selection)
        if highlight is None:
            notable = node_labels(self.geometry, colouring.notable, marks, "notable")
            return [*regions, *notable, *node_labels(self.geometry, np.setdiff1d(nodes, colouring.notable), marks)]
        selected, wide = self._selection_detail(selection), frame.box(MARGIN * ratio)
        labelled = selected.every_node_in(wide) if len(selected.nodes) <= _FEW else selected.labelled_in(wide, scale)
        labelled = np.union1d(labelled, nodes[among(nodes, selected.nodes)])
        bold = np.intersect1d(selection.nodes, selected.nodes) if len(selection.nodes) <= _FEW else labelled[:0]
        others = node_labels(self.geometry, np.setdiff1d(nodes, selected.nodes), marks)
        return [
            *node_labels(self.geometry, bold, highlight, "selected"),
            *node_labels(self.geometry, np.setdiff1d(labelled, bold), highlight, "neighbour"),
            *(signposts(self.geometry, self._hierarchy, int(bold[0]), selected.nodes) if len(bold) == 1 else ()),
            *regions,
            *map(faded, others),
        ]

    def nodes_to_name(self, frame: Frame, covered: Sequence[Box] = ()) -> int:
        seen, per_pixel = frame.box(), np.array([frame.x.scale, frame.y.scale] * 2) / frame.ratio
        return self.detail.count_nodes(seen, [Box(*(seen[:2] * 2 + np.array(box) / per_pixel)) for box in covered])

    def _nodes_in_sight(self, frame: Frame, covered: Sequence[Box]) -> Ints:
        nodes, points = self.detail.every_node_in(frame.box()), self.geometry.points
        x, y = frame.x.pixel(points.x[nodes]) / frame.ratio, frame.y.pixel(points.y[nodes]) / frame.ratio
        is_seen = (x >= 0) & (x <= frame.x.size / frame.ratio) & (y >= 0) & (y <= frame.y.size / frame.ratio)
        for box in covered:
            is_seen &= (x < box.left) | (x > box.right) | (y < box.top) | (y > box.bottom)
        return nodes[is_seen]

    def labels_in_view(
        self, frame: Frame, style: Style, selection: Selection, covered: Sequence[Box] = ()
    ) -> list[Label]:
        """Return the labels of a view. In a close-up they are placed together, and every node with room gets one."""
        offered, most = self.labels(frame, style, selection), MOST_PLACED if self._is_close(frame) else ALL_NAMED
        if self.nodes_to_name(frame, covered) > most or not len(nodes := self._nodes_in_sight(frame, covered)):
            return offered
        (marks, highlight), points = self._marks(frame, style, selection), self.geometry.points
        around = np.sort(self.detail.every_node_in(frame.box((marks.largest_radius + _RING) * frame.ratio)))
        radii = marks.radii(around) + 1
        is_selected, is_lit = among(nodes, selection.nodes), np.ones(len(nodes), bool)
        if highlight:
            lit = self._selection_detail(selection).nodes
            radii = np.where(among(around, lit), highlight.radii(around) + 1, radii)
            radii, is_lit = radii + _RING * among(around, selection.nodes), among(nodes, lit)
        offsets, is_notable = self._label_offsets(nodes), np.isin(nodes, self.colouring(style).notable)
        order = np.lexsort([self.geometry.rank[nodes], ~is_notable, ~is_lit, ~is_selected, np.isnan(offsets[:, 0])])
        nodes, is_bold = nodes[order], is_selected[order] & (len(selection.nodes) <= _FEW)
        columns = (
            nodes,
            points.x[nodes],
            points.y[nodes],
            is_bold,
            is_lit[order],
            (is_selected | ~np.isnan(offsets[:, 0]))[order],
        )
        labels, size = [], self._text_size(frame, len(nodes))
        for text, *row in zip(
            self.geometry.graph.labels.take(nodes).to_pylist(), *(c.tolist() for c in columns), strict=True
        ):
            node, x, y, bold, lit, is_urgent = row
            label = Label(text, x, y, size, float(is_urgent), bold=bold, node=node)
            labels.append(label if lit else faded(label))
        titles = place_in_view([label for label in offered if label.node is None and not label.seen_from], frame)
        close_up = CloseUp.of(self.geometry, marks, frame, around, radii, covered)
        named = close_up.name(labels, offsets[order] * marks.scale, titles, evenly=self.units_are_pixels)
        return [*named, *(label for label in offered if label.seen_from)]

    def _text_size(self, frame: Frame, nodes: int) -> int:
        """Return the largest font size for the labels of a close-up that shows this many nodes."""
        return TEXT_SIZE if nodes <= ALL_NAMED else TEXT_SIZE - 2

    def _is_close(self, frame: Frame) -> bool:
        """Return whether nodes are so far apart that any of them may be named."""
        return self._radius(frame) >= _CLOSE

    def _label_offsets(self, nodes: Ints) -> Floats:
        """Return the way from each node to its label, in the layout's units. It is NaN unless it was set by hand."""
        return np.full((len(nodes), 2), np.nan)

    def _labelled_in(self, box: Box, scale: float) -> Ints:
        return self.detail.labelled_in(box, scale)

    def _region_labels(self, frame: Frame, style: Style, marks: Marks, selection: Selection) -> list[Label]:
        """Return the labels of the regions that the colours show, or else of those that the plain map has."""
        colouring = self.colouring(style)
        regions = colouring.labelled_regions or (
            None if marks.near and colouring.shows_values else self.colouring(PLAIN).labelled_regions
        )
        labels = region_labels(regions, frame, marks.radius, regions is colouring.labelled_regions) if regions else []
        return list(map(faded, labels)) if selection else labels

    def legend(self, frame: Frame, style: Style, selection: Selection) -> list[LegendEntry]:
        marks = self._marks(frame, style, NOTHING)[0]
        entries = [
            *self._node_legend(frame, style),
            *marks.legend("nodes"),
            *self._edge_legend(frame, style),
            *marks.legend("edges"),
        ]
        if style.similar and self._similarity:
            entries.append(
                LegendEntry("line", "Similar components; wider is more so", (palettes.css(palettes.SIMILARITY),))
            )
        if len(selection.nodes):
            entries.append(LegendEntry("ring", "Selected", (palettes.css(self.colouring(style).ring_colour),)))
        return entries

    def _node_legend(self, frame: Frame, style: Style) -> list[LegendEntry]:
        return node_legend(self.detail, self.colouring(style), frame, self._radius(frame) >= NEAR)

    def _edge_legend(self, frame: Frame, style: Style) -> list[LegendEntry]:
        entries = edge_legend(self.detail, self.colouring(style), self._radius(frame) >= NEAR)
        return [*entries, *long_edge_legend(self.detail, frame)]

    def probe(self, x: float, y: float, scale_x: float, scale_y: float, style: Style = PLAIN) -> HitResult:
        if scale_x * self.pyramid.x.span < 1:
            return HitResult()
        return probe(self.detail, self.colouring(style), self._facts, self._hierarchy, x, y, scale_x)

    def within(self, polygon: Floats) -> Selection:
        """Select the nodes inside a polygon. The edges among them go with them when they are drawn or exported."""
        nodes = self.detail.every_node_in(Box(*polygon.min(axis=0), *polygon.max(axis=0)))
        return Selection.of(nodes[inside(polygon, self.geometry.points.x[nodes], self.geometry.points.y[nodes])])

    def locate(self, selection: Selection) -> Box | None:
        """Return a selection's box, with room for a few nodes all round, so that even one node has a box."""
        nodes = self._in_scene(selection).with_ends(self.geometry.graph).nodes
        return self._around(nodes).grown(3 * self.detail.spacing) if len(nodes) else None

    def _around(self, nodes: Ints) -> Box:
        x, y = self.geometry.points.x[nodes], self.geometry.points.y[nodes]
        return Box(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    def subset(self, selection: Selection) -> NodeLinkScene:
        """Return a scene of a selection, in the same positions. If it names no edge, those among its nodes stay."""
        own = self._subset_of(selection)
        return NodeLinkScene(self.snapshot, self.layout, LevelsOfDetail(self.geometry, own.nodes, own.edges))

    def _subset_of(self, selection: Selection) -> Selection:
        own = self._in_scene(selection)
        if len(selection.edges):
            return own
        return self._in_scene(Selection(own.nodes, self.geometry.graph.edges_among(own.nodes)))
