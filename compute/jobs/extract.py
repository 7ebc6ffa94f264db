"""Storing a subnetwork as a network of its own."""

import time
import warnings
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa

from ...store.arrays import Bools, Ints, contiguous, pc, to_numpy
from ...store.errors import FabricmapError
from ...store.graph import Graph
from ...store.network.network import Network, Result, check_new_network
from ...store.network.node_lookup import FoundNodes, NodeList, NodeLookup
from ...store.runtime.progress import Progress, silent
from ...store.schema.attributes import edge_attributes, node_attributes
from ...store.schema.columns import take_rows
from ...store.schema.fabric import FabricOrder
from ...store.store import NetworkInfo, Store
from ..graph.paths import checked_numbers
from ..layouts.context import LayoutContext
from ..layouts.fabric.bands import band_table, count_before
from ..layouts.fabric.link_groups import LinkGroups
from .derived_network import ParentNetwork, add_derived
from .docstrings import documented
from .layout import compute_layout


@documented()
def extract(
    store: Store,
    network: str,
    nodes: NodeList | None = None,
    *,
    name: str,
    edges: Iterable[int] | None = None,
    layout: str | None = None,
    replace: bool = False,
    warn: Callable[[str], object] = warnings.warn,
    progress: Progress = silent,
) -> NetworkInfo:
    """Store a subnetwork as a network of its own.

    Parameters
    ----------
    {store, network}
    nodes
        The nodes to keep: their names, labels or aliases, or the path of a file of them.
    name
        The name of the new network.
    edges
        The edges to keep, by their numbers in the SQL view ``edges``. Their ends are kept too. By default, all edges
        among ``nodes`` are kept.
    layout
        The name of a layout to carry over under the same name. A fabric keeps its order, bands and link groups, and a
        node-link layout its positions.
    {replace, warn, progress}

    Returns
    -------
    NetworkInfo
        The new network's name, size and layouts.

    Stores
    ------
    The new network, in the SQL views ``networks``, ``nodes`` and ``edges`` and in those of its attributes, aliases and
    annotations. It has the layout ``fabric``, and ``layout`` if one is given.

    Examples
    --------
    >>> extract(Store(), "yeast", ["RPN1", "RPN2", "RPT1"], name="base", layout="clustered")
    """
    check_new_network(store.path, name, replace)
    stored = Network.open(store, network)
    if layout is not None:
        stored.record.result("layout", layout)
    progress("Reading the network", 0.0)
    graph = stored.graph()
    found = FoundNodes(np.zeros(0, np.int32)) if nodes is None else NodeLookup.of(stored).require(nodes)
    for warning in found.warnings:
        warn(warning)
    has_node, has_edge = _kept_masks(graph, found.nodes, edges)
    kept_nodes, kept_edges = np.flatnonzero(has_node), np.flatnonzero(has_edge)
    parent = ParentNetwork(stored, np.where(has_node, count_before(has_node)[:-1], np.int32(-1)))
    # Dropping nodes and edges keeps the rest in the sorted order that a Graph requires.
    relations, relation = np.unique(graph.relation[kept_edges], return_inverse=True)
    subgraph = Graph(
        names=graph.names.take(kept_nodes),
        labels=graph.labels.take(kept_nodes),
        source=parent.new_node[graph.source[kept_edges]],
        target=parent.new_node[graph.target[kept_edges]],
        relation=relation.astype(np.int32),
        relations=tuple(graph.relations[code] for code in relations),
        directed=graph.directed[kept_edges],
        weight=graph.weight[kept_edges],
    )

    progress("Laying out", 0.4)
    layouts = [] if layout == "fabric" else [compute_layout(subgraph, "fabric", "fabric", {}, LayoutContext())]
    if layout is not None:
        layouts.append(_restricted_layout(parent, layout, subgraph, has_edge))
    progress("Writing", 0.7)
    owners = {"node": (node_attributes(stored), kept_nodes), "edge": (edge_attributes(stored), kept_edges)}
    attributes = {
        key: {column: take_rows(table[column], rows) for column in table.column_names}
        for key, (table, rows) in owners.items()
    }
    info = add_derived(
        store, name, subgraph, [parent], attributes, layouts, origin=f"a part of {network}", replace=replace
    )
    progress("Done", 1.0)
    return info


