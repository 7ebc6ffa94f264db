import csv
import random
import subprocess
import sys
from functools import partial

import networkx
import numpy as np
import pandas as pd
import pytest

from fabricmap.compute import attach, cluster, ingest, layout
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from fabricmap.store.schema import attributes
from fabricmap.store.storage import commits
from support.ingesting import read_file, workbook


@pytest.fixture
def write(tmp_path):
    def written(content, name="table.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return written


@pytest.fixture
def net(store, write):
    ingest(store, write("a pp b\nb pd c\nb pp c\n007 pp 7\n", "net.sif"), directed="pd")
    return "net"


def rows(store, query):
    return [tuple(row.values()) for row in store.sql(query).to_pylist()]


def test_the_command_reads_standard_input_and_reports(cli, store):
    result = cli("ingest", "-", "--name", "n", "--column", "weight=none", input="from,to,weight\na,b,1\nb,a,1\nc,,2\n")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "Stored n: 2 nodes, 1 edge." in result.stderr
    assert "Merged 1 duplicate, and skipped 1 row" in result.stderr
    assert rows(
        store, "SELECT e.weight AS own, a.weight FROM edges e JOIN edge_attributes a USING (network, edge)"
    ) == [(None, 1)]
    assert rows(store, "SELECT layout FROM layouts") == [("fabric",)]


@pytest.mark.parametrize(
    "arguments",
    [
        ["missing.sif"],
        ["{bad}"],
        ["{good}", "--nodes", "{bad}"],
        ["{good}", "--format", "x"],
        ["{good}", "--encoding", "hex"],
        ["{good}", "--column", "x=1"],
        ["{good}", "--min-weight", "nan"],
    ],
)
def test_bad_input_gets_one_message_and_leaves_the_store_as_it_was(cli, store, net, write, arguments):
    files = {"good": write("x pp y\n", "good.sif"), "bad": write("v pp w\nv w\n", "bad.sif")}
    before = (store.path / "manifest.json").read_bytes()
    result = cli("ingest", *(argument.format(**files) for argument in arguments), "--name", net, "--replace")
    assert result.exit_code == 1
    assert len(result.stderr.splitlines()) == 1
    assert (store.path / "manifest.json").read_bytes() == before


@pytest.mark.slow
def test_the_command_in_a_process_of_its_own_does_without_pandas(store, write):
    script = "import sys; from fabricmap.scripts.cli import main; main(standalone_mode=False); print(*sys.modules)"
    arguments = ["ingest", write("a,b,0.5\n" * 600_000), "--store", store.path]
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True)
    assert "Merged 599,999 duplicates" in done.stderr
    assert not {"pandas", "duckdb"} & set(done.stdout.split())


def test_a_name_is_only_taken_over_on_request(store, net):
    frame = pd.DataFrame({"source": ["x"], "target": ["y"]})
    with pytest.raises(FabricmapError, match="replace=True"):
        ingest(store, frame, name=net)
    assert ingest(store, frame, name=net, replace=True).nodes == 2


def test_progress_only_rises(store, write):
    seen = []
    ingest(
        store,
        write("".join(f"n{node},n{node + 1}\n" for node in range(60_000))),
        progress=lambda stage, done: seen.append(done),
    )
    assert seen == sorted(seen)
    assert seen[-1] == 1


@pytest.mark.slow
def test_a_job_that_is_long_reports_often_enough_to_have_a_time_left(store, monkeypatch):
    monkeypatch.setattr(commits, "_ROW_GROUP", 20)
    monkeypatch.setattr(commits, "_REPORT_SECONDS", 0.001)
    graph = networkx.gnm_random_graph(300, 3000, seed=0)
    for job in (
        partial(ingest, store, graph),
        *(partial(layout, store, "network", name) for name in ("fabric", "connectivity")),
    ):
        seen = []
        job(progress=lambda stage, done, seen=seen: seen.append((done, stage)))
        steps = np.diff([done for done, stage in seen if stage != "Done"])
        assert steps.min() > -1e-9
        assert np.count_nonzero(steps > 0) > 10
        assert len({done for done, stage in seen if stage == "Writing"}) > 1
    assert Network.open(store, "network").graph().edge_count == 3000


