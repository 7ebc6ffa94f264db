import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.manifold import trustworthiness

from fabricmap.compute.graph.distances import with_lengths
from fabricmap.compute.layouts.quality import assessment, correlation, crossings
from fabricmap.compute.layouts.quality.assessment import assess
from fabricmap.compute.layouts.similarity.dissimilarity import by_distance
from support.drawings import edges_of, weighted
from support.graphs import make_graph, random_multigraph


def values(quality):
    return {name: measure.value for name, measure in quality.measures.items()}


def by_definition(graph, points):
    """Each linked node's trustworthiness, continuity and NP2, and the stress, in the papers' words."""
    hops, drawn = shortest_path(with_lengths(graph, "hops").matrix()), cdist(points, points)
    count, rows = len(points), {}
    for node in range(count):
        nearest = sorted(set(range(count)) - {node}, key=lambda other: (drawn[node, other], other))
        true, within_two = ({other for other in nearest if hops[node, other] <= most} for most in (1, 2))
        if m := len(true):
            shown, shown_two = set(nearest[:m]), set(nearest[: len(within_two)])
            worst = m * (2 * count - 3 * m - 1) if m < count / 2 else max((count - m) * (count - m - 1), 1)
            rows[node] = (
                1 - 2 * sum((hops[node] < hops[node, other]).sum() - m for other in shown - true) / worst,
                1 - 2 * sum(nearest.index(other) + 1 - m for other in true - shown) / worst,
                len(within_two & shown_two) / len(within_two | shown_two),
            )
    joined = np.isfinite(hops) & (hops > 0)
    ratios = drawn[joined] / hops[joined]
    return rows, np.mean((ratios * ratios.sum() / (ratios**2).sum() - 1) ** 2)


@pytest.mark.parametrize(("seed", "nodes", "edges"), [(0, 30, 30), (1, 30, 80), (2, 12, 200), (3, 150, 200)])
@pytest.mark.parametrize("on_a_lattice", [False, True])
def test_the_measures_by_hops_follow_their_definitions(seed, nodes, edges, on_a_lattice):
    graph = make_graph(*random_multigraph(seed, nodes, edges))
    points = np.random.default_rng(seed).random((graph.node_count, 2)) * 5
    points = points.round() if on_a_lattice else points
    rows, stress = by_definition(graph, points)
    quality = assess(graph, points)
    means = dict(zip(["trustworthiness", "continuity", "np2"], np.mean(list(rows.values()), axis=0), strict=True))
    assert {name: values(quality)[name] for name in means} == pytest.approx(means)
    assert values(quality)["stress"] == pytest.approx(stress, abs=1e-6)
    assert quality.trust == pytest.approx([rows.get(node, [np.nan])[0] for node in range(len(points))], nan_ok=True)
    assert quality.summary()["sampled"] == []
    assert "weighted_trustworthiness" not in quality.measures


def test_the_weighted_forms_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    edges = edges_of(nx.connected_watts_strogatz_graph(80, 6, 0.3, seed=0))
    graph, points = make_graph(weighted(*[(a, b, rng.uniform(1, 5)) for a, b in edges])), rng.random((80, 2))
    paths, found = shortest_path(with_lengths(graph, "inverse").matrix()), values(assess(graph, points))
    assert found["weighted_trustworthiness"] == pytest.approx(
        trustworthiness(paths, points, n_neighbors=6, metric="precomputed")
    )
    # Continuity is trustworthiness with the roles changed.
    nearest, ranks = np.argsort(paths)[:, 1:7], cdist(points, points).argsort().argsort()
    loss = np.maximum(np.take_along_axis(ranks, nearest, 1) - 6, 0).sum()
    assert found["weighted_continuity"] == pytest.approx(1 - 2 * loss / (80 * 6 * (160 - 18 - 1)))


def test_a_path_drawn_straight_is_perfect():
    found = values(assess(make_graph(edges_of(nx.path_graph(9))), np.arange(9)[:, None] * np.array([3.0, 4.0])))
    assert found == pytest.approx({"trustworthiness": 1, "continuity": 1, "np2": 1, "stress": 0, "crossings": 0})


def test_a_complete_graph_on_a_circle_has_a_crossing_for_every_four_nodes():
    angles = np.sort(np.random.default_rng(0).random(12)) * 2 * np.pi
    edges = edges_of(nx.complete_graph(12))
    graph = make_graph([*edges, *[(b, a, "again") for a, b in edges], ("00000", "00000")])
    assert values(assess(graph, np.stack([np.cos(angles), np.sin(angles)], 1)))["crossings"] == 495


def test_crossings_agree_with_solving_for_each_pair():
    graph = make_graph(edges_of(nx.gnm_random_graph(40, 90, seed=1)))
    points, expected = np.random.default_rng(1).random((graph.node_count, 2)), 0
    for (a, b), (c, d) in itertools.combinations(zip(*graph.pairs, strict=True), 2):
        if len({a, b, c, d}) == 4:
            along = np.linalg.solve(np.stack([points[b] - points[a], points[c] - points[d]], 1), points[c] - points[a])
            expected += ((along > 0) & (along < 1)).all()
    assert values(assess(graph, points))["crossings"] == expected


def test_the_correlation_is_pearsons_over_all_pairs():
    rng, nodes = np.random.default_rng(0), np.arange(300)
    points = rng.random((300, 2))
    unlike = by_distance(points + rng.random((300, 2)))
    expected = np.corrcoef(pdist(points), squareform(unlike(nodes)(nodes), checks=False))[0, 1]
    assert correlation.correlate(points, unlike).value == pytest.approx(expected)
    assert correlation.correlate(points, by_distance(np.ones((300, 1)))) is None


def test_estimates_are_marked_and_near_the_exact_values(monkeypatch):
    rng, shape = np.random.default_rng(0), nx.random_geometric_graph(1200, 0.05, seed=0)
    graph = make_graph(
        weighted(*[(a, b, rng.uniform(1, 3)) for a, b in edges_of(shape)]), [f"{node:05}" for node in shape]
    )
    true = np.array([shape.nodes[node]["pos"] for node in shape])
    points = true + rng.normal(0, 0.15, true.shape) * (true[:, :1] > 0.5)
    exact = assess(graph, points, dissimilarity=by_distance(true))
    for module, name, value in [
        (assessment, "EXACT_PAIRS", 0),
        (assessment, "EXACT_STEPS", 0),
        (crossings, "EXACT_PAIRS", 0),
        (crossings, "MOST_EDGES", 5000),
        (crossings, "SAMPLED_PAIRS", 200_000),
        (correlation, "EXACT_NODES", 0),
        (correlation, "SAMPLED_NODES", 400),
    ]:
        monkeypatch.setattr(module, name, value)
    sampled = assess(graph, points, dissimilarity=by_distance(true))
    assert (exact.summary()["sampled"], len(sampled.summary()["sampled"])) == ([], 8)
    assert values(sampled) == pytest.approx(values(exact), rel=0.12)

    linked = ~np.isnan(exact.trust)
    assert (sampled.measured & linked).sum() == 256
    assert np.array_equal(sampled.trust[sampled.measured], exact.trust[sampled.measured], equal_nan=True)
    guessed = ~sampled.measured
    assert sampled.trust[guessed & (points[:, 0] < 0.25)].mean() > sampled.trust[guessed & (points[:, 0] > 0.6)].mean()
