"""Close up, the edges inside the view stand out, and those that only pass by recede or go."""

import numpy as np
import pytest

from fabricmap.store import Store
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.geometry import Axis, Frame
from fabricmap.tiles.nodelink.marks import Marks
from fabricmap.tiles.styling.style import PLAIN
from support.placed import store_drawing

NOTE = "Long edges are faint or left out"


@pytest.fixture(scope="module")
def mesh(tmp_path_factory):
    """A grid of 50 by 50 nodes, each linked to the next, under 60,000 edges between any two."""
    ends = np.random.default_rng(0).integers(2500, size=(60_000, 2)).tolist()
    ends += [(node, node + 1) for node in range(2500) if node % 50 < 49]
    places = {f"{node:04}": (node % 50, node // 50) for node in range(2500)}
    edges = [(f"{one:04}", f"{other:04}") for one, other in ends if one != other]
    return store_drawing(Store(tmp_path_factory.mktemp("mesh")), "mesh", edges, places)


def around_the_middle(scale):
    return Frame(Axis(scale, 25 * scale - 450, 900), Axis(scale, 25 * scale - 350, 700))


def drawn(scene, frame):
    """Return the edges in a frame, their lengths and their opacities."""
    lines, _ = Marks(scene.detail, scene.colouring(PLAIN), frame, 5).edges()
    edges = np.concatenate([line.edges for line in lines])
    return edges, scene.geometry.lengths(edges), np.concatenate([line.strokes.opacity for line in lines])


def test_close_up_every_short_edge_is_drawn_and_none_that_could_only_pass_by(mesh):
    frame, graph = around_the_middle(128), mesh.snapshot.graph
    edges, lengths, opacity = drawn(mesh, frame)
    in_view = mesh.detail.every_node_in(frame.box())
    short = np.flatnonzero(np.isin(graph.source, in_view) & (mesh.geometry.lengths(np.arange(graph.edge_count)) == 1))
    assert len(short) > 30
    assert np.isin(short, edges).all()
    assert lengths.max() * 128 < 900
    assert np.median(opacity[lengths == 1]) > 5 * np.median(opacity[lengths > 4])
    assert NOTE in [entry.text for entry in mesh.legend(frame, PLAIN, NOTHING)]


def test_the_whole_map_has_edges_of_every_length(mesh):
    frame = around_the_middle(14)
    assert drawn(mesh, frame)[1].max() > 55
    assert NOTE not in [entry.text for entry in mesh.legend(frame, PLAIN, NOTHING)]


def test_a_selected_or_hovered_node_shows_all_its_edges(mesh):
    node, graph = 25 * 50 + 25, mesh.snapshot.graph
    selection = Selection.of([node]).with_links(graph)
    strokes = mesh.shapes(around_the_middle(128), PLAIN, selection)[-4:]
    assert len(selection.edges) in [len(shape.points) for shape in strokes]
    assert len(mesh.probe(25, 25, 128, 128).lines) == graph.degree[node]


def test_where_there_is_room_a_long_edge_only_recedes(store):
    scene = store_drawing(store, "net", ["ab", "ac"], {"a": (25, 25), "b": (26, 25), "c": (25, 90)})
    _, lengths, opacity = drawn(scene, around_the_middle(128))
    assert 0.2 < opacity[lengths.argmax()] / opacity[lengths.argmin()] < 0.5
