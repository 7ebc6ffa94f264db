"""The callback through which long jobs report their progress."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""A function that is called with the job's current stage, and the share of the whole job that is done, from 0 to 1."""


def silent(stage: str, done: float) -> None:
    """Report nothing."""


def step_progress(progress: Progress, start: float, end: float) -> Progress:
    """Return the progress callback for one step, which takes the whole job from ``start`` to ``end``."""
    return lambda stage, done: progress(stage, start + (end - start) * done)
