"""Ranks and order statistics of int32 values, for kernels to call. Of equal values, the earlier one comes first.

A neighbourhood needs the ranks of only a few nodes. Counting is vectorised, and takes about a hundredth of the time of
sorting, so these functions count wherever they can.
"""

import numpy as np
from numba import njit

from ....store.arrays import Ints

_MOST_COUNTED = 100
"""For more ranks than this, the values are sorted."""
_DIGIT = 11


@njit(cache=True, nogil=True)
def count_below(values: Ints, limit: int | np.int64) -> int:
    """Count the values that are less than the limit."""
    total, bound = np.int32(0), np.int32(limit)
    for at in range(len(values)):
        total = np.int32(total + (values[at] < bound))
    return int(total)


@njit(cache=True, nogil=True)
def select(values: Ints, wanted: int) -> tuple[int, int]:
    """Find the border of the ``wanted`` least values by bisection, and return it as ``limit`` and ``last``.

    They are the values below ``limit``, and those equal to it up to the index ``last``.
    """
    # Leaving out the source, at 0 or -1, narrows the range of a row of distances from all floats to a few octaves.
    least, most = np.int32(2**31 - 1), np.int32(0)
    for at in range(len(values)):
        least, most = min(least, values[at] if values[at] > 0 else np.int32(2**31 - 1)), max(most, values[at])
    low, high = np.int64(-1), np.int64(most)
    probes = (np.int64(0), np.int64(min(least, most)), np.int64(most) - 1)
    step = 0
    while low < high:
        middle = min(max(probes[step], low), high - 1) if step < len(probes) else (low + high) // 2
        found, step = count_below(values, middle + 1), step + 1
        if found == wanted:
            return int(middle), len(values)
        low, high = (middle + 1, high) if found < wanted else (low, middle)
    if count_below(values, low + 1) == wanted:
        return int(low), len(values)
    last, missing = -1, wanted - count_below(values, low)
    while missing > 0:
        last += 1
        missing -= values[last] == low
    return int(low), last


@njit(cache=True, nogil=True)
def gather(values: Ints, limit: int, last: int, indices: Ints) -> int:
    """Write the indices of the values within a border of ``select`` to ``indices``, and return their number."""
    found = 0
    for block in range(0, len(values), 256):
        if count_below(values[block : block + 256], limit + 1):
            for at in range(block, min(block + 256, len(values))):
                if values[at] < limit + (at <= last):
                    indices[found], found = at, found + 1
    return found


@njit(cache=True, nogil=True)
def rank_values(values: Ints, indices: Ints, distinct: bool | np.bool_, ranks: Ints, scratch: Ints) -> None:
    """Write the number of values that come before each of ``values[indices]`` to ``ranks``.

    Unless ``distinct``, equal values all get the rank of the first. No value may be below -1, and ``scratch`` has two
    int64 rows as long as the values.
    """
    if len(indices) <= _MOST_COUNTED:
        for at in range(len(indices)):
            value, split = np.int64(values[indices[at]]), indices[at] if distinct else 0
            ranks[at] = count_below(values[:split], value + 1) + count_below(values[split:], value)
        return
    keys = _sorted_keys(values, scratch[0], scratch[1])
    for at in range(len(indices)):
        key, low, high = (np.int64(values[indices[at]]) + 1) << 32 | (indices[at] if distinct else 0), 0, len(keys)
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
        ranks[at] = low


@njit(cache=True, nogil=True)
def _sorted_keys(values: Ints, keys: Ints, spare: Ints) -> Ints:
    """Radix-sort keys that have a value plus 1 in their high half and its index in their low half.

    The result is in either ``keys`` or ``spare``.
    """
    for at in range(len(values)):
        keys[at] = (np.int64(values[at]) + 1) << 32 | at
    places, mask = np.empty(1 << _DIGIT, np.uint32), (1 << _DIGIT) - 1
    for shift in range(32, 64, _DIGIT):
        places.fill(0)
        for key in keys:
            places[np.uint64(key >> shift & mask)] += 1
        if places[keys[0] >> shift & mask] == len(keys):
            continue
        total = 0
        for at in range(len(places)):
            places[at], total = total, total + places[at]
        for key in keys:
            digit = np.uint64(key >> shift & mask)
            spare[places[digit]] = key
            places[digit] += 1
        keys, spare = spare, keys
    return keys
