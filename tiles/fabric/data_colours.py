"""The colours of a fabric that is coloured by data.

Rows and the ends of links take their nodes' colours, and links take their edges'. Where only the nodes have colours,
links are grey when zoomed in. When zoomed out, where a row is less than a pixel, the links of a zone take its node's
colour, so that each wedge shows it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.network.selection import mask
from ..styling import palettes
from ..styling.colours import Colours
from ..styling.encoding import Encoding
from ..styling.legend_entries import LegendEntry
from .arrays import Fabric
from .glyphs import SQUARE, Glyphs
from .line_style import GLYPH_SHADE, SHADOW_WEIGHT, LineStyle

_OUTLINED = 5
"""A square gets an outline once its side is this many CSS pixels."""
_PALE = 0.55
"""The opacity of what has no value."""


class LineColours(NamedTuple):
    """The colours of a fabric's rows or of its columns."""

    kind: Ints
    """Each row's or column's index into ``colours``, as a byte."""
    colours: Floats

    def at(self, cells: Ints) -> Floats:
        """Return the colours of some rows or columns."""
        return self.colours[self.kind[cells]]


@dataclass(frozen=True, eq=False)
class DataColours:
    """An encoding applied to the rows, links and link ends of a fabric."""

    fabric: Fabric
    encoding: Encoding

    @classmethod
    def of(cls, fabric: Fabric, encoding: Encoding) -> DataColours | None:
        """Return a fabric's data colours, or None if the encoding colours neither nodes nor edges."""
        encoding = encoding.within(fabric.node, fabric.edge)
        return cls(fabric, encoding) if encoding.nodes or encoding.edges else None

    @cached_property
    def rows(self) -> LineColours | None:
        """The colours of the rows, or None if the nodes are not coloured."""
        nodes = self.encoding.nodes
        return nodes and LineColours(nodes.code[self.fabric.node], _palette(nodes))

    @cached_property
    def links(self) -> LineColours:
        """The colours of the links when zoomed in."""
        return self._links_at(slice(None))

    def _links_at(self, columns: Ints | slice) -> LineColours:
        if edges := self.encoding.edges:
            return self._with_shadows(columns, edges.code[self.fabric.edge[columns]], _palette(edges))
        return self._with_shadows(columns, np.uint8(0), np.array([palettes.PLAIN_LINK], float))

    @cached_property
    def far_links(self) -> LineColours:
        """The colours of the links when zoomed out."""
        return self.far_links_at(slice(None))

    def far_links_at(self, columns: Ints | slice) -> LineColours:
        """Return the colours of some links when zoomed out."""
        if self.encoding.edges or self.rows is None:
            return self._links_at(columns)
        return self._with_shadows(columns, self.rows.kind[self.fabric.zone_row(columns)], self.rows.colours)

    def ends_at(self, columns: Ints) -> list[LineColours]:
        """Return the colours of some links' upper ends and of their lower ends."""
        if (rows := self.rows) is None:
            return [self._links_at(columns)] * 2
        return [LineColours(rows.kind[ends[columns]], rows.colours) for ends in (self.fabric.top, self.fabric.bottom)]

    @property
    def end_shade(self) -> float:
        """The factor by which the ends' colours are darkened when zoomed out."""
        return 0.9 if self.rows else 0.6

    @property
    def shown_rows(self) -> LineColours:
        """The colours that rows are drawn in.

        Without their own they are grey, as any hue would be taken for a link's.
        """
        return self.rows or self._plain_rows(palettes.FAR_ROWS_ON_BANDS)

    @property
    def selected_rows(self) -> LineColours:
        return self.rows or self._plain_rows(palettes.ACCENT)

    def _plain_rows(self, colour: palettes.Colour) -> LineColours:
        return LineColours(self.fabric.row_colour, np.tile(np.array(colour, float), (palettes.CYCLE, 1)))

    def row_opacity(self, line_style: LineStyle) -> float:
        return 0.3 + 0.7 * line_style.rows.nearness if self.rows else 0.7 * line_style.row_opacity

    def link_width(self, line_style: LineStyle) -> float:
        """Return the width of links. Grey links are thinner, so that the rows draw the eye."""
        return line_style.links.width * (1 if self.encoding.edges else 0.55)

    def glyphs(self, glyphs: Glyphs, ratio: float) -> Iterator[tuple[Glyphs, Floats]]:
        """Yield glyphs with their colours, in the order of drawing. Squares get an outline where there is room."""
        colours, nodes, rows = self.links.at(glyphs.column) * GLYPH_SHADE, self.encoding.nodes, self.rows
        if not (nodes and rows):
            yield glyphs, colours
            return
        square = glyphs.shape == SQUARE
        row = glyphs.row[square]
        is_outlined, lacks = glyphs.side >= _OUTLINED * ratio, (rows.kind[row] == nodes.blank)[:, None]
        colours[square] = np.where(lacks, palettes.HOLLOW, palettes.OUTLINE) if is_outlined else rows.at(row) * 0.92
        yield glyphs, colours
        if is_outlined:
            shape, x, y, column, _, side = glyphs
            inner = Glyphs(shape[square], x[square], y[square], column[square], row, side - 1.4 * ratio)
            yield inner, np.where(lacks & nodes.is_hollow, palettes.BACKGROUND, rows.at(row))

    def _with_shadows(self, columns: Ints | slice, kind: Ints | np.uint8, colours: Floats) -> LineColours:
        with_shadows = np.concatenate([colours, palettes.on_background(colours, SHADOW_WEIGHT)])
        return LineColours(kind + self.fabric.is_shadow[columns] * np.uint8(len(colours)), with_shadows)

    @cached_property
    def legend(self) -> list[LegendEntry]:
        nodes, edges, fabric = self.encoding.nodes, self.encoding.edges, self.fabric
        return [
            *(nodes.legend("square", mask(fabric.node, len(nodes.code))) if nodes else []),
            *(edges.legend("column", mask(fabric.edge, len(edges.code))) if edges else []),
        ]


def _palette(colours: Colours) -> Floats:
    palette = colours.palette.astype(float)
    palette[-1] = palettes.on_background(palette[-1], _PALE)
    return palette
