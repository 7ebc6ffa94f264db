import base64
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from fabricmap import compute, tiles
from fabricmap.store.errors import FabricmapError
from fabricmap.store.network.selection import NOTHING
from fabricmap.tiles.fabric import shapes
from fabricmap.tiles.fabric.scene import FabricScene
from fabricmap.tiles.figures import strips
from fabricmap.tiles.figures.figure import figure_bytes
from fabricmap.tiles.figures.framing import box_frame, whole_frame
from fabricmap.tiles.geometry import Axis, Box, Frame
from fabricmap.tiles.raster.label_placement import place_in_view
from fabricmap.tiles.styling.legend_entries import MOST_ENTRIES
from fabricmap.tiles.styling.style import Style
from support.graphs import random_multigraph, store_graph
from support.placed import store_drawing
from support.scenes import ODD_NAMES, pixels, scene_of, small_scene, some_nodes

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def odd(store):
    store_graph(store, "odd", [("hub", name, "$r$", True) for name in ODD_NAMES] + [("a'b", "a'b", "<i>")], ["lone"])
    compute.layout(store, "odd", "fabric", group_by="relation")
    return store


def svg_texts(content):
    return [element.text for element in ElementTree.fromstring(content).iter(f"{SVG}text")]


def pdf_text(content):
    return pypdfium2.PdfDocument(content)[0].get_textpage().get_text_range()


def pdf_pixels(content, width, height):
    """Drawn large and scaled down, since the reader widens thin lines to a pixel."""
    image = pypdfium2.PdfDocument(content)[0].render(scale=4).to_pil().convert("RGB")
    return np.asarray(image.resize((width, height), Image.Resampling.BOX)).astype(int)


def png_pixels(content):
    return np.asarray(Image.open(io.BytesIO(content))).astype(int)


@pytest.mark.slow
@pytest.mark.parametrize("width", [16, 333, 2600])
def test_a_png_has_the_width_that_was_asked_for(modules, tmp_path, width):
    tiles.render(modules, "modules", tmp_path / "a.PNG", width=width)
    picture = png_pixels((tmp_path / "a.PNG").read_bytes())
    assert picture.shape[1] == width
    assert picture.min() < 200


@pytest.mark.slow
def test_strips_and_chunks_leave_no_seam(modules, monkeypatch):
    scene, style = scene_of(modules, "modules", "clustered zones", shadows=True), Style(shadows=True)
    for frame in whole_frame(scene, 700), Frame.of(Box(-3.3, -2.1, 50.2, 28.6), 700, 400):
        whole = png_pixels(figure_bytes(scene, frame, style, NOTHING, "png"))
        with monkeypatch.context() as patch:
            patch.setattr(strips, "_CHUNK", 97)
            assert np.abs(png_pixels(figure_bytes(scene, frame, style, NOTHING, "png")) - whole).max() <= 1


@pytest.mark.slow
def test_names_stay_text_as_typed_with_a_legend(odd, tmp_path):
    for name in "a.svg", "a.pdf":
        tiles.render(odd, "odd", tmp_path / name, shadows=True)
    expected = {*ODD_NAMES, "hub", "lone", "Link groups", "$r$", "<i>", "Shadow link", "Direction", "Loop"}
    assert expected <= set(svg_texts((tmp_path / "a.svg").read_bytes()))
    assert [text for text in expected if text not in pdf_text((tmp_path / "a.pdf").read_bytes())] == []
    assert b"<image" not in (tmp_path / "a.svg").read_bytes()


def test_labels_and_the_legend_can_be_left_out(odd, tmp_path):
    tiles.render(odd, "odd", tmp_path / "a.svg", labels=False, legend=False)
    assert svg_texts((tmp_path / "a.svg").read_bytes()) == []


def test_a_name_that_xml_cannot_hold_does_not_spoil_an_svg(store):
    scene = small_scene(store, [("bell\x07", "蛋白")])
    assert {"bell\ufffd", "蛋白"} <= set(svg_texts(figure_bytes(scene, whole_frame(scene), Style(), NOTHING, "svg")))


