import dataclasses

import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from fabricmap.compute.clustering.navigator import Navigator
from fabricmap.compute.clustering.settings import ClusterSettings
from support.graphs import make_graph
from support.shapes import linked_cliques, named, planted, star
from support.terms import make_terms, random_terms


def labels(holders, style="distinctive", **about):
    """Label four cliques of ten. ``holders`` says, for each term, how many nodes of each clique have it."""
    graph = make_graph(linked_cliques(dict.fromkeys("abcd", 10)))
    has = {}
    for term, counts in holders.items():
        for prefix, count in zip("abcd", counts, strict=True):
            for name in named(prefix, count):
                has.setdefault(name, []).append(term)
    view = Navigator(graph, make_terms(graph, has, **about)).abstract(None, ClusterSettings(groups=4, labels=style))
    return [group.label for group in view.groups]


def test_a_term_that_everyone_has_names_nobody():
    holders = {"cytoplasm": (10, 10, 10, 10), "ribosome": (6, 0, 0, 0), "spindle": (1, 5, 0, 0)}
    assert labels(holders, "top") == ["cytoplasm"] * 4
    assert labels(holders) == ["ribosome", "spindle", "c0, c1, …", "d0, d1, …"]


def test_a_common_term_does_not_name_a_few_nodes_whose_siblings_happen_to_lack_it():
    graph = make_graph(linked_cliques({"a": 3, "b": 3, "c": 30}))
    has = {name: ["cytoplasm"] for name in named("a", 3) + named("c", 30)}
    view = Navigator(graph, make_terms(graph, has)).describe([[0, 1, 2], [3, 4, 5]])
    assert [(group.label, group.term) for group in view.groups] == [("a0, a1, …", None), ("b0, b1, …", None)]


def test_a_term_of_one_or_two_members_does_not_name_ten():
    assert labels({"one": (1, 0, 0, 0), "two": (0, 2, 0, 0), "three": (0, 0, 3, 0), "any": (10, 10, 10, 10)})[:3] == [
        "a0, a1, …",
        "b0, b1, …",
        "three",
    ]


def test_a_contested_name_goes_to_the_better_claim_and_the_other_takes_its_next():
    holders = {"GO:1": (8, 0, 0, 0), "GO:2": (0, 10, 0, 0), "next": (4, 0, 0, 0), "any": (10, 10, 10, 10)}
    assert labels(holders)[:2] == ["GO:1", "GO:2"]
    assert labels(holders, titles={"GO:1": "transport", "GO:2": "transport"})[:2] == ["next", "transport"]


def test_the_deeper_of_two_equally_telling_terms_wins():
    holders = {"child": (8, 0, 0, 0), "any": (10, 10, 10, 10)}
    assert labels(holders, parents={"child": ["a parent"]})[0] == "child"


def test_a_name_is_spelled_out_unless_it_is_long():
    holders = {"GO:1": (8, 0, 0, 0), "GO:2": (0, 8, 0, 0), "any": (10, 10, 10, 10)}
    titles, short = {"GO:1": "cellular response to heat", "GO:2": "x" * 51}, {"GO:1": "cell. resp. heat", "GO:2": "x."}
    assert labels(holders, titles=titles, short=short)[:2] == ["cellular response to heat", "x."]


def test_without_terms_a_group_is_named_after_its_hubs():
    graph = make_graph([*star("x", 9), *star("y", 7), ("x3", "x4"), ("x3", "x5"), ("y6", "x8")])
    view = Navigator(graph).abstract(None, ClusterSettings(groups=2))
    assert [group.label for group in view.groups] == ["xhub, x3, …", "yhub, y6, …"]


def test_nodes_that_share_a_label_are_told_apart_by_name():
    graph = dataclasses.replace(make_graph([], ["a", "b", "c", "d"]), labels=pa.array(["X", "X", "X (a)", "Y"]))
    assert [group.label for group in Navigator(graph).abstract().groups] == ["X (a) (a)", "X (b)", "X (a)", "Y"]


@given(st.integers(0, 10**6))
def test_siblings_never_share_a_label_at_any_stored_level(seed):
    graph = make_graph(planted(seed, modules=4, size=15))
    has, parents = random_terms(seed, graph.names.to_pylist(), terms=30)
    titles = {term: f"m0_{number % 9}" for number, term in enumerate(parents)}
    levels = Navigator(graph, make_terms(graph, has, parents, titles=titles)).louvain_hierarchy().levels
    above = [0] * graph.node_count
    for level in reversed(levels):
        assert len(set(zip(above, level.labels.take(level.cluster).to_pylist(), strict=True))) == len(level.labels)
        above = level.cluster.tolist()
