import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from fabricmap.compute import annotate, ingest, layout
from fabricmap.compute.layouts.nodelink.golorize import spread_classes, temperatures
from fabricmap.store import FabricmapError
from support.drawings import boxes_overlap, draw_stored, edges_of, several_seeds, store_attributes
from support.graphs import store_graph
from support.terms import store_terms

PAPERS_TERMS = ["GO:0031365", "GO:0006338", "GO:0007114", "GO:0007266", "GO:0008104"]


@pytest.fixture
def scattered(store):
    """Three classes that have nothing to do with the edges. Some nodes are in the first two."""
    names = store_graph(store, "net", edges_of(nx.barabasi_albert_graph(200, 2, seed=0))).names.to_pylist()
    has = {name: [["red"], ["green"], ["blue"], [], [], [], []][at % 7] for at, name in enumerate(names)}
    store_terms(store, "net", has | {name: ["red", "green"] for name in names[104::21]})
    return store


def membership(result):
    table = result.tables["node_classes"]
    inside = np.zeros((len(result.tables["positions"]), len(result.tables["layout_classes"])), bool)
    inside[table["node"].to_numpy(), table["class_index"].to_numpy()] = True
    return inside


def spreads(points, inside):
    """The mean distance within each class, relative to that between all nodes."""
    return np.array([pdist(points[members]).mean() for members in inside.T]) / pdist(points).mean()


def lie_between(points, inside):
    """For each node of two classes: whether it is in the circle whose diameter joins the centres of the two."""
    alone = inside.sum(axis=1) == 1
    centres = np.array([points[members & alone].mean(axis=0) for members in inside.T])
    twice = np.flatnonzero(inside.sum(axis=1) == 2)
    return np.array([np.dot(*(centres[inside[node]] - points[node])) < 0 for node in twice])


def least_gap(points):
    """The distance between the two closest nodes, relative to the median distance from a node to the next."""
    gaps = KDTree(points).query(points, 2)[0][:, 1]
    return gaps.min() / np.median(gaps)


def test_go_classes_gather_in_the_yeast_network_with_shared_nodes_between_them(store, data):
    ingest(store, data / "formats" / "yeastHighQuality.sif", name="yeast")
    annotate(store, "yeast", data / "go" / "sgd.gaf.gz", ontology=data / "go" / "go-basic.obo.gz")
    for seed in range(3):
        points, result = draw_stored(store, "yeast", "golorize", seed, term=PAPERS_TERMS)
        inside = membership(result)
        assert (spreads(points, inside) <= 0.5 * spreads(draw_stored(store, "yeast", "fr", seed)[0], inside)).all()
        between = lie_between(points, inside)
        assert len(between) > 10
        assert between.mean() >= 0.9
        assert least_gap(points) > 0.75


@pytest.mark.slow
@several_seeds
def test_classes_gather_against_the_edges_with_shared_nodes_between_them(scattered, seed):
    points, result = draw_stored(scattered, "net", "golorize", seed, term=["red", "green", "blue"])
    inside = membership(result)
    assert (spreads(points, inside) <= 0.5 * spreads(draw_stored(scattered, "net", "fr", seed)[0], inside)).all()
    assert lie_between(points, inside).tolist() == [True] * 5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("looser", "tighter"),
    [
        ({"intra_group_attraction": 0}, {"intra_group_attraction": 2}),
        ({"intra_group_attraction": 2}, {"intra_group_attraction": 30}),
        ({"inter_group_distance": 0.5}, {"inter_group_distance": 3}),
        ({"class_nodes": "free", "inter_group_distance": 3}, {"class_nodes": "fixed", "inter_group_distance": 3}),
        ({"final_iterations": 1, "first_iterations": 1}, {}),
    ],
)
def test_the_papers_parameters_tighten_the_classes(scattered, looser, tighter):
    def spread(options):
        terms = ["red", "green", "blue"]
        drawings = [draw_stored(scattered, "net", "golorize", seed, term=terms, **options) for seed in range(8)]
        return np.mean([spreads(points, membership(result)) for points, result in drawings])

    assert spread(tighter) < 0.9 * spread(looser)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"intra_group_attraction": 1000, "inter_group_distance": 5}])
