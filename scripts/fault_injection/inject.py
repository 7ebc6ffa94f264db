"""Running a job in a forked process, and harming it: a kill, or a disk that fills up."""

import errno
import json
import os
import resource
import select
import signal
import sys
import time
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

from ...store.errors import FabricmapError

_PATIENCE = 120
"""Seconds, after which a job counts as hanging."""
_CHANGES = ("os.mkdir", "os.rename", "os.remove", "os.rmdir", "fcntl.flock")


class Fault(NamedTuple):
    """A step is any call that changes a file or a folder, or syncs or locks one."""

    kind: str = "none"
    at: float = 0
    """For "kill at a time", seconds; for "short write", the bytes that a file may have; and else a step's number."""


KINDS = ("kill at a time", "kill at a step", "full disk", "short write")


class Outcome(NamedTuple):
    ending: str
    """One of done, refused, killed, crashed and hung."""
    message: str = ""
    steps: int = 0
    seconds: float = 0


class Child:
    """It starts warm: whatever this process has imported and compiled, it has too."""

    def __init__(self, job: Callable[[], object], harm: Fault) -> None:
        self._harm = harm
        self._pipe, theirs = os.pipe()
        self._process = os.fork()
        if not self._process:
            try:
                os.write(theirs, json.dumps(_suffer(job, harm)).encode())
            finally:
                os._exit(0)
        os.close(theirs)

    def wait(self) -> Outcome:
        is_timed = self._harm.kind == "kill at a time"
        with os.fdopen(self._pipe, "rb") as pipe:
            if not (ended := select.select([pipe], [], [], self._harm.at if is_timed else _PATIENCE)[0]):
                os.kill(self._process, signal.SIGKILL)
            report = pipe.read()
        status = os.waitstatus_to_exitcode(os.waitpid(self._process, 0)[1])
        if report:
            return Outcome(*json.loads(report))
        if status != -signal.SIGKILL:
            return Outcome("crashed", f"exit status {status}")
        return Outcome("killed" if ended or is_timed else "hung")


def _suffer(job: Callable[[], object], harm: Fault) -> Outcome:
    steps, start, sync = 0, time.perf_counter(), os.fsync

    def step(needs_room: bool) -> None:
        nonlocal steps
        steps += 1
        if steps > harm.at and harm.kind == "kill at a step":
            os.kill(os.getpid(), signal.SIGKILL)
        if steps > harm.at and harm.kind == "full disk" and needs_room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            step(needs_room=isinstance(arguments[0], int) or not str(arguments[0]).endswith(".lock"))
        elif event in _CHANGES:
            step(needs_room=event == "os.mkdir" and not os.path.exists(arguments[0]))  # noqa: PTH110

    def watched_sync(descriptor: Any) -> None:
        step(needs_room=True)  # File systems that allocate late report a full disk only here.
        sync(descriptor)

    if harm.kind == "short write":
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(harm.at), int(harm.at)))
    os.fsync = watched_sync
    sys.addaudithook(watch)
    try:
        job()
    except FabricmapError as error:
        return Outcome("refused", str(error), steps)
    except BaseException:
        return Outcome("crashed", traceback.format_exc()[-3000:], steps)
    return Outcome("done", "", steps, time.perf_counter() - start)
