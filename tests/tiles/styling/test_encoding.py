"""Colours and sizes from data: their scales, and that fabrics, node-link maps and figures show the same."""

from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.store.network.variables import Numbers
from fabricmap.tiles import render
from fabricmap.tiles.geometry import Axis, Box, Frame
from fabricmap.tiles.styling import palettes
from fabricmap.tiles.styling.encoding import FieldSpec, encoding_of
from fabricmap.tiles.styling.scales import scale_of
from fabricmap.tiles.styling.style import Style
from support.drawings import store_attributes
from support.graphs import store_graph
from support.placed import scene_of, store_drawing
from support.terms import store_terms

EDGES = [("a", "b", "pp", False, 1.0), ("c", "d", "pd", False, 9.0), ("a", "c", "pp", False, None)]
PLACES = {"a": (0, 0), "b": (10, 0), "c": (0, 10), "d": (10, 10)}
FRAME = Frame.of(Box(-5, -5, 15, 15), 400, 400)
CLOSE = Frame(Axis(32, 0, 128), Axis(32, 0, 128))
ODD = "log:<b>\"x\",'y'=1"


@pytest.fixture
def scenes(store):
    store_drawing(store, "net", EDGES, PLACES)
    columns = {
        "fold": {"a": 2.0, "b": -2.0, "c": 0.0},
        "kind": {"a": "kinase", "b": "kinase", "c": "=SUM(A1)"},
        "hit": {"a": True, "b": False, "c": False},
        "tags": {"a": ["x", "y"], "b": ["x"], "c": []},
        "degree": {"a": 1, "b": 5},
        ODD: {"a": "<i>&amp;"},
    }
    store_attributes(store, "net", **columns)
    return scene_of(store, "net"), scene_of(store, "net", "fabric")


def at(scene, frame, x, y, selection=NOTHING, **style):
    return palettes.css(
        scene.paint(frame, Style(**style), selection)[int(frame.y.pixel(y)), int(frame.x.pixel(x))].round()
    )


def end_of(fabric, node):
    row = int(np.flatnonzero(fabric.node == node)[0])
    return fabric.ends_on(row)[0] + 0.5, row + 0.5


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("fold", [palettes.DIVERGING[-1], palettes.DIVERGING[0], palettes.DIVERGING[3], "#ffffff"]),
        ("kind", [palettes.CATEGORIES[0], palettes.CATEGORIES[0], palettes.CATEGORIES[1], "#ffffff"]),
        ("hit", [palettes.BOOLEAN[0], palettes.BOOLEAN[1], palettes.BOOLEAN[1], "#ffffff"]),
        ("attribute:degree", [palettes.SEQUENTIAL[0], palettes.SEQUENTIAL[-1], "#ffffff", "#ffffff"]),
        ("categories:attribute:degree", [*palettes.CATEGORIES[:2], "#ffffff", "#ffffff"]),
    ],
)
def test_both_maps_give_a_node_one_colour_and_leave_it_hollow_without_a_value(scenes, by, expected):
    drawn, fabric = scenes
    assert [at(drawn, FRAME, *position, colour=by) for position in PLACES.values()] == expected
    assert [at(fabric, CLOSE, *end_of(fabric.fabric, node), colour=by) for node in range(4)] == expected
    assert all(
        "No value" in [entry.text for entry in scene.legend(FRAME, Style(colour=by), NOTHING)] for scene in scenes
    )


def test_a_list_is_a_pie_and_sizes_by_its_length(scenes):
    assert [at(scenes[0], FRAME, side, -0.1, colour="tags") for side in (0.2, -0.2)] == list(palettes.CATEGORIES[:2])
    a, b, c, d = scenes[0].colouring(Style(size="tags")).size
    assert a > b > c == d


def test_size_shows_how_far_a_value_is_from_zero_and_the_pointer_follows_it(scenes):
    a, b, c, d = scenes[0].colouring(Style(size="fold")).size
    assert a == b > c > d
    assert scenes[0].probe(10.9, 0, 20, 20).node is None
    assert scenes[0].probe(10.9, 0, 20, 20, Style(size="fold", colour="fold")).facts[:2] == [
        ("Node", "b"),
        ("fold", "−2"),
    ]


def test_links_take_the_colours_of_their_weights_relations_and_terms(store, scenes):
    fabric = scenes[1].fabric
    column = int(np.flatnonzero(fabric.edge == 2)[0])
    middle = column + 0.5, fabric.top[column] + 1
    assert at(scenes[1], CLOSE, *middle, edge_colour="weight") == palettes.EDGE_SEQUENTIAL[-1]
    assert at(scenes[1], CLOSE, *middle, Selection.of(edges=[2]), edge_colour="relation") == palettes.CATEGORIES[1]
    strokes = scenes[0].shapes(FRAME, Style(edge_colour="relation"), NOTHING)[0]
    assert sorted(map(palettes.css, strokes.colours)) == sorted([palettes.CATEGORIES[0], *palettes.CATEGORIES[:2]])
    store_terms(store, "net", {"a": ["T:1", "T:2"], "b": ["T:2"], "c": ["T:1"]}, {})
    edges = encoding_of(scene_of(store, "net").snapshot, None, Style(classes="T:1,T:2", edge_colour="class")).edges
    assert edges.variable.first.tolist() == [1, 0, -1]


