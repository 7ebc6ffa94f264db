"""A fabric in the colours of its data. Rows and the ends of links take their nodes' colours, and links their edges'.

Where only the nodes have colours, links are grey close in. Far out, where a row is less than a pixel, the links of a
zone take its node's colour, so that each wedge shows it.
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
"""CSS pixels, for the side of a square."""
_PALE = 0.55
"""The opacity of what has no value."""


class LineColours(NamedTuple):
    kind: Ints
    """By row or by column: a place in ``colours``, as a byte."""
    colours: Floats

    def at(self, cells: Ints) -> Floats:
        return self.colours[self.kind[cells]]


@dataclass(frozen=True, eq=False)
class DataColours:
    fabric: Fabric
    encoding: Encoding

    @classmethod
    def of(cls, fabric: Fabric, encoding: Encoding) -> "DataColours | None":
        return cls(fabric, encoding) if encoding.nodes or encoding.edges else None

    @cached_property
    def rows(self) -> LineColours | None:
        nodes = self.encoding.nodes
        return nodes and LineColours(nodes.code[self.fabric.node], _palette(nodes))

    @cached_property
    def links(self) -> LineColours:
        if edges := self.encoding.edges:
            return self._with_shadows(edges.code[self.fabric.edge], _palette(edges))
        return self._with_shadows(np.zeros(self.fabric.columns, np.uint8), np.array([palettes.PLAIN_LINK], float))

    @cached_property
    def mass(self) -> LineColours:
        """The links, far out."""
        if self.encoding.edges or self.rows is None:
            return self.links
        zones = self.fabric.zones
        return self._with_shadows(np.repeat(self.rows.kind[zones.value], zones.stop - zones.start), self.rows.colours)

    @cached_property
    def ends(self) -> tuple[LineColours, LineColours]:
        """By column: the upper and the lower."""
        if (rows := self.rows) is None:
            return self.links, self.links
        return LineColours(rows.kind[self.fabric.top], rows.colours), LineColours(
            rows.kind[self.fabric.bottom], rows.colours
        )

    @property
    def end_shade(self) -> float:
        """Far out, the ends are darker than their dye by this factor."""
        return 0.9 if self.rows else 0.6

    @property
    def shown_rows(self) -> LineColours:
        """Without colours of their own, rows are grey: any hue would be taken for a link's."""
        return self.rows or self._plain_rows(palettes.FAR_ROWS_ON_TINT)

    @property
    def selected_rows(self) -> LineColours:
        return self.rows or self._plain_rows(palettes.ACCENT)

    def _plain_rows(self, colour: palettes.Colour) -> LineColours:
        return LineColours(self.fabric.row_colour, np.tile(np.array(colour, float), (palettes.CYCLE, 1)))

    def row_opacity(self, line_style: LineStyle) -> float:
        return 0.3 + 0.7 * line_style.rows.nearness if self.rows else 0.7 * line_style.row_opacity

    def link_width(self, line_style: LineStyle) -> float:
        """Grey links are thinner, and leave the eye to the rows."""
        return line_style.links.width * (1 if self.encoding.edges else 0.55)

    def glyphs(self, glyphs: Glyphs, ratio: float) -> Iterator[tuple[Glyphs, Floats]]:
        """In the order of drawing, with their colours. A node's squares have an outline where there is room."""
        colours, nodes, rows = self.links.at(glyphs.column) * GLYPH_SHADE, self.encoding.nodes, self.rows
        if not (nodes and rows):
            yield glyphs, colours
            return
        square = glyphs.shape == SQUARE
        row = glyphs.row[square]
        is_outlined, lacks = glyphs.side >= _OUTLINED * ratio, (rows.kind[row] == nodes.blank)[:, None]
        colours[square] = np.where(lacks, palettes.UNCOLOURED, palettes.OUTLINE) if is_outlined else rows.at(row) * 0.92
        yield glyphs, colours
        if is_outlined:
            shape, x, y, column, _, side = glyphs
            inner = Glyphs(shape[square], x[square], y[square], column[square], row, side - 1.4 * ratio)
            yield inner, np.where(lacks & nodes.is_hollow, palettes.PAPER, rows.at(row))

    def _with_shadows(self, kind: Ints, colours: Floats) -> LineColours:
        shadows = palettes.on_paper(colours, SHADOW_WEIGHT)
        return LineColours(kind + self.fabric.is_shadow * np.uint8(len(colours)), np.concatenate([colours, shadows]))

    @cached_property
    def legend(self) -> list[LegendEntry]:
        nodes, edges, fabric = self.encoding.nodes, self.encoding.edges, self.fabric
        return [
            *(nodes.legend("square", mask(fabric.node, len(nodes.code))) if nodes else []),
            *(edges.legend("column", mask(fabric.edge, len(edges.code))) if edges else []),
        ]


def _palette(colours: Colours) -> Floats:
    palette = colours.palette.astype(float)
    palette[-1] = palettes.on_paper(palette[-1], _PALE)
    return palette
