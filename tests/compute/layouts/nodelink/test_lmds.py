import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

from fabricmap.compute.layouts.nodelink import lmds
from fabricmap.store import FabricmapError
from support.drawings import draw, edges_of, read_pairs, several_seeds, weighted
from support.graphs import make_graph, store_graph


@pytest.fixture(scope="module")
def tangle():
    return make_graph(edges_of(nx.barabasi_albert_graph(70, 2, seed=0)))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("name", "trustworthiness", "continuity", "peers_crossings"),
    [("lee", 0.98, 0.91, (434, 496)), ("harbison", 0.97, 0.85, (3069, 3851))],
)
def test_regulator_graphs_are_more_trustworthy_and_cross_less_than_by_neato_and_lgl(
    data, seed, name, trustworthiness, continuity, peers_crossings
):
    quality = draw(read_pairs(data / "regulators" / f"{name}.tsv"), "lmds", seed)[1].quality
    assert quality["trustworthiness"] >= trustworthiness
    assert quality["continuity"] >= continuity
    assert quality["crossings"] < min(peers_crossings)


@pytest.mark.slow
@several_seeds
def test_lambda_trades_trustworthiness_for_continuity(tangle, seed):
    low, high = (draw(tangle, "lmds", seed, lambda_=balance)[1].quality for balance in (0, 0.9))
    assert low["trustworthiness"] > high["trustworthiness"]
    assert low["continuity"] < high["continuity"]


@several_seeds
def test_the_best_of_all_runs_is_kept(tangle, seed):
    def merit(**options):
        quality = draw(tangle, "lmds", seed, **options)[1].quality
        return 0.9 * quality["trustworthiness"] + 0.1 * quality["continuity"]

    singles = [merit(k=k, starts=1) for k in (2, 10, 40)]
    assert merit(k=[2, 10, 40], starts=1) == pytest.approx(max(singles))
    assert max(singles) > min(singles)


@pytest.mark.slow
def test_more_starts_give_better_drawings_on_average(tangle):
    def merit(starts):
        qualities = [draw(tangle, "lmds", seed, k=10, starts=starts)[1].quality for seed in range(10)]
        return np.mean([0.9 * quality["trustworthiness"] + 0.1 * quality["continuity"] for quality in qualities])

    assert merit(8) > merit(1)


def test_a_small_p_value_makes_a_short_edge():
    points, result = draw(make_graph(weighted(("a", "b", 1e-6), ("b", "c", 1e-3))), "lmds", lengths="p-value")
    short, long = np.linalg.norm(np.diff(points, axis=0), axis=1)
    assert short / long == pytest.approx(0.1 / 3.1, rel=0.05)
    assert result.quality["weighted_trustworthiness"] == 1


@several_seeds
def test_a_component_too_large_for_the_matrix_is_drawn_from_a_sample(monkeypatch, seed):
    monkeypatch.setattr(lmds, "MATRIX_CELLS", 0)
    monkeypatch.setattr(lmds, "_MOVES", 0)
    searched, search = [], lmds.distances_from
    monkeypatch.setattr(lmds, "distances_from", lambda graph, nodes: searched.extend(nodes) or search(graph, nodes))
    quality = draw(make_graph(edges_of(nx.grid_2d_graph(40, 40))), "lmds", seed, starts=1)[1].quality
    assert len(searched) == 128
    assert quality["trustworthiness"] > 0.999
    assert quality["np2"] > 0.75
    assert quality["stress"] < 0.03


def test_the_command_takes_lambda_and_several_k(store, cli):
    store_graph(store, "net", edges_of(nx.petersen_graph()))
    assert cli("layout", "net", "lmds", "--lambda", 0.2, "--k", 3, "--k", 50).exit_code == 0
    assert '"lambda_": 0.2, "k": [3, 50]' in store.sql("FROM layouts WHERE layout = 'lmds'")["parameters"][0].as_py()
    assert "lambda must be at most 1" in cli("layout", "net", "lmds", "--lambda", 2).stderr


def test_no_k_is_refused(tangle):
    with pytest.raises(FabricmapError, match="at least one K"):
        draw(tangle, "lmds", k=[])


@several_seeds
def test_the_leaves_of_a_hub_stay_apart_when_few_of_them_are_sampled(monkeypatch, seed):
    monkeypatch.setattr(lmds, "MATRIX_CELLS", 0)
    monkeypatch.setattr(lmds, "_MOVES", 0)
    hubs = edges_of(nx.random_regular_graph(3, 100, seed=0))
    points, _ = draw(
        make_graph(hubs + [(f"{leaf % 100:05}", f"leaf{leaf}") for leaf in range(1000)]), "lmds", seed, starts=1
    )
    assert np.quantile(KDTree(points).query(points, 2)[0][:, 1], 0.05) > 0.001
