import networkx
import numpy as np
import pytest

from fabricmap.compute.gene_lists.diffusion import diffuse
from fabricmap.compute.gene_lists.support import support_of
from support.adjacencies import adjacency_from

PLANTED = networkx.planted_partition_graph(15, 30, 0.35, 0.01, seed=0)


def test_the_scores_are_the_product_of_the_plain_kernels():
    graph, nodes = PLANTED.copy(), np.arange(20)
    networkx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 7 for edge in graph.edges}, "weight")
    links = networkx.to_numpy_array(graph, range(450))
    links /= links[links > 0].mean()

    def walk(weights, steps):
        step = 0.5 * weights / np.sqrt(np.outer(weights.sum(axis=1), weights.sum(axis=1)))
        spread = sum(np.linalg.matrix_power(step, count) for count in steps)[nodes].sum(axis=0)
        return spread / spread.mean()

    kernels = {
        "walk": walk(links, [1, 2, 3, 4]),
        "strong_walk": walk(links**2, [1, 2, 3, 4]),
        "neighbours": links[nodes].sum(axis=0),
        "indirect": walk(links, [2, 3, 4]),
        "degree": links.sum(axis=1),
    }
    found = diffuse(adjacency_from(graph), nodes)
    plain = np.prod([(1 + kernels[name]) ** power for name, power in found.exponents.items()], axis=0)[20:]
    assert found.scores[20:] == pytest.approx(plain / plain.max(), rel=1e-4)
    assert set(np.argsort(-found.scores)[:10]) == set(range(20, 30))
    assert found.recovery.found == found.recovery.held_out == 20
    assert "guesses" not in found.recovery.sentence()


def test_a_list_whose_members_only_share_partners_gets_the_indirect_kernel():
    graph = networkx.gnm_random_graph(600, 2400, seed=0)
    graph.add_edges_from((member, 100 + (member + shift) % 12) for member in range(60) for shift in range(3))
    found = diffuse(adjacency_from(graph), np.arange(45))
    assert found.exponents["indirect"] > 1 > found.exponents["neighbours"]
    assert np.median(found.scores[45:60]) > np.quantile(found.scores[112:], 0.95)


def test_random_lists_are_recovered_only_by_chance():
    adjacency, random = adjacency_from(PLANTED), np.random.default_rng(0)
    found = [diffuse(adjacency, np.sort(random.choice(450, 30, replace=False))).recovery for _ in range(30)]
    assert sum(one.found for one in found) == pytest.approx(sum(one.found_by_chance for one in found), rel=0.3)
    assert sum("no better than guesses" in one.sentence() for one in found) >= 26


def test_one_node_scores_by_distance_and_has_no_recovery():
    found = diffuse(adjacency_from(networkx.path_graph(8)), np.array([0]))
    assert found.recovery is None
    assert found.scores[1] == 1 > found.scores[2] > found.scores[3] > found.scores[4] > found.scores[5] == 0


def test_support_is_the_nearest_members_and_the_strongest_first():
    graph = networkx.Graph([(0, 3, {"weight": 1}), (1, 3, {"weight": 5}), (3, 4), (4, 5), (2, 5), (6, 7)])
    support = support_of(adjacency_from(graph), np.array([0, 1, 2]))
    assert support.steps.tolist() == [0, 0, 0, 1, 2, 1, -1, -1]
    assert support.links[3:].tolist() == [2, 0, 1, 0, 0]
    assert [row[row >= 0].tolist() for row in support.members[3:7]] == [[1, 0], [2, 1, 0], [2], []]
