"""An annotated network whose clusters are known: three systems, each of three complexes of six proteins."""

from itertools import combinations

import numpy as np

from fabricmap.compute.clustering.navigator import Navigator
from fabricmap.store.components import largest_first
from fabricmap.store.network.network import Network, Result
from fabricmap.store.schema.clusters import firmness_table

from .graphs import store_graph
from .terms import store_terms

SYSTEMS = {"a": "<b>x</b>", "b": "a'b, c/d", "c": "=1+1"}
"""The names of their terms, which must stay text."""
ODD = "<i>n</i>'s"
"""A node of the complex a0."""


def members(prefix):
    """The names in a system, such as ``a``, or in a complex, such as ``a0``."""
    names = [f"{system}{part}{number}" for system in SYSTEMS for part in range(3) for number in range(6)]
    return {ODD if name == "a05" else name for name in names if name.startswith(prefix)}


def store_modules(store, name, annotated=True, replace=False):
    """The systems are joined by a00-b00, a01-b01 and b00-c00. Inside a complex, links point from its first node."""
    complexes = [f"{system}{part}" for system in SYSTEMS for part in range(3)]
    edges = [("a00", "b00"), ("a01", "b01"), ("b00", "c00")]
    for key in complexes:
        edges += [(*pair, "pp", pair[0] == f"{key}0") for pair in combinations(sorted(members(key)), 2)]
    for one, other in combinations(complexes, 2):
        edges += [(f"{one}{number}", f"{other}{number}") for number in range(5) if one[0] == other[0]]
    graph = store_graph(store, name, edges, replace=replace)
    if annotated:
        has = {node: [f"T:{key}"] + ["T:cell"] * (key != "c2") for key in complexes for node in members(key)}
        parents = {f"T:{key}": [f"T:{key[0]}"] for key in complexes}
        titles = {f"T:{key}": f"complex {key}" for key in complexes} | {f"T:{key}": SYSTEMS[key] for key in SYSTEMS}
        namespaces = dict.fromkeys(titles, "process") | {"T:cell": "place"}
        store_terms(store, name, has, parents, titles=titles | {"T:cell": "cell"}, namespaces=namespaces)
    return graph


def store_hierarchy(store, name, *levels, clustering="modules", firmness=None):
    """Store a named hierarchy. Each level, the finest first, is a function from a node's name to its cluster's key."""
    network = Network.open(store, name)
    navigator = Navigator.load(network)
    names = ["a05" if node == ODD else node for node in navigator.graph.names.to_pylist()]
    partitions = [largest_first(np.unique(list(map(key, names)), return_inverse=True)[1]) for key in levels]
    tables = navigator.named_hierarchy(partitions).to_tables()
    if firmness is not None:
        tables["cluster_firmness"] = firmness_table([np.full(level.max() + 1, firmness) for level in partitions])
    network.save([Result("clustering", clustering, clustering, {}, 0.0, tables, uses=("annotation",))])
