"""What a node-link map shows, pixel by pixel."""

import io
from itertools import combinations, pairwise

import numpy as np
import pytest
from matplotlib.path import Path
from PIL import Image

from fabricmap import compute
from fabricmap.store import Store
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles import render
from fabricmap.tiles.geometry import Axis, Box, Frame, Tile
from fabricmap.tiles.nodelink import level_of_detail
from fabricmap.tiles.nodelink.raster import paint
from fabricmap.tiles.raster.label_placement import place_in_tiles, place_in_view
from fabricmap.tiles.raster.shapes import Polygons, Strokes
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling import palettes
from fabricmap.tiles.styling.style import Style
from support.drawings import store_attributes
from support.graphs import random_multigraph
from support.placed import communities, scene_of, store_drawing
from support.terms import random_terms, store_terms

PAIR = {"a": (0, 0), "b": (10, 0)}
AROUND_PAIR = Frame.of(Box(-5, -5, 15, 5), 400, 200)
"""Here a is at pixel (100, 100), and b at (300, 100)."""


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("maps"))
    store_drawing(store, "dense", *communities(0, 3000, 40_000))
    compute.cluster(store, "dense")
    edges, names = random_multigraph(3, 60, 260)
    rng = np.random.default_rng(3)
    weighted = [(*edge, rng.random()) for edge in edges]
    store_drawing(store, "mixed", weighted, {name: rng.normal(1e4, 300, 2) for name in names})
    store_terms(store, "mixed", *random_terms(3, names))
    return store


def darkness(scene, frame=AROUND_PAIR, selection=NOTHING, **style):
    """How far each pixel is from the background, from 0 to 1."""
    return 1 - scene.paint(frame, Style(**style), selection).mean(axis=2) / 255


def runs(line):
    return np.count_nonzero(np.diff((line > 0.15).astype(int), prepend=0) == 1)


@pytest.mark.slow
@pytest.mark.parametrize(("network", "classes"), [("dense", ""), ("mixed", ""), ("mixed", "T:1,T:2,T:5")])
@pytest.mark.parametrize(("level", "ratio", "selected"), [(1, 1, 0), (2, 2, 1), (3, 1, 50), (1, 1, 2500), (5, 1, 0)])
def test_stitched_tiles_equal_one_picture_of_their_box(maps, network, classes, level, ratio, selected):
    tile_service = TileService(maps)
    snapshot = tile_service.load(network)
    style = Style(
        classes=classes,
        selection=tile_service.token(snapshot, Selection.of(range(min(selected, snapshot.graph.node_count)))),
    )
    scene = tile_service.scene(snapshot, "drawn", style)
    hub = snapshot.graph.degree.argmax()
    place = scene.geometry.points.x[hub], scene.geometry.points.y[hub]
    x, y = (
        int(np.clip((at - levels.origin) / levels.span * 2**level - 0.5, 0, 2**level - 2))
        for at, levels in zip(place, scene.pyramid, strict=True)
    )

    def tile(across, down):
        png = tile_service.tile(snapshot, "drawn", style, Tile(level, level, x + across, y + down), ratio)
        return np.asarray(Image.open(io.BytesIO(png)))

    stitched = np.vstack([np.hstack([tile(0, down), tile(1, down)]) for down in (0, 1)])
    corner = scene.pyramid.frame(Tile(level, level, x, y), ratio)
    frame = Frame(*(Axis(axis.scale, axis.offset, 2 * axis.size) for axis in (corner.x, corner.y)), ratio)
    whole = np.asarray(scene.tile_image(frame, style, tile_service.highlight(snapshot, style.selection)))
    assert whole.std() > 3
    assert np.array_equal(stitched, whole)


