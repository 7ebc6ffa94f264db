"""The attributes by which a fabric's rows or columns can be ordered. Every node or edge gets one category."""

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
    """The categories of some node attributes, and the tables that they came from."""
    own = {"name": graph.names, "label": graph.labels, "degree": pa.array(graph.degree, pa.int64())}
    stored = node_attributes(context.network) if context.network and names else pa.table({})
    columns = own | dict(zip(stored.column_names, stored.columns, strict=True))
    for name in names:
        if name not in columns:
            raise not_found("node attribute", name, columns)
    uses = (NODE_ATTRIBUTES,) if set(names) & set(stored.column_names) else ()
    return [sorted_categories(name, columns[name], descending) for name in names], uses


def edge_categories(graph: Graph, name: str, context: LayoutContext) -> tuple[Categories, tuple[str, ...]]:
    """The categories of an edge attribute, and the tables that they came from."""
    if name == "relation":
        relations = sorted_categories(name, pa.array(graph.relations, pa.string()))
        return Categories(name, relations.names, relations.first[graph.relation]), ()
    stored = edge_attributes(context.network) if context.network else pa.table({})
    if name in stored.column_names:
        return sorted_categories(name, stored[name]), (EDGE_ATTRIBUTES,)
    if name == "weight":
        return sorted_categories(name, pa.array(graph.weight)), ()
    raise not_found("edge attribute", name, ["relation", "weight", *stored.column_names])
