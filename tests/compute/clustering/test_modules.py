import networkx as nx
import numpy as np
import pytest

from fabricmap import compute
from fabricmap.compute import threads
from fabricmap.compute.clustering import modules, node_similarity
from fabricmap.compute.clustering.louvain import constant_potts, louvain_within
from fabricmap.compute.clustering.modules import find_modules
from fabricmap.compute.clustering.node_similarity import similarity_graph
from fabricmap.compute.graph.adjacency import Adjacency, members_of
from fabricmap.scripts.benchmarks.gold_standards import NETWORKS, distinct_clusters, known_sets, mean_best_jaccard
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from support.drawings import edges_of, weighted_multigraph
from support.graphs import make_graph, store_graph
from support.shapes import clique, named, nested_communities, star


def modules_of(graph, **settings):
    adjacency = Adjacency.from_graph(graph)
    return find_modules(adjacency, similarity_graph(adjacency), **settings)


def sets_in(graph, levels):
    return {frozenset(graph.names.take(members).to_pylist()) for level in levels for members in members_of(level)}


def slow_ties(weights):
    """Compute the ties of a small graph with dense matrices, in which every node is among the nearest."""
    own = weights.max(axis=1)
    rows = (weights + np.diag(own)) / np.log((weights > 0).sum(axis=1) + 2)
    with np.errstate(invalid="ignore"):
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        similarity = np.nan_to_num(rows @ rows.T * (1 + weights / np.sqrt(np.outer(own, own))))
        np.fill_diagonal(similarity, 0)
        ties = np.nan_to_num(similarity**2 / np.outer(*[similarity.max(axis=1)] * 2)) ** 2
    return np.where(ties >= node_similarity.MIN_TIE, ties, 0)


@pytest.mark.parametrize("seed", range(5))
def test_ties_agree_with_dense_matrices(seed):
    adjacency = Adjacency.from_graph(make_graph(*weighted_multigraph(seed)))
    expected = slow_ties(adjacency.matrix().toarray())
    assert expected.any()
    assert similarity_graph(adjacency).matrix().toarray() == pytest.approx(expected, abs=1e-5)


def test_a_node_is_tied_to_only_the_most_similar_and_to_none_of_many_equals():
    ties = similarity_graph(Adjacency.from_graph(make_graph(star("s", 3 * node_similarity.NEAREST))))
    assert sorted(set(ties.degree.tolist())) == [1, 3 * node_similarity.NEAREST]


@pytest.mark.parametrize("seed", range(3))
def test_no_node_gains_by_leaving_its_cluster_of_the_constant_potts_model(seed):
    adjacency = Adjacency.from_graph(make_graph(edges_of(nx.planted_partition_graph(6, 10, 0.8, 0.05, seed=seed))))
    cluster = constant_potts(adjacency, 0.3, seed)
    gains = (adjacency.matrix().toarray() - 0.3 * (1 - np.eye(60))) @ np.eye(cluster.max() + 1)[cluster]
    assert (gains[np.arange(60), cluster] >= np.maximum(gains.max(axis=1), 0) - 1e-9).all()
    assert 6 <= cluster.max() + 1 <= 9


def test_hubs_that_touch_everything_do_not_glue_complexes_together():
    complexes = [named(f"c{number}_", 4 + number % 5) for number in range(40)]
    edges = [edge for number, members in enumerate(complexes) for edge in clique(f"c{number}_", len(members))]
    rng = np.random.default_rng(0)
    edges += [
        (f"hub{hub}", node) for hub in range(6) for members in complexes for node in members if rng.random() < 0.5
    ]
    graph = make_graph(edges)
    assert {frozenset(members) for members in complexes} <= sets_in(graph, modules_of(graph).levels)


def test_each_part_gets_the_clusters_that_it_has_alone():
    # Beside the large part, the modularity of the whole would merge the small part's two cliques.
    small = [*clique("a", 4), *clique("b", 4), ("a0", "b0"), ("a1", "b1")]
    graph = make_graph([*small, *clique("c", 40), *clique("d", 40), ("c0", "d0")])
    adjacency = Adjacency.from_graph(graph)
    expected = {frozenset(named(prefix, size)) for prefix, size in zip("abcd", (4, 4, 40, 40), strict=True)}
    assert sets_in(graph, [louvain_within(adjacency, adjacency.components())]) == expected


@pytest.mark.slow
def test_large_regions_have_districts_between_them_and_their_complexes():
    graph, planted = nested_communities(0)
    levels = modules_of(graph).levels
    assert sets_in(graph, levels[-1:]) == sets_in(graph, planted[-1:])
    assert sets_in(graph, levels[-2:-1]) == sets_in(graph, planted[-2:-1])
    assert modules._best_jaccard(planted[0], levels).mean() > 0.9


