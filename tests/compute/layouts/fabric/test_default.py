import gzip
import random
from itertools import groupby
from xml.etree import ElementTree

import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from support.fabrics import column_names, columns_of, lay_out, row_names, rows_of, slow_columns, slow_rows, stored
from support.graphs import make_graph, random_multigraph, store_graph

SEEDS = range(25)


def in_order(path):
    entries = [line.rsplit(" = ", 1) for line in path.read_text().splitlines()[1:]]
    return [key for key, _ in sorted(entries, key=lambda entry: int(entry[1]))]


def reference(store, data, name):
    sif = data / "fabric-reference" / f"{name.removesuffix('-grouped')}.sif"
    compute.ingest(store, sif, name="it", directed=[] if name == "ba2K" else ["pd"])
    if name.endswith("-grouped"):
        compute.layout(store, "it", "fabric", group=["pp", "pd"])
    return Network.open(store, "it").graph(), stored(store, "it", "fabric")


@pytest.mark.parametrize("name", ["gal", "yeast", "ba2K", "gal-grouped"])
def test_rows_and_columns_equal_the_original_programs(store, data, name):
    graph, layout = reference(store, data, name)
    folder = data / "fabric-reference"
    assert row_names(graph, layout) == in_order(folder / f"{name.removesuffix('-grouped')}.noa")
    assert column_names(graph, layout) == in_order(folder / f"{name}.eda")


def test_rows_of_yeastnet_equal_the_original_programs(store, data):
    compute.ingest(store, data / "yeastnet" / "yeastnet2-noIEA.edge", name="it")
    rows = store.sql("SELECT name FROM fabric_rows ORDER BY row_index")["name"].to_pylist()
    assert rows == in_order(data / "fabric-reference" / "yeastnet.noa")


@pytest.mark.parametrize("file", ["gal.bif", "gal-grouped.bif", "yeast.bif.gz"])
def test_extents_and_zones_equal_the_original_programs(store, data, file):
    graph, layout = reference(store, data, file.split(".")[0])
    with (gzip.open if file.endswith(".gz") else open)(data / "fabric-reference" / file, "rb") as opened:
        root = ElementTree.parse(opened)

    nodes = [
        {"name": name, "row": row["row_index"], "minCol": row["first_column"], "maxCol": row["last_column"]}
        | {"minColSha": row["first_shadow_column"], "maxColSha": row["last_shadow_column"]}
        for name, row in zip(row_names(graph, layout), layout["fabric_rows"], strict=True)
    ]
    for zone in layout["fabric_zones"]:
        ending = "Sha" * zone["shadows"]
        assert f"drainMin{ending}" not in nodes[zone["row_index"]]
        nodes[zone["row_index"]] |= {
            f"drainMin{ending}": zone["first_column"],
            f"drainMax{ending}": zone["last_column"],
        }
    assert [{key: str(value) for key, value in node.items()} for node in nodes] == [
        {key: value for key, value in node.attrib.items() if key != "color"} for node in root.iter("node")
    ]

    for ours, link in zip(layout["fabric_columns"], root.iter("link"), strict=True):
        source, target = int(link.get("srcRow")), int(link.get("trgRow"))
        assert [ours["top_row"], ours["bottom_row"]] == sorted([source, target])
        assert (str(ours["column_index"]), str(ours["shadow_index"])) == (
            str(link.get("column")),
            link.get("shadowCol"),
        )
        assert ours["arrow"] == (link.get("directed") == "true") * ((target > source) - (target < source))


