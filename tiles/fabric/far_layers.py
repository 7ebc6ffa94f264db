"""The layers of a fabric where its lines share pixels: they are aggregated here, and Datashader shades them."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...store.arrays import Floats, Ints
from ..geometry import Axis, Frame
from ..raster.count_scales import CountScales, shade_counts
from ..raster.pixel_values import pixel_note, shade_values
from ..raster.shading import Layer, as_aggregate, shade_in_colours
from ..styling import palettes
from ..styling.colours import Colours, ContinuousColours
from ..styling.encoding import Encoding
from ..styling.legend_entries import LegendEntry
from ..styling.shadings import OPACITY, CountScale
from ..styling.style import Style
from .arrays import Fabric
from .band_colours import column_colours_of
from .coverage import Density, ParallelLines, cover, cover_runs, density, with_coverage
from .data_colours import DataColours, LineColours
from .line_style import SHADOW_WEIGHT, LineStyle
from .pixel_lines import reduce_lines

_WEIGHTS = np.repeat([1.0, SHADOW_WEIGHT], palettes.CYCLE)
_SAMPLED = 1024
"""In a large fabric, the colours of a pixel are mixed from at least this many of its lines, and under twice as many."""


@dataclass(frozen=True, eq=False)
class FarLayers:
    """The rows of one frame, if they are too close to be told apart, and its links, as far as they are."""

    fabric: Fabric
    frame: Frame
    style: Style
    encoding: Encoding
    data_colours: DataColours | None
    scales: CountScales

    @property
    def is_plain(self) -> bool:
        """Whether vector shapes can show the same, because the style chooses no shading that is in effect here."""
        return not (self._line_style.links.nearness < 1 and (self.encoding.density or self._link_values))

    @property
    def _line_style(self) -> LineStyle:
        return LineStyle.of(self.frame)

    @property
    def _link_values(self) -> ContinuousColours | None:
        return self._per_pixel(self.encoding.edges or self.encoding.nodes)

    def _per_pixel(self, colours: Colours | None) -> ContinuousColours | None:
        """Return the colours if each pixel is to show one of their values."""
        return colours if self.encoding.per_pixel and isinstance(colours, ContinuousColours) else None

    def layers(self) -> list[Layer]:
        """Return the layers from the bottom up."""
        has_rows, has_links = self._line_style.rows.nearness == 0, self._line_style.links.nearness < 1
        if self.data_colours:
            rows = [self._coloured_rows(self.data_colours)] if has_rows else []
            return rows + (self._coloured_links(self.data_colours) if has_links else [])
        if not has_links or not (found := self._links(self.frame)).covered.any():
            return [self._plain_rows(1)] if has_rows else []
        covered, ends = (np.ascontiguousarray(share.T) for share in found)
        # Half the links of a wedge are short, so the lower shares get more of the scale.
        depth = np.sqrt(covered) * np.float32(0.3) + covered * np.float32(0.7)
        # Sand-coloured rows would muddy the links that lie over them.
        hidden = np.minimum(covered * _columns_per_pixel(self.frame), 1) if self.encoding.density else depth
        showing = np.square(1 - hidden * np.float32(self._line_style.density_opacity))
        rows = [self._plain_rows(showing)] if has_rows else []
        links = self._shaded_links(covered, depth, self._column_colours())
        return [*rows, links, self._ends(ends, palettes.FAR_ENDS)]

    def legend(self) -> list[LegendEntry]:
        """Return the entries that explain a density or a value per pixel, if the style has one."""
        if self.is_plain:
            return []
        if values := self._link_values:
            return [pixel_note(values, self.encoding.per_pixel, "links")]
        colour = palettes.EDGE if self.data_colours else palettes.FAR_DENSITY
        return [self._scale().legend("Links", self.encoding.density_stops, colour)]

    def _links(self, frame: Frame) -> Density:
        fabric, tip = self.fabric, LineStyle.tip(frame)
        lines = ParallelLines(fabric.top, fabric.bottom, fabric.colour)
        return density(lines, _WEIGHTS, frame.x, frame.y, min(frame.y.scale, tip) / 2, tip, fabric.link_summary)

    def _scale(self) -> CountScale:
        def count(window: Frame) -> Floats:
            return self._links(window).covered * _columns_per_pixel(window)

        return self.scales.get(self.frame, self.encoding.density, None, count)

    def _shaded_links(self, covered: Floats, depth: Floats, colours: Floats) -> Layer:
        opacity = self._line_style.density_opacity
        if not self.encoding.density:
            return shade_in_colours(as_aggregate(depth), OPACITY, colours, opacity)
        counts = covered * _columns_per_pixel(self.frame)
        return shade_counts(counts, self._scale(), self.encoding.density_stops, colours, opacity)

    def _ends(self, ends: Floats, colours: Floats | palettes.Colour) -> Layer:
        strength = ends / (ends + np.float32(LineStyle.half_strength_share(self.frame, self.fabric.rows)))
        return shade_in_colours(as_aggregate(strength), OPACITY, colours, self._line_style.density_opacity)

    def _column_colours(self) -> Floats:
        """Return the colour sums along x: blue, except for the columns of a shaded zone, a group or a band."""
        sums, own = np.zeros((self.frame.x.size, 4)), column_colours_of(self.fabric, self.frame, self.style)
        if own is not None:
            sums = cover_runs(own.start, own.stop, with_coverage(own.colours), self.frame.x)
        return (sums + (1 - sums[:, :1]) * (1, *palettes.FAR_DENSITY))[None]

    def _plain_rows(self, showing: Floats | float) -> Layer:
        fabric, frame, line_style = self.fabric, self.frame, self._line_style
        lines, cap = ParallelLines(*fabric.extents, fabric.row_colour), max(frame.x.scale, 1) / 2
        covered = density(lines, _WEIGHTS, frame.y, frame.x, cap, summary=fabric.row_summary).covered
        colour = line_style.row_colours(bool(fabric.bands))[0]
        return shade_in_colours(as_aggregate(covered * showing), OPACITY, colour, line_style.row_opacity)

    def _coloured_rows(self, data_colours: DataColours) -> Layer:
        fabric, frame, opacity = self.fabric, self.frame, data_colours.row_opacity(self._line_style)
        if colours := self._per_pixel(self.encoding.nodes):
            rows = _cells(frame.y, fabric.rows)
            first, last = (ends[rows] for ends in fabric.extents)
            reduce = partial(reduce_lines, rows, first, last, frame.y, frame.x, 0)
            values = colours.variable.values[fabric.node[rows]]
            return shade_values(reduce, values, colours, self.encoding.per_pixel, opacity)
        rows, axis = _sample(frame.y, fabric.rows, bool(fabric.link_summary))
        kinds, palette = data_colours.shown_rows
        lines = ParallelLines(fabric.extents[0][rows], fabric.extents[1][rows], kinds[rows])
        sums = cover(lines, with_coverage(palette), axis, frame.x, axis.scale, max(frame.x.scale, 1) / 2)
        return shade_in_colours(as_aggregate(sums[..., 0].astype(np.float32)), OPACITY, sums, opacity)

    def _coloured_links(self, data_colours: DataColours) -> list[Layer]:
        """Return the links, deeper the more they cover a pixel, and their ends in the colours of their nodes."""
        if values := self._link_values:
            return self._valued_links(values)
        fabric, frame, tip = self.fabric, self.frame, LineStyle.tip(self.frame)
        columns, axis = _sample(frame.x, fabric.columns, bool(fabric.link_summary))
        top, bottom = fabric.top[columns], fabric.bottom[columns]

        def summed(colours: LineColours, start: Ints, end: Ints, cap: float) -> Floats:
            lines = ParallelLines(start, end, colours.kind)
            sums = cover(lines, with_coverage(colours.colours), axis, frame.y, axis.scale, cap)
            return np.ascontiguousarray(sums.transpose(1, 0, 2), np.float32)

        links = summed(data_colours.far_links_at(columns), top, bottom, min(frame.y.scale, tip) / 2)
        upper, lower = data_colours.ends_at(columns)
        ends = summed(upper, top, top, tip / 2) + summed(lower, bottom, bottom, tip / 2)
        ends[..., 1:] *= data_colours.end_shade
        covered = np.where(links[..., 0] > 1e-9, links[..., 0], 0)
        counted = np.ascontiguousarray(self._links(frame).covered.T) if self.encoding.density else covered
        return [self._shaded_links(counted, np.cbrt(covered), links), self._ends(np.maximum(ends[..., 0], 0), ends)]

    def _valued_links(self, colours: ContinuousColours) -> list[Layer]:
        """Return the links in grey, under each pixel's value. If the edges have none, a link has its zone's node's."""
        fabric, frame, opacity = self.fabric, self.frame, self._line_style.density_opacity
        columns = _cells(frame.x, fabric.columns)
        items = fabric.edge[columns] if self.encoding.edges else fabric.node[fabric.zone_row(columns)]
        lines = columns, fabric.top[columns], fabric.bottom[columns], frame.x, frame.y, max(frame.x.scale - 1, 0)
        depth = as_aggregate(np.cbrt(self._links(frame).covered.T, order="C"))
        return [
            shade_in_colours(depth, OPACITY, palettes.UNCOLOURED, opacity / 2),
            shade_values(
                lambda values, how: reduce_lines(*lines, values, how).T.copy(),
                colours.variable.values[items],
                colours,
                self.encoding.per_pixel,
                opacity,
            ),
        ]


