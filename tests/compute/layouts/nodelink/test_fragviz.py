import itertools
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from fabricmap.compute import ingest, layout, threads
from fabricmap.compute.layouts.context import LayoutContext
from fabricmap.compute.layouts.nodelink import fragviz
from fabricmap.compute.layouts.quality.correlation import correlate
from fabricmap.compute.layouts.similarity.dissimilarity import by_distance
from fabricmap.store import FabricmapError
from support.drawings import draw_stored, edges_of, several_seeds, store_attributes
from support.graphs import make_graph, store_graph
from support.terms import store_terms

both_modes = pytest.mark.parametrize("mode", ["exact", "approximate"])
NAMES = [f"{family}{pair}{end}" for family in "abc" for pair in range(4) for end in "xy"]


@pytest.fixture
def families(store):
    """Three families of four pairs. A node's name begins with its family."""
    store_graph(store, "net", list(zip(NAMES[::2], NAMES[1::2], strict=True)))
    return store


def families_gather(points):
    family, distances = np.arange(24) // 8, cdist(points, points)
    return distances[family[:, None] == family].mean() < 0.5 * distances[family[:, None] != family].mean()


@pytest.mark.parametrize(("mode", "published"), [("exact", 0.391), ("approximate", 0.380)])
def test_the_leukemia_network_correlates_as_well_as_in_the_paper(store, data, mode, published):
    ingest(store, data / "leukemia" / "leu_by_genesets.net", name="n1")
    rows = [line.split("\t") for line in (data / "leukemia" / "leu_by_genesets_items.tab").read_text().splitlines()[3:]]
    store_terms(store, "n1", {row[0]: row[1].split(", ") for row in rows})
    results = [draw_stored(store, "n1", "fragviz", seed, mode=mode)[1] for seed in range(10)]
    assert len(results[0].tables["layout_components"]) == 28
    assert np.mean([result.quality["correlation"] for result in results]) >= published
    assert draw_stored(store, "n1", "fr")[1].quality["correlation"] < published


@pytest.mark.slow
@both_modes
@several_seeds
def test_components_with_shared_terms_gather(families, mode, seed):
    store_terms(families, "net", {name: [name[0], f"{name[0]}'", f"{name[0]}''", name[:2]] for name in NAMES})
    assert families_gather(draw_stored(families, "net", "fragviz", seed, mode=mode)[0])


@several_seeds
def test_one_source_of_annotations_can_be_chosen(families, seed):
    store_terms(families, "net", {name: [name[0]] for name in NAMES}, source="family")
    store_terms(
        families, "net", {name: [f"{name[1]}-{number}" for number in range(9)] for name in NAMES}, source="other"
    )
    assert families_gather(draw_stored(families, "net", "fragviz", seed, source="family")[0])
    assert not families_gather(draw_stored(families, "net", "fragviz", seed)[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{"attribute": "t*"}, {"attribute": ["ta", "tb"]}, {"attribute": "*", "metric": "euclidean"}]
)
@several_seeds
def test_components_with_like_profiles_gather(families, options, seed):
    columns = {f"t{peak}": {name: 9 * (name[0] == peak) + int(name[1]) / 9 for name in NAMES} for peak in "abc"}
    store_attributes(families, "net", title=dict.fromkeys(NAMES, "text"), **columns)
    points, result = draw_stored(families, "net", "fragviz", seed, **options)
    assert families_gather(points)
    assert result.uses == ("node_attributes",)
    assert result.tables["layout_components"]["name"].null_count == 12


@pytest.mark.slow
@pytest.mark.parametrize(
    ("option", "alike", "unlike"),
    [("similarities", 900, None), ("similarities", 0.8, -0.8), ("dissimilarities", 0, 7), ("dissimilarities", 0, None)],
)
@several_seeds
def test_components_scored_alike_in_a_file_gather(families, tmp_path, option, alike, unlike, seed):
    scores = [(a, b, alike if a[0] == b[0] else unlike) for a, b in itertools.combinations(NAMES, 2)]
    (tmp_path / "scores.tsv").write_text("".join(f"{a}\t{b}\t{score}\n" for a, b, score in scores if score is not None))
    assert families_gather(draw_stored(families, "net", "fragviz", seed, **{option: tmp_path / "scores.tsv"})[0])


