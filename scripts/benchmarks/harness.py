"""Measuring time and peak memory, and comparing them."""

import ctypes
import gc
import math
import re
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import pyarrow as pa

FABRICMAP = (sys.executable, "-m", "fabricmap.scripts.cli")
HEADING = "| what | Fabricmap | peer | its figure | ratio | target |\n|---|---|---|---|---|---|"


class Cost(NamedTuple):
    """The time and the memory that something took."""

    seconds: float
    megabytes: float
    """The peak memory of a process, or the most that a call adds to its process. NaN if the system does not tell."""

    def __str__(self) -> str:
        duration = f"{self.seconds:.3g} s" if self.seconds >= 1 else f"{1000 * self.seconds:.3g} ms"
        return duration if math.isnan(self.megabytes) else f"{duration}, {self.megabytes:,.0f} MB"


@dataclass(frozen=True)
class Comparison:
    """Fabricmap's figure beside a peer's, or beside a fixed bound.

    The target applies to the ratio ``ours / theirs``. Costs are compared by their times.
    """

    what: str
    ours: Cost | float
    peer: str
    theirs: Cost | float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def ratio(self) -> float:
        ours, theirs = (figure.seconds if isinstance(figure, Cost) else figure for figure in (self.ours, self.theirs))
        return ours / theirs

    @property
    def met(self) -> bool:
        return (self.at_most is None or self.ratio <= self.at_most) and self.ratio >= (self.at_least or 0)

    def __str__(self) -> str:
        """Return a row of the Markdown table that starts with ``HEADING``."""
        ours, theirs = self._formatted(self.ours), self._formatted(self.theirs)
        target = f"≤ {self.at_most:.3g}" if self.at_most else f"≥ {self.at_least:.3g}" if self.at_least else ""
        verdict = target if self.met else f"{target}: **missed**"
        return f"| {self.what} | {ours} | {self.peer} | {theirs} | {self.ratio:.3g} | {verdict} |"

    def _formatted(self, figure: Cost | float) -> str:
        if isinstance(figure, Cost):
            return str(figure)
        number = f"{figure:,.4g}" if figure < 1000 else f"{round(figure, 0):,.9g}"
        return f"{number} {self.unit}".strip()


def memory_bound(cost: Cost, gigabytes: int) -> Comparison:
    """Compare a cost's peak memory with a fixed bound."""
    return Comparison("its peak memory", cost.megabytes, "the bound", 1000 * gigabytes, "MB", at_most=1)


def median_cost(costs: Sequence[Cost]) -> Cost:
    """Combine the costs of several runs into their median time and their highest peak."""
    return Cost(median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def measure_call(work: Callable[[], Any], repeats: int = 5) -> Cost:
    """Measure a function: the median time of ``repeats`` runs, after one run to compile and one to measure memory."""
    return measure_in_turn([work], repeats)[0]


def measure_in_turn(works: Sequence[Callable[[], Any]], repeats: int) -> list[Cost]:
    """Measure some functions as ``measure_call`` does, but in turn, so that a machine's slow spell hits them alike."""
    added, times = [], [list[float]() for _ in works]
    for work in works:
        work()
        before = _start_peak()
        work()
        added.append(peak_memory("self") - before)
    for _ in range(repeats):
        for work, own in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [Cost(median(own), megabytes) for own, megabytes in zip(times, added, strict=True)]


def peak_memory(process: int | str) -> float:
    """Return the most memory that a running process has held, in MB."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text()):
            return int(found[1]) * 1024 / 1e6
    return math.nan


def _start_peak() -> float:
    """Reset this process's peak memory, and return the new starting value.

    The allocators first give back the memory that they keep for later, which would hide what a call needs.
    """
    gc.collect()
    pa.default_memory_pool().release_unused()
    try:
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
    except OSError, AttributeError:
        return math.nan
    return peak_memory("self")


# A child inherits its parent's peak on Linux, so a small process in between does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def measure_process(command: Sequence[object]) -> Cost:
    """Run a command, and measure the time and the peak memory of its whole process."""
    done = subprocess.run([sys.executable, "-c", _MEASURE, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    elapsed, peak = map(float, done.stdout.split())
    return Cost(elapsed, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)
