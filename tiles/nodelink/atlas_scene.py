"""The scene of a ``regions`` layout, which draws the nodes and edges on an atlas of their modules."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.errors import NotFound
from ...store.network.cluster_facts import cluster_facts, firmness_words
from ...store.network.rank_test import cluster_rank_tests
from ...store.network.selection import NOTHING, Selection, among
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import ATTRIBUTE
from ...store.schema.clusters import KIND, MODULES
from ...store.storage.manifest import ResultRecord
from ..atlas.atlas import Atlas
from ..atlas.drawing import module_shapes, outlines_in, route_shapes, routes_showing
from ..atlas.names import GENES_NAMED, MIXED, ModuleNames
from ..atlas.tints import Tints
from ..geometry import Box, Frame
from ..raster.label_placement import Label
from ..raster.shapes import Drawing, Strokes
from ..scene import HitResult
from ..styling import palettes
from ..styling.colours import CategoricalColours, ContinuousColours
from ..styling.encoding import Encoding
from ..styling.legend_entries import LegendEntry
from ..styling.style import PLAIN, Style
from .labels import faded
from .legend import colour_legend
from .level_of_detail import EdgeSample, LevelsOfDetail
from .marks import EdgeOpacity, Marks
from .scene import NodeLinkScene

NODES_HIT = 11
"""The pointer finds nodes, and not only modules, once a typical node's room is this many CSS pixels."""
_INSIDE = 1.5
"""The opacity of an edge inside one of the finest modules."""
_MANY_SELECTED = 300
"""With more selected nodes than this, the names of modules say more about a selection than a few of its own do."""
_ABOVE_SELECTED = 1.5e12
_CLEAR_EDGES = 150
"""Up to this many edges of a selection can be drawn at full strength across the whole map."""
FAIR_PART = 0.12
"""A view is in a module once the module's radius is this share of the view's shorter side."""


