"""Choosing the side of its node on which a label goes. A label that lies against another node is misread."""

import math

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints

_SLANT = math.sqrt(0.5)
SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), *((x * _SLANT, y * _SLANT) for y in (-1, 1) for x in (1, -1))])
"""The directions in which a label can lie from its node, the best first. The first two are right and left."""
CLEARANCE = 5
"""The CSS pixels that every other disc must keep from the point at which a label starts."""
MISLEADING = 1_000_000


def costs_of_sides(labels: Floats, discs: Floats) -> Ints:
    """Return the cost of each side for each label, as [label, side].

    Each other disc that the label would touch costs 1, and each that it would start at costs ``MISLEADING``. A row of
    ``labels`` is its node's x and y, its distance from there, its width and its height. A row of ``discs`` is x, y and
    radius. All are in CSS pixels.
    """
    discs = discs[np.argsort(discs[:, 0])]
    reach = labels[:, 2] + labels[:, 3] + discs[:, 2].max(initial=0) + CLEARANCE
    first, stop = np.searchsorted(discs[:, 0], [labels[:, 0] - reach, labels[:, 0] + reach])
    return _costs(labels, discs, first, stop, SIDES)


@njit(cache=True, nogil=True)
def _costs(labels: Floats, discs: Floats, first: Ints, stop: Ints, sides: Floats) -> Ints:
    costs = np.zeros((len(labels), len(sides)), np.int64)
    for label in range(len(labels)):
        x, y, distance, width, height = labels[label]
        for disc in range(first[label], stop[label]):
            dx, dy, radius = discs[disc, 0] - x, discs[disc, 1] - y, discs[disc, 2]
            if abs(dy) > distance + height + radius + CLEARANCE or (dx == 0 and dy == 0):
                continue
            for side in range(len(sides)):
                across, down = dx - sides[side, 0] * distance, dy - sides[side, 1] * distance
                beside = max(abs(across - np.sign(sides[side, 0]) * width / 2) - width / 2, 0.0)
                over = max(abs(down - np.sign(sides[side, 1]) * height / 2) - height / 2, 0.0)
                if across**2 + down**2 < (radius + CLEARANCE) ** 2:
                    costs[label, side] += MISLEADING
                elif beside**2 + over**2 < (radius + 1) ** 2:
                    costs[label, side] += 1
    return costs
