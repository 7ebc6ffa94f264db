import dataclasses
from collections import Counter, defaultdict

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabricmap import compute
from fabricmap.compute.clustering.navigator import Navigator
from fabricmap.compute.clustering.settings import ClusterSettings
from fabricmap.store import Store
from fabricmap.store.network.network import Network
from fabricmap.store.network.term_matrix import load_terms
from fabricmap.store.schema.clusters import load_hierarchy
from support.graphs import make_graph
from support.shapes import clique, linked_cliques, named, planted, star
from support.terms import make_terms, random_terms


def labels(holders, style="distinctive", namespace_weights=(), **about):
    """Label four cliques of ten. ``holders`` says, for each term, how many nodes of each clique have it."""
    graph = make_graph(linked_cliques(dict.fromkeys("abcd", 10)))
    has = {}
    for term, counts in holders.items():
        for prefix, count in zip("abcd", counts, strict=True):
            for name in named(prefix, count):
                has.setdefault(name, []).append(term)
    settings = ClusterSettings(groups=4, labels=style, namespace_weights=namespace_weights)
    return [group.label for group in Navigator(graph, make_terms(graph, has, **about)).abstract(None, settings).groups]


def annotated(holders):
    """A navigator of the nodes n000 to n399, which all have a root term. ``holders`` gives each term's nodes."""
    names = [f"n{number:03}" for number in range(400)]
    graph = make_graph([], names)
    has = {name: ["root", *(term for term in holders if number in holders[term])] for number, name in enumerate(names)}
    return Navigator(graph, make_terms(graph, has))


def name_of(nodes, **holders):
    (group,) = annotated(holders).describe([nodes]).groups
    return group.label, group.term


def stored_trail(navigator, *sizes):
    """The labels above node 0, in a hierarchy whose levels each divide the first so many nodes from the others."""
    numbers = np.arange(navigator.graph.node_count)
    partitions = [
        sum((numbers >= size).astype(np.int32) for size in set(sizes[:end])) for end in range(len(sizes), 0, -1)
    ]
    weights = navigator.terms.weight if navigator.terms else np.zeros(0)
    return [level.labels[0].as_py() for level in reversed(navigator._named_hierarchy(partitions, weights).levels)]


@pytest.mark.slow
def test_a_term_that_everyone_has_names_nobody():
    holders = {"cytoplasm": (10, 10, 10, 10), "ribosome": (6, 0, 0, 0), "spindle": (1, 5, 0, 0)}
    assert labels(holders, "top") == ["cytoplasm"] * 4
    assert labels(holders) == ["ribosome", "spindle", "c0, c1, …", "d0, d1, …"]


def test_a_common_term_does_not_name_a_few_nodes_whose_siblings_happen_to_lack_it():
    graph = make_graph(linked_cliques({"a": 3, "b": 3, "c": 30}))
    has = {name: ["cytoplasm"] for name in named("a", 3) + named("c", 30)}
    view = Navigator(graph, make_terms(graph, has)).describe([[0, 1, 2], [3, 4, 5]])
    assert [(group.label, group.term) for group in view.groups] == [("a0, a1, …", None), ("b1, b2, …", None)]


def test_a_term_of_one_or_two_members_does_not_name_ten():
    assert labels({"one": (1, 0, 0, 0), "two": (0, 2, 0, 0), "three": (0, 0, 3, 0), "any": (10, 10, 10, 10)})[:3] == [
        "a0, a1, …",
        "b0, b1, …",
        "three & others",
    ]


def test_a_contested_name_goes_to_the_better_fit_and_the_other_adds_its_members():
    holders = {"GO:1": (8, 0, 0, 0), "GO:2": (0, 10, 0, 0), "worse": (4, 0, 0, 0), "any": (10, 10, 10, 10)}
    assert labels(holders)[:2] == ["GO:1", "GO:2"]
    assert labels(holders, titles={"GO:1": "transport", "GO:2": "transport"})[:2] == ["transport (a0, a1)", "transport"]


