"""The colours can be told from the selection's and from the background, also through the dark theme's filter."""

import re
from itertools import combinations

import numpy as np
import pytest

from fabricmap.store.network.selection import NOTHING
from fabricmap.tiles.geometry import Box, Frame
from fabricmap.tiles.styling import palettes
from fabricmap.tiles.styling.style import Style
from support.browser import ROOT
from support.drawings import store_attributes
from support.placed import scene_of, store_drawing


def light(colour):
    return np.array(palettes.rgb(colour) if isinstance(colour, str) else colour) / 255


def dark(colour):
    """Apply the style sheet's filter, by the formulas of the W3C's Filter Effects."""
    sheet = (ROOT / "dashboard/static/styles/page.css").read_text()
    pattern = r"invert\((.+?)\) hue-rotate\(180deg\) saturate\((.+?)\) brightness\((.+?)\)"
    invert, saturate, brightness = map(float, re.search(pattern, sheet).groups())
    colour = invert + (1 - 2 * invert) * light(colour)
    for chroma in (-1, saturate):
        grey = colour @ (0.213, 0.715, 0.072)
        colour = np.clip(grey + chroma * (colour - grey), 0, 1)
    return np.minimum(brightness * colour, 1)


def linear(colour):
    return np.where(colour <= 0.04045, colour / 12.92, ((colour + 0.055) / 1.055) ** 2.4)


def contrast(theme, colour):
    """Return WCAG's contrast ratio with the background."""
    luminances = [linear(theme(one)) @ (0.2126, 0.7152, 0.0722) + 0.05 for one in (colour, palettes.BACKGROUND)]
    return max(luminances) / min(luminances)


def difference(theme, *colours):
    """Return the distance in Oklab, where about 0.02 can just be seen."""
    to_cones = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.63]])
    to_lab = np.array([[0.2105, 0.7936, -0.0041], [1.978, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])
    one, other = (to_lab @ np.cbrt(to_cones @ linear(theme(colour))) for colour in colours)
    return np.linalg.norm(one - other)


@pytest.mark.parametrize("theme", [light, dark])
def test_no_class_or_category_looks_selected_or_like_another(theme):
    for colours in (palettes.CLASSES, palettes.CATEGORIES, palettes.BOOLEAN):
        assert [colour for colour in colours if difference(theme, colour, palettes.ACCENT) < 0.12] == []
        assert difference(theme, colours[0], palettes.ACCENT) > 0.2
        assert [pair for pair in combinations(colours, 2) if difference(theme, *pair) < 0.08] == []


def test_faint_marks_stand_out_from_the_background():
    dimmed = palettes.on_background(np.array(palettes.PLAIN_NODE), 1 - palettes.DIMMING)
    assert contrast(dark, dimmed) > 1.6
    assert contrast(dark, palettes.DIVERGING[3]) > 1.6
    assert contrast(dark, palettes.EDGE_DIVERGING[2]) > 1.6
    for theme in (light, dark):
        assert min(contrast(theme, palettes.HOLLOW), contrast(theme, palettes.DIMMED_TEXT)) > 3


def test_far_out_a_strong_change_stands_out_from_those_near_zero(store):
    places = {f"n{x}_{y}": (x, y) for x in range(60) for y in range(60)}
    store_drawing(store, "net", [("n0_0", "n0_1")], places)
    changes = {name: 4.0 * (x % 7 == y % 7 == 2) + (x + y) % 3 / 10 - 0.1 for name, (x, y) in places.items()}
    store_attributes(store, "net", fold=changes)
    frame = Frame.of(Box(0, 0, 60, 60), 150, 150)
    picture = scene_of(store, "net").paint(frame, Style(colour="fold"), NOTHING)
    hit, plain = (picture[int(frame.y.pixel(place)), int(frame.x.pixel(place))] for place in (30, 33))
    for theme in (light, dark):
        assert contrast(theme, hit) > max(3, 2 * contrast(theme, plain))
