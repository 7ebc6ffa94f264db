import csv
import datetime
import gzip
import json
import sys

import igraph
import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fabricmap.compute import ingest
from fabricmap.store import FabricmapError, export, to_dataframes, to_igraph, to_networkx
from fabricmap.store.network.network import Network, Result
from fabricmap.store.schema.attributes import attribute_table
from fabricmap.store.text.formula_escaping import escape_formulas
from fabricmap.store.writers import WRITERS, text_columns
from support.graphs import random_multigraph, store_graph


@pytest.fixture
def rich(store):
    """Three nodes with labels, attributes, coordinates and clusters, and edges of both kinds."""
    graph = nx.MultiGraph()
    graph.add_node("=1+1", label="sum", size=3, go=["x", "y"], aliases=["two"], pos=(0.0, 0.0))
    graph.add_node("b", score=-0.5, pos=(3.0, 4.0))
    graph.add_node("lone", pos=(9.0, 9.0))
    graph.add_edge("=1+1", "b", relation="pd", directed=True, weight=-2.0, paper="@home")
    graph.add_edge("=1+1", "b", relation="pp")
    ingest(store, graph, name="rich")
    clusters = pa.table({"level": [0, 0, 0, 1, 1, 1], "node": [0, 1, 2, 2, 1, 0], "cluster": [0, 1, 2, 1, 0, 0]})
    Network.open(store, "rich").save([Result("clustering", "louvain", "louvain", {}, 0.0, {"clusters": clusters})])
    return "rich"


def add_attributes(store, name, **columns):
    table = attribute_table("node", {title: pa.array(values) for title, values in columns.items()})
    Network.open(store, name).save(tables={"node_attributes": table})


def aspects(path):
    return {name: elements for fragment in json.loads(path.read_text("utf-8")) for name, elements in fragment.items()}


def test_a_table_of_edges_guards_formulas_but_not_numbers(store, rich, tmp_path):
    notes = export(store, rich, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "source,target,relation,directed,weight,paper",
        "'=1+1,b,pd,true,-2.0,'@home",
        "'=1+1,b,pp,false,,",
    ]
    assert "nodes without edges, labels, aliases, node attributes" in notes[0]


def test_a_table_of_nodes_has_attributes_clusters_and_coordinates(store, rich, tmp_path):
    assert export(store, rich, tmp_path / "out.parquet", table="nodes") == []
    first = {"name": "=1+1", "label": "sum", "aliases": ["two"], "size": 3, "go": ["x", "y"], "score": None}
    assert pq.read_table(tmp_path / "out.parquet").to_pylist()[0] == first | {
        "louvain_0": 0,
        "louvain_1": 0,
        "x": 0,
        "y": 0,
    }
    export(store, rich, tmp_path / "out.tsv", table="nodes", layout="fabric")
    rows = list(csv.DictReader((tmp_path / "out.tsv").read_text().splitlines(), delimiter="\t"))
    assert [(row["name"], row["louvain_1"], row["row"]) for row in rows] == [
        ("'=1+1", "0", "0"),
        ("b", "0", "1"),
        ("lone", "1", "2"),
    ]


def test_every_text_in_a_csv_is_guarded_by_the_one_rule(store, tmp_path):
    cells = ["=a", "+a", "-a", "@a", "\ta", "\ra", "'=a", "''-a", "'a", "a=", "a\n=b", "a;=b"]
    store_graph(store, "cells", [(f"n{index:02}", "n00") for index in range(len(cells))])
    add_attributes(store, "cells", **{"=title": cells})
    export(store, "cells", tmp_path / "out.csv", table="nodes")
    with (tmp_path / "out.csv").open(newline="") as file:
        assert [row[-1] for row in csv.reader(file)] == list(map(escape_formulas, ["=title", *cells]))


