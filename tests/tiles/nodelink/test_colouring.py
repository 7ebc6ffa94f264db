"""What the colours of a node-link map stand for, and the names and the legend that go with them."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network, Result
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.store.schema.clusters import KIND, ClusterLevel, Hierarchy
from fabricmap.store.schema.groups import LayoutComponents, NodeClass, class_tables
from fabricmap.store.schema.quality import Quality
from fabricmap.tiles.geometry import Axis, Box, Frame
from fabricmap.tiles.raster.label_placement import place_in_view
from fabricmap.tiles.styling import palettes
from fabricmap.tiles.styling.style import Style, pack_classes, unpack_classes
from support.placed import communities, scene_of, store_drawing
from support.terms import store_terms

EDGES = [("a", "b"), ("c", "d"), ("e", "f")]
PLACES = {"a": (0, 0), "b": (4, 0), "c": (0, 10), "d": (4, 10), "e": (20, 0), "f": (24, 0)}
FRAME = Frame.of(Box(-5, -5, 30, 15), 700, 400)


def colour_at(scene, x, y, **style):
    return palettes.css(
        scene.paint(FRAME, Style(**style), NOTHING)[round(FRAME.y.pixel(y)), round(FRAME.x.pixel(x))].round()
    )


def legend(scene, frame=FRAME, **style):
    return [entry.text for entry in scene.legend(frame, Style(**style), NOTHING)]


def regions(scene, frame=FRAME, **style):
    return {label.text: label for label in scene.labels(frame, Style(**style), NOTHING) if label.node is None}


def test_colours_follow_degree_until_there_are_clusters(store):
    scene = store_drawing(store, "net", [*EDGES, ("a", "c")], PLACES)
    assert (colour_at(scene, 0, 0), colour_at(scene, 4, 0)) == (palettes.DEGREE[-1], palettes.DEGREE[0])
    assert colour_at(scene, 0, 0, colour="cluster") == palettes.DEGREE[-1]
    assert colour_at(scene, 20, 0, colour="component") == palettes.css(palettes.REGIONS[1])
    compute.cluster(store, "net")
    scene = scene_of(store, "net")
    assert colour_at(scene, 20, 0) == colour_at(scene, 24, 0) != colour_at(scene, 0, 0)
    assert legend(scene)[0] == "Clusters"


def test_regions_are_named_where_they_lie_and_finer_ones_on_zooming_in(store):
    edges, places = communities(0, 2000, 6000)
    names = store_drawing(store, "net", edges, places).snapshot.graph.names.to_pylist()
    part = np.array([int(name[1:]) % 5 for name in names], np.int32)
    x, y = np.array([places[name] for name in names]).T
    half = (2 * part + (y > 4 * np.sin(2 * np.pi * part / 5))).astype(np.int32)
    levels = [
        ClusterLevel(cluster, *[pa.array([f"{word} {number}" for number in range(cluster.max() + 1)])] * 2)
        for cluster, word in ((half, "half"), (part, "part"))
    ]
    Network.open(store, "net").save([Result(KIND, "louvain", "louvain", {}, 0.0, Hierarchy(tuple(levels)).to_tables())])
    scene = scene_of(store, "net")
    far = regions(scene, Frame.of(Box(-8, -8, 8, 8), 500, 500))
    assert sorted(far) == [f"part {number}" for number in range(5)]
    assert (far["part 0"].x, far["part 0"].y) == pytest.approx((x[part == 0].mean(), y[part == 0].mean()), abs=0.4)
    close = Frame(Axis(200, 800 - 150, 300), Axis(200, -150, 300))
    assert {"half 0", "half 1"} <= set(regions(scene, close))
    assert legend(scene, close)[:4] == ["Clusters", "part 0 (400)", "Neighbours", "Edges"]


def classes(node):
    members = [np.array([node["a"], node["b"]]), np.array([node["b"], node["c"]])]
    return class_tables([NodeClass("T:1", "ribosome", members[0]), NodeClass(None, "a, b=c", members[1])])


def test_a_node_in_two_classes_is_a_pie_and_a_style_recolours_them(store):
    scene = store_drawing(store, "net", EDGES, PLACES, classes)
    assert [colour_at(scene, 4 + side, -0.2) for side in (0.2, -0.2)] == list(palettes.CLASSES[:2])
    assert colour_at(scene, 20, 0) == palettes.css(palettes.UNCOLOURED)
    assert legend(scene)[:4] == ["Classes", "ribosome (2)", "a, b=c (2)", "In none of these"]
    assert ("Class", "ribosome, a, b=c") in scene.probe(4, 0, 20, 20).facts
    own = pack_classes({"T:1": "#102030", "a, b=c": "#405060"})
    assert [colour_at(scene, 4 + side, -0.2, classes=own) for side in (0.2, -0.2)] == ["#102030", "#405060"]


def test_any_term_can_be_shown_on_any_layout(store):
    store_drawing(store, "net", EDGES, PLACES)
    store_terms(store, "net", {"e": ["T:2"], "a": ["T:3"]}, {"T:2": ["T:1"]}, titles={"T:1": "growth"})
    scene = scene_of(store, "net")
    assert [colour_at(scene, x, 0, classes="T:1=ff0000") for x in (20, 0)] == [
        "#ff0000",
        palettes.css(palettes.UNCOLOURED),
    ]
    assert list(regions(scene, classes="T:1")) == ["growth"]


@pytest.mark.parametrize(
    ("style", "cause"),
    [
        ({"colour": "size"}, "colour must be one of"),
        ({"classes": "T:1=red"}, "not a colour"),
        ({"classes": "T:9"}, "annotat"),
        ({"classes": ",".join(map(str, range(200)))}, "at most"),
    ],
)
def test_a_bad_style_is_refused_with_its_cause(store, style, cause):
    with pytest.raises(FabricmapError, match=cause):
        colour_at(store_drawing(store, "net", EDGES, PLACES), 0, 0, **style)


@given(st.dictionaries(st.text(min_size=1), st.none() | st.from_regex("#[0-9a-f]{6}", fullmatch=True), max_size=5))
def test_classes_of_any_name_survive_a_url(colours):
    assert unpack_classes(Style.from_query(Style(classes=pack_classes(colours)).to_query()).classes) == colours


def test_components_are_named_and_joined_to_the_most_similar_by_wider_lines(store):
    names = pa.array(["splicing", "CELL_CYCLE", None])
    similar, similarity = np.array([[1, 2], [0, 2], [0, 1]]), np.array([[0.9, 0.2], [0.9, 0], [0.2, 0]])
    tables = LayoutComponents(np.repeat(range(3), 2), names, names, similar, similarity).to_tables()
    scene = store_drawing(store, "net", EDGES, PLACES, lambda node: tables)
    assert {text: (label.x, label.y) for text, label in regions(scene).items()} == {
        "splicing": (2, 0),
        "CELL CYCLE": (2, 10),
    }
    assert ("Component", "CELL_CYCLE") in scene.probe(0, 10, 20, 20).facts

    plain, joined = (scene.paint(FRAME, Style(similar=similar), NOTHING).min(axis=2) < 250 for similar in (False, True))
    lines = joined & ~plain
    assert lines[200, :200].sum() > 2 * lines[:140, 340].sum() > 0
    assert not lines[140:, 200:].any()


def test_trust_colours_each_node_and_says_when_it_is_sampled(store):
    quality = Quality({}, np.array([1, 0.3, 0.9, 0.9, np.nan, 1]), np.arange(6) > 0)
    scene = store_drawing(store, "net", EDGES, PLACES, lambda node: quality.to_tables())
    seen = [colour_at(scene, x, 0, colour="trust") for x in (0, 4, 20)]
    assert seen == [palettes.TRUST[-1], palettes.TRUST[0], palettes.css(palettes.UNCOLOURED)]
    assert legend(scene, colour="trust")[0] == "Trustworthiness (sampled)"
    assert [scene.probe(x, 0, 20, 20).facts[-1] for x in (0, 4)] == [("Trust", "about 1.00"), ("Trust", "0.30")]


def test_a_cluster_is_not_named_in_a_subset_that_holds_few_of_its_members(store):
    store_drawing(store, "net", *communities(0, 500, 4000))
    compute.cluster(store, "net")
    scene = scene_of(store, "net")
    members, frame = np.flatnonzero(scene.colouring(Style()).group == 0), Frame.of(scene.extent, 1000, 1000)
    assert regions(scene.subset(Selection.of(members)), frame)
    assert not regions(scene.subset(Selection.of(members[::4])), frame)


@pytest.mark.parametrize("width", [700, 2000])
def test_where_discs_show_data_no_name_touches_another_nodes_disc(store, tmp_path, width):
    edges, places = communities(2, 300, 900)
    store_drawing(store, "net", edges, places)
    values = np.random.default_rng(0).random(len(places))
    rows = "".join(f"{name}\t{value}\n" for name, value in zip(places, values, strict=True))
    (tmp_path / "nodes.tsv").write_text("name\tfold\n" + rows)
    compute.attach(store, "net", tmp_path / "nodes.tsv")
    scene, style = scene_of(store, "net"), Style(colour="fold", size="fold")
    frame, colouring = Frame.of(scene.pyramid.box(), width, width), scene.colouring(style)
    centres = frame.pixels(np.column_stack([scene.geometry.points.x, scene.geometry.points.y]))
    radii = scene.detail.radius(frame.x.scale) * colouring.size
    placed = place_in_view(scene.labels(frame, style, NOTHING), frame)
    assert len(placed) > 10
    assert {item.label.node for item in placed} & set(colouring.notable)
    for label, _, box in placed:
        gaps = np.linalg.norm(centres - np.clip(centres, box[:2], box[2:]), axis=1) - radii
        assert np.delete(gaps, label.node).min() > -2  # A box is taller than its letters, and lies on whole pixels.
