import numpy as np
import pyarrow as pa
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from fabricmap.store.network.term_matrix import load_terms
from fabricmap.store.schema.attributes import alias_table, edge_attributes, node_attributes
from support.fabrics import columns_of, rows_of, slow_columns, store_attributes, stored
from support.graphs import make_graph, random_multigraph, store_graph
from support.terms import store_terms


@pytest.fixture
def two(store):
    store_graph(store, "sick", [("a", "b", "pp"), ("b", "c", "pp")])
    store_graph(store, "well", [("b", "c", "pp"), ("c", "d", "pp")])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_every_edge_is_kept_in_the_link_group_of_its_network(store, seed):
    tags = ["proneural", "neural", "classical"]
    edges, names = [], []
    for number, tag in enumerate(tags):
        own, lone = random_multigraph(seed + number // 2, nodes=9, edges=30 + number)
        own = [(*edge, float(number)) for edge in own]
        store_graph(store, tag, own, lone)
        edges += [(a, b, f"{relation}:{tag}", *rest) for a, b, relation, *rest in own]
        names += lone
    info = compute.combine(store, tags, name="all")
    graph, expected = Network.open(store, "all").graph(), make_graph(edges, names)
    for table, content in graph.to_tables().items():
        assert content.to_pylist() == expected.to_tables()[table].to_pylist()
    assert info == store.networks()[0]

    layout, group = stored(store, "all", "fabric"), graph.weight.astype(int).tolist()
    assert [row["label"] for row in layout["fabric_groups"]] == tags
    assert columns_of(layout) == slow_columns(graph, rows_of(layout), group)
    assert edge_attributes(Network.open(store, "all"))["condition"].to_pylist() == [tags[index] for index in group]


@pytest.mark.usefixtures("two")
def test_the_command_combines_under_tags_that_any_layout_can_group_by(store, cli):
    store_graph(store, "empty", [], lone=["z"])
    done = cli("combine", "well", "sick", "empty", "--name", "all", "--tag", "w", "--tag", "s", "--tag", "e")
    assert (done.exit_code, done.stdout) == (0, "")
    assert "5 nodes, 4 edges" in done.stderr
    assert cli("layout", "all", "connectivity", "--group", "w", "--group", "s").exit_code == 0
    assert cli("layout", "all", "clustered", "--group-by", "condition").exit_code == 0
    groups = store.sql(
        "SELECT list(label ORDER BY group_index) AS it FROM fabric_groups GROUP BY layout ORDER BY layout"
    )
    assert groups["it"].to_pylist() == [["s", "w"], ["w", "s"], ["w", "s"]]


@pytest.mark.usefixtures("two")
def test_attributes_are_merged_where_they_agree_and_kept_apart_where_they_do_not(store):
    store_attributes(store, "sick", "node", length=[1, 2, None], level=[0.1, 0.2, 0.3], only=["x", None, "y"])
    store_attributes(store, "well", "node", length=[2.0, 3.5, 4.0], level=[0.2, 0.9, 0.4])
    store_attributes(store, "sick", "edge", score=[1, 2], condition=["hot", "cold"])
    store_attributes(store, "well", "edge", score=[2.5, None])
    compute.combine(store, ["well", "sick"], name="all")
    combined = Network.open(store, "all")
    assert node_attributes(combined).to_pydict() == {
        "length": [1, 2, 3.5, 4],
        "level:sick": [0.1, 0.2, 0.3, None],
        "level:well": [None, 0.2, 0.9, 0.4],
        "only": ["x", None, "y", None],
    }
    assert edge_attributes(combined).to_pydict() == {
        "score": [1, 2, 2.5, None],
        "condition": ["hot", "cold", None, None],
        "condition_2": ["sick", "sick", "well", "well"],
    }


@pytest.mark.slow
@pytest.mark.usefixtures("two")
def test_labels_aliases_and_annotations_are_merged(store):
    for name, labels in [("sick", ["a", "b", "C1"]), ("well", ["B2", "C2", "d"])]:
        network = Network.open(store, name)
        nodes = network.graph().to_tables()["nodes"].set_column(2, "label", pa.array(labels))
        network.save(tables={"nodes": nodes, "aliases": alias_table(np.array([0, 1]), pa.array(["same", "same"]))})
    store_terms(store, "sick", {"b": ["T"]}, {"T": ["root"]})
    store_terms(store, "well", {"b": ["root", "T"], "d": ["U"]}, {"T": ["root"]})
    store_terms(store, "well", {"c": ["V"]}, source="more")
    compute.combine(store, ["sick", "well"], name="all")

    def listed(query):
        return [tuple(row.values()) for row in store.sql(f"{query} WHERE network = 'all' ORDER BY ALL").to_pylist()]

    assert listed("SELECT name, label FROM nodes") == [("a", "a"), ("b", "B2"), ("c", "C1"), ("d", "d")]
    assert listed("SELECT name, alias FROM aliases") == [("a", "same"), ("b", "same"), ("c", "same")]
    annotations = [("b", "T", True), ("b", "root", True), ("c", "V", True), ("d", "U", True)]
    assert listed("SELECT name, term, direct FROM annotations") == annotations
    assert listed("SELECT source, term FROM terms") == [("more", "V"), ("test", "T"), ("test", "U"), ("test", "root")]
    assert load_terms(Network.open(store, "all")).sizes.tolist() == [1, 1, 1, 1]


@pytest.mark.usefixtures("two")
@pytest.mark.parametrize(
    ("networks", "options", "message"),
    [
        ("sick", {}, "at least two"),
        (["sick", "sick"], {}, "two networks would have the tag 'sick'"),
        (["sick", "other"], {}, "no network named 'other'"),
        (["sick", "well"], {"tags": ["a"]}, "a tag for each network"),
        (["sick", "well"], {"tags": ["a", " "]}, "cannot be the name of a tag"),
        (["sick", "well"], {"tags": ["a", "pp:a"]}, "could be taken for"),
        (["sick", "well"], {"name": "well"}, "already has a network"),
    ],
)
def test_a_wrong_request_leaves_the_store_as_it_was(store, networks, options, message):
    before = store.networks()
    with pytest.raises(FabricmapError, match=message):
        compute.combine(store, networks, **{"name": "all", **options})
    assert store.networks() == before
