"""How much memory this process can still get, so that a job that cannot fit is refused before it starts."""

import math
import os
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from ..errors import FabricmapError
from ..text.messages import size_text

VARIABLE = "FABRICMAP_MEMORY_GB"
"""The environment variable that says how much memory a job may take, in place of what the system reports."""

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_VERSION_1 = "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"
_VERSION_2 = "memory.max", "memory.current", ""
"""For each version of Linux's control groups: the files of the limit and the usage, and the statistics' prefix."""


def require_memory(job: str, needed: int) -> None:
    """Raise an error if fewer than ``needed`` bytes are free. ``job`` begins the message."""
    if needed > (free := free_memory()):
        raise lack_of_memory(job, needed, free)


def lack_of_memory(job: str, needed: int, free: float) -> FabricmapError:
    """Return the error that says what a job needs, and what is free."""
    cause = f"{job} needs about {size_text(int(float(f'{needed:.2g}')))} of memory"
    if os.environ.get(VARIABLE):
        return FabricmapError(f"{cause}, but {VARIABLE} allows {size_text(int(free))}", cure="Raise that limit.")
    cure = f"Free some memory, or use a part of the network or a larger machine. To try anyway, set {VARIABLE}."
    return FabricmapError(f"{cause}, but only {size_text(int(free))} is free", cure=cure)


def free_memory() -> float:
    """Return the bytes that this process can still take, within any limit of its container or batch job.

    Cached files count as free, since the system drops them, and so does the machine's unused swap.
    """
    if given := os.environ.get(VARIABLE):
        with suppress(ValueError):
            if 0 < float(given) < math.inf:
                return float(given) * 1e9
        raise FabricmapError(f"{VARIABLE} must be a positive number of gigabytes, not {given!r}")
    with warnings.catch_warnings(action="ignore"):  # In a container, psutil may warn of statistics that are not used.
        in_machine = psutil.virtual_memory().available + psutil.swap_memory().free
    return min([in_machine, *_room_in_groups()])


def _room_in_groups() -> Iterator[int]:
    """Yield the room that is left in each of the process's control groups that has a limit, and in their parents."""
    try:
        lines = _OWN_GROUPS.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        limit_file, usage_file, prefix = _VERSION_1 if controllers else _VERSION_2
        group = PurePosixPath(path.lstrip("/"))
        # A container sees its own group as the root, whatever the path says.
        for folder in (_GROUPS / controllers / name for name in (group, *group.parents)):
            with suppress(OSError, ValueError, KeyError):  # A group without a limit has no file, or the word "max".
                limit, usage, statistics = (
                    (folder / name).read_text(encoding="utf-8") for name in (limit_file, usage_file, "memory.stat")
                )
                counts = dict(row.split() for row in statistics.splitlines())
                cached = int(counts[f"{prefix}active_file"]) + int(counts[f"{prefix}inactive_file"])
                yield max(int(limit) - int(usage) + cached, 0)