@several_seeds
def test_no_nodes_pile_up_however_taut_the_springs_are(scattered, options, seed):
    assert (
        least_gap(draw_stored(scattered, "net", "golorize", seed, term=["red", "green", "blue"], **options)[0]) > 0.75
    )


def test_the_separation_scales_about_the_centre_of_gravity():
    nodes = np.array([[3.0, 1], [-1, 1], [1, 3], [1, -1]])
    assert spread_classes(nodes, np.array([[2.0, 1], [1, 0.5]]), 3).tolist() == [[7, 1], [1, -2]]


def test_the_temperature_falls_from_a_tenth_of_the_dimension_to_a_constant():
    falling = temperatures(400, 100)
    assert falling[0] == pytest.approx(2)
    assert (np.diff(falling[:81]) < 0).all()
    assert falling[80:] == pytest.approx(1 / 30)


def test_classes_keep_their_order_in_sql_and_unclassed_components_stand_aside(store):
    store_graph(store, "net", [("a", "b"), ("b", "c"), ("x", "y"), ("y", "z")], ["d", "w"])
    store_terms(store, "net", {"a": ["1", "2"], "d": ["3"]}, {"3": ["2"]}, titles={"1": "one", "2": "two"})
    layout(store, "net", "golorize", term=["two", "1", "2"])
    assert store.sql("SELECT class_index, nodes, term, name FROM layout_classes").to_pydict() == {
        "class_index": [0, 1],
        "nodes": [2, 1],
        "term": ["2", "1"],
        "name": ["two", "one"],
    }
    members = store.sql("SELECT name, class_index FROM node_classes ORDER BY ALL").to_pydict()
    assert members == {"name": ["a", "a", "d"], "class_index": [0, 1, 0]}
    assert not boxes_overlap(draw_stored(store, "net", "golorize", term="2")[0], np.array([0, 0, 0, 0, 1, 2, 2, 2]))


@pytest.mark.parametrize(
    ("values", "names", "sizes"),
    [
        ({"a": "ER", "b": "nucleus", "c": "nucleus", "d": ""}, ["nucleus", "ER"], [2, 1]),
        ({"a": ["ER", "Golgi", "ER"], "b": ["Golgi"], "c": []}, ["Golgi", "ER"], [2, 1]),
        ({"a": 2, "b": 1, "c": 1, "d": 2}, ["1", "2"], [2, 2]),
    ],
)
def test_an_attributes_values_are_classes(store, values, names, sizes):
    store_graph(store, "net", [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    store_attributes(store, "net", place=values)
    listed = draw_stored(store, "net", "golorize", attribute="place")[1].tables["layout_classes"].to_pydict()
    assert (listed["name"], listed["nodes"], listed["term"]) == (names, sizes, [None, None])


def test_the_default_classes_are_enriched_and_overlap_little(store):
    names = store_graph(store, "net", edges_of(nx.connected_caveman_graph(6, 10))).names.to_pylist()
    members = {"first": names[:10], "twin": names[:9], "second": names[10:18], "third": names[20:26]}
    members |= {"everywhere": names[::5], "root": names}
    store_terms(store, "net", {name: [term for term, nodes in members.items() if name in nodes] for name in names})

    def chosen(**options):
        return draw_stored(store, "net", "golorize", **options)[1].tables["layout_classes"]["term"].to_pylist()

    assert chosen() == ["first", "second", "third"]
    assert chosen(max_classes=2) == ["first", "second"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no term is enriched"),
        ({"term": "purple"}, "no term named 'purple'"),
        ({"attribute": "plaice"}, "no node attribute named 'plaice'"),
        ({"attribute": "serial"}, "has 200 distinct values"),
        ({"attribute": "serial", "term": "red"}, "Give term= or attribute="),
    ],
)
def test_unusable_classes_are_explained(scattered, options, message):
    store_attributes(scattered, "net", serial={f"{node:05}": node for node in range(200)})
    with pytest.raises(FabricmapError, match=message):
        layout(scattered, "net", "golorize", **options)


def test_a_network_without_annotations_is_told_where_to_get_classes(store):
    store_graph(store, "net", [("a", "b")])
    with pytest.raises(FabricmapError, match=r"compute\.annotate"):
        layout(store, "net", "golorize")
