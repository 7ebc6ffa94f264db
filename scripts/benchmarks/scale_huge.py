"""Ingest and the fabric's map at 100M edges and 10M nodes. This takes minutes, and about 10 GB of disk."""

import shutil
from collections.abc import Iterator

from .graphs import SCRATCH
from .harness import Comparison, memory_bound
from .scale import SMALL, TINY, ingest, tiles

HUGE = 10**8


def run() -> Iterator[Comparison]:
    store = SCRATCH / "huge-store"
    try:
        _, small, huge = (ingest(store, edges) for edges in (TINY, SMALL, HUGE))
        yield Comparison("ingest at 100M edges, whole process", huge, "at 1M", small)
        yield memory_bound(huge, gigabytes=12)
        yield from tiles(store, HUGE, "fabric", at_most=2, gigabytes=12)
    finally:
        shutil.rmtree(store, ignore_errors=True)