def test_stored_coordinates_become_a_layout(store):
    graph = networkx.path_graph("abc")
    networkx.set_node_attributes(graph, {"a": (0, 1), "b": (4, 3)}, "pos")
    assert ingest(store, graph).layouts == ["fabric", "imported"]
    a, b, c = rows(store, "SELECT x, y FROM positions WHERE layout = 'imported' ORDER BY name")
    assert (a, b) == ((0, 1), (4, 3))
    assert c[1] > 3


NODE_TABLES = {
    "csv": "gene,symbol,level\na,Alpha,0.5\n007,Bond,NA\nzz,Other,1\n",
    "key last": "level;symbol;locus\n0,5;Alpha;a\n;Bond;007\n",
    "title and index": "Table S3\n\n,name,symbol,level\n7,a,Alpha,0.5\n8,007,Bond,\n",
    "orange": "gene\tsymbol\tlevel\nstring\tstring\tcontinuous\nmeta\t\t\na\tAlpha\t0.5\n007\tBond\t?\n",
    "orange with one row": "mS#gene\tS#symbol\tC#level\na\tAlpha\t0.5\n007\tBond\t\n",
    "workbook": workbook(
        {
            "Edges": [["from", "to"], ["a", "b"]],
            "Nodes": [["id", "symbol", "level"], ["a", "Alpha", 0.5], ["007", "Bond"]],
        }
    ),
    "frame": pd.DataFrame({"symbol": ["Alpha", "Bond"], "level": [0.5, None]}, index=["a", "007"]),
}


@pytest.mark.slow
@pytest.mark.parametrize("how", NODE_TABLES)
def test_a_node_table_gives_labels_and_typed_attributes(store, net, write, how):
    table = NODE_TABLES[how]
    table = table if how == "frame" else write(table)
    assert attach(store, net, table).matched == 2
    ingest(store, write("a pp b\n007 pp 7\n", "other.sif"), nodes=table)
    query = "SELECT name, label, level FROM node_attributes WHERE name <> label"
    assert sorted(rows(store, query)) == [("007", "Bond", None)] * 2 + [("a", "Alpha", 0.5)] * 2


@pytest.mark.slow
def test_later_tables_add_to_earlier_ones_and_match_labels_and_aliases(cli, store, net, write):
    attach(store, net, write("id,label,synonyms\na,Alpha,A1|both\nb,Beta,B1|both\n"))
    result = cli("attach", net, write("gene,n\nAlpha,1\nB1,2\nboth,3\nD,4\n"))
    assert "to 2 nodes: n." in result.stderr
    assert "fit several nodes: 1 (both)" in result.stderr
    assert "no node of the network: 1 (D)" in result.stderr
    assert rows(store, "SELECT name, synonyms, n FROM node_attributes WHERE n > 0 ORDER BY n") == [
        ("a", "A1|both", 1),
        ("b", "B1|both", 2),
    ]
    attach(store, net, write("id,label\na,First\n"))
    assert rows(store, "SELECT alias FROM aliases WHERE name = 'a' ORDER BY 1") == [("A1",), ("Alpha",), ("both",)]


def test_the_network_tells_whether_a_table_has_a_header(store, net, write):
    assert attach(store, net, write("a\tred\nb\tblue\n")).matched == 2
    assert attach(store, net, write("thing\thue\na\tred\nb\tblue\n")).attributes == ["hue"]