def _kept_masks(graph: Graph, nodes: Ints, edges: Iterable[int] | None) -> tuple[Bools, Bools]:
    """Return masks of the nodes and of the edges to keep."""
    has_node, has_edge = np.zeros(graph.node_count, bool), np.zeros(graph.edge_count, bool)
    has_node[nodes] = True
    if edges is None:
        has_edge = has_node[graph.source] & has_node[graph.target]
    else:
        numbers = np.asarray(edges if hasattr(edges, "__array__") else list(edges))
        has_edge[checked_numbers("edge", numbers, graph.edge_count)] = True
        has_node[graph.source[has_edge]] = has_node[graph.target[has_edge]] = True
    if not has_node.any():
        raise FabricmapError("no node is chosen, so there is nothing to save")
    return has_node, has_edge


def _restricted_layout(parent: ParentNetwork, name: str, subgraph: Graph, has_edge: Bools) -> Result:
    """Restrict a layout of the parent to the subnetwork.

    Its method is recorded as ``given``, because the original method would give the subnetwork another layout.
    """
    start, files = time.perf_counter(), parent.network.record.result("layout", name).tables
    wanted = [key for key in files if key == "positions" or (key.startswith("fabric_") and key != "fabric_zones")]
    old = {key: parent.network.read(files[key]).drop_columns(["network", "layout"]) for key in wanted}
    if "positions" in old:
        tables = {"positions": parent.renumbered(old["positions"])}
        if missing := subgraph.node_count - len(tables["positions"]):
            cause = f"the layout {name} has no place for {missing:,} of the chosen nodes"
            raise FabricmapError(cause, cure="Choose a layout of the whole network, or only nodes that it shows.")
    else:
        tables = _restricted_fabric(old, subgraph, parent.new_node, has_edge)
    parameters = {"network": parent.network.name, "layout": name}
    return Result("layout", name, "given", parameters, time.perf_counter() - start, tables)


def _restricted_fabric(
    old: dict[str, pa.Table], subgraph: Graph, new_node: Ints, has_edge: Bools
) -> dict[str, pa.Table]:
    """Return a fabric's tables without the dropped rows and columns, and with the gaps closed."""
    before = FabricOrder.from_tables(old["fabric_rows"], old["fabric_columns"])
    has_row, has_column = new_node[before.node] >= 0, has_edge[before.edge]
    edge = count_before(has_edge)[before.edge[has_column]]
    order = FabricOrder(new_node[before.node[has_row]], edge, before.is_shadow[has_column])
    tables = order.to_tables(subgraph)
    if "fabric_groups" in old:
        used, group = np.unique(to_numpy(old["fabric_edge_groups"]["group_index"])[has_edge], return_inverse=True)
        tables |= LinkGroups(group.astype(np.int32), take_rows(old["fabric_groups"]["label"], used), False).to_tables()
    if "fabric_bands" in old:
        rows = _restricted_bands(old["fabric_bands"], "row", has_row, None)
        columns = _restricted_bands(old["fabric_bands"], "column", has_column, count_before(~order.is_shadow))
        tables["fabric_bands"] = pa.concat_tables([rows, columns])
    return tables


def _restricted_bands(bands: pa.Table, axis: str, stays: Bools, links: Ints | None) -> pa.Table:
    """Return the bands of one axis, shrunk to the rows or columns that stay. Empty bands are dropped."""
    bands, position = bands.filter(pc.equal(bands["axis"], axis)), count_before(stays)
    start, stop = position[to_numpy(bands["first_shadow_index"])], position[to_numpy(bands["last_shadow_index"]) + 1]
    kept = np.flatnonzero(start < stop)
    level, tint = to_numpy(bands["level"])[kept], to_numpy(bands["tint"])[kept]
    return band_table(level, contiguous(bands["label"]).take(kept), tint, start[kept], stop[kept], links)
