"""The colours of a fabric's shaded zones, link groups and cluster bands.

Each of these is a pale patch on the background. When zoomed out, links have no colours of their own, and take that of
their zone, group or band too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..styling import palettes
from ..styling.style import Style
from .arrays import Fabric
from .runs import Runs

FINE_BAND = 24
"""A band below the top level starts to show at this many CSS pixels."""
NARROWEST = 2
"""The least width of a patch, in CSS pixels. Narrower zones and groups would only blur into one colour."""
FEW_GROUPS = 6
"""With at most this many groups, their mixed colour still tells which of them prevails."""

_ZONE_SHADES = np.array(palettes.ZONE_SHADES, float)
_BAND_COLOURS = np.round(palettes.on_background(palettes.REGIONS, 0.85))


class ColourPatches(NamedTuple):
    """Rows of (left, top, right, bottom) in the layout's units, each with a colour and an opacity."""

    boxes: Floats
    colours: Floats
    opacity: Floats


class ColumnColours(NamedTuple):
    """Runs of columns, each with a colour."""

    start: Ints
    stop: Ints
    colours: Floats


def colours_of_bands(colour_index: Ints) -> Floats:
    """Return the colours of clusters or groups by their colour index. -1 stands for the bundles between clusters."""
    return np.where(
        colour_index[:, None] < 0, np.array(palettes.BUNDLES, float), _BAND_COLOURS[colour_index % palettes.CYCLE]
    )


def patches_of(fabric: Fabric, frame: Frame, style: Style) -> Iterator[ColourPatches]:
    """Yield the patches in a frame, in the order of drawing."""
    for bands in fabric.bands:
        runs = bands.runs
        if bands.of_rows and bands.level == 0:
            index = np.arange(len(runs.start))[runs.touching(frame.y.cells(fabric.rows))]
            sides = np.zeros(len(index)), runs.start[index], np.full(len(index), fabric.width), runs.stop[index]
            yield ColourPatches(
                np.column_stack(sides).astype(float), colours_of_bands(runs.value[index]), np.full(len(index), 0.09)
            )
        elif not bands.of_rows:
            index = wide_runs(fabric, runs, frame, FINE_BAND if bands.level else 0)
            index = index[runs.value[index] >= 0]
            room = (runs.stop[index] - runs.start[index]) * frame.x.scale / frame.ratio
            # A finer band takes the colour of the top band that holds it, as more colours on top would turn muddy.
            top_band = fabric.top_bands.runs
            colours = colours_of_bands(top_band.value[np.searchsorted(top_band.stop, runs.start[index], "right")])
            opacity = 0.05 * np.minimum(room / FINE_BAND - 1, 1) if bands.level else np.full(len(index), 0.07)
            yield ColourPatches(_boxes(runs, fabric.band_rows[bands], index), colours, opacity)
    if style.shading:
        index = wide_runs(fabric, fabric.zones, frame, NARROWEST)
        boxes = _boxes(fabric.zones, fabric.zone_rows, index)
        yield ColourPatches(boxes, _ZONE_SHADES[index % 2], np.full(len(index), 0.2))
    elif (wedges := fabric.wedges) is not None:
        index = wide_runs(fabric, wedges, frame, NARROWEST)
        yield ColourPatches(
            _boxes(wedges, fabric.wedge_rows, index), colours_of_bands(wedges.value[index]), np.full(len(index), 0.2)
        )


def column_colours_of(fabric: Fabric, frame: Frame, style: Style) -> ColumnColours | None:
    """Return the runs of a frame's columns that take their zone's, group's or band's colour when zoomed out."""
    if style.shading:
        runs, index = fabric.zones, wide_runs(fabric, fabric.zones, frame, NARROWEST)
        return ColumnColours(runs.start[index], runs.stop[index], _ZONE_SHADES[index % 2])
    if fabric.wedges is not None:
        runs, least = fabric.wedges, 0 if len(fabric.groups) <= FEW_GROUPS else NARROWEST / 4
    elif fabric.bands:
        runs, least = fabric.top_bands.runs, 0
    else:
        return None
    index = wide_runs(fabric, runs, frame, least)
    return ColumnColours(runs.start[index], runs.stop[index], colours_of_bands(runs.value[index]))


def wide_runs(fabric: Fabric, runs: Runs, frame: Frame, least: float, margin: float = 1) -> Ints:
    """Return the indices of the runs of columns in or near a frame that are at least ``least`` CSS pixels wide."""
    return runs.wide(frame.x.cells(fabric.columns, margin * frame.ratio), least * frame.ratio / frame.x.scale)


def _boxes(runs: Runs, row_ranges: tuple[Ints, Ints], index: Ints) -> Floats:
    return np.column_stack(
        [runs.start[index], row_ranges[0][index], runs.stop[index], row_ranges[1][index] + 1]
    ).astype(float)
