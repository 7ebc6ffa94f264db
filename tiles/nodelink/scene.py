"""A node-link layout as a scene: drawing, and finding things in it."""

from functools import cached_property, lru_cache

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ...store.network.selection import Selection, among, mask
from ...store.network.snapshot import Loaded
from ...store.storage.manifest import ResultRecord
from ..geometry import TILE, Box, Frame, Levels, Pyramid
from ..raster.canvas import blank, wash
from ..raster.label_placement import MARGIN, Label
from ..raster.shapes import MOST_SHAPES, Drawing, veil
from ..scene import Probe, Scene, inside
from ..styling import palettes
from ..styling.encoding import coding_of
from ..styling.legend_entries import Entry
from ..styling.style import PLAIN, Style
from .colouring import Colouring, colour
from .hover import Facts, probe
from .labels import faded, node_labels, region_labels
from .legend import edge_legend, node_legend
from .level_of_detail import Sheet
from .marks import NEAR, Marks, least_radius
from .raster import as_opacity, paint
from .similarity_lines import Similarity

_DEEPEST = 30
_FULL_GAP = 160
"""At the deepest level, all but the very closest nodes are this many pixels apart."""
_FEW = 60
"""So few selected nodes are all named, in bold."""
_TEXT_ROW = 24
"""CSS pixels: the most that a name takes above or below its node."""


