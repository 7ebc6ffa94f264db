"""What Datashader makes of the aggregates: tiles that join, keys that are true, and hits that show."""

import subprocess
import sys

import numpy as np
import pytest
import xarray

from fabricmap import tiles
from fabricmap.store import FabricmapError, Store
from fabricmap.store.network.selection import NOTHING
from fabricmap.tiles.geometry import TILE, Axis, Box, Frame, Tile
from fabricmap.tiles.raster.datashader_import import datashader
from fabricmap.tiles.raster.shading import as_aggregate, shade, shade_in_colours
from fabricmap.tiles.styling import palettes
from fabricmap.tiles.styling.shadings import OPACITY, CountScale, colour_map_stops
from fabricmap.tiles.styling.style import Style
from support.drawings import store_attributes
from support.graphs import store_graph
from support.placed import communities, scene_of, store_drawing

SHADINGS = [
    {},
    {"density": "linear"},
    {"density": "log", "colour": "kind"},
    {"density": "equalised", "colour": "kind"},
    {"colour_map": "magma_r", "colour": "none"},
    {"colour": "fold", "per_pixel": "mean"},
    {"colour": "fold", "per_pixel": "extreme", "density": "equalised", "colour_map": "coolwarm"},
]
NODES = 20_000
UP, DOWN = "n7", "n8"


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """A crowd of nodes that hardly move, with one strong hit in each direction."""
    store, rng = Store(tmp_path_factory.mktemp("crowded")), np.random.default_rng(0)
    edges, places = communities(0, NODES, 40_000)
    store_drawing(store, "net", edges, places | {UP: (4, 0), DOWN: (-3.2, 2.4)})
    fold = dict(zip(places, rng.uniform(-0.1, 0.1, NODES).tolist(), strict=True)) | {UP: 5.0, DOWN: -5.0}
    store_attributes(store, "net", fold=fold, kind={name: "abc"[len(name) % 3] for name in places})
    return store


def channels(image):
    return image.data.view(np.uint8).reshape(*image.shape, 4).astype(int)


def ramp_of(scene, frame, style, title):
    return next(entry for entry in scene.legend(frame, style, NOTHING) if entry.text.startswith(title))


