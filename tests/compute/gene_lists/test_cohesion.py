import itertools

import networkx
import numpy as np
import pytest

from fabricmap.compute.gene_lists.cohesion import cohesion_of, degree_strata
from support.adjacencies import adjacency_from


def measures(graph, nodes):
    part = graph.subgraph(nodes)
    return part.number_of_edges(), max(map(len, networkx.connected_components(part)))


@pytest.mark.parametrize("null", ["uniform", "degree"])
@pytest.mark.parametrize("background", [None, np.arange(10)])
def test_the_figures_are_those_of_all_possible_lists(null, background):
    graph, nodes = networkx.gnm_random_graph(13, 22, seed=1), [0, 1, 4, 5]

    def degrees(chosen):
        return sorted(graph.degree[node] for node in chosen)

    lists = itertools.combinations(graph if background is None else background.tolist(), 4)
    every = np.array([measures(graph, one) for one in lists if null == "uniform" or degrees(one) == degrees(nodes)])
    found = cohesion_of(adjacency_from(graph), np.array(nodes), background, null=null, samples=40_000).table.to_pydict()
    observed = measures(graph, nodes)
    assert tuple(found["observed"]) == observed
    assert found["expected"] == pytest.approx(every.mean(axis=0), abs=0.03)
    assert found["z"] == pytest.approx((observed - every.mean(axis=0)) / every.std(axis=0), abs=0.05)
    assert found["p_value"] == pytest.approx((every >= observed).mean(axis=0), abs=0.01)


@pytest.mark.slow
def test_hubs_pass_only_the_uniform_test_and_a_neighbourhood_passes_both():
    graph = networkx.expected_degree_graph(300 / np.arange(1, 1501) ** 0.6 + 2, seed=0, selfloops=False)
    adjacency, random = adjacency_from(graph), np.random.default_rng(0)
    hubs = np.argsort(-adjacency.degree)

    def p_value(nodes, null="degree", seed=0):
        return cohesion_of(adjacency, np.sort(nodes), null=null, samples=199, seed=seed).table["p_value"][0].as_py()

    for count in (5, 20, 60, 200):
        assert p_value(hubs[:count], "uniform") < 0.01 < 0.05 < p_value(hubs[:count])
    drawn = np.array([p_value(random.choice(hubs[:300], 60, replace=False), seed=seed) for seed in range(200)])
    assert (drawn <= 0.05).mean() <= 0.08
    assert 0.45 < drawn.mean() < 0.6
    assert p_value(adjacency.around(hubs[100:104], 1)) < 0.01


def test_a_stratum_never_spans_more_than_a_tenth():
    degree = (np.random.default_rng(0).pareto(1, 5000) * 10).astype(int)
    strata = degree_strata(degree)
    assert all(degree[strata == one].max() <= 1.1 * degree[strata == one].min() for one in set(strata))
    assert len(set(strata)) < len(set(degree)) / 2
