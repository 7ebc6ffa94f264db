"""The atlas that a ``regions`` layout is drawn on."""

import io
import shutil
from itertools import combinations

import numpy as np
import pyarrow as pa
import pytest
from matplotlib.path import Path
from PIL import Image

from fabricmap import compute
from fabricmap.store import Store
from fabricmap.store.network import mmap_cache
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles import render
from fabricmap.tiles.atlas.names import wrapped
from fabricmap.tiles.geometry import Axis, Box, Frame, Tile
from fabricmap.tiles.nodelink.atlas_scene import AtlasScene
from fabricmap.tiles.raster.label_placement import place_in_view
from fabricmap.tiles.raster.shapes import Strokes
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling import palettes
from fabricmap.tiles.styling.module_colours import hues_apart
from fabricmap.tiles.styling.style import PLAIN, Style
from support.atlas import APART, REGIONS, TITLES, middle, store_atlas
from support.graphs import store_graph
from support.modules import store_hierarchy
from support.placed import scene_of

FAR, MIDDLE, CLOSE = 5, 17, 70
"""The scales at which regions, complexes and genes are named."""


@pytest.fixture(scope="module")
def atlases(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("atlases"))
    names = store_atlas(store, "cell")
    values = np.random.default_rng(1).normal(size=len(names))
    values += [{"e1": 3, "c0": -3}.get(name[:2], 0) for name in names]
    compute.attach(store, "cell", pa.table({"name": names, "change": values}))
    store_atlas(store, "bare", annotated=False)
    return store


@pytest.fixture(scope="module")
def cell(atlases):
    return scene_of(atlases, "cell", "regions")


def view(key, scale, width=900, height=700):
    """Return a frame around a region or a complex."""
    at = middle(key) * scale
    return Frame(Axis(scale, at.real - width / 2, width), Axis(scale, at.imag - height / 2, height))


def nodes_of(scene, prefix):
    return np.flatnonzero([name.startswith(prefix) for name in scene.snapshot.graph.names.to_pylist()])


def shown(scene, frame, style=PLAIN, selection=NOTHING):
    return {placed.label.text for placed in place_in_view(scene.labels(frame, style, selection), frame)}


def ground(scene, key, scale, style=PLAIN):
    """Return the palest colour near the middle of a region or a complex, which is that of the fills."""
    pixels = scene.paint(view(key, scale, 3 * scale, 3 * scale), style, NOTHING).reshape(-1, 3)
    return pixels[pixels.sum(axis=1).argmax()]


@pytest.mark.slow
def test_an_outline_holds_its_members_and_no_other_node(cell):
    atlas, points = cell.atlas, np.column_stack([cell.geometry.points.x, cell.geometry.points.y])
    assert len(atlas.modules.sizes) == 9 + 36
    for module in range(len(atlas.modules.sizes)):
        inside = np.flatnonzero(Path(atlas.outline(module)).contains_points(points))
        assert inside.tolist() == sorted(atlas.modules.members(module)) == atlas.cluster(module).members.tolist()


def test_names_go_from_regions_to_complexes_to_genes(cell):
    assert shown(cell, view("e", FAR)) == set(TITLES.values())
    between = shown(cell, view("e", MIDDLE))
    assert {f"complex e{part}" for part in range(4)} <= between
    assert not any("_" in text for text in between)
    close = shown(cell, view("e1", CLOSE))
    assert "complex e1" in close
    assert "region e" not in close
    assert sum(text.startswith("e1_") for text in close) > 35


def test_without_annotations_regions_are_named_by_members_until_those_have_labels(atlases):
    bare = scene_of(atlases, "bare", "regions")
    assert sorted(text[0] for text in shown(bare, view("e", FAR))) == list(REGIONS)
    assert not any("," in text for text in shown(bare, view("e1", CLOSE)))


@pytest.mark.parametrize("scale", np.geomspace(2.5, 80, 9))
def test_no_two_names_overlap(cell, scale):
    frame = view("e", scale)
    boxes = [placed.box for placed in place_in_view(cell.labels(frame, PLAIN, NOTHING), frame)]
    assert boxes
    for one, other in combinations(boxes, 2):
        assert one.right <= other.left or other.right <= one.left or one.bottom <= other.top or other.bottom <= one.top


def test_a_long_name_is_wrapped_and_its_second_part_is_a_note():
    assert wrapped("ubiquitin-dependent protein catabolic process & others", 12, 130) == (
        ("ubiquitin-", "dependent protein", "catabolic process"),
        "&\u00a0others",
    )
    assert wrapped("PSMA1, PSMB2, …", 12, 60) == (("PSMA1,", "PSMB2, …"), "")
    assert wrapped("word " * 50, 12, 60)[0] == ("word", "word", "word", "word…")


