"""A group has the hue of the part of the whole network from which most of it comes, at any depth."""

import colorsys

from ...store.arrays import Ints
from ...tiles.styling import palettes
from .location import Location, main_group

_TURNS = (0, 0.07, -0.07, 0.14, -0.14)
_LIGHTNESS = (0.5, 0.7, 0.32)
"""Siblings take each turn of hue at each lightness, which tells fifteen apart and leaves them one family."""


def colour_of(place: Location, nodes: Ints, shade: int = 0) -> str:
    base = palettes.REGIONS[(main_group(place.whole, nodes) or 0) % len(palettes.REGIONS)]
    if not shade:
        return palettes.css(base)
    hue, lightness, saturation = colorsys.rgb_to_hls(*base / 255)
    steps = sorted(_LIGHTNESS, key=lambda it: abs(it - lightness))
    shaded = colorsys.hls_to_rgb(
        (hue + _TURNS[shade % len(_TURNS)]) % 1, steps[shade % len(steps)], min(saturation, 0.62)
    )
    red, green, blue = (round(255 * it) for it in shaded)
    return palettes.css((red, green, blue))


def group_colours(place: Location) -> list[str]:
    is_inside = bool(place.steps) and place.steps[-1].kind == "open"
    groups = enumerate(place.view.groups)
    return [colour_of(place, it.nodes, number if is_inside and it.size > 1 else 0) for number, it in groups]
