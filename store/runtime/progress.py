"""The callback through which long jobs report their progress, and the estimate of the time that they have left."""

import math
import re
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float], None]
"""A function that is called with the job's current stage, and the share of the whole job that is done, from 0 to 1."""

_SHOW_SECONDS = 0.25
_LEAST_SECONDS = 3.0
"""A job must have advanced for this long before its pace says anything."""
_LEAST_ADVANCES = 3
_OVERDUE = 0.25
"""An estimate is withdrawn when a job has been silent for this share of the time so far, beyond its usual pauses."""


def silent(stage: str, done: float) -> None:
    """Report nothing."""


def step_progress(progress: Progress, start: float, end: float) -> Progress:
    """Return the progress callback for one step, which takes the whole job from ``start`` to ``end``."""
    return lambda stage, done: progress(stage, start + (end - start) * done)


class TimeLeft:
    """An estimate of the time that a job has left, from its pace in the later half of its run so far.

    The earlier half is left out because it holds what happens only once, such as reading and compiling.
    """

    def __init__(self, start: float) -> None:
        self._start = start
        self._advances: deque[tuple[float, float]] = deque()

    def note(self, now: float, done: float) -> None:
        """Record the share that is done at a time in seconds. If it falls, a new task has begun."""
        advances = self._advances
        if advances and done < advances[-1][1] - 1e-9:
            self._start = now
            advances.clear()
        if done > (advances[-1][1] if advances else 0):
            advances.append((now, done))
        while len(advances) > _LEAST_ADVANCES and advances[0][0] < (self._start + now) / 2:
            advances.popleft()

    def seconds(self, now: float) -> float | None:
        """Return the seconds that are left, or None if the job has advanced too little, or not for too long, to say."""
        if len(self._advances) < _LEAST_ADVANCES:
            return None
        (first, done_at_first), (last, done) = self._advances[0], self._advances[-1]
        usual_pause = (last - first) / (len(self._advances) - 1)
        if last - first < _LEAST_SECONDS or now - last > usual_pause + _OVERDUE * (last - self._start):
            return None
        left = (1 - done) * (last - first) / (done - done_at_first) - min(now - last, usual_pause)
        return left if left > 0 and done < 1 else None


def time_left_text(seconds: float | None) -> str:
    """Word an estimate no more exactly than it can be known, as in ``about 3 min left``. None gives no text."""
    if seconds is None:
        return ""
    if seconds <= 55:
        return f"about {5 * math.ceil(seconds / 5)} s left"
    if seconds < 90 * 60:
        return f"about {round(seconds / 60)} min left"
    return f"about {round(seconds / 1800) / 2:g} h left"


@contextmanager
def with_time_left(show: Callable[[str, float, str], None]) -> Iterator[Progress]:
    """Yield a progress callback that calls ``show`` with the stage, the share that is done, and the time left as text.

    A new stage is shown at once. Otherwise ``show`` is called from another thread a few times a second, however often
    or seldom the job reports, so that the time runs down during a long step too.
    """
    estimate, lock, ended = TimeLeft(time.monotonic()), threading.Lock(), threading.Event()
    latest: tuple[str, float] | None = None

    def refresh() -> None:
        with lock:
            if latest:
                estimate.note(now := time.monotonic(), latest[1])
                show(*latest, time_left_text(estimate.seconds(now)))

    def progress(stage: str, done: float) -> None:
        nonlocal latest
        earlier, latest = latest, (stage, float(done))
        if not earlier or (stage != earlier[0] and _without_counts(stage) != _without_counts(earlier[0])):
            refresh()

    def keep_refreshing() -> None:
        while not ended.wait(_SHOW_SECONDS):
            refresh()

    clock = threading.Thread(target=keep_refreshing, name="progress", daemon=True)
    clock.start()
    try:
        yield progress
    finally:
        ended.set()
        clock.join()


def _without_counts(stage: str) -> str:
    return re.sub(r"[\d.,]+", "", stage)
