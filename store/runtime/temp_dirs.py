"""Temporary folders that are cleaned up even if their process is killed. One may hold a whole unpacked network."""

import os
import shutil
import sys
import tempfile
import uuid
import weakref
from contextlib import suppress
from pathlib import Path

from ..errors import FabricmapError

_PREFIX = "fabricmap-scratch-"


class TempDir:
    """A new private temporary folder, which is deleted at the end of a ``with`` block, or with this object.

    Its owner holds a lock on it, which the system releases however the process ends. So a folder that is not locked was
    left behind, and the next ``TempDir`` deletes it.
    """

    def __init__(self) -> None:
        try:
            self._make(Path(tempfile.gettempdir()))
        except OSError as error:
            cause = f"cannot make a temporary folder: {error.strerror or error}"
            raise FabricmapError(cause, cure="Make room, or set TMPDIR to another place.") from error

    def _make(self, parent: Path) -> None:
        for other in parent.glob(_PREFIX + "[0-9a-f]" * 32):
            with suppress(OSError):
                _remove(other, _lock(other, wait=False), os.getpid())
        while True:
            self.path = parent / f"{_PREFIX}{uuid.uuid4().hex}"
            self.path.mkdir(0o700)
            held = None
            with suppress(OSError):  # Where folders cannot be locked, none is deleted as a leftover either.
                held = _lock(self.path, wait=True)
            self._remove = weakref.finalize(self, _remove, self.path, held, os.getpid())
            if self.path.exists():
                break
            self._remove()  # Another process deleted the folder before it was locked.

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *error: object) -> None:
        self._remove()


def _lock(folder: Path, *, wait: bool) -> int:
    if sys.platform == "win32":
        raise OSError("a folder cannot be locked")
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        if not wait and os.fstat(descriptor).st_uid != os.geteuid():
            raise PermissionError("it is another user's")
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def _remove(folder: Path, held: int | None, owner: int) -> None:
    if owner == os.getpid():  # A forked child must not delete its parent's folder.
        shutil.rmtree(folder, ignore_errors=True)
    if held is not None:
        os.close(held)
