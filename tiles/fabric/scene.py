"""The scene of a fabric layout: drawing it, hit tests, and selecting in it."""

import math
from functools import lru_cache, partial

import numpy as np

from ...store.arrays import Floats, Ints, distinct_ascending
from ...store.network.edge_heads import edge_heads
from ...store.network.selection import Selection, among
from ...store.network.snapshot import NetworkSnapshot
from ...store.storage.manifest import ResultRecord
from ..geometry import Box, Frame, Pyramid, ZoomLevels
from ..raster.count_scales import spread_evenly
from ..raster.label_placement import Label
from ..raster.shapes import Drawing
from ..scene import HitResult, Scene, inside, merge_facts
from ..styling.encoding import encoding_of
from ..styling.legend_entries import LegendEntry
from ..styling.style import PLAIN, Style
from .arrays import Fabric
from .data_colours import DataColours
from .far_layers import FarLayers
from .labels import FabricLabels
from .legend import legend
from .line_style import NEAR
from .paint import paint
from .shapes import shapes

LARGEST_CELL = 64


class FabricScene(Scene):
    """A BioFabric layout in memory."""

    kind = "fabric"
    stretches = True

    def __init__(self, snapshot: NetworkSnapshot, fabric: Fabric) -> None:
        levels = (ZoomLevels.around(0, length, LARGEST_CELL) for length in (fabric.width, fabric.rows))
        super().__init__(snapshot, Box(0, 0, fabric.width, max(fabric.rows, 1)), Pyramid(*levels))
        self.fabric = fabric
        self._data_colours = lru_cache(maxsize=3)(partial(DataColours.of, fabric))
        self.find = lru_cache(maxsize=8)(fabric.find)

    @classmethod
    def open(cls, snapshot: NetworkSnapshot, layout: ResultRecord, shadows: bool) -> FabricScene:
        fabric, heads = Fabric.open(snapshot, layout, shadows), snapshot.derived(edge_heads)
        return cls(snapshot, fabric if heads is None else fabric.with_heads(heads, snapshot.graph.source))

    def data_colours(self, style: Style) -> DataColours | None:
        """Return the colours that a style gives the fabric, or None if it shows no data."""
        return self._data_colours(encoding_of(self.snapshot, None, style.for_kind(self.kind)))

    def _far(self, frame: Frame, style: Style) -> FarLayers:
        data_colours = self.data_colours(style)
        encoding = (
            data_colours.encoding if data_colours else encoding_of(self.snapshot, None, style.for_kind(self.kind))
        )
        return FarLayers(self.fabric, frame, style, encoding, data_colours, self._count_scales)

    def _anchors(self) -> Floats:
        columns = spread_evenly(self.fabric.columns)
        along = np.arange(len(columns)) * 0.618 % 1  # The points lie at every height of their links.
        return np.column_stack(
            [columns + 0.5, self.fabric.top[columns] * (1 - along) + self.fabric.bottom[columns] * along]
        )

    def paint(self, frame: Frame, style: Style, selection: Selection) -> Floats:
        return paint(self._far(frame, style), self.find(selection) if selection else None)

    def shapes(self, frame: Frame, style: Style, selection: Selection) -> Drawing | None:
        if not self._far(frame, style).is_plain:
            return None
        return shapes(self.fabric, frame, style, self.find(selection) if selection else None, self.data_colours(style))

    def legend(self, frame: Frame, style: Style, selection: Selection) -> list[LegendEntry]:
        shading = self._far(frame, style).legend()
        return legend(self.fabric, frame, style, len(selection.nodes) > 0, self.data_colours(style), shading)

    def labels(self, frame: Frame, style: Style, selection: Selection) -> list[Label]:
        labels = FabricLabels(self.snapshot, self.fabric, frame)
        selected = self.find(selection)[0] if selection else np.empty(0, np.int64)
        return [*labels.bands(), *labels.row_bands(), *labels.zones(), *labels.groups(), *labels.rows(selected)]

    def probe(self, x: float, y: float, scale_x: float, scale_y: float, style: Style = PLAIN) -> HitResult:
        """Return the nearest line to a point. Where links cannot be told apart, return the zone's node."""
        fabric, (first, last) = self.fabric, self.fabric.extents
        column, row = math.floor(x), math.floor(y)
        facts: list[tuple[str, str]] = []
        lines: list[Box] = []
        node = edge = None
        if 0 <= row < fabric.rows:
            facts.append(("Row", self.snapshot.label(fabric.node[row])))
            if first[row] <= column <= last[row]:
                node = int(fabric.node[row])
                lines.append(Box(float(first[row]), row + 0.5, last[row] + 1.0, row + 0.5))
        if (zone := fabric.zones.at(column)) is not None:
            top, bottom = int(fabric.top[column]), int(fabric.bottom[column])
            owner = int(fabric.node[fabric.zones.value[zone]])
            heading = "Shadow link" if fabric.is_shadow[column] else "Link"
            facts += [(heading, self.snapshot.edge_label(fabric.edge[column])), ("Zone", self.snapshot.label(owner))]
            if scale_x < NEAR:
                if fabric.zone_rows[0][zone] <= row <= fabric.zone_rows[1][zone] and scale_y < NEAR:
                    node = owner
            elif top <= row <= bottom:
                lines.append(Box(column + 0.5, top + 0.5, column + 0.5, bottom + 0.5))
                off_link, off_row = abs(x - column - 0.5), abs(y - row - 0.5)
                on_glyph = row in (top, bottom) and off_link < 0.35
                if node is None or on_glyph or scale_y < NEAR or off_link * scale_x <= off_row * scale_y:
                    edge = int(fabric.edge[column])
        if data_colours := self.data_colours(style):
            facts = merge_facts(
                facts, data_colours.encoding.of_node(int(fabric.node[row])) if 0 <= row < fabric.rows else []
            )
            facts += data_colours.encoding.of_edge(int(fabric.edge[column])) if zone is not None else []
        return HitResult(node, edge, facts + self._region_facts(column, row), lines)

    def _region_facts(self, column: int, row: int) -> list[tuple[str, str]]:
        fabric = self.fabric
        found = [(bands, bands.runs.at(row)) for bands in fabric.bands if bands.of_rows]
        path = dict.fromkeys(bands.name(index) for bands, index in found if index is not None)
        facts = [("Cluster", " › ".join(path))] if path else []
        if fabric.group is not None and 0 <= column < fabric.columns:
            facts.append(("Group", fabric.groups[fabric.group[column]]))
        return facts

    def within(self, polygon: Floats) -> Selection:
        """Select the links with an end inside a polygon, and those ends' nodes; or else the rows that it crosses."""
        fabric, (first, last) = self.fabric, self.fabric.extents
        left, right = float(polygon[:, 0].min()), float(polygon[:, 0].max())
        columns = np.arange(max(math.floor(left), 0), min(max(math.ceil(right), 0), fabric.columns))
        ends = np.concatenate([fabric.top[columns], fabric.bottom[columns]])
        columns = np.tile(columns, 2)
        taken = inside(polygon, columns + 0.5, ends + 0.5)
        crossing = inside(polygon, np.clip((left + right) / 2, first + 0.5, last + 0.5), np.arange(fabric.rows) + 0.5)
        rows = np.flatnonzero(crossing & (first == fabric.columns) if taken.any() else crossing)
        return Selection.of(fabric.node[np.concatenate([ends[taken], rows])], fabric.edge[columns[taken]])

    def locate(self, selection: Selection) -> Box | None:
        """Return the box of a selection.

        A single node is found at its widest zone, or else where its row starts. Several are found at the links among
        them, and a node without such a link where its row comes nearest to those.
        """
        fabric = self.fabric
        rows, columns = fabric.find(selection)
        if len(rows) == 1 and not len(columns):
            row = int(rows[0])
            zones = self._zones_of(rows)
            if not len(zones):
                return self._around(rows, fabric.extents[0][rows])
            zone = zones[np.argmax(fabric.zones.stop[zones] - fabric.zones.start[zones])]
            return Box(float(fabric.zones.start[zone]), row, float(fabric.zones.stop[zone]), row + 1)
        if len(selection.edges) == 1:
            columns = columns[:1]
        anchor_columns = columns if len(columns) else self._meeting_columns(rows)
        return self._around(np.concatenate([rows, fabric.top[columns], fabric.bottom[columns]]), anchor_columns)

    def _meeting_columns(self, rows: Ints) -> Ints:
        """Return the columns of the links among some rows, and a column on each row that is near those."""
        fabric = self.fabric
        first, last = (ends[rows] for ends in fabric.extents)
        _, inner = fabric.find(Selection.of(edges=self.snapshot.graph.edges_among(np.sort(fabric.node[rows]))))
        inner = inner[~fabric.is_shadow[inner]]
        if not len(inner):
            zones = self._zones_of(rows)
            zoneless = ~np.isin(rows, fabric.zones.value[zones])
            return np.concatenate([fabric.zones.start[zones], fabric.zones.stop[zones] - 1, last[zoneless]])
        return np.concatenate([inner, np.clip(inner[len(inner) // 2], first, last)])

    def _zones_of(self, rows: Ints) -> Ints:
        """Return the zones of some ascending rows. Each holds a link of its row, by which it is found."""
        fabric = self.fabric
        _, columns = fabric.find(Selection.of(edges=self.snapshot.graph.edges_at(fabric.node[rows])))
        zones = distinct_ascending(np.searchsorted(fabric.zones.stop, columns, "right"))
        return zones[among(fabric.zones.value[zones], rows)]

    @staticmethod
    def _around(rows: Ints, columns: Ints) -> Box | None:
        return (
            Box(float(columns.min()), float(rows.min()), columns.max() + 1.0, rows.max() + 1.0) if len(rows) else None
        )

    def subset(self, selection: Selection) -> FabricScene:
        return FabricScene(self.snapshot, self.fabric.subset(selection))