def test_a_stray_clique_joins_a_region_unless_it_has_no_edge_to_one():
    graph = make_graph([*star("b", 500), *clique("c", 4), *clique("d", 4), ("b0", "c0")])
    assert np.bincount(modules_of(graph).levels[-1]).tolist() == [505, 4]


def test_thousands_of_small_components_do_not_coarsen_the_regions_of_a_large_one():
    ring = edges_of(nx.ring_of_cliques(20, 10))
    graph = make_graph([*ring, *((f"p{number}", f"q{number}") for number in range(5000))])
    assert np.bincount(modules_of(graph).levels[-1]).tolist() == [10] * 20 + [2] * 5000


def test_no_module_of_a_star_has_only_some_of_its_leaves():
    graph = make_graph(star("s", 300))
    assert {len(members) for members in sets_in(graph, modules_of(graph).levels)} == {1, 301}


SHAPES = {
    "no edges": ([], ["a", "b", "c"]),
    "a loop": ([("a", "a")], []),
    "weightless": ([("a", "b", "pp", False, 0.0), ("b", "c", "pp", False, 0.0)], []),
    "extreme weights": ([("a", "b", "pp", False, 1e300), ("b", "c", "pp", False, 1e-300), ("c", "d")], []),
    "star": (star("s", 1500), []),
    "clique": (clique("k", 80), []),
    "tree": (edges_of(nx.random_labeled_tree(800, seed=0)), ["lone"]),
    "random": (edges_of(nx.gnm_random_graph(600, 1800, seed=0)), []),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_levels_nest_differ_and_are_numbered_largest_first(shape):
    graph = make_graph(*SHAPES[shape])
    found = modules_of(graph)
    for level, firmness in zip(found.levels, found.firmness, strict=True):
        sizes = np.bincount(level)
        assert (len(level), len(firmness)) == (graph.node_count, len(sizes))
        assert (np.diff(sizes) <= 0).all()
        assert ((firmness > 0) & (firmness <= 1)).all()
    for finer, coarser in zip(found.levels, found.levels[1:], strict=False):
        assert len(set(zip(finer, coarser, strict=True))) == finer.max() + 1 > coarser.max() + 1
    assert distinct_clusters(found.levels) <= max(graph.node_count / 3.5, 1)


def test_a_clique_is_one_firm_module_and_modules_of_a_random_graph_are_less_firm():
    whole = modules_of(make_graph(*SHAPES["clique"]))
    assert ([level.max() for level in whole.levels], whole.firmness[0].tolist()) == ([0], [1])
    assert modules_of(make_graph(*SHAPES["random"])).firmness[-1].mean() < 0.6


def test_the_least_firm_middle_modules_give_way_to_their_parts(monkeypatch):
    monkeypatch.setattr(modules, "NODES_PER_MODULE", 2)
    levels = [np.zeros(12, int), np.repeat([0, 1], 6), np.repeat([0, 1, 2, 3], 3)]
    firmness = [np.ones(1), np.array([0.4, 0.9]), np.array([0.1, 0.2, 0.3, 0.5])]
    modules._dissolve_least_firm(levels, firmness, first=1)
    assert (levels[1].tolist(), firmness[1].tolist()) == ([1, 1, 1, 2, 2, 2, 0, 0, 0, 0, 0, 0], [0.9, 0.1, 0.2])


def test_the_number_of_threads_changes_nothing(monkeypatch):
    graph, runs = make_graph(edges_of(nx.powerlaw_cluster_graph(2500, 3, 0.5, seed=0))), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "core_count", lambda count=count: count)
        runs.append([level.tolist() for level in modules_of(graph).levels])
    assert runs[0] == runs[1]


def test_the_command_stores_modules_with_their_firmness_and_leaves_louvain_alone(store, cli):
    store_graph(store, "net", [*clique("a", 5), *clique("b", 5), ("a0", "b0")])
    compute.cluster(store, "net")
    before = store.sql("FROM clusters ORDER BY ALL")
    assert cli("cluster", "net", "--method", "modules").exit_code == 0
    assert store.sql("FROM clusters WHERE clustering = 'louvain' ORDER BY ALL") == before
    stored = store.sql("SELECT DISTINCT clustering, size, firmness FROM cluster_labels NATURAL JOIN cluster_firmness")
    assert stored.to_pylist() == [{"clustering": "modules", "size": 5, "firmness": 1}]
    with pytest.raises(FabricmapError, match="must be one of louvain, modules"):
        compute.cluster(store, "net", method="mcl")


@pytest.mark.parametrize(("name", "least"), [("Collins", 0.72), ("Krogan", 0.63), ("Decagon", 0.27)])
def test_modules_find_known_complexes(data, store, name, least):
    file, standard = NETWORKS[name]
    compute.ingest(store, data / file, name=name)
    graph = Network.open(store, name).graph()
    levels = modules_of(graph).levels
    assert mean_best_jaccard(known_sets(standard, graph.names.to_pylist()), levels) >= least
    assert distinct_clusters(levels) <= graph.node_count / 3.5
