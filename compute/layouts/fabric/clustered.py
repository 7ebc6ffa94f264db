"""The layout ``clustered``: a block of rows and columns for each cluster, with bundles of links between blocks.

This is case study II of Longabaugh 2012, repeated at every level of a hierarchy.
"""

from dataclasses import dataclass
from typing import Literal

import pyarrow as pa

from ....store.errors import FabricmapError
from ....store.graph import Graph
from ....store.network.categories import Categories
from ....store.network.term_matrix import load_terms, require_terms
from ....store.runtime.progress import step_progress
from ....store.schema import annotations, clusters
from ...parameters import option, option_name
from ..context import LayoutContext, LayoutResult
from .blocks import ClusterBlocks
from .categories import node_categories
from .link_groups import LinkGroupOptions, link_groups


@dataclass(frozen=True)
class Parameters(LinkGroupOptions):
    by: tuple[str, ...] = option((), "A node attribute that names each node's cluster. Repeat it for finer levels.")
    clustering: Literal["louvain", "property", "modules"] = option(
        "louvain", "Without --by: the hierarchy to use. It is computed if it is not stored."
    )
    levels: int | None = option(None, "Use only this many levels, from the coarsest. By default all.", least=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.by and self.clustering != "louvain":
            cause = f"{option_name('by')} and {option_name('clustering')} both choose the clusters"
            raise FabricmapError(cause, cure="Use one of them.")


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Lay the graph out as nested blocks, which come from node attributes or from a hierarchy of clusters."""
    groups = link_groups(graph, parameters, context)
    context.progress("Finding clusters", 0.0)
    levels, uses = (
        node_categories(graph, parameters.by, context)
        if parameters.by
        else _hierarchy_levels(graph, parameters, context)
    )
    blocks = ClusterBlocks.nest(levels[: parameters.levels])
    context.progress("Ordering rows", 0.4)
    rows = blocks.order_rows(graph)
    order, column_bands = blocks.order_columns(graph, rows, groups, step_progress(context.progress, 0.5, 0.85))
    tables = order.to_tables(graph, step_progress(context.progress, 0.85, 1))
    tables |= {"fabric_bands": pa.concat_tables([*blocks.row_bands(), *column_bands])}
    if groups is not None:
        tables, uses = tables | groups.to_tables(), uses + groups.uses
    return LayoutResult(tables, {"levels": len(blocks.labels), "clusters": len(blocks.labels[0])}, uses)


def _hierarchy_levels(
    graph: Graph, parameters: Parameters, context: LayoutContext
) -> tuple[list[Categories], tuple[str, ...]]:
    """Return the hierarchy's levels, the coarsest first, and the results that they depend on."""
    hierarchy = clusters.load_hierarchy(context.network, parameters.clustering) if context.network else None
    clustering = f"{clusters.KIND}/{parameters.clustering}"
    uses = (clustering,) if hierarchy else (clustering, annotations.KIND)
    levels = (hierarchy or _compute_hierarchy(graph, parameters.clustering, context)).levels
    return [Categories("Clusters", level.labels, level.cluster) for level in reversed(levels)], uses


def _compute_hierarchy(graph: Graph, clustering: str, context: LayoutContext) -> clusters.Hierarchy:
    """Compute the hierarchy that ``compute.cluster`` would store with this seed, without storing it."""
    from ...clustering.navigator import Navigator
    from ...clustering.results import modules_result
    from ...clustering.settings import ClusterSettings

    load = require_terms if clustering == "property" else load_terms
    navigator, settings = (
        Navigator(graph, load(context.network) if context.network else None),
        ClusterSettings(seed=context.seed),
    )
    if clustering == clusters.MODULES:
        return modules_result(navigator, settings, step_progress(context.progress, 0, 0.4))[0]
    louvain = navigator.louvain_hierarchy(settings)
    return louvain if clustering == "louvain" else navigator.property_hierarchy(louvain.top.cluster, settings)
