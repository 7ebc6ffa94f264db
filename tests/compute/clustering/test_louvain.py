import random
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabricmap.compute import threads
from fabricmap.compute.clustering import leiden_steps
from fabricmap.compute.clustering import louvain as module
from fabricmap.compute.clustering.louvain import (
    constant_potts,
    contracted,
    louvain,
    modularities,
    modularity,
    neighbours_inside,
)
from fabricmap.compute.clustering.row_kernels import BLOCK_SIZE
from fabricmap.compute.graph.adjacency import Adjacency, members_of
from support.graphs import make_graph, random_multigraph
from support.shapes import linked_cliques, planted


def adjacency_of(edges, lone=()):
    return Adjacency.from_graph(make_graph(edges, lone))


def with_hub_and_lone_nodes():
    """Return a graph with a row that is longer than a block, and with more empty rows in a run than a block holds."""
    size = BLOCK_SIZE + 100
    edges = [*nx.barabasi_albert_graph(size, 3, seed=0).edges, *(("hub", node) for node in range(size))]
    return adjacency_of([(f"{a}", f"{b}") for a, b in edges], [f"lone {node}" for node in range(size)])


def reference(graph):
    theirs = nx.MultiGraph()
    theirs.add_nodes_from(range(graph.node_count))
    theirs.add_weighted_edges_from(zip(graph.source.tolist(), graph.target.tolist(), graph.strength, strict=True))
    return theirs


def sets(cluster):
    return [set(members.tolist()) for members in members_of(cluster)]


@given(st.integers(0, 10**6), st.integers(1, 200), st.sampled_from([0.0, 0.3, 1.0, 4.0]))
def test_levels_nest_gain_modularity_and_hold_connected_clusters(seed, edge_count, resolution):
    rng = random.Random(seed)
    edges, names = random_multigraph(seed, 60, edge_count)
    weighted = [(*edge, rng.choice([None, 0.0, -3.0, 1e-9, 0.5, 40.0])) for edge in edges]
    graph = make_graph([*weighted, (names[0], names[1], "sure")], names)
    adjacency, theirs = Adjacency.from_graph(graph), reference(graph)
    levels = louvain(adjacency, resolution, seed)
    for level in levels:
        assert all(nx.is_connected(theirs.subgraph(members)) for members in sets(level))
        assert modularity(adjacency, level) == pytest.approx(nx.community.modularity(theirs, sets(level)))
        assert np.all(np.diff(np.bincount(level)) <= 0)
    for finer, coarser in pairwise(levels):
        assert coarser.max() < finer.max() == len(set(zip(finer, coarser, strict=True))) - 1
        before, after = (
            nx.community.modularity(theirs, sets(level), resolution=resolution) for level in (finer, coarser)
        )
        assert after > before - 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_planted_modules_are_found_at_least_as_well_as_by_networkx(seed):
    graph = make_graph(planted(seed))
    adjacency, theirs = Adjacency.from_graph(graph), reference(graph)
    levels = louvain(adjacency, seed=seed)
    best = nx.community.modularity(theirs, nx.community.louvain_communities(theirs, seed=seed))
    assert len(levels) > 1
    assert levels[-1].max() == 7
    assert modularity(adjacency, levels[-1]) >= best - 1e-9


@pytest.fixture
def as_if_large(monkeypatch):
    """Make the smallest graphs move in batches, and on several threads."""
    monkeypatch.setattr(leiden_steps, "MANY_NODES", leiden_steps.BATCHES)
    monkeypatch.setattr(leiden_steps, "THREAD_ENTRIES", 1)
    monkeypatch.setattr(threads, "core_count", lambda: 3)


