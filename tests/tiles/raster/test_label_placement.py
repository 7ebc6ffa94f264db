from itertools import combinations

import numpy as np
import pytest
from PIL import Image

from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.geometry import Axis, Box, Frame
from fabricmap.tiles.raster.label_placement import LONGEST, Label, draw_labels, fit_text, place_in_tiles, place_in_view
from fabricmap.tiles.styling.style import Style
from support.scenes import scene_of

VIEW = Frame(Axis(1, 0, 400), Axis(1, 0, 200))


def overlaps(placed):
    boxes = combinations((label.box for label in placed), 2)
    return [(a, b) for a, b in boxes if a.left < b.right and b.left < a.right and a.top < b.bottom and b.top < a.bottom]


def frames(scene):
    fabric = scene.fabric
    for across, down, ratio in (0.2, 1, 1), (1, 1, 1), (4, 4, 1), (1, 16, 1), (16, 16, 1), (25.3, 27.1, 1.5):
        for column in 0, fabric.columns // 3:
            x, y = column * across - 100, fabric.top[column] * down - 100
            yield Frame(Axis(across, x, 900), Axis(down, y, 500), ratio)


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["fabric", "zones", "clustered"])
@pytest.mark.parametrize("shadows", [False, True])
def test_labels_never_overlap_and_are_never_cut(modules, layout, shadows):
    scene = scene_of(modules, "modules", layout, shadows=shadows)
    for frame in frames(scene):
        labels = scene.labels(frame, Style(), NOTHING)
        placed = place_in_view(labels, frame)
        assert placed
        assert all(box.left >= 0 <= box.top and box.right <= 900 and box.bottom <= 500 for _, _, box in placed)
        assert not overlaps(placed)
        assert not overlaps(place_in_tiles(labels, frame, scene.pyramid.box()))


@pytest.mark.parametrize("upright", [False, True])
@pytest.mark.parametrize(("size", "ratio"), [(8, 1), (11, 1), (16, 1), (11, 2.5)])
def test_a_text_is_inked_within_its_box_and_halo(upright, size, ratio):
    frame = Frame(Axis(1, 0, 400), Axis(1, 0, 400), ratio)
    (placed,) = place_in_view([Label("ÅjWβg_(1)", 200, 200, size, 0, upright=upright, bold=True)], frame)
    image = Image.new("RGB", (400, 400), "white")
    draw_labels(image, [placed], ratio)
    y, x = np.nonzero(np.asarray(image).min(axis=2) < 200)
    room = placed.box.grown(2 * ratio)
    assert room.left <= x.min() < x.max() < room.right
    assert room.top <= y.min() < y.max() < room.bottom
    assert max(np.ptp(x), np.ptp(y)) > 0.85 * max(placed.box.width, placed.box.height)


def test_the_more_important_of_two_labels_is_shown():
    labels = [Label("minor", 100, 50, 12, 1), Label("major", 105, 52, 12, 2), Label("apart", 300, 50, 12, 0)]
    assert [placed.text for placed in place_in_view(labels, VIEW)] == ["major", "apart"]


def test_a_label_slides_into_view_along_its_thing_and_no_further():
    def placed(right):
        return place_in_view([Label("row", -500, 50, 12, 0, (1, 0.5), reach=Box(-500, 50, right, 50))], VIEW)

    assert 0 <= placed(right=300)[0].box.left < 5
    assert not placed(right=10)


def test_tiles_agree_about_a_long_label_that_a_distant_one_hides():
    labels = [Label("W" * 99, x, 50, 12, -x, (0, 0.5)) for x in (-700, -350)]
    world = Box(-1000, 0, 1000, 200)
    assert len(place_in_tiles(labels[1:], VIEW, world)) == 1
    assert not place_in_tiles(labels, VIEW, world)
    assert not place_in_tiles(labels[1:], VIEW, Box(-100, 0, 1000, 200)), "the edge of the world would cut it"


def test_a_text_is_put_on_one_printable_line_of_bounded_length():
    assert fit_text("two\nlines\x00", 12)[0] == "two lines\ufffd"
    text, length = fit_text("long " * 10_000, 12)
    assert text.endswith("…")
    assert 0.9 * LONGEST < length <= LONGEST
    assert fit_text("name", 12, longest=1)[0] == "…"


def test_a_selected_row_is_named_at_any_scale(modules):
    scene = scene_of(modules, "modules")
    node, frame = scene.fabric.node[200], Frame(Axis(0.1, -400, 700), Axis(0.5, -40, 250))
    placed = place_in_view(scene.labels(frame, Style(), Selection.of([node])), frame)
    assert placed[0].label.node == node


def test_the_labels_of_finer_clusters_appear_as_one_zooms_in(modules):
    scene = scene_of(modules, "modules", "clustered")
    coarse, *finer = (set(bands.names) for bands in scene.fabric.bands if bands.of_rows)
    fine = set.union(*finer) - coarse

    def shown(scale):
        frame = Frame(Axis(scale, -50, int(scene.extent.width * scale) + 500), Axis(2, -50, 850))
        return {placed.label.text for placed in place_in_view(scene.labels(frame, Style(), NOTHING), frame)}

    assert len(shown(0.1) & coarse) >= 5
    assert 0 == len(shown(0.1) & fine) < len(shown(1) & fine) < len(shown(6) & fine)
