"""Each clustering method's hierarchies, in the form in which the store takes them."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...store.network.network import Result
from ...store.runtime.progress import Progress, silent, step_progress
from ...store.schema import annotations
from ...store.schema.clusters import KIND, MODULES, ClusterLevel, Hierarchy, firmness_table
from ..graph.adjacency import Adjacency
from .louvain import louvain, modularities
from .modules import find_modules
from .navigator import Navigator
from .node_similarity import similarity_graph
from .settings import ClusterSettings


def louvain_result(
    navigator: Navigator, settings: ClusterSettings, progress: Progress = silent
) -> tuple[Hierarchy, Result]:
    """Compute the clustering ``louvain``."""
    start = time.perf_counter()
    levels = louvain(navigator.adjacency, settings.resolution, settings.seed, step_progress(progress, 0, 0.7))
    progress("Naming the clusters", 0.7)
    return _with_result("louvain", navigator.named_hierarchy(levels, settings), navigator, settings, start)


def property_result(navigator: Navigator, settings: ClusterSettings, clusters: Hierarchy) -> tuple[Hierarchy, Result]:
    """Compute the clustering ``property``, which gathers Louvain's top level by the members' terms."""
    start = time.perf_counter()
    hierarchy = navigator.property_hierarchy(clusters.top.cluster, settings)
    return _with_result("property", hierarchy, navigator, settings, start, groups=settings.groups)


def modules_result(
    navigator: Navigator, settings: ClusterSettings, progress: Progress = silent, ties: Adjacency | None = None
) -> tuple[Hierarchy, Result]:
    """Compute the clustering ``modules``. ``ties`` is the network's similarity graph, if it is at hand."""
    start = time.perf_counter()
    if ties is None:
        ties = similarity_graph(navigator.adjacency, step_progress(progress, 0, 0.35))
        progress = step_progress(progress, 0.35, 1)
    modules = find_modules(
        navigator.adjacency, ties, settings.resolution, settings.seed, step_progress(progress, 0, 0.85)
    )
    progress("Naming the modules", 0.85)
    hierarchy, result = _with_result(
        MODULES,
        navigator.named_hierarchy(modules.levels, settings),
        navigator,
        settings,
        start,
    )
    return hierarchy, replace(result, tables=result.tables | {"cluster_firmness": firmness_table(modules.firmness)})


def describe_levels(levels: Sequence[ClusterLevel], adjacency: Adjacency) -> list[dict[str, Any]]:
    """Return each level's number of clusters, the size of the largest, and its modularity."""
    scores = modularities(adjacency, [level.cluster for level in levels])
    return [
        {"clusters": len(level.labels), "largest": int(level.sizes.max(initial=0)), "modularity": score}
        for level, score in zip(levels, scores, strict=True)
    ]


def _with_result(
    name: str, hierarchy: Hierarchy, navigator: Navigator, settings: ClusterSettings, start: float, **own: int
) -> tuple[Hierarchy, Result]:
    seconds = time.perf_counter() - start
    weights = dict(settings.namespace_weights)
    parameters = {"resolution": settings.resolution, "namespace_weights": weights, "seed": settings.seed, **own}
    quality = describe_levels([hierarchy.top], navigator.adjacency)[0] | {"levels": len(hierarchy.levels)}
    return hierarchy, Result(KIND, name, name, parameters, seconds, hierarchy.to_tables(), quality, (annotations.KIND,))
