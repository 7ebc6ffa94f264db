"""Community detection: storing a network's hierarchies of clusters, and summarising some nodes on demand."""

import time
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from ...store.builder.suspect_weights import negative_weight_note
from ...store.network.network import Network, Result
from ...store.network.node_lookup import NodeList, NodeLookup
from ...store.runtime.progress import Progress, silent
from ...store.schema import annotations, clusters
from ...store.store import Store
from ..clustering.louvain import modularity
from ..clustering.navigator import Navigator
from ..clustering.settings import AbstractionParameters, ClusteringParameters, ClusterSettings, LabelStyle
from ..parameters import options_of
from .docstrings import documented


@documented(options_of(ClusteringParameters))
def cluster(
    store: Store,
    network: str,
    *,
    groups: int = ClusterSettings.groups,
    resolution: float = ClusterSettings.resolution,
    namespace_weights: Mapping[str, float] | None = None,
    seed: int = ClusterSettings.seed,
    warn: Callable[[str], object] = warnings.warn,
    progress: Progress = silent,
) -> pa.Table:
    """Detect communities at every scale with Louvain's method, name them, and store the hierarchy.

    The hierarchy is called ``louvain``. A network with annotations also gets the hierarchy ``property``, which gathers
    Louvain's top level into at most ``groups`` groups by the members' terms.

    Parameters
    ----------
    {store, network, groups, resolution, namespace_weights, seed, warn, progress}

    Returns
    -------
    pyarrow.Table
        One row per stored level: ``clustering``, ``level``, ``clusters`` (their number), ``largest`` (the size of the
        largest) and ``modularity``.

    Stores
    ------
    The hierarchies, in the SQL views ``clusterings``, ``clusters`` and ``cluster_labels``. They replace earlier ones.

    Examples
    --------
    >>> cluster(Store(), "yeast", resolution=2, namespace_weights={"cellular_component": 0})
    """
    settings = ClusterSettings(
        groups=groups, resolution=resolution, seed=seed, namespace_weights=namespace_weights or {}
    )
    stored = Network.open(store, network)
    progress("Reading the network", 0.0)
    navigator = Navigator.load(stored)
    if note := negative_weight_note(navigator.graph.weight):
        warn(note)
    parameters = {
        "resolution": settings.resolution,
        "namespace_weights": dict(settings.namespace_weights),
        "seed": settings.seed,
    }
    results: list[Result] = []
    summary: list[dict[str, Any]] = []

    def add_hierarchy(
        name: str, compute: Callable[[], clusters.Hierarchy], **own_parameters: int
    ) -> clusters.Hierarchy:
        """Compute a hierarchy, and add it to ``results`` and its levels to ``summary``."""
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
        results.append(Result(clusters.KIND, name, name, parameters | own_parameters, seconds, tables, quality, uses))
        return hierarchy

    progress("Clustering", 0.15)
    top = add_hierarchy("louvain", lambda: navigator.louvain_hierarchy(settings)).top
    if navigator.terms is not None:
        progress("Grouping by terms", 0.75)
        add_hierarchy("property", lambda: navigator.property_hierarchy(top.cluster, settings), groups=settings.groups)
    progress("Writing", 0.85)
    stored.save(results)
    progress("Done", 1.0)
    return pa.Table.from_pylist(summary)


@documented(options_of(AbstractionParameters))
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
    """Summarise a network, or some of its nodes, as a few named groups.

    The nodes are clustered by their edges, and the clusters are gathered into at most ``groups`` groups, by their terms
    if they have any. To open a group, call this again with that group's ``nodes``.

    Parameters
    ----------
    {store, network}
    nodes
        The nodes' names, labels or aliases, or the path of a file of them. By default, the whole network.
    {groups, resolution, labels, namespace_weights, seed, warn}

    Returns
    -------
    pyarrow.Table
        One row per group, largest first: ``label``, ``size``, ``term`` (the one that names the group), ``count`` (of
        the members that have it), ``density`` and ``nodes`` (their names, hubs first). ``term`` and ``count`` are null
        where a group is named after its hubs.

    Stores
    ------
    Nothing.

    Examples
    --------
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
    abstraction = Navigator.load(stored).abstract(chosen, settings)
    numbers = range(len(abstraction.groups))
    return pa.table(
        {
            "label": pa.array([group.label for group in abstraction.groups], pa.string()),
            "size": np.array([group.size for group in abstraction.groups], np.int64),
            "term": pa.array([group.term for group in abstraction.groups], pa.string()),
            "count": pa.array([abstraction.term_count(number) for number in numbers], pa.int64()),
            "density": np.array([abstraction.density(number) for number in numbers]),
            "nodes": pa.array(
                [abstraction.members(number)["name"].to_pylist() for number in numbers], pa.list_(pa.string())
            ),
        }
    )