@pytest.mark.slow
@pytest.mark.parametrize(("layout", "selected"), [("fabric", False), ("zones", True), ("clustered", False)])
def test_a_pdf_shows_what_the_png_shows(modules, layout, selected):
    scene, style = scene_of(modules, "modules", layout, shadows=True), Style(shadows=True, labels=False)
    selection = some_nodes(scene, 80) if selected else NOTHING
    frame = Frame(Axis(16, -32, 480), Axis(16, -32, 320))
    drawn = pdf_pixels(figure_bytes(scene, frame, style, selection, "pdf", legend=False), 480, 320)
    assert np.mean(np.abs(drawn - pixels(scene, frame, selection)).max(axis=2) > 60) < 0.005


@pytest.mark.slow
def test_the_text_of_a_pdf_lies_where_that_of_the_png_does(odd):
    scene = scene_of(odd, "odd", shadows=True)
    frame = whole_frame(scene, 600)
    page = pypdfium2.PdfDocument(figure_bytes(scene, frame, Style(), NOTHING, "pdf", legend=False))[0].get_textpage()
    placed = place_in_view(scene.labels(frame, Style(), NOTHING), frame)
    assert any(item.label.upright for item in placed)
    for _, text, box in placed:
        left, top, right, bottom = np.multiply(box, 0.75)
        assert text in page.get_text_bounded(left, frame.y.size * 0.75 - bottom, right, frame.y.size * 0.75 - top)


def test_an_svg_clips_its_lines_to_the_map(odd, tmp_path):
    tiles.render(odd, "odd", tmp_path / "a.svg", width=400, height=200)
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert root.get("width") == "300pt"
    assert root.find(f".//{SVG}clipPath/{SVG}rect").attrib == {"x": "0", "y": "0", "width": "300", "height": "150"}


@pytest.mark.slow
def test_above_the_limit_lines_are_a_raster_and_text_stays_text(modules, monkeypatch):
    monkeypatch.setattr(shapes, "MOST_SHAPES", 1000)
    scene = scene_of(modules, "modules")
    frame = whole_frame(scene, 600)
    svg, pdf = (figure_bytes(scene, frame, Style(), NOTHING, format) for format in ("svg", "pdf"))
    (image,) = ElementTree.fromstring(svg).iter(f"{SVG}image")
    embedded = base64.b64decode(image.get("{http://www.w3.org/1999/xlink}href").partition(",")[2])
    assert (Image.open(io.BytesIO(embedded)).width, image.get("width")) == (1200, "450")
    hub = scene.snapshot.label(scene.fabric.node[0])
    assert {hub, "Ends of links"} <= set(svg_texts(svg))
    assert hub in pdf_text(pdf)
    bare = figure_bytes(scene, frame, Style(labels=False), NOTHING, "pdf", legend=False)
    assert np.abs(pdf_pixels(bare, 600, frame.y.size) - pixels(scene, frame)).mean() < 4