@pytest.mark.slow
@pytest.mark.parametrize(("layout", "level"), [("drawn", 1), ("drawn", 3), ("fabric", 1), ("fabric", 8)])
def test_neighbouring_tiles_join_under_every_shading(crowded, layout, level):
    # Each side has its own scene, so a scale that followed whichever frame came first would show.
    scene, other = scene_of(crowded, "net", layout), scene_of(crowded, "net", layout)
    x, y = (2**level // 4, 2**level // 4) if layout == "drawn" else (2**level // 8, 0)
    frames = [
        [scene.pyramid.frame(Tile(level, level if layout == "drawn" else 1, x + across, y + down)) for across in (0, 1)]
        for down in (0, 1)
    ]
    whole = Frame(*(Axis(axis.scale, axis.offset, 2 * TILE) for axis in (frames[0][0].x, frames[0][0].y)))
    pictures = set()
    for options in SHADINGS:
        style = Style(**options)
        joined = np.vstack([np.hstack([scene.paint(frame, style, NOTHING) for frame in row]) for row in frames])
        assert np.abs(joined - other.paint(whole, style, NOTHING)).max() <= 2.5, options
        assert (joined[:, TILE - 1 : TILE + 1] < 250).any()
        pictures.add(joined.tobytes())
    assert len(pictures) >= len(SHADINGS) - 1  # Where a pixel has one link at most, two of the scales agree.


@pytest.mark.parametrize(("density", "how"), [("linear", "linear"), ("log", "log"), ("equalised", "eq_hist")])
def test_a_fixed_scale_shades_its_own_sample_as_datashader_would_alone(density, how):
    counts = np.random.default_rng(0).gamma(2, 20, (80, 80)).clip(1.5, 150)
    counts[0, 0], stops = 1, colour_map_stops("viridis")
    ours = shade(as_aggregate(counts), CountScale.of(density, counts.ravel()).shading(stops))
    theirs = datashader().tf.shade(as_aggregate(counts), list(stops), how=how)
    assert np.abs(channels(ours) - channels(theirs)).max() <= 5


def test_categories_are_mixed_by_their_counts_as_datashader_mixes_them():
    counts = np.random.default_rng(0).integers(1, 30, (9, 7, 5)).astype(np.uint32)
    key, colours = palettes.CATEGORIES[:5], np.array([(1, *palettes.rgb(text)) for text in palettes.CATEGORIES[:5]])
    by_category = xarray.DataArray(counts, {"y": range(9), "x": range(7), "kind": range(5)}, ("y", "x", "kind"))
    theirs = datashader().tf.shade(
        by_category, color_key=key, color_baseline=0, how="linear", span=(0, 150), min_alpha=0
    )
    ours = shade_in_colours(as_aggregate(counts.sum(axis=2) / 150), OPACITY, counts @ colours)
    assert np.abs(channels(ours) - channels(theirs)).max() <= 2


@pytest.mark.parametrize(("density", "position"), [("linear", 4 / 24), ("log", 0.5)])
def test_the_key_of_a_density_gives_the_number_of_edges(store, density, position):
    places, edges = {}, []
    for row, count in enumerate([1, 5, 25]):  # Each row has so many edges on top of each other.
        for edge in range(count):
            places |= {
                f"a{row}.{edge}": (edge / 4, 10 * row + 1 / 16),
                f"b{row}.{edge}": (30 - edge / 4, 10 * row + 1 / 16),
            }
            edges.append((f"a{row}.{edge}", f"b{row}.{edge}"))
    scene, frame = store_drawing(store, "net", edges, places), Frame.of(Box(-1, -1, 31, 23), 256, 192)
    style = Style(density=density, colour_map="viridis", colour="none")
    key, shown = ramp_of(scene, frame, style, "Edges per pixel"), scene.paint(frame, style, NOTHING)[8::80, 128]
    assert key.ends == ("1", "≥ 25")
    assert np.abs(shown - palettes.blend(key.colours, 25)[[0, round(24 * position), 24]]).max() <= 2


def test_the_key_of_a_fabric_counts_its_links(store):
    store_graph(store, "star", [("hub", f"leaf {number}") for number in range(2048)])
    scene, frame = scene_of(store, "star", "fabric"), Frame(Axis(1 / 16, 0, 128), Axis(1 / 16, 0, 128))
    style = Style(density="linear", colour_map="viridis")
    key = ramp_of(scene, frame, style, "Links per pixel")
    assert (key.ends, key.middle) == (("1", "≥ 16"), "8.5")
    assert np.abs(scene.paint(frame, style, NOTHING)[30, 100] - palettes.rgb(key.colours[-1])).max() <= 2


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["drawn", "fabric"])
def test_the_extreme_shows_two_hits_that_the_mean_loses_in_the_crowd(crowded, layout):
    scene = scene_of(crowded, "net", layout)
    frame = Frame.of(scene.extent, 64, 64)

    def has_colour(per_pixel, stop):
        picture = scene.paint(frame, Style(colour="-5..5:fold", per_pixel=per_pixel), NOTHING)
        return (np.abs(picture - palettes.rgb(palettes.DIVERGING[stop])).max(axis=2) <= 2).any()

    assert [has_colour(how, stop) for how in ("extreme", "mean") for stop in (0, -1)] == [True, True, False, False]
    notes = [entry.text for entry in scene.legend(frame, Style(colour="fold", per_pixel="extreme"), NOTHING)]
    assert any(note.startswith("A pixel shows the most extreme value") for note in notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("colour", "per_pixel", "shown"),
    [("fold", "mean", -1), ("fold", "extreme", -4), ("p", "mean", 1e-4), ("p", "extreme", 1e-6)],
)
def test_a_pixel_has_the_colour_of_the_value_that_its_nodes_give(store, colour, per_pixel, shown):
    places = {"a": (0, 0), "b": (1, 0), "c": (0, 1), "d": (1, 1), "far": (1e4, 1e4)}
    store_drawing(store, "net", [("a", "b"), ("c", "d")], places)
    store_attributes(store, "net", fold={"a": -4.0, "b": 2.0, "far": 6.0}, p={"a": 1e-2, "b": 1e-6, "far": 1e-9})
    scene, style = scene_of(store, "net"), Style(colour=colour, per_pixel=per_pixel)
    expected = scene.colouring(style).encoding.nodes.colours_of(np.array([shown], float))[0]
    assert (
        np.abs(scene.paint(Frame.of(Box(-1050, -1050, 950, 950), 20, 20), style, NOTHING)[10, 10] - expected).max() <= 4
    )


