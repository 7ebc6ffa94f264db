import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabricmap.compute.clustering.navigator import Navigator
from fabricmap.compute.clustering.settings import ClusterSettings
from fabricmap.store.errors import FabricmapError
from support.graphs import make_graph, random_multigraph
from support.shapes import chain, clique, linked_cliques, named, planted, star
from support.terms import make_terms, random_terms


def checked(navigator, nodes, settings):
    """Abstract, and hold the view to what every view promises."""
    view = navigator.abstract(nodes, settings)
    sizes = [group.size for group in view.groups]
    assert min(2, len(nodes)) <= len(sizes) <= settings.groups
    assert sizes == sorted(sizes, reverse=True)
    assert np.sort(np.concatenate([group.nodes for group in view.groups])).tolist() == sorted(nodes)
    assert len({group.label for group in view.groups}) == len(sizes)
    return view


def prefixes(navigator, groups):
    """For each group, the first letters of its nodes' names."""
    view = navigator.abstract(None, groups if isinstance(groups, ClusterSettings) else ClusterSettings(groups=groups))
    names = navigator.graph.names.to_pylist()
    return sorted("".join(sorted({names[node][0] for node in group.nodes})) for group in view.groups)


def annotated(sizes, terms, **about):
    graph = make_graph(linked_cliques(sizes))
    has = {name: own_terms for prefix, own_terms in terms.items() for name in named(prefix, sizes[prefix])}
    return Navigator(graph, make_terms(graph, has, **about))


SHAPES = {
    "clique": (clique("n", 90), []),
    "star": (star("n", 2000), []),
    "isolated nodes": ([], named("n", 3000)),
    "chain": (chain("n", 2000), []),
    "triangles": ([edge for prefix in named("n", 600) for edge in clique(f"{prefix}_", 3)], []),
    "components of many sizes": ([edge for number in range(300) for edge in chain(f"n{number}_", 2 + number % 23)], []),
    "star of cliques": (
        [edge for prefix in named("n", 400) for edge in [*clique(f"{prefix}_", 4), (f"{prefix}_0", "hub")]],
        [],
    ),
    "weightless star": ([(*edge, "pp", False, 0.0) for edge in star("n", 1000)], []),
    "clique among isolated nodes": (clique("c", 40), named("n", 2000)),
}

TERMS = {
    "none": None,
    "one node's": lambda names: ({names[0]: ["T"]}, {}),
    "all alike": lambda names: ({name: ["T"] for name in names}, {}),
    "all different": lambda names: ({name: [name] for name in names}, {name: ["root"] for name in names}),
    "random": lambda names: random_terms(0, names),
}


@pytest.mark.slow
@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("shape", SHAPES)
def test_opening_the_biggest_group_reaches_single_nodes_in_a_few_steps(shape, terms):
    graph = make_graph(*SHAPES[shape])
    navigator = Navigator(graph, TERMS[terms] and make_terms(graph, *TERMS[terms](graph.names.to_pylist())))
    nodes, steps = range(graph.node_count), 0
    while len(nodes) > 1:
        nodes, steps = checked(navigator, nodes, ClusterSettings()).groups[0].nodes, steps + 1
        assert steps <= 8


@given(st.integers(0, 10**6), st.integers(0, 120), st.sampled_from([2, 3, 5, 12]), st.booleans())
def test_every_group_of_any_node_set_opens_down_to_single_nodes(seed, edge_count, groups, with_terms):
    edges, names = random_multigraph(seed, 50, edge_count)
    graph, rng = make_graph(edges, names), random.Random(seed)
    terms = make_terms(graph, *random_terms(seed, names[: rng.randint(1, 50)])) if with_terms else None
    navigator, waiting = Navigator(graph, terms), [rng.sample(range(50), 40)]
    while waiting:
        view = checked(navigator, waiting.pop(), ClusterSettings(groups=groups, seed=seed))
        waiting += [group.nodes for group in view.groups if group.size > 1]


