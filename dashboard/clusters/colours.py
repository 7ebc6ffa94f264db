"""The colours of groups. At any depth, a group has the hue of the top-level group that holds most of its nodes."""

import colorsys

from ...store.arrays import Ints
from ...tiles.styling import palettes
from .location import Location, main_group

_TURNS = (0, 0.07, -0.07, 0.14, -0.14)
_LIGHTNESS = (0.5, 0.7, 0.32)
"""Sibling groups combine a turn of hue with a lightness, so that fifteen are distinct yet look related."""


def colour_of(location: Location, nodes: Ints, shade: int = 0) -> str:
    """Return the CSS colour for some nodes. A ``shade`` above 0 picks a variant of it, to tell siblings apart."""
    base = palettes.REGIONS[(main_group(location.top_view, nodes) or 0) % len(palettes.REGIONS)]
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
    groups = enumerate(location.view.groups)
    return [colour_of(location, group.nodes, number if is_inside and group.size > 1 else 0) for number, group in groups]
