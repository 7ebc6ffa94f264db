"""What all five node-link methods promise."""

import json
import random

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from fabricmap.compute import layout, threads
from fabricmap.compute.graph.adjacency import Adjacency
from fabricmap.compute.layouts.forces.packing import edge_ends
from support.drawings import boxes_overlap, draw, draw_stored, edges_of, several_seeds, weighted, weighted_multigraph
from support.graphs import make_graph, store_graph
from support.terms import random_terms, store_terms

OPTIONS = {"force": {}, "fr": {}, "lmds": {}, "fragviz": {}, "golorize": {"term": ["all"]}}
every_method = pytest.mark.parametrize("method", OPTIONS)
unguided = pytest.mark.parametrize("method", ["force", "fr", "lmds"])

ODD_GRAPHS = {
    "one node": ([], ["a"]),
    "no edges": ([], list("abcde")),
    "only loops": ([("a", "a"), ("b", "b")], []),
    "one edge": ([("a", "b")], []),
    "a triangle": (edges_of(nx.cycle_graph(3)), []),
    "a star": (edges_of(nx.star_graph(40)), []),
    "a clique": (edges_of(nx.complete_graph(15)), []),
    "zero weights": (weighted(("a", "b", 0.0), ("b", "c", 0.0), ("c", "d", 0.0)), []),
    "extreme weights": (weighted(("a", "b", 1e308), ("b", "c", 1e-308), ("c", "d", -1.0), ("d", "e", 1.0)), ["f"]),
    "everything": weighted_multigraph(0),
}


def annotated(store, edges, lone=(), name="net"):
    graph = store_graph(store, name, edges, lone)
    names = graph.names.to_pylist()
    has, parents = random_terms(0, names)
    store_terms(store, name, has | {name: [*has[name], "all"] for name in names[::3]}, parents)
    return graph


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", ODD_GRAPHS)
def test_any_graph_gets_distinct_finite_points_and_a_median_edge_of_one(store, shape):
    graph = annotated(store, *ODD_GRAPHS[shape])
    low, high = edge_ends(Adjacency.from_graph(graph))
    for method, options in OPTIONS.items():
        points, result = draw_stored(store, "net", method, **options)
        assert np.isfinite(points).all(), method
        assert pdist(points).min(initial=1) > 1e-4, method
        assert not len(low) or np.median(np.linalg.norm(points[low] - points[high], axis=1)) == pytest.approx(
            1, rel=0.3
        )
        json.dumps(result.quality, allow_nan=False)


@pytest.mark.slow
@every_method
def test_the_seed_alone_decides_the_result(store, method):
    edges, lone = weighted_multigraph(1, 60, 120)
    annotated(store, edges, lone)
    annotated(store, random.Random(0).sample(edges, len(edges)), lone[::-1], "shuffled")
    first, again, other = (
        draw_stored(store, name, method, seed, **OPTIONS[method])[0]
        for name, seed in [("net", 3), ("shuffled", 3), ("net", 4)]
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "nodes", "options"),
    [
        ("force", 4500, {"iterations": 10}),
        ("fr", 4500, {"iterations": 10}),
        ("lmds", 100, {"starts": 2}),
        ("fragviz", 1200, {"mode": "exact"}),
        ("golorize", 2500, {"term": ["all"], "first_iterations": 10, "final_iterations": 10}),
    ],
)
def test_the_number_of_threads_changes_nothing(store, monkeypatch, method, nodes, options):
    monkeypatch.setattr("fabricmap.compute.layouts.quality.assessment.EXACT_PAIRS", 0)
    monkeypatch.setattr("fabricmap.compute.layouts.quality.correlation.SAMPLED_NODES", 300)
    monkeypatch.setattr("fabricmap.compute.layouts.quality.correlation.EXACT_NODES", 300)
    annotated(store, edges_of(nx.gnm_random_graph(nodes, 2 * nodes, seed=0)), ["x", "y"])
    runs = []
    for count in (1, 5):
        monkeypatch.setattr(threads, "core_count", lambda count=count: count)
        runs.append(draw_stored(store, "net", method, **options))
    assert np.array_equal(runs[0][0], runs[1][0])
    assert runs[0][1].quality == runs[1][1].quality