@pytest.mark.parametrize("angle", np.linspace(0, 2 * np.pi, 9) + 0.3)
@pytest.mark.parametrize("width", [1.0, 3.0])
def test_a_line_covers_each_pixel_by_its_distance(angle, width):
    way = np.array([np.cos(angle), np.sin(angle)])
    canvas = np.full((40, 50, 3), 255, np.float32)
    paint(canvas, [Strokes(np.array([[(25, 20) - 1e6 * way, (25, 20) + 1e6 * way]]), (0, 0, 0), width, 0.3)])
    y, x = np.mgrid[:40, :50] + 0.5
    covered = np.clip(width / 2 + 0.5 - np.abs((x - 25) * way[1] - (y - 20) * way[0]), 0, 1)
    assert 1 - canvas[..., 0] / 255 == pytest.approx(1 - np.exp(-0.3 * covered), abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_a_polygon_covers_each_pixel_by_its_area(seed):
    rng = np.random.default_rng(seed)
    corners = (25 + 20j) + rng.uniform(5, 45, 9) * np.exp(
        1j * np.linspace(0, 2 * np.pi, 9, endpoint=False) * (-1) ** seed
    )
    points, canvas = np.column_stack([corners.real, corners.imag]), np.full((40, 50, 3), 255, np.float32)
    paint(canvas, [Polygons(points[None], (0, 0, 0))])
    y, x = (np.mgrid[:320, :400] + 0.5) / 8
    inside = Path(points).contains_points(np.column_stack([x.ravel(), y.ravel()]))
    assert 1 - canvas[..., 0] / 255 == pytest.approx(inside.reshape(40, 8, 50, 8).mean(axis=(1, 3)), abs=0.07)


def test_an_edge_that_only_crosses_a_tile_is_drawn_even_beside_a_dense_area(store):
    edges, places = communities(1, 1500, 30_000)
    scene = store_drawing(store, "net", [*edges, ("a", "b")], places | {"a": (-9, 12), "b": (9, 12)})
    for scale in (8, 64, 4096):
        picture = darkness(scene, Frame(Axis(scale, -10, 20), Axis(scale, 12 * scale - 10.5, 21)))
        assert picture[10].min() > 0.15
        assert picture[:8].max() == 0


@pytest.mark.slow
def test_a_sample_of_a_dense_area_looks_like_all_of_it_at_a_fraction_of_the_cost(maps, monkeypatch):
    sampled = scene_of(maps, "dense")
    frame = Frame.of(sampled.pyramid.box(), 128, 128)
    few, picture = len(sampled.detail.edges_in(frame.box(), frame.x.scale).numbers), darkness(sampled, frame)
    monkeypatch.setattr(level_of_detail, "LINES_PER_PIXEL", 1e9)
    monkeypatch.setattr(level_of_detail, "NODES_PER_PIXEL", 1e9)
    whole = scene_of(maps, "dense")
    assert few < len(whole.detail.edges_in(frame.box(), frame.x.scale).numbers) / 10
    exact = darkness(whole, frame)
    assert picture.sum() == pytest.approx(exact.sum(), rel=0.06)
    assert np.corrcoef(picture.ravel(), exact.ravel())[0, 1] > 0.98


def test_an_arrowhead_stands_at_the_target_alone(store):
    picture = darkness(store_drawing(store, "net", [("b", "a", "pd", True)], PAIR))
    breadth = (picture > 0.2).sum(axis=0)
    assert breadth[111:122].max() >= 6
    assert 0 < breadth[125:289].max() <= 2


def test_the_commonest_relation_is_solid_and_the_others_are_broken(store):
    places = PAIR | {"c": (0, 2), "d": (10, 2), "e": (0, 4), "f": (10, 4), "g": (0, -4), "h": (10, -4)}
    scene = store_drawing(store, "net", [("a", "b", "pp"), ("g", "h", "pp"), ("c", "d", "pd"), ("e", "f", "x")], places)
    picture = darkness(scene)
    solid, dashed, dotted = (runs(picture[row, 120:280]) for row in (100, 140, 180))
    assert solid == 1 < dashed < dotted
    listed = [(entry.swatch, entry.text) for entry in scene.legend(AROUND_PAIR, Style(), NOTHING)]
    assert listed[-3:] == [("line", "pp"), ("dashed", "pd"), ("dotted", "x")]


def test_an_undirected_relation_is_solid_even_if_a_directed_one_is_commoner(store):
    scene = store_drawing(store, "net", [("a", "b", "pd", True), ("b", "a", "pd", True), ("a", "b", "pp", False)], PAIR)
    swatches = {entry.text: entry.swatch for entry in scene.legend(AROUND_PAIR, Style(), NOTHING)}
    assert (swatches["pp"], swatches["pd"]) == ("line", "dashed")


def test_parallel_edges_run_apart_whichever_way_they_point(store):
    edges = [("a", "b", "pp", True), ("b", "a", "pp", True), ("a", "b", "pp", False)]
    assert runs(darkness(store_drawing(store, "net", edges, PAIR))[:, 200]) == 3


def test_a_loop_leaves_its_node_and_comes_back(store):
    picture = darkness(store_drawing(store, "net", [("a", "a"), ("a", "b")], PAIR))
    assert runs(picture[82, :200]) == 2
    assert picture[:88, 200:].max() == 0


def test_heavier_edges_are_wider(store):
    places = PAIR | {"c": (0, 2), "d": (10, 2)}
    picture = darkness(
        store_drawing(store, "net", [("a", "b", "pp", False, 1.0), ("c", "d", "pp", False, 9.0)], places)
    )
    assert picture[130:150, 200].sum() > 1.8 * picture[90:110, 200].sum() > 0


def test_a_selection_keeps_its_colours_and_dims_the_rest(store):
    scene = store_drawing(store, "net", [("a", "b"), ("c", "d")], PAIR | {"c": (0, 3), "d": (10, 3)})
    chosen = Selection.of([0]).with_links(scene.snapshot.graph)
    plain, highlighted = darkness(scene), darkness(scene, selection=chosen)
    assert highlighted[100, [100, 300]] == pytest.approx(plain[100, [100, 300]])
    assert highlighted[100, 200] > plain[100, 200]
    assert highlighted[150:] == pytest.approx(plain[150:] * (1 - palettes.DIMMING), abs=1e-4)
    rings = np.abs(scene.paint(AROUND_PAIR, Style(), chosen) - palettes.ACCENT).max(axis=2) < 20
    assert (rings[:, :200].any(), rings[:, 200:].any()) == (True, False)


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 400, 2900])
@pytest.mark.parametrize("width", [128, 1024])
def test_a_selection_of_any_size_is_solid_and_ringed_at_any_zoom(maps, count, width):
    scene = scene_of(maps, "dense")
    chosen = Selection.of(range(count)).with_links(scene.snapshot.graph)
    frame = Frame.of(scene.pyramid.box(), width, width)
    *_, rings, discs = scene.shapes(frame, Style(), chosen)
    places = frame.pixels(np.column_stack([scene.geometry.points.x, scene.geometry.points.y])[:count])
    assert (rings.colours, rings.opacity, discs.opacity) == (palettes.ACCENT, 1, 1)
    assert set(map(tuple, rings.points)) <= set(map(tuple, places))
    assert width < 1024 or len(rings.points) == count
    assert rings.radii.min() > 1.5
    faded = {
        label.node
        for label in scene.labels(frame, Style(), chosen)
        if label.colour == palettes.css(palettes.DIMMED_TEXT)
    }
    assert not faded & set(range(count))


