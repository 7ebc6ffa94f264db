"""The report of what a commit deleted, brought back or made stale, and how it reaches the user.

No job reports its own losses. Each commit announces them to whoever listens: the command line prints them, and the page
shows them. Without a listener they are logged as a warning, which Python prints to standard error.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from ..text.interfaces import by_interface
from ..text.messages import size_text

log = logging.getLogger(__name__)


@dataclass(kw_only=True)
class ChangeReport:
    """A report of what a change to the store deleted, brought back and made stale.

    ``str(report)`` gives the text that the command prints. The phrases are meant for people, and may be reworded.

    Attributes
    ----------
    deleted
        A phrase for each network, result or set of attributes that was deleted or replaced.
    restored
        A phrase for each that was brought back.
    stale
        A phrase for each result that stays, although what it was computed from has changed.
    notes
        Sentences about anything else that was done.
    kept_bytes
        The room that the deleted files still take, so that ``Store.undo`` can bring them back. It is None if they were
        deleted for good, or if nothing was deleted.
    """

    deleted: list[str] = field(default_factory=list)
    restored: list[str] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    kept_bytes: int | None = None

    def lines(self) -> list[str]:
        """Return the report as lines of text. They are meant for people, and their wording may change.

        Returns
        -------
        list of str
            A sentence on each line. There are none if nothing was deleted, brought back or made stale.

        Stores
        ------
        Nothing.
        """
        lines = [
            *self.notes,
            *(f"This brought back {phrase}." for phrase in self.restored),
            *(f"This deleted {phrase}." for phrase in self.deleted),
        ]
        if self.stale:
            lines.append(f"Now stale, and worth computing again: {', '.join(self.stale)}.")
        if self.deleted:
            lines.append("This cannot be undone." if self.kept_bytes is None else _undo_advice(self.kept_bytes))
        return lines

    def __str__(self) -> str:
        return "\n".join(self.lines())


def _undo_advice(kept_bytes: int) -> str:
    room = f"the {size_text(kept_bytes)} kept for that"
    return by_interface(
        python=f"`Store.undo()` takes this back, and {discard_text()} frees {room}.",
        terminal=f"`fabricmap undo` takes this back, and {discard_text()} frees {room}.",
        page="“Undo”, at the foot of the Layouts tab, takes this back.",
    )


def discard_text() -> str:
    """Spell the command that frees the room which is kept for undoing."""
    return by_interface(
        python="`Store.undo(discard=True)`", terminal="`fabricmap undo --discard`", page="“Layouts > Free the room”"
    )


Listener = Callable[[ChangeReport], object]

_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


def current_listener() -> Listener:
    """Return the function to which this thread's commits are announced."""
    return _LISTENER.get() or (lambda report: log.warning("%s", report))


@contextmanager
def announcing_to(listener: Listener) -> Iterator[None]:
    """Announce the commits that this thread makes in the block to ``listener``, and to nobody else."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def announce(report: ChangeReport) -> None:
    """Give a report to the current listener, unless it has nothing to say."""
    if report.lines():
        current_listener()(report)
