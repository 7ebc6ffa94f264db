"""Limits on work that is done for somebody else, such as a user of the dashboard.

They are checked where the store is written and where a file is opened, so no caller can forget them.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..errors import FabricmapError

_LIMITS: ContextVar[tuple[bool, Path | None] | None] = ContextVar("limits", default=None)


@contextmanager
def restricted(*, read_only: bool = False, folder: Path | None = None) -> Iterator[None]:
    """Restrict what this thread may do within the block.

    It may read input only from files in ``folder``, and may change nothing if ``read_only`` is true.
    """
    token = _LIMITS.set((read_only, folder and folder.resolve()))
    try:
        yield
    finally:
        _LIMITS.reset(token)


def check_change() -> None:
    """Raise an error if this thread is read-only.

    Call this before anything that outlasts a browser session: a commit, a job, or a request to another program.
    """
    if (limits := _LIMITS.get()) and limits[0]:
        raise FabricmapError("this server is read-only, so nothing can be added, computed or removed here")


def check_input(location: str | os.PathLike[str]) -> None:
    """Raise an error if this thread may not read from a path or URL. Call this before opening one.

    The error is the same whether or not the file exists.
    """
    if (limits := _LIMITS.get()) is None:
        return
    text, folder = os.fspath(location), limits[1]
    is_plain_path = text != "-" and not text.startswith("~") and "://" not in text and "\0" not in text
    if not (folder and is_plain_path and Path(text).resolve().is_relative_to(folder)):
        raise FabricmapError("only an uploaded file can be read here")
