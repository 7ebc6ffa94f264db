"""Storing a network that is made from other stored networks, with their nodes' aliases and annotations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints, contiguous, pc, to_numpy
from ...store.graph import Graph, sorted_codes
from ...store.network.network import Network, Result, add_network
from ...store.schema import annotations, downloads
from ...store.schema.attributes import attribute_table, joined_aliases, ranked_aliases
from ...store.storage.manifest import NetworkRecord, ResultRecord
from ...store.store import NetworkInfo, Store


@dataclass(frozen=True, eq=False)
class ParentNetwork:
    """A stored network from which a new one is made, with the mapping of its nodes to the new network's."""

    network: Network
    new_node: Ints
    """For each of the parent's nodes, its number in the new network, or -1 if it is left out (int32)."""

    def renumbered(self, table: pa.Table) -> pa.Table:
        """Return the table's rows for the nodes that are kept, with their new numbers in the column ``node``."""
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
    """Store a new network, with the aliases and annotations that its nodes have in ``parents``.

    ``attributes`` holds the columns of the node attributes under ``node``, and of the edge attributes under ``edge``.
    """
    tables = graph.to_tables()
    tables |= {f"{key}_attributes": attribute_table(key, columns) for key, columns in attributes.items() if columns}
    kept_aliases = joined_aliases(*(parent.renumbered(ranked_aliases(parent.network)) for parent in parents))
    if len(kept_aliases):
        tables["aliases"] = kept_aliases
    tables |= _merged_downloads([(parent.network, parent.network.record) for parent in parents])
    sources = sorted(
        {source for parent in parents for source in parent.network.record.results.get(annotations.KIND, {})}
    )
    results = [*filter(None, (_merged_annotations(source, parents) for source in sources)), *layouts]
    synthetic = any(parent.network.record.synthetic for parent in parents)
    add_network(store, name, tables, results, origin=origin, replace=replace, synthetic=synthetic)
    return NetworkInfo(name, graph.node_count, graph.edge_count, tuple(sorted(layout.name for layout in layouts)))


def _merged_downloads(
    owners: Sequence[tuple[Network, NetworkRecord | ResultRecord | None]], *, of_result: bool = False
) -> dict[str, pa.Table]:
    """Return the table ``downloads`` under its name, so that the parents' credit goes with their data."""
    files = [(network, owner.tables.get(downloads.TABLE)) for network, owner in owners if owner]
    rows = [row for network, file in files for row in downloads.download_rows(network, file)]
    return {downloads.TABLE: downloads.download_table(rows, of_result=of_result)} if rows else {}


def _merged_annotations(source: str, parents: Sequence[ParentNetwork]) -> Result | None:
    """Merge the parents' annotations from one source, or return None if the new network's nodes have none.

    A term's name and other details come from the first parent that has it.
    """
    records, terms, pairs = [], [], []
    for parent in parents:
        if record := parent.network.record.results.get(annotations.KIND, {}).get(source):
            own_tables = {
                key: parent.network.read(file).drop_columns(["network", "source"])
                for key, file in record.tables.items()
            }
            records.append(record)
            terms.append(own_tables["terms"])
            pairs.append(parent.renumbered(own_tables["annotations"]))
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
    symbols = pa.concat_tables(
        parent.renumbered(annotations.gene_symbols(parent.network, source)) for parent in parents
    )
    tables |= annotations.symbol_tables(to_numpy(symbols["node"]), contiguous(symbols["symbol"]))
    owners = [
        (parent.network, parent.network.record.results.get(annotations.KIND, {}).get(source)) for parent in parents
    ]
    tables |= _merged_downloads(owners, of_result=True)
    return Result(annotations.KIND, source, records[0].method, records[0].parameters, 0.0, tables)