def test_sif_says_what_it_leaves_out(store, rich, tmp_path):
    notes = export(store, rich, tmp_path / "out.sif.gz")
    assert gzip.decompress((tmp_path / "out.sif.gz").read_bytes()) == b"=1+1\tpd\tb\n=1+1\tpp\tb\nlone\n"
    assert "directions, weights, edge attributes, labels, aliases, node attributes" in notes[0]


def test_igraph_and_networkx_read_clusters_and_coordinates_from_graphml(store, rich, tmp_path):
    assert export(store, rich, tmp_path / "out.graphml") == []
    graph = nx.read_graphml(tmp_path / "out.graphml")
    assert graph.nodes["b"].items() >= {"score": -0.5, "louvain_0": 1, "louvain_1": 0, "x": 3.0, "y": 4.0}.items()
    assert [directed for *_, directed in graph.edges(data="directed")] == [True, False]
    other = igraph.Graph.Read_GraphML(str(tmp_path / "out.graphml"))
    assert (other.vs["name"], other.es["interaction"]) == (["=1+1", "b", "lone"], ["pd", "pp"])


def test_cx2_declares_counts_and_spreads_what_it_holds(store, rich, tmp_path):
    export(store, rich, tmp_path / "out.cx2")
    cx = aspects(tmp_path / "out.cx2")
    assert (cx["CXVersion"], cx["status"][0]["success"]) == ("2.0", True)
    assert all(len(cx[entry["name"]]) == entry["elementCount"] for entry in cx["metaData"])
    declared = cx["attributeDeclarations"][0]
    assert all(element["v"].keys() <= declared[kind].keys() for kind in ("nodes", "edges") for element in cx[kind])
    assert [declared["nodes"][title]["d"] for title in ("size", "go", "score")] == ["long", "list_of_string", "double"]
    assert [(node["x"], node["y"], node["v"]["louvain_0"]) for node in cx["nodes"]] == [
        (0, 0, 0),
        (48, 64, 1),
        (144, 144, 2),
    ]


def test_what_a_format_changes_is_reported(store, rich, tmp_path):
    day = datetime.date(2020, 9, 2)
    add_attributes(store, rich, X=[1, 2, 3], fold=[float("inf"), 1.0, None], note=["a\x02", None, None], day=[day] * 3)
    notes = " ".join(export(store, rich, tmp_path / "out.graphml"))
    assert "'X' is written as 'X_2'" in notes
    assert "control characters in 'note'" in notes
    node = nx.read_graphml(tmp_path / "out.graphml").nodes["=1+1"]
    assert node.items() >= {"X_2": 1, "fold": float("inf"), "note": "a\ufffd", "day": "2020-09-02"}.items()
    assert "infinite values of 'fold'" in " ".join(export(store, rich, tmp_path / "out.cx2"))
    assert [node["v"].get("fold") for node in aspects(tmp_path / "out.cx2")["nodes"]] == [None, 1.0, None]


@pytest.mark.slow
@pytest.mark.parametrize("kind", WRITERS)
def test_the_size_of_a_batch_makes_no_difference(store, tmp_path, monkeypatch, kind):
    store_graph(store, "random", *random_multigraph(1))
    add_attributes(store, "random", sizes=[[node / 2] * (node % 3) or None for node in range(30)])
    export(store, "random", tmp_path / "whole", format=kind)
    monkeypatch.setattr(text_columns, "_BATCH_CELLS", 21)
    export(store, "random", tmp_path / "batched", format=kind)
    assert (tmp_path / "whole").read_bytes() == (tmp_path / "batched").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sif", "graphml", "cx2", "bif"])
def test_a_network_without_edges_comes_back(store, tmp_path, kind):
    store_graph(store, "dust", [], lone=["heat shock 70", "b"])
    export(store, "dust", tmp_path / f"out.{kind}")
    ingest(store, tmp_path / f"out.{kind}")
    assert store.sql("SELECT name FROM nodes WHERE network = 'out'")["name"].to_pylist() == ["b", "heat shock 70"]