@pytest.mark.slow
@unguided
def test_components_never_overlap(method):
    shapes = [nx.grid_2d_graph(8, 8), nx.path_graph(30), nx.complete_graph(20), nx.gnm_random_graph(400, 150, seed=1)]
    graph = make_graph(
        [edge for at, shape in enumerate(shapes) for edge in edges_of(shape, f"{at}-")], list("abcdefgh")
    )
    points, _ = draw(graph, method)
    assert not boxes_overlap(points, Adjacency.from_graph(graph).components())
    assert 0.5 < np.ptp(points[:, 0]) / np.ptp(points[:, 1]) < 3


@unguided
@several_seeds
def test_a_grid_is_unfolded(method, seed):
    quality = draw(make_graph(edges_of(nx.grid_2d_graph(7, 7))), method, seed)[1].quality
    assert quality["crossings"] == 0
    assert quality["stress"] < 0.05


@unguided
@several_seeds
def test_heavy_edges_are_shorter_unless_weights_are_ignored(method, seed):
    graph = make_graph(
        weighted(*[(f"{node:02}", f"{(node + 1) % 12:02}", 8.0 if node % 2 else 1.0) for node in range(12)])
    )

    def heavy_to_light(**options):
        points, _ = draw(graph, method, seed, **options)
        lengths = np.linalg.norm(points - np.roll(points, -1, axis=0), axis=1)
        return lengths[1::2].mean() / lengths[::2].mean()

    assert heavy_to_light() < 0.7
    assert heavy_to_light(**{"lengths": "hops"} if method == "lmds" else {"weighted": False}) == pytest.approx(
        1, abs=0.1
    )


@pytest.mark.slow
@every_method
def test_the_command_stores_positions_and_quality_for_sql(store, cli, method):
    annotated(store, edges_of(nx.karate_club_graph()) + weighted(("x", "y", 2.0)), ["lone"])
    assert cli("layout", "net", method, *(["--term", "all"] if method == "golorize" else [])).exit_code == 0

    def ask(query):
        return json.loads(cli("sql", query, "--format", "json").stdout)

    recorded = json.loads(store.sql(f"SELECT quality FROM layouts WHERE layout = '{method}'")["quality"][0].as_py())
    assert recorded.pop("sampled") == []
    assert len(recorded) == 8
    assert {row["measure"]: row["value"] for row in ask("FROM layout_quality WHERE exact")} == pytest.approx(recorded)
    assert ask("SELECT count(x) AS n FROM positions") == [{"n": 37}]
    assert ask("SELECT name FROM node_trust WHERE trustworthiness IS NULL") == [{"name": "lone"}]
    assert ask("SELECT avg(trustworthiness) AS t FROM node_trust")[0]["t"] == pytest.approx(recorded["trustworthiness"])


@pytest.mark.slow
@every_method
def test_progress_only_rises_and_only_guided_layouts_go_stale(store, method):
    annotated(store, *weighted_multigraph(2))
    shares = []
    layout(store, "net", method, progress=lambda stage, done: shares.append(done), **OPTIONS[method])
    assert (np.diff(shares) > -1e-9).all()
    assert shares[-1] == 1
    store_terms(store, "net", {weighted_multigraph(2)[1][0]: ["new"]}, source="later")
    stale = store.sql(f"SELECT stale FROM layouts WHERE layout = '{method}'")["stale"][0].as_py()
    assert stale == (method in ("fragviz", "golorize"))


@unguided
def test_an_empty_graph_has_an_empty_layout(method):
    points, result = draw(make_graph([]), method)
    assert points.shape == (0, 2)
    assert result.quality == {"crossings": 0, "sampled": []}
