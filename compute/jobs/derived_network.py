"""Storing a network that is made from other stored networks, with their nodes' aliases and annotations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints, contiguous, pc, to_numpy
from ...store.graph import Graph, sorted_codes
from ...store.network.network import Network, Result, add_network
from ...store.schema import annotations
from ...store.schema.attributes import alias_table, aliases, attribute_table
from ...store.store import NetworkInfo, Store


@dataclass(frozen=True, eq=False)
class ParentNetwork:
    network: Network
    new_node: Ints
    """For each of its nodes, the number in the new network, or -1. int32."""

    def renumbered(self, table: pa.Table) -> pa.Table:
        """The rows of the nodes that stay, under their new numbers."""
        node = self.new_node[to_numpy(table["node"])]
        return table.set_column(table.column_names.index("node"), "node", pa.array(node)).filter(pa.array(node >= 0))


def add_derived(
    store: Store,
    name: str,
    graph: Graph,
    parents: Sequence[ParentNetwork],
    attributes: dict[str, dict[str, pa.Array]],
    layouts: Sequence[Result],
    *,
    origin: str,
    replace: bool,
) -> NetworkInfo:
    """``attributes`` holds the columns of the ``node`` and of the ``edge`` attributes."""
    tables = graph.to_tables()
    tables |= {f"{key}_attributes": attribute_table(key, columns) for key, columns in attributes.items() if columns}
    named = pa.concat_tables(parent.renumbered(aliases(parent.network)) for parent in parents)
    if len(named):
        tables["aliases"] = alias_table(to_numpy(named["node"]), contiguous(named["alias"]))
    sources = sorted({it for parent in parents for it in parent.network.record.results.get(annotations.KIND, {})})
    results = [*filter(None, (_annotations(source, parents) for source in sources)), *layouts]
    synthetic = any(parent.network.record.synthetic for parent in parents)
    add_network(store, name, tables, results, origin=origin, replace=replace, synthetic=synthetic)
    return NetworkInfo(name, graph.node_count, graph.edge_count, tuple(sorted(layout.name for layout in layouts)))


def _annotations(source: str, parents: Sequence[ParentNetwork]) -> Result | None:
    """All that a source of this name says of the new network's nodes. The first parent to have a term describes it."""
    records, terms, pairs = [], [], []
    for parent in parents:
        if record := parent.network.record.results.get(annotations.KIND, {}).get(source):
            read = {
                key: parent.network.read(it).drop_columns(["network", "source"]) for key, it in record.tables.items()
            }
            records.append(record)
            terms.append(read["terms"])
            pairs.append(parent.renumbered(read["annotations"]))
    described, annotated = pa.concat_tables(terms), pa.concat_tables(pairs)
    if not len(annotated):
        return None
    term, used = sorted_codes(annotated["term"].cast(pa.string()))
    node, direct = to_numpy(annotated["node"]), to_numpy(annotated["direct"])
    cell = node.astype(np.int64) * len(used) + term
    direct_first = np.lexsort((~direct, cell))
    kept = direct_first[np.diff(cell[direct_first], prepend=-1) > 0]
    tables = {
        "terms": described.take(pc.index_in(used, contiguous(described["term"]))),
        "annotations": pa.table(
            {"node": node[kept], "term": pa.DictionaryArray.from_arrays(term[kept], used), "direct": direct[kept]}
        ),
    }
    symbols = pa.concat_tables(it.renumbered(annotations.gene_symbols(it.network, source)) for it in parents)
    tables |= annotations.symbol_tables(to_numpy(symbols["node"]), contiguous(symbols["symbol"]))
    return Result(annotations.KIND, source, records[0].method, records[0].parameters, 0.0, tables)
