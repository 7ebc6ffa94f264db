"""Node sizes that show a variable."""

from dataclasses import dataclass, replace

import numpy as np

from ...store.arrays import Floats
from ...store.errors import FabricmapError
from ...store.network.categories import Categories
from ...store.network.variables import Numbers, Variable
from . import palettes
from .legend_entries import LegendEntry
from .scales import Limits, Scale, count_scale, scale_of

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
    def of(cls, variable: Variable, kind: str = "", limits: Limits | None = None, counts: bool = False) -> "Sizes":
        """Size nodes by a variable. A list counts as its length, and values of both signs as their magnitude."""
        if isinstance(variable, Categories):
            return cls._of_categories(variable)
        if (variable.values < 0).any() and (variable.values > 0).any():
            variable = replace(variable, title=f"{variable.title}, up or down", values=np.abs(variable.values))
            kind = kind or "linear"
        return cls(variable, count_scale(variable) if counts else scale_of(variable, kind, limits))

    @classmethod
    def _of_categories(cls, categories: Categories) -> "Sizes":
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

    def legend(self) -> list[LegendEntry]:
        return [LegendEntry("sizes", self.scale.title, (palettes.css(palettes.EDGE),), self.scale.ends)]