def test_a_worked_example():
    edges = [("b", "a", "pp"), ("c", "b", "pd", True), ("b", "c", "pd", True), ("b", "c", "Z"), ("c", "c", "pp")]
    graph = make_graph([*edges, ("y", "x", "pp")], lone=["A", "0"])
    layout = lay_out(graph)
    assert row_names(graph, layout) == ["b", "c", "a", "x", "y", "0", "A"]
    assert column_names(graph, layout) == [
        *["b (Z) c", "b (pd) c", "c (pd) b", "b (pp) a"],
        *["b shdw(Z) c", "b shdw(pd) c", "c shdw(pd) b", "c (pp) c"],
        *["b shdw(pp) a", "y (pp) x", "y shdw(pp) x"],
    ]
    assert [column["arrow"] for column in layout["fabric_columns"]] == [0, 1, -1, 0, 0, 1, -1, 0, 0, 0, 0]


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_and_columns_follow_the_papers_steps(seed):
    graph = make_graph(*random_multigraph(seed, nodes=4 + 2 * seed, edges=20 + 15 * (seed % 7)))
    layout = lay_out(graph)
    assert rows_of(layout) == slow_rows(graph)
    assert columns_of(layout) == slow_columns(graph, rows_of(layout))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("options", [{}, {"group_by": "relation", "group_mode": "network"}])
def test_extents_and_zones_follow_from_the_columns(seed, options):
    graph = make_graph(*random_multigraph(seed))
    layout = lay_out(graph, **options)
    rows = rows_of(layout)
    for column in layout["fabric_columns"]:
        ends = rows.index(graph.source[column["edge"]]), rows.index(graph.target[column["edge"]])
        assert (column["top_row"], column["bottom_row"]) == (min(ends), max(ends))
        assert (column["column_index"] is None) == column["is_shadow"]

    for shadows, index, extent in [(False, "column_index", "column"), (True, "shadow_index", "shadow_column")]:
        columns = [column for column in layout["fabric_columns"] if shadows or not column["is_shadow"]]
        assert [column[index] for column in columns] == list(range(len(columns)))
        for row in layout["fabric_rows"]:
            own = [column[index] for column in columns if row["row_index"] in (column["top_row"], column["bottom_row"])]
            assert (row[f"first_{extent}"], row[f"last_{extent}"]) == (min(own, default=None), max(own, default=None))
        runs = groupby(columns, lambda column: column["bottom_row" if column["is_shadow"] else "top_row"])
        expected = [(row, [column[index] for column in run]) for row, run in runs]
        zones = [zone for zone in layout["fabric_zones"] if zone["shadows"] == shadows]
        assert [
            (zone["row_index"], list(range(zone["first_column"], zone["last_column"] + 1))) for zone in zones
        ] == expected
        assert all(zone["node"] == rows[zone["row_index"]] for zone in zones)


@pytest.mark.parametrize("method", ["fabric", "connectivity"])
def test_the_order_of_the_input_does_not_matter(method):
    edges, names = random_multigraph(1)
    shuffled = random.Random(0).sample(edges, len(edges))
    assert lay_out(make_graph(shuffled, names[::-1]), method) == lay_out(make_graph(edges, names), method)


@pytest.mark.parametrize("method", ["fabric", "connectivity"])
@pytest.mark.parametrize(("edges", "lone", "columns"), [([], ["b", "a"], 0), ([], ["a"], 0), ([("a", "a")], [], 1)])
def test_the_smallest_networks(method, edges, lone, columns):
    graph = make_graph(edges, lone)
    layout = lay_out(graph, method, group_by="relation", group_mode="network")
    assert rows_of(layout) == list(range(graph.node_count))
    assert len(layout["fabric_columns"]) == columns


@pytest.mark.parametrize("seed", SEEDS)
def test_chosen_nodes_take_the_first_rows_and_the_traversal_goes_on_from_them(seed):
    graph = make_graph(*random_multigraph(seed, edges=40))
    start = random.Random(seed).sample(range(graph.node_count), 1 + seed % 4)
    names = graph.names.take(start).to_pylist()
    assert rows_of(lay_out(graph, start=[*names, names[0]])) == slow_rows(graph, start)


def test_the_command_takes_start_nodes_and_names_a_wrong_one(store, cli):
    graph = store_graph(store, "it", [("a", "b"), ("b", "c"), ("c", "d")])
    assert cli("layout", "it", "fabric", "--start", "d", "--start", "a").exit_code == 0
    assert row_names(graph, stored(store, "it", "fabric")) == ["d", "a", "c", "b"]
    with pytest.raises(FabricmapError, match="no node named 'e'"):
        compute.layout(store, "it", "fabric", start="e")
