from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product

import networkx as nx
import pytest

from fabricmap.compute.graph.paths import EdgeIndex
from fabricmap.store import FabricmapError
from support.graphs import make_graph, random_multigraph


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_shortest_paths_are_those_of_networkx(seed, directed):
    graph = make_graph(*random_multigraph(seed, nodes=20, edges=25 + 10 * seed))
    peer = nx.MultiDiGraph()
    peer.add_nodes_from(range(graph.node_count))
    for edge, (a, b) in enumerate(zip(graph.source.tolist(), graph.target.tolist(), strict=True)):
        peer.add_edges_from([(a, b, edge)] if directed and graph.directed[edge] else [(a, b, edge), (b, a, edge)])
    index = EdgeIndex.of(graph)
    for a, b in product(peer, repeat=2):
        paths = list(nx.all_shortest_paths(peer, a, b)) if nx.has_path(peer, a, b) else []
        found = index.shortest_paths(a, b, directed=directed)
        assert found.nodes.tolist() == sorted({node for path in paths for node in path})
        assert found.edges.tolist() == sorted(
            {edge for path in paths for u, v in pairwise(path) for edge in peer[u][v]}
        )
        assert (found.length, found.count) == (len(paths[0]) - 1 if paths else None, len(paths))


def test_paths_too_many_to_list_are_found_from_several_threads():
    diamonds = [(f"j{step + side:03}", f"{way}{step}") for step in range(100) for way in "xy" for side in (0, 1)]
    graph = make_graph(diamonds)
    index = EdgeIndex.of(graph)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda end: index.shortest_paths(0, end), range(101)))
    assert [(paths.length, paths.count, len(paths.edges)) for paths in found] == [
        (2 * n, 2.0**n, 4 * n) for n in range(101)
    ]


@pytest.mark.parametrize("node", [-1, 2, 2**32, 2**70, 0.5, "a", None])
def test_what_is_not_a_nodes_number_is_refused(node):
    index = EdgeIndex.of(make_graph([("a", "b")]))
    with pytest.raises(FabricmapError, match="no node number"):
        index.shortest_paths(0, node)
