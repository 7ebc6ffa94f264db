import gzip
import random

import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError, export
from fabricmap.store.builder import noa_eda
from support.fabrics import (
    column_names,
    columns_of,
    lay_out,
    row_names,
    rows_of,
    slow_columns,
    store_attributes,
    stored,
)
from support.graphs import make_graph, random_multigraph, store_graph

FABRIC = ("fabric_rows", "fabric_columns", "fabric_zones")
ODD = ["a = 1", "=", "a (pp) b", "a", "b", "b (pp) a", "a shdw", "#x", "Dl", "dl", "007", "7", "a  b", "a b", "TNF-α"]
ODD += ["Node Row", "(", '"q"', "x\ty", "nan", "a\u2028b", "x=", "%20", "\\n"]
PATH = make_graph([("a", "b", "pp"), ("b", "c", "pd", True)])


@pytest.fixture
def file(tmp_path):
    def write(content, name="order.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_an_exported_noa_and_eda_come_back_as_the_same_layout(store, tmp_path, seed):
    rng = random.Random(seed)
    names = ODD if seed % 2 else rng.sample(ODD, 3)
    relations = ["pp", "pp) b (pp", "x = 2", "PP"]
    edges = [(*rng.choices(names, k=2), rng.choice(relations), rng.random() < 0.5, rng.random()) for _ in range(150)]
    graph = store_graph(store, "it", edges, lone=ODD)
    # Random groups shuffle even parallel edges that a file cannot tell apart.
    store_attributes(store, "it", "edge", lot=rng.choices(range(4), k=graph.edge_count))
    method = ["connectivity", "clustered"][seed // 2 % 2]
    compute.layout(store, "it", method, group_by="lot", group_mode=["zone", "network"][seed // 4])
    for suffix in ("noa", "eda"):
        export(store, "it", tmp_path / f"it.{suffix}", layout=method)
    compute.layout(store, "it", "given", rows=tmp_path / "it.noa", columns=tmp_path / "it.eda")
    before, after = stored(store, "it", method), stored(store, "it", "given")
    assert [after[table] for table in FABRIC] == [before[table] for table in FABRIC]


@pytest.mark.parametrize(("network", "columns"), [("gal", "gal-grouped"), ("yeast", "yeast")])
def test_the_original_programs_files_are_read(store, cli, data, network, columns):
    folder = data / "fabric-reference"
    compute.ingest(store, folder / f"{network}.sif", name="it", directed=["pd"])
    compute.layout(store, "it", "fabric", group=["pp", "pd"] if "grouped" in columns else [])
    done = cli("layout", "it", "given", "--rows", folder / f"{network}.noa", "--columns", folder / f"{columns}.eda")
    assert done.exit_code == 0
    before, after = stored(store, "it", "fabric"), stored(store, "it", "given")
    assert [after[table] for table in FABRIC] == [before[table] for table in FABRIC]


@pytest.mark.parametrize(
    "content",
    [
        "Node Row\nc = 0\na = 1\nb = 2\n",
        "b = 2\nc = 0\na = 1",
        "Row (class=java.lang.Double)\r\nb = 1.0E2\r\n\r\nc = -5.5\r\n# A comment\r\na = +7\r\n",
        "A title\n\nNode Row\n  c=0\na\t=\t1  \nb\u00a0 =  2\n",
        "Node Row\rC = 0\rA = 1\rB = 2\r",
        "Node Row\nc = 0\na = 1\nb = 2\n".encode("utf-16"),
        gzip.compress("\ufeffc = 0\na = 1\nb = 2\n".encode(), mtime=0),
    ],
    ids=["plain", "no title", "from Cytoscape", "typed", "upper case", "UTF-16", "gzip"],
)
def test_rows_are_read_from_a_file_however_it_was_saved(file, content):
    layout = lay_out(PATH, "given", rows=file(content))
    assert row_names(PATH, layout) == ["c", "a", "b"]
    assert columns_of(layout) == slow_columns(PATH, rows_of(layout))


def test_accents_and_spaces_match_in_any_of_their_forms(file):
    graph = make_graph([("Caf\u00e9", "heat shock", "pp")])
    content = "Cafe\u0301\u00a0(pp)\u00a0heat  shock\u00a0=\u00a00\u00a0\n"
    assert lay_out(graph, "given", columns=file(content)) == lay_out(graph)


def test_an_undirected_link_may_be_spelled_backward_beside_a_directed_one(file):
    graph = make_graph([("a", "b", "r", False), ("a", "b", "r", True)])
    layout = lay_out(graph, "given", columns=file("a (r) b = 0\nB (R) A = 1\n"))
    assert [graph.directed[edge] for edge, shadow in columns_of(layout) if not shadow] == [True, False]


@pytest.mark.parametrize("seed", range(5))
def test_shadows_are_added_to_a_file_that_has_none(file, seed):
    edges, names = random_multigraph(seed)
    graph = make_graph([(a, b, relation, relation == "pd") for a, b, relation, _ in edges], names)
    default = lay_out(graph)
    links = [name for name in column_names(graph, default) if "shdw" not in name]

    def given():
        return lay_out(graph, "given", columns=file("".join(f"{link} = {place}\n" for place, link in enumerate(links))))

    assert given() == default
    random.Random(seed).shuffle(links)
    columns = column_names(graph, given())
    assert sorted(columns) == sorted(column_names(graph, default))
    assert [name for name in columns if "shdw" not in name] == links
    assert all(columns.index(name.replace("shdw", "")) <= place for place, name in enumerate(columns))


@pytest.mark.parametrize(
    ("option", "content", "message"),
    [
        ("rows", "Node Row\na = 0\nb = 1\n\nd = 2\n", "line 5: 'd' is not a node of the network"),
        ("rows", "Node Row\na = 0\nb = 1\na = 2\n", "line 4: 'a' is on line 2 already"),
        ("rows", "Node Row\na = 0\nb = 1\nc = 0\n", "line 4: 'c' has the same row as line 2"),
        ("rows", "Node Row\nb = 0\n", r"2 of the network's nodes are missing \(a, c\)"),
        ("rows", "Node Row\na = first\n", "line 2: expected NAME = ROW, and found 'a = first'"),
        ("rows", "Node Row\na = 0\nb 1\nc = 2\n", "line 3: expected NAME = ROW"),
        ("rows", "a\nb\nc\n", "no line has the form NAME = ROW"),
        ("rows", "", "empty|missing"),
        ("columns", "a (pp) b = 0\nc (pd) b = 1\n", r"line 2: 'c \(pd\) b' is not a link.*directed"),
        ("columns", "a (pp) b = 0\n", r"1 of the network's columns is missing \(b \(pd\) c\)"),
        ("columns", "a (pp) b = 0\nb (pd) c = 1\nb shdw(pp) a = 2\n", r"missing \(b shdw\(pd\) c\)"),
        ("columns", "a (pp) b = 0\nb (pd) c = 0\n", "line 2: .* has the same column as line 1"),
    ],
)
@pytest.mark.parametrize("batch", [1, 1000])
def test_a_wrong_file_gets_a_message_with_the_line_and_the_cause(file, monkeypatch, batch, option, content, message):
    monkeypatch.setattr(noa_eda, "_BATCH_CHARACTERS", batch)
    with pytest.raises(FabricmapError, match=f"order.txt.*({message})"):
        lay_out(PATH, "given", **{option: file(content)})


def test_case_is_not_ignored_where_it_tells_nodes_apart(file):
    with pytest.raises(FabricmapError, match="'DL' could be several nodes"):
        lay_out(make_graph([("Dl", "dl")]), "given", rows=file("DL = 0\ndL = 1\n"))


@pytest.mark.parametrize(
    ("arguments", "rows"),
    [
        (["--by", "score"], "ecabd"),
        (["--by", "score", "--descending"], "bcaed"),
        (["--by", "score", "--by", "name"], "eacbd"),
        (["--by", "degree"], "abdec"),
    ],
)
def test_rows_go_by_an_attribute_with_ties_in_the_default_order_and_missing_values_last(store, cli, arguments, rows):
    graph = store_graph(store, "it", [("c", leaf) for leaf in "abde"])
    store_attributes(store, "it", "node", score=[2.0, 10.0, 2.0, None, -1.0])
    assert cli("layout", "it", "given", *arguments).exit_code == 0
    assert "".join(row_names(graph, stored(store, "it", "given"))) == rows


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no order is given"),
        ({"rows": "a.noa", "by": "name"}, "both order the rows"),
        ({"columns": "a.eda", "group": "pp"}, "both order the columns"),
        ({"rows": "a.noa", "descending": True}, "Add by='ATTRIBUTE'"),
        ({"rows": "missing.noa"}, "no such file"),
        ({"by": "size"}, "no node attribute named 'size'"),
    ],
)
def test_options_that_cannot_be_meant_are_refused(options, message):
    with pytest.raises(FabricmapError, match=message):
        lay_out(PATH, "given", **options)
