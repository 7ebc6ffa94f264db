"""Spreading the exercises over processes, since numba compiles on one core in each, and noting that they are done."""

import hashlib
import json
import logging
import subprocess
import sys
import threading
from collections import deque
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import llvmlite.binding
import numba
from filelock import FileLock, Timeout
from numba.core import config

from ...compute.threads import core_count
from ...store.errors import FabricmapError
from ...store.runtime.atomic_write import atomic_write
from ...store.runtime.progress import Progress, silent
from ...store.sorting import group_starts
from .exercises import EXERCISES

log = logging.getLogger(__name__)

MOST_WORKERS = 6
"""Each takes some hundreds of megabytes, and more of them would mostly compile the same kernels side by side."""
_PACKAGE = Path(__file__).parents[2]
_LOWEST_PRIORITY = 19


def warm_up(progress: Progress = silent, *, in_background: bool = False) -> None:
    """Compile every kernel that numba's cache lacks. ``in_background`` leaves a core free, and yields to all else."""
    sources, workers = _fingerprint(), min(max(core_count() - in_background, 1), MOST_WORKERS)
    folders = set(run_exercises(workers, _LOWEST_PRIORITY * in_background, progress).values())
    files = sorted(str(path) for folder in folders for path in Path(folder).glob("*.nb[ic]"))
    with atomic_write(_own_file("json")) as file:
        file.write(json.dumps({"sources": sources, "files": files}).encode())


def is_warm() -> bool:
    """Return whether ``warm_up`` has finished for this code and this processor, and its files are still there."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        record = json.loads(_own_file("json").read_bytes())
        return record["sources"] == _fingerprint() and all(Path(file).exists() for file in record["files"])
    return False


def warm_up_for_server() -> None:
    """Warm up at the lowest priority, unless that is done or another server is doing it. A failure is only logged."""
    try:
        with suppress(Timeout), FileLock(_own_file("server-lock"), blocking=False):
            if not is_warm():
                warm_up(in_background=True)
    except (FabricmapError, OSError) as error:
        log.warning("Kernels will be compiled at their first use: %s", error)


def _own_file(suffix: str) -> Path:
    """Return a file beside some compiled kernels, so that it is wherever numba has chosen to keep them."""
    kernel: Any = group_starts
    return Path(kernel.stats.cache_path, f"warm-up.{suffix}")


def _fingerprint() -> str:
    """Return a digest of what decides the compiled code. A kernel's callers do, through the types that they pass."""
    processor = vars(config)["CPU_NAME"] or llvmlite.binding.get_host_cpu_name()
    digest = hashlib.sha256(repr((sys.version, numba.__version__, processor)).encode())
    for layer in ("store", "compute", "tiles", "dashboard"):
        for path in sorted((_PACKAGE / layer).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def run_exercises(workers: int, niceness: int = 0, progress: Progress = silent) -> dict[str, str]:
    """Run every exercise, and return the cache folder of each kernel that one of them called, by its full name."""
    waiting, news = deque(EXERCISES), SimpleQueue[tuple[str, dict[str, Any] | None]]()
    # -P keeps Python from importing from the working folder. A process group of its own keeps Ctrl+C for the parent.
    command = [sys.executable, "-P", "-m", f"{__package__}.worker", _own_file("lock"), str(niceness)]
    kernels: dict[str, str] = {}
    running: list[str] = []
    with ExitStack() as stack:  # It closes each worker's input, which ends the worker, and waits for that.
        for _ in range(workers):
            pipe = subprocess.PIPE
            process = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, process_group=0)
            stack.callback(_end, process)
            threading.Thread(target=_feed, args=[process, waiting, news], daemon=True).start()
        done = 0
        while done < len(EXERCISES):
            title, answer = news.get()
            if answer is None:
                running.append(title)
            elif "error" in answer:
                raise FabricmapError(f"cannot compile the kernels for {title}: {answer['error']}")
            else:
                running.remove(title)
                kernels |= answer["kernels"]
                done += 1
            progress(f"Compiling {(running or [title])[0]}", done / len(EXERCISES))
    return kernels


def _feed(
    process: subprocess.Popen[str], waiting: deque[str], news: SimpleQueue[tuple[str, dict[str, Any] | None]]
) -> None:
    """Give a worker one exercise after another. The news of each is first None, and then the worker's answer."""
    assert process.stdin and process.stdout  # noqa: PT018
    with process.stdout, suppress(IndexError):
        while title := waiting.popleft():
            news.put((title, None))
            try:
                print(title, file=process.stdin, flush=True)
                news.put((title, json.loads(process.stdout.readline())))
            except OSError, ValueError:
                return news.put((title, {"error": f"its process ended with the status {process.wait()}"}))


def _end(process: subprocess.Popen[str]) -> None:
    assert process.stdin
    with suppress(OSError):
        process.stdin.close()
    process.wait()