class NodeLinkScene(Scene):
    kind = "node-link"
    stretches = False

    def __init__(self, loaded: Loaded, layout: ResultRecord, sheet: Sheet) -> None:
        self.layout, self.sheet, self.plan = layout, sheet, sheet.plan
        bounds = self._around(sheet.nodes) if len(sheet.nodes) else Box(0, 0, 0, 0)
        edge = max(min(max(bounds.width, bounds.height) / 25, 4 * sheet.spacing), sheet.spacing / 2)
        extent = bounds.grown(edge)
        side = max(extent.width, extent.height)
        largest = min(_FULL_GAP / float(np.quantile(sheet.gaps, 0.01)), TILE * 2 ** (_DEEPEST - 2) / side)
        starts = extent.left + (extent.width - side) / 2, extent.top + (extent.height - side) / 2
        pyramid = Pyramid(*(Levels.around(it, side, largest, least_span=side) for it in starts))
        super().__init__(loaded, extent, pyramid, sheet.spacing)
        self._colouring = lru_cache(maxsize=4)(lambda coding: colour(loaded, sheet, coding))
        self._part = lru_cache(maxsize=4)(self._sheet_of)
        self._facts = Facts(loaded, layout)

    @classmethod
    def open(cls, loaded: Loaded, layout: ResultRecord) -> "NodeLinkScene":
        return cls(loaded, layout, Sheet.open(loaded, layout))

    def colouring(self, style: Style) -> Colouring:
        return self._colouring(coding_of(self.loaded, self.layout, style))

    def _sheet_of(self, selection: Selection) -> Sheet:
        own = self._own(selection).with_ends(self.plan.graph)
        return Sheet(self.plan, own.nodes, own.edges)

    def _own(self, selection: Selection) -> Selection:
        """The nodes and the edges of a selection that are here."""
        return Selection(selection.nodes[self._has[0][selection.nodes]], selection.edges[self._has[1][selection.edges]])

    @cached_property
    def _has(self) -> tuple[Bools, Bools]:
        graph = self.plan.graph
        return mask(self.sheet.nodes, graph.node_count), mask(self.sheet.edges, graph.edge_count)

    @cached_property
    def _similarity(self) -> Similarity | None:
        is_stored = "similar_components" in self.layout.tables
        return Similarity.read(self.loaded, self.layout, self.sheet) if is_stored else None

    def _radius(self, frame: Frame) -> float:
        return self.sheet.radius(frame.x.scale / frame.ratio)

    def _marks(self, frame: Frame, style: Style, selection: Selection) -> tuple[Marks, Marks | None]:
        """Those of the whole scene, and those of a selection."""
        colouring, radius = self.colouring(style), self._radius(frame)
        marks = Marks(self.sheet, colouring, frame, radius)
        if not selection:
            return marks, None
        part = self._part(selection)
        return marks, Marks(part, colouring, frame, max(radius, least_radius(len(part.nodes))), selection.nodes)

    def _beneath(self, frame: Frame, style: Style) -> Drawing:
        return [self._similarity.strokes(frame, self._radius(frame))] if style.similar and self._similarity else []

    def paint(self, frame: Frame, style: Style, selection: Selection) -> Floats:
        marks, lit = self._marks(frame, style, selection)
        canvas = blank(frame)
        paint(canvas, self._beneath(frame, style))
        paint(canvas, marks.drawing())
        if lit:
            wash(canvas, palettes.PAPER, palettes.DIMMING)
            paint(canvas, lit.drawing())
        return canvas

    def shapes(self, frame: Frame, style: Style, selection: Selection) -> Drawing | None:
        marks, lit = self._marks(frame, style, selection)
        shapes = as_opacity([*self._beneath(frame, style), *marks.drawing()])
        if lit:
            shapes += [veil(frame), *as_opacity(lit.drawing())]
        return shapes if sum(len(it.points) for it in shapes) <= MOST_SHAPES else None

    def labels(self, frame: Frame, style: Style, selection: Selection) -> list[Label]:
        marks, lit = self._marks(frame, style, selection)
        scale, ratio = frame.x.scale / frame.ratio, frame.ratio
        left, right = frame.x.reach(min(2 * (self.plan.widest_label + marks.largest_radius), MARGIN) * ratio)
        top, bottom = frame.y.reach(2 * (_TEXT_ROW + marks.largest_radius) * ratio)
        box, colouring = Box(left, top, right, bottom), self.colouring(style)
        # Nodes in the background get their labels a zoom level later.
        nodes = self.sheet.named_in(box, scale / 2 if lit else scale)
        if colouring.emphasis is not None:
            nodes = np.union1d(nodes[colouring.emphasis[nodes] >= 1], self.sheet.named_in(box, scale / 2))
        places = colouring.places or (None if marks.near and colouring.shows_values else self.colouring(PLAIN).places)
        regions = region_labels(places, frame, marks.radius, places is colouring.places) if places else []
        if lit is None:
            notable = node_labels(self.plan, colouring.notable, marks, "notable")
            return [*regions, *notable, *node_labels(self.plan, np.setdiff1d(nodes, colouring.notable), marks)]
        part, wide = self._part(selection), frame.box(MARGIN * ratio)
        named = part.every_node_in(wide) if len(part.nodes) <= _FEW else part.named_in(wide, scale)
        named = np.union1d(named, nodes[among(nodes, part.nodes)])
        bold = np.intersect1d(selection.nodes, part.nodes) if len(selection.nodes) <= _FEW else named[:0]
        others = node_labels(self.plan, np.setdiff1d(nodes, part.nodes), marks)
        return [
            *node_labels(self.plan, bold, lit, "selected"),
            *node_labels(self.plan, np.setdiff1d(named, bold), lit, "neighbour"),
            *map(faded, [*regions, *others]),
        ]

    def legend(self, frame: Frame, style: Style, selection: Selection) -> list[Entry]:
        near = self._radius(frame) >= NEAR
        entries = [
            *node_legend(self.sheet, self.colouring(style), frame, near),
            *edge_legend(self.sheet, self.colouring(style), near),
        ]
        if style.similar and self._similarity:
            entries.append(Entry("line", "Similar components; wider is more so", (palettes.css(palettes.SIMILARITY),)))
        if len(selection.nodes):
            entries.append(Entry("ring", "Selected", (palettes.css(palettes.ACCENT),)))
        return entries

    def probe(self, x: float, y: float, scale_x: float, scale_y: float, style: Style = PLAIN) -> Probe:
        if scale_x * self.pyramid.x.span < 1:
            return Probe()
        return probe(self.sheet, self.colouring(style), self._facts, x, y, scale_x)

    def within(self, polygon: Floats) -> Selection:
        """The nodes inside. The edges among them go with them when they are drawn or exported."""
        nodes = self.sheet.every_node_in(Box(*polygon.min(axis=0), *polygon.max(axis=0)))
        return Selection.of(nodes[inside(polygon, self.plan.points.x[nodes], self.plan.points.y[nodes])])

    def locate(self, selection: Selection) -> Box | None:
        """With room for a few nodes all round, so that even one node has a box."""
        nodes = self._own(selection).with_ends(self.plan.graph).nodes
        return self._around(nodes).grown(3 * self.sheet.spacing) if len(nodes) else None

    def _around(self, nodes: Ints) -> Box:
        x, y = self.plan.points.x[nodes], self.plan.points.y[nodes]
        return Box(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    def subset(self, selection: Selection) -> "NodeLinkScene":
        """The nodes stay where they are. If the selection names no edge, it keeps those among its nodes."""
        own = self._own(selection)
        nodes, edges = own.nodes, own.edges
        if not len(selection.edges):
            graph, chosen = self.plan.graph, mask(nodes, self.plan.graph.node_count)
            edges = self.sheet.edges[chosen[graph.source[self.sheet.edges]] & chosen[graph.target[self.sheet.edges]]]
        return NodeLinkScene(self.loaded, self.layout, Sheet(self.plan, nodes, edges))
