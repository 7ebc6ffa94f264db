"""Cluster a stored network and store its hierarchies, or abstract some of its nodes on demand."""

import time
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from ...store.network.network import Network, Result
from ...store.network.node_lookup import NodeList, NodeLookup
from ...store.runtime.progress import Progress, silent
from ...store.schema import annotations, clusters
from ...store.store import Store
from ..clustering.louvain import modularity
from ..clustering.navigator import Navigator
from ..clustering.settings import ClusterSettings, LabelStyle


def cluster(
    store: Store,
    network: str,
    *,
    groups: int = ClusterSettings.groups,
    resolution: float = ClusterSettings.resolution,
    namespace_weights: Mapping[str, float] | None = None,
    seed: int = ClusterSettings.seed,
    progress: Progress = silent,
) -> pa.Table:
    """Store a network's clustering ``louvain`` and, if it has annotations, ``property``, in place of earlier ones.

    ``property`` starts from Louvain's top level and gathers it into at most ``groups`` by the members' terms. The SQL
    views ``clusters``, ``cluster_labels`` and ``clusterings`` show both. Returns a row for each level that was stored:
    clustering, level, clusters, largest, modularity.

    >>> cluster(Store(), "yeast", resolution=2, namespace_weights={"cellular_component": 0})
    """
    settings = ClusterSettings(
        groups=groups, resolution=resolution, seed=seed, namespace_weights=namespace_weights or {}
    )
    stored = Network.open(store, network)
    progress("Reading the network", 0.0)
    navigator = Navigator.load(stored)
    parameters = {
        "resolution": settings.resolution,
        "namespace_weights": dict(settings.namespace_weights),
        "seed": settings.seed,
    }
    results: list[Result] = []
    summary: list[dict[str, Any]] = []

    def keep(name: str, compute: Callable[[], clusters.Hierarchy], **more: int) -> clusters.Hierarchy:
        start = time.perf_counter()
        hierarchy = compute()
        seconds = time.perf_counter() - start
        quality = {}
        for number, level in enumerate(hierarchy.levels):
            quality = {
                "clusters": len(level.labels),
                "largest": int(level.sizes.max(initial=0)),
                "modularity": modularity(navigator.adjacency, level.cluster),
            }
            summary.append({"clustering": name, "level": number, **quality})
        quality["levels"] = len(hierarchy.levels)
        tables, uses = hierarchy.to_tables(), (annotations.KIND,)
        results.append(Result(clusters.KIND, name, name, parameters | more, seconds, tables, quality, uses))
        return hierarchy

    progress("Clustering", 0.15)
    top = keep("louvain", lambda: navigator.louvain_hierarchy(settings)).top
    if navigator.terms is not None:
        progress("Grouping by terms", 0.75)
        keep("property", lambda: navigator.property_hierarchy(top.cluster, settings), groups=settings.groups)
    progress("Writing", 0.85)
    stored.save(results)
    progress("Done", 1.0)
    return pa.Table.from_pylist(summary)


def abstract(
    store: Store,
    network: str,
    nodes: NodeList | None = None,
    *,
    groups: int = ClusterSettings.groups,
    resolution: float = ClusterSettings.resolution,
    labels: LabelStyle = ClusterSettings.labels,
    namespace_weights: Mapping[str, float] | None = None,
    seed: int = ClusterSettings.seed,
    warn: Callable[[str], object] = warnings.warn,
) -> pa.Table:
    """Abstract some nodes, by default all, to at most ``groups`` named groups. Nothing is stored.

    ``nodes`` is a list of names, or the path of a file of them; ``warn`` is told of those that the network lacks.
    Returns a row for each group, largest first: label, size, term and the count of members that have it (null where the
    label names nodes), density, and nodes (their names, hubs first). To open a group, pass its ``nodes`` back.

    >>> abstract(Store(), "yeast", "hits.txt", groups=8).select(["label", "size"])
    """
    settings = ClusterSettings(groups, resolution, labels, seed, namespace_weights or {})
    stored = Network.open(store, network)
    chosen = None
    if nodes is not None:
        found = NodeLookup.of(stored).require(nodes)
        chosen = found.nodes
        for sentence in found.warnings:
            warn(sentence)
    view = Navigator.load(stored).abstract(chosen, settings)
    numbers = range(len(view.groups))
    return pa.table(
        {
            "label": pa.array([it.label for it in view.groups], pa.string()),
            "size": np.array([it.size for it in view.groups], np.int64),
            "term": pa.array([it.term for it in view.groups], pa.string()),
            "count": pa.array([view.term_count(it) for it in numbers], pa.int64()),
            "density": np.array([view.density(it) for it in numbers]),
            "nodes": pa.array([view.members(it)["name"].to_pylist() for it in numbers], pa.list_(pa.string())),
        }
    )
