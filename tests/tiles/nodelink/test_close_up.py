"""The labels of a close-up: all are shown, and none covers what matters."""

import numpy as np
import pytest
from PIL import Image

from fabricmap.store import Store
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.figures.figure import figure_bytes, render
from fabricmap.tiles.geometry import Box, Frame
from fabricmap.tiles.raster.label_placement import draw_labels, place_in_view
from fabricmap.tiles.raster.shapes import Discs, Polygons
from fabricmap.tiles.styling.style import PLAIN
from support.overlaps import covering, gap, gene_network, overlapping
from support.placed import store_drawing


def shown(scene, frame, selection=NOTHING, covered=()):
    return {label.text: label for label in place_in_view(scene.labels_in_view(frame, PLAIN, selection, covered), frame)}


def scattered(folder, count, spread):
    """Return a scene whose nodes lie at random, each linked to the one before it in x."""
    names, places = gene_network(0, count)[1], np.random.default_rng(0).uniform(-spread, spread, (count, 2))
    edges = [
        (names[a], names[b], "pd", True) for a, b in np.argsort(places @ [1, 0.1])[: count // 2 * 2].reshape(-1, 2)
    ]
    return store_drawing(Store(folder), "scattered", edges, dict(zip(names, places, strict=True)))


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [1, 2.43])
def test_three_hundred_nodes_are_all_named_clear_of_discs_and_arrowheads(tmp_path, ratio):
    scene = scattered(tmp_path, 300, 400)
    frame = Frame.of(Box(-500, -450, 500, 450), round(1000 * ratio), round(900 * ratio), ratio)
    labels, shapes = shown(scene, frame), scene.shapes(frame, PLAIN, NOTHING)
    boxes = {text: label.box for text, label in labels.items()}
    assert len(labels) == 300
    assert overlapping(boxes) == []
    discs = np.vstack([np.column_stack([part.points, part.radii]) for part in shapes if isinstance(part, Discs)])
    corners = np.vstack([part.points.reshape(-1, 2) for part in shapes if isinstance(part, Polygons)])
    assert len(corners) > 300
    assert covering(boxes, [*discs.tolist(), *((x, y, 0.01) for x, y in corners.tolist())]) == []
    leaders = 0
    for placed in labels.values():
        x, y = frame.pixels(np.array([placed.label.x, placed.label.y]))
        radius = scene.detail.radius(1) * scene.colouring(PLAIN).size[placed.label.node] * ratio
        if line := placed.leader(ratio):
            leaders += 1
            assert np.hypot(line.left - x, line.top - y) == pytest.approx(radius, abs=2.5 * ratio)
            assert gap(placed.box, line.right, line.bottom) == 0
        else:
            assert gap(placed.box, x, y) < radius + 10 * ratio
    assert 0 < leaders < 100


def test_a_label_keeps_off_its_links(tmp_path):
    ends = {
        "east": (90, 0),
        "west": (-90, 0),
        "south": (0, 90),
        "north": (0, -90),
        "se": (70, 70),
        "sw": (-70, 70),
        "nw": (-70, -70),
    }
    scene = store_drawing(Store(tmp_path), "star", [("HUB", end) for end in ends], {"HUB": (0, 0), **ends})
    box = shown(scene, Frame.of(Box(-200, -200, 200, 200), 400, 400))["HUB"].box
    assert box.left > 200 > box.bottom, "only the north-east is free"


@pytest.mark.slow
def test_leaders_are_drawn_in_every_format(tmp_path):
    scene, frame = scattered(tmp_path, 40, 25), Frame.of(Box(-200, -200, 200, 200), 400, 400)
    placed = next(label for label in shown(scene, frame).values() if label.label.leader)
    draw_labels(image := Image.new("RGB", (400, 400), "white"), [placed], 1)
    x, y = np.reshape(placed.leader(1), (2, 2)).mean(axis=0).astype(int)
    assert np.asarray(image)[y - 1 : y + 2, x - 1 : x + 2].min() < 200
    labels = figure_bytes(scene, frame, PLAIN, NOTHING, "svg").decode().partition('id="labels"')[2]
    assert labels.count("stroke-width: 0.45") == sum(label.label.leader > 0 for label in shown(scene, frame).values())


@pytest.mark.slow
def test_names_that_find_no_room_are_counted_and_selected_ones_come_first(tmp_path):
    scene, frame = scattered(tmp_path, 200, 60), Frame.of(Box(-200, -70, 200, 70), 400, 140)
    labels = shown(scene, frame)
    assert (
        f"{200 - len(labels)} of 200 names are left out" in figure_bytes(scene, frame, PLAIN, NOTHING, "svg").decode()
    )
    missing = sorted(set(range(200)) - {placed.label.node for placed in labels.values()})[:3]
    assert set(missing) <= {placed.label.node for placed in shown(scene, frame, Selection.of(missing)).values()}


def test_labels_keep_out_from_under_the_legend(tmp_path):
    scene, frame, legend = (
        scattered(tmp_path, 60, 200),
        Frame.of(Box(-300, -300, 300, 300), 600, 600),
        Box(0, 0, 290, 290),
    )
    boxes = {text: placed.box for text, placed in shown(scene, frame, covered=[legend]).items()}
    assert len(boxes) == scene.nodes_to_name(frame, [legend]) < 60
    assert overlapping(boxes | {"legend": legend}) == []


def test_a_figure_of_a_knot_says_how_to_get_all_names(store, tmp_path):
    places = {f"gene{number}": (number % 9 / 1000, number // 9 / 1000) for number in range(81)} | {"far": (90, 9)}
    store_drawing(store, "knot", [("far", "gene0")], places)
    for arrange, expected in ((False, 1), (True, 0)):
        said = []
        render(store, "knot", tmp_path / "a.png", layout="drawn", nodes=list(places), arrange=arrange, warn=said.append)
        assert sum("arrange=True makes room for all" in sentence for sentence in said) == expected
