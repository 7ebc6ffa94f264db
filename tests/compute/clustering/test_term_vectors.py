"""A worked example. The ontology, with weights in brackets:

    process (1) <- repair (2) <- excision (3)        place (1) <- nucleus (2)

a0 and a1 have excision, a2 repair and nucleus, a3 nothing; b0 has repair and nucleus, b1 nucleus; c0 and c1 nothing.

         process  repair  excision  place  nucleus
    a    3/4      3/2     3/2       1/4    1/2         length^2 = 43/8
    b    1/2      1       0         1      2           length^2 = 25/4        a.b = 25/8
"""

import math

import numpy as np
import pytest
from scipy.sparse import csr_array

from fabricmap.compute.clustering.navigator import Navigator
from fabricmap.compute.clustering.settings import ClusterSettings
from fabricmap.compute.clustering.term_vectors import farthest_first
from fabricmap.store.errors import FabricmapError
from support.graphs import make_graph
from support.shapes import linked_cliques
from support.terms import make_terms

LENGTHS = math.sqrt(43 / 8 * 25 / 4)


def example(**settings):
    graph = make_graph(linked_cliques({"a": 4, "b": 2, "c": 2}))
    has = {"a0": ["excision"], "a1": ["excision"], "a2": ["repair", "nucleus"], "b0": ["repair", "nucleus"]}
    parents = {"excision": ["repair"], "repair": ["process"], "nucleus": ["place"]}
    namespaces = dict.fromkeys(["process", "repair", "excision"], "P") | dict.fromkeys(["place", "nucleus"], "C")
    terms = make_terms(graph, has | {"b1": ["nucleus"]}, parents, namespaces=namespaces)
    return Navigator(graph, terms).describe([[0, 1, 2, 3], [4, 5], [6, 7]], ClusterSettings(**settings))


def column(table, name):
    return dict(zip(table["term"].to_pylist(), table[name].to_pylist(), strict=True))


def test_a_score_is_the_weight_times_the_share_of_members_with_ancestors_included():
    view = example()
    scores = column(view.top_terms(0), "score")
    assert list(scores.items()) == [
        ("excision", 1.5),
        ("repair", 1.5),
        ("process", 0.75),
        ("nucleus", 0.5),
        ("place", 0.25),
    ]
    assert column(view.top_terms(1), "score") == {"nucleus": 2, "place": 1, "repair": 1, "process": 0.5}
    assert column(view.top_terms(0, most=2), "count") == {"excision": 2, "repair": 3}
    assert len(view.top_terms(2)) == 0


def test_similarity_is_the_cosine_and_a_threshold_hides_what_is_below_it():
    view = example()
    assert view.property_edges() == ((0, 1, pytest.approx(25 / 8 / LENGTHS)),)
    assert len(view.property_edges(25 / 8 / LENGTHS)) == 1
    assert view.property_edges(0.55) == ()


def test_shared_terms_add_up_to_the_similarity():
    shared = example().shared_terms(0, 1)
    expected = {"repair": 1.5, "nucleus": 1, "process": 0.375, "place": 0.25}
    assert shared["term"].to_pylist() == list(expected)
    assert column(shared, "contribution") == pytest.approx(
        {term: product / LENGTHS for term, product in expected.items()}
    )
    assert (column(shared, "first_count")["repair"], column(shared, "second_count")["repair"]) == (3, 1)


def test_namespace_weights_scale_their_terms():
    view = example(namespace_weights={"P": 0, "C": 3})
    assert column(view.top_terms(0), "score") == {"nucleus": 1.5, "place": 0.75}
    assert view.property_edges(1.0) == ((0, 1, pytest.approx(1)),)


def test_the_papers_label_is_the_top_scoring_term():
    assert [group.label for group in example(labels="top").groups] == ["excision", "nucleus", "c0, c1"]
    only_places = example(labels="top", namespace_weights={"P": 0})
    assert [group.label for group in only_places.groups] == ["nucleus", "nucleus", "c0, c1"]


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"F": 1}, "no namespace named 'F'. There is: C, P"),
        ({"P": 0, "C": 0}, "every namespace has the weight 0"),
        ({"P": -1}, "must lie between 0"),
        ({"P": math.nan}, "must lie between 0"),
        ({"P": "2"}, "must lie between 0"),
    ],
)
def test_senseless_namespace_weights_are_refused(weights, message):
    with pytest.raises(FabricmapError, match=message):
        example(namespace_weights=weights)


@pytest.mark.parametrize("seed", range(8))
def test_equal_clusters_are_grouped_by_the_plain_farthest_first_traversal(seed):
    vectors = np.random.default_rng(seed).random((40, 6)) ** 3
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    similarity = vectors @ vectors.T

    def traversal(first):
        centres = [first]
        while len(centres) < 5:
            centres.append(similarity[centres].max(axis=0).argmin())
        return similarity[centres].argmax(axis=0).tolist()

    assert farthest_first(csr_array(vectors), np.ones(40, int), 5, seed).tolist() in map(traversal, range(40))


def test_stray_nodes_do_not_take_the_centres_from_large_clusters():
    angles = np.radians([0, 30, 90, 88])
    vectors = csr_array(np.column_stack([np.cos(angles), np.sin(angles)]))
    group = farthest_first(vectors, np.array([5000, 5000, 1, 1]), 2, seed=0)
    assert group[0] != group[1] == group[2] == group[3]