def test_the_term_that_matches_a_group_beats_a_wider_and_a_narrower_one():
    assert name_of(range(10), wide=range(30), matching=range(1, 11), narrow=range(6)) == ("matching", "matching")


def test_depth_and_brevity_decide_only_between_terms_that_fit_almost_equally():
    holders = {"a long and winding name": (10, 0, 0, 0), "any": (10, 10, 10, 10)}
    assert labels({**holders, "brief": (9, 0, 0, 0)})[0] == "brief"
    assert labels({**holders, "x": (7, 0, 0, 0)}, weights={"x": 1000.0})[0] == "a long and winding name"


def test_a_namespace_of_weight_zero_names_nothing():
    holders, namespaces = {"best": (10, 0, 0, 0), "next": (6, 0, 0, 0)}, {"best": "place", "next": "process"}
    assert labels({**holders, "any": (10, 10, 10, 10)}, "distinctive", {"place": 0}, namespaces=namespaces)[0] == "next"


def test_a_mixed_group_gets_two_names_or_says_so():
    assert name_of(range(40), repair=range(22), splicing=range(22, 38)) == ("repair & splicing", "repair")
    assert name_of(range(40), repair=range(15)) == ("repair & others", "repair")
    assert name_of(range(40), repair=range(22)) == ("repair", "repair")
    assert name_of(range(40), repair=range(32), splicing=range(32, 40)) == ("repair", "repair")


def test_a_second_name_is_neither_a_rewording_of_the_first_nor_a_far_worse_fit():
    assert name_of(range(40), repair=range(18), mending=range(8, 22))[0] == "repair & others"
    assert name_of(range(40), repair=range(18), splicing=range(36, 40))[0] == "repair & others"


def test_a_name_too_long_for_a_map_is_used_only_if_it_is_clear_or_far_better_and_never_second():
    long = "x" * 51
    assert name_of(range(40), **{long: range(18)}, brief=range(12))[1] == "brief"
    assert name_of(range(40), **{long: range(18)}, brief=range(5))[1] == long
    assert name_of(range(40), **{long: range(20)}, brief=range(14))[1] == long
    assert name_of(range(40), repair=range(22), **{long: range(22, 38)})[0] == "repair"


def test_the_members_that_are_added_to_a_term_have_it():
    assert name_of(range(5), ribosome=range(1, 50))[0] == "ribosome (n001, n002)"


def test_a_complex_that_a_mixed_group_holds_whole_is_not_hidden_by_a_pathway_that_lists_it():
    names = [f"n{number:03}" for number in range(400)]
    graph = make_graph([], names)

    def name(members, namespace):
        holders = {"root": range(400), "signalling": range(18), "proteasome": members}
        has = {node: [term for term in holders if number in holders[term]] for number, node in enumerate(names)}
        terms = make_terms(graph, has, namespaces={"root": "a", "signalling": "a", "proteasome": namespace})
        return Navigator(graph, terms).describe([range(40)]).groups[0].label

    assert name(range(10), "b") == "signalling & proteasome"
    assert name(range(10), "a") == name([*range(10), *range(50, 55)], "b") == "signalling & others"


def test_a_small_part_of_a_term_adds_its_members():
    assert name_of(range(4), ribosome=range(50)) == ("ribosome (n000, n001)", "ribosome")


def test_an_overlap_that_chance_explains_is_no_name():
    others = {f"other{number}": [100 + number] for number in range(200)}
    assert name_of(range(4), membrane=range(2, 50), **others) == ("n000, n001, …", None)


def test_a_stored_cluster_differs_from_all_above_it_unless_it_has_the_same_nodes():
    assert stored_trail(annotated({"RSC": range(16)}), 18, 18, 16, 12, 12, 8, 2) == [
        "RSC",
        "RSC",
        "RSC (n000, n001)",
        "RSC (n000, n001 and 10 more)",
        "RSC (n000, n001 and 10 more)",
        "RSC (n000, n001 and 6 more)",
        "RSC (only n000, n001)",
    ]
    plain = Navigator(make_graph(clique("a", 9)))
    assert stored_trail(plain, 8, 6, 4, 2, 1) == ["a0, a1, …", "a0, a1 and 4 more", "a0, a1 and 2 more", "a0, a1", "a0"]


