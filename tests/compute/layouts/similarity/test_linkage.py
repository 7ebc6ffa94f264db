import numpy as np
import pytest
from scipy.spatial.distance import cdist

from fabricmap.compute.layouts.similarity import linkage
from fabricmap.compute.layouts.similarity.dissimilarity import by_correlation, by_distance, by_terms
from fabricmap.store.components import largest_first
from fabricmap.store.runtime.progress import silent
from support.graphs import make_graph, random_multigraph
from support.terms import make_terms, random_terms


def test_terms_are_compared_by_jaccard_with_their_ancestors():
    graph = make_graph(*random_multigraph(0))
    terms = make_terms(graph, *random_terms(0, graph.names.to_pylist()))
    sets = [set(terms.matrix[[node]].indices) for node in range(graph.node_count)]
    rows, columns = np.arange(30)[::-1], np.arange(0, 30, 2)
    expected = [[1 - len(sets[a] & sets[b]) / (len(sets[a] | sets[b]) or 1) for b in columns] for a in rows]
    assert np.allclose(by_terms(terms)(columns)(rows), expected)


def test_profiles_are_compared_by_correlation_or_standardised_distance():
    profiles, nodes = np.random.default_rng(0).normal(size=(12, 5)) * [1, 1, 1, 1, 100], np.arange(12)
    assert np.allclose(by_correlation(profiles)(nodes)(nodes), (1 - np.corrcoef(profiles)) / 2, atol=1e-6)
    scaled = profiles / profiles.std(axis=0)
    found, expected = by_distance(profiles)(nodes)(nodes), cdist(scaled, scaled)
    assert found.max() <= 1
    assert np.allclose(found / found.max(), expected / expected.max(), atol=1e-6)


def test_missing_and_flat_profiles_are_uncorrelated():
    profiles = np.array([[1, 2, 3], [2, np.nan, 6], [0.1, 0.1, 0.1], [np.nan, np.inf, np.nan], [3e300, 2e300, 1e300]])
    assert by_correlation(profiles)(np.arange(5))(np.array([0]))[0] == pytest.approx([0, 0, 0.5, 0.5, 1], abs=1e-6)


@pytest.mark.parametrize("block", [1, 500, 1 << 20])
def test_linkage_is_the_mean_over_pairs_of_nodes_whatever_the_block_size(block, monkeypatch):
    monkeypatch.setattr(linkage, "_BLOCK", block)
    rng, everyone = np.random.default_rng(1), np.arange(60)
    component = largest_first(np.unique(rng.geometric(0.2, 60), return_inverse=True)[1])
    unlike, count = by_distance(rng.normal(size=(60, 3))), component.max() + 1
    matrix = unlike(everyone)(everyone)
    means = np.array([[matrix[component == a][:, component == b].mean() for b in range(count)] for a in range(count)])
    found = linkage.link(unlike, linkage.representatives(component, rng), component, np.array([0, 2, 5]), silent)
    np.fill_diagonal(means, 0)
    assert np.allclose(found.to_landmarks, means[:, [0, 2, 5]], atol=1e-6)
    assert np.array_equal(found.similar, np.argsort(means)[:, 1:3])
    assert np.allclose(found.similarity, 1 - np.sort(means)[:, 1:3], atol=1e-6)


def test_only_large_components_are_sampled():
    component = np.repeat([0, 1, 2], [50_000, 300, 1])
    nodes = linkage.representatives(component, np.random.default_rng(0))
    assert np.bincount(component[nodes]).tolist() == [4096, 300, 1]


def test_a_component_is_named_by_the_deepest_term_that_most_of_it_has():
    graph = make_graph([], lone=list("abcdefghij"))
    has = {"a": ["leaf"], "b": ["mid"], "c": ["other"], "e": ["leaf", "nucleus"], "f": ["x"], "g": ["y"], "i": ["x"]}
    parents = {"leaf": ["mid"], "mid": ["root"], "other": ["root"]}
    terms = make_terms(graph, has, parents, weights={"nucleus": 5}, namespaces={"nucleus": "cellular_component"})
    ids, _ = linkage.most_specific_terms(terms, np.array([0, 0, 0, 0, 1, 2, 2, 3, 4, 4]))
    assert ids.to_pylist() == ["mid", "leaf", "y", None, "x"]
