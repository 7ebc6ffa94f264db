"""Small graphs, written as lists of (source, target[, relation[, directed[, weight]]])."""

import random

import pyarrow as pa

from fabricmap.compute.jobs.layout import compute_layout
from fabricmap.compute.layouts.context import LayoutContext
from fabricmap.store.builder.graph_builder import build_graph
from fabricmap.store.network.network import add_network
from fabricmap.store.readers.base import EdgeBatch, NodeBatch, ReadOptions
from fabricmap.store.reports import IngestReport


def make_graph(edges, lone=()):
    types = [pa.string(), pa.string(), pa.string(), pa.bool_(), pa.float64()]
    rows = [(*edge, None, None, None)[:5] for edge in edges]
    columns = [pa.array([row[index] for row in rows], kind) for index, kind in enumerate(types)]
    return build_graph([EdgeBatch(*columns), NodeBatch(pa.array(lone, pa.string()))], ReadOptions(), IngestReport())


def store_graph(store, name, edges, lone=(), replace=False):
    """Store a graph with its default layout, and return the graph."""
    graph = make_graph(edges, lone)
    layout = compute_layout(graph, "fabric", "fabric", {}, LayoutContext())
    add_network(store, name, graph.to_tables(), [layout], origin="a test", replace=replace)
    return graph


def random_multigraph(seed, nodes=30, edges=80):
    """Edges and lone nodes, with loops, parallel edges, both directions and several components."""
    rng = random.Random(seed)
    names = [f"{rng.choice('aAbZé_1')}{number}" for number in range(nodes)]
    parts = [names[: nodes * 2 // 3 + 1], names[nodes * 2 // 3 :: 2]]
    chosen = [rng.choices(parts, [5, 1])[0] for _ in range(edges)]
    return [(*rng.choices(part, k=2), rng.choice(["pp", "pd", "Z"]), rng.random() < 0.4) for part in chosen], names
