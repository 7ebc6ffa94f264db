import math

import igraph
import networkx
import numpy as np
import pytest

from fabricmap.compute.gene_lists.centrality import centrality, expected_degree
from fabricmap.compute.gene_lists.cliques import clique_scores
from support.adjacencies import adjacency_from

GRAPHS = {
    "scattered": networkx.gnm_random_graph(60, 55, seed=0),
    "hubs": networkx.powerlaw_cluster_graph(150, 4, 0.6, seed=0),
    "dense": networkx.gnp_random_graph(30, 0.7, seed=0),
    "wider than a word": networkx.complement(networkx.gnm_random_graph(80, 7, seed=0)),
    "no edges": networkx.empty_graph(3),
}


def plain_mcc(graph):
    scores = np.zeros(len(graph))
    for clique in networkx.find_cliques(graph):
        scores[clique] += float(math.factorial(len(clique) - 1)) * (len(clique) > 1)
    return scores


@pytest.mark.parametrize("name", GRAPHS)
def test_every_measure_equals_igraphs_or_the_definition(name):
    graph = GRAPHS[name]
    peer = igraph.Graph(len(graph), list(graph.edges))
    expected = {
        "degree": peer.degree(),
        "betweenness": peer.betweenness(),
        "closeness": np.nan_to_num(peer.closeness()),
        "pagerank": peer.pagerank(),
        "core": peer.coreness(),
        "mcc": plain_mcc(graph),
    }
    for by, scores in expected.items():
        found = centrality(adjacency_from(graph), by)
        assert found.scores == pytest.approx(scores, rel=1e-8), by
        assert not found.is_sampled


@pytest.mark.parametrize("by", ["betweenness", "closeness"])
def test_sampled_paths_estimate_the_large_component_and_leave_the_small_ones_exact(by):
    adjacency = adjacency_from(networkx.disjoint_union(GRAPHS["hubs"], networkx.path_graph(5)))
    exact, runs = centrality(adjacency, by).scores, [centrality(adjacency, by, samples=50, seed=n) for n in range(30)]
    assert "sampled from the paths of 55 of 155 nodes" in runs[0].cautions[0]
    assert runs[0].scores[150:] == pytest.approx(exact[150:])
    assert runs[0].scores[:10] != pytest.approx(exact[:10])
    assert np.mean([run.scores for run in runs], axis=0)[:10] == pytest.approx(exact[:10], rel=0.12)


def test_sampled_cliques_estimate_the_exact_scores():
    graph = networkx.gnp_random_graph(45, 0.8, seed=0)
    scores, is_sampled = clique_scores(adjacency_from(graph), np.arange(45), 0, steps=400_000)
    assert is_sampled
    assert np.median(np.abs(scores / plain_mcc(graph) - 1)) < 0.2


def test_a_graph_with_countless_cliques_is_answered():
    """Twenty-five triples, each joined to all the others, have 3^25 maximal cliques."""
    adjacency = adjacency_from(networkx.complete_multipartite_graph(*[3] * 25))
    scores, is_sampled = clique_scores(adjacency, np.arange(75), 0, steps=20_000_000)
    assert is_sampled
    assert scores == pytest.approx(np.full(75, 3.0**24 * math.factorial(24)), rel=0.3)


def test_a_score_beyond_the_largest_number_is_cut_off_and_said_to_be():
    found = centrality(adjacency_from(networkx.complete_graph(180)), "mcc")
    assert np.isfinite(found.scores).all()
    assert "cut off" in found.cautions[0]


def test_the_expected_degree_is_the_mean_over_rewired_networks():
    graph, nodes = networkx.barabasi_albert_graph(400, 3, seed=0), np.arange(0, 400, 4)
    ends, random = np.repeat(np.arange(400), [degree for _, degree in graph.degree]), np.random.default_rng(0)
    pairs = np.concatenate([random.permutation(ends).reshape(-1, 2) for _ in range(300)])
    inside = pairs[np.isin(pairs, nodes).all(axis=1) & (pairs[:, 0] != pairs[:, 1])]
    rewired = np.bincount(inside.ravel())[nodes] / 300
    assert expected_degree(adjacency_from(graph), nodes) == pytest.approx(rewired, rel=0.1, abs=0.15)
