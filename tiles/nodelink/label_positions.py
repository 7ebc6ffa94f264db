"""Where a name goes, of the places that it could have. One that lies against another node is misread."""

import math

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from ..raster.label_placement import GAP

_SLANT = math.sqrt(0.5)
SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), *((x * _SLANT, y * _SLANT) for y in (-1, 1) for x in (1, -1))])
"""Directions, the best first. The first two are right and left."""
CLEARANCE = 5
"""CSS pixels that every other disc must keep from the point at which a name starts."""
MISLEADING = 1_000_000


def costs_of_sides(names: Floats, discs: Floats) -> Ints:
    """As [name, side]: the other discs that it would touch, and ``MISLEADING`` for each that it would start at.

    A row of ``names`` is its node's x and y, its distance from there, its width and its height. A row of ``discs`` is
    x, y and radius. All are in CSS pixels.
    """
    discs = discs[np.argsort(discs[:, 0])]
    reach = names[:, 2] + names[:, 3] + discs[:, 2].max(initial=0) + CLEARANCE
    first, stop = np.searchsorted(discs[:, 0], [names[:, 0] - reach, names[:, 0] + reach])
    return _costs(names, discs, first, stop, SIDES)


def cheapest_apart(centres: Floats, sizes: Floats, costs: Floats) -> Ints:
    """For a few texts in turn, the cheapest of its places that is clear of those before it, if it has such a place.

    ``centres`` is [text, place, (x, y)], ``sizes`` [text, (width, height)] and ``costs`` [text, place].
    """
    chosen, taken = np.zeros(len(costs), np.intp), np.empty_like(sizes)
    for it in range(len(costs)):
        near = np.abs(centres[it, :, None] - taken[:it]) < (sizes[it] + sizes[:it]) / 2 + 2 * GAP
        chosen[it] = np.lexsort([costs[it], near.all(axis=2).any(axis=1)])[0]
        taken[it] = centres[it, chosen[it]]
    return chosen


@njit(cache=True, nogil=True)
def _costs(names: Floats, discs: Floats, first: Ints, stop: Ints, sides: Floats) -> Ints:
    costs = np.zeros((len(names), len(sides)), np.int64)
    for name in range(len(names)):
        x, y, distance, width, height = names[name]
        for disc in range(first[name], stop[name]):
            dx, dy, radius = discs[disc, 0] - x, discs[disc, 1] - y, discs[disc, 2]
            if abs(dy) > distance + height + radius + CLEARANCE or (dx == 0 and dy == 0):
                continue
            for side in range(len(sides)):
                across, down = dx - sides[side, 0] * distance, dy - sides[side, 1] * distance
                beside = max(abs(across - np.sign(sides[side, 0]) * width / 2) - width / 2, 0.0)
                over = max(abs(down - np.sign(sides[side, 1]) * height / 2) - height / 2, 0.0)
                if across**2 + down**2 < (radius + CLEARANCE) ** 2:
                    costs[name, side] += MISLEADING
                elif beside**2 + over**2 < (radius + 1) ** 2:
                    costs[name, side] += 1
    return costs
