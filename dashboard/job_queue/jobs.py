"""Long computations, each in a process of its own: the maps stay quick meanwhile, and a job can be stopped.

A job writes to the store only by committing, so one that fails or is killed leaves the last commit whole.
"""

import json
import logging
import secrets
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...store.errors import FabricmapError
from ...store.runtime.permissions import check_change
from ...store.runtime.temp_dirs import TempDir
from ...store.storage.commits import sweep
from ..messages import UNEXPECTED
from ..uploaded_files import Upload

log = logging.getLogger(__name__)

AT_ONCE = 2
MOST_WAITING = 16


class JobStep(NamedTuple):
    function: str
    """A public function of ``fabricmap.compute`` that takes a store, a network and ``progress``.

    Or ``MODULE.FUNCTION`` within the dashboard: a generator, whose latest value becomes the job's ``result``.
    """
    arguments: Mapping[str, Any]
    share: float = 1
    """Of the job's time, beside the other steps' shares."""


@dataclass(frozen=True)
class JobSpec:
    store: Path
    network: str
    steps: tuple[JobStep, ...]
    title: str = field(compare=False)


class Job:
    """Safe for threads."""

    def __init__(self, order: JobSpec, turns: threading.Semaphore) -> None:
        self.order, self.ticket = order, secrets.token_hex(8)
        self.status: Literal["running", "done", "failed", "cancelled"] = "running"
        self.stage, self.done, self.error = "Waiting for other jobs", 0.0, ""
        self.result: Any = None
        self._watchers: list[Callable[[], None]] = []
        self._process: subprocess.Popen[str] | None = None
        self._lock = threading.RLock()
        threading.Thread(target=self._run, args=[turns], name="job", daemon=True).start()

    def watch(self, tell: Callable[[], None]) -> None:
        """``tell`` is called now, and from another thread after each change. It must be quick."""
        with self._lock:
            if self.status == "running":
                self._watchers.append(tell)
            tell()

    def cancel(self) -> None:
        with self._lock:
            if self._process is not None:
                self._process.kill()
            self._change(status="cancelled")

    def _change(self, **news: Any) -> None:
        with self._lock:
            if self.status == "running":
                vars(self).update(news)
                for tell in self._watchers:
                    tell()
            if self.status != "running":
                self._watchers.clear()

    def _run(self, turns: threading.Semaphore) -> None:
        try:
            with turns, TempDir() as folder:
                error = self._work_in(folder)
        except FabricmapError as failure:
            error = str(failure)
        except OSError as failure:
            error = f"the job could not be run: {failure.strerror or failure}"
        except Exception:
            log.exception("A job failed")
            error = UNEXPECTED
        self._change(status="failed" if error else "done", error=error)

    def _work_in(self, folder: Path) -> str:
        """The cause of the failure, if there is one."""
        order, error = self.order, ""
        steps = [it._replace(arguments=_with_files(it.arguments, folder)) for it in order.steps]
        line = json.dumps(
            {"store": str(order.store.resolve()), "network": order.network, "steps": steps, "folder": str(folder)}
        )
        with self._lock:
            if self.status != "running":
                return ""
            # -P: no module comes from the working folder. Its own session: Ctrl+C is for the server alone.
            command = [sys.executable, "-P", "-m", "fabricmap.dashboard.job_queue.worker"]
            pipe = subprocess.PIPE
            process = self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, text=True, start_new_session=True
            )
        self._change(stage="Starting")
        assert process.stdin and process.stdout  # noqa: PT018
        with suppress(BrokenPipeError), process:
            print(line, file=process.stdin, flush=True)
            for report in map(json.loads, process.stdout):
                error = report.pop("error", error)
                self._change(**report)
            process.wait()  # Before its input is closed, which would end it.
        if process.returncode:
            sweep(order.store)
        if error or not process.returncode:
            return error
        if process.returncode < 0:
            return "the system stopped this job, most likely for lack of memory"
        return UNEXPECTED


def _with_files(arguments: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Paths are relative, so that messages and stored parameters do not name a folder of the server."""
    plain = dict(arguments)
    for key, value in arguments.items():
        if isinstance(value, Upload):
            plain[key] = f"{key}/{value.file_name}"
            (folder / key).mkdir(exist_ok=True)
            value.move_to(folder / plain[key])
    return plain


class JobQueue:
    """Those of one server. A job goes on when the page that started it is closed."""

    def __init__(self) -> None:
        self._jobs: list[Job] = []
        self._turns = threading.Semaphore(AT_ONCE)
        self._lock = threading.RLock()

    def running(self) -> list[Job]:
        with self._lock:
            self._jobs = [it for it in self._jobs if it.status == "running"]
            return list(self._jobs)

    def start(self, order: JobSpec) -> Job:
        """Two visitors who ask for the same thing share one job."""
        check_change()
        with self._lock:
            running = self.running()
            if same := next((it for it in running if it.order == order), None):
                return same
            if len(running) >= AT_ONCE + MOST_WAITING:
                raise FabricmapError("too many jobs are waiting", cure="Try again when some are done.")
            self._jobs.append(Job(order, self._turns))
            return self._jobs[-1]