def test_neighbouring_discs_get_hues_far_apart():
    rng = np.random.default_rng(0)
    row, column = np.divmod(rng.permutation(49), 7)
    x, y = 2.0 * column + row % 2, 3**0.5 * row
    hue = palettes.REGION_HUES[hues_apart(x, y, np.ones(49))]
    touching = np.isclose(np.hypot(x[:, None] - x, y[:, None] - y), 2)
    assert np.degrees(np.abs(np.angle(np.exp(1j * (hue[:, None] - hue))))[touching]).min() > 30


def test_far_out_regions_are_filled_and_only_routes_join_them(cell):
    fills = {region: ground(cell, region, FAR) for region in REGIONS}
    assert all(200 < fill.min() < 245 for fill in fills.values()), fills
    assert np.abs(fills["e"] - fills["b"]).max() > 5
    routes, top = cell.atlas.routes, cell.atlas.hierarchy.top.cluster
    widest = routes.edges.argmax()
    assert {routes.one[widest], routes.other[widest]} == {top[nodes_of(cell, region)[0]] for region in "ab"}
    assert len(routes.edges) <= len(REGIONS)
    lines = [shape for shape in cell.shapes(view("e", FAR), PLAIN, NOTHING) if isinstance(shape, Strokes)]
    assert [len(shape.points) for shape in lines] == [len(REGIONS), len(routes.edges)]
    texts = [entry.text for entry in cell.legend(view("e", FAR), PLAIN, NOTHING)]
    assert texts[-2:] == ["Main routes between regions", "Single edges are left out"]


def test_under_data_the_regions_keep_their_names_and_the_findings_glow(cell):
    style = Style(colour="change")
    for scale in (FAR, MIDDLE, CLOSE):
        (red, _, blue), (less_red, _, more_blue) = (ground(cell, key, scale, style) for key in ("e1", "c0"))
        assert red > blue + 8
        assert more_blue > less_red + 8
        assert np.ptp(ground(cell, "g2", scale, style)) < 8
    assert set(TITLES.values()) <= shown(cell, view("e", FAR), style)
    found = dict(cell.probe(middle("e1").real, middle("e1").imag, 9, 9, style).facts)
    assert found["change"].startswith("effect +0.")
    assert "Modules with q < 0.05" in [entry.text for entry in cell.legend(view("e", FAR), style, NOTHING)]


def test_the_pointer_finds_the_region_then_the_complex_then_the_gene(cell):
    at = middle("e1")
    far = cell.probe(at.real, at.imag, FAR, FAR)
    assert far.node is None
    assert far.facts == [
        ("Region", "region e"),
        ("Size", "160 nodes, very firm"),
        ("Name", "region e: 160 of 160 members, of 160 in the network"),
    ]
    assert cell.probe(at.real - 3.75, at.imag + 0.6, MIDDLE, MIDDLE).facts[0] == ("Module", "complex e1")
    node = nodes_of(cell, "e1_0")[0]
    assert cell.probe(cell.geometry.points.x[node], cell.geometry.points.y[node], CLOSE, CLOSE).node == node
    assert cell.probe(-APART, -APART, FAR, FAR).module is None


def test_a_view_knows_where_it_is(cell):
    def names(key, scale):
        return [cell.atlas.cluster(module).name for module in cell.whereabouts(view(key, scale))]

    assert [names("e1", scale) for scale in (FAR, 12, CLOSE)] == [[], ["region e"], ["region e", "complex e1"]]


def test_a_selected_module_gets_one_outline_and_keeps_its_name(cell):
    selection, frame = Selection.of(nodes_of(cell, "e1")).with_links(cell.snapshot.graph), view("e", MIDDLE)
    accents = [
        shape for shape in cell.shapes(frame, PLAIN, selection) if np.array_equal(shape.colours, palettes.ACCENT)
    ]
    assert [len(shape.points) for shape in accents] == [1]
    colours = {label.text: label.colour for label in cell.labels(frame, PLAIN, selection)}
    assert colours["complex e2"] == palettes.css(palettes.DIMMED_TEXT) != colours["complex e1"]
    assert cell.module_of(Selection.of(nodes_of(cell, "e1")[1:])) is None


