"""How long jobs say where they are."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what the job is doing, and the share of the whole job that is done, from 0 to 1."""


def silent(stage: str, done: float) -> None:
    """Report nothing."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a step that takes the job from ``start`` to ``end``."""
    return lambda stage, done: progress(stage, start + (end - start) * done)
