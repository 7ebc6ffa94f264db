"""The tables of node attributes, edge attributes and aliases (other names for nodes)."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..arrays import Ints, contiguous, pc, to_numpy
from ..errors import FabricmapError, not_found
from .columns import distinct_names
from .view import SqlView

if TYPE_CHECKING:
    from ..network.network import Network

VIEWS = (
    SqlView(
        "aliases",
        "network VARCHAR, node INTEGER, alias VARCHAR",
        summary="One row for each other name by which a node can be found.",
        named=True,
    ),
    SqlView(
        "node_attributes",
        "network VARCHAR, node INTEGER",
        summary="One row for each node of a network that has node attributes, with a further column for each"
        " attribute.",
        named=True,
        open_ended=True,
    ),
    SqlView(
        "edge_attributes",
        "network VARCHAR, edge INTEGER",
        summary="One row for each edge of a network that has edge attributes, with a further column for each"
        " attribute.",
        open_ended=True,
    ),
)

MAX_ATTRIBUTES = 5_000
"""The most attributes that a network's nodes, or its edges, can have from all their files together."""

CURRENT, PREVIOUS, SYNONYM = range(3)
"""The ranks of aliases. Only a database of genes says that a name is a previous symbol, or a mere synonym."""

_KEYS = {"node": ("network", "node", "name", "label"), "edge": ("network", "edge")}
_ORIGINAL_NAME = b"fabricmap.name"
_ORIGIN = b"fabricmap.origin"


def node_attributes(network: Network) -> pa.Table:
    """Read the node attributes: a row for each node, in order, and columns under the names that their files gave."""
    return _load(network, "node", network.record.nodes)


def edge_attributes(network: Network) -> pa.Table:
    """Read the edge attributes: a row for each edge, in order, and columns under the names that their files gave."""
    return _load(network, "edge", network.record.edges)


def attribute_types(network: Network, key: str) -> dict[str, pa.DataType]:
    """Return the type of each attribute by name, where ``key`` is ``node`` or ``edge``. No values are read."""
    return {name: field.type for name, field in _fields(network, key).items()}


def attribute_origins(network: Network) -> dict[str, str]:
    """Return the name of the table of results that each node attribute came from, or an empty text."""
    return {name: (field.metadata or {}).get(_ORIGIN, b"").decode() for name, field in _fields(network, "node").items()}


def stored_attribute_name(network: Network, key: str, name: str) -> str:
    """Return the name of an attribute's column in the SQL view, which has a suffix if its own would clash."""
    return _fields(network, key)[name].name


def attribute(network: Network, key: str, name: str) -> pa.Array:
    """Read one attribute, where ``key`` is ``node`` or ``edge``."""
    if name not in (fields := _fields(network, key)):
        raise not_found(f"{key} attribute", name, fields)
    stored = fields[name].name
    return contiguous(network.read(network.record.tables[f"{key}_attributes"], [stored])[stored])


def _fields(network: Network, key: str) -> dict[str, pa.Field]:
    if (file := network.record.tables.get(f"{key}_attributes")) is None:
        return {}
    try:
        schema = pq.read_schema(network.folder / file.path)
    except OSError, pa.ArrowException:
        schema = network.read(file).schema  # This raises an error that says what is wrong.
    return {_original_name(field): field for field in schema if field.name not in ("network", key)}


def _original_name(column: pa.Field) -> str:
    """Return an attribute's original name, which may differ from that of its stored column."""
    return (column.metadata or {}).get(_ORIGINAL_NAME, column.name.encode()).decode()


def aliases(network: Network) -> pa.Table:
    """Read the nodes' aliases, which are their names besides name and label, as the columns ``node`` and ``alias``."""
    return ranked_aliases(network).drop_columns("rank")


def ranked_aliases(network: Network) -> pa.Table:
    """Read the aliases with the further column ``rank``."""
    if "aliases" not in network.record.tables:
        return no_aliases()
    return with_ranks(network.read(network.record.tables["aliases"]))


def with_ranks(table: pa.Table) -> pa.Table:
    """Return the columns ``node``, ``alias`` and ``rank`` of a table of aliases. Release 0.1 stored no ranks."""
    if "rank" not in table.column_names:
        table = table.append_column("rank", pa.array(np.full(len(table), CURRENT, np.int8)))
    return table.select(["node", "alias", "rank"])


def no_aliases() -> pa.Table:
    """Return an empty table of aliases."""
    return alias_table(np.empty(0, np.int32), pa.array([], pa.string()))


def alias_table(node: Ints, alias: pa.Array, rank: Ints | int = CURRENT) -> pa.Table:
    """Build a table of the distinct pairs of node and alias, sorted, each with its best rank."""
    table = pa.table({"node": node.astype(np.int32), "alias": alias, "rank": np.full(len(node), rank, np.int8)})
    if len(table):
        keys = [(column, "ascending") for column in table.column_names]
        table = table.sort_by(keys).combine_chunks()
        node, alias = to_numpy(table["node"]), contiguous(table["alias"])
        is_new = (node[1:] != node[:-1]) | to_numpy(pc.not_equal(alias[1:], alias[:-1]))
        table = table.filter(pa.array(np.concatenate([[True], is_new])))
    return table


def joined_aliases(*tables: pa.Table) -> pa.Table:
    """Join tables of ranked aliases into one."""
    both = pa.concat_tables(tables, promote_options="permissive")
    return alias_table(to_numpy(both["node"]), contiguous(both["alias"]), to_numpy(both["rank"]))


def check_attribute_count(key: str, count: int) -> None:
    """Refuse more attributes than can be stored, where ``key`` is ``node`` or ``edge``."""
    if count > MAX_ATTRIBUTES:
        cause = f"the {key}s would have {count:,} attributes in all, and the limit is {MAX_ATTRIBUTES:,}"
        raise FabricmapError(cause, cure="Leave out the columns that you do not need.")


def attribute_table(
    key: str, columns: Mapping[str, pa.Array | pa.ChunkedArray], origins: Mapping[str, str] | None = None
) -> pa.Table:
    """Build the table ``node_attributes`` or ``edge_attributes`` from one or more columns, in node or edge order.

    SQL cannot tell ``Score`` from ``score``, and the view has its own ``name`` and ``label``. A column whose name
    clashes gets a suffix, and keeps its original name in its metadata. Its entry in ``origins`` goes there too.
    """
    check_attribute_count(key, len(columns))
    names = distinct_names([title.replace("\0", " ") or "unnamed" for title in columns], _KEYS[key])
    known = {title: {_ORIGIN: origin} for title, origin in (origins or {}).items() if origin}
    fields = [
        pa.field(name, column.type, metadata={_ORIGINAL_NAME: spelling, **known.get(spelling, {})})
        for name, (spelling, column) in zip(names, columns.items(), strict=True)
    ]
    numbers = pa.array(np.arange(len(next(iter(columns.values()))), dtype=np.int32))
    return pa.Table.from_arrays([numbers, *columns.values()], schema=pa.schema([(key, pa.int32()), *fields]))


def attribute_columns(key: str, table: pa.Table) -> dict[str, pa.ChunkedArray]:
    """Return the attributes in a stored table by their original names, where ``key`` is ``node`` or ``edge``."""
    return {_original_name(field): table[field.name] for field in table.schema if field.name not in ("network", key)}


def _load(network: Network, key: str, count: int) -> pa.Table:
    file = network.record.tables.get(f"{key}_attributes")
    if file is None:
        return pa.table({key: pa.nulls(count)}).select([])
    return pa.table(attribute_columns(key, network.read(file)))