def test_signposts_say_where_a_selected_nodes_far_edges_lead(cell):
    selection = Selection.of(nodes_of(cell, "a0_0")).with_links(cell.snapshot.graph)
    frame = view("a0", CLOSE)
    posts = {
        one.text: one.box for one in place_in_view(cell.labels(frame, PLAIN, selection), frame) if one.label.seen_from
    }
    assert posts.keys() == {"5 in region i ↘", "↓ g0_1"}
    assert all(box.bottom > 690 for box in posts.values())
    assert not any("region i ↘" in text for text in shown(cell, view("e", FAR), selection=selection))


@pytest.mark.slow
@pytest.mark.parametrize(("level", "colour", "selected"), [(1, "", ""), (2, "change", ""), (3, "", "e1"), (4, "", "e")])
def test_stitched_tiles_equal_one_picture_of_their_box(atlases, level, colour, selected):
    service = TileService(atlases)
    snapshot = service.load("cell")
    scene = service.scene(snapshot, "regions", PLAIN)
    style = Style(colour=colour, selection=service.token(snapshot, Selection.of(nodes_of(scene, selected or "none"))))
    x, y = (max(int((APART - axis.origin) / axis.span * 2**level - 0.5), 0) for axis in scene.pyramid)
    tiles = [
        [service.tile(snapshot, "regions", style, Tile(level, level, x + across, y + down)) for across in (0, 1)]
        for down in (0, 1)
    ]
    stitched = np.vstack([np.hstack([np.asarray(Image.open(io.BytesIO(png))) for png in row]) for row in tiles])
    corner = scene.pyramid.frame(Tile(level, level, x, y))
    frame = Frame(*(Axis(axis.scale, axis.offset, 2 * axis.size) for axis in (corner.x, corner.y)))
    whole = np.asarray(scene.tile_image(frame, style, service.highlight(snapshot, style.selection)))
    assert whole.std() > 3
    assert np.abs(stitched.astype(int) - whole).max() <= 1


@pytest.mark.slow
def test_a_vector_figure_has_the_outlines_and_the_names_as_text(atlases, tmp_path):
    render(atlases, "cell", tmp_path / "map.svg", layout="regions", width=500)
    svg = (tmp_path / "map.svg").read_text()
    assert "<image" not in svg
    assert ">region e<" in svg
    assert "&lt;b&gt;a&lt;/b&gt;" in svg


def test_a_subset_and_a_stale_layout_have_no_atlas(store):
    store_atlas(store, "cell", annotated=False)
    scene = scene_of(store, "cell", "regions")
    assert isinstance(scene, AtlasScene)
    assert not isinstance(scene.subset(Selection.of(range(50))), AtlasScene)
    store_hierarchy(store, "cell", lambda node: node[-1])
    assert not isinstance(scene_of(store, "cell", "regions"), AtlasScene)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edges", "lone"),
    [
        ([], ["a"]),
        ([], list("abcde")),
        ([("a", "b")], []),
        ([("a", "a"), ("b", "c"), ("c", "d")], []),
        ([("hub", f"n{leaf}") for leaf in range(300)], []),
        (list(combinations("abcdefghijklmnopqrst", 2)), []),
        ([(f"n{node}", f"n{node - node % 5}") for node in range(1000) if node % 5], ["x", "y"]),
    ],
    ids=["one", "lone", "pair", "loop", "star", "clique", "forest"],
)
def test_any_network_gets_a_map_at_every_zoom(store, edges, lone):
    store_graph(store, "net", edges, lone)
    compute.layout(store, "net", "regions")
    scene = scene_of(store, "net", "regions")
    x, y = scene.geometry.points.x[0], scene.geometry.points.y[0]
    for reach in (max(scene.extent.width, scene.extent.height), 8 * scene.spacing, scene.spacing):
        frame = Frame.of(Box(x, y, x, y).grown(reach), 300, 300)
        assert np.asarray(scene.tile_image(frame, PLAIN, NOTHING)).min() < 230
        scene.legend(frame, PLAIN, NOTHING), scene.whereabouts(frame)
    assert scene.probe(x, y, 100 / scene.spacing, 100 / scene.spacing).node == 0


def test_the_clustered_fabric_gives_the_regions_the_colours_of_the_map(store):
    store_atlas(store, "cell", annotated=False)
    compute.layout(store, "cell", "clustered", clustering="modules")
    nodes = scene_of(store, "cell", "regions").colouring(PLAIN).encoding.nodes
    on_map = nodes.palette[nodes.palette_index[:-1]]
    assert not np.array_equal(on_map, palettes.REGIONS[:9])
    for bands in scene_of(store, "cell", "clustered").fabric.bands[:2]:
        assert np.array_equal(palettes.REGIONS[bands.runs.value[bands.runs.value >= 0]], on_map)