def test_several_rows_for_a_node_lose_nothing_unsaid(store, net, write):
    report = attach(store, net, write("gene,probe,level\na,p2,1.0\na,p1,2.0\nb,p3,5.0\nb,p3,5.0\n"))
    assert rows(store, "SELECT probe, level FROM node_attributes WHERE level > 0 ORDER BY 2") == [
        (["p1", "p2"], 1.5),
        (["p3"], 5.0),
    ]
    assert "averaged" in report.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("v\na = 1\nb\t=\t2\n", 1),
        ("v (class=java.lang.String)\na = 1\n", "1"),
        ("v (class=Double)\na = 1\n", 1.0),
        ("v\na = (x::y z)\n", ["x", "y z"]),
        ("v\na = x = y\n", "x = y"),
    ],
)
def test_cytoscapes_node_attributes_keep_their_types(store, net, write, text, value):
    attach(store, net, write(text))
    assert repr(rows(store, "SELECT v FROM node_attributes WHERE name = 'a'")) == repr([(value,)])


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "v\nb (pp) a = 1\nb (pd) c = 2\nc (pd) b = 3\n",
        "source,target,interaction,v\nb,a,pp,1\nb,c,pd,2\nc,b,pd,3\n",
        "name,v\nb (pp) a,1\nb (pd) c,2\nc (pd) b,3\n",
    ],
)
def test_an_edge_table_matches_either_way_unless_the_edge_is_directed(store, net, write, text):
    report = attach(store, net, write(text))
    assert (report.to, report.matched, report.unmatched_rows) == ("edges", 2, 1)
    query = "SELECT relation, v FROM edges JOIN edge_attributes USING (network, edge) WHERE v > 0 ORDER BY v"
    assert rows(store, query) == [("pp", 1), ("pd", 2)]


def test_a_table_of_other_names_is_refused(store, net, write):
    with pytest.raises(FabricmapError, match=r"no row names a node.*x, y.*such as 007"):
        attach(store, net, write("gene,v\nx,1\ny,2\n"))


@pytest.mark.slow
def test_garbled_tables_only_raise_the_products_own_error(store, net, write):
    rng, attached = random.Random(0), 0
    texts = [table for table in NODE_TABLES.values() if isinstance(table, str)] + [
        "v\na = (1::2)\n",
        "v\na (pp) b = 1\n",
        "from,to,v\na,b,1\n",
    ]
    for _ in range(60):
        text = rng.choice(texts)
        at = rng.randrange(len(text))
        try:
            attached += (
                attach(
                    store, net, write(text[:at] + rng.choice(',\t\n"=#é') + text[at + rng.choice([0, 1, 5, 99]) :])
                ).matched
                > 0
            )
        except FabricmapError:
            continue
    assert attached


def test_awkward_names_of_attributes_can_be_queried_and_come_back(store, net):
    names = ["network", "name", "Node", "Score", "score", 'a "b".c', "it", "select"]
    attach(store, net, pd.DataFrame([["a", *range(8)]], columns=["id", *names]), columns={"label": None})
    listed = 'network_2, name_2, node_2, score, score_2, "a ""b"".c", it, "select"'
    query = f"SELECT {listed} FROM node_attributes WHERE name = 'a'"
    assert rows(store, query) == [tuple(range(8))]
    assert attributes.node_attributes(Network.open(store, net)).column_names == names


def test_an_attribute_may_have_another_type_in_another_network(store):
    for name, mixed, number in (("one", 2.5, 1), ("two", "high", 0.5), ("three", [True], 2)):
        ingest(store, pd.DataFrame({"source": ["a"], "target": ["b"], "m": [mixed], "n": [number]}), name=name)
    assert rows(store, "SELECT m, m_number, m_boolean_list, n FROM edge_attributes ORDER BY n") == [
        ("high", None, None, 0.5),
        ("2.5", 2.5, None, 1.0),
        ("[true]", None, [True], 2.0),
    ]


def test_real_files_give_their_known_nodes_and_pairs(data):
    with (data / "formats" / "expected.tsv").open() as file:
        expected = {
            row["file"]: (int(row["nodes"]), int(row["pairs"]))
            for row in csv.DictReader(file, delimiter="\t")
            if row["nodes"]
        }
    graphs = {name: read_file(data / "formats" / name).built.graph for name in expected}
    assert {name: (graph.node_count, len(graph.pairs[0])) for name, graph in graphs.items()} == expected