def test_far_out_a_wedge_has_its_nodes_colour_and_tiles_match(store):
    store_graph(store, "stars", [(hub, f"{hub}{number}") for hub in "ab" for number in range(500)])
    store_attributes(store, "stars", fold={"a": 1.0, "b": -1.0})
    scene, style = scene_of(store, "stars", "fabric"), Style(colour="fold")
    whole = scene.paint(Frame(Axis(1 / 4, 0, 256), Axis(1 / 4, 0, 256)), style, NOTHING)
    assert [palettes.css(whole[y, x].round()) for x, y in ((100, 20), (225, 145))] == [
        palettes.DIVERGING[-1],
        palettes.DIVERGING[0],
    ]
    part = scene.paint(Frame(Axis(1 / 4, 128, 128), Axis(1 / 4, 128, 128)), style, NOTHING)
    np.testing.assert_allclose(part, whole[128:, 128:], atol=0.01)


@pytest.mark.parametrize(
    ("title", "values", "places"),
    [
        ("fold", [-1, 0, 4], [0.375, 0.5, 1]),
        ("score", [0.2, 0.4, 1], [0, 0.25, 1]),
        ("padj", [1, 0.1, 0.01, 0], [0, 0.5, 1, 1]),
        ("reads", [1, 100, 10_000], [0, 0.5, 1]),
        ("flat", [3, 3, np.nan], [0.5, 0.5, np.nan]),
        ("none", [np.nan], [np.nan]),
        ("huge", [-1e308, 1e308, np.inf], [0, 1, 1]),
    ],
)
def test_the_scale_suits_the_values(title, values, places):
    values = np.array(values, float)
    np.testing.assert_allclose(scale_of(Numbers(title, values)).position(values), places)


def test_an_outlier_does_not_wash_out_the_rest_and_the_legend_says_so():
    assert scale_of(Numbers("fold", np.array([-1.0, 1] * 100 + [50]))).ends == ("−1", "≥ 1")


@pytest.mark.parametrize(
    ("style", "cause"),
    [({"colour": "folds"}, "no node attribute"), ({"size": "kind"}, "no size"), ({"colour": "log:fold"}, "below zero")],
)
def test_what_cannot_be_shown_is_refused(scenes, style, cause):
    with pytest.raises(FabricmapError, match=cause):
        at(scenes[0], FRAME, 0, 0, **style)


@pytest.mark.parametrize("layout", ["fabric", "drawn"])
def test_a_figure_has_the_colours_and_a_legend_whose_names_stay_text(store, scenes, cli, tmp_path, layout):
    cli("render", "net", str(tmp_path / "it.svg"), "--layout", layout, "--colour", f"attribute:{ODD}")
    texts = list(ElementTree.parse(tmp_path / "it.svg").getroot().itertext())
    assert {ODD, "<i>&amp; (1)"} <= set(texts)
    assert palettes.CATEGORIES[0] in (tmp_path / "it.svg").read_text()


def test_galactose_fold_changes_diverge_and_their_p_values_are_logarithmic(store, data, tmp_path):
    compute.ingest(store, data / "formats/galFiltered.sif", name="gal", nodes=data / "formats/galExpData.csv")
    render(store, "gal", tmp_path / "it.svg", colour="gal80Rsig")
    assert "gal80Rsig (log scale)" in (tmp_path / "it.svg").read_text()
    assert encoding_of(scene_of(store, "gal", "fabric").snapshot, None, Style(colour="gal80Rexp")).nodes.scale.diverges


@pytest.mark.parametrize("missing", range(3))
@pytest.mark.parametrize(
    "colours", ["SEQUENTIAL", "DIVERGING", "EDGE_SEQUENTIAL", "EDGE_DIVERGING", "CATEGORIES", "BOOLEAN"]
)
def test_colours_differ_to_the_two_kinds_of_cone_that_a_dichromat_has(colours, missing):
    to_cones = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.63]])
    linear = (np.array([palettes.rgb(colour) for colour in getattr(palettes, colours)]) / 255) ** 2.2
    seen = np.delete(np.cbrt(linear @ to_cones.T), missing, axis=1)
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 0.02


@pytest.mark.parametrize(
    ("text", "limits", "places"),
    [
        ("-4..1:fold", (-4, 1), [1, 0.25, 0.5]),
        ("linear:0..8:attribute:fold", (0, 8), [0.25, 0, 0]),
        ("log:1e-1..2.5e2:attribute:degree", (0.1, 250), np.log([10, 50, np.nan]) / np.log(2500)),
    ],
)
def test_a_range_fixes_the_ends_of_a_scale_and_zero_stays_in_the_middle(scenes, text, limits, places):
    assert FieldSpec.read(text).limits == FieldSpec.read(str(FieldSpec.read(text))).limits == limits
    ramp = encoding_of(scenes[0].snapshot, None, Style(colour=text)).nodes
    np.testing.assert_allclose(ramp.scale.position(ramp.variable.values)[:3], places)


@pytest.mark.slow
@pytest.mark.parametrize("text", ["3..1:fold", "1..1:fold", "0..1e999:fold", "log:0..9:attribute:degree"])
@pytest.mark.parametrize("field", ["colour", "size"])
def test_a_range_that_is_no_range_is_refused(scenes, field, text):
    with pytest.raises(FabricmapError, match="the range of"):
        encoding_of(scenes[0].snapshot, None, Style(**{field: text}))
