"""Legends say what the map shows: sizes, a subset's own range, shapes, and bars."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from fabricmap.store.network import mmap_cache
from fabricmap.store.network.edge_heads import BAR_END, edge_heads, says_inhibition
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.figures.figure import figure_bytes
from fabricmap.tiles.figures.legend import lay_out_legend
from fabricmap.tiles.geometry import Axis, Frame
from fabricmap.tiles.styling.legend_entries import LegendEntry
from fabricmap.tiles.styling.style import Style
from support.placed import scene_of, store_drawing

FRAME = Frame(Axis(300, -150, 2400), Axis(300, -150, 600), 3)
KINDS = ["a", "a", "b", "c", "d", "e", "f", "g"]
LEVELS = [-0.5, 0.1, 0.2, 0.3, 0.4, 2.8, 2.9, 3.1]


@pytest.fixture
def row(store, cli, tmp_path):
    """Eight nodes in a row, a unit apart, with no edges among them."""
    places = {f"n{number}": (number, 0) for number in range(8)} | {"y": (0, 9), "z": (1, 9)}
    store_drawing(store, "row", [("y", "z")], places)
    lines = [f"n{number},{kind},{level}" for number, (kind, level) in enumerate(zip(KINDS, LEVELS, strict=True))]
    (tmp_path / "nodes.csv").write_text("\n".join(["name,kind,level", *lines, "y,a,0", "z,a,0"]))
    assert cli("attach", "row", tmp_path / "nodes.csv").exit_code == 0
    return scene_of(store, "row")


def entries(scene, frame=FRAME, **style):
    return scene.legend(frame, Style(**style), NOTHING)


def blobs(ink):
    """Return the area of each patch of ink, from left to right."""
    found, count = ndimage.label(ink)
    middles = [x for _, x in ndimage.center_of_mass(ink, found, range(1, count + 1))]
    return np.bincount(found.ravel())[1:][np.argsort(middles)]


@pytest.mark.slow
def test_the_discs_of_a_key_are_as_large_as_the_nodes_that_have_their_values(row):
    style = Style(size="level", colour="none", labels=False)
    figure = np.asarray(Image.open(io.BytesIO(figure_bytes(row, FRAME, style, NOTHING, "png"))))
    nodes = blobs(figure[:600].min(axis=2) < 170)
    key = blobs(ndimage.binary_opening(figure[600:].min(axis=2) < 180, iterations=5))
    (sizes,) = [entry for entry in entries(row, size="level") if entry.swatch == "sizes"]
    assert [text for _, text in sizes.discs] == ["0", "1", "3.1"]
    assert np.pi * (3 * sizes.discs[-1][0]) ** 2 == pytest.approx(nodes[-1], rel=0.03)
    assert key[-1] == pytest.approx(nodes[-1], rel=0.05)


def test_the_key_to_neighbours_has_numbers(store):
    places = {f"n{number}": (np.cos(number), np.sin(number)) for number in range(12)} | {"hub": (0, 0)}
    scene = store_drawing(store, "star", [("hub", name) for name in places if name != "hub"], places)
    (sizes,) = [entry for entry in entries(scene, colour="none") if entry.swatch == "sizes"]
    discs = scene.shapes(Frame(Axis(300, -400, 800), Axis(300, -400, 800), 3), Style(), NOTHING)[-1]
    assert [text for _, text in sizes.discs] == ["1", "12"]
    assert [3 * radius for radius, _ in sizes.discs] == pytest.approx([discs.radii[1], discs.radii[-1]])


def test_a_subset_can_take_its_own_range(row):
    top = row.subset(Selection.of([5, 6, 7]))
    whole, own = (top.colouring(Style(colour=by)) for by in ("level", "subset:level"))
    assert (whole.legend[0].ends, own.legend[0].ends) == (("−3.1", "3.1"), ("2.8", "3.1"))
    assert np.abs(np.diff(own.colours[5:8], axis=0)).max(axis=1).min() > 50
    assert np.abs(np.diff(whole.colours[5:8], axis=0)).max() < 50
    assert top.colouring(Style(shape="subset:kind")).encoding.shapes.code[5:8].tolist() == [0, 1, 2]


def test_shapes_have_equal_areas_a_key_and_their_own_hit_tests(row):
    style = Style(shape="kind", size="none", colour="none")
    ink = row.paint(FRAME, style, NOTHING).min(axis=2) < 170
    assert blobs(ink) == pytest.approx([blobs(ink)[0]] * 8, rel=0.04)
    assert len({ink[:, 300 * node : 300 * node + 300].tobytes() for node in range(8)}) == 7
    key = [entry for entry in entries(row, shape="kind") if entry.swatch == "shape"]
    assert [(entry.text, len(entry.outline)) for entry in key[1:4]] == [("b", 4), ("c", 3), ("d", 4)]
    both = entries(row.subset(Selection.of([0, 2])), shape="kind", colour="kind", size="none")
    assert [(entry.swatch, entry.text) for entry in both] == [
        ("heading", "kind"),
        ("shape", "a (1)"),
        ("shape", "b (1)"),
    ]
    tip = (150 - np.flatnonzero(ink[:, 1050])[0]) / 3
    above, below = (row.probe(3, side * (tip + 2) / 100, 100, 100, style) for side in (-1, 1))
    assert (above.node, below.node) == (3, None)
    assert ("kind", "c") in above.facts


@pytest.mark.parametrize(
    ("text", "inhibits"),
    [
        *((text, True) for text in ["inhibits", "Repression", "-|", "--|", "down-regulates activity", "inactivates"]),
        *((text, True) for text in ["negatively_regulates", "transcriptional repression", "INHIBITION"]),
        *((text, False) for text in ["activates", "->", "inhibited by", "derepresses", "Activation;Repression"]),
        *((text, False) for text in ["pd", "does not inhibit", "Negative Genetic", "co-expression"]),
    ],
)
def test_inhibition_is_told_by_its_words(text, inhibits):
    assert says_inhibition(text) == inhibits


@pytest.mark.parametrize(
    ("table", "barred"),
    [
        ("tf,target,weight\na,b,-1\nb,c,0.5\n", [True, False]),
        ("source,target,mor\na,b,1\nb,c,-1\n", [False, True]),
        ("source,target,effect\na,b,Repression\nb,c,Activation\n", [True, False]),
        ("source,arrow,target\na,->,b\nc,|-,b\n", [False, True]),
        ("source,target,weight\na,b,-1\nb,c,0.5\n", None),
        ("source,relation,target\na,inhibits,b\nb,binds,c\n", [True, False]),
        ("source,relation,target\na,inhibition,b\nb,binding,c\n", None),
    ],
)
def test_inhibition_is_found_however_a_table_says_it(store, cli, tmp_path, table, barred, monkeypatch):
    (tmp_path / "net.csv").write_text(table)
    assert cli("ingest", tmp_path / "net.csv").exit_code == 0
    fabric = scene_of(store, "net", "fabric")
    found = edge_heads(fabric.snapshot)
    assert (found if found is None else (found == BAR_END).tolist()) == barred
    assert ("Inhibits" in [entry.text for entry in entries(fabric, Frame(Axis(30, 0, 99), Axis(30, 0, 99)))]) == bool(
        barred
    )
    monkeypatch.setattr(mmap_cache, "LARGE", 0)
    assert all(np.array_equal(edge_heads(fabric.snapshot), found) for _ in ("written", "mapped"))


def test_an_inhibiting_edge_ends_in_a_bar_across_it(store):
    edges = [("a", "b", "activates", True), ("c", "d", "inhibits", True)]
    scene = store_drawing(store, "signs", edges, {"a": (0, 0), "b": (1, 0), "c": (0, 1), "d": (1, 1)})
    heads = next(shapes for shapes in scene.shapes(FRAME, Style(), NOTHING) if shapes.points.shape == (2, 4, 2))
    arrow, bar = np.ptp(heads.points[np.argsort(heads.points[:, 0, 1])], axis=1)
    assert arrow[0] > arrow[1]
    assert bar[1] > 4 * bar[0]
    assert {("arrow", "Directed"), ("bar", "Inhibits")} <= {(entry.swatch, entry.text) for entry in entries(scene)}


@pytest.mark.parametrize("width", range(260, 900, 70))
def test_a_section_of_several_lines_shares_none_of_them(width):
    legend = [
        *[LegendEntry("heading", "A"), *(LegendEntry("disc", f"A, number {n}", ("#000000",)) for n in range(5))],
        *[LegendEntry("heading", "B"), *(LegendEntry("line", f"B, number {n}", ("#000000",)) for n in range(3))],
        LegendEntry("ring", "C", ("#000000",)),
    ]
    lines = {}
    for text in lay_out_legend(legend, width, 1, 1).texts:
        assert text.box.right <= width
        lines.setdefault(text.text[0], set()).add(text.box.top)
    for name, own in lines.items():
        assert len(own) == 1 or not any(own & other for key, other in lines.items() if key != name)


def test_a_figures_colour_bar_is_unbroken_and_has_its_values_under_their_colours():
    ramp = LegendEntry("ramp", "change", ("#0000ff", "#eeeeee", "#ff0000"), ends=("≤ −12.67", "≥ 12.67"), middle="0")
    laid_out = lay_out_legend([ramp], 400, 1, 1)
    corners = np.concatenate([swatch.points for swatch in laid_out.swatches])
    (left, _), (right, bottom) = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    assert np.allclose(corners[..., 0].max(axis=1), right)
    _, low, middle, high = (text.box for text in laid_out.texts)
    assert (low.left, middle.left + middle.width / 2, high.right) == pytest.approx(
        (left, (left + right) / 2, right), abs=1
    )
    assert min(middle.left - low.right, high.left - middle.right) > 8
    assert bottom <= low.top < low.bottom <= laid_out.height
