"""Derive ahead what the map of a large fabric needs, so that its first visitor does not wait."""

from ...store.network.mmap_cache import is_large
from ...store.network.network import Network
from ...store.runtime.progress import Progress, silent
from ...store.store import Store


def precompute(store: Store, network: str, layout: str = "fabric", progress: Progress = silent) -> None:
    """Without this, the same is done when the layout is first opened."""
    stored = Network.open(store, network)
    record = stored.record.result("layout", layout)
    if is_large(stored) and "fabric_rows" in record.tables:
        from ...store.network.snapshot import NetworkSnapshot
        from ...store.network.statistics import statistics_of
        from ..fabric.arrays import Fabric

        progress("Preparing the map", 1.0)
        statistics_of(NetworkSnapshot(stored))
        Fabric.open(stored, record, shadows=False)