@pytest.mark.parametrize(
    ("network", "table", "matched", "labelled"),
    [
        ("formats/4932.protein.physical.links.v12.0.txt.gz", "4932.protein.info.v12.0.txt.gz", 5925, True),
        ("formats/CytoscapeInput-edges-brown.txt", "CytoscapeInput-nodes-brown.txt", 301, False),
        ("formats/RUAL.subset.sif", "RUAL.na", 419, True),
        ("formats/galFiltered.sif", "galExpData.csv", 329, True),
        ("formats/galFiltered.sif", "galFiltered_edge.attrs", 353, False),
        ("yeastnet/yeastnet2-noIEA.edge", "yeastnet2-noIEA.node", 5483, False),
        ("leukemia/leu_by_genesets.net", "leu_by_genesets_items.tab", 72, False),
        ("leukemia/leu_huttenhower_a.net", "leu_huttenhower_a_items.tab", 240, False),
    ],
)
def test_real_tables_attach_to_their_networks_and_are_no_networks(data, store, network, table, matched, labelled):
    table = (data / network).with_name(table)
    assert ingest(store, data / network, nodes=table).attached[0].matched == matched
    assert rows(store, "SELECT bool_or(name <> label) FROM nodes") == [(labelled,)]
    with pytest.raises(FabricmapError, match="nodes="):
        ingest(store, table, name="table")


@pytest.mark.parametrize(("name", "counts"), [("ppi", (19_081, 715_612, 1)), ("side-effects", (645, 4_649_441, 1317))])
def test_large_files_are_stored(data, store, name, counts):
    report = ingest(store, data / "large" / f"decagon-{name}.csv.gz")
    assert (report.nodes, *rows(store, "SELECT count(*), count(DISTINCT relation) FROM edges")[0]) == counts


def test_a_stored_fabric_keeps_its_rows_and_columns(data, store):
    ingest(store, data / "fabric-reference" / "gal.bif")
    for table, order in (("fabric_rows", "row_index"), ("fabric_columns", "shadow_index")):
        imported, own = (
            rows(store, f"SELECT * EXCLUDE layout FROM {table} WHERE layout = '{name}' ORDER BY {order}")
            for name in ("imported", "fabric")
        )
        assert imported == own != []


def test_attributes_are_queried_beside_labels(store):
    nodes = pd.DataFrame({"name": ["a"], "symbol": ["A1"], "Label": ["other"]})
    ingest(store, pd.DataFrame({"source": ["a"], "target": ["b"]}), nodes=nodes, columns={"label": "symbol"})
    found = store.sql("SELECT name, label, Label_2 FROM node_attributes WHERE name = 'a'").to_pylist()
    assert found == [{"name": "a", "label": "A1", "Label_2": "other"}]


def two_families(within, between):
    names = [f"{family}{number}" for family in "xy" for number in range(4)]
    return "".join(f"{a} {b} {within if a[0] == b[0] else between}\n" for a in names for b in names if a < b)


def test_e_values_cluster_into_their_families(store, write):
    ingest(store, write(two_families(1e-70, 0.02)), name="n")
    levels = cluster(store, "n")
    assert levels.select(["clusters", "largest"]).to_pylist()[-1] == {"clusters": 2, "largest": 4}
    members = rows(
        store,
        "SELECT list(DISTINCT left(name, 1)) FROM clusters GROUP BY level, cluster",
    )
    assert sorted(members) == [(["x"],), (["y"],)]


def test_ingest_and_cluster_both_tell_of_negative_weights(cli, write):
    assert "negative on 16 edges" in cli("ingest", str(write(two_families(0.7, -0.8))), "--name", "n").stderr
    assert "negative on 16 edges" in cli("cluster", "n").stderr
