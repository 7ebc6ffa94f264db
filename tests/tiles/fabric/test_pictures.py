import io
from itertools import pairwise, product

import numpy as np
import pytest
from PIL import Image

from fabricmap import compute
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.geometry import TILE, Axis, Frame, Tile
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling import palettes
from fabricmap.tiles.styling.style import Style
from support.graphs import store_graph
from support.scenes import FABRICS, pixels, scene_of, small_scene, some_nodes


def assert_stitches(tile_service, network, layout, style, levels, ratio=1):
    """Compare the tiles around a point on the fabric's diagonal with one picture of their box."""
    snapshot = tile_service.load(network)
    scene = tile_service.scene(snapshot, layout, style)
    column = scene.fabric.columns // 5
    places = []
    for axis, level, point in zip(scene.pyramid, levels, (column, scene.fabric.top[column]), strict=True):
        first = max(round((point - axis.origin) / axis.span * 2**level) - 1, 0)
        places.append(range(first, min(first + 2, 2**level)))
    tiles = [
        [tile_service.tile(snapshot, layout, style, Tile(*levels, x, y), ratio) for x in places[0]] for y in places[1]
    ]
    stitched = np.vstack([np.hstack([Image.open(io.BytesIO(tile)).convert("RGB") for tile in row]) for row in tiles])
    corner = scene.pyramid.frame(Tile(*levels, places[0][0], places[1][0]), ratio)
    x, y = (
        Axis(axis.scale, axis.offset, axis.size * len(on))
        for axis, on in zip((corner.x, corner.y), places, strict=True)
    )
    whole = np.asarray(scene.tile_image(Frame(x, y, ratio), style, tile_service.highlight(snapshot, style.selection)))
    assert whole.min() < 200
    assert np.array_equal(stitched, whole), levels


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layout", "options", "selected", "ratio"),
    [
        ("fabric", {}, False, 1),
        ("fabric", {"shadows": True, "shading": True}, False, 1),
        ("fabric", {"shadows": True}, True, 2),
        ("zones", {"shadows": True}, False, 1),
        ("across", {}, True, 1),
        ("clustered", {}, False, 2),
        ("clustered zones", {"shadows": True}, False, 1),
    ],
)
def test_stitched_tiles_equal_one_render_of_their_box(modules, layout, options, selected, ratio):
    tile_service = TileService(modules)
    snapshot = tile_service.load("modules")
    scene = tile_service.scene(snapshot, layout, Style(**options))
    style = Style(**options, selection=tile_service.token(snapshot, some_nodes(scene)) if selected else "")
    x, y = (levels.deepest for levels in scene.pyramid)
    square = [(x - out, y - out) for out in ((0, 2, 3, 4, 5, 6) if ratio == 1 else (2, 5))]
    for levels in [*square, (1, 0), (2, 2), (1, y - 2), (x - 3, 0)]:
        assert_stitches(tile_service, "modules", layout, style, levels, ratio)


def test_tiles_of_a_real_network_stitch(store, data):
    compute.ingest(store, data / "fabric-reference" / "yeast.sif", directed=["pd"])
    for level in range(1, 11, 2):
        assert_stitches(TileService(store), "yeast", "fabric", Style(shadows=True), (level + 1, level))


@pytest.mark.parametrize("layout", ["fabric", *FABRICS])
def test_the_background_stays_clean_at_odd_scales(modules, layout):
    scene = scene_of(modules, "modules", layout)
    picture = pixels(scene, Frame(Axis(0.137, -20.3, 400), Axis(0.41, -10.7, 220)))
    assert picture.min() < 100
    assert (picture[165:] == 255).all()
    assert (picture[:, 360:] == 255).all()


def star(store, leaves=600, **style):
    return small_scene(store, [("hub", f"leaf {number:03}") for number in range(leaves)], **style)


@pytest.mark.parametrize("scale", [0.093, 0.25, 0.37, 0.7])
def test_a_wedge_is_one_flat_colour_without_moire(store, scale):
    inside = pixels(star(store), Frame(Axis(scale, 300 * scale, 25), Axis(scale, 50 * scale, 15)))
    assert np.abs(inside - palettes.FAR_DENSITY).max() <= 1


def test_the_ends_of_links_stand_out_from_full_coverage(store):
    picture = pixels(star(store), Frame(Axis(0.25, 0, 150), Axis(0.25, 0, 150))).mean(axis=2)
    assert picture[0, 100] < picture[50, 100] / 2
    assert picture[99:102, 100].min() < picture[50, 100] * 0.7


def test_a_wedge_keeps_its_lightness_from_one_zoom_level_to_the_next(store):
    scene = star(store)
    frames = [
        Frame(Axis(scale, 300 * scale, int(64 * scale)), Axis(scale, 50 * scale, int(32 * scale)))
        for scale in 2.0 ** np.arange(-2, 4)
    ]
    means = [pixels(scene, frame).mean(axis=(0, 1)) for frame in frames]
    assert max(np.abs(one - other).max() for one, other in pairwise(means)) < 45


def close_up(scene, **style):
    return pixels(scene, Frame(Axis(32, -32, 32 * 72), Axis(32, -32, 32 * 6)), **style)


