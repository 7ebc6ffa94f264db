import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

from fabricmap import compute
from fabricmap.compute import threads
from fabricmap.compute.graph.adjacency import Adjacency
from fabricmap.scripts.benchmarks.gold_standards import bordering, strays, ten_nearest
from fabricmap.store.network.network import Network
from fabricmap.store.network.snapshot import NetworkSnapshot
from fabricmap.tiles.styling.encoding import encoding_of
from fabricmap.tiles.styling.style import Style
from support.drawings import boxes_overlap, draw, edges_of
from support.graphs import make_graph, store_graph
from support.shapes import clique, nested_communities, planted, star


def ring_of_communities(seed, count=8, size=60):
    """Return a graph of communities that each touch the next, and each node's community."""
    chances = 0.25 * np.eye(count) + 0.01 * (np.roll(np.eye(count), 1, 0) + np.roll(np.eye(count), 1, 1))
    shape = nx.stochastic_block_model([size] * count, chances.tolist(), seed=seed)
    graph = make_graph([(f"{one:04}", f"{other:04}") for one, other in shape.edges])
    return graph, np.arange(count * size) // size


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_each_community_is_one_region_beside_those_that_it_touches(seed):
    graph, community = ring_of_communities(seed)
    points = draw(graph, "regions", seed)[0]
    assert (community[ten_nearest(points)] == community[:, None]).mean() >= 0.97
    centres = np.array([points[community == number].mean(axis=0) for number in range(8)])
    apart = [np.linalg.norm(centres - np.roll(centres, step, 0), axis=1).mean() for step in (1, 4)]
    assert apart[0] < 0.6 * apart[1]


@pytest.mark.slow
def test_each_region_and_district_is_one_patch_with_room_around_it():
    graph, planted = nested_communities(0)
    points = draw(graph, "regions")[0]
    one, other = bordering(points)
    lengths = np.linalg.norm(points[one] - points[other], axis=1)
    for level in planted[1:]:
        assert strays(points, level) < 0.01
        assert np.median(lengths[level[one] != level[other]]) > 2 * np.median(lengths[level[one] == level[other]])
    assert strays(points, planted[0]) < 0.1


def test_strays_are_the_nodes_outside_the_largest_patch_of_their_module():
    points = np.array([(x + 0.1 * y, y) for x in range(10) for y in range(2)])
    assert strays(points, np.repeat([0, 1, 0], [10, 6, 4])) == pytest.approx(0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edges", "lone"),
    [
        ([], ["a"]),
        ([], ["a", "b", "c"]),
        ([("a", "a"), ("b", "c", "pp", False, 0.0)], []),
        (star("s", 1200), []),
        (clique("k", 60), []),
        ([edge for tree in range(5) for edge in edges_of(nx.random_labeled_tree(150, seed=tree), f"t{tree}_")], ["x"]),
        ([edge for number in range(1500) for edge in clique(f"p{number}_", 2 + number % 3)], []),
    ],
    ids=["one node", "no edges", "no weight", "star", "clique", "forest", "many components"],
)
def test_any_shape_gets_a_map_without_piles_or_overlapping_components(edges, lone):
    graph = make_graph(edges, lone)
    points = draw(graph, "regions")[0]
    assert np.isfinite(points).all()
    component = Adjacency.from_graph(graph).components()
    assert not boxes_overlap(points[component < 100], component[component < 100])
    if len(points) > 1:
        even = np.ptp(points, axis=0).max() / np.sqrt(len(points))
        assert KDTree(points).query(points, 2)[0][:, 1].min() > 0.05 * even


@pytest.mark.slow
def test_the_number_of_threads_changes_nothing(monkeypatch):
    graph, runs = make_graph(edges_of(nx.powerlaw_cluster_graph(4500, 2, 0.5, seed=0))), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "core_count", lambda count=count: count)
        runs.append(draw(graph, "regions", iterations=20)[0])
    assert np.array_equal(*runs)


@pytest.mark.slow
def test_missing_modules_are_stored_with_the_map_which_only_new_modules_make_stale(store):
    def stale():
        return store.sql("SELECT stale FROM layouts WHERE layout = 'regions'")["stale"].to_pylist()

    store_graph(store, "net", planted(0))
    compute.layout(store, "net", "regions", seed=3)
    with_the_map = store.sql("FROM clusters ORDER BY ALL")
    compute.cluster(store, "net")
    assert stale() == [False]
    compute.cluster(store, "net", method="modules")
    assert store.sql("FROM clusters WHERE clustering = 'modules' ORDER BY ALL") == with_the_map
    assert stale() == [True]


def test_the_map_is_coloured_by_its_modules_and_other_maps_by_louvain(store):
    store_graph(store, "net", planted(0))
    compute.cluster(store, "net")
    for method in ("regions", "force"):
        compute.layout(store, "net", method)
    snapshot = NetworkSnapshot(Network.open(store, "net"))
    layouts = (snapshot.network.record.result("layout", name) for name in ("regions", "force"))
    assert [encoding_of(snapshot, layout, Style()).nodes.variable.title for layout in layouts] == [
        "Modules",
        "Clusters",
    ]


def test_a_clustered_fabric_can_have_a_block_for_each_module(store):
    store_graph(store, "net", [*clique("a", 5), *clique("b", 5), ("a0", "b0")])
    compute.layout(store, "net", "clustered", clustering="modules")
    rows = store.sql("SELECT name FROM fabric_rows WHERE layout = 'clustered' ORDER BY row_index")["name"].to_pylist()
    assert "".join(name[0] for name in rows) in ("aaaaabbbbb", "bbbbbaaaaa")
