import networkx as nx
import numpy as np
import pytest

from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from fabricmap.store.network.term_matrix import load_terms, require_terms
from support.graphs import make_graph, random_multigraph, store_graph
from support.terms import make_terms, random_terms, store_terms


@pytest.mark.parametrize("seed", range(10))
def test_a_node_has_its_terms_and_all_their_ancestors(seed):
    graph = make_graph(*random_multigraph(seed))
    names = graph.names.to_pylist()
    has, parents = random_terms(seed, names)
    terms, upward = make_terms(graph, has, parents), nx.DiGraph(parents)
    ids = terms.ids.to_pylist()
    expected = [set(has[name]).union(*(nx.descendants(upward, key) for key in has[name])) for name in names]

    assert ids == sorted(set().union(*expected))
    for node, name in enumerate(names):
        assert [ids[term] for term in terms.term[terms.starts[node] : terms.starts[node + 1]]] == sorted(expected[node])
        direct = terms.direct[terms.starts[node] : terms.starts[node + 1]]
        assert {ids[term] for term in terms.term[terms.starts[node] : terms.starts[node + 1]][direct]} == set(has[name])
    for term, key in enumerate(ids):
        holders = [node for node in range(len(names)) if key in expected[node]]
        assert terms.nodes_with(term).tolist() == holders
        assert terms.sizes[term] == len(holders)
        assert terms.counts(np.arange(10))[term] == sum(node < 10 for node in holders)
        assert terms.weight[term] == 1 + nx.dag_longest_path_length(
            upward.subgraph({key, *nx.descendants(upward, key)})
        )


def test_sources_merge_and_a_shared_term_counts_once(store):
    store_graph(store, "net", [("a", "b"), ("b", "c")])
    store_terms(store, "net", {"a": ["top"], "b": ["other"]}, source="bare")
    terms = store_terms(store, "net", {"a": ["leaf"]}, {"leaf": ["top"]}, source="named", titles={"top": "The top"})

    assert terms.names.to_pylist() == ["leaf", "other", "The top"]
    assert terms.matrix.toarray().tolist() == [[1, 0, 1], [0, 1, 0], [0, 0, 0]]
    assert terms.direct.all()
    assert terms.find("The top") == terms.find("top") == 2
    assert load_terms(Network.open(store, "net"), "bare").ids.to_pylist() == ["other", "top"]
    assert store.sql("SELECT name, term, direct FROM annotations WHERE source = 'named' ORDER BY term").to_pylist() == [
        {"name": "a", "term": "leaf", "direct": True},
        {"name": "a", "term": "top", "direct": False},
    ]


def test_a_replaced_source_is_read_again(store):
    store_graph(store, "net", [("a", "b")])
    store_terms(store, "net", {"a": ["old"]})
    assert store_terms(store, "net", {"a": ["new"]}).ids.to_pylist() == ["new"]


def test_a_network_without_annotations_has_no_matrix(store):
    store_graph(store, "net", [("a", "b")])
    assert load_terms(Network.open(store, "net")) is None
    with pytest.raises(FabricmapError, match=r"compute\.annotate"):
        require_terms(Network.open(store, "net"))


def test_a_name_that_two_terms_share_asks_for_the_identifier():
    terms = make_terms(make_graph([("a", "b")]), {"a": ["x", "y"]}, titles={"x": "same", "y": "same"})
    with pytest.raises(FabricmapError, match="identifiers: x, y"):
        terms.find("same")