@both_modes
def test_components_turn_their_like_ends_to_each_other(store, mode):
    names = ["a0", "a1", "a2", "b0", "b1", "b2"]
    store_graph(store, "net", [("a0", "a1"), ("a1", "a2"), ("b0", "b1"), ("b1", "b2")])
    store_attributes(store, "net", place=dict(zip(names, [0, 1, 2, 8, 7, 6], strict=True)))
    for seed in range(4):
        points, _ = draw_stored(store, "net", "fragviz", seed, mode=mode, attribute="place")
        apart = cdist(points[:3], points[3:])
        assert (apart.argmin(), apart.argmax()) == (8, 0)


@both_modes
def test_components_stay_rigid_and_apart_even_when_all_are_alike(store, mode):
    edges = edges_of(nx.grid_2d_graph(6, 6), "A") + edges_of(nx.gnm_random_graph(200, 80, seed=0), "B")
    graph = store_graph(store, "net", edges, list("abcdef"))
    store_terms(store, "net", {name: ["same"] for name in graph.names.to_pylist()})
    points, result = draw_stored(store, "net", "fragviz", mode=mode, fill=0.6)
    component = result.tables["node_components"]["component"].to_numpy()
    parts = [points[component == index] for index in range(component.max() + 1)]
    radii = [np.linalg.norm(part - part.mean(0), axis=1).max() for part in parts]
    assert (pdist([part.mean(0) for part in parts]) > [a + b + 1 for a, b in itertools.combinations(radii, 2)]).all()
    ratios = pdist(points[:36]) / pdist(draw_stored(store, "net", "fr")[0][:36])
    assert ratios == pytest.approx(ratios[0])


def test_names_and_most_similar_components_are_in_sql(store):
    store_graph(store, "net", [("a", "b"), ("b", "c"), ("d", "e")], ["f", "g"])
    has = {"a": ["1"], "b": ["1"], "c": ["1"], "d": ["1", "2"], "e": ["1", "2"], "f": ["2", "3"]}
    store_terms(store, "net", has, titles={"1": "one", "2": "two", "3": "three"})
    layout(store, "net", "fragviz")

    def rows(query):
        return [tuple(row.values()) for row in store.sql(query).to_pylist()]

    assert rows("SELECT nodes, name FROM layout_components") == [(3, "one"), (2, "two"), (1, "three"), (1, None)]
    assert rows("SELECT name FROM node_components WHERE component = 1 ORDER BY 1") == [("d",), ("e",)]
    similar = rows("SELECT component, rank, other, round(similarity, 2) FROM similar_components")
    assert similar == [(0, 1, 1, 0.5), (1, 1, 0, 0.5), (1, 2, 2, 0.33), (2, 1, 1, 0.33)]


@pytest.mark.slow
def test_five_thousand_components_need_no_matrix_of_all_nodes(monkeypatch):
    monkeypatch.setattr(threads, "core_count", lambda: 2)
    graph = make_graph(
        [(f"{pair:04}a", f"{pair:04}b") for pair in range(3000)], [f"{node:04}" for node in range(3000, 5000)]
    )
    places = np.random.default_rng(0).random((5000, 2))[[int(name[:4]) for name in graph.names.to_pylist()]]
    tracemalloc.start()
    points, components = fragviz.arrange(graph, by_distance(places), fragviz.Parameters(), LayoutContext())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(components.similar) == 5000
    assert peak < 4 * 8000**2 / 2
    assert correlate(points, by_distance(places)).value > 0.98


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no annotations to compare its nodes by. Add some"),
        ({"attribute": "title"}, "'title' does not hold numbers"),
        ({"attribute": "sise"}, "no numeric node attribute named 'sise'. There is: size"),
        ({"attribute": "size", "metric": "correlation"}, "needs three attributes"),
        ({"metric": "euclidean"}, "metric= is for comparing attributes"),
        ({"attribute": "size", "similarities": "scores.tsv"}, "only one way"),
        ({"similarities": "absent.tsv"}, "absent.tsv"),
    ],
)
def test_an_unusable_dissimilarity_is_explained(families, options, message):
    store_attributes(families, "net", title={"a0x": "text"}, size={"a0x": 1})
    with pytest.raises(FabricmapError, match=message):
        layout(families, "net", "fragviz", **options)