def at(picture, column, row):
    return picture[round((row + 1.5) * 32), round((column + 1.5) * 32)]


def test_close_in_links_cycle_through_32_colours_and_are_darker_than_rows(store):
    picture = close_up(star(store, 70))
    colours = [tuple(at(picture, column, 0.5)) for column in range(70)]
    assert len(set(colours)) == 32
    assert colours[:38] == colours[32:]
    assert max(map(sum, colours)) < at(picture, 0.5, 0).sum()
    assert palettes.LINKS.sum(axis=1).max() < palettes.ROWS.sum(axis=1).min()


def test_close_in_ends_are_squares_with_arrowheads_and_loops_have_rings(store):
    edges = [("a", "a", "r", False), ("a", "b", "r", False), ("a", "c", "r", True), ("d", "a", "r", True)]
    picture = close_up(small_scene(store, edges))

    def is_dark(column, row):
        return at(picture, column, row).sum() < 450

    assert all(is_dark(1 + dx, row + dy) for row in (0, 1) for dx, dy in product([-0.22, 0.22], repeat=2))
    assert [is_dark(column + 0.12, column - 0.55) for column in (1, 2, 3)] == [False, True, False]
    assert [is_dark(column + 0.12, 0.53) for column in (1, 2, 3)] == [False, False, True]
    assert [is_dark(0, -0.62), is_dark(0, -0.4), is_dark(1, -0.62)] == [True, False, False]


def test_a_shadow_is_lighter_than_its_link_near_and_far(store):
    near = close_up(small_scene(store, [("a", "b")], shadows=True))
    assert 765 > at(near, 1, 0.5).sum() > at(near, 0, 0.5).sum() + 100
    far = pixels(star(store, shadows=True), Frame(Axis(0.25, 0, 300), Axis(0.25, 0, 50)))
    assert 765 > far[20, 250].sum() > far[20, 100].sum() + 100


def test_shading_colours_zones_in_turn(store):
    scene = small_scene(store, [("a", "b"), ("b", "c"), ("c", "d"), ("a", "c")])
    plain, shaded = close_up(scene), close_up(scene, shading=True)
    first, second = ((start + 0.35, row + 0.35) for start, row in zip(scene.fabric.zones.start, (0, 1), strict=True))
    assert at(plain, *first).min() == 255
    assert at(shaded, *first)[2] > at(shaded, *first)[0]
    assert at(shaded, *second)[0] > at(shaded, *second)[2]


@pytest.mark.parametrize("mode", ["zone", "network"])
def test_far_out_link_groups_have_the_colours_of_the_legend(store, mode):
    store_graph(store, "two", [("hub", f"leaf {number:03}", "ab"[number // 200]) for number in range(400)])
    compute.layout(store, "two", "fabric", group_by="relation", group_mode=mode)
    scene, frame = scene_of(store, "two"), Frame(Axis(0.25, 0, 100), Axis(0.25, 0, 100))
    swatches = {entry.text: entry.colours for entry in scene.legend(frame, Style(), NOTHING)}
    picture = pixels(scene, frame)
    assert swatches["a"] == (palettes.css(picture[10, 40]),)
    assert swatches["b"] == (palettes.css(picture[10, 90]),)
    assert swatches["a"] != swatches["b"]


@pytest.mark.parametrize("scale", [0.125, 8])
def test_a_selection_dims_the_rest(store, scale):
    scene = star(store)
    frame = Frame(Axis(scale, 300 * scale, 12), Axis(scale, 100 * scale + 2, 4))
    chosen = Selection.of(edges=scene.fabric.edge[300:301] if scale > 1 else scene.fabric.edge[300:340])
    plain, dimmed = (pixels(scene, frame, selection)[0].sum(axis=1) for selection in (NOTHING, chosen))
    assert dimmed[3] <= plain[3]
    assert dimmed[11] > plain[11] + 100


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edges", "lone"),
    [([], ["only"]), ([], list("abcde")), ([("a", "a")], []), ([("a", "a", "r", True), ("b", "b")], ["c"])],
    ids=["one node", "no edges", "one loop", "only loops"],
)
@pytest.mark.parametrize("method", ["fabric", "clustered"])
def test_the_least_networks_are_drawn_at_every_level(store, edges, lone, method):
    graph = store_graph(store, "least", edges, lone)
    compute.layout(store, "least", method, name="it", group_by="relation" if edges else None)
    scene, style = scene_of(store, "least", "it", shadows=True), Style(shadows=True, shading=True)
    everything = Selection.of(range(graph.node_count), range(graph.edge_count))
    for level in range(scene.pyramid.x.deepest + 1):
        frame = scene.pyramid.frame(Tile(level, level, 2**level // 16, 2**level // 16))
        image = scene.tile_image(frame, style, everything if level % 2 else NOTHING)
        assert image.size == (TILE, TILE)
        assert np.asarray(image).min() < 250
        assert scene.legend(frame, style, NOTHING)
    assert scene.probe(0.5, 0.5, 16, 16).facts[0][0] == "Row"
    assert len(scene.within(np.array([[-1.0, -1], [9, -1], [9, 9], [-1, 9]])).nodes) == graph.node_count
    assert scene.locate(everything).height == scene.subset(everything).fabric.rows == graph.node_count
