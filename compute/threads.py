"""Spreading kernels over the cores. ``NUMBA_NUM_THREADS`` limits how many are used."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

from numba.core import config


def core_count() -> int:
    """Return the number of threads to use."""
    return vars(config)["NUMBA_NUM_THREADS"]


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """Return the thread pool of a process.

    A forked child needs its own, as it inherits the pool but not its threads.
    """
    return ThreadPoolExecutor(threads, "fabricmap-layout")


def map_in_threads[T, R](work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Apply ``work`` to the items on all cores, and yield the results in order.

    ``work`` must not spread work itself, or it would wait for its own thread.
    """
    if len(items) == 1 or core_count() == 1:
        return map(work, items)
    return _pool(os.getpid(), core_count()).map(work, items)


def in_slices(kernel: Callable[..., None], count: int, least: int, *arguments: Any) -> None:
    """Call ``kernel(first, last, *arguments)`` on slices of ``range(count)`` that hold at least ``least`` items."""
    slices = min(count // max(least, 1), 4 * core_count())
    if slices < 2:
        kernel(0, count, *arguments)
    else:
        bounds = [(index * count // slices, (index + 1) * count // slices) for index in range(slices)]
        list(map_in_threads(lambda span: kernel(*span, *arguments), bounds))
