"""The queue of long computations. Each has its own process, so the maps stay quick and a job can be stopped.

A job writes to the store only by committing, so one that fails or is killed leaves the last commit intact.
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

MOST_RUNNING = 2
MOST_WAITING = 16


class JobStep(NamedTuple):
    """One function call of a job."""

    function: str
    """The name of a public function of ``fabricmap.compute`` that takes a store, a network and ``progress``.

    It can also be ``MODULE.FUNCTION`` within the dashboard. That must be a generator, and its latest value becomes the
    job's ``result``.
    """
    arguments: Mapping[str, Any]
    share: float = 1
    """The step's share of the job's time, relative to the shares of the other steps."""


@dataclass(frozen=True)
class JobSpec:
    """What a job is to do. Two specs that differ only in their titles are equal."""

    store: Path
    network: str
    steps: tuple[JobStep, ...]
    title: str = field(compare=False)


class Job:
    """A job that waits for its turn, runs in a worker process, and reports its progress. It is thread-safe."""

    def __init__(self, spec: JobSpec, slots: threading.Semaphore) -> None:
        self.spec, self.ticket = spec, secrets.token_hex(8)
        self.status: Literal["running", "done", "failed", "cancelled"] = "running"
        self.stage, self.done, self.error = "Waiting for other jobs", 0.0, ""
        self.left = ""
        """The time that the job has left, in words, or nothing while that is not known."""
        self.result: Any = None
        self.changes = ""
        """Sentences about what the job's commits have deleted and made stale."""
        self._watchers: list[Callable[[], None]] = []
        self._process: subprocess.Popen[str] | None = None
        self._lock = threading.RLock()
        threading.Thread(target=self._run, args=[slots], name="job", daemon=True).start()

    def watch(self, watcher: Callable[[], None]) -> None:
        """Call ``watcher`` at once, and from another thread after each change. It must return quickly."""
        with self._lock:
            if self.status == "running":
                self._watchers.append(watcher)
            watcher()

    def cancel(self) -> None:
        """Stop the job, and kill its process if it has one."""
        with self._lock:
            if self._process is not None:
                self._process.kill()
            self._change(status="cancelled")

    def _change(self, **updates: Any) -> None:
        """Set attributes and call the watchers, unless the job has already ended."""
        with self._lock:
            if self.status == "running":
                vars(self).update(updates)
                for watcher in self._watchers:
                    watcher()
            if self.status != "running":
                self._watchers.clear()

    def _run(self, slots: threading.Semaphore) -> None:
        try:
            with slots, TempDir() as folder:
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
        """Run the worker process in a folder. Return the cause of its failure, or an empty string."""
        spec, error = self.spec, ""
        steps = [step._replace(arguments=_with_files(step.arguments, folder)) for step in spec.steps]
        line = json.dumps(
            {"store": str(spec.store.resolve()), "network": spec.network, "steps": steps, "folder": str(folder)}
        )
        with self._lock:
            if self.status != "running":
                return ""
            # -P keeps Python from importing from the working folder. A new session keeps Ctrl+C for the server alone.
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
            process.wait()  # Wait before its input is closed, because closing that would end it.
        if process.returncode:
            sweep(spec.store)
        if error or not process.returncode:
            return error
        if process.returncode < 0:
            return "the system stopped this job, most likely for lack of memory"
        return UNEXPECTED


def _with_files(arguments: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Move the uploads among some arguments into a job's folder, and return the arguments with their paths instead.

    The paths are relative, so that messages and stored parameters do not name a folder of the server.
    """
    plain = dict(arguments)
    for key, value in arguments.items():
        if isinstance(value, Upload):
            plain[key] = f"{key}/{value.file_name}"
            (folder / key).mkdir(exist_ok=True)
            value.move_to(folder / plain[key])
    return plain


class JobQueue:
    """The jobs of one server. A job goes on when the page that started it is closed."""

    def __init__(self) -> None:
        self._jobs: list[Job] = []
        self._slots = threading.Semaphore(MOST_RUNNING)
        self._lock = threading.RLock()

    def running(self) -> list[Job]:
        """Return the jobs that are running or waiting for their turn."""
        with self._lock:
            self._jobs = [job for job in self._jobs if job.status == "running"]
            return list(self._jobs)

    def start(self, spec: JobSpec) -> Job:
        """Start a job. If an equal one is running, return that, so that two visitors share it."""
        check_change()
        with self._lock:
            running = self.running()
            if same := next((job for job in running if job.spec == spec), None):
                return same
            if len(running) >= MOST_RUNNING + MOST_WAITING:
                raise FabricmapError("too many jobs are waiting", cure="Try again when some are done.")
            self._jobs.append(Job(spec, self._slots))
            return self._jobs[-1]