@given(st.integers(0, 10**6), st.booleans())
def test_no_group_has_the_label_of_the_one_that_was_opened(seed, has_terms):
    graph = make_graph(planted(seed, modules=3, size=15))
    terms = make_terms(graph, *random_terms(seed, graph.names.to_pylist(), terms=30)) if has_terms else None
    navigator, settings = Navigator(graph, terms), ClusterSettings(groups=2)
    unopened = list(navigator.abstract(None, settings).groups)
    while unopened:
        parent = unopened.pop()
        children = navigator.abstract(parent.nodes, settings).groups
        assert len({parent.label, *(child.label for child in children)}) == len(children) + 1
        unopened += [child for child in children if child.size > 1]


def test_the_deeper_of_two_equally_telling_terms_wins():
    holders = {"child": (8, 0, 0, 0), "any": (10, 10, 10, 10)}
    assert labels(holders, parents={"child": ["a parent"]})[0] == "child"


def test_a_name_is_spelled_out_unless_it_is_long():
    holders = {"GO:1": (8, 0, 0, 0), "GO:2": (0, 8, 0, 0), "any": (10, 10, 10, 10)}
    titles, short = {"GO:1": "cellular response to heat", "GO:2": "x" * 51}, {"GO:1": "cell. resp. heat", "GO:2": "x."}
    assert labels(holders, titles=titles, short=short)[:2] == ["cellular response to heat", "x."]


def test_without_terms_a_group_is_named_after_its_own_hubs():
    graph = make_graph([*star("x", 9), *star("y", 7), ("x3", "x4"), ("x3", "x5"), ("y6", "x8")])
    view = Navigator(graph).abstract(None, ClusterSettings(groups=2))
    assert [group.label for group in view.groups] == ["xhub, x3, …", "yhub, y6, …"]


def test_a_hub_that_is_everywhere_names_no_group_but_in_the_style_of_the_paper():
    ring = [(f"a{number}", f"a{(number + 1) % 6}") for number in range(6)]
    graph = make_graph([*ring, ("a2", "a4"), *(("ubc", name) for name in named("a", 6) + named("b", 40))])
    module = [number for number, name in enumerate(graph.names.to_pylist()) if not name.startswith("b")]
    assert Navigator(graph).describe([module]).groups[0].label == "a2, a4, …"
    assert Navigator(graph).describe([module], ClusterSettings(labels="top")).groups[0].label == "ubc, a2, …"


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


@pytest.mark.parametrize("name", ["collins", "krogan"])
def test_a_clear_cluster_of_yeast_is_named_after_a_term_that_fits_nearly_best(name, data, tmp_path):
    store = Store(tmp_path)
    compute.ingest(store, data / "complexes" / f"{name}.tsv", name=name)
    compute.annotate(store, name, data / "go" / "sgd.gaf.gz", ontology=data / "go" / "go-basic.obo.gz")
    compute.cluster(store, name)
    network = Network.open(store, name)
    terms = load_terms(network)
    has = [terms.ids.take(own).to_pylist() for own in np.split(terms.term, terms.starts[1:-1])]
    holders, reached = Counter(term for own in has for term in own), []
    for level in load_hierarchy(network).levels:
        clusters = defaultdict(list)
        for node, cluster in enumerate(level.cluster.tolist()):
            clusters[cluster].append(node)
        for cluster, nodes in clusters.items():
            shared = Counter(term for node in nodes for term in has[node])
            jaccard = {term: count / (len(nodes) + holders[term] - count) for term, count in shared.items()}
            if len(nodes) >= 3 and (best := max(jaccard.values(), default=0)) >= 0.5:
                term = level.terms[cluster].as_py()
                reached.append(jaccard.get(term, 0) >= 0.8 * best)
                assert not term or level.labels[cluster].as_py().startswith(terms.labels[terms.find(term)].as_py())
    assert len(reached) > 100
    assert np.mean(reached) >= 0.95
