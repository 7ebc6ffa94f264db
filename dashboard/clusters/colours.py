"""The colours of groups. At any depth, a group has the hue of the top-level group that holds most of its nodes.

With the stored modules, that is the colour of its region on the map, and a pool of several modules is grey.
"""

import colorsys

import numpy as np

from ...store.arrays import Ints
from ...store.schema.clusters import MODULES
from ...tiles.styling import palettes
from ...tiles.styling.module_colours import module_hues
from .location import Location, main_group

_TURNS = (0, 0.07, -0.07, 0.14, -0.14)
_LIGHTNESS = (0.5, 0.7, 0.32)
"""Sibling groups combine a turn of hue with a lightness, so that fifteen are distinct yet look related."""


def _regions_of(location: Location, nodes: Ints) -> Ints:
    return np.unique(location.cache.navigator.require_modules().hierarchy.top.cluster[nodes])


def colour_of(location: Location, nodes: Ints, shade: int = 0) -> str:
    """Return the CSS colour for some nodes. A ``shade`` above 0 picks a variant of it, to tell siblings apart."""
    if location.settings.clustering != MODULES:
        base = palettes.REGIONS[(main_group(location.top_view, nodes) or 0) % len(palettes.REGIONS)]
    elif len(held := _regions_of(location, nodes)) == 1:
        base = palettes.REGIONS[module_hues(location.cache.snapshot)[held[0]]]
    else:
        return palettes.css(palettes.UNCOLOURED)
    if not shade:
        return palettes.css(base)
    hue, lightness, saturation = colorsys.rgb_to_hls(*base / 255)
    steps = sorted(_LIGHTNESS, key=lambda candidate: abs(candidate - lightness))
    shaded = colorsys.hls_to_rgb(
        (hue + _TURNS[shade % len(_TURNS)]) % 1, steps[shade % len(steps)], min(saturation, 0.62)
    )
    red, green, blue = (round(255 * channel) for channel in shaded)
    return palettes.css((red, green, blue))


def group_colours(location: Location) -> list[str]:
    """Return the CSS colour of each group in the current view."""
    is_inside = bool(location.steps) and location.steps[-1].kind == "open"
    colours = []
    for number, group in enumerate(location.view.groups):
        is_region = group.module is not None and len(group.module.path) == 1
        shade = number if is_inside and group.size > 1 and not is_region else 0
        # One member tells the hue of a module, or of a group that is itself at the top.
        is_top = location.view is location.top_view and location.settings.clustering != MODULES
        nodes = group.nodes[:1] if is_top or group.module else group.nodes
        colours.append(palettes.css(palettes.UNCOLOURED) if group.pool else colour_of(location, nodes, shade))
    return colours