def test_a_new_attribute_keeps_the_index_and_the_outlines_and_new_labels_do_not(store):
    names, service = store_atlas(store, "cell", annotated=False), TileService(store)
    before = service.scene(service.load("cell"), "regions", PLAIN)
    compute.attach(store, "cell", pa.table({"name": names, "change": np.arange(len(names)) / 7}))
    after = service.scene(service.load("cell"), "regions", PLAIN)
    assert after is not before
    assert (after.detail, after.atlas.outline) == (before.detail, before.atlas.outline)
    compute.attach(store, "cell", pa.table({"name": names, "label": [name.upper() for name in names]}))
    assert "E1_0" in shown(service.scene(service.load("cell"), "regions", PLAIN), view("e1", CLOSE))


def test_a_subsets_legend_names_a_region_of_which_it_has_one_node(cell):
    part = cell.subset(Selection.of([*nodes_of(cell, "e1"), *nodes_of(cell, "f0_0")]))
    texts = [entry.text for entry in part.legend(view("e", FAR), PLAIN, NOTHING)]
    assert {"region e (40)", "region f (1)"} <= set(texts)


def store_renamed(store, names):
    """Return the scene of an atlas in which some modules, given by keys such as ``e`` or ``e1``, have other names."""
    store_atlas(store, "cell")
    for key, name in names.items():
        compute.rename(store, "cell", TITLES.get(f"T:{key}", f"complex {key}"), name)
    return scene_of(store, "cell", "regions")


@pytest.mark.slow
def test_long_names_all_find_room_and_twins_are_told_apart(store):
    regions = {key: f"mitochondrial {key} membrane & cellular respiration" for key in "abcdefg"}
    regions |= {"h": "chromatin & histones", "i": "chromatin & others"}
    parts = {f"e{part}": f"spliceosomal {part} complex assembly" for part in range(4)}
    scene, frame = store_renamed(store, regions | parts), view("e", 4)
    far = [placed.label for placed in place_in_view(scene.labels(frame, PLAIN, NOTHING), frame)]
    assert {label.text for label in far} == set(regions.values())
    assert len({(label.lines, label.note) for label in far}) == 9
    assert "+ marks a mixed group" in [entry.text for entry in scene.legend(frame, PLAIN, NOTHING)]
    # The name of the open region stays too, and hides none of its parts'.
    for scale in (MIDDLE, 1.5 * MIDDLE):
        assert {regions["e"], *parts.values()} <= shown(scene, view("e", scale))


def test_a_finding_is_named_beside_the_name_of_its_region(cell):
    assert {*TITLES.values(), "complex e1", "complex c0"} <= shown(cell, view("e", FAR), Style(colour="change"))


def test_a_large_selection_leaves_the_regions_named_and_its_edges_recede_far_out(cell):
    def opacity(selection, scale):
        drawing = cell.shapes(view("e", scale), PLAIN, selection)
        after = drawing[[shape.part for shape in drawing].index("dimming") :]
        return max(np.max(shape.opacity) for shape in after if isinstance(shape, Strokes))

    many, few = (Selection.of(range(0, 1440, step)).with_links(cell.snapshot.graph) for step in (2, 25))
    assert set(TITLES.values()) <= shown(cell, view("e", FAR), selection=many)
    assert opacity(many, FAR) < 0.3 * min(opacity(few, FAR), opacity(many, CLOSE))


@pytest.mark.slow
def test_a_large_atlas_looks_the_same_and_is_surveyed_coloured_and_tested_only_once(atlases, store, monkeypatch):
    def told(scene):
        frame, styles = view("e", FAR), (PLAIN, Style(colour="change"))
        parts = scene.paint, scene.labels, scene.legend
        return scene.extent, [np.array(part(frame, style, NOTHING)).tolist() for style in styles for part in parts]

    expected = told(scene_of(atlases, "cell", "regions"))
    shutil.copytree(atlases.path, store.path, dirs_exist_ok=True)
    monkeypatch.setattr(mmap_cache, "LARGE", 0)
    assert told(scene_of(store, "cell", "regions")) == expected
    for work in (
        "tiles.atlas.module_tree.ModuleTree",
        "tiles.nodelink.regions.Regions",
        "store.network.rank_test.Ranking",
    ):
        monkeypatch.delattr(f"fabricmap.{work}.of")
    assert told(scene_of(store, "cell", "regions")) == expected
