"""Counting sort and related linear-time kernels for small integer keys."""

import numpy as np
from numba import njit

from .arrays import Ints


@njit(cache=True, nogil=True)
def group_starts(key: Ints, keys: int) -> Ints:
    """Return the index at which each key's run would start if ``key`` were sorted, followed by the total length."""
    starts = np.zeros(keys + 1, np.int64)
    for value in key:
        starts[value + 1] += 1
    for value in range(keys):
        starts[value + 1] += starts[value]
    return starts


@njit(cache=True, nogil=True)
def sort_by(order: Ints, key: Ints, keys: int) -> Ints:
    """Reorder a permutation stably by ``key[order]``, whose values lie in ``range(keys)``."""
    next_slot = group_starts(key, keys)
    result = np.empty_like(order)
    for item in order:
        value = key[item]
        result[next_slot[value]] = item
        next_slot[value] += 1
    return result


@njit(cache=True, nogil=True)
def extents(top: Ints, bottom: Ints, rows: int) -> tuple[Ints, Ints]:
    """Return the first and the last column in which each row is a top or a bottom, or -1 if it is in none."""
    first = np.full(rows, -1, np.int32)
    last = np.full(rows, -1, np.int32)
    for column in range(len(top)):
        last[top[column]] = last[bottom[column]] = column
    for column in range(len(top) - 1, -1, -1):
        first[top[column]] = first[bottom[column]] = column
    return first, last