def test_too_many_clusters_are_grouped_by_their_terms_and_not_by_their_edges():
    navigator = annotated(dict.fromkeys("abcd", 6), {"a": ["x"], "b": ["y"], "c": ["x"], "d": ["y"]})
    assert prefixes(navigator, 2) == ["ac", "bd"]
    assert prefixes(Navigator(navigator.graph), 2) == ["ab", "cd"]


def test_namespace_weights_decide_what_counts_as_alike():
    terms = {"a": ["x", "in"], "b": ["y", "in"], "c": ["x", "out"], "d": ["y", "out"]}
    navigator = annotated(dict.fromkeys("abcd", 6), terms, namespaces={"x": "P", "y": "P", "in": "C", "out": "C"})
    assert prefixes(navigator, ClusterSettings(groups=2, namespace_weights={"P": 5})) == ["ac", "bd"]
    assert prefixes(navigator, ClusterSettings(groups=2, namespace_weights={"C": 5})) == ["ab", "cd"]


def test_a_small_cluster_without_terms_joins_its_neighbour_and_a_large_one_stands_alone():
    terms = {"a": ["x"], "b": ["y"], "c": ["x"]}
    assert prefixes(annotated({"a": 8, "b": 8, "c": 8, "d": 4}, terms), 2) == ["acd", "b"]
    assert prefixes(annotated({"a": 8, "b": 8, "c": 8, "d": 9}, terms), 3) == ["ac", "b", "d"]


def test_loose_nodes_are_pooled_so_that_the_clusters_stay_apart():
    navigator = Navigator(make_graph(linked_cliques(dict.fromkeys("abc", 20)), named("z", 15)))
    assert prefixes(navigator, 12) == ["a", "b", "c", "z"]


def test_with_too_few_clusters_the_biggest_is_split_only_while_the_count_fits():
    navigator = Navigator(make_graph([*linked_cliques({"a": 6, "b": 5, "c": 4})]))
    assert prefixes(navigator, 7) == ["a", "b", "c"]
    assert prefixes(navigator, 8) == prefixes(navigator, 11) == [*"aaaaaa", "b", "c"]
    assert prefixes(navigator, 12) == [*"aaaaaa", *"bbbbb", "c"]


def test_the_biggest_cluster_is_split_into_its_own_clusters():
    # Beside so heavy a pair, modularity cannot tell the two cliques apart.
    navigator = Navigator(make_graph([*linked_cliques({"a": 5, "b": 5}), ("z0", "z1", "pp", False, 1000.0)]))
    assert prefixes(navigator, 2) == ["ab", "z"]
    assert prefixes(navigator, 3) == ["a", "b", "z"]


def test_a_star_shows_its_hub_and_a_clique_parts_by_terms():
    assert Navigator(make_graph(star("n", 100))).abstract().groups[-1].label == "nhub"
    graph = make_graph(clique("n", 20))
    terms = make_terms(graph, {name: ["odd" if number % 2 else "even"] for number, name in enumerate(named("n", 20))})
    assert {(group.label, group.size) for group in Navigator(graph, terms).abstract().groups} == {
        ("odd", 10),
        ("even", 10),
    }


def test_one_request_gives_one_answer_in_any_order_and_from_any_thread():
    edges = planted(0, modules=20, size=10)

    def navigator(edges):
        graph = make_graph(edges)
        return Navigator(graph, make_terms(graph, *random_terms(0, graph.names.to_pylist())))

    def answer(navigator, nodes):
        view = navigator.abstract(nodes, ClusterSettings(seed=3))
        return [(group.label, group.nodes.tolist()) for group in view.groups], view.meta_edges, view.property_edges()

    shared = navigator(random.Random(0).sample(edges, len(edges)))
    requests = [[7, *random.Random(seed).sample(range(180), 180)] for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answer, [shared] * 8, requests)) == [answer(navigator(edges), range(180))] * 8


