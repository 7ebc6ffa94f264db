"""Node sizes that show a variable."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.errors import FabricmapError
from ...store.network.categories import Categories
from ...store.network.variables import Numbers, Variable
from . import palettes
from .legend_entries import LegendEntry
from .scales import Limits, Scale, count_scale, number_text, scale_of

LARGEST = 2.3
"""The largest node's radius, relative to a typical node's."""
SMALLEST = 0.6
"""The smallest node's radius, relative to a typical node's."""
_MISSING_RADIUS = 0.4


@dataclass(frozen=True, eq=False)
class Sizes:
    """The numbers that node sizes show, and their scale."""

    numbers: Numbers
    scale: Scale

    @classmethod
    def of(
        cls,
        variable: Variable,
        kind: str = "",
        limits: Limits | None = None,
        counts: bool = False,
        within: Ints | None = None,
    ) -> Sizes:
        """Size nodes by a variable. A list counts as its length, and values of both signs as their magnitude."""
        if isinstance(variable, Categories):
            return cls._of_categories(variable)
        if (variable.values < 0).any() and (variable.values > 0).any():
            variable = replace(variable, title=f"{variable.title}, up or down", values=np.abs(variable.values))
            kind = kind or "linear"
        return cls(variable, count_scale(variable, within) if counts else scale_of(variable, kind, limits, within))

    @classmethod
    def _of_categories(cls, categories: Categories) -> Sizes:
        if categories.several is not None:
            lengths = np.bincount(categories.several.item, minlength=len(categories.first))
            numbers = Numbers(f"{categories.title}, how many", lengths.astype(float))
            return cls(numbers, scale_of(numbers, "linear"))
        if categories.names.to_pylist() != ["true", "false"]:
            cure = "Choose numbers, true and false, or lists."
            raise FabricmapError(f"{categories.title} holds text, which has no size", cure=cure)
        numbers = Numbers(categories.title, np.array([1, 0, np.nan])[categories.first])
        return cls(numbers, Scale(numbers.title, lambda values: values, ("false", "true")))

    def radii(self, values: Floats) -> Floats:
        """Return relative radii, such that a node's area grows linearly with its position on the scale."""
        area = SMALLEST**2 + (LARGEST**2 - SMALLEST**2) * self.scale.position(values)
        return np.nan_to_num(np.sqrt(area), nan=_MISSING_RADIUS)

    def key(self, nodes: Ints) -> list[LegendEntry]:
        """Return the key to the sizes of some nodes, for a typical radius of 1: their extremes, and a round value."""
        values = self.numbers.values[nodes]
        known, discs = values[np.isfinite(values)], []
        if len(known):
            positions = self.scale.position(known)
            for value in dict.fromkeys(known[[positions.argmin(), positions.argmax()]].tolist()):
                position = self.scale.position(np.array([value]))[0]
                text = self.scale.ends[int(position)] if position in (0, 1) else number_text(value)
                discs.append((float(self.radii(np.array([value]))[0]), text))
            discs[1:1] = round_example(float(known.min()), float(known.max()), self.radii, bool((known % 1 == 0).all()))
        if len(known) < len(values):
            discs.append((_MISSING_RADIUS, self.numbers.lacking))
        return [size_key(self.scale.title, discs)] if discs else []


def size_key(title: str, discs: list[tuple[float, str]]) -> LegendEntry:
    """Return the legend's entry for some radii and the values that they stand for."""
    return LegendEntry("sizes", title, (palettes.css(palettes.EDGE),), discs=tuple(discs))


def round_example(least: float, most: float, radii: Callable[[Floats], Floats], whole: bool) -> list[tuple[float, str]]:
    """Return the radius and the text of a round value whose disc is about midway between two others', if one is."""
    small, large = sorted(radii(np.array([least, most])).tolist())
    powers = 10.0 ** np.arange(0 if whole else -300, 300)
    for steps in (1,), (2, 5), (1.5, 2.5, 3, 4, 6, 7, 8, 9):
        values = np.outer([*steps, *np.negative(steps)], powers).ravel()
        values = values[(values > least) & (values < most) & ((values % 1 == 0) | (not whole))]
        off = np.abs(radii(values) - (small + large) / 2)
        if off.min(initial=np.inf) < 0.2 * (large - small):
            return [(float(radii(values)[off.argmin()]), number_text(float(values[off.argmin()])))]
    return []
