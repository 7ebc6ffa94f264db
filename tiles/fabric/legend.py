"""The legend of a fabric, which depends on the scale of the frame."""

import numpy as np

from ...store.arrays import Floats
from ..geometry import Frame
from ..styling import palettes
from ..styling.legend_entries import MOST_ENTRIES, MOST_REGIONS, LegendEntry, shortened
from ..styling.style import Style
from .arrays import Fabric
from .band_colours import colours_of_bands
from .data_colours import DataColours
from .line_style import SHADOW_WEIGHT, LineStyle
from .runs import Bands, Runs


def legend(
    fabric: Fabric,
    frame: Frame,
    style: Style,
    selected: bool,
    data_colours: DataColours | None,
    shading: list[LegendEntry],
) -> list[LegendEntry]:
    """Return the legend of a frame. ``selected`` says whether any node is selected.

    ``shading`` has the entries of a shading that the style has chosen.
    """
    line_style, cells = LineStyle.of(frame), frame.x.cells(fabric.columns)
    row_colours = line_style.row_colours(bool(fabric.bands))[: 3 if line_style.rows.is_near else 1]
    entries = [LegendEntry("line", "Node (a row)", _css(row_colours))]
    if data_colours:
        entries = _data_entries(data_colours, line_style) + shading
    elif fabric.columns and line_style.links.is_near:
        entries += _near_entries(fabric, line_style, cells) + shading
    elif fabric.columns:
        entries += _far_entries(fabric, cells, shading)
    if selected and not (data_colours and data_colours.rows):
        entries.append(LegendEntry("line", "Selected node", (palettes.css(palettes.ACCENT),)))
    if style.shading:
        entries.append(LegendEntry("column", "Zones, shaded in turn", _css(np.array(palettes.ZONE_SHADES))))
    elif fabric.group is not None:
        runs = fabric.wedges or fabric.top_bands.runs
        entries += _largest_entries("Link groups", runs, runs.touching(cells), fabric.groups, MOST_ENTRIES)
    for bands in fabric.bands:
        if bands.of_rows and bands.level == 0:
            entries += _cluster_entries(fabric, bands, frame.y.cells(fabric.rows))
    return entries


def _data_entries(data_colours: DataColours, line_style: LineStyle) -> list[LegendEntry]:
    if data_colours.encoding.edges or line_style.links.is_near:
        return [*data_colours.legend]  # Return a copy, because the caller adds to it.
    return [*data_colours.legend, LegendEntry("note", "Each wedge has its node's colour")]


def _near_entries(fabric: Fabric, line_style: LineStyle, cells: slice) -> list[LegendEntry]:
    colours, dark = line_style.link_colours(), (palettes.css(palettes.LINKS[0]),)
    entries = [
        LegendEntry("column", "Link (a column)", _css(colours[:3])),
        LegendEntry("square", "End of a link", dark),
    ]
    if fabric.is_shadow[cells].any():
        entries.append(LegendEntry("column", "Shadow link", _css(colours[palettes.CYCLE :][:3])))
    if (np.abs(fabric.arrow[cells]) == 1).any():
        entries.append(LegendEntry("arrow", "Direction", dark))
    if (np.abs(fabric.arrow[cells]) == 2).any():
        entries.append(LegendEntry("bar", "Inhibits", dark))
    if (fabric.top[cells] == fabric.bottom[cells]).any():
        entries.append(LegendEntry("ring", "Loop", dark))
    return entries


def _far_entries(fabric: Fabric, cells: slice, shading: list[LegendEntry]) -> list[LegendEntry]:
    ramp = _css(np.array([palettes.BACKGROUND, palettes.FAR_DENSITY]))
    entries = [
        *(shading or [LegendEntry("ramp", "Columns whose link passes", ramp, ("0%", "100%"))]),
        LegendEntry("square", "Ends of links", (palettes.css(palettes.FAR_ENDS),)),
    ]
    if fabric.has_shadows and fabric.is_shadow[cells].any():
        pale = palettes.css(palettes.on_background(np.array(palettes.FAR_DENSITY), SHADOW_WEIGHT))
        entries.append(
            LegendEntry("note", "A shadow link counts half")
            if shading
            else LegendEntry("patch", "Shadow links", (pale,))
        )
    return entries


def _cluster_entries(fabric: Fabric, bands: Bands, rows: slice) -> list[LegendEntry]:
    names = dict(zip(bands.runs.value.tolist(), bands.names, strict=True))
    entries = _largest_entries("Clusters", bands.runs, bands.runs.touching(rows), names, MOST_REGIONS)
    if entries and fabric.group is None and (fabric.top_bands.runs.value < 0).any():
        entries.insert(1, LegendEntry("patch", "Links between clusters", (palettes.css(palettes.BUNDLES),)))
    return entries


def _largest_entries(
    heading: str, runs: Runs, found: slice, names: list[str] | dict[int, str], most: int
) -> list[LegendEntry]:
    """Return entries for the clusters or groups that take the most room in view, in their own order."""
    room = np.bincount(runs.value[found], runs.stop[found] - runs.start[found])
    count = int(np.count_nonzero(room))
    colour_indices = np.sort(np.argsort(-room, kind="stable")[: min(count, most)])
    entries = [
        LegendEntry("patch", names[colour_index], (css,))
        for colour_index, css in zip(colour_indices.tolist(), _css(colours_of_bands(colour_indices)), strict=True)
    ]
    return [LegendEntry("heading", heading), *shortened(entries, count)] if count else []


def _css(colours: Floats) -> tuple[str, ...]:
    return tuple(map(palettes.css, colours))
