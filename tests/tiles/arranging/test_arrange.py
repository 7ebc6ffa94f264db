"""Arranging a subset afresh and by hand, and what becomes of a stored arrangement."""

import io
import itertools
import re

import networkx
import numpy as np
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError, Store, export, to_dataframes
from fabricmap.store.network.arranged_layouts import read_arrangement, store_arrangement
from fabricmap.store.network.network import Network
from fabricmap.store.network.selection import Selection
from fabricmap.store.network.snapshot import NetworkSnapshot
from fabricmap.store.schema.arrangements import Arrangement
from fabricmap.tiles import render
from fabricmap.tiles.arranging import edits
from fabricmap.tiles.arranging.scene import RADIUS, ArrangedScene, arrange_subset
from fabricmap.tiles.raster.label_placement import fit_text
from fabricmap.tiles.styling.style import PLAIN
from support.graphs import random_multigraph, store_graph
from support.overlaps import gene_network, overlapping


def arranged(folder, edges, names=(), **options):
    store_graph(Store(folder), "genes", edges, names, replace=True)
    snapshot = NetworkSnapshot(Network.open(Store(folder), "genes"))
    layout, graph = snapshot.network.record.result("layout", "fabric"), snapshot.graph
    everything = Selection.of(range(graph.node_count), range(graph.edge_count))
    return ArrangedScene(snapshot, layout, arrange_subset(snapshot, layout, everything, PLAIN, **options))


def changed(scene, arrangement):
    return ArrangedScene(scene.snapshot, scene.layout, arrangement)


def boxes(scene):
    """Return the box round each disc and a label under it."""
    found = {}
    for node, (x, y) in zip(scene.arrangement.nodes, scene.arrangement.points, strict=True):
        radius, name = RADIUS * scene.colouring(PLAIN).size[node], scene.snapshot.label(node)
        half = max(fit_text(name, 12)[1] / 2, radius)
        found[name] = x - half, y - radius, x + half, y + radius + 15
    return found