def test_selected_nodes_in_a_huddle_are_all_named(store):
    places = PAIR | {"first": (5, 0), "second": (5, 0.3), "third": (5.2, 0.1)}
    scene = store_drawing(store, "net", [("a", name) for name in places if name != "a"], places)
    offered = scene.labels(AROUND_PAIR, Style(), Selection.of(range(5)))
    assert {placed.text for placed in place_in_view(offered, AROUND_PAIR)} == set(places)


def test_labels_go_by_importance_never_overlap_and_reach_every_node(maps):
    scene = scene_of(maps, "dense")
    world, degree = scene.pyramid.box(), scene.snapshot.graph.degree
    named = []
    for width in (256, 1024, 4096):
        frame = Frame.of(world, width, width)
        offered = scene.labels(frame, Style(), NOTHING)
        boxes = [placed.box for placed in place_in_tiles(offered, frame, world)]
        assert all(
            a.right <= b.left or b.right <= a.left or a.bottom <= b.top or b.bottom <= a.top
            for a, b in combinations(boxes, 2)
        )
        named.append({label.node for label in offered} - {None})
    assert degree.argmax() in named[0]
    assert all(few < more for few, more in pairwise(named))
    assert degree[list(named[1])].mean() > degree.mean()
    assert len(scene.detail.labelled_in(world, 256 * 2**scene.pyramid.x.deepest / world.width)) > 0.99 * len(degree)


