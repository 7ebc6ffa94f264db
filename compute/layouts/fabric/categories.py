"""An attribute's values as numbered, ordered and named categories."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ....store.arrays import Ints, contiguous, pc, to_numpy
from ....store.errors import FabricmapError, not_found
from ....store.graph import Graph
from ....store.schema.attributes import edge_attributes, node_attributes
from ....store.schema.columns import as_text
from ..context import EDGE_ATTRIBUTES, NODE_ATTRIBUTES, LayoutContext

_DIGITS = 20


@dataclass(frozen=True, eq=False)
class Categories:
    codes: Ints
    """For each node or edge, a position in ``labels``. int32."""
    labels: pa.Array

    @classmethod
    def of(cls, name: str, values: pa.Array | pa.ChunkedArray, descending: bool = False) -> "Categories":
        """Numbers go by size, and texts as people sort them (``c2`` before ``C10``). Missing values come last."""
        values = contiguous(values)
        if pa.types.is_nested(values.type):
            raise FabricmapError(f"the attribute {name!r} holds lists", cure="Choose one that holds single values.")
        if pa.types.is_floating(values.type):
            values = pc.if_else(pc.is_nan(values), None, pc.add(values, 0.0))  # Adding makes -0.0 equal to 0.0.
        if values.null_count == len(values) > 0:
            raise FabricmapError(f"the attribute {name!r} has no values")
        encoded = pc.dictionary_encode(values)
        distinct = encoded.dictionary
        keys = {"natural": _natural(distinct), "value": distinct}
        direction = "descending" if descending else "ascending"
        order = to_numpy(pc.sort_indices(pa.table(keys), sort_keys=[(key, direction) for key in keys]))
        rank = np.full(len(order) + 1, len(order), np.int32)
        rank[order] = np.arange(len(order))
        labels = as_text(distinct.take(order))
        if values.null_count:
            labels = pa.concat_arrays([labels, pa.array([f"(no {name})"])])
        return cls(rank[to_numpy(pc.fill_null(encoded.indices, len(order)))], labels)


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
    return [Categories.of(name, columns[name], descending) for name in names], uses


def edge_categories(graph: Graph, name: str, context: LayoutContext) -> tuple[Categories, tuple[str, ...]]:
    """The categories of an edge attribute, and the tables that they came from."""
    if name == "relation":
        relations = Categories.of(name, pa.array(graph.relations, pa.string()))
        return Categories(relations.codes[graph.relation], relations.labels), ()
    stored = edge_attributes(context.network) if context.network else pa.table({})
    if name in stored.column_names:
        return Categories.of(name, stored[name]), (EDGE_ATTRIBUTES,)
    if name == "weight":
        return Categories.of(name, pa.array(graph.weight)), ()
    raise not_found("edge attribute", name, ["relation", "weight", *stored.column_names])


def _natural(values: pa.Array) -> pa.Array:
    """Texts in lower case, with each run of digits padded to one width."""
    if values.type != pa.string():
        return values
    padded = pc.replace_substring_regex(pc.utf8_lower(values), r"(\d+)", "0" * _DIGITS + r"\1")
    return pc.replace_substring_regex(padded, rf"0*(\d{{{_DIGITS},}})", r"\1")
