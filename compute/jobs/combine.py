"""Combining several networks into one, with a link group for each, as in case study III of Longabaugh 2012."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints, contiguous, pc, to_numpy
from ...store.errors import FabricmapError
from ...store.graph import Graph, sorted_codes
from ...store.network.network import Network, check_name, check_new_network
from ...store.runtime.progress import Progress, silent
from ...store.schema.attributes import edge_attributes, node_attributes
from ...store.schema.columns import distinct_names, one_value_per_owner, stack_tables, take_rows
from ...store.sorting import sort_by
from ...store.store import NetworkInfo, Store
from ...store.text.interfaces import option_text
from ..layouts.context import LayoutContext
from ..parameters import as_tuple
from .derived_network import ParentNetwork, add_derived
from .docstrings import documented
from .layout import compute_layout


@documented()
def combine(
    store: Store,
    networks: Sequence[str],
    *,
    name: str,
    tags: Sequence[str] | None = None,
    replace: bool = False,
    progress: Progress = silent,
) -> NetworkInfo:
    """Combine several stored networks into a new one, to compare them.

    Nodes of the same name become one node, and every edge is kept. An edge's relation gets its network's tag, as in
    ``pp:TAG``, and the edge attribute ``condition`` holds the tag too.

    Aliases and annotations are merged. So is a node attribute, unless the networks give some node different values:
    then each network's column is kept, as ``ATTRIBUTE:TAG``.

    Parameters
    ----------
    {store}
    networks
        The names of two or more stored networks.
    name
        The name of the new network.
    tags
        One tag for each network, in the same order. By default, the networks' names.
    {replace, progress}

    Returns
    -------
    NetworkInfo
        The new network's name, size and layouts.

    Stores
    ------
    The new network, in the SQL views ``networks``, ``nodes`` and ``edges`` and in those of its attributes, aliases and
    annotations. It has the layout ``fabric``, with a link group for each tag, in order.

    Examples
    --------
    >>> combine(Store(), ["classical", "mesenchymal"], name="subtypes")
    """
    networks = list(as_tuple(networks))
    tags = list(as_tuple(tags or networks))
    _check_tags(networks, tags)
    check_new_network(store.path, name, replace)
    stored = [Network.open(store, network) for network in networks]
    progress("Reading the networks", 0.0)
    graphs = [network.graph() for network in stored]

    progress("Combining", 0.3)
    node, names = sorted_codes(pa.chunked_array([graph.names for graph in graphs]))
    new_nodes = np.split(node, np.cumsum([graph.node_count for graph in graphs])[:-1])
    parents = [ParentNetwork(network, new_node) for network, new_node in zip(stored, new_nodes, strict=True)]
    graph, order = _union(graphs, tags, new_nodes, names, _merged_labels(graphs, node, names))
    columns = stack_tables([(edge_attributes(network), network.record.edges) for network in stored])
    edge_columns = {key: take_rows(column, order) for key, column in columns.items()}
    condition = np.repeat(np.arange(len(graphs), dtype=np.int32), [graph.edge_count for graph in graphs])[order]
    edge_columns[distinct_names(["condition"], edge_columns)[0]] = pa.array(tags, pa.string()).take(condition)
    attributes = {"node": _merged_node_attributes(parents, tags, len(names)), "edge": edge_columns}

    progress("Laying out", 0.5)
    groups = [tag for tag, graph in zip(tags, graphs, strict=True) if graph.edge_count]
    layouts = [compute_layout(graph, "fabric", "fabric", {"group": groups}, LayoutContext())]
    progress("Writing", 0.75)
    info = add_derived(store, name, graph, parents, attributes, layouts, origin=" + ".join(networks), replace=replace)
    progress("Done", 1.0)
    return info


def _check_tags(networks: list[str], tags: list[str]) -> None:
    if len(networks) < 2:
        raise FabricmapError("combining takes at least two networks")
    if len(tags) != len(networks):
        cause = f"the number of tags is {len(tags)}, and that of the networks {len(networks)}"
        raise FabricmapError(cause, cure="Give a tag for each network, in order, or none.")
    for tag, count in Counter(tags).items():
        check_name("tag", tag)
        if count > 1:
            cure = f"Give each its own with {option_text('tags', flag='tag')}."
            raise FabricmapError(f"two networks would have the tag {tag!r}", cure=cure)
        for longer in (other for other in tags if other.endswith(f":{tag}")):
            cause = f"a relation that ends in the tag {tag!r} could be taken for one of {longer!r}"
            raise FabricmapError(cause, cure=f"Choose other tags with {option_text('tags', flag='tag')}.")


def _union(
    graphs: list[Graph], tags: list[str], new_nodes: list[Ints], names: pa.Array, labels: pa.Array
) -> tuple[Graph, Ints]:
    """Return the graph of all the edges, and each edge's position in the concatenated edges of ``graphs``."""
    tagged = [f"{relation}:{tag}" for graph, tag in zip(graphs, tags, strict=True) for relation in graph.relations]
    code, relations = sorted_codes(pa.array(tagged, pa.string()))
    new_relations = np.split(code, np.cumsum([len(graph.relations) for graph in graphs])[:-1])
    relation = np.concatenate([new[graph.relation] for graph, new in zip(graphs, new_relations, strict=True)])
    source = np.concatenate([new[graph.source] for graph, new in zip(graphs, new_nodes, strict=True)])
    target = np.concatenate([new[graph.target] for graph, new in zip(graphs, new_nodes, strict=True)])

    order = sort_by(np.arange(len(source), dtype=np.int32), relation, len(relations))
    order = sort_by(sort_by(order, np.maximum(source, target), len(names)), np.minimum(source, target), len(names))
    directed = np.concatenate([graph.directed for graph in graphs])[order]
    weight = np.concatenate([graph.weight for graph in graphs])[order]
    listed = tuple(relations.to_pylist())
    return Graph(names, labels, source[order], target[order], relation[order], listed, directed, weight), order


def _merged_labels(graphs: list[Graph], node: Ints, names: pa.Array) -> pa.Array:
    """Return for each node the first of its labels that is not just its name, or else its name."""
    labels = contiguous(pa.chunked_array([graph.labels for graph in graphs]))
    order = np.lexsort((to_numpy(pc.equal(labels, names.take(node))), node))
    return labels.take(order[np.diff(node[order], prepend=-1) > 0])


def _merged_node_attributes(parents: list[ParentNetwork], tags: list[str], count: int) -> dict[str, pa.Array]:
    """Merge the networks' node attributes. One on which they disagree is kept once per network, under its tag."""
    tables = [node_attributes(parent.network) for parent in parents]
    owner = np.concatenate([parent.new_node for parent in parents])
    columns: list[tuple[str, pa.Array]] = []
    sizes = [len(parent.new_node) for parent in parents]
    for key, column in stack_tables(list(zip(tables, sizes, strict=True))).items():
        merged, disagreements = one_value_per_owner(column, owner, count, least=True)
        if not disagreements:
            columns.append((key, merged))
            continue
        for table, parent, tag in zip(tables, parents, tags, strict=True):
            if key in table.column_names:
                columns.append((f"{key}:{tag}", one_value_per_owner(table[key], parent.new_node, count)[0]))
    keys = [key for key, _ in columns]
    keys = keys if len(set(keys)) == len(keys) else distinct_names(keys)
    return {key: column for key, (_, column) in zip(keys, columns, strict=True)}