CASES = {
    "one": ([], ["alone"]),
    "loop": ([("a", "a")], []),
    "pair": ([("a", "b", "pp", False, 0.0)], []),
    "star": ([("hub", f"leaf{number}") for number in range(80)], []),
    "clique": (list(itertools.combinations([f"RPN{number}" for number in range(35)], 2)), []),
    "chain": (list(itertools.pairwise(f"n{number}" for number in range(50))), ["a very long name " * 9, "b"]),
    "multigraph": random_multigraph(1),
    "hits": gene_network(0, 300),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("room", [(np.inf, np.inf), (380, 760)])
def test_no_discs_or_labels_overlap(tmp_path, case, room):
    assert overlapping(boxes(arranged(tmp_path, *CASES[case], room=room))) == []


def test_the_same_subset_is_arranged_the_same_way(tmp_path):
    edges, names = gene_network(1, 40)
    first = arranged(tmp_path, edges, names).arrangement
    assert first.pack() == arranged(tmp_path, edges[::-1], names[::-1]).arrangement.pack()
    assert Arrangement.unpack(first.pack()).to_tables() == first.to_tables()


@pytest.mark.slow
@pytest.mark.parametrize("aspect", [0.6, 1, 2.2])
def test_it_takes_the_shape_of_the_frame(tmp_path, aspect):
    extent = arranged(tmp_path, *gene_network(2, 100), aspect=aspect).extent
    assert 0.7 < extent.width / extent.height / aspect < 1.4


def test_it_keeps_to_the_width_of_a_column(tmp_path):
    assert arranged(tmp_path, *gene_network(2, 50), room=(380, 760)).extent.width < 390


def test_a_subset_that_is_too_large_for_its_room_takes_that_shape(tmp_path):
    extent = arranged(tmp_path, *gene_network(0, 300), room=(700, 760)).extent
    assert 0.6 < extent.width / extent.height < 1.4
    assert extent.width < 1500


def test_lone_nodes_stand_in_rows_in_the_order_of_their_names(tmp_path):
    scene = arranged(tmp_path, [("x", "y")], ["b", "D", "a", "C", "e", "f", "G", "h", "i"])
    places = dict(zip(scene.snapshot.graph.names.to_pylist(), scene.arrangement.points.tolist(), strict=True))
    del places["x"], places["y"]
    assert "".join(sorted(places, key=lambda name: places[name][::-1])) == "abCDefGhi"
    columns, rows = (np.unique(axis) for axis in np.transpose(list(places.values())))
    assert len(columns) * (len(rows) - 1) < 9 <= len(columns) * len(rows)


def test_a_lone_nodes_label_is_clearly_nearer_to_it_than_to_the_node_below(tmp_path):
    tops, bottoms = np.transpose(list(boxes(arranged(tmp_path, [], list("abcdefghi"))).values()))[[1, 3]]
    assert np.unique(tops)[1] - bottoms.min() > 12


@pytest.mark.slow
def test_tails_do_not_shrink_a_core_that_would_fit_the_width(tmp_path):
    edges = list(networkx.relabel_nodes(networkx.barabasi_albert_graph(70, 2, seed=0), str).edges)
    edges += [pair for end in "012" for pair in itertools.pairwise([end, *(f"{end}-{step}" for step in range(7))])]
    free, tight = (arranged(tmp_path, edges, room=(width, np.inf)).extent for width in (np.inf, 700))
    assert tight.width * tight.height < 0.7 * free.width * free.height


def test_distances_on_paper_follow_those_in_the_network(tmp_path):
    grid = networkx.relabel_nodes(networkx.grid_2d_graph(6, 6), str)
    scene = arranged(tmp_path, list(grid.edges))
    places = dict(zip(scene.snapshot.graph.names.to_pylist(), scene.arrangement.points @ [1, 1j], strict=True))
    hops = dict(networkx.all_pairs_shortest_path_length(grid))
    pairs = [(hops[a][b], abs(places[a] - places[b])) for a, b in itertools.combinations(grid, 2)]
    assert np.corrcoef(np.transpose(pairs))[0, 1] > 0.93


def test_a_large_component_gets_a_lattice_in_which_neighbours_are_near(tmp_path):
    scene = arranged(tmp_path, list(networkx.relabel_nodes(networkx.grid_2d_graph(30, 30), str).edges))
    assert overlapping(boxes(scene)) == []
    assert np.median(scene.geometry.lengths(scene.detail.edges)) < scene.extent.width / 15


def test_the_rest_is_arranged_round_the_pins(tmp_path):
    scene = arranged(tmp_path, *gene_network(3, 60))
    hub = np.array([scene.snapshot.graph.degree.argmax()])
    moved = edits.move(scene.arrangement, hub, np.array([900.0, 400]))
    again = changed(scene, changed(scene, moved).arranged(PLAIN))
    assert again.arrangement.points[hub].tolist() == moved.points[hub].tolist()
    assert again.geometry.lengths(again.detail.edges_of(hub[0])).max() < 250
    assert overlapping(boxes(again)) == []


def test_a_pinned_lone_node_takes_little_room_from_the_rest(tmp_path):
    scene = arranged(tmp_path, *gene_network(3, 60))
    lone = np.flatnonzero(scene.snapshot.graph.degree == 0)[:1]
    again = changed(scene, changed(scene, edits.pin(scene.arrangement, lone, True)).arranged(PLAIN))
    assert again.arrangement.points[lone].tolist() == scene.arrangement.points[lone].tolist()
    assert overlapping(boxes(again)) == []
    assert again.extent.width * again.extent.height < 1.2 * scene.extent.width * scene.extent.height


def test_aligned_nodes_keep_their_order_and_do_not_collide(tmp_path):
    scene = arranged(tmp_path, [], [f"GENE{number}" for number in range(12)])
    some, graph = np.arange(0, 12, 2), scene.snapshot.graph
    for axis in (0, 1):
        lined = edits.align(scene.arrangement, some, axis, graph)
        assert np.ptp(lined.points[some, 1 - axis]) == 0
        assert overlapping(dict(list(boxes(changed(scene, lined)).items())[::2])) == []
        spread = edits.distribute(edits.move(lined, some[:1], np.array([-90.0, -90])), some, axis)
        assert np.ptp(np.diff(np.sort(spread.points[some, axis]))) < 0.05
        assert spread.points[1::2].tolist() == scene.arrangement.points[1::2].tolist()


@pytest.mark.slow
def test_a_figure_is_arranged_from_a_fabric_alone(tmp_path):
    edges, names = gene_network(4, 60)
    store_graph(store := Store(tmp_path / "store"), "genes", edges, names)
    render(store, "genes", tmp_path / "hits.svg", nodes=names[10:], arrange=True, width=420)
    texts = re.findall(r">([^<>]+)</text>", (tmp_path / "hits.svg").read_text())
    assert set(texts) & set(names) == set(names[10:])
    assert store.networks()[0].layouts == ("fabric",)
    with pytest.raises(FabricmapError, match="needs a subset"):
        render(store, "genes", tmp_path / "hits.svg", arrange=True)


def test_sql_exports_and_figures_see_a_stored_arrangement(tmp_path):
    edges = [("a", "b", "pp", False, 1.0), ("b", "c", "pd", True, 2.0), ("c", "d"), ("d", "e", "pd", True, 3.0)]
    snapshot, store = arranged(tmp_path, edges).snapshot, Store(tmp_path)
    part = Arrangement.of(np.array([1, 2, 3, 4]), np.array([1, 2, 3]), np.array([(0, 0), (80, 0), (80, 70), (0, 70.0)]))
    part = edits.move_labels(edits.hide(part, np.array([2])), np.array([3]), np.array([30.0, -20]))
    store_arrangement(snapshot.network, "figure", edits.pin(part, np.array([4]), True), "fabric")
    network = Network.open(store, "genes")
    assert read_arrangement(network, network.record.result("layout", "figure")).pinned.tolist() == [0, 0, 0, 1]

    def rows(query):
        return [tuple(row.values()) for row in store.sql(query).to_pylist()]

    assert rows("SELECT name, x, y FROM positions ORDER BY 1") == [("b", 0, 0), ("d", 80, 70), ("e", 0, 70)]
    assert rows("SELECT name, hidden, label_dx FROM arranged_nodes WHERE x = 80 ORDER BY 1") == [
        ("c", True, None),
        ("d", False, 30),
    ]
    notes = export(store, "genes", file := io.BytesIO(), format="graphml", layout="figure")
    written = networkx.parse_graphml(file.getvalue())
    assert {name: data["x"] for name, data in written.nodes(data=True)} == {"b": 0, "d": 80, "e": 0}
    assert list(written.edges(data="weight")) == [("d", "e", 3.0)]
    assert "3 of the 5 nodes" in notes[0]
    assert len(to_dataframes(store, "genes")[0]) == 5, "an export that names no layout has the whole network"
    render(store, "genes", tmp_path / "figure.svg", layout="figure", legend=False)
    assert sorted(re.findall(r">([^<>]+)</text>", (tmp_path / "figure.svg").read_text())) == ["b", "d", "e"]
    with pytest.raises(FabricmapError, match="no place for 1 of"):
        compute.extract(store, "genes", ["a", "b"], name="part", layout="figure")
