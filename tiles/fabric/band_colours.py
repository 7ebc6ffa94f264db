"""The colour of a fabric's parts: shaded zones, link groups, and the bands of clusters.

Each part is a pale patch on the paper. Far out, where links have no colours of their own, they take their part's too.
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
"""CSS pixels. The patches of narrower zones and groups would only blur into one wash."""
FEW_GROUPS = 6
"""The mixed colour of so many groups still tells which of them prevails."""

_ZONE_SHADES = np.array(palettes.ZONE_SHADES, float)
_HUES = np.round(palettes.on_paper(palettes.REGIONS, 0.85))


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


def hue(tint: Ints) -> Floats:
    """The colours of clusters or groups. -1 is the tint of the bundles between clusters."""
    return np.where(tint[:, None] < 0, np.array(palettes.BUNDLES, float), _HUES[tint % palettes.CYCLE])


def patches_of(fabric: Fabric, frame: Frame, style: Style) -> Iterator[ColourPatches]:
    """Those in a frame, in the order of drawing."""
    for bands in fabric.bands:
        runs = bands.runs
        if bands.of_rows and bands.level == 0:
            index = np.arange(len(runs.start))[runs.touching(frame.y.cells(fabric.rows))]
            sides = np.zeros(len(index)), runs.start[index], np.full(len(index), fabric.width), runs.stop[index]
            yield ColourPatches(np.column_stack(sides).astype(float), hue(runs.value[index]), np.full(len(index), 0.09))
        elif not bands.of_rows:
            index = wide_runs(fabric, runs, frame, FINE_BAND if bands.level else 0)
            index = index[runs.value[index] >= 0]
            room = (runs.stop[index] - runs.start[index]) * frame.x.scale / frame.ratio
            # A province has the hue of its country: more hues on top would turn to mud.
            country = fabric.top_bands.runs
            colours = hue(country.value[np.searchsorted(country.stop, runs.start[index], "right")])
            opacity = 0.05 * np.minimum(room / FINE_BAND - 1, 1) if bands.level else np.full(len(index), 0.07)
            yield ColourPatches(_boxes(runs, fabric.band_reach[bands], index), colours, opacity)
    if style.shading:
        index = wide_runs(fabric, fabric.zones, frame, NARROWEST)
        boxes = _boxes(fabric.zones, fabric.zone_reach, index)
        yield ColourPatches(boxes, _ZONE_SHADES[index % 2], np.full(len(index), 0.2))
    elif (wedges := fabric.wedges) is not None:
        index = wide_runs(fabric, wedges, frame, NARROWEST)
        yield ColourPatches(
            _boxes(wedges, fabric.wedge_reach, index), hue(wedges.value[index]), np.full(len(index), 0.2)
        )


def column_colours_of(fabric: Fabric, frame: Frame, style: Style) -> ColumnColours | None:
    """The columns of a frame that have another colour than the usual one, far out."""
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
    return ColumnColours(runs.start[index], runs.stop[index], hue(runs.value[index]))


def wide_runs(fabric: Fabric, runs: Runs, frame: Frame, least: float, margin: float = 1) -> Ints:
    """The runs of columns in or near a frame that are at least so many CSS pixels wide."""
    return runs.wide(frame.x.cells(fabric.columns, margin * frame.ratio), least * frame.ratio / frame.x.scale)


def _boxes(runs: Runs, reach: tuple[Ints, Ints], index: Ints) -> Floats:
    return np.column_stack([runs.start[index], reach[0][index], runs.stop[index], reach[1][index] + 1]).astype(float)