@pytest.mark.slow
def test_a_vector_figure_embeds_a_shading_and_options_without_effect_are_named(crowded, tmp_path):
    warnings = []
    tiles.render(crowded, "net", tmp_path / "a.svg", layout="drawn", width=300, density="log", warn=warnings.append)
    assert "<image" in (tmp_path / "a.svg").read_text()
    assert warnings == []
    options = {"colour": "kind", "per_pixel": "mean", "colour_map": "magma"}
    tiles.render(crowded, "net", tmp_path / "a.png", width=300, warn=warnings.append, **options)
    assert [warning.partition(" does nothing")[0] for warning in warnings] == ["per_pixel='mean'", "colour_map='magma'"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"density": "cubic"}, "linear, log or equalised, not 'cubic'"),
        ({"per_pixel": "median"}, "mean or extreme"),
        ({"colour_map": "viridus"}, "Did you mean viridis"),
    ],
)
def test_an_unknown_shading_is_refused(store, tmp_path, options, message):
    store_graph(store, "net", [("a", "b")])
    with pytest.raises(FabricmapError, match=message):
        tiles.render(store, "net", tmp_path / "a.png", **options)


@pytest.mark.parametrize("edges", [[], [("a", "a")]])
def test_a_network_with_nothing_to_count_is_still_drawn(store, edges):
    store_drawing(store, "net", edges, {"a": (0, 0), "b": (1, 0)})
    for layout in ("drawn", "fabric"):
        scene = scene_of(store, "net", layout)
        picture = scene.paint(scene.pyramid.frame(Tile(0, 0, 0, 0)), Style(density="equalised"), NOTHING)
        assert 0 <= picture.min() < 255


def test_operators_that_are_compiled_on_use_are_datashaders_own():
    library = datashader()
    red, faint_blue = (np.full((2, 2), value, np.uint32) for value in (0xFF0000FF, 0x33FF0000))
    stacked = library.tf.stack(*(library.tf.Image(pixels, dims=("y", "x")) for pixels in (red, faint_blue)))
    assert np.abs(channels(stacked) - (204, 0, 51, 255)).max() <= 1
    assert channels(library.tf.set_background(library.tf.Image(faint_blue), "white"))[0, 0, 2:].tolist() == [255, 255]
    counts = as_aggregate(np.array([[1, 0, 2]], np.uint32))
    assert library.tf.spread(counts, 1).data.tolist() == [[1, 3, 2]]


@pytest.mark.slow
def test_commands_that_draw_nothing_do_not_import_datashader(store, tmp_path):
    store_graph(store, "net", [("a", "b"), ("b", "c")])
    (tmp_path / "more.sif").write_text("a pp b\n")
    commands = ["ingest more.sif", "cluster net", "layout net force", "list", "export net out.graphml", "sql SELECT(1)"]
    script = (
        "import sys; from fabricmap.scripts.cli import main\n"
        f"for command in {commands}: main([*command.split(), '--store', {str(store.path)!r}], standalone_mode=False)\n"
        "import fabricmap.tiles.service; assert not {'datashader', 'xarray', 'holoviews'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
