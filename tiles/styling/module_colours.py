"""The colours of the top modules, chosen so that neighbours on the map of regions differ. All views use them."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.network.cluster_facts import cluster_facts
from ...store.network.mmap_cache import derive
from ...store.network.network import Network
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import has_atlas
from ...store.schema.clusters import KIND, MODULES, ClusterLevel
from ...store.schema.positions import Positions
from ...store.storage.manifest import ResultRecord
from . import palettes

_MOST = 400
"""Only this many of the largest modules choose their colours. The others take them in turn."""
_ALIKE = np.radians(38)
"""Hues that are about this close are hard to tell apart as pale fills."""


def module_hues(snapshot: NetworkSnapshot, layout: ResultRecord | None = None) -> Ints:
    """Return each top module's index into ``palettes.REGIONS``. The network must have modules.

    They suit ``layout`` if that is a map of regions, and otherwise the network's first such map.
    """
    record = snapshot.network.record
    atlases = [name for name, stored in sorted(record.results.get("layout", {}).items()) if has_atlas(record, stored)]
    own = [name for name in atlases if record.result("layout", name) == layout]
    return snapshot.derived(_hues_by_layout)(next(iter(own + atlases), None))


def _hues_by_layout(snapshot: NetworkSnapshot) -> Callable[[str | None], Ints]:
    return cache(partial(_hues, snapshot))


def _hues(snapshot: NetworkSnapshot, layout: str | None) -> Ints:
    facts, network = cluster_facts(snapshot, MODULES), snapshot.network
    assert facts
    top = facts.hierarchy.top
    if layout is None:
        return np.arange(len(top.labels)) % palettes.CYCLE
    record = network.record.result("layout", layout)
    modules = network.record.fingerprint(f"{KIND}/{MODULES}")
    return derive(network, "hues", lambda: _hues_on_map(network, record, top), [], modules, record.version)


def _hues_on_map(network: Network, layout: ResultRecord, top: ClusterLevel) -> Ints:
    positions = Positions.from_table(network.read(layout.tables["positions"], ["x", "y"]))
    x, y = (np.bincount(top.cluster, axis) / top.sizes for axis in (positions.x, positions.y))
    squares = (positions.x - x[top.cluster]) ** 2 + (positions.y - y[top.cluster]) ** 2
    return hues_apart(x, y, np.sqrt(2 * np.bincount(top.cluster, squares) / top.sizes))


def hues_apart(x: Floats, y: Floats, radius: Floats) -> Ints:
    """Colour discs in turn, each with the hue that is least like those of the discs near it, and least used."""
    hues = np.arange(len(x)) % palettes.CYCLE
    turn = np.abs(np.angle(np.exp(1j * (palettes.REGION_HUES[:, None] - palettes.REGION_HUES))))
    likeness = np.exp(-((turn / _ALIKE) ** 2))
    # The palette's second half repeats the first's hues in other shades, so it comes into use later.
    cost = np.arange(palettes.CYCLE) * 1e-3
    for disc in range(min(len(x), _MOST)):
        apart = np.hypot(x[:disc] - x[disc], y[:disc] - y[disc]) / np.maximum(radius[:disc] + radius[disc], 1e-300)
        hues[disc] = np.argmin(cost + likeness[:, hues[:disc]] @ np.maximum(apart, 1.1) ** -5)
        cost[hues[disc]] += 0.05
    return hues
