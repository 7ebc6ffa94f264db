"""``tiles.aggregate`` against Datashader's own glyphs."""

import numpy as np
import pandas
import pytest

from fabricmap import tiles
from fabricmap.store import FabricmapError, Store
from fabricmap.tiles.raster.datashader_import import datashader
from support.drawings import store_attributes
from support.placed import communities, store_drawing

pytestmark = pytest.mark.slow  # Datashader compiles each glyph in every process.


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    store, rng = Store(tmp_path_factory.mktemp("drawn")), np.random.default_rng(0)
    edges, places = communities(1, 60, 150)
    places |= {f"n{node}": tuple(rng.integers(-3, 4, 2).tolist()) for node in range(20)}  # Some lie on pixels' borders.
    weighted = [(*edge, "pp", False, float(rng.integers(1, 50))) for edge in sorted({tuple(sorted(e)) for e in edges})]
    store_drawing(store, "net", weighted, places)
    fold = {name: rng.normal() for name in list(places)[5:]}
    store_attributes(store, "net", fold=fold, kind={name: "abc"[len(name) % 2] for name in list(places)[:50]})
    return store, places, weighted, fold


def canvas_of(found):
    return datashader().Canvas(found.shape[1], found.shape[0], found.attrs["x_range"], found.attrs["y_range"])


def line_counts(found, segments):
    table = pandas.DataFrame(segments, columns=["x0", "y0", "x1", "y1"], dtype=float)
    return canvas_of(found).line(table, ["x0", "x1"], ["y0", "y1"], datashader().count(), axis=1)


def segments_of(drawn, layout, of):
    store, places, edges, _ = drawn
    if layout == "drawn":
        return [(*places[source], *places[target]) for source, target, *_ in edges]
    links = store.sql("SELECT column_index, top_row, bottom_row FROM fabric_columns WHERE NOT is_shadow ORDER BY 1")
    links = [(column, link["top_row"], link["bottom_row"]) for column, link in enumerate(links.to_pylist())]
    if of == "edges":
        return np.array([(column, top, column, bottom) for column, top, bottom in links]) + 0.5
    touching = ([column for column, *ends in links if row in ends] or [len(links)] for row in range(len(places)))
    return np.array([(min(columns), row, max(columns), row) for row, columns in enumerate(touching)]) + 0.5


@pytest.mark.parametrize(
    ("layout", "of", "box"),
    [
        ("drawn", "edges", None),
        ("drawn", "edges", (-1.3, -2.1, 3.7, 1.9)),
        ("fabric", "edges", None),
        ("fabric", "edges", (10.5, 3.5, 90.5, 40.5)),
        ("fabric", "nodes", None),
        ("fabric", "nodes", (20.3, 5.2, 70.1, 44.9)),
    ],
)
@pytest.mark.parametrize(("width", "height"), [(16, 8), (203, 151)])
def test_counts_of_lines_are_those_of_canvas_line(drawn, layout, of, box, width, height):
    found = tiles.aggregate(drawn[0], "net", layout=layout, width=width, height=height, box=box, of=of)
    expected = line_counts(found, segments_of(drawn, layout, of))
    assert (found.dims, found.dtype) == (("y", "x"), expected.dtype)
    assert np.allclose(found.x, expected[expected.dims[1]])
    assert found.sum() > 0
    assert np.array_equal(found, expected)


def test_values_of_edges_are_reduced_over_the_pixels_of_each_line(drawn):
    store, _, edges, _ = drawn
    options = {"layout": "drawn", "width": 20, "height": 15, "by": "weight"}
    mean = tiles.aggregate(store, "net", **options)
    each = np.array([line_counts(mean, [segment]) for segment in segments_of(drawn, "drawn", "edges")])
    weights = np.ma.masked_array(np.broadcast_to([[[edge[4]]] for edge in edges], each.shape), each == 0)
    assert np.allclose(mean, weights.mean(axis=0).filled(np.nan), equal_nan=True)
    for how in ("min", "max", "sum"):
        expected = getattr(weights, how)(axis=0).filled(np.nan)
        assert np.allclose(tiles.aggregate(store, "net", **options, reduction=how), expected, equal_nan=True)


def test_values_of_a_fabrics_rows_are_reduced_over_the_pixels_of_each_line(drawn):
    store, _, _, fold = drawn
    names = store.sql("SELECT name FROM fabric_rows ORDER BY row_index")["name"].to_pylist()
    options = {"width": 13, "height": 9, "of": "nodes", "by": "fold"}
    found = tiles.aggregate(store, "net", **options, reduction="extreme")
    each = np.array([line_counts(found, [segment]) for segment in segments_of(drawn, "fabric", "nodes")])
    values = np.where(each, [[[fold.get(name, np.nan)]] for name in names], np.nan)
    farthest = np.take_along_axis(values, np.nan_to_num(np.abs(values)).argmax(axis=0)[None], 0)[0]
    assert np.allclose(found, np.where(np.isnan(values).all(axis=0), np.nan, farthest), equal_nan=True)
    mean = np.ma.masked_invalid(values).mean(axis=0).filled(np.nan)
    assert np.allclose(tiles.aggregate(store, "net", **options), mean, equal_nan=True)


@pytest.mark.parametrize("box", [None, (-2, -2, 2, 2)])
def test_nodes_are_aggregated_as_canvas_points_does(drawn, box):
    (store, places, _, fold), library = drawn, datashader()
    table = pandas.DataFrame(list(places.values()), columns=["x", "y"]).assign(
        fold=[fold.get(name, np.nan) for name in places],
        kind=pandas.Categorical(["abc"[len(name) % 2] for name in places]),
    )
    options = {"layout": "drawn", "width": 8, "height": 4, "box": box, "of": "nodes"}
    counts = tiles.aggregate(store, "net", **options)
    expected = canvas_of(counts).points(table, "x", "y")
    assert np.array_equal(counts, expected)
    assert np.allclose(counts.y, expected.y)
    means = canvas_of(counts).points(table, "x", "y", library.mean("fold"))
    assert np.allclose(tiles.aggregate(store, "net", **options, by="fold"), means, equal_nan=True)
    kinds = tiles.aggregate(store, "net", **options, by="kind")
    expected = canvas_of(counts).points(table[:50], "x", "y", library.by("kind"))
    assert np.array_equal(kinds.sel(category=["a", "b"]), expected)
    assert library.tf.shade(kinds).shape == (4, 8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"width": 0}, "whole numbers of pixels"),
        ({"width": 10**6, "height": 10**6}, "too large"),
        ({"box": (1, 1, 0, 0)}, "is not a box"),
        ({"of": "links"}, "'edges' or 'nodes'"),
        ({"of": "nodes", "by": "fould"}, "fold"),
        ({"of": "nodes", "by": "kind", "reduction": "max"}, "needs numbers"),
        ({"by": "weight", "reduction": "median"}, "must be one of"),
        ({"layout": "force"}, "no layout"),
    ],
)
def test_a_bad_request_says_what_is_wrong(drawn, options, message):
    with pytest.raises(FabricmapError, match=message):
        tiles.aggregate(drawn[0], "net", **options)
