"""Ingest, clusters and both maps at 100M edges and 10M nodes. This is slow, and needs 16 GB of memory."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from ...compute.jobs.memory_needs import needed_memory
from ...store import Store
from ...store.network.network import Network
from .graphs import SCRATCH
from .harness import Comparison, memory_bound
from .interaction import waits
from .scale import LARGE, SMALL, TINY, fabricmap, ingest, tiles

HUGE = 10**8


def run() -> Iterator[Comparison]:
    store = SCRATCH / "huge-store"
    try:
        _, small, _, huge = (ingest(store, edges) for edges in (TINY, SMALL, LARGE, HUGE))
        yield Comparison("ingest at 100M edges, whole process", huge, "at 1M", small)
        yield memory_bound(huge, gigabytes=12)
        yield from tiles(store, HUGE, "fabric", at_most=2, gigabytes=12)
        yield from _job(store, "louvain", "cluster")
        yield from waits(Store(store), HUGE, "opening the cluster view", "a drill-down to a group of 1,000")
        yield from _job(store, "force", "layout", "force")
        yield from tiles(store, HUGE, "force", at_most=2, gigabytes=16)
    finally:
        shutil.rmtree(store, ignore_errors=True)


def _job(store: Path, method: str, command: str, *arguments: str) -> Iterator[Comparison]:
    """Compare a job at 100M edges with the same at 10M, and its memory with what it would have said that it needs."""
    # The smaller networks compile the kernels, and their results are needed for the tiles.
    *_, large, huge = (fabricmap(store, command, edges, *arguments) for edges in (TINY, SMALL, LARGE, HUGE))
    yield Comparison(f"{method} at 100M edges, whole process", huge, "at 10M", large, at_most=15)
    yield memory_bound(huge, gigabytes=16)
    record = Network.open(Store(store), str(HUGE)).record
    foretold = needed_memory(method, record.nodes, record.edges) / 1e6
    yield Comparison("the memory that it foretells", foretold, "its peak", huge.megabytes, "MB", 1.25, 0.75)
