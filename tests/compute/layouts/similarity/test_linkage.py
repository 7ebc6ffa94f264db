import numpy as np
import pytest
from scipy.sparse import csr_array, random_array
from scipy.spatial.distance import cdist

from fabricmap.compute import threads
from fabricmap.compute.layouts.similarity import likely_groups, linkage
from fabricmap.compute.layouts.similarity.dissimilarity import (
    Dissimilarity,
    by_correlation,
    by_distance,
    by_scores,
    by_terms,
)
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


def fragments(count):
    """The component of each node, for lone nodes, pairs and triangles."""
    return np.repeat(np.arange(count), 3 - 3 * np.arange(count) // count)


def themed(source, component):
    """A dissimilarity by which each component is like the others of its theme. All nodes have the term "root"."""
    rng, count = np.random.default_rng(0), len(component)
    theme = rng.integers(60, size=count)[component]
    if source == "terms":
        names = [f"{node:05}" for node in range(count)]
        has = {
            name: [f"{at}.{leaf}" for leaf in rng.integers(8, size=3)] for name, at in zip(names, theme, strict=True)
        }
        parents = {f"{at}.{leaf}": [f"{at}"] for at in range(60) for leaf in range(8)}
        return by_terms(make_terms(make_graph([], names), has, parents | {f"{at}": ["root"] for at in range(60)}))
    if source == "scores":
        scores = random_array((count, count), density=1 / count, random_state=rng, dtype=np.float32)
        return by_scores(csr_array(scores.maximum(scores.T)))
    profiles = rng.normal(size=(60, 12))[theme] + rng.normal(0, 0.5, (count, 12))
    return by_correlation(profiles) if source == "correlation" else by_distance(profiles)


def link_all(unlike, component):
    return linkage.link(unlike, np.arange(len(component)), component, np.arange(0, component[-1], 25), silent)


@pytest.fixture
def search(monkeypatch):
    """Make a small network count as large."""
    monkeypatch.setattr(linkage, "EXACT_NODES", 0)
    monkeypatch.setattr(likely_groups, "GROUP_NODES", 64)


@pytest.mark.slow
@pytest.mark.parametrize(("source", "least"), [("terms", 0.9), ("correlation", 0.9), ("distance", 0.9), ("scores", 1)])
def test_the_search_finds_most_best_partners_and_reports_true_similarities(search, source, least):
    component = fragments(1000)
    unlike, everyone, sizes = themed(source, component), np.arange(len(component)), np.bincount(component)
    starts = np.cumsum(sizes) - sizes
    sums = np.add.reduceat(np.add.reduceat(unlike(everyone)(everyone).astype(float), starts), starts, axis=1)
    means = sums / sizes / sizes[:, None]
    found = link_all(unlike, component)
    np.fill_diagonal(means, 0)
    assert np.allclose(found.to_landmarks, means[:, :-1:25], atol=1e-6)
    np.fill_diagonal(means, 1)
    listed = found.similarity > 0
    assert np.allclose(found.similarity[listed], 1 - np.take_along_axis(means, found.similar, 1)[listed], atol=1e-6)
    assert (found.similar[:, 0] != found.similar[:, 1])[listed[:, 1]].all()
    assert (found.similarity[:, 0] >= found.similarity[:, 1]).all()
    assert np.isclose(found.similarity, 1 - np.sort(means)[:, :2], atol=1e-6).mean() >= least


@pytest.mark.parametrize("source", ["terms", "correlation"])
def test_the_search_is_the_same_with_any_number_of_threads(search, source, monkeypatch):
    component, found = fragments(500), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "core_count", lambda count=count: count)
        found.append(link_all(themed(source, component), component))
    assert np.array_equal(found[0].similar, found[1].similar)


def test_components_that_are_all_alike_each_get_two_others(search):
    found = link_all(by_distance(np.ones((600, 1))), fragments(300))
    assert (found.similarity == 1).all()
    assert all(len({own, *others}) == 3 for own, others in enumerate(found.similar))


def test_components_without_terms_have_no_partners(search):
    names = [f"{node:03}" for node in range(300)]
    found = link_all(by_terms(make_terms(make_graph([], names), {"007": ["a"], "208": ["a"]})), np.arange(300))
    assert np.argwhere(found.similarity).tolist() == [[7, 0], [208, 0]]
    assert found.similar[[7, 208], 0].tolist() == [208, 7]


@pytest.mark.slow
def test_four_times_the_components_take_four_times_the_comparisons(search):
    def comparisons(count):
        component, blocks = fragments(count), []
        unlike = themed("distance", component)

        def against(columns):
            return lambda rows: blocks.append(len(rows) * len(columns)) or unlike(columns)(rows)

        linkage.link(Dissimilarity(against), np.arange(len(component)), component, np.arange(20), silent)
        return sum(blocks)

    assert comparisons(2000) < 4.5 * comparisons(500)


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
