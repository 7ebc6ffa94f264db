"""Running a job in a forked process with an injected fault: a kill, or a disk that fills up."""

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

_HANG_SECONDS = 120
"""The seconds after which a job counts as hanging."""
_CHANGES = ("os.mkdir", "os.rename", "os.remove", "os.rmdir", "fcntl.flock")


class Fault(NamedTuple):
    """A fault to inject, and when. A step is any call that changes a file or a folder, or syncs or locks one."""

    kind: str = "none"
    at: float = 0
    """The seconds for "kill at a time", the bytes that a file may have for "short write", or else a step's number."""


KINDS = ("kill at a time", "kill at a step", "full disk", "short write")


class Outcome(NamedTuple):
    """How a job ended, with the steps and the time that it took."""

    ending: str
    """One of ``done``, ``refused``, ``killed``, ``crashed`` and ``hung``."""
    message: str = ""
    steps: int = 0
    seconds: float = 0


class Child:
    """A forked process that runs one job. It inherits whatever this process has imported and compiled."""

    def __init__(self, job: Callable[[], object], fault: Fault) -> None:
        self._fault = fault
        self._pipe, write_end = os.pipe()
        self._process = os.fork()
        if not self._process:
            try:
                os.write(write_end, json.dumps(_run_with_fault(job, fault)).encode())
            finally:
                os._exit(0)
        os.close(write_end)

    def wait(self) -> Outcome:
        """Wait for the job to end, or kill it when its time is up, and return the outcome."""
        is_timed = self._fault.kind == "kill at a time"
        with os.fdopen(self._pipe, "rb") as pipe:
            if not (ended := select.select([pipe], [], [], self._fault.at if is_timed else _HANG_SECONDS)[0]):
                os.kill(self._process, signal.SIGKILL)
            report = pipe.read()
        status = os.waitstatus_to_exitcode(os.waitpid(self._process, 0)[1])
        if report:
            return Outcome(*json.loads(report))
        if status != -signal.SIGKILL:
            return Outcome("crashed", f"exit status {status}")
        return Outcome("killed" if ended or is_timed else "hung")


def _run_with_fault(job: Callable[[], object], fault: Fault) -> Outcome:
    """Run a job in this process, counting its steps, and inject the fault when it is due."""
    steps, start, sync = 0, time.perf_counter(), os.fsync

    def step(needs_room: bool) -> None:
        nonlocal steps
        steps += 1
        if steps > fault.at and fault.kind == "kill at a step":
            os.kill(os.getpid(), signal.SIGKILL)
        if steps > fault.at and fault.kind == "full disk" and needs_room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            step(needs_room=isinstance(arguments[0], int) or not str(arguments[0]).endswith(".lock"))
        elif event in _CHANGES:
            step(needs_room=event == "os.mkdir" and not os.path.exists(arguments[0]))  # noqa: PTH110

    def watched_sync(descriptor: Any) -> None:
        step(needs_room=True)  # File systems that allocate late report a full disk only here.
        sync(descriptor)

    if fault.kind == "short write":
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(fault.at), int(fault.at)))
    os.fsync = watched_sync
    sys.addaudithook(watch)
    try:
        job()
    except FabricmapError as error:
        return Outcome("refused", str(error), steps)
    except BaseException:
        return Outcome("crashed", traceback.format_exc()[-3000:], steps)
    return Outcome("done", "", steps, time.perf_counter() - start)
