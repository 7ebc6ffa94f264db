"""Overlap removal for discs, such as the bounding circles of components."""

import numpy as np
from numba import njit

from ....store.arrays import Floats

_DIRECTIONS = 24


def separate(centres: Floats, radii: Floats) -> Floats:
    """Return centres at which no two discs overlap.

    The discs are placed from the largest down, each at about the nearest free position to its own.
    """
    order = np.argsort(-radii, kind="stable")
    placed = np.empty((len(radii), 2))
    placed[order] = _place(centres[order].astype(np.float64), radii[order], 2 * float(np.sqrt(np.mean(radii**2))))
    return placed


@njit(cache=True, nogil=True)
def _place(centres: Floats, radii: Floats, cell: float) -> Floats:
    """Move each disc outward along a spiral until it overlaps no earlier one.

    To find overlaps quickly, each placed disc is listed in the cells that it touches, of a grid that wraps round.
    """
    side = int(np.sqrt(8 * len(radii))) + 1
    heads = np.full((side, side), -1)
    # With cells of twice the root mean square radius, discs touch at most 10 cells each on average.
    discs, links, entries = np.empty(10 * len(radii), np.int64), np.empty(10 * len(radii), np.int64), 0
    for disc in range(len(radii)):
        radius, attempt, away = radii[disc], 0, 0.0
        while True:
            # Golden-angle steps leave no direction favoured.
            angle = 2.399963 * (attempt + disc)
            x = centres[disc, 0] + away * np.float32(np.cos(angle))
            y = centres[disc, 1] + away * np.float32(np.sin(angle))
            columns = range(int((x - radius) // cell), int((x + radius) // cell) + 1)
            rows = range(int((y - radius) // cell), int((y + radius) // cell) + 1)
            free = True
            for column in columns:
                for row in rows:
                    entry = heads[column % side, row % side]
                    while free and entry >= 0:
                        other = discs[entry]
                        free = (x - centres[other, 0]) ** 2 + (y - centres[other, 1]) ** 2 >= (
                            radius + radii[other]
                        ) ** 2
                        entry = links[entry]
            if free:
                break
            attempt += 1
            away += max(radius / 3, away / 16) / _DIRECTIONS
        centres[disc, 0], centres[disc, 1] = x, y
        for column in columns:
            for row in rows:
                discs[entries], links[entries] = disc, heads[column % side, row % side]
                heads[column % side, row % side] = entries
                entries += 1
    return centres
