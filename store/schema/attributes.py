"""What files say about nodes and edges beyond the graph: typed attributes, and other names for nodes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..arrays import Ints, contiguous, pc, to_numpy
from ..errors import not_found
from .columns import distinct_names
from .view import SqlView

if TYPE_CHECKING:
    from ..network.network import Network

VIEWS = (
    SqlView("aliases", "network VARCHAR, node INTEGER, alias VARCHAR", named=True),
    SqlView("node_attributes", "network VARCHAR, node INTEGER", named=True, open_ended=True),
    SqlView("edge_attributes", "network VARCHAR, edge INTEGER", open_ended=True),
)

_KEYS = {"node": ("network", "node", "name", "label"), "edge": ("network", "edge")}
_SPELLING = b"fabricmap.name"


def node_attributes(network: "Network") -> pa.Table:
    """A row for each node, in order, and a column for each attribute, under the name that its file gave it."""
    return _load(network, "node", network.record.nodes)


def edge_attributes(network: "Network") -> pa.Table:
    """A row for each edge, in order, and a column for each attribute, under the name that its file gave it."""
    return _load(network, "edge", network.record.edges)


def attribute_types(network: "Network", key: str) -> dict[str, pa.DataType]:
    """Those of the ``node`` or the ``edge`` attributes, by name. No values are read."""
    return {name: it.type for name, it in _fields(network, key).items()}


def attribute(network: "Network", key: str, name: str) -> pa.Array:
    """One column of ``node_attributes`` or ``edge_attributes``."""
    if name not in (fields := _fields(network, key)):
        raise not_found(f"{key} attribute", name, fields)
    stored = fields[name].name
    return contiguous(network.read(network.record.tables[f"{key}_attributes"], [stored])[stored])


def _fields(network: "Network", key: str) -> dict[str, pa.Field]:
    if (file := network.record.tables.get(f"{key}_attributes")) is None:
        return {}
    try:
        schema = pq.read_schema(network.folder / file.path)
    except (OSError, pa.ArrowException):
        schema = network.read(file).schema  # This tells what is wrong.
    return {_spelling(it): it for it in schema if it.name not in ("network", key)}


def _spelling(column: pa.Field) -> str:
    return (column.metadata or {}).get(_SPELLING, column.name.encode()).decode()


def aliases(network: "Network") -> pa.Table:
    """``node`` and ``alias``: the nodes' other names, beside their names and labels."""
    if "aliases" not in network.record.tables:
        return no_aliases()
    return network.read(network.record.tables["aliases"], ["node", "alias"])


def no_aliases() -> pa.Table:
    return alias_table(np.empty(0, np.int32), pa.array([], pa.string()))


def alias_table(node: Ints, alias: pa.Array) -> pa.Table:
    """The distinct pairs, in order."""
    table = pa.table({"node": node.astype(np.int32), "alias": alias})
    if len(table):
        keys = [("node", "ascending"), ("alias", "ascending")]
        table = table.sort_by(keys).combine_chunks()
        node, alias = to_numpy(table["node"]), contiguous(table["alias"])
        is_new = (node[1:] != node[:-1]) | to_numpy(pc.not_equal(alias[1:], alias[:-1]))
        table = table.filter(pa.array(np.concatenate([[True], is_new])))
    return table


def attribute_table(key: str, columns: Mapping[str, pa.Array | pa.ChunkedArray]) -> pa.Table:
    """The table to store as ``node_attributes`` or ``edge_attributes``, from one or more columns in ``key`` order.

    SQL cannot tell ``Score`` from ``score``, and has its own ``name`` and ``label``. Such a column gets a suffix.
    """
    names = distinct_names([it.replace("\0", " ") or "unnamed" for it in columns], _KEYS[key])
    fields = [
        pa.field(name, column.type, metadata={_SPELLING: spelling})
        for name, (spelling, column) in zip(names, columns.items(), strict=True)
    ]
    numbers = pa.array(np.arange(len(next(iter(columns.values()))), dtype=np.int32))
    return pa.Table.from_arrays([numbers, *columns.values()], schema=pa.schema([(key, pa.int32()), *fields]))


def _load(network: "Network", key: str, count: int) -> pa.Table:
    file = network.record.tables.get(f"{key}_attributes")
    if file is None:
        return pa.table({key: pa.nulls(count)}).select([])
    table = network.read(file).drop_columns(["network", key])
    return pa.table(table.columns, [_spelling(it) for it in table.schema])
