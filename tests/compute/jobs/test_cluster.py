import json
import random
from dataclasses import replace

import igraph
import numpy as np
import pytest

from fabricmap import compute
from fabricmap.compute.clustering.louvain import louvain, modularity
from fabricmap.compute.clustering.navigator import Navigator
from fabricmap.store import Store
from fabricmap.store.network.network import Network
from fabricmap.store.schema.clusters import load_hierarchy
from support.graphs import store_graph
from support.shapes import linked_cliques, named, planted
from support.terms import store_terms


@pytest.fixture
def cliques(store):
    store_graph(store, "net", linked_cliques({"a": 8, "b": 7, "c": 6, "d": 5}))


def annotate_cliques(store):
    has = {name: [term] for prefix, term in zip("abcd", "xyxy", strict=True) for name in named(prefix, 5)}
    store_terms(store, "net", has, namespaces={"x": "P", "y": "P"}, titles={"x": "repair", "y": "transport"})


def rows(cli, query):
    return [tuple(row.values()) for row in json.loads(cli("sql", query, "--format", "json").stdout)]


def test_the_stored_hierarchy_is_the_one_computed_in_memory(store):
    graph = store_graph(store, "net", planted(0), ["alone"])
    assert load_hierarchy(Network.open(store, "net")) is None
    summary = compute.cluster(store, "net")
    stored, computed = load_hierarchy(Network.open(store, "net")), Navigator(graph).louvain_hierarchy()
    assert summary["clusters"].to_pylist() == [len(level.labels) for level in stored.levels]
    for ours, theirs in zip(stored.levels, computed.levels, strict=True):
        assert ours.cluster.tolist() == theirs.cluster.tolist()
        assert (ours.labels, ours.terms) == (theirs.labels, theirs.terms)
    assert load_hierarchy(Network.open(store, "net"), "property") is None


@pytest.mark.usefixtures("cliques")
def test_annotations_make_the_clusters_stale_and_add_the_property_hierarchy(cli, store):
    assert cli("cluster", "net", "--seed", 4).exit_code == 0
    annotate_cliques(store)
    assert rows(cli, "SELECT clustering, parameters->>'seed', stale FROM clusterings") == [("louvain", "4", True)]
    cli("cluster", "net", "--groups", 2)
    assert rows(cli, "SELECT clustering, stale FROM clusterings") == [("louvain", False), ("property", False)]
    query = """SELECT level, cluster, label, term, size, count(*), min(name) FROM clusters JOIN cluster_labels
        USING (network, clustering, level, cluster) WHERE clustering = 'property' GROUP BY ALL ORDER BY ALL"""
    assert rows(cli, query) == [
        (0, 0, "repair (a0, a1)", "x", 8, 8, "a0"),
        (0, 1, "transport (b0, b1)", "y", 7, 7, "b0"),
        (0, 2, "repair (c0, c1)", "x", 6, 6, "c0"),
        (0, 3, "transport (d0, d1)", "y", 5, 5, "d0"),
        (1, 0, "repair", "x", 14, 14, "a0"),
        (1, 1, "transport", "y", 12, 12, "b0"),
    ]


@pytest.mark.parametrize("options", [{"groups": 2}, {"groups": 30}, {"seed": 1}, {"resolution": 3}])
def test_stored_clusters_spare_the_work_but_never_change_a_view(store, monkeypatch, options):
    graph = store_graph(store, "net", planted(0), ["alone"])
    afresh, sizes = compute.abstract(store, "net", **options), []
    compute.cluster(store, "net")

    def watched(among, *arguments):
        sizes.append(among.node_count)
        return louvain(among, *arguments)

    monkeypatch.setattr("fabricmap.compute.clustering.navigator.louvain", watched)
    assert compute.abstract(store, "net", **options) == afresh
    assert (graph.node_count in sizes) == ("groups" not in options)


def test_a_filter_of_the_edges_passes_the_stored_clusters_over(store):
    graph = store_graph(store, "net", planted(0))
    compute.cluster(store, "net")
    edges = np.arange(graph.edge_count) % 4 == 0
    stored = replace(Navigator.load(Network.open(store, "net")), edges=edges)
    assert stored.abstract().group.tolist() == Navigator(graph, edges=edges).abstract().group.tolist()


def test_a_network_without_edges_has_one_level_of_single_nodes(cli, store):
    store_graph(store, "net", [], ["a", "b"])
    cli("cluster", "net")
    assert rows(cli, "SELECT level, name, cluster FROM clusters ORDER BY ALL") == [(0, "a", 0), (0, "b", 1)]


