"""Overviews: millions of parallel lines, aggregated ahead for the levels at which thousands share a pixel.

The share of a pixel that its lines cover is the share that has started minus the share that has ended. So for each
block of lines that fills a pixel at some level, it is enough to know how their starts and their ends are distributed.
Both are kept as quantiles, which serve every scale of the other axis. Between two quantiles a distribution is off by at
most 1 / QUANTILES, whatever the lines are, and so a pixel's coverage by at most twice that.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numba import njit

from ...store.arrays import Bools, Floats, Ints

QUANTILES = 1024
FINEST = 4096
"""The number of lines in the smallest block. Fewer are drawn as fast one by one."""


class Overview(NamedTuple):
    """The lines in blocks of one size. Each block has a row of ascending quantiles, and a total weight."""

    starts: Ints
    ends: Ints
    weight: Floats


Summary = dict[int, Overview]
"""Overviews, keyed by the number of lines in a block."""


def summarise(start: Ints, end: Ints, is_light: Bools, light: float, largest: float) -> Summary:
    """Build the overviews for blocks of up to ``largest`` lines. A line weighs 1, or ``light`` where ``is_light``."""
    sizes = [size for power in range(32) if (size := FINEST << power) <= largest]

    def levels(cells: Ints) -> list[tuple[Ints, Floats]]:
        keys = cells.astype(np.uint32)
        keys <<= 1
        keys |= is_light
        whole = len(keys) // FINEST * FINEST
        keys[:whole].reshape(-1, FINEST).sort()
        keys[whole:].sort()
        return [_level(keys, size, light) for size in sizes]

    if not sizes:
        return {}
    with ThreadPoolExecutor() as pool:
        found = zip(sizes, *pool.map(levels, (start, end)), strict=True)
    return {size: Overview(starts, ends, weight) for size, (starts, weight), (ends, _) in found}


def _level(keys: Ints, size: int, light: float) -> tuple[Ints, Floats]:
    if size > FINEST:
        _merge_halves(keys, size)
    blocks = -(-len(keys) // size)
    quantiles, weight = np.empty((blocks, QUANTILES + 1), np.int32), np.empty(blocks)
    _pick_quantiles(keys, size, light, quantiles, weight)
    return quantiles, weight


@njit(cache=True, nogil=True)
def _merge_halves(keys: Ints, size: int) -> None:
    """Sort each block, whose two halves are sorted."""
    half = np.empty(size // 2, np.uint32)
    for first in range(0, len(keys) - len(half), size):
        own = keys[first : first + size]
        for at in range(len(half)):
            half[at] = own[at]
        left, right = 0, len(half)
        while left < len(half) and right < len(own):
            one, other = half[np.uint32(left)], own[np.uint32(right)]
            own[np.uint32(left + right - len(half))] = min(one, other)
            left, right = left + (one <= other), right + (one > other)
        for at in range(left, len(half)):
            own[at + right - len(half)] = half[at]


@njit(cache=True, nogil=True)
def _pick_quantiles(keys: Ints, size: int, light: float, quantiles: Ints, weight: Floats) -> None:
    """Fill in each block's quantiles and weight from its sorted keys.

    A key is twice a cell, plus 1 for a light line.
    """
    parts = quantiles.shape[1] - 1
    for block in range(len(weight)):
        own, lights = keys[block * size : (block + 1) * size], 0
        for key in own:
            lights += key & 1
        weight[block] = len(own) - lights * (1 - light)
        taken, lights = 1, np.int64(own[0] & 1)
        for part in range(parts + 1):
            while taken < len(own) and (taken - lights * (1 - light)) * parts < part * weight[block]:
                lights += own[taken] & 1
                taken += 1
            quantiles[block, part] = own[taken - 1] >> 1
