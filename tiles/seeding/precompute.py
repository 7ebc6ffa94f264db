"""Precomputing what the map of a large network needs, so that the first person to open it does not wait."""

from ...store.network.mmap_cache import is_large
from ...store.network.network import Network
from ...store.runtime.progress import Progress, silent
from ...store.store import Store
lazy from ...store.network.snapshot import NetworkSnapshot
lazy from ...store.network.statistics import statistics_of
lazy from ..nodelink.scene import NodeLinkScene
lazy from ..service import open_scene
lazy from ..styling.style import PLAIN

STORED, STORED_NODE_LINK = 0.75, 0.9
"""The share of a command's time by which it has stored a large fabric, or another layout. The rest is spent here."""


def precompute(store: Store, network: str, layout: str = "fabric", progress: Progress = silent) -> None:
    """Derive and store a large map's arrays and statistics, which otherwise happens when it is first opened."""
    stored = Network.open(store, network)
    if is_large(stored):
        progress("Preparing the map", 0.0)
        snapshot = NetworkSnapshot(stored)
        statistics_of(snapshot)
        progress("Preparing the map", 0.5)
        if isinstance(scene := open_scene(snapshot, layout), NodeLinkScene):
            scene.colouring(PLAIN)
