"""Turning an attribute into categories, by which a fabric's rows or columns are ordered. Each item gets one."""

from collections.abc import Sequence

import pyarrow as pa

from ....store.errors import not_found
from ....store.graph import Graph
from ....store.network.categories import Categories, sorted_categories
from ....store.schema.attributes import edge_attributes, node_attributes
from ..context import EDGE_ATTRIBUTES, NODE_ATTRIBUTES, LayoutContext


def node_categories(
    graph: Graph, names: Sequence[str], context: LayoutContext, descending: bool = False
) -> tuple[list[Categories], tuple[str, ...]]:
    """Return the categories of each named node attribute, and the names of the stored tables that were used."""
    own = {"name": graph.names, "label": graph.labels, "degree": pa.array(graph.degree, pa.int64())}
    stored = node_attributes(context.network) if context.network and names else pa.table({})
    columns = own | dict(zip(stored.column_names, stored.columns, strict=True))
    for name in names:
        if name not in columns:
            raise not_found("node attribute", name, columns)
    uses = (NODE_ATTRIBUTES,) if set(names) & set(stored.column_names) else ()
    return [sorted_categories(name, columns[name], descending) for name in names], uses


def edge_categories(graph: Graph, name: str, context: LayoutContext) -> tuple[Categories, tuple[str, ...]]:
    """Return the categories of an edge attribute, and the names of the stored tables that were used."""
    if name == "relation":
        relations = sorted_categories(name, pa.array(graph.relations, pa.string()))
        return Categories(name, relations.names, relations.first[graph.relation]), ()
    stored = edge_attributes(context.network) if context.network else pa.table({})
    if name in stored.column_names:
        return sorted_categories(name, stored[name]), (EDGE_ATTRIBUTES,)
    if name == "weight":
        return sorted_categories(name, pa.array(graph.weight)), ()
    raise not_found("edge attribute", name, ["relation", "weight", *stored.column_names])
