"""The first run of each command after ``fabricmap warm-up``, compared with its later runs."""

from collections.abc import Iterator

from ...store.runtime.temp_dirs import TempDir
from .graphs import clustered_edges
from .harness import FABRICMAP, Comparison, Cost, measure_process, median_cost

_EDGES = 10**5
"""A network of a usual size. In a larger one, the work itself would hide any compiling."""
_LATER_RUNS = 3


def run() -> Iterator[Comparison]:
    with TempDir() as folder:
        fabricmap = ["env", f"NUMBA_CACHE_DIR={folder / 'kernels'}", *FABRICMAP]
        cold, warm = (measure_process([*fabricmap, "warm-up"]) for _ in range(2))
        yield Comparison("warm-up, nothing compiled", cold, "a second time", warm)

        commands = {
            "cluster": ["cluster", "net"],
            "layout force": ["layout", "net", "force"],
            "render": ["render", "net", folder / "fabric.png"],
            "render --layout force": ["render", "net", folder / "force.png", "--layout", "force"],
        }
        # Each round has a new store, so that a later run finds nothing there that the first one lacked.
        rounds: list[list[Cost]] = []
        for number in range(1 + _LATER_RUNS):
            store = ["--store", folder / f"store-{number}"]
            measure_process([*fabricmap, "ingest", clustered_edges(_EDGES), "--name", "net", *store])
            rounds.append([measure_process([*fabricmap, *words, *store]) for words in commands.values()])
        for title, (first, *later) in zip(commands, zip(*rounds, strict=True), strict=True):
            yield Comparison(f"first {title} after set-up", first, "later runs", median_cost(later), at_most=1.5)