@pytest.mark.slow
def test_a_pdf_page_is_never_larger_than_readers_open(odd, tmp_path):
    tiles.render(odd, "odd", tmp_path / "a.pdf", width=50_000)
    assert max(pypdfium2.PdfDocument(tmp_path / "a.pdf")[0].get_size()) == pytest.approx(14_400, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("shadows", [False, True])
@pytest.mark.parametrize(("nodes", "edges"), [(2, 1), (30, 80), (300, 400), (400, 10)])
def test_a_small_network_has_its_links_apart_and_every_row_named(store, nodes, edges, shadows):
    links, names = random_multigraph(1, nodes, edges)
    scene = small_scene(
        store, [*links, (names[0], "a name that is very much longer than most")], names, shadows=shadows
    )
    frame = whole_frame(scene)
    placed = place_in_view(scene.labels(frame, Style(), NOTHING), frame)
    assert frame.x.scale >= 5
    assert {item.text for item in placed if item.label.anchor == (1, 0.5)} == set(
        scene.snapshot.graph.labels.to_pylist()
    )


@pytest.mark.parametrize("layout", ["fabric", "clustered"])
@pytest.mark.parametrize("size", [{"width": 1300}, {"width": 1300, "height": 400}, {"width": 9000}])
def test_a_whole_frame_holds_the_layout_and_its_labels(modules, layout, size):
    scene = scene_of(modules, "modules", layout)
    frame = whole_frame(scene, **size)
    seen, extent = frame.box(), scene.extent
    assert seen.left < extent.left < extent.right < seen.right
    assert seen.top < extent.top < extent.bottom < seen.bottom
    assert frame.y.size == size.get("height", frame.y.size)
    x, y = (Axis(axis.scale, axis.offset - 2000, axis.size + 4000) for axis in (frame.x, frame.y))
    shown = [place_in_view(scene.labels(view, Style(), NOTHING), view) for view in (frame, Frame(x, y, frame.ratio))]
    assert [placed.text for placed in shown[0]] == [placed.text for placed in shown[1]]


def test_a_box_is_that_part_of_the_map(modules, tmp_path):
    box, path = Box(100, 2, 150, 27), tmp_path / "a.png"
    tiles.render(modules, "modules", path, box=box, width=800, shading=True, labels=False, legend=False)
    expected = pixels(scene_of(modules, "modules"), Frame.of(box, 800, 400), shading=True)
    assert np.array_equal(png_pixels(path.read_bytes()), expected)


def test_a_box_at_the_edge_of_a_fabric_has_margins_for_its_labels(modules):
    scene = scene_of(modules, "modules")
    frame = box_frame(scene, Box(0, 0, 50, 25), 1000)
    assert frame.box()[2:] == pytest.approx((50, 25))
    placed = place_in_view(scene.labels(frame, Style(), NOTHING), frame)
    row, zone = sorted(item.box for item in placed if item.label.node == scene.fabric.node[0])
    assert row.right <= frame.x.pixel(0)
    assert zone.bottom <= frame.y.pixel(0.5)


def test_a_few_nodes_get_larger_text_rather_than_more_empty_space(store):
    scene = store_drawing(store, "drawn", [("a", "b"), ("b", "c")], {"a": (0, 0), "b": (1, 0), "c": (1, 1)})
    assert [whole_frame(scene, width).ratio for width in (600, None)] == [1, 2]


def test_the_command_saves_a_subset_and_tells_of_missing_names(odd, cli, tmp_path):
    (tmp_path / "list.txt").write_text("hub\n$x$\nlone\nnobody\n")
    done = cli("render", "odd", tmp_path / "a.svg", "--nodes", tmp_path / "list.txt", "--no-legend", "--similar")
    assert done.exit_code == 0
    assert "nobody" in done.stderr
    assert "--similar does nothing" in done.stderr
    assert set(svg_texts((tmp_path / "a.svg").read_bytes())) - {"$r$"} == {"hub", "$x$", "lone"}


def test_the_command_highlights_a_list(odd, cli, tmp_path):
    assert cli("render", "odd", tmp_path / "a.svg", "--highlight", "-", input="a'b\n").exit_code == 0
    assert {"Selected node", "lone"} <= set(svg_texts((tmp_path / "a.svg").read_bytes()))


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"nodes": ["a'b", "$x$"]}, {"box": (-1, -1, 2, 1), "height": 300}])
def test_a_node_link_layout_has_figures_too(store, tmp_path, options):
    places = {"$x$": (0, 0), "a'b": (1, 0), "<b>": (5, 4)}
    store_drawing(store, "drawn", [("$x$", "a'b", "pd", True), ("a'b", "<b>", "pp")], places)
    (layout,) = set(store.sql("SELECT layout FROM positions")["layout"].to_pylist())
    for name in "a.svg", "a.pdf", "a.png":
        tiles.render(store, "drawn", tmp_path / name, layout=layout, width=600, **options)
    texts = set(svg_texts((tmp_path / "a.svg").read_bytes()))
    assert {"$x$", "a'b", "pd"} <= texts
    assert ("<b>" in texts) == (not options)
    picture = png_pixels((tmp_path / "a.png").read_bytes())
    assert np.abs(pdf_pixels((tmp_path / "a.pdf").read_bytes(), 600, len(picture)) - picture).mean() < 4