def test_a_failed_export_leaves_the_earlier_file_and_nothing_else(store, tmp_path, monkeypatch):
    def fill_the_disk(contents, out):
        out.write(b"half")
        raise OSError(28, "No space left on device")

    store_graph(store, "plain", [("a", "b")])
    (folder := tmp_path / "results").mkdir()
    (folder / "out.sif").write_text("earlier")
    monkeypatch.setitem(WRITERS, "sif", fill_the_disk)
    with pytest.raises(FabricmapError, match=r"out\.sif: cannot write the file: No space left"):
        export(store, "plain", folder / "out.sif")
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"out.sif": "earlier"}


def test_a_link_is_followed_and_a_files_mode_kept(store, tmp_path):
    store_graph(store, "plain", [("a", "b", "pp")])
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link.sif").symlink_to(tmp_path / "real")
    export(store, "plain", tmp_path / "link.sif")
    assert ((tmp_path / "real").read_text(), (tmp_path / "real").stat().st_mode & 0o777) == ("a\tpp\tb\n", 0o600)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nope", "out.sif"], "no network named 'nope'"),
        (["rich", "out.xyz"], "'xyz' is not a format that can be written"),
        (["rich", "out"], "nothing says which format"),
        (["rich", "out.cx2", "--layout", "nope"], "no layout named 'nope'"),
        (["rich", "out.bif", "--layout", "imported"], "has no rows and columns"),
        (["rich", "out.sif", "--table", "nodes"], "cannot be written as sif"),
        (["rich", "missing/out.sif"], "cannot write the file"),
    ],
)
def test_the_command_explains_a_mistake(cli, rich, tmp_path, arguments, message):
    result = cli("export", arguments[0], tmp_path / arguments[1], *arguments[2:])
    assert (result.exit_code, (tmp_path / arguments[1]).exists()) == (1, False)
    assert message in result.stderr


def test_the_command_writes_to_standard_output(cli, rich):
    result = cli("export", rich, "-", "--format", "sif")
    assert result.stdout == "=1+1\tpd\tb\n=1+1\tpp\tb\nlone\n"
    assert "SIF cannot hold" in result.stderr


@pytest.mark.parametrize(
    ("edges", "kind"),
    [
        ([("a", "b"), ("b", "b")], nx.Graph),
        ([("a", "b", "pp"), ("b", "a", "pd")], nx.MultiGraph),
        ([("a", "b", "pd", True), ("b", "a", "pd", True)], nx.DiGraph),
        ([("a", "b", "pd", True), ("a", "b", "pp")], nx.MultiDiGraph),
    ],
)
def test_networkx_gets_the_simplest_graph_that_holds_every_edge(store, edges, kind):
    store_graph(store, "small", edges)
    graph = to_networkx(store, "small")
    assert (type(graph), graph.number_of_edges()) == (kind, 2)


def test_python_objects_have_attributes_clusters_and_coordinates(store, rich):
    assert to_networkx(store, rich).nodes["b"].items() >= {"score": -0.5, "louvain_0": 1, "pos": (3.0, 4.0)}.items()
    graph = to_igraph(store, rich)
    assert (graph.vs["x"], graph.es["weight"], graph.get_edgelist()) == ([0, 3, 9], [-2.0, None], [(0, 1), (0, 1)])
    nodes, edges = to_dataframes(store, rich)
    assert (str(nodes["size"].dtype), nodes["size"][0], list(nodes["louvain_1"])) == ("Int64", 3, [0, 0, 1])
    assert edges.loc[0].tolist() == ["=1+1", "b", "pd", True, -2.0, "@home"]


def test_a_missing_library_is_named(store, rich, monkeypatch):
    monkeypatch.setitem(sys.modules, "igraph", None)
    with pytest.raises(FabricmapError, match="pip install igraph"):
        to_igraph(store, rich)
