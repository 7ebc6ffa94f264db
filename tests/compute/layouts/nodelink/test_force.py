import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

from fabricmap.compute import threads
from fabricmap.compute.layouts.forces import mesh_repulsion
from fabricmap.compute.layouts.nodelink import force
from support.drawings import draw, edges_of, read_pairs, several_seeds
from support.graphs import make_graph


@pytest.mark.parametrize(
    ("name", "np2", "stress"), [("netscience", 0.69, 0.11), ("power-grid", 0.52, 0.10), ("yeast-giant", 0.25, 0.18)]
)
@several_seeds
def test_the_defaults_keep_neighbourhoods_and_distances_on_real_graphs(data, name, np2, stress, seed):
    quality = draw(read_pairs(data / "layout" / f"{name}.tsv"), "force", seed)[1].quality
    assert quality["sampled"] == []
    assert quality["np2"] >= np2
    assert quality["stress"] <= stress


@pytest.mark.parametrize("shape", [nx.complete_graph(8), nx.connected_caveman_graph(12, 4), nx.balanced_tree(2, 6)])
@several_seeds
def test_close_neighbours_do_not_fall_on_one_point(shape, seed):
    points, _ = draw(make_graph(edges_of(shape)), "force", seed)
    assert KDTree(points).query(points, 2)[0][:, 1].min() > 0.3


@pytest.mark.slow
@several_seeds
def test_communities_gather_although_a_quarter_of_the_edges_leave_them(seed):
    graph = make_graph(edges_of(nx.planted_partition_graph(20, 50, 0.3, 0.005, seed=0)))
    points, _ = draw(graph, "force", seed)
    community = np.arange(1000) // 50
    assert (community[KDTree(points).query(points, 6)[1][:, 1:]] == community[:, None]).mean() > 0.9


@pytest.mark.slow
def test_the_shortcuts_for_a_large_component_cost_no_quality_and_suit_any_number_of_threads(monkeypatch):
    shape = nx.planted_partition_graph(20, 100, 0.15, 0.003, seed=0)
    graph = make_graph(edges_of(nx.relabel_nodes(shape, dict(enumerate(np.random.default_rng(0).permutation(2000))))))
    # Neither drawing has its nodes nudged apart, which only a small one would.
    monkeypatch.setattr(force, "remove_overlaps", lambda points, gap: points)
    _, plain = draw(graph, "force")
    monkeypatch.setattr(force, "LARGE", 0)
    monkeypatch.setattr(force, "_MOST_IN_CACHE", 0)
    monkeypatch.setattr(mesh_repulsion, "_LAYER_NODES", 500)
    monkeypatch.setattr(mesh_repulsion.Repulsion, "__call__", None)
    runs = []
    for count in (1, 3):
        monkeypatch.setattr(threads, "core_count", lambda count=count: count)
        runs.append(draw(graph, "force"))
    assert np.array_equal(runs[0][0], runs[1][0])
    for measure in ("np2", "stress", "trustworthiness"):
        assert runs[0][1].quality[measure] == pytest.approx(plain.quality[measure], rel=0.03)