def test_a_legend_of_many_groups_names_some_and_counts_the_rest(store, tmp_path):
    store_graph(store, "many", [("a", "b", f"effect {number}") for number in range(100)])
    compute.layout(store, "many", "fabric", group_by="relation")
    tiles.render(store, "many", tmp_path / "a.svg", width=400, labels=False)
    texts = svg_texts((tmp_path / "a.svg").read_bytes())
    assert sum(text.startswith("effect") for text in texts) == MOST_ENTRIES
    assert texts[-1] == f"and {100 - MOST_ENTRIES} more"


@pytest.mark.slow
@pytest.mark.parametrize("format", ["svg", "pdf"])
def test_the_same_figure_is_the_same_bytes_from_any_thread(odd, format):
    scene = scene_of(odd, "odd")
    with ThreadPoolExecutor(3) as pool:
        made = set(pool.map(lambda _: figure_bytes(scene, whole_frame(scene), Style(), NOTHING, format), range(3)))
    assert len(made) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.jpg"], "End its name in .png, .svg or .pdf"),
        (["missing/a.png"], "cannot write"),
        (["a.png", "--layout", "force"], "no layout named 'force'"),
        (["a.png", "--width", "0"], "the width must be from 16"),
        (["a.png", "--height", "2000000"], "the height must be from 16"),
        (["a.png", "--text-scale", "nan"], "the text scale must be"),
        (["a.png", "--box", "5", "0", "1", "3"], "is not a box"),
        (["a.png", "--box", "0", "0", "inf", "3"], "is not a box"),
        (["a.png", "--box", "50", "0", "60", "3"], "The layout lies within 0 0 7 7"),
        (["a.png", "--nodes", "nowhere.txt"], "nowhere.txt"),
    ],
)
def test_a_bad_request_gets_one_message_and_no_file(odd, cli, tmp_path, monkeypatch, arguments, message):
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")
    done = cli("render", "odd", *arguments)
    assert done.exit_code == 1
    assert message in done.stderr
    assert not list((tmp_path / "out").iterdir())


def test_an_interrupted_figure_leaves_the_earlier_file(odd, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (tmp_path / "out").mkdir()
    (path := tmp_path / "out" / "a.png").write_text("earlier")
    monkeypatch.setattr(FabricScene, "paint", interrupt)
    with pytest.raises(KeyboardInterrupt):
        tiles.render(odd, "odd", path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["earlier"]


def test_a_png_that_memory_could_not_hold_is_refused_there(odd):
    scene = scene_of(odd, "odd")
    with pytest.raises(FabricmapError, match="too large"):
        figure_bytes(scene, Frame.of(scene.extent, 40_000, 40_000), Style(), NOTHING, "png")


@pytest.mark.slow
def test_a_png_does_not_import_matplotlib(odd, tmp_path):
    script = (
        "import sys; from fabricmap import store, tiles;"
        "tiles.render(store.Store(sys.argv[1]), 'odd', sys.argv[2]); sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, odd.path, tmp_path / "a.png"]).returncode == 0


def test_a_png_that_would_take_hours_is_refused_before_it_is_begun(modules, tmp_path):
    with pytest.raises(FabricmapError, match="1,000,000 by 1,000,000 pixels is too large"):
        tiles.render(modules, "modules", tmp_path / "huge.png", width=1_000_000, height=1_000_000)
    assert list(tmp_path.iterdir()) == []


def test_without_a_fabric_another_layout_is_drawn_unless_fabric_was_asked_for(store, cli, tmp_path):
    store_graph(store, "net", [("a", "b"), ("b", "c")])
    for name in ("circle", "force"):
        compute.layout(store, "net", "force", name=name, seed=len(name))
    assert "no layout" not in cli("render", "net", tmp_path / "fabric.png").stderr
    store.remove("net", layout="fabric")
    assert "so force is drawn" in cli("render", "net", tmp_path / "default.png").stderr
    tiles.render(store, "net", tmp_path / "force.png", layout="force")
    assert (tmp_path / "default.png").read_bytes() == (tmp_path / "force.png").read_bytes()
    assert "no layout named 'fabric'" in cli("render", "net", tmp_path / "no.png", "--layout", "fabric").stderr
