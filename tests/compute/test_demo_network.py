import networkx as nx
import numpy as np
import pytest

from fabricmap.compute.demo_network import add_demo
from fabricmap.store import FabricmapError, Store
from fabricmap.store.network.network import Network
from fabricmap.store.network.term_matrix import load_terms


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("demo"))
    add_demo(store)
    return store


def test_the_demo_is_marked_synthetic_and_can_be_seen_at_once(demo):
    (network,) = demo.networks()
    assert (network.name, network.layouts) == ("demo", ("fabric",))
    assert 2000 < network.nodes < 5000
    assert demo.sql("SELECT synthetic FROM networks").to_pylist() == [{"synthetic": True}]
    relations = demo.sql("SELECT DISTINCT relation, directed FROM edges ORDER BY 1").to_pydict()
    assert relations == {"relation": ["binds", "regulates"], "directed": [False, True]}


def test_the_demo_has_one_large_component_and_small_ones(demo):
    graph = Network.open(demo, "demo").graph()
    sizes = sorted(map(len, nx.connected_components(nx.Graph(zip(graph.source, graph.target, strict=True)))))
    assert len(sizes) > 10
    assert sizes[-2] < 20


def test_edges_grow_denser_at_each_level_of_the_terms(demo):
    network = Network.open(demo, "demo")
    graph, terms = network.graph(), load_terms(network)
    densities = []
    for depth in (1, 2, 3, 4):
        level = np.flatnonzero((terms.weight == depth) & (terms.namespace == terms.namespaces.index("process")))
        members = terms.matrix[:, level].toarray()
        inside = (members[graph.source] * members[graph.target]).sum()
        densities.append(inside / (members.sum(axis=0) ** 2).sum())
    assert np.all(np.diff(np.log(densities)) > np.log(2))


@pytest.mark.slow
def test_the_demo_is_always_the_same_and_overwrites_nothing(demo, store):
    add_demo(store)
    for view in ("nodes", "edges", "annotations"):
        assert store.sql(f"FROM {view} ORDER BY ALL") == demo.sql(f"FROM {view} ORDER BY ALL")
    with pytest.raises(FabricmapError, match="already has"):
        add_demo(store)


def test_the_demos_expression_differs_between_its_modules(demo):
    query = "SELECT avg(expression) AS mean FROM node_attributes GROUP BY split_part(name, '-', 1)"
    assert np.ptp(demo.sql(query)["mean"].to_numpy()) > 2
