"""Colour mappings for nodes or edges: a short palette, an index into it for each item, and a legend."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ...store.network.categories import Categories
from ...store.network.variables import Numbers, Variable
from ...store.sorting import group_starts
from . import palettes
from .legend_entries import MOST_REGIONS, LegendEntry, Swatch, shortened
from .scales import Scale, value_text

MOST_COLOURS = 128
"""The most colours in a palette. A fabric has each twice, for links and shadows, and keeps one byte per column."""
_STEPS = 121
"""The number of colours in a continuous palette. It is odd, so that zero has a step of its own."""


class Pies(NamedTuple):
    """The pie charts of nodes. Node ``n`` has the wedges ``colours[starts[n]:starts[n + 1]]``, one at least."""

    starts: Ints
    colours: Floats


@dataclass(frozen=True, eq=False)
class Colours(ABC):
    """The colours that show one variable of the nodes or of the edges."""

    variable: Variable
    palette: Floats
    """Rows of RGB. The last colour is for items that have no value."""
    code: Ints
    """Each node's or edge's index into the palette, as a byte."""

    @property
    def blank(self) -> int:
        """The code of an item that has no value."""
        return len(self.palette) - 1

    def legend(self, swatch: Swatch, shown: Bools | None = None) -> list[LegendEntry]:
        """Return the legend for all nodes or edges, or for those that are ``shown``."""
        lacking = np.count_nonzero((self.code if shown is None else self.code[shown]) == self.blank)
        hollow = swatch in ("disc", "square") and self.is_hollow
        colour = palettes.css(palettes.HOLLOW if hollow else self.palette[-1])
        last = LegendEntry("ring" if hollow else swatch, self.variable.lacking, (colour,))
        return [*self._legend(swatch, shown), *([last] if lacking else [])]

    @property
    def is_hollow(self) -> bool:
        """Whether a node without a colour is drawn hollow: it lacks a measurement, rather than a membership."""
        return self.variable.lacking == Numbers.lacking

    @abstractmethod
    def _legend(self, swatch: Swatch, shown: Bools | None) -> list[LegendEntry]: ...

    @abstractmethod
    def text(self, item: int) -> str:
        """Return the value of a node or an edge as text."""


@dataclass(frozen=True, eq=False)
class ContinuousColours(Colours):
    """The colours of a numeric variable, along a ramp through ``stops``."""

    variable: Numbers
    scale: Scale
    stops: tuple[str, ...]

    @classmethod
    def of(cls, numbers: Numbers, scale: Scale, stops: tuple[str, ...]) -> ContinuousColours:
        return cls(numbers, _ramp_palette(stops), _steps(scale, numbers.values), scale, stops)

    def with_stops(self, stops: tuple[str, ...]) -> ContinuousColours:
        """Return the same scale along another ramp."""
        return replace(self, palette=_ramp_palette(stops), stops=stops)

    @property
    def strength(self) -> Floats:
        """How far each value lies towards an end of a diverging ramp, from 0 to 1. It is 0 without a value."""
        return np.where(self.code == self.blank, 0, np.abs(self.code / (_STEPS // 2) - 1)).astype(np.float32)

    def colours_of(self, values: Floats) -> Floats:
        """Return the colours of any values on this scale."""
        return self.palette[_steps(self.scale, values)]

    def _legend(self, swatch: Swatch, shown: Bools | None) -> list[LegendEntry]:
        return [LegendEntry("ramp", self.scale.title, self.stops, self.scale.ends, self.scale.middle)]

    def text(self, item: int) -> str:
        return value_text(self.variable, item)


def _ramp_palette(stops: tuple[str, ...]) -> Floats:
    return np.vstack([palettes.blend(stops, _STEPS), palettes.UNCOLOURED]).round().astype(np.float32)


def _steps(scale: Scale, values: Floats) -> Ints:
    return np.nan_to_num(np.round(scale.position(values) * (_STEPS - 1)), nan=_STEPS).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class CategoricalColours(Colours):
    """The colours of a categorical variable."""

    variable: Categories
    palette_index: Ints
    """Each category's index into the palette. A last entry serves the category -1, which means none."""
    named: int
    """How many of the categories have a colour to themselves."""

    @classmethod
    def of(cls, categories: Categories) -> CategoricalColours:
        """Assign colours to categories.

        Unless they have fixed colours, the first few take those of ``palettes.CATEGORIES``, and all others share one.
        """
        if (fixed := fixed_colours(categories)) is None:
            palette = np.array([*map(palettes.rgb, palettes.CATEGORIES), palettes.OTHERS])
            hue = np.minimum(np.arange(len(categories.names)), len(palettes.CATEGORIES))
        else:
            packed, hue = np.unique(fixed.astype(np.int64) @ [1 << 16, 1 << 8, 1], return_inverse=True)
            palette = packed[:, None] >> [16, 8, 0] & 255
        assert len(palette) < MOST_COLOURS
        named = len(hue) if fixed is not None else min(len(hue), len(palettes.CATEGORIES))
        hue = np.append(hue, len(palette)).astype(np.uint8)
        return cls(
            categories, np.vstack([palette, palettes.UNCOLOURED]).astype(np.float32), hue[categories.first], hue, named
        )

    def css(self, category: int) -> str:
        """Return a category's colour as ``#rrggbb``."""
        return palettes.css(self.palette[self.palette_index[category]])

    @cached_property
    def pies(self) -> Pies | None:
        """The pies, or None unless an item can have several categories. Categories in the last colour share a wedge."""
        if self.variable.several is None:
            return None
        (item, category), lacking = self.variable.several, np.flatnonzero(self.variable.first < 0)
        kept = (np.diff(item, prepend=-1) != 0) | (np.diff(np.minimum(category, self.named), prepend=-1) != 0)
        item, category = np.append(item[kept], lacking), np.append(category[kept], np.full(len(lacking), -1))
        wedges = self.palette_index[category[np.argsort(item, kind="stable")]]
        return Pies(group_starts(item.astype(np.int32), len(self.code)), self.palette[wedges])

    def _legend(self, swatch: Swatch, shown: Bools | None) -> list[LegendEntry]:
        variable, (item, category) = self.variable, self.variable.members
        counts = np.bincount(category if shown is None else category[shown[item]], minlength=len(variable.names))
        present = np.flatnonzero(counts[: self.named])
        listed = present
        if len(present) > MOST_REGIONS and self.named > self.blank:
            listed = present[np.argsort(-counts[present], kind="stable")[:MOST_REGIONS]]
        entries = [
            LegendEntry(swatch, f"{variable.name(index)} ({counts[index]:,})", (self.css(index),))
            for index in listed.tolist()
        ]
        entries = shortened(entries, len(present))
        if others := int(np.count_nonzero(counts[self.named :])):
            entries.append(
                LegendEntry(swatch, f"{others:,} rarer value{'s' * (others > 1)}", (palettes.css(palettes.OTHERS),))
            )
        return [LegendEntry("heading", variable.title), *entries]

    def text(self, item: int) -> str:
        return ", ".join(map(self.variable.name, self.variable.of_item(item)[:8])) or self.variable.lacking.lower()


def fixed_colours(categories: Categories) -> Floats | None:
    """Return each category's colour if that does not depend on how common the category is, and otherwise None."""
    if categories.is_truth:
        return np.array([palettes.rgb(colour) for colour in palettes.BOOLEAN])
    if (sizes := categories.region_sizes) is not None:
        own = (
            palettes.REGIONS[np.arange(len(sizes)) % palettes.CYCLE]
            if categories.colours is None
            else categories.colours
        )
        is_lone = sizes[:, None] <= 1  # A lone node is no region.
        return np.where(is_lone, palettes.UNCOLOURED, own)
    return categories.colours
