import numpy as np
import pytest

from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.geometry import Box
from support.scenes import names_of, scene_of, small_scene

# Rows a, b, c, d, lone. Columns a-b, a-c, a->d, b-c.
EDGES = [("a", "b", "pp"), ("a", "c", "pp"), ("a", "d", "pd", True), ("b", "c", "pp")]


@pytest.fixture
def scene(store):
    return small_scene(store, EDGES, ["lone"])


def corners(left, top, right, bottom):
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], float)


def test_a_probe_names_the_row_the_link_and_the_zone(scene):
    assert dict(scene.probe(2.5, 1.2, 16, 16).facts) == {"Row": "b", "Link": "a (pd) → d", "Zone": "a"}


def test_at_a_crossing_a_click_takes_the_nearer_line(scene):
    on_link, on_row = scene.probe(2.5, 1.2, 16, 16), scene.probe(2.2, 1.5, 16, 16)
    assert scene.snapshot.edge_label(on_link.edge) == "a (pd) → d"
    assert (on_row.edge, names_of(scene, [on_row.node])) == (None, ["b"])


@pytest.mark.parametrize("point", [(0.5, 3.5), (-0.5, 0.5), (1.5, -0.5), (1.5, 5.5), (1e12, -1e12)])
def test_a_click_on_the_background_takes_nothing(scene, point):
    found = scene.probe(*point, 16, 16)
    assert (found.node, found.edge, found.lines) == (None, None, [])


def test_far_out_a_click_takes_the_node_of_the_zone(scene):
    found = scene.probe(2.5, 2.5, 0.1, 0.1)
    assert (found.edge, names_of(scene, [found.node])) == (None, ["a"])


def test_a_node_without_links_can_be_clicked_and_found(scene):
    node = scene.probe(4.5, 4.5, 16, 16).node
    assert names_of(scene, [node]) == ["lone"]
    assert scene.locate(Selection.of([node])) == Box(4, 4, 5, 5)


@pytest.mark.parametrize("layout", ["fabric", "clustered zones"])
def test_each_end_glyph_is_its_own_link(modules, layout):
    scene = scene_of(modules, "modules", layout, shadows=True)
    fabric, graph = scene.fabric, scene.snapshot.graph
    for column in range(0, fabric.columns, 23):
        for row in fabric.top[column], fabric.bottom[column]:
            found = scene.probe(column + 0.6, row + 0.5, 16, 16)
            assert found.edge == fabric.edge[column]
            assert found.node in (graph.source[found.edge], graph.target[found.edge])
            facts = dict(found.facts)
            assert ("Shadow link" in facts) == fabric.is_shadow[column]
            if layout != "fabric":
                assert facts["Group"] == graph.relations[graph.relation[found.edge]]
                assert facts["Cluster"]


def test_a_box_takes_the_links_that_end_in_it(modules):
    scene = scene_of(modules, "modules", shadows=True)
    fabric, rng = scene.fabric, np.random.default_rng(0)
    for _ in range(10):
        column = rng.integers(fabric.columns)
        left, top = column - rng.uniform(0, 200), fabric.top[column] - rng.uniform(0, 30)
        right, bottom = left + 201, top + 31
        ends = [
            (column, row) for column in range(fabric.columns) for row in (fabric.top[column], fabric.bottom[column])
        ]
        taken = [(column, row) for column, row in ends if left < column + 0.5 < right and top < row + 0.5 < bottom]
        found = scene.within(corners(left, top, right, bottom))
        assert found.edges.tolist() == sorted({fabric.edge[column] for column, _ in taken})
        assert found.nodes.tolist() == sorted({fabric.node[row] for _, row in taken})


def test_a_lasso_leaves_out_what_only_its_bounds_hold(scene):
    found = scene.within(np.array([[0, 0.9], [0, 3.9], [3, 3.9]]))
    assert names_of(scene, found.nodes) == ["b", "c", "d"]
    assert [scene.snapshot.edge_label(edge) for edge in found.edges] == ["a (pp) b", "a (pp) c", "a (pd) → d"]


def test_a_box_without_ends_takes_the_rows_that_cross_it(scene):
    found = scene.within(corners(1.8, 1, 2.2, 4))
    assert (names_of(scene, found.nodes), len(found.edges)) == (["b", "c"], 0)
    assert not scene.within(corners(-9, -9, -1, -1))
    assert not scene.within(corners(50, 0, 60, 5))


def test_a_node_is_found_at_its_zone_or_where_its_row_starts(scene):
    assert scene.locate(Selection.of([0])) == Box(0, 0, 3, 1)
    assert scene.locate(Selection.of([3])) == Box(2, 3, 3, 4)
    assert scene.locate(NOTHING) is None


def test_an_edge_is_found_at_its_link_and_not_at_its_shadow(modules):
    for layout in "fabric", "clustered across":
        scene = scene_of(modules, "modules", layout, shadows=True)
        for edge in range(0, scene.snapshot.graph.edge_count, 97):
            box = scene.locate(Selection.of(edges=[edge]))
            column = int(box.left)
            assert (box.width, scene.fabric.edge[column], scene.fabric.is_shadow[column]) == (1, edge, False)
            assert (box.top, box.bottom) == (scene.fabric.top[column], scene.fabric.bottom[column] + 1)


def test_several_nodes_are_found_at_the_links_among_them(scene, modules):
    assert scene.locate(Selection.of([1, 2])) == Box(3, 1, 4, 3)
    assert scene.locate(Selection.of([1, 3])) == Box(2, 1, 4, 4)
    scene = scene_of(modules, "modules", "fabric")
    graph, fabric = scene.snapshot.graph, scene.fabric
    for edges in np.arange(graph.edge_count - 60, graph.edge_count).reshape(-1, 6):
        nodes = Selection.of(edges=edges).with_ends(graph).nodes
        rows, columns = fabric.within(scene.locate(Selection.of(nodes)))
        assert set(edges) <= set(fabric.edge[columns])
        assert set(nodes) <= set(fabric.node[rows])