@pytest.mark.parametrize(
    "places",
    [
        {"a": (3, 3), "b": (3, 3), "c": (3, 3)},
        {"a": (0, 0), "b": (0, 0), "c": (50, 0)},
        {"a": (0, 0), "b": (1e-9, 0), "c": (0, 2e-9)},
        {"a": (-1e12, 0), "b": (1e12, 0), "c": (0, 1e12)},
        {"a": (1e7, 1), "b": (1e7, 2), "c": (1e7, 3)},
        {"a": (0, 0), "b": (1, 0), "c": (1e6, 1e6)},
    ],
)
def test_any_units_and_shared_places_give_a_map_on_which_each_node_can_be_picked(store, places):
    scene = store_drawing(store, "net", [("a", "b"), ("b", "c")], places)
    across, down = scene.pyramid
    assert (across.span, across.deepest) == (down.span, down.deepest)
    world, extent = scene.pyramid.box(), scene.extent
    assert world.left < extent.left < extent.right < world.right
    assert world.top < extent.top < extent.bottom < world.bottom
    assert darkness(scene, scene.pyramid.frame(Tile(0, 0, 0, 0))).max() > 0.2
    scale, points = 256 * 2**across.deepest / across.span, scene.geometry.points
    assert [scene.probe(points.x[node], points.y[node], scale, scale).node for node in range(3)] == [0, 1, 2]


def test_a_network_of_one_lone_node_has_a_map(store):
    scene = store_drawing(store, "net", [], {"a": (0, 0)})
    frame = scene.pyramid.frame(Tile(0, 0, 0, 0))
    assert darkness(scene, frame).max() > 0.2
    assert [label.text for label in scene.labels(frame, Style(), NOTHING)] == ["a"]
    assert [entry.text for entry in scene.legend(frame, Style(), NOTHING)] == ["Neighbours"]


def test_the_shapes_of_a_figure_are_the_marks_of_the_map(maps, tmp_path):
    scene = scene_of(maps, "mixed")
    graph, frame = scene.snapshot.graph, Frame.of(scene.pyramid.box(), 8000, 8000)
    shapes = scene.shapes(frame, Style(), NOTHING)
    assert sum(len(shape.points) for shape in shapes if isinstance(shape, Strokes)) == graph.edge_count
    assert sum(len(shape.points) for shape in shapes if isinstance(shape, Polygons)) == graph.directed.sum()
    assert all(np.max(shape.opacity) <= 1 for shape in shapes)
    render(maps, "mixed", tmp_path / "map.svg", layout="drawn")
    assert graph.labels[graph.degree.argmax()].as_py() in (tmp_path / "map.svg").read_text()


def test_a_selected_fall_has_no_ring_that_reads_as_a_rise(store):
    store_drawing(store, "net", [("a", "b")], PAIR)
    store_attributes(store, "net", fold={"a": -2.0, "b": 2.0})
    scene, style, chosen = scene_of(store, "net"), Style(colour="fold"), Selection.of([0])
    around = scene.paint(AROUND_PAIR, style, chosen)[:, :200]
    assert (around[..., 0] <= around[..., 2] + 1).all()
    assert (np.abs(around - palettes.TEXT).max(axis=2) < 2).any()
    assert scene.legend(AROUND_PAIR, style, chosen)[-1].colours == (palettes.css(palettes.TEXT),)
