import numpy as np
import pytest

from fabricmap.store.errors import NotFound
from fabricmap.store.network.cluster_facts import cluster_facts, cluster_of, firmness_words, term_evidence
from fabricmap.store.network.network import Network
from fabricmap.store.network.snapshot import NetworkSnapshot
from support.graphs import make_graph
from support.modules import members, store_hierarchy, store_modules
from support.terms import make_terms, random_terms, store_terms

LEVELS = (lambda name: name[:2], lambda name: name[:2] if name[0] == "a" else name[0], lambda name: name[0])
"""The system a divides at once, and b and c stay whole for a level."""


def snapshot_of(store):
    return NetworkSnapshot(Network.open(store, "net"))


def numbers(snapshot, *prefixes):
    wanted = set().union(*map(members, prefixes))
    return np.flatnonzero([name in wanted for name in snapshot.graph.names.to_pylist()])


@pytest.fixture
def snapshot(store):
    store_modules(store, "net")
    store_hierarchy(store, "net", *LEVELS, firmness=0.7)
    return snapshot_of(store)


def test_a_cluster_knows_its_members_and_relatives(snapshot):
    cluster = cluster_of(snapshot, numbers(snapshot, "b1"))
    assert (cluster.level, cluster.size, cluster.firmness) == (0, 6, 0.7)
    assert cluster.members.tolist() == numbers(snapshot, "b1").tolist()
    assert [(step.level, step.name) for step in cluster.path] == [(2, "a'b, c/d"), (0, "complex b1")]
    assert [part.name for part in cluster.path[0].parts] == ["complex b0", "complex b1", "complex b2"]
    assert cluster.parts == []
    assert cluster_facts(snapshot, "modules").cluster(1, 0).coarsest.level == 2


def test_only_exactly_a_clusters_nodes_are_that_cluster(snapshot):
    one, other = numbers(snapshot, "a1"), numbers(snapshot, "a2")
    assert cluster_of(snapshot, one).level == 1
    for nodes in (one[:-1], np.append(one[:-1], other[0]), np.append(one, other), one[:0]):
        assert cluster_of(snapshot, nodes) is None


def test_the_preferred_clustering_is_searched_first(store, snapshot):
    store_hierarchy(store, "net", LEVELS[2], clustering="louvain")
    snapshot = snapshot_of(store)
    for name in ("modules", "louvain"):
        assert cluster_of(snapshot, numbers(snapshot, "c"), name).facts.name == name
    assert cluster_of(snapshot, numbers(snapshot, "c0"), "louvain").facts.name == "modules"
    assert cluster_of(snapshot, numbers(snapshot, "c"), "louvain").firmness is None
    assert cluster_facts(snapshot, "property") is None
    with pytest.raises(NotFound):
        cluster_facts(snapshot, "louvain").cluster(0, 3)


def test_a_name_of_two_terms_has_evidence_for_both(store):
    store_modules(store, "net", annotated=False)
    store_terms(store, "net", {name: [key] for key in ("a0", "b0") for name in members(key)} | {"c00": ["b0"]})
    store_hierarchy(store, "net", lambda name: "mixed" if name[:2] in ("a0", "b0") else name[:2])
    snapshot = snapshot_of(store)
    mixed = cluster_of(snapshot, numbers(snapshot, "a0", "b0"))
    assert mixed.name == "a0 & b0"
    assert mixed.evidence.lines() == [
        "a0: 6 of 12 members, of 6 in the network",
        "b0: 6 of 12 members, of 7 in the network",
    ]
    assert cluster_of(snapshot, numbers(snapshot, "c1")).evidence.lines() == ["Named after its most typical members"]

    store_terms(store, "net", {"c00": ["other"]})
    snapshot = snapshot_of(store)
    assert "no longer" in cluster_of(snapshot, mixed.members).evidence.lines()[0]


def test_any_nodes_have_evidence_for_any_term(snapshot):
    assert term_evidence(snapshot, numbers(snapshot, "c"), "T:cell") == ("T:cell", "cell", 12, 18, 48)
    assert term_evidence(snapshot, numbers(snapshot, "c"), "T:none") is None


@pytest.mark.parametrize("seed", range(5))
def test_bisection_finds_the_same_holders_as_a_scan(seed):
    names = [f"n{number:02}" for number in range(40)]
    terms = make_terms(make_graph([], names), *random_terms(seed, names, 30))
    for term in range(terms.term_count):
        assert np.flatnonzero(terms.have(np.arange(40), term)).tolist() == terms.nodes_with(term).tolist()


def test_firmness_is_put_in_words():
    assert [firmness_words(value) for value in (0, 0.5, 0.7, 1)] == ["very loose", "loose", "firm", "very firm"]
