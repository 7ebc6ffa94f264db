"""Running node-link layouts, and graphs with a known shape."""

import itertools
import random

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest

from fabricmap.compute.jobs.layout import compute_layout
from fabricmap.compute.layouts.context import LayoutContext
from fabricmap.store.network.network import Network
from fabricmap.store.schema.attributes import attribute_table
from support.graphs import make_graph, random_multigraph

several_seeds = pytest.mark.parametrize("seed", range(3))
"""For a test of how good a drawing is, which one lucky drawing must not be enough to pass."""


def _drawn(result):
    table = result.tables["positions"]
    return np.stack([table["x"].to_numpy(), table["y"].to_numpy()], 1), result


def draw(graph, method, seed=0, **options):
    """Lay out a graph without a store, and return the points and the result."""
    return _drawn(compute_layout(graph, method, method, options, LayoutContext(seed)))


def draw_stored(store, network, method, seed=0, **options):
    """Lay out a stored network, and return the points and the result, which is not stored."""
    stored = Network.open(store, network)
    return _drawn(compute_layout(stored.graph(), method, method, options, LayoutContext(seed, network=stored)))


def store_attributes(store, network, **columns):
    """Store node attributes, each given as a dict by node name."""
    stored = Network.open(store, network)
    names = stored.graph().names.to_pylist()
    arrays = {title: pa.array([values.get(name) for name in names]) for title, values in columns.items()}
    stored.save(tables={"node_attributes": attribute_table("node", arrays)})


def read_pairs(path):
    return make_graph([line.split("\t") for line in path.read_text().splitlines()[1:]])


def edges_of(shape, prefix=""):
    """Return a networkx graph's edges, with names that sort as its nodes do."""
    number = {node: f"{prefix}{index:05}" for index, node in enumerate(sorted(shape))}
    return [(number[a], number[b]) for a, b in shape.edges]


def weighted(*edges):
    return [(a, b, None, None, weight) for a, b, weight in edges]


def weighted_multigraph(seed, nodes=30, edges=60):
    """Return a ``random_multigraph`` with weights, of which some are equal, and some zero, negative or missing."""
    rng = random.Random(seed)
    plain, names = random_multigraph(seed, nodes, edges)
    return [(*edge, rng.choice([None, 0.0, -2.0, 0.5, 1.0, 4.0])) for edge in plain], names


def as_networkx(adjacency):
    return nx.from_scipy_sparse_array(adjacency.matrix())


def boxes_overlap(points, part):
    boxes = [(points[part == index].min(0), points[part == index].max(0)) for index in np.unique(part)]
    return any((a[0] <= b[1]).all() and (b[0] <= a[1]).all() for a, b in itertools.combinations(boxes, 2))