def _columns_per_pixel(frame: Frame) -> np.float32:
    """Return the factor from the share of a pixel that links cover to their number across a CSS pixel."""
    return np.float32(max(frame.ratio / frame.x.scale, 1))


def _cells(axis: Axis, count: int) -> Ints:
    """Return the cells that are in view."""
    cells = axis.cells(count)
    return np.arange(cells.start, cells.stop, dtype=np.int32)


def _sample(axis: Axis, count: int, is_large: bool) -> tuple[Ints, Axis]:
    """Return cells that stand for those in view, and an axis on which they lie side by side and fill the same room.

    Of a large fabric, one cell is taken from each run of a fixed length. Its place in the run varies by the golden
    ratio, so that no regular pattern of zones is favoured. The sample depends on the scale alone, so tiles join.
    """
    step = 2 ** max(math.floor(-math.log2(axis.scale * _SAMPLED)), 0) if is_large else 1
    runs = _cells(Axis(axis.scale * step, axis.offset, axis.size), count // step)
    cells = (
        runs if step == 1 else runs * step + (runs.astype(np.uint32) * np.uint32(0x9E3779B9) >> 33 - step.bit_length())
    )
    return cells, Axis(axis.scale * step, axis.offset - int(runs[:1].sum()) * axis.scale * step, axis.size)
