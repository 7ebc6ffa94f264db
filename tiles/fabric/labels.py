"""The candidate labels of a fabric at a scale: for bands, zones, link groups and rows."""

from collections.abc import Iterator

import numpy as np

from ...store.arrays import Ints
from ...store.network.snapshot import NetworkSnapshot
from ..geometry import Box, Frame
from ..raster.label_placement import MARGIN, Label, fit_text
from ..styling import palettes
from .arrays import Fabric
from .band_colours import FINE_BAND, wide_runs
from .line_style import NEAR, LineStyle
from .runs import Runs, widest

LEGIBLE = 12
"""The CSS pixels that a line of small text needs."""
SLOT = 48
"""Among zones too narrow for a label of their own, the widest in each stretch of this many CSS pixels gets one."""
_SELECTED, _ROW, _BAND, _ZONE, _GROUP = 5e12, 4e12, 3e12, 1e12, 5e11
_MOST_SELECTED = 300


class FabricLabels:
    """The candidate labels of one frame."""

    def __init__(self, snapshot: NetworkSnapshot, fabric: Fabric, frame: Frame) -> None:
        self._snapshot, self._fabric, self._frame = snapshot, fabric, frame
        self._across, self._down = frame.x.scale / frame.ratio, frame.y.scale / frame.ratio
        self._columns = frame.x.cells(fabric.columns + 1, MARGIN * frame.ratio)
        self._rows = frame.y.cells(fabric.rows, MARGIN * frame.ratio)
        self._clearance = LineStyle.of(frame).glyph / frame.ratio / 2 + 2

    def bands(self) -> Iterator[Label]:
        """Yield the labels of column bands: coarse ones in large letters, and finer ones smaller, once the name fits.

        A band's name is in its lower left corner, which its links leave free. A bundle's is under it.
        """
        fabric, coarser = self._fabric, None
        has_row_bands = any(bands.of_rows and bands.level == 0 for bands in fabric.bands)
        for bands, reach in fabric.band_rows.items():
            runs = bands.runs
            are_groups = bands.level == 0 and fabric.groups_are_bands
            least = LEGIBLE if are_groups else 3 * FINE_BAND if bands.level else 8 * FINE_BAND
            for index in self._wide(runs, reach, least).tolist():
                start, stop, colour_index = (int(part[index]) for part in runs)
                top, bottom = (int(part[index]) for part in reach)
                name, is_bundle = bands.name(index), colour_index < 0
                # The band of rows already shows the name.
                if has_row_bands and not (bands.level or is_bundle or are_groups):
                    continue
                if coarser and name == coarser.name(coarser.runs.at(start) or 0):
                    continue
                size = 11 if is_bundle else (15, 13, 11)[min(bands.level, 2)]
                if bands.level and not is_bundle and fit_text(name, size, bold=True)[1] > (stop - start) * self._across:
                    continue
                top_band = int(fabric.top_bands.runs.value[fabric.top_bands.runs.at(start) or 0])
                yield Label(
                    name,
                    (start + stop) / 2 if is_bundle else start,
                    bottom + 1.0,
                    size,
                    (_GROUP if is_bundle else _BAND) - bands.level * 1e10 + stop - start,
                    anchor=(0.5, 0) if is_bundle else (0, 1),
                    shift=(0, self._clearance) if is_bundle else (4, -3),
                    bold=not is_bundle,
                    colour=_label_colour(-1 if is_bundle else top_band),
                    reach=Box(start, top, stop, bottom + 1),
                )
            coarser = bands

    def row_bands(self) -> Iterator[Label]:
        """Yield a label on each cluster's band of rows, where the rows end. It also tells where a bundle leads."""
        for bands in (level for level in self._fabric.bands if level.of_rows and level.level == 0):
            for index in bands.runs.wide(self._rows, LEGIBLE / 4 / self._down).tolist():
                start, stop, colour_index = (int(part[index]) for part in bands.runs)
                yield Label(
                    bands.name(index),
                    self._fabric.extents[1][start:stop].max() + 1.0,
                    (start + stop) / 2,
                    13 if (stop - start) * self._down >= 2 * LEGIBLE else 11,
                    _BAND - 5e9 + stop - start,
                    anchor=(0, 0.5),
                    shift=(self._clearance + 4, 0),
                    bold=True,
                    colour=_label_colour(colour_index),
                    reach=Box(0, start, self._fabric.width, stop),
                )

    def _wide(self, runs: Runs, reach: tuple[Ints, Ints], least: float) -> Ints:
        index = wide_runs(self._fabric, runs, self._frame, least, MARGIN)
        return index[(reach[1][index] >= self._rows.start) & (reach[0][index] < self._rows.stop)]

    def zones(self) -> Iterator[Label]:
        """Return zone labels: across a wide zone, upright over a narrow one, and beside the widest of the tiny ones."""
        zones = self._fabric.zones
        found = zones.prominent(self._columns, LEGIBLE / self._across)
        start, width = zones.start[found], zones.stop[found] - zones.start[found]
        chosen = np.flatnonzero(width * self._across >= LEGIBLE)
        if self._across < LEGIBLE:
            chosen = np.union1d(chosen, widest(np.floor(start * self._across / SLOT), width))
        chosen = found[chosen]
        high, low = (reach[chosen] for reach in self._fabric.zone_rows)
        return map(self._zone, chosen[(low >= self._rows.start) & (high < self._rows.stop)].tolist())

    def _zone(self, zone: int) -> Label:
        fabric = self._fabric
        start, stop, row = (int(part[zone]) for part in fabric.zones)
        start, stop, under = self._free_side(start, stop)
        node = int(fabric.node[row])
        text, room = self._snapshot.label(node), (stop - start) * self._across
        fits = int(room / (0.68 * len(text) + 0.4))
        upright = fits < 10 and room >= LEGIBLE and self._down >= 3
        beside = fits < 10 and not upright
        has_loop = self._across >= NEAR and bool(fabric.top[start] == fabric.bottom[start])
        high, low = (int(reach[zone]) for reach in fabric.zone_rows)
        return Label(
            text,
            start if beside else (start + stop) / 2,
            row + 0.5,
            min(max(fits, 11), 16) if not upright else 10 if room < 16 else 11,
            _ZONE + int(fabric.zones.stop[zone] - fabric.zones.start[zone]),
            anchor=(0 if beside else 0.5, 0 if under else 1),
            shift=(0, self._clearance if under else -self._clearance - 2 * (self._clearance - 2) * has_loop),
            upright=upright,
            bold=fits >= 13,
            node=node,
            reach=None if beside else Box(start, high, stop, low + 1),
        )

    def _free_side(self, start: int, stop: int) -> tuple[int, int, bool]:
        """Return the columns for a zone's name when zoomed in, and whether the name goes under its row.

        The row has nothing over its links and nothing under its shadows, so the name takes the wider of those two.
        """
        is_shadow = self._fabric.is_shadow[start:stop]
        shadows = int(np.count_nonzero(is_shadow)) if self._across >= NEAR else 0
        if not is_shadow[:shadows].all():  # Link groups mix the two.
            return start, stop, False
        return (start, start + shadows, True) if 2 * shadows > stop - start else (start + shadows, stop, False)

    def groups(self) -> Iterator[Label]:
        """Yield a label under the wedge of each link group within a zone."""
        fabric, wedges = self._fabric, self._fabric.wedges
        if wedges is None:
            return
        for index in self._wide(wedges, fabric.wedge_rows, 2 * LEGIBLE).tolist():
            start, stop, group = (int(part[index]) for part in wedges)
            top, bottom = (int(part[index]) for part in fabric.wedge_rows)
            yield Label(
                fabric.groups[group],
                (start + stop) / 2,
                bottom + 0.5,
                11,
                _GROUP + stop - start,
                anchor=(0.5, 0),
                shift=(0, self._clearance),
                colour=_label_colour(group),
                reach=Box(start, top, stop, bottom + 1),
            )

    def rows(self, selected: Ints) -> Iterator[Label]:
        """Yield a label to the left of each row once rows are far enough apart, and of selected rows at any scale."""
        first, last = self._fabric.extents
        legible = self._down >= LEGIBLE
        rows = np.arange(self._rows.start, self._rows.stop) if legible else selected[:_MOST_SELECTED]
        rows = rows[(last[rows] >= self._columns.start) & (first[rows] < self._columns.stop)]
        for row, is_selected in zip(rows.tolist(), np.isin(rows, selected).tolist(), strict=True):
            node = int(self._fabric.node[row])
            yield Label(
                self._snapshot.label(node),
                float(first[row]),
                row + 0.5,
                min(int((self._down - 2) / 1.2), 13) if legible else 11,
                (_SELECTED if is_selected else _ROW) - row,
                anchor=(1, 0.5),
                shift=(-3, 0),
                bold=is_selected,
                colour=palettes.css(palettes.TEXT if is_selected else palettes.FAINT_TEXT),
                node=node,
                reach=Box(float(first[row]), row + 0.5, float(last[row] + 1), row + 0.5),
            )


def _label_colour(colour_index: int) -> str:
    return palettes.css(
        palettes.REGION_LABELS[colour_index % palettes.CYCLE] if colour_index >= 0 else palettes.FAINT_TEXT
    )