class AtlasScene(NodeLinkScene):
    """A ``regions`` layout in memory. A subset of it is a plain node-link scene."""

    def __init__(self, snapshot: NetworkSnapshot, layout: ResultRecord, detail: LevelsOfDetail) -> None:
        super().__init__(snapshot, layout, detail)
        clusters = cluster_facts(snapshot, MODULES)
        assert clusters
        self.atlas = Atlas.open(clusters, layout, self.geometry.points.x, self.geometry.points.y)
        files = layout.tables["positions"], snapshot.network.record.result(KIND, MODULES).tables["clusters"]
        self.atlas.outline = snapshot.shared("outlines", files, lambda: self.atlas.outline)
        if bounds := self.atlas.bounds:  # The outlines reach beyond the nodes, though never beyond the tiles.
            world, bounds = self.pyramid.box(), bounds.grown(self.spacing / 2)
            low = np.maximum(np.minimum(self.extent[:2], bounds[:2]), world[:2])
            self.extent = Box(*low.tolist(), *np.minimum(np.maximum(self.extent[2:], bounds[2:]), world[2:]).tolist())
        degree = 2 * snapshot.graph.edge_count / snapshot.graph.node_count
        self._between = float(np.interp(degree, [4, 30], [1, 0.4]))
        """The opacity of an edge between regions. The denser the network, the less each such edge says."""
        self._tints_of = lru_cache(maxsize=4)(self._make_tints)
        self._names = lru_cache(maxsize=4)(lambda tints: ModuleNames(self.atlas, tints))
        self.module_of = lru_cache(maxsize=8)(self._find_module)
        """A function that returns the module that has exactly the selected nodes, or None."""
        self._inside = lru_cache(maxsize=4)(self._index_module)

    def _tints(self, style: Style) -> Tints:
        return self._tints_of(self.colouring(style).encoding)

    def _make_tints(self, encoding: Encoding) -> Tints:
        if encoding.by == "cluster" and isinstance(nodes := encoding.nodes, CategoricalColours):
            return Tints.by_region(self.atlas.modules, nodes.palette[nodes.palette_index])
        if encoding.by.startswith(ATTRIBUTE) and isinstance(nodes := encoding.nodes, ContinuousColours):
            tests = cluster_rank_tests(self.atlas.clusters, nodes.variable.values)
            return Tints.by_tests(self.atlas.modules, tests, nodes)
        return Tints.neutral(self.atlas.modules)

    def _find_module(self, selection: Selection) -> int | None:
        modules = self.atlas.modules
        for module in modules.path(int(modules.finest[selection.nodes[0]])) if len(selection.nodes) else ():
            if modules.sizes[module] == len(selection.nodes) and among(modules.members(module), selection.nodes).all():
                return module
        return None

    def _index_module(self, selection: Selection) -> LevelsOfDetail:
        return LevelsOfDetail(self.geometry, selection.nodes, selection.edges, local=True)

    def _edge_opacity(self, frame: Frame) -> EdgeOpacity:
        """Fade the edges in as the routes go. Those inside a complex come out most, and those between modules least."""
        showing = 1 - routes_showing(self.atlas, frame.x.scale / frame.ratio)
        levels = [level.cluster for level in self.atlas.hierarchy.levels]

        def of_edges(edges: EdgeSample) -> Floats:
            source, target = edges.source.numbers, edges.target.numbers
            together = np.mean([cluster[source] == cluster[target] for cluster in levels], axis=0)
            return showing * (self._between + (_INSIDE - self._between) * together)

        return of_edges if showing else 0

    def _marks(self, frame: Frame, style: Style, selection: Selection) -> tuple[Marks, Marks | None]:
        """Return the marks. Far out, the edges among many selected nodes recede, or they would bury the regions."""
        marks, highlight = super()._marks(frame, style, selection)
        if highlight and len(selection.nodes) > _MANY_SELECTED:
            selected = self._selection_detail(selection)
            far_out = min(_CLEAR_EDGES / max(len(selected.edges), 1), 1) ** 0.75
            opacity = float(np.interp(routes_showing(self.atlas, marks.scale), [0, 1], [1, far_out]))
            highlight = Marks(selected, marks.colouring, frame, highlight.radius, selection.nodes, opacity)
        return marks, highlight

    def _ground(self, frame: Frame, style: Style) -> Drawing:
        return [*module_shapes(self.atlas, self._tints(style), frame), *route_shapes(self.atlas, frame)]

    def _layers(self, frame: Frame, style: Style, selection: Selection) -> tuple[Drawing, Marks, Drawing | None]:
        """Return the layers. A selected module gets one outline and keeps its looks, instead of a ring on each node."""
        if (module := self.module_of(selection)) is None:
            return super()._layers(frame, style, selection)
        ground, marks, _ = super()._layers(frame, style, NOTHING)
        inside = Marks(
            self._inside(selection), self.colouring(style), frame, self._radius(frame), None, self._edge_opacity(frame)
        )
        parts = module_shapes(self.atlas, self._tints(style), frame, self.atlas.modules.with_parts(module))
        outline = Strokes(outlines_in(self.atlas, np.array([module]), frame), palettes.ACCENT, 2.5 * frame.ratio, 1.2)
        return ground, marks, [*parts, replace(outline, part="regions"), *inside.drawing()]

    def labels(self, frame: Frame, style: Style, selection: Selection) -> list[Label]:
        if (module := self.module_of(selection)) is None:
            return super().labels(frame, style, selection)
        parts, members = set(self.atlas.modules.with_parts(module).tolist()), set(selection.nodes.tolist())
        return [
            replace(label, priority=label.priority + 1e11)
            if label.module in parts or label.node in members
            else faded(label)
            for label in super().labels(frame, style, NOTHING)
        ]

    def _is_close(self, frame: Frame) -> bool:
        return self.atlas.pitch * frame.x.scale / frame.ratio >= GENES_NAMED

    def _labelled_in(self, box: Box, scale: float) -> Ints:
        is_close = self.atlas.pitch * scale >= GENES_NAMED
        return super()._labelled_in(box, 1.5 * scale) if is_close else self.detail.nodes[:0]

    def _region_labels(self, frame: Frame, style: Style, marks: Marks, selection: Selection) -> list[Label]:
        # A selection's place is told by these names, so they do not fade with the rest.
        labels = self._names(self._tints(style)).labels(frame)
        if len(selection.nodes) > _MANY_SELECTED and not self._is_close(frame):
            return [replace(label, priority=label.priority + _ABOVE_SELECTED) for label in labels]
        return labels

    def _node_legend(self, frame: Frame, style: Style) -> list[LegendEntry]:
        """Return the legend of the nodes. The map itself names the regions, so their colours are not listed."""
        entries = super()._node_legend(frame, style)
        if self.colouring(style).encoding.by == "cluster":
            entries = entries[len(colour_legend(self.detail, self.colouring(style), frame)) :]
        if style.labels and self._names(self._tints(style)).marks_mixed(frame):
            entries.append(LegendEntry("note", f"{MIXED} marks a mixed group"))
        return [*entries, *self._tints(style).legend]

    def _edge_legend(self, frame: Frame, style: Style) -> list[LegendEntry]:
        showing, entries = routes_showing(self.atlas, frame.x.scale / frame.ratio), []
        if showing and len(self.atlas.routes.edges):
            entries.append(LegendEntry("line", "Main routes between regions", (palettes.css(palettes.UNCOLOURED),)))
        if showing < 1 or self.colouring(style).encoding.density:
            return [*super()._edge_legend(frame, style), *entries]
        return [*entries, LegendEntry("note", "Single edges are left out")]

    def probe(self, x: float, y: float, scale_x: float, scale_y: float, style: Style = PLAIN) -> HitResult:
        found = HitResult()
        if self.atlas.pitch * scale_x >= NODES_HIT:
            found = super().probe(x, y, scale_x, scale_y, style)
        if found.node is not None or (found.edge is not None and self.atlas.pitch * scale_x >= 1.5 * GENES_NAMED):
            return found
        path = self.atlas.path_at(x, y, scale_x)
        return self.describe(path[-1], style) if path else HitResult()

    def whereabouts(self, frame: Frame) -> list[int]:
        """Return the modules that hold the middle of a view and are a fair part of it, from the region down."""
        box, modules = frame.box(), self.atlas.modules
        path = self.atlas.path_near(
            (box.left + box.right) / 2, (box.top + box.bottom) / 2, min(box.width, box.height) / 5
        )
        path = [module for module in path if modules.radius[module] >= FAIR_PART * min(box.width, box.height)]
        # A module that is named after the same term as the one around it would only lengthen the line.
        terms = [None, *map(self.atlas.term, path)]
        return [module for module, (outer, own) in zip(path, pairwise(terms), strict=True) if not own or own != outer]

    def checked_module(self, number: object) -> int:
        """Parse the number of a module, as a label or a hit test gave it to the browser."""
        if not re.fullmatch("[0-9]{1,9}", text := str(number)) or int(text) >= len(self.atlas.modules.sizes):
            raise NotFound("the map has no such module")
        return int(text)

    def describe(self, module: int, style: Style = PLAIN) -> HitResult:
        """Return the result of a hit test that finds a module."""
        lines = [Box(*one, *other) for one, other in pairwise(self.atlas.outline(module).tolist())]
        return HitResult(facts=self.facts_of(module, style), lines=lines, module=module)

    def facts_of(self, module: int, style: Style) -> list[tuple[str, str]]:
        """Return a heading and a text for each fact about a module, the name first."""
        cluster, nodes = self.atlas.cluster(module), self.colouring(style).encoding.nodes
        firmness = "" if cluster.firmness is None else f", {firmness_words(cluster.firmness)}"
        facts = [
            ("Region" if self.atlas.modules.parent[module] < 0 else "Module", cluster.name),
            ("Size", f"{cluster.size:,} nodes{firmness}"),
            *(("Name", line) for line in cluster.evidence.lines()),
        ]
        if self._tints(style).legend and isinstance(nodes, ContinuousColours):
            tests = cluster_rank_tests(self.atlas.clusters, nodes.variable.values)[cluster.level]
            effect, q_value = tests.effect[cluster.number], tests.q_value[cluster.number]
            facts.insert(2, (nodes.variable.title, f"effect {effect:+.2f}, q = {q_value:.2g}"))
        return facts
