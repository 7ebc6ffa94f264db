"""The marks of a frame whose style chooses a ``density`` or a value ``per_pixel``, and their entries in the legend."""

from functools import partial

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ..geometry import Frame
from ..raster.count_scales import CountScales, shade_counts
from ..raster.pixel_values import pixel_note, shade_values
from ..raster.shading import Layer, spread_reach
from ..raster.shapes import Discs, Drawing, Part
from ..styling import palettes
from ..styling.colours import ContinuousColours
from ..styling.legend_entries import LegendEntry
from ..styling.shadings import CountScale
from .colouring import NodeLinkColours
from .level_of_detail import EdgeSample, LevelsOfDetail, NodeSample
from .marks import EdgeOpacity, Marks
from .pixel_marks import reduce_points
from .raster import Layers, sum_marks


class ShadedMarks(Marks):
    """With a density, every mark weighs the same, so that a pixel's sum is a count, which a legend can explain."""

    def __init__(
        self,
        detail: LevelsOfDetail,
        colouring: NodeLinkColours,
        frame: Frame,
        radius: float,
        edge_opacity: EdgeOpacity,
        scales: CountScales,
    ) -> None:
        self._encoding, self._scales = colouring.encoding, scales
        super().__init__(detail, colouring, frame, radius, None, 1 if self._encoding.density else edge_opacity)
        nodes = self._encoding.nodes
        shows_values = self._encoding.per_pixel and not self.near
        self._values = nodes if shows_values and isinstance(nodes, ContinuousColours) else None
        """The nodes' colours, if each pixel shows one value of its nodes."""
        self._counts_nodes = bool(self._encoding.density) and not self.near and not self._values
        self._hides_nodes = self._counts_nodes and bool(self._encoding.density_stops) and nodes is None
        """Whether the nodes are left out, because they would only cover the colour map of the edges' density."""

    @property
    def is_plain(self) -> bool:
        return not (self._encoding.density or self._values)

    def layers(self) -> Layers:
        lines, heads = self.edges()
        strokes: Drawing = [line.strokes for line in lines]
        edges = [self._counted("edges", strokes, self._encoding.density_stops)] if self._encoding.density else strokes
        if self._hides_nodes:
            return edges
        nodes = [self._counted("nodes", [*self._nodes()], ())] if self._counts_nodes else self._nodes()
        return [*edges, heads, *nodes, *([self._value_layer(self._values)] if self._values else [])]

    def legend(self, part: Part) -> list[LegendEntry]:
        """Return the entries that explain how the ``nodes`` or the ``edges`` are shaded."""
        if part == "edges" and self._encoding.density:
            return [self._scale(part).legend("Edges", self._encoding.density_stops, palettes.EDGE)]
        if part == "nodes" and self._hides_nodes:
            return [LegendEntry("note", "Nodes show closer up")]
        if part == "nodes" and self._counts_nodes:
            colour = palettes.EDGE if self._encoding.nodes else palettes.PLAIN_NODE
            return [self._scale(part).legend("Nodes", (), colour)]
        return [pixel_note(self._values, self._encoding.per_pixel, part)] if part == "nodes" and self._values else []

    def _counted(self, part: Part, marks: Drawing, stops: tuple[str, ...]) -> Layer:
        sums = sum_marks(marks, self._frame.x.size, self._frame.y.size)
        return shade_counts(sums[..., 0], self._scale(part), stops, sums)

    def _scale(self, part: Part) -> CountScale:
        def count(window: Frame) -> Floats:
            radius = self._detail.radius(window.x.scale)
            marks = ShadedMarks(self._detail, self.colouring, window, radius, 1, self._scales)
            if part == "edges":
                shapes: Drawing = [line.strokes for line in marks.edges()[0]]
            else:
                shapes = [marks._dots(self._detail.nodes_in(marks._padded_box(), marks.scale))]
            return sum_marks(shapes, window.x.size, window.y.size)[..., 0]

        return self._scales.get(self._frame, self._encoding.density, (part, self._encoding), count)

    def _value_layer(self, colours: ContinuousColours) -> Layer:
        reach = spread_reach(self.radius * self._frame.ratio)
        nodes = self._detail.every_node_in(self._frame.box(reach + 1))
        reduce = partial(reduce_points, self._pixels(nodes), self._frame.x.size, self._frame.y.size, reach)
        return shade_values(reduce, colours.variable.values[nodes], colours, self._encoding.per_pixel)

    def _dots(self, sample: NodeSample) -> Discs:
        if self._values:  # Those with a value are in a layer of their own.
            return super()._dots(sample.where(self._values.code[sample.nodes.numbers] == self._values.blank))
        if not self._encoding.density:
            return super()._dots(sample)
        nodes, radii = sample.nodes.numbers, self.radii(sample.nodes.numbers) * self._frame.ratio
        return Discs(self._pixels(nodes), self.colouring.colours[nodes], radii, sample.stands_for)

    def _pixels(self, nodes: Ints) -> Floats:
        return self._frame.pixels(np.column_stack([self._geometry.points.x[nodes], self._geometry.points.y[nodes]]))

    def _edge_depths(self, sample: EdgeSample, clarity: Floats, lengths: Floats, within: Bools | None) -> Floats:
        return sample.stands_for if self._encoding.density else super()._edge_depths(sample, clarity, lengths, within)

    def _widths(self, edges: Ints) -> Floats:
        """Return the widths. A line that is counted is at least a pixel wide, so that it counts as one."""
        widths = super()._widths(edges)
        if not self._encoding.density:
            return widths
        return np.maximum(widths, 1) if self.near else np.ones(len(edges))
