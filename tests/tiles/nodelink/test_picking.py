"""Finding things on a node-link map: hover, box, lasso, and subsets."""

import numpy as np
import pytest
from matplotlib.path import Path

from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.geometry import Box, Frame
from fabricmap.tiles.scene import HitResult
from fabricmap.tiles.styling.style import Style
from support.placed import communities, store_drawing

PLACES = {"a": (0, 0), "b": (10, 0), "c": (0, 10), "d": (10, 10)}


@pytest.fixture
def square(store):
    edges = [("a", "b", "pp"), ("a", "c", "pd", True, 0.5), ("a", "a", "pp"), ("c", "d", "pp"), ("c", "d", "x")]
    return store_drawing(store, "net", edges, PLACES)


def test_hovering_over_a_node_shows_its_neighbours(square):
    found = square.probe(0.2, 0.1, 20, 20)
    assert (found.node, found.edge, found.facts[0]) == (0, None, ("Node", "a"))
    assert [label.text for label in found.labels] == ["a", "c ↓", "b →", "c", "b"]
    assert np.array(found.lines) == pytest.approx(np.array([[0, 0, 0, 10], [0, 0, 10, 0]]), abs=0.7)


def test_hovering_finds_an_edge_where_it_is_drawn_and_nothing_elsewhere(square):
    assert square.probe(0.1, 5, 20, 20).facts == [("Edge", "a (pd) → c"), ("Weight", "0.5")]
    assert {square.probe(5, 10 + side, 20, 20).facts[0][1] for side in (-0.4, 0.4)} == {"c (pp) d", "c (x) d"}
    assert square.probe(0, -1.7, 20, 20).facts == [("Edge", "a (pp) a")]
    for scale in (20, 1e14, 1e-300, 0, -1):
        assert square.probe(5, 5, scale, scale) == HitResult()


def test_a_lasso_takes_exactly_the_nodes_inside(store):
    scene = store_drawing(store, "net", *communities(2, 2000, 3000))
    rng, points = np.random.default_rng(2), np.column_stack([scene.geometry.points.x, scene.geometry.points.y])
    for corners in (3, 4, 30):
        turns = np.linspace(0, 2 * np.pi, corners, endpoint=False)
        polygon = rng.uniform(3, 7, (corners, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
        expected = np.flatnonzero(Path(polygon).contains_points(points))
        assert 0 < len(expected) < 2000
        assert list(scene.within(polygon).nodes) == list(expected)


def test_a_selection_is_located_with_room_around_it(square):
    box = square.locate(Selection.of([3]))
    assert box.left < 10 < box.right
    assert (box.left + box.right, box.top + box.bottom) == pytest.approx((20, 20))
    assert square.locate(NOTHING) is None


def test_a_subset_keeps_its_places_and_knows_nothing_else(square):
    part = square.subset(Selection.of([0, 1]).with_links(square.snapshot.graph))
    frame = Frame.of(Box(-5, -5, 15, 15), 400, 400)
    for selection in (NOTHING, Selection.of([2, 3]).with_links(square.snapshot.graph)):
        picture = part.paint(frame, Style(), selection)
        assert picture[130:].min() == 255
        assert picture[100, 200].min() < 255
        assert {label.text for label in part.labels(frame, Style(), selection)} <= {"a", "b"}
    assert [label.text for label in part.probe(0, 0, 20, 20).labels] == ["a", "b →", "b"]
    assert part.probe(0, 10, 20, 20).node is None
    assert part.locate(Selection.of([2])) is None
    assert list(part.within(np.array([[-5.0, -5], [50, -5], [-5, 50]])).nodes) == [0, 1]
