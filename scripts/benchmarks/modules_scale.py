"""Modules and the map of regions together, from 1M to 10M edges, and on a star and a clique."""

import shutil
from collections.abc import Iterable, Iterator
from itertools import combinations
from pathlib import Path

from .graphs import SCRATCH
from .harness import Comparison, Cost, memory_bound
from .scale import LARGE, SMALL, TINY, fabricmap, ingest


def run() -> Iterator[Comparison]:
    store = SCRATCH / "modules-store"
    try:
        # The first run compiles the kernels.
        _, small, large = [_synthetic(store, edges) for edges in (TINY, SMALL, LARGE)]
        yield Comparison("Modules and regions at 10M edges, whole process", large, "at 1M", small, at_most=15)
        yield memory_bound(large, gigabytes=6)
        star = _shape(store, ((0, leaf) for leaf in range(1, 100_001)))
        yield Comparison("a star of 100,000 leaves", star, "100,000 nodes with 1M edges", small, at_most=2)
        clique = _shape(store, combinations(range(2000), 2))
        yield Comparison("a clique of 2,000 nodes (2M edges)", clique, "100,000 nodes with 1M edges", small, at_most=2)
    finally:
        shutil.rmtree(store, ignore_errors=True)


def _synthetic(store: Path, edges: int) -> Cost:
    ingest(store, edges)
    return fabricmap(store, "layout", edges, "regions")


def _shape(store: Path, edges: Iterable[tuple[int, int]]) -> Cost:
    file = store / "shape.sif"
    file.write_text("".join(f"n{one}\tpp\tn{other}\n" for one, other in edges), encoding="utf-8")
    fabricmap(store, "ingest", file, "--name", "shape", "--replace")
    return fabricmap(store, "layout", "shape", "regions")
