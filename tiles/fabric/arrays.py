"""The arrays that a fabric is drawn from: with or without shadows, whole or reduced to a subset."""

import copy
import math
import zlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...store.arrays import Bools, Ints, contiguous, pc, to_numpy
from ...store.network import mmap_cache
from ...store.network.network import Network
from ...store.network.selection import Selection, among, mask
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import is_drawn_by_modules
from ...store.sorting import extents
from ...store.storage.manifest import ResultRecord
from ..geometry import TILE, Box, ZoomLevels
from ..styling import palettes
from ..styling.module_colours import module_hues
from .line_style import SHADOW_WEIGHT
from .overviews import Overview, Summary, summarise
from .runs import Bands, Runs


@dataclass(frozen=True, eq=False)
class Fabric:
    """The rows and columns of a fabric. ``node`` and ``row_colour`` are indexed by row, the other arrays by column."""

    node: Ints
    row_colour: Ints
    edge: Ints
    top: Ints
    bottom: Ints
    arrow: Ints
    """The link's direction: 1 points down, -1 points up, and 0 is undirected. An inhibiting link has twice that."""
    is_shadow: Bools
    colour: Ints
    """An index into the cycle of colours, plus the cycle's length for a shadow."""
    bands: list[Bands]
    group: Ints | None
    """Each column's link group, or None if the layout has no groups."""
    groups: list[str]
    groups_are_bands: bool = False
    """Whether the groups lie across the network, as the coarsest bands of columns."""

    @classmethod
    def open(cls, snapshot: NetworkSnapshot, layout: ResultRecord, shadows: bool) -> Fabric:
        """Open a stored fabric. A large one is memory-mapped, with everything that pictures and labels derive."""
        network = snapshot.network
        shows_modules = is_drawn_by_modules(network.record, layout) and not network.record.is_stale(layout)
        hues = module_hues(snapshot) if shows_modules else None
        if not mmap_cache.is_large(network):
            return cls.read(network, layout, shadows, hues)

        def read() -> Fabric:
            fabric = cls.read(network, layout, shadows, hues)
            mmap_cache.fill_cached_properties(
                fabric, *filter(None, [fabric.zones, fabric.wedges, *(bands.runs for bands in fabric.bands)])
            )
            return fabric

        name = "shadows" if shadows else "links"
        if bands := layout.tables.get("fabric_bands"):  # Renaming a cluster changes these, but not the version.
            name += f"-{zlib.crc32(b'' if hues is None else hues.tobytes(), bands.crc32):08x}"
        return mmap_cache.load_or_make(network, layout.version, name, read, (cls, Runs, Bands, Overview))

    @classmethod
    def read(cls, network: Network, layout: ResultRecord, shadows: bool, hues: Ints | None = None) -> Fabric:
        """Read a fabric from the layout's tables into memory. ``hues`` gives each top cluster's colour index."""

        def column(table: str, name: str) -> Ints:
            return to_numpy(network.read(layout.tables[table], [name])[name])

        node = column("fabric_rows", "node")
        shown = slice(None) if shadows else ~column("fabric_columns", "is_shadow")
        stored = (
            column("fabric_columns", name)[shown] for name in ("edge", "top_row", "bottom_row", "arrow", "is_shadow")
        )
        edge, top, bottom, arrow, is_shadow = stored
        cycle = np.arange(palettes.CYCLE, dtype=np.uint8)
        colour = np.tile(cycle, len(edge) // palettes.CYCLE + 1)[: len(edge)] + is_shadow * np.uint8(palettes.CYCLE)
        group, groups = None, []
        if "fabric_groups" in layout.tables:
            group = column("fabric_edge_groups", "group_index")[edge]
            groups = network.read(layout.tables["fabric_groups"], ["label"])["label"].to_pylist()
        bands = _read_bands(network, layout, shadows)
        if hues is not None and bands:
            bands = _with_hues(bands, hues)
        row_colour = np.resize(cycle, len(node))
        across = group is not None and any(
            _are_groups(level, group, groups) for level in bands[:2] if not level.of_rows
        )
        arrays = node, row_colour, edge, top, bottom, arrow, is_shadow.view(bool), colour
        return cls(*arrays, bands, group, groups, across)

    def with_heads(self, heads: Ints, source: Ints) -> Fabric:
        """Return the fabric with the heads of ``edge_heads``, given each edge's source. All else is shared."""
        marked, head = copy.copy(self), heads[self.edge]
        vars(marked)["arrow"] = np.where(self.node[self.top] == source[self.edge], head, -head) * (
            self.top != self.bottom
        )
        return marked

    @property
    def rows(self) -> int:
        return len(self.node)

    @property
    def columns(self) -> int:
        return len(self.edge)

    @cached_property
    def extents(self) -> tuple[Ints, Ints]:
        """Each row's first and last column. A node without links has one cell, just after the last column."""
        first, last = extents(self.top, self.bottom, self.rows)
        first[first < 0] = last[last < 0] = self.columns
        return first, last

    @cached_property
    def width(self) -> int:
        """The number of cells across, including the one for nodes that have no links."""
        return int(self.extents[1].max(initial=0)) + 1

    @cached_property
    def has_shadows(self) -> bool:
        return bool(self.is_shadow.any())

    @cached_property
    def link_summary(self) -> Summary:
        """The overviews of the columns. A small fabric has none."""
        return self._summary(self.top, self.bottom, self.is_shadow, self.width)

    @cached_property
    def row_summary(self) -> Summary:
        """The overviews of the rows. A small fabric has none."""
        return self._summary(*self.extents, np.zeros(self.rows, bool), self.rows)

    def _summary(self, start: Ints, end: Ints, is_shadow: Bools, length: int) -> Summary:
        if self.rows + self.columns < mmap_cache.LARGE:
            return {}
        return summarise(start, end, is_shadow, SHADOW_WEIGHT, ZoomLevels.around(0, length, 1).span / TILE)

    @cached_property
    def zones(self) -> Runs:
        """The runs of columns that belong to one row."""
        return Runs.of(self.zone_row(slice(None)))

    def zone_row(self, columns: Ints | slice) -> Ints:
        """Return the row whose zone holds each of some columns."""
        return np.where(self.is_shadow[columns], self.bottom[columns], self.top[columns])

    @cached_property
    def zone_rows(self) -> tuple[Ints, Ints]:
        """The top and the bottom row that each zone touches."""
        return self._row_ranges(self.zones)

    @cached_property
    def wedges(self) -> Runs | None:
        """The runs of one link group within one zone, each with its group; None unless groups are laid out so."""
        if self.group is None or self.groups_are_bands:
            return None
        is_first = mask(self.zones.start, self.columns)
        is_first[1:] |= self.group[1:] != self.group[:-1]
        bounds = np.append(np.flatnonzero(is_first), self.columns)
        return Runs(bounds[:-1], bounds[1:], self.group[bounds[:-1]])

    @cached_property
    def wedge_rows(self) -> tuple[Ints, Ints]:
        """The top and the bottom row that each wedge touches."""
        return self._row_ranges(self.wedges or Runs.of(self.top[:0]))

    @property
    def top_bands(self) -> Bands:
        """The coarsest bands of columns, in a fabric that has bands. Every column is in one."""
        return next(bands for bands in self.bands if not bands.of_rows)

    @cached_property
    def band_rows(self) -> dict[Bands, tuple[Ints, Ints]]:
        """The top and the bottom row that each band of columns touches."""
        return {bands: self._row_ranges(bands.runs) for bands in self.bands if not bands.of_rows}

    def _row_ranges(self, runs: Runs) -> tuple[Ints, Ints]:
        """Return the top and the bottom row that each run's columns touch."""
        bounds = np.column_stack([runs.start, runs.stop]).ravel()
        bounds = bounds[bounds < self.columns]
        return np.minimum.reduceat(self.top, bounds)[::2].copy(), np.maximum.reduceat(self.bottom, bounds)[::2].copy()

    @cached_property
    def places(self) -> tuple[Ints, Ints] | None:
        """Each node's row, and each edge's column and that of its shadow, or -1. A subset is searched instead."""
        edges = int(self.edge.max(initial=-1)) + 1
        if self.node.max(initial=-1) >= self.rows or edges > self.columns:
            return None
        row, columns = np.empty(self.rows, np.int32), np.full((edges, 1 + self.has_shadows), -1, np.int32)
        row[self.node] = np.arange(self.rows, dtype=np.int32)
        columns[self.edge, self.is_shadow.view(np.uint8)] = np.arange(self.columns, dtype=np.int32)
        return row, columns

    def find(self, selection: Selection) -> tuple[Ints, Ints]:
        """Return the rows and the columns of a selection, in ascending order."""
        if self.places:
            rows, columns = (
                place[numbers[numbers < len(place)]]
                for place, numbers in zip(self.places, (selection.nodes, selection.edges), strict=True)
            )
            return np.sort(rows).astype(np.int64), np.sort(columns[columns >= 0]).astype(np.int64)
        rows, columns = among(self.node, selection.nodes), among(self.edge, selection.edges)
        return np.flatnonzero(rows), np.flatnonzero(columns)

    def within(self, box: Box) -> tuple[Ints, Ints]:
        """Return the rows and the columns whose lines touch a box, in ascending order."""
        found = []
        for (start, end), (low, high), (begins, finishes) in (
            (self.extents, (box.top, box.bottom), (box.left, box.right)),
            ((self.top, self.bottom), (box.left, box.right), (box.top, box.bottom)),
        ):
            cells = slice(max(math.floor(low), 0), max(math.ceil(high), 0))
            found.append(cells.start + np.flatnonzero((start[cells] < finishes) & (end[cells] > begins - 1)))
        return found[0], found[1]

    def ends_on(self, row: int) -> Ints:
        """Return the columns that have an end on a row."""
        first, last = (int(ends[row]) for ends in self.extents)
        return first + np.flatnonzero((self.top[first : last + 1] == row) | (self.bottom[first : last + 1] == row))

    def subset(self, selection: Selection) -> Fabric:
        """Return a fabric of only the selected rows and columns, in the same order and colours.

        Of a link and its shadow, only the one in the zone of the end with more links is kept. So a node's first
        neighbours show as that node's whole zone.
        """
        rows, columns = self.find(selection)
        renumbered = np.zeros(self.rows, np.int32)
        renumbered[rows] = np.arange(len(rows))
        new_row = renumbered.take
        if self.has_shadows:
            edge, top, bottom = self.edge[columns], self.top[columns], self.bottom[columns]
            # In a subset of a subset, a link may have lost its shadow or a shadow its link.
            _, same, copies = np.unique(edge, return_inverse=True, return_counts=True)
            copies, top, bottom = copies[same], new_row(top), new_row(bottom)
            links = np.bincount(np.concatenate([top, bottom]), np.tile(1 / copies, 2), len(rows))
            columns = columns[(copies == 1) | (self.is_shadow[columns] == (links[bottom] > links[top]))]
        return Fabric(
            self.node[rows],
            self.row_colour[rows],
            self.edge[columns],
            new_row(self.top[columns]),
            new_row(self.bottom[columns]),
            self.arrow[columns],
            self.is_shadow[columns],
            self.colour[columns],
            [bands.subset(rows if bands.of_rows else columns) for bands in self.bands],
            None if self.group is None else self.group[columns],
            self.groups,
            self.groups_are_bands,
        )


def _are_groups(bands: Bands, group: Ints, names: list[str]) -> bool:
    runs = Runs.of(group)
    return all(map(np.array_equal, runs, bands.runs, strict=True)) and bands.names == [
        names[index] for index in runs.value
    ]


def _with_hues(bands: list[Bands], hues: Ints) -> list[Bands]:
    """Recolour the bands of the top clusters. Among the columns, link groups may lie a level above those."""
    groups_above = bands[-1].level - max(level.level for level in bands if level.of_rows and len(level.labels))

    def recoloured(level: Bands) -> Bands:
        start, stop, cluster = level.runs
        return replace(level, runs=Runs(start, stop, np.where(cluster < 0, cluster, hues[cluster])))

    return [recoloured(level) if level.level == (0 if level.of_rows else groups_above) else level for level in bands]


def _read_bands(network: Network, layout: ResultRecord, shadows: bool) -> list[Bands]:
    if "fabric_bands" not in layout.tables:
        return []
    first, last = ("first_shadow_index", "last_shadow_index") if shadows else ("first_index", "last_index")
    table = network.read(layout.tables["fabric_bands"], ["axis", "level", "label", first, last, "tint"]).drop_null()
    found = []
    for level in sorted(pc.unique(table["level"]).to_pylist()):
        for axis in ("row", "column"):
            part = table.filter((pc.field("level") == level) & (pc.field("axis") == axis))
            runs = Runs(
                to_numpy(part[first]).astype(np.int64), to_numpy(part[last]) + np.int64(1), to_numpy(part["tint"])
            )
            found.append(Bands(axis == "row", level, runs, contiguous(part["label"])))
    return found
