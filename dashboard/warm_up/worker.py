"""A process that runs exercises. It reads their titles from its input, and answers each with a line of JSON."""

import json
import os
import sys
import threading
from queue import SimpleQueue
from typing import Any

lazy from filelock import FileLock
lazy from numba.core.caching import Cache
lazy from numba.core.registry import CPUDispatcher

from ...store.errors import FabricmapError
from ...store.runtime.startup import collect_garbage_less
lazy from .exercises import run_exercise


def main(lock_path: str, niceness: str) -> None:
    if hasattr(os, "nice"):
        os.nice(int(niceness))
    collect_garbage_less()
    answers, sys.stdout = sys.stdout, sys.stderr  # Whatever a library prints must not get mixed into the answers.
    titles, lock = SimpleQueue[str](), FileLock(lock_path)
    _save_in_turn(lock)
    threading.Thread(target=_read_titles, args=[titles, lock], daemon=True).start()
    while True:
        try:
            run_exercise(titles.get())
            answer = {"kernels": _loaded_kernels()}
        except (FabricmapError, OSError) as error:
            answer = {"error": str(error)}
        print(json.dumps(answer), file=answers, flush=True)


def _save_in_turn(lock: FileLock) -> None:
    """Make numba hold a lock while it saves a kernel.

    Two processes that save one kernel for different types at the same moment would otherwise choose the same file.
    """
    save = Cache.save_overload

    def save_with_lock(cache: Cache, signature: Any, compiled: Any) -> None:
        with lock:
            save(cache, signature, compiled)

    Cache.save_overload = save_with_lock  # pyright: ignore[reportAttributeAccessIssue]


def _read_titles(titles: SimpleQueue[str], lock: FileLock) -> None:
    """Pass the titles on, and exit when the input closes, which it does however the parent ends."""
    with open(0, encoding="utf-8", closefd=False) as lines:
        for line in lines:
            titles.put(line.strip())
    with lock:  # No kernel is left half saved.
        os._exit(0)


def _loaded_kernels() -> dict[str, Any]:
    """Return the cache folder of each kernel that this process has compiled or loaded, by the kernel's full name."""
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("fabricmap.")]
    kernels = (value for module in modules for value in list(vars(module).values()) if type(value) is CPUDispatcher)
    return {
        f"{kernel.__module__}.{kernel.__name__}": kernel.stats.cache_path for kernel in kernels if kernel.signatures
    }


if __name__ == "__main__":
    main(*sys.argv[1:])
