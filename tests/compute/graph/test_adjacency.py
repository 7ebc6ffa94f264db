import random
from dataclasses import astuple

import networkx as nx
import numpy as np
import pytest

from fabricmap.compute.graph import adjacency as module
from fabricmap.compute.graph.adjacency import Adjacency, members_of
from fabricmap.store.components import largest_first
from support.graphs import make_graph, random_multigraph


@pytest.fixture(params=range(6))
def case(request):
    """An adjacency, and the same graph as a dense matrix with the loops on its diagonal and NaN for no edge."""
    rng = random.Random(request.param)
    edges, names = random_multigraph(request.param, edges=15 * request.param)
    graph = make_graph([(*edge, rng.choice([None, 0.0, -2.0, 0.5])) for edge in edges], names)
    dense = np.full((graph.node_count, graph.node_count), np.nan)
    for source, target, strength in zip(graph.source, graph.target, graph.strength, strict=True):
        dense[source, target] = dense[target, source] = np.nan_to_num(dense[source, target]) + strength
    return Adjacency.from_graph(graph), dense


def assert_same(adjacency, dense):
    assert adjacency.loops.tolist() == np.nan_to_num(dense.diagonal()).tolist()
    for node, row in enumerate(dense):
        expected = [other for other in np.flatnonzero(~np.isnan(row)) if other != node]
        span = slice(*adjacency.starts[node : node + 2])
        assert adjacency.neighbours[span].tolist() == expected
        assert adjacency.weights[span].tolist() == row[expected].tolist()


def test_parallel_edges_add_up_and_loops_stand_apart(case):
    adjacency, dense = case
    assert_same(adjacency, dense)
    assert np.array_equal(adjacency.matrix().toarray() + np.diag(adjacency.loops), np.nan_to_num(dense))


@pytest.mark.parametrize("count", [2, 5, 16])
def test_threads_that_share_the_edges_keep_parallel_ones_together(monkeypatch, count):
    rng = random.Random(count)
    graph = make_graph([(*rng.choices("abcde", k=2), f"r{number}", True, rng.random()) for number in range(90)])
    builders = Adjacency.from_graph, lambda graph: Adjacency.from_lengths(graph, graph.strength)
    alone = [astuple(build(graph)) for build in builders]
    monkeypatch.setattr(module, "threads_for", lambda work, least: count)
    np.testing.assert_equal([astuple(build(graph)) for build in builders], alone)


@pytest.mark.parametrize("size", [0, 1, 12, 30])
def test_an_induced_subgraph_keeps_the_edges_among_its_nodes(case, size):
    adjacency, dense = case
    nodes = np.sort(np.random.default_rng(size).choice(len(dense), size, replace=False))
    assert_same(adjacency.induced(nodes), dense[np.ix_(nodes, nodes)])


def test_components_come_largest_first_and_hold_across_weightless_edges(case):
    adjacency, dense = case
    expected = map(sorted, nx.connected_components(nx.from_numpy_array(~np.isnan(dense))))
    found = [part.tolist() for part in members_of(adjacency.components())]
    assert found == sorted(expected, key=lambda part: (-len(part), part[0]))


@pytest.mark.parametrize("hops", [0, 1, 2, 10**30])
def test_around_reaches_as_far_as_the_hops(case, hops):
    adjacency, dense = case
    expected = nx.multi_source_dijkstra_path_length(nx.from_numpy_array(~np.isnan(dense)), {3, 20}, hops)
    assert adjacency.around(np.array([20, 3, 3]), hops).tolist() == sorted(expected)


def test_renumbering_closes_gaps():
    assert largest_first(np.array([7, 2, 4, 4])).tolist() == [1, 2, 0, 0]
    assert members_of(largest_first(np.array([], int))) == []