@pytest.mark.slow
@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("seed", range(3))
def test_moves_in_batches_find_planted_modules_as_well_as_networkx(seed):
    test_planted_modules_are_found_at_least_as_well_as_by_networkx(seed)


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("shape", [nx.barabasi_albert_graph(900, 3, seed=0), nx.path_graph(300), nx.star_graph(99)])
def test_the_number_of_threads_changes_nothing(monkeypatch, shape):
    rng = random.Random(0)
    adjacency, runs = adjacency_of([(f"{a}", f"{b}", "pp", False, rng.random()) for a, b in shape.edges]), []
    for count in (1, 2, 7):
        monkeypatch.setattr(threads, "core_count", lambda count=count: count)
        runs.append([level.tolist() for level in (*louvain(adjacency), constant_potts(adjacency, 0.2))])
    assert runs[0] == runs[1] == runs[2]


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("parts", [1, 5, 150])
def test_contracting_on_several_threads_agrees_with_a_product_of_matrices(parts):
    adjacency = with_hub_and_lone_nodes()
    part = np.random.default_rng(0).permutation(adjacency.node_count) % parts
    member = np.eye(parts)[part]
    clusters = contracted(adjacency, part)
    assert np.array_equal(
        clusters.matrix().toarray() + 2 * np.diag(clusters.loops), member.T @ (adjacency.matrix() @ member)
    )


@pytest.mark.usefixtures("as_if_large")
def test_weights_of_one_which_are_never_read_count_as_other_equal_weights_do():
    ones = with_hub_and_lone_nodes()
    twos, levels = replace(ones, weights=2 * ones.weights), louvain(ones)
    assert np.array_equal(levels, louvain(twos))
    assert modularities(ones, levels) == [modularity(twos, level) for level in levels]


def test_neighbours_inside_are_counted_for_each_partition():
    adjacency = with_hub_and_lone_nodes()
    partitions = np.random.default_rng(0).integers([[1], [3], [40]], size=(3, adjacency.node_count))
    node, other = adjacency.matrix().nonzero()
    expected = [np.bincount(node, part[node] == part[other], adjacency.node_count) for part in partitions]
    assert np.array_equal(neighbours_inside(adjacency, list(partitions)), expected)


def test_a_large_graph_that_has_settled_keeps_its_last_whole_pass(monkeypatch):
    adjacency = adjacency_of(linked_cliques(dict.fromkeys("abcdef", 9)))
    monkeypatch.setattr(module, "LARGE", 0)
    settled = louvain(adjacency)
    monkeypatch.setattr(module, "PASSES", 1)
    assert np.array_equal(settled, louvain(adjacency))
    assert np.bincount(settled[-1]).tolist() == [9] * 6


@pytest.mark.parametrize("unit", [1.0, 1e-320, 1e307])
def test_weights_decide_by_their_ratios(unit):
    def square(across, down):
        weights = {"ab": across, "cd": across, "ac": down, "bd": down}
        return louvain(adjacency_of([(*ends, "pp", False, weight * unit) for ends, weight in weights.items()]))[
            -1
        ].tolist()

    assert square(10, 1) == [0, 0, 1, 1]
    assert square(1, 10) == [0, 1, 0, 1]


def test_resolution_runs_from_components_to_single_nodes():
    adjacency = adjacency_of([*linked_cliques(dict.fromkeys("abcd", 5)), ("x", "y")])
    assert [louvain(adjacency, resolution)[-1].max() + 1 for resolution in (0, 1, 1000)] == [2, 5, 22]


def test_the_seed_alone_decides_among_equal_answers():
    adjacency = adjacency_of([(f"n{node}", f"n{(node + 1) % 60}") for node in range(60)])
    first, again, other = (louvain(adjacency, seed=seed)[-1].tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("edges", [[], [("a", "a")], [("a", "b", "pp", False, 0.0)]])
def test_nodes_that_nothing_pulls_together_stay_alone(edges):
    adjacency = adjacency_of(edges, ["a", "b", "c"])
    (level,) = louvain(adjacency)
    assert level.tolist() == [0, 1, 2]
    assert modularity(adjacency, level) == 0


def test_contracting_sums_the_weights_between_and_inside_clusters():
    clusters = contracted(adjacency_of([*linked_cliques({"a": 3, "b": 2}), ("a1", "b1")]), np.array([0, 0, 0, 1, 1]))
    assert clusters.matrix().toarray().tolist() == [[0, 2], [2, 0]]
    assert clusters.loops.tolist() == [3, 1]
