"""Computing a card's answers on other threads, so that the visitor can go on meanwhile."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

_POOL = ThreadPoolExecutor(2, "gene-lists")
"""All visitors share these threads, so that together they cannot starve the tiles."""


class Answers:
    """The latest answer to each of a card's questions. ``announce`` is called, on any thread, when one is ready."""

    def __init__(self, announce: Callable[[], object]) -> None:
        self._announce = announce
        self._latest: dict[str, tuple[object, Future[Any]]] = {}

    def get[T](self, question: str, key: object, work: Callable[[], T]) -> T | None:
        """Return the result of ``work``, or None while it runs. ``key`` stands for all that the result depends on."""
        known, future = self._latest.get(question, (None, None))
        if future is None or known != key:
            if future:
                future.cancel()
            future = _POOL.submit(work)
            self._latest[question] = key, future
            future.add_done_callback(lambda done: done.cancelled() or self._announce())
        return future.result() if future.done() else None

    def close(self) -> None:
        """Drop the work that has not started."""
        for _, future in self._latest.values():
            future.cancel()
        self._latest.clear()
