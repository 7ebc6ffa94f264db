"""The regions of a map (clusters, components or classes), and where and when their labels are shown."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numba import njit

from ...store.arrays import Bools, Floats, Ints, pc, to_numpy
from ...store.network.categories import category_name
from ..styling import palettes
from ..styling.legend_entries import LegendEntry
from ..styling.region_names import short, spaced
from .density import sample_keys
from .spatial_index import Points

_MEAN_SHIFTS = 6
_SAMPLE = 2000
"""A sample of this many members tells where a region lies."""
_NARROWEST, _NARROWEST_FINE, _WIDEST = 11, 34, 400
"""A region is labelled while its radius lies between these numbers of CSS pixels."""
_FEWEST = 5
_MOST_SCATTER = 2.2
"""A finer region this many times wider than its members need is too scattered, and a label would mislead."""
_ROOM = 100, 26
"""The CSS pixels, across and down, that a label has to itself."""
_MOST_LABELS = 10_000


@dataclass(frozen=True, eq=False)
class Regions:
    """The regions of one level. All arrays are indexed by region."""

    names: pa.Array
    """Each region's name, or null if it has none."""
    colours: Floats
    sizes: Ints
    x: Floats
    y: Floats
    radius: Floats
    """A typical member's distance from (x, y)."""
    top: Floats | None = None
    """The y of each region's highest member, if regions stand apart and their labels go above them."""

    @classmethod
    def of(
        cls, points: Points, node: Ints, region: Ints, names: pa.Array, colours: Floats, apart: bool = False
    ) -> Regions:
        """Locate regions from their members. ``node`` and ``region`` list the memberships in pairs."""
        count, top = len(names), None
        sizes = np.bincount(region, minlength=count)
        if apart:
            top = np.full(count, np.inf)
            np.minimum.at(top, region, points.y[node])
        drawn = sample_keys(node) * sizes[region] < _SAMPLE
        node, region = node[drawn], region[drawn]
        x, y = points.x[node], points.y[node]

        def mean(values: Floats, weights: Floats) -> Floats:
            return np.bincount(region, values * weights, count) / np.maximum(
                np.bincount(region, weights, count), 1e-300
            )

        # The mean of a scattered region may lie in another, so the name moves to where most members are.
        even = weights = np.ones(len(node))
        centre_x = centre_y = radius = np.zeros(count)
        for _ in range(1 if apart else _MEAN_SHIFTS):
            centre_x, centre_y = mean(x, weights), mean(y, weights)
            distance = np.hypot(x - centre_x[region], y - centre_y[region])
            radius = mean(np.sqrt(distance), even) ** 2
            weights = 1 / (1 + (2 * distance / np.maximum(radius, 1e-300)[region]) ** 2) ** 2
        return cls(names, colours, sizes, centre_x, centre_y, radius, top)

    def mostly_here(self, region: Ints) -> Regions:
        """Drop the names of regions that have under half their members here. ``region`` lists all memberships.

        A region's name may be untrue of the few members that a subset holds.
        """
        is_here = 2 * self.sizes >= np.bincount(region, minlength=len(self.sizes))
        return replace(self, names=pc.if_else(is_here, self.names, None))

    def entry(self, region: int) -> LegendEntry:
        """Return a region's entry in the legend."""
        name = spaced(category_name(self.names, region))
        return LegendEntry("disc", f"{name} ({self.sizes[region]:,})", (palettes.css(self.colours[region]),))


@dataclass(frozen=True, eq=False)
class RegionLabels:
    """The labelled regions of all levels, the most important first, and the range of scales at which each shows."""

    names: list[str]
    colours: Floats
    x: Floats
    y: Floats
    radius: Floats
    depth: Ints
    """Each region's level, where 0 is the coarsest."""
    first: Floats
    last: Floats
    apart: bool
    """Whether (x, y) is a region's top, and not its middle."""

    @classmethod
    def of(cls, levels: list[Regions], spacing: float, always: bool = False) -> RegionLabels:
        """Choose the labels of ``levels``, which start with the coarsest.

        ``always`` labels even small and scattered regions, and does so when zoomed far out.
        """
        apart = levels[0].top is not None
        names: list[str] = []
        parts = []
        for depth, level in enumerate(levels):
            needed = 0.75 * spacing * np.sqrt(level.sizes)
            radius = np.maximum(np.minimum(level.radius, needed), needed / 2)
            named: Bools = to_numpy(level.names.is_valid()) & (level.sizes >= (1 if apart or always else _FEWEST))
            if depth:
                named &= ~to_numpy(
                    pc.is_in(level.names, pa.concat_arrays([coarser.names for coarser in levels[:depth]]))
                )
                named &= level.radius <= _MOST_SCATTER * needed
            chosen = np.flatnonzero(named)
            chosen = chosen[np.argsort(-level.sizes[chosen], kind="stable")][: _MOST_LABELS - len(names)]
            names += map(short, level.names.take(chosen).to_pylist())
            columns = (
                level.colours,
                level.x,
                level.y if level.top is None else level.top,
                radius,
                np.full(len(radius), depth),
            )
            parts.append([column[chosen] for column in columns])
        colours, x, y, radius, depth = map(np.concatenate, zip(*parts, strict=True))
        first = (3 if apart or always else np.where(depth, _NARROWEST_FINE, _NARROWEST)) / radius
        last = np.full(len(x), np.inf) if apart else _WIDEST / radius
        if not (apart or always):
            _delay_overlapping(x / _ROOM[0], y / _ROOM[1], first, last)
        return cls(names, colours, x, y, radius, depth, first, last, apart)


@njit(cache=True, nogil=True, error_model="numpy")
def _delay_overlapping(x: Floats, y: Floats, first: Floats, last: Floats) -> None:
    """Raise each label's ``first`` scale until it is clear of every more important label that shows.

    The coordinates are divided by a label's room, so two labels are clear once they are 1 apart at a scale.
    """
    for one in range(len(x)):
        for other in range(one):
            apart = max(abs(x[one] - x[other]), abs(y[one] - y[other]))
            if apart * first[one] < 1 and apart * first[other] < 1:
                first[one] = max(first[one], min(1 / apart, last[other]))
