import networkx
import numpy as np
import pytest

from fabricmap.compute.gene_lists.connectors import find_connectors
from support.adjacencies import adjacency_from


def connectors(graph, nodes):
    return find_connectors(adjacency_from(graph), np.array(sorted(nodes))).tolist()


def test_one_node_that_touches_all_is_preferred_to_a_chain():
    chain = [(0, 5), (5, 1), (1, 6), (6, 2), (2, 7), (7, 3)]
    assert connectors(networkx.Graph([*chain, *((4, node) for node in range(4))]), range(4)) == [4]


def test_a_hub_is_avoided_unless_it_is_the_only_way():
    graph = networkx.Graph([(2, leaf) for leaf in (0, 1, *range(5, 40))])
    networkx.add_path(graph, [0, 3, 4, 1])
    assert connectors(graph, [0, 1]) == [3, 4]
    assert connectors(graph, [0, 5]) == [2]


@pytest.mark.parametrize(("weights", "chosen"), [((900, 400), 2), ((0.4, 0.9), 3), ((0, 1e-9), 3), ((0, 0), 2)])
def test_strong_edges_are_preferred(weights, chosen):
    edges = [(end, middle, {"weight": weights[middle - 2]}) for end in (0, 1) for middle in (2, 3)]
    assert connectors(networkx.Graph(edges), [0, 1]) == [chosen]


@pytest.mark.parametrize("seed", range(12))
def test_all_that_can_be_joined_is_and_no_connector_can_be_spared(seed):
    graph, random = networkx.gnm_random_graph(120, 20 * seed + 60, seed=seed), np.random.default_rng(seed)
    networkx.set_edge_attributes(graph, {edge: random.random() for edge in graph.edges}, "weight")
    given = set(random.choice(120, 20, replace=False).tolist())

    def pieces(nodes):
        return sum(bool(part & given) for part in networkx.connected_components(graph.subgraph(nodes)))

    found = set(connectors(graph, given))
    assert not found & given
    assert pieces(given | found) == pieces(graph)
    assert all(pieces(given | found - {one}) > pieces(graph) for one in found)


def test_nothing_is_added_to_one_node_or_without_edges():
    assert connectors(networkx.path_graph(4), [1]) == connectors(networkx.empty_graph(3), [0, 2]) == []
