"""Precomputing what the map of a large fabric needs, so that the first person to open it does not wait."""

from ...store.network.mmap_cache import is_large
from ...store.network.network import Network
from ...store.runtime.progress import Progress, silent
from ...store.store import Store

STORED = 0.75
"""The share of a command's time by which it has stored a large fabric. The rest goes to ``precompute``."""


def precompute(store: Store, network: str, layout: str = "fabric", progress: Progress = silent) -> None:
    """Derive and store a large fabric's arrays and statistics, which otherwise happens when it is first opened."""
    stored = Network.open(store, network)
    record = stored.record.result("layout", layout)
    if is_large(stored) and "fabric_rows" in record.tables:
        from ...store.network.snapshot import NetworkSnapshot
        from ...store.network.statistics import statistics_of
        from ..fabric.arrays import Fabric

        progress("Preparing the map", 0.0)
        snapshot = NetworkSnapshot(stored)
        statistics_of(snapshot)
        progress("Preparing the map", 0.5)
        Fabric.open(snapshot, record, shadows=False)
