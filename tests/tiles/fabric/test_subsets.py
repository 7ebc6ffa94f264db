import numpy as np
import pytest

from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.figures.figure import figure_bytes
from fabricmap.tiles.figures.framing import whole_frame
from fabricmap.tiles.styling.style import Style
from support.graphs import random_multigraph, store_graph
from support.scenes import FABRICS, scene_of, some_nodes


def columns(fabric):
    ends = fabric.node[fabric.top], fabric.node[fabric.bottom]
    return list(zip(fabric.edge, fabric.is_shadow, fabric.colour, fabric.arrow, *ends, strict=True))


@pytest.mark.parametrize("shadows", [False, True])
@pytest.mark.parametrize("layout", ["fabric", "clustered across"])
def test_a_subset_keeps_order_and_colours_and_shows_each_edge_once(modules, layout, shadows):
    scene = scene_of(modules, "modules", layout, shadows=shadows)
    chosen = some_nodes(scene)
    whole, part = scene.fabric, scene.subset(chosen).fabric
    rows = [row for row in zip(whole.node, whole.row_colour, strict=True) if row[0] in chosen.nodes]
    assert list(zip(part.node, part.row_colour, strict=True)) == rows
    assert sorted(part.edge) == chosen.edges.tolist()
    kept = set(columns(part))
    assert columns(part) == [column for column in columns(whole) if column in kept]


def test_with_shadows_the_links_of_a_node_are_its_one_zone(modules):
    scene = scene_of(modules, "modules", shadows=True)
    graph, node = scene.snapshot.graph, scene.fabric.node[60]
    part = scene.subset(Selection.of([node]).with_links(graph).with_ends(graph)).fabric
    assert part.is_shadow.any()
    assert part.node[part.zones.value].tolist() == [node]


@pytest.mark.parametrize("seed", range(5))
def test_a_subset_of_a_subset_loses_no_edge(modules, seed):
    scene = scene_of(modules, "modules", shadows=True)
    outer, inner = some_nodes(scene, 90, seed), some_nodes(scene, 60, seed + 10)
    nested = scene.subset(outer).subset(inner).fabric
    assert sorted(nested.edge) == (outer & inner).edges.tolist()
    assert sorted(nested.node) == (outer & inner).nodes.tolist()


def test_rows_and_columns_keep_their_clusters_and_groups(modules):
    scene = scene_of(modules, "modules", "clustered across")
    part = scene.subset(some_nodes(scene))
    for column, edge in enumerate(part.fabric.edge):
        there = scene.locate(Selection.of(edges=[edge]))
        here = part.probe(column + 0.5, part.fabric.top[column] + 0.5, 16, 16)
        assert here.facts == scene.probe(there.left + 0.5, there.top + 0.5, 16, 16).facts


def test_what_a_subset_lacks_is_not_found_in_it(modules):
    scene = scene_of(modules, "modules")
    assert scene.subset(some_nodes(scene)).locate(Selection.of([scene.fabric.node[-1]])) is None


@pytest.mark.parametrize("layout", FABRICS)
def test_a_subset_of_one_link_one_node_or_nothing_has_a_figure_and_a_true_legend(modules, layout):
    scene = scene_of(modules, "modules", layout, shadows=True)
    graph = scene.snapshot.graph
    edge = scene.fabric.edge[-1]
    for chosen in Selection.of(edges=[edge]).with_ends(graph), Selection.of([3]), NOTHING:
        part = scene.subset(chosen)
        frame = whole_frame(part, 300)
        assert figure_bytes(part, frame, Style(), NOTHING, "png").startswith(b"\x89PNG")
        groups = np.intersect1d(
            [entry.text for entry in part.legend(frame, Style(), NOTHING)], graph.relations
        ).tolist()
        assert groups == [graph.relations[graph.relation[edge]]] * (layout != "clustered" and len(chosen.edges))


@pytest.mark.parametrize("shadows", [False, True])
def test_a_selection_is_found_in_the_whole_fabric_and_in_a_subset(store, shadows):
    graph = store_graph(store, "net", *random_multigraph(0))
    whole = scene_of(store, "net", shadows=shadows)
    selection = Selection.of(range(0, graph.node_count, 3), range(1, graph.edge_count, 2))
    for nodes in range(graph.node_count), range(12), range(9, 25):
        fabric = whole.subset(Selection.of(nodes).with_links(graph)).fabric if len(nodes) < 20 else whole.fabric
        rows, found = fabric.find(selection)
        assert rows.tolist() == [row for row, node in enumerate(fabric.node) if node % 3 == 0]
        assert found.tolist() == [column for column, edge in enumerate(fabric.edge) if edge % 2]
