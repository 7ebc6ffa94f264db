"""The palettes and fixed colours of every map."""

from collections.abc import Sequence

import numpy as np

from ...store.arrays import Floats

Colour = tuple[int, int, int]

BACKGROUND: Colour = (255, 255, 255)
TEXT: Colour = (24, 32, 48)
FAINT_TEXT: Colour = (84, 94, 112)
ACCENT: Colour = (226, 74, 20)
"""The colour of what is selected."""
DIMMING = 0.7
"""How far everything outside a selection fades into the background."""

FAR_DENSITY: Colour = (91, 146, 203)
"""The colour of a pixel that links cover, which is still light enough for the links' ends to stand out."""
FAR_ROWS: Colour = (238, 220, 182)
FAR_ROWS_ON_BANDS: Colour = (214, 214, 218)
FAR_LINK: Colour = (31, 74, 132)
FAR_ENDS: Colour = (8, 20, 60)
BUNDLES: Colour = (176, 185, 200)
"""The colour of the links between clusters."""
ZONE_SHADES: tuple[Colour, Colour] = ((104, 162, 222), (224, 146, 170))


def _oklch(lightness: Floats | float, chroma: float, hue: Floats) -> Floats:
    """Convert colours to whole sRGB values from Ottosson's Oklab, in which equal steps of hue look equal."""
    lab = np.stack(np.broadcast_arrays(lightness, chroma * np.cos(hue), chroma * np.sin(hue)), axis=1)
    to_cones = [[1, 0.3963377774, 0.2158037573], [1, -0.1055613458, -0.0638541728], [1, -0.0894841775, -1.291485548]]
    to_linear = [
        [4.0767416621, -3.3077115913, 0.2309699292],
        [-1.2684380046, 2.6097574011, -0.3413193965],
        [-0.0041960863, -0.7034186147, 1.707614701],
    ]
    linear = np.clip((lab @ np.transpose(to_cones)) ** 3 @ np.transpose(to_linear), 0, 1)
    return np.round(255 * np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055))


CYCLE = 32
# Hues go thirteen steps at a time round a wheel of 32, so neighbours differ clearly and any run averages to grey.
_HUES = 2 * np.pi * ((np.arange(CYCLE) * 13 + 22) % CYCLE) / CYCLE
LINKS = _oklch(0.50, 0.135, _HUES)
SHADOWS = _oklch(0.73, 0.095, _HUES)
ROWS = _oklch(0.855, 0.07, _HUES)
# Large clusters come first, and must differ most: so lightness varies too, and no two of the first dozen share a hue.
REGION_HUES = np.radians([252, 42, 152, 322, 82, 200, 12, 292, 122, 58, 228, 352, 174, 272, 100, 28] * 2)
REGION_HUES[16:] += np.radians(14)
_REGION_LIGHTNESS = np.array([60, 68, 65, 61, 78, 72, 58, 55, 73, 56, 76, 74, 54, 72, 64, 77] * 2) / 100
_REGION_LIGHTNESS[16:] = 1.33 - _REGION_LIGHTNESS[16:]
REGIONS = _oklch(_REGION_LIGHTNESS, 0.15, REGION_HUES)
"""The colours of clusters and other named regions of a map."""
REGION_LABELS = _oklch(0.40, 0.11, REGION_HUES)


EDGE: Colour = (104, 114, 132)
SELECTED_EDGE: Colour = (44, 54, 76)
SIMILARITY: Colour = (214, 160, 60)
UNCOLOURED: Colour = (184, 191, 202)
HOLLOW: Colour = (128, 137, 153)
"""The outline of a node that has no value."""
DIMMED_TEXT: Colour = (138, 146, 162)
DEGREE = ("#8cc5dc", "#4f9bcb", "#3569b2", "#3b3a8c", "#3a1458")
TRUST = ("#b3123c", "#e8683c", "#e9b949", "#8cc3b8", "#3f83bd")
CLASSES = ("#a445b8", "#1f78c8", "#2ca25f", "#f2a900", "#7a1240", "#17b5c4", "#ee82c3", "#6f5a10", "#9bbb2a", "#23346e")
"""No colour of a class or a category is like ``ACCENT``, in either theme, which a test checks."""

# These palettes show data. Each stays readable with any one kind of cone missing, which a test checks.
SEQUENTIAL = ("#e9dc49", "#6cc962", "#21968c", "#37588c", "#440a5c")
"""A ramp modelled on viridis, from light to dark."""
DIVERGING = ("#20509e", "#4f90c8", "#9ac4de", "#e0d8b8", "#eea574", "#d65f42", "#a31329")
"""A ramp with cream at zero, because grey is for what has no value. A paler one is lost in the dark theme."""
EDGE_SEQUENTIAL = ("#f9bf78", "#ee6f5a", "#b73779", "#6e1f81", "#241056")
EDGE_DIVERGING = ("#46208a", "#8f7cc0", "#d6d0c6", "#e59a2e", "#8a4200")
CATEGORIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#6f5a10", "#ebdc3c", "#5544cc", "#5a1432")
"""Okabe and Ito's colours, with brown for their vermilion, which would look selected, and two more."""
BOOLEAN = ("#8a2a8f", "#8fc6ea")
OTHERS: Colour = (92, 92, 92)
"""The colour shared by the categories that ``CATEGORIES`` has no colour left for."""
OUTLINE: Colour = (70, 78, 94)
"""The outline of a node whose colour may be pale."""
PLAIN_NODE: Colour = (79, 130, 190)
PLAIN_LINK: Colour = (150, 158, 172)
"""The colour of the links in a fabric where only the nodes are coloured by data."""


def blend(stops: Sequence[str], steps: int) -> Floats:
    """Return ``steps`` colours, evenly spaced along a ramp."""
    knots, positions = np.linspace(0, 1, len(stops)), np.linspace(0, 1, steps)
    return np.column_stack(
        [np.interp(positions, knots, channel) for channel in np.transpose([rgb(stop) for stop in stops])]
    )


def on_background(colours: Floats, opacity: Floats | float) -> Floats:
    """Return the solid colours that look the same as these do at an opacity over the background."""
    return BACKGROUND + (colours - BACKGROUND) * opacity


def as_text(colour: Colour | Floats) -> Floats:
    """Darken a colour enough for text in it to be read on the background."""
    return np.multiply(colour, min(82 / max(np.dot(colour, (0.3, 0.59, 0.11)), 1), 0.8))


def rgb(text: str) -> Colour:
    """Parse a colour from ``#rrggbb``."""
    red, green, blue = bytes.fromhex(text[1:])
    return red, green, blue


def css(colour: Colour | Floats) -> str:
    """Write a colour as ``#rrggbb``."""
    return "#{:02x}{:02x}{:02x}".format(*(int(part) for part in colour))
