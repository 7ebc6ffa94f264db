import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from fabricmap.compute.graph.distances import distances_from, hops_from, is_uniform, with_lengths
from fabricmap.compute.layouts.forces.pivot_mds import pivot_mds
from fabricmap.store import FabricmapError
from support.drawings import edges_of, weighted, weighted_multigraph
from support.graphs import make_graph


def lengths_from_a(edges, rule):
    adjacency = with_lengths(make_graph(weighted(*edges)), rule)
    return adjacency.weights[: adjacency.starts[1]]


@pytest.mark.parametrize("seed", range(5))
def test_searches_agree_with_scipy(seed):
    adjacency = with_lengths(make_graph(*weighted_multigraph(seed, 150, 100 + 80 * seed)), "inverse")
    sources = np.random.default_rng(seed).integers(150, size=140)
    assert np.array_equal(hops_from(adjacency, sources), shortest_path(adjacency.matrix(), unweighted=True)[sources])
    assert np.allclose(distances_from(adjacency, sources), shortest_path(adjacency.matrix())[sources])


def test_weights_become_lengths_by_the_chosen_rule():
    edges = [("a", "b", 1.0), ("a", "c", -2.0), ("a", "d", 8.0), ("a", "a", 99.0)]
    assert lengths_from_a(edges, "inverse").tolist() == [2, 1, 0.25]
    assert lengths_from_a(edges, "weight").tolist() == [0.5, 1, 4]
    assert lengths_from_a(edges, "hops").tolist() == [1, 1, 1]


def test_p_values_are_transformed_as_in_the_paper_and_the_least_of_a_pair_counts():
    edges = [("a", "b", 1e-9), ("a", "c", 0.5), ("c", "a", 1e-5), ("a", "d", 1e-3), ("a", "e", 0.0), ("a", "f", 1e-3)]
    assert lengths_from_a(edges, "p-value") == pytest.approx(np.array([0.1, 4.1, 6.1, 0.1, 6.1]) / 4.1)


@pytest.mark.parametrize(("weight", "found"), [(None, "no weight"), (3.0, "the weight 3"), (-0.5, "the weight -0.5")])
def test_what_is_no_p_value_is_refused(weight, found):
    with pytest.raises(FabricmapError, match=found):
        lengths_from_a([("a", "b", 0.1), ("a", "c", weight)], "p-value")


@pytest.mark.parametrize("rule", ["inverse", "weight"])
def test_extreme_weights_give_bounded_lengths(rule):
    lengths = lengths_from_a(
        [("a", name, weight) for name, weight in zip("bcde", [0, 1e-300, 1, 1e300], strict=True)], rule
    )
    assert (lengths.min(), lengths.max()) == (0.01, 100)


def test_parallel_edges_without_weights_leave_a_graph_unweighted():
    assert is_uniform(with_lengths(make_graph([("a", "b", "pp"), ("a", "b", "pd"), ("b", "c")]), "inverse"))


def test_pivot_mds_recovers_points_from_their_distances():
    points = np.random.default_rng(0).random((40, 2)) * [3, 1]
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    found = pivot_mds(distances.astype(np.float32))
    again = np.linalg.norm(found[:, None] - found, axis=2)
    assert np.allclose(again / again.max(), distances / distances.max(), atol=1e-4)


@pytest.mark.slow
def test_a_long_path_is_searched_to_its_end():
    path = with_lengths(make_graph(edges_of(nx.path_graph(70_000))), "hops")
    assert hops_from(path, np.array([0]))[0, -1] == 69_999


def test_pivot_mds_draws_a_cycle_as_a_circle_although_its_eigenvalues_tie():
    cycle = with_lengths(make_graph(edges_of(nx.cycle_graph(12))), "hops")
    radii = np.linalg.norm(pivot_mds(hops_from(cycle, np.arange(12))), axis=1)
    assert radii == pytest.approx(radii.mean(), rel=1e-4)
