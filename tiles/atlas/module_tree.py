"""The modules of a map as one tree: where each lies, and the scales at which it appears and opens."""

from dataclasses import dataclass

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.schema.clusters import Hierarchy

FEWEST = 3
"""A module needs this many nodes to be drawn."""
_SMALLEST_REGION, _SMALLEST_MODULE = 8, 15
"""A region, and a module inside one, is drawn from this radius in CSS pixels."""
OPEN = 135
"""From this radius in CSS pixels, a module shows its parts."""
_DISC = 1.56
"""The radius of an evenly filled disc, over the square of the mean root of its points' distances from the middle."""


@dataclass(frozen=True, eq=False)
class ModuleTree:
    """Every distinct module of a hierarchy, with the regions first and each module after its parent.

    A *region* is a module of the top level. The arrays are indexed by module, unless they say otherwise. Scales are in
    CSS pixels per unit of the layout.
    """

    level: Ints
    cluster: Ints
    """With ``level``, this names the module in the stored hierarchy."""
    parent: Ints
    """The module that holds each, or -1 for a region."""
    depth: Ints
    """The number of modules that hold each."""
    region: Ints
    sizes: Ints
    x: Floats
    y: Floats
    radius: Floats
    prominence: Floats
    """A radius by which each is shown and named: larger than the true one if it is dense, and smaller if sparse."""
    appears: Floats
    """The scale from which each is drawn."""
    opens: Floats
    """The scale from which each shows its parts, which is infinite if it has none."""
    finest: Ints
    """For each node, the smallest module that holds it, or -1."""
    _order: Ints
    _starts: Ints

    @classmethod
    def of(cls, hierarchy: Hierarchy, x: Floats, y: Floats, pitch: float) -> ModuleTree:
        """Locate a hierarchy's modules among the nodes' positions. ``pitch`` is the side of a typical node's area."""
        # In this order of the nodes, every module is one run.
        order = np.lexsort([level.cluster for level in hierarchy.levels]).astype(np.int32)
        finest, above = np.full(len(x), -1, np.int32), np.full(len(x), np.inf)
        parts, count = [], 0
        for number in reversed(range(len(hierarchy.levels))):
            cluster, sizes = hierarchy.levels[number].cluster, hierarchy.levels[number].sizes
            starts = np.unique(cluster[order], return_index=True)[1]
            member = order[starts]
            new = np.flatnonzero((sizes >= FEWEST) & (sizes < above[member]))
            located = (values[new] for values in _discs(cluster, x, y))
            parts.append((np.full(len(new), number), new, finest[member[new]], sizes[new], starts[new], *located))
            index = np.full(len(sizes), -1, np.int32)
            index[new] = count + np.arange(len(new))
            finest, above, count = np.maximum(finest, index[cluster]), sizes[cluster], count + len(new)
        level, cluster, parent, sizes, starts, middle_x, middle_y, radius = map(
            np.concatenate, zip(*parts, strict=True)
        )
        radius = np.maximum(radius, 0.8 * pitch)
        prominence = np.sqrt(radius * pitch * np.sqrt(sizes / np.pi))

        depth, region, appears = np.zeros(count, np.int32), np.arange(count), _SMALLEST_REGION / radius
        opens = np.where(np.isin(np.arange(count), parent), OPEN / radius, np.inf)
        for number in reversed(range(len(hierarchy.levels) - 1)):
            here = np.flatnonzero(level == number)
            depth[here], region[here] = depth[parent[here]] + 1, region[parent[here]]
            appears[here] = np.maximum(opens[parent[here]], _SMALLEST_MODULE / prominence[here])
            # A module that fills most of its parent is still closed for a while, so that its name can be read.
            opens[here] = np.maximum(opens[here], 2 * appears[here])
        return cls(
            level,
            cluster,
            parent,
            depth,
            region,
            sizes,
            middle_x,
            middle_y,
            radius,
            prominence,
            appears,
            opens,
            finest,
            order,
            starts,
        )

    def members(self, module: int) -> Ints:
        """Return a module's nodes, in no particular order."""
        return self._order[self._starts[module] : self._starts[module] + self.sizes[module]]

    def path(self, module: int) -> list[int]:
        """Return the modules from a region down to this one. The path to -1 is empty."""
        return [*self.path(int(self.parent[module])), module] if module >= 0 else []

    def with_parts(self, module: int) -> Ints:
        """Return a module and all the modules inside it."""
        start, stop = self._starts[module], self._starts[module] + self.sizes[module]
        return np.flatnonzero((self._starts >= start) & (self._starts + self.sizes <= stop))


def _discs(cluster: Ints, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the middle and the radius of each cluster's nodes. A few stray members move neither much."""
    sizes, weights = np.bincount(cluster), np.ones(len(cluster))
    middle_x = middle_y = radius = np.zeros(len(sizes))
    for _ in range(2):
        total = np.bincount(cluster, weights)
        middle_x, middle_y = np.bincount(cluster, x * weights) / total, np.bincount(cluster, y * weights) / total
        distance = np.hypot(x - middle_x[cluster], y - middle_y[cluster])
        radius = _DISC * (np.bincount(cluster, np.sqrt(distance)) / sizes) ** 2
        weights = 1 / (1 + (distance / np.maximum(radius[cluster], 1e-300)) ** 4)
    return middle_x, middle_y, radius