@pytest.mark.usefixtures("cliques")
def test_abstract_prints_an_object_for_each_group_and_warns_of_unknown_names(cli, tmp_path):
    (tmp_path / "hits.txt").write_text("a1\na0\na2\nb0\nb1\nnobody\n")
    result = cli("abstract", "net", "--nodes", tmp_path / "hits.txt", "--groups", 2, "--format", "json")
    assert json.loads(result.stdout) == [
        {"label": "a1, a2, …", "size": 3, "term": None, "count": None, "density": 1, "nodes": ["a0", "a1", "a2"]},
        {"label": "b1, b0", "size": 2, "term": None, "count": None, "density": 1, "nodes": ["b0", "b1"]},
    ]
    assert "nobody" in result.stderr


@pytest.mark.usefixtures("cliques")
def test_the_table_shows_a_few_nodes_of_each_group(cli, store):
    annotate_cliques(store)
    lines = cli("abstract", "net", "--groups", 4, "--labels", "top", "--namespace-weight", "P=2").stdout.splitlines()
    assert [line.split()[0] for line in lines[2:]] == ["repair", "transport"] * 2
    assert lines[2].split()[:4] == ["repair", "8", "x", "5"]
    assert lines[2].endswith("a0, a1, a2, a3, a4, ...")


@pytest.mark.usefixtures("cliques")
@pytest.mark.parametrize("command", ["cluster", "abstract"])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["other"], "no network named 'other'"),
        (["net", "--groups", 1], "groups must be at least 2"),
        (["net", "--resolution", "nan"], "resolution must be a finite number"),
        (["net", "--namespace-weight", "P"], "is not NAME=WEIGHT"),
        (["net", "--namespace-weight", "P=much"], "not a valid float"),
        (["net", "--namespace-weight", "P=2"], "no namespace named 'P'"),
    ],
)
def test_a_mistake_is_explained_and_stores_nothing(cli, store, command, arguments, message):
    result = cli(command, *arguments)
    assert result.exit_code != 0
    assert message in result.stderr
    assert load_hierarchy(Network.open(store, "net")) is None


@pytest.fixture(scope="module")
def yeast(data, tmp_path_factory):
    store, folder = Store(tmp_path_factory.mktemp("yeast")), data / "yeastnet"
    compute.ingest(store, folder / "yeastnet2-noIEA.edge", name="yeast")
    compute.annotate(store, "yeast", folder / "yeastnet2-noIEA.node", ontology=folder / "gene_ontology-150411.txt")
    compute.cluster(store, "yeast")
    return store


def test_yeast_has_connected_clusters_and_a_modularity_of_0_527_with_any_seed(yeast):
    network = Network.open(yeast, "yeast")
    navigator, hierarchy = Navigator.load(network), load_hierarchy(network)
    graph, adjacency = navigator.graph, navigator.adjacency
    ends = np.column_stack([graph.source, graph.target])
    theirs = igraph.Graph(ends.tolist()).modularity(hierarchy.top.cluster.tolist(), graph.strength.tolist())
    assert network.record.result("clustering", "louvain").quality["modularity"] == pytest.approx(theirs)
    assert min(theirs, *(modularity(adjacency, louvain(adjacency, seed=seed)[-1]) for seed in range(1, 8))) >= 0.527
    for level in hierarchy.levels:
        inside = ends[level.cluster[graph.source] == level.cluster[graph.target]]
        assert len(igraph.Graph(graph.node_count, inside.tolist()).connected_components()) == len(level.labels)


def test_yeast_gives_the_same_clusters_with_its_input_shuffled(yeast, data, store, tmp_path):
    header, *lines = (data / "yeastnet" / "yeastnet2-noIEA.edge").read_text().splitlines()
    rng = random.Random(0)
    turned = ["\t".join([*rng.sample(cells[:2], 2), *cells[2:]]) for cells in (line.split("\t") for line in lines)]
    (tmp_path / "yeast.edge").write_text("\n".join([header, *rng.sample(turned, len(turned))]))
    compute.ingest(store, tmp_path / "yeast.edge", name="yeast")
    compute.cluster(store, "yeast")
    one, other = (load_hierarchy(Network.open(source, "yeast")).levels for source in (yeast, store))
    assert np.array_equal([level.cluster for level in one], [level.cluster for level in other])


def test_yeast_opens_down_to_rpn1_through_telling_labels(yeast):
    assert "cytoplasm" in compute.abstract(yeast, "yeast", labels="top")["label"].to_pylist()
    general = {"GO:0005737", "GO:0005634", "GO:0044424"}  # cytoplasm, nucleus, intracellular part
    nodes, path = None, []
    while nodes != ["RPN1"]:
        groups = compute.abstract(yeast, "yeast", nodes).to_pylist()
        assert not general & {group["term"] for group in groups}
        (group,) = (row for row in groups if "RPN1" in row["nodes"])
        nodes, path = group["nodes"], [*path, group["label"]]
        assert len(path) <= 6
    assert "proteolysis" in path[0]
    assert "proteasome" in path[1]
    assert len(set(path)) == len(path)
    assert path[-1] == "RPN1"
