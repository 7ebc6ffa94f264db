"""Spreading kernels over the cores. ``NUMBA_NUM_THREADS`` limits how many are used."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import pairwise
from typing import Any

from numba.core import config

MOST_WITH_ARRAYS = 16
"""The most threads that get arrays of their own, as long as the graph has nodes. More would mostly cost memory."""


def core_count() -> int:
    """Return the number of threads to use."""
    return vars(config)["NUMBA_NUM_THREADS"]


def threads_for(work: int, least: int) -> int:
    """Return among how many threads to divide work, if each needs arrays of its own and at least ``least`` of it."""
    return max(min(work // least, core_count(), MOST_WITH_ARRAYS), 1)


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """Return the thread pool of a process.

    A forked child needs its own, as it inherits the pool but not its threads.
    """
    return ThreadPoolExecutor(threads, "fabricmap-layout")


def map_in_threads[T, R](work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Apply ``work`` to the items on all cores, and yield the results in order.

    ``work`` may call ``run_together`` and ``in_slices``, but not this function, or it would wait for its own thread.
    """
    if len(items) == 1 or core_count() == 1:
        return map(work, items)
    return _pool(os.getpid(), core_count()).map(work, items)


def run_together[R](tasks: Sequence[Callable[[], R]]) -> list[R]:
    """Call the tasks on this thread and on any threads of the pool that are free, and return the results in order.

    It never waits for a thread to become free, so a task may spread work in its turn.
    """
    if len(tasks) < 2 or core_count() == 1:
        return [task() for task in tasks]
    results: dict[int, R] = {}
    waiting = deque((task, number, results) for number, task in enumerate(tasks))
    pool = _pool(os.getpid(), core_count())
    others = [pool.submit(_work_off, waiting) for _ in range(min(len(tasks), core_count()) - 1)]
    try:
        _work_off(waiting)
    finally:
        # A cancelled call stays in the pool's queue for a while, and must not keep the tasks' arrays alive.
        waiting.clear()
        for started in [other for other in others if not other.cancel()]:
            started.result()
    return [results[number] for number in range(len(tasks))]


def _work_off[R](waiting: deque[tuple[Callable[[], R], int, dict[int, R]]]) -> None:
    """Take tasks from a queue that other threads take from too, until it is empty."""
    while True:
        try:
            task, number, results = waiting.popleft()
        except IndexError:
            return
        results[number] = task()


def in_slices(kernel: Callable[..., None], count: int, least: int, *arguments: Any) -> None:
    """Call ``kernel(first, last, *arguments)`` on slices of ``range(count)`` that hold at least ``least`` items."""
    slices = max(min(count // max(least, 1), 4 * core_count()), 1)
    bounds = [index * count // slices for index in range(slices + 1)]
    run_together([partial(kernel, first, last, *arguments) for first, last in pairwise(bounds)])
