import io
import re
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from fabricmap import tiles
from fabricmap.store.errors import FabricmapError
from fabricmap.store.network.selection import NOTHING
from fabricmap.tiles.figures.cropping import seen_picture
from fabricmap.tiles.figures.figure import figure_bytes
from fabricmap.tiles.figures.sheet import Sheet
from fabricmap.tiles.geometry import Axis, Frame
from fabricmap.tiles.styling.style import Style
from support.graphs import store_graph
from support.placed import store_drawing
from support.scenes import scene_of

SVG = "{http://www.w3.org/2000/svg}"
PLACES = {"a": (0, 0), "b": (2, 0), "c": (2, 1), "d": (1, 1)}


@pytest.fixture
def drawn(store):
    return store_drawing(store, "drawn", [("a", "b"), ("b", "c", "pd", True), ("c", "d")], PLACES)


@pytest.fixture
def save(store, drawn, tmp_path):
    (layout,) = set(store.sql("SELECT layout FROM positions")["layout"].to_pylist())

    def save(name, **options):
        tiles.render(store, "drawn", tmp_path / name, layout=layout, **options)
        return tmp_path / name

    return save


def groups(path):
    return {group.get("id"): group for group in ElementTree.parse(path).getroot().find(f"{SVG}g")}


def inked(image):
    """Return the shares of the width and of the height from the first to the last mark."""
    ink = np.asarray(image.convert("L")) < 250
    return tuple((np.ptp(np.flatnonzero(ink.any(axis=axis))) + 1) / ink.shape[1 - axis] for axis in (0, 1))


@pytest.mark.slow
@pytest.mark.parametrize(("width", "inches"), [("one-column", 89 / 25.4), ("3.5in", 3.5), ("12 cm", 12 / 2.54)])
def test_every_format_has_the_width_on_paper(save, width, inches):
    with Image.open(save("a.png", width=width, dpi=150)) as image:
        assert image.width == round(150 * inches)
        assert image.width / image.info["dpi"][0] == pytest.approx(inches, rel=1e-3)
    assert pypdfium2.PdfDocument(save("a.pdf", width=width))[0].get_width() == pytest.approx(72 * inches, abs=1e-3)
    svg = ElementTree.parse(save("a.svg", width=width)).getroot()
    assert float(svg.get("width").removesuffix("pt")) == pytest.approx(72 * inches, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("options", "points"), [({}, 7), ({"text_size": 5.5, "dpi": 600}, 5.5)])
def test_text_has_its_size_in_points(save, options, points):
    legend = groups(save("a.svg", width="two-column", **options))["legend"]
    sizes = [float(re.search(r"([\d.]+)px", text.get("style"))[1]) for text in legend.iter(f"{SVG}text")]
    assert sizes == pytest.approx([points] * len(sizes), abs=0.01)
    assert sizes


@pytest.mark.slow
def test_an_svg_has_named_groups_and_a_title_that_wraps(save):
    title = "A title with <b> and $x$ that is a good deal longer than one column of a journal is wide"
    found = groups(save("a.svg", width="one-column", title=title))
    assert list(found) == ["background", "edges", "nodes", "labels", "legend", "title"]
    assert {text.text for text in found["labels"].iter(f"{SVG}text")} == set(PLACES)
    lines = [text.text for text in found["title"].iter(f"{SVG}text")]
    assert len(lines) > 1
    assert " ".join(lines) == title
    highlighted = groups(save("a.svg", highlight=["a", "b"], transparent=True))
    assert list(highlighted) == ["edges", "nodes", "selected-edges", "selected-nodes", "labels", "legend"]


def test_a_transparent_png_is_the_same_on_white_and_its_nodes_are_solid(save):
    options = {"width": 500, "title": "T", "colour": "degree"}
    plain, clear = Image.open(save("a.png", **options)), Image.open(save("b.png", transparent=True, **options))
    on_white = Image.alpha_composite(Image.new("RGBA", clear.size, "white"), clear).convert("RGB")
    assert np.abs(np.asarray(on_white).astype(int) - np.asarray(plain)).max() <= 1
    pixels = np.asarray(clear)
    assert (pixels[..., 3] == 0).mean() > 0.8
    assert ((pixels[..., 3] == 255) & (pixels[..., :3].min(axis=2) > 30)).sum() > 300


@pytest.mark.slow
@pytest.mark.parametrize("width", [None, 1500, "one-column"])
def test_a_small_network_fills_its_picture(store, save, tmp_path, width):
    store_graph(store, "ten", [(f"GENE{number}", f"GENE{number // 3}") for number in range(1, 10)])
    tiles.render(store, "ten", tmp_path / "a.png", width=width, legend=False)
    assert min(inked(Image.open(tmp_path / "a.png"))) > 0.85
    assert min(inked(Image.open(save("b.png", width=width, legend=False)))) > 0.85


def test_a_view_is_saved_as_it_was_seen_without_the_empty_space(drawn):
    seen = Frame(Axis(200, -600, 1400), Axis(200, -500, 900))
    picture = seen_picture(drawn, seen, Sheet(), Style(), NOTHING)
    whole, part = (
        Image.open(io.BytesIO(figure_bytes(drawn, shown, Style(), NOTHING, "png", legend=False)))
        for shown in (seen, picture)
    )
    left, top = round(picture.frame.x.offset + 600), round(picture.frame.y.offset + 500)
    same = whole.crop((left, top, left + part.width, top + part.height))
    assert np.abs(np.asarray(same).astype(int) - np.asarray(part)).max() <= 1
    assert (np.asarray(part) < 250).sum() == pytest.approx((np.asarray(whole) < 250).sum(), rel=0.01)
    assert min(inked(part)) > 0.9


@pytest.mark.parametrize("sheet", [Sheet.of(700), Sheet.of("one-column")])
def test_a_view_of_a_part_shows_no_more_than_that_part(modules, sheet):
    scene, seen = scene_of(modules, "modules"), Frame(Axis(16, 160, 800), Axis(16, 32, 300))
    frame = seen_picture(scene, seen, sheet, Style(), NOTHING).frame
    assert frame.x.size == sheet.width
    assert frame.box() == pytest.approx(seen.box(), abs=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"width": "wide"}, "'wide' is not a width"),
        ({"height": "3.5"}, "is not a height"),
        ({"width": "0mm"}, "the width must be from 16"),
        ({"width": "0.01mm"}, "the width must be from 16"),
        ({"dpi": float("nan")}, "the resolution must be"),
        ({"text_size": 0}, "the text size must be"),
        ({"text_size": 4, "dpi": 72}, "Raise dpi"),
        ({"text_size": 7, "text_scale": 2}, "Give only one"),
    ],
)
def test_a_size_that_makes_no_sense_is_refused(save, options, message):
    with pytest.raises(FabricmapError, match=message):
        save("a.png", **options)