@pytest.mark.parametrize("seed", range(3))
def test_a_views_details_agree_with_the_edges(seed):
    graph = make_graph(*random_multigraph(seed, 40, 200))
    view = Navigator(graph).abstract(range(5, 40), ClusterSettings(groups=4))
    group = {node: number for number, members in enumerate(view.groups) for node in members.nodes.tolist()}
    ends = list(zip(graph.source.tolist(), graph.target.tolist(), strict=True))
    pairs = [tuple(sorted(group.get(node, -1) for node in edge)) for edge in ends]
    assert view.group_of(np.arange(40)).tolist() == [group.get(node, -1) for node in range(40)]
    assert view.nodes_in([0, 1]).tolist() == sorted(node for node in group if group[node] < 2)
    assert {meta_edge[:2]: meta_edge.edges for meta_edge in view.meta_edges} == Counter(
        pair for pair in pairs if 0 <= pair[0] < pair[1]
    )
    for first, second, _ in view.meta_edges:
        assert view.edges_between(second, first).tolist() == [
            n for n, pair in enumerate(pairs) if pair == (first, second)
        ]
    for number, shown in enumerate(view.groups):
        inside = {frozenset(edge) for edge, pair in zip(ends, pairs, strict=True) if pair == (number, number)}
        degrees = Counter(node for edge in inside if len(edge) == 2 for node in edge)
        members = view.members(number).to_pydict()
        assert sorted(members["node"]) == shown.nodes.tolist()
        assert members["inner_degree"] == [degrees[node] for node in members["node"]]
        assert members["inner_degree"] == sorted(members["inner_degree"], reverse=True)
        assert view.density(number) * shown.size * (shown.size - 1) == pytest.approx(degrees.total())
    assert view.property_edges() == ()
    assert len(view.top_terms(0)) == len(view.shared_terms(0, 1)) == 0


def test_a_custom_view_keeps_its_order_and_takes_a_chosen_node_out_of_its_group():
    navigator = Navigator(make_graph(linked_cliques({"a": 4, "b": 3})))
    view = navigator.describe([[0], [4, 5], [0, 1, 2, 3], [5, 4], []], ClusterSettings(groups=2))
    assert [(group.label, group.nodes.tolist()) for group in view.groups] == [
        ("a0", [0]),
        ("b1, b0", [4, 5]),
        ("a1, a2, …", [1, 2, 3]),
    ]
    assert view.meta_edges == ((0, 1, 1), (0, 2, 3))


def test_recentring_crosses_the_borders_of_clusters():
    navigator = Navigator(make_graph(linked_cliques({"a": 3, "b": 3})))
    assert [group.label for group in navigator.abstract(navigator.around([1], 2)).groups] == ["a0", "a1", "a2", "b0"]


def test_no_nodes_make_an_empty_view():
    navigator = annotated({"a": 3}, {"a": ["x"]})
    for view in (navigator.abstract([]), navigator.describe([], ClusterSettings(labels="top"))):
        assert view.groups == view.meta_edges == view.property_edges() == ()


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (lambda navigator: navigator.abstract([3]), "numbered from 0 to 2"),
        (lambda navigator: navigator.describe([[-1]]), "numbered from 0 to 2"),
        (lambda navigator: navigator.around([0.5], 1), "numbered from 0 to 2"),
        (lambda navigator: navigator.around([0], -1), "hops must be at least 0"),
        (lambda navigator: navigator.abstract().members(-1), "no group -1"),
        (lambda navigator: navigator.abstract().nodes_in([3]), "no group 3"),
        (lambda _: ClusterSettings(groups=1), "groups must be at least 2"),
        (lambda _: ClusterSettings(labels="best"), "one of distinctive, top"),
    ],
)
def test_a_bad_request_is_one_clear_error(request_, message):
    with pytest.raises(FabricmapError, match=message):
        request_(Navigator(make_graph(clique("n", 3))))
