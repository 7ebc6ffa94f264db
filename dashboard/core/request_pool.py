"""The threads that answer a server's requests, and the order in which they do so."""

import heapq
import itertools
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

SLOW = 0.25
"""A request is slow once it has run for this many seconds."""
MOST_SLOW = 24
"""The most slow requests that run beside the others. A browser makes at most six requests at a time."""


class RequestPool:
    """A thread pool that runs a few requests at a time, the most urgent first, and lets none of them block the rest.

    More threads than cores would only make every request slower. But a request that turns out to be slow, or waits for
    a map to open, gives up its place: it goes on beside the others, and the next in line starts.
    """

    def __init__(self, places: int) -> None:
        self._places = places
        self._threads = ThreadPoolExecutor(places + MOST_SLOW, "tiles")
        self._waiting: list[tuple[float, int, Future[Any], Callable[[], Any]]] = []
        self._started: dict[Future[Any], float] = {}
        self._serial, self._lock = itertools.count(), threading.Lock()
        self._alarm: threading.Timer | None = None

    def submit[T](self, work: Callable[[], T], patience: float = 0) -> Future[T]:
        """Queue some work. Work that comes within ``patience`` seconds goes first, so none waits for ever."""
        future: Future[T] = Future()
        with self._lock:
            heapq.heappush(self._waiting, (time.monotonic() + patience, next(self._serial), future, work))
            self._fill_places()
        return future

    def _take(self) -> tuple[Future[Any], Callable[[], Any]] | None:
        """Take the most urgent work if there is a place for it, or else set the alarm for when there will be one."""
        while self._waiting and len(self._started) < self._places + MOST_SLOW:
            now = time.monotonic()
            if len(quick := [start for start in self._started.values() if now - start < SLOW]) >= self._places:
                if self._alarm is None:
                    self._alarm = threading.Timer(min(quick) + SLOW - now, self._on_alarm)
                    self._alarm.start()
                break
            *_, future, work = heapq.heappop(self._waiting)
            if future.set_running_or_notify_cancel():
                self._started[future] = now
                return future, work
        return None

    def _fill_places(self) -> None:
        while taken := self._take():
            self._threads.submit(self._run, taken)

    def _on_alarm(self) -> None:
        with self._lock, suppress(RuntimeError):  # The process may be ending.
            self._alarm = None
            self._fill_places()

    def _run(self, taken: tuple[Future[Any], Callable[[], Any]] | None) -> None:
        """Do some work, and then whatever else there is a place for."""
        while taken:
            future, work = taken
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)
            with self._lock:
                del self._started[future]
                taken = self._take()
