"""Shadings, which say how the numbers of an aggregate become colours, and the style's options that choose them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...store.arrays import Floats
from ...store.errors import FabricmapError, not_found
from ...store.text.interfaces import option_text
from . import palettes
from .legend_entries import LegendEntry
from .scales import number_text

DENSITIES = {"linear": "linear", "log": "log scale", "equalised": "equalised"}
"""The values of ``density``, each with the words by which a legend names it."""
PER_PIXEL = ("mean", "extreme")
_SPELLINGS = {"equalized": "equalised", "eq_hist": "equalised", "logarithmic": "log"}
_STOPS = 17
_QUANTILES = 256
_CLIPPED = 0.001
"""This share of the pixels may lie beyond the top of a scale, so that the centres of hubs do not wash out the rest."""
_FAINTEST, _DEEPEST = "#e6e6e6", "#484848"
"""The greys that stand for one mark in a pixel and for the most. See ``raster.shading.shade_in_colours``."""


@dataclass(frozen=True)
class Shading:
    """The arguments of Datashader's ``shade``: a ramp, the numbers at its two ends, and the curve between those."""

    stops: tuple[str, ...]
    span: tuple[float, float] = (0, 1)
    how: str | Callable[[Floats, Any], Floats] = "linear"


def _unchanged(shares: Floats, _: Any) -> Floats:
    """Do what ``how="linear"`` does, but in 32 bits, which is quicker."""
    return np.asarray(shares, np.float32)


OPACITY = Shading(("#ffffff", "#808080"), how=_unchanged)
"""Shades a share from 0 to 1 as the opacity of the marks' own colours."""


def _saturating(depths: Floats, _: Any) -> Floats:
    depths = np.asarray(depths, np.float32)
    return depths / (1 + depths)


OPTICAL_DEPTH = Shading(("#ffffff", "#dbdbdb", "#afafaf", "#828282", "#585858"), (0, 1e6), _saturating)
"""Shades the summed depth of translucent marks as if each lay over the last. A thick pile darkens a little more."""


@dataclass(frozen=True, eq=False)
class CountScale:
    """A scale for the number of marks in a pixel, which is fixed for a layout at one zoom level."""

    density: str
    counts: Floats
    """Ascending counts from 1 to the top of the scale, with an equal share of the pixels between each two."""

    @classmethod
    def of(cls, density: str, sample: Floats) -> CountScale:
        """Fit a scale to the counts of a sample of pixels. One that only the fringe of a mark touches is ignored."""
        counts = np.append(np.maximum(sample[sample >= 0.5], 1), 1)
        top = max(float(f"{np.quantile(counts, 1 - _CLIPPED):.2g}"), 2)
        # The pixels of lone marks all share the first colour, however many they are.
        shared = np.append(np.minimum(counts[counts > 1.01], top), top)
        return cls(density, np.r_[1, np.quantile(shared, np.linspace(0, 1, _QUANTILES + 1)[1:-1]), top])

    def shading(self, stops: tuple[str, ...] = ()) -> Shading:
        """Return the shading with a colour map, or else with the greys that stand for the marks' own colours."""
        how = self._equalised if self.density == "equalised" else self.density
        return Shading(stops or (_FAINTEST, _DEEPEST), (1, float(self.counts[-1])), how)

    def _equalised(self, above_one: Floats, _: Any) -> Floats:
        knots, first, ties = np.unique(self.counts - 1, return_index=True, return_counts=True)
        return np.interp(above_one, knots, first + ties - 1)

    def legend(self, title: str, stops: tuple[str, ...], colour: palettes.Colour) -> LegendEntry:
        """Return the key to the scale. Without a colour map, it shows how marks of one colour are shaded."""
        top = float(self.counts[-1])
        middle = {"linear": (1 + top) / 2, "log": top**0.5}.get(self.density) or float(np.median(self.counts))
        if not stops:
            grey = palettes.blend((_FAINTEST, _DEEPEST), _STOPS)[:, :1] / 128
            stops = tuple(
                map(palettes.css, palettes.on_background(np.minimum(grey, 1) * colour, np.minimum(2 - grey, 1)))
            )
        title = f"{title} per pixel ({DENSITIES[self.density]})"
        return LegendEntry("ramp", title, stops, ("1", f"≥ {number_text(top)}"), number_text(middle, 2))


def checked_density(text: str) -> str:
    """Return a value of ``density`` in its usual spelling."""
    return _one_of("density", _SPELLINGS.get(text, text), tuple(DENSITIES))


def checked_per_pixel(text: str) -> str:
    return _one_of("per_pixel", text, PER_PIXEL)


def _one_of(option: str, text: str, allowed: tuple[str, ...]) -> str:
    if text and text not in allowed:
        raise FabricmapError(f"{option_text(option)} must be {', '.join(allowed[:-1])} or {allowed[-1]}, not {text!r}")
    return text


def colour_map_stops(name: str) -> tuple[str, ...]:
    """Return evenly spaced colours of one of Matplotlib's colour maps, whose name may be in any letter case."""
    if not name:
        return ()
    from matplotlib import colormaps

    known = {known.lower(): known for known in colormaps}
    if name.lower() not in known:
        raise FabricmapError(
            f"{option_text('colour_map')} must be one of Matplotlib's, and {not_found('colour map', name, colormaps)}"
        )
    return tuple(map(palettes.css, colormaps[known[name.lower()]](np.linspace(0, 1, _STOPS), bytes=True)[:, :3]))
