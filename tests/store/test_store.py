import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pyarrow.parquet as pq
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError, NetworkInfo, Store
from fabricmap.store.errors import Superseded
from fabricmap.store.network.network import Network
from support.graphs import store_graph
from support.terms import store_terms

PROMISED = {
    "networks": "network nodes edges",
    "nodes": "network node name label degree",
    "edges": "network edge source target relation directed weight",
    "terms": "network term name namespace weight",
    "annotations": "network node name term direct",
    "layouts": "network layout method parameters seconds",
    "fabric_rows": "network layout node name row_index",
    "fabric_columns": "network layout edge is_shadow column_index shadow_index top_row bottom_row",
    "positions": "network layout node name x y",
    "clusters": "network clustering level node name cluster",
}
EDGES = [("b", "a", "pp", False, 0.5), ("b", "c", "pd", True), ("c", "c", "pp")]


def rows(store, query, *parameters):
    return [tuple(row.values()) for row in store.sql(query, parameters).to_pylist()]


def files(store):
    return {path.name: path.read_bytes() for path in store.path.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_views_have_the_same_columns_and_types_in_an_empty_store(store, tmp_path):
    store_graph(store, "net", EDGES)
    store_terms(store, "net", {"a": ["T"], "b": ["T"]}, {})
    compute.cluster(store, "net")
    empty = Store(tmp_path / "empty")
    for view, columns in PROMISED.items():
        assert set(columns.split()) <= set(empty.sql(f"FROM {view}").column_names)
        assert rows(empty, f"DESCRIBE {view}") == rows(store, f"DESCRIBE {view}")
    assert not empty.path.exists()


def test_views_show_what_was_stored(store):
    store_graph(store, "net", EDGES, lone=["d"])
    store_graph(store, "other", [("x", "y")])
    assert rows(store, "SELECT network, nodes, edges FROM networks") == [("net", 4, 3), ("other", 2, 1)]
    assert rows(store, "SELECT name, degree FROM nodes WHERE network = ? ORDER BY node", "net") == [
        ("a", 1),
        ("b", 2),
        ("c", 2),
        ("d", 0),
    ]
    query = "SELECT source, target, relation, directed, weight FROM edges WHERE network = 'net' ORDER BY edge"
    assert rows(store, query) == [(1, 0, "pp", False, 0.5), (1, 2, "pd", True, None), (2, 2, "pp", False, None)]
    assert rows(store, "SELECT string_agg(name, '' ORDER BY row_index) FROM fabric_rows WHERE network = 'net'") == [
        ("bcad",)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["it's [a] b=c*", "größe?"])
def test_a_store_can_be_moved_and_opened_by_plain_duckdb(store, tmp_path, folder, monkeypatch):
    store_graph(store, "a'b/../c", EDGES)
    moved = Store(shutil.move(store.path, tmp_path / folder))
    assert moved.networks() == [NetworkInfo("a'b/../c", 3, 3, ("fabric",))]
    assert rows(moved, "SELECT network, count(*) FROM fabric_rows GROUP BY ALL") == [("a'b/../c", 3)]
    monkeypatch.chdir(moved.path)
    plain = duckdb.connect().execute((moved.path / "views.sql").read_text(encoding="utf-8"))
    assert plain.sql("SELECT name FROM fabric_rows ORDER BY row_index").fetchall() == [("b",), ("c",), ("a",)]


@pytest.mark.parametrize("name", ["", " ", "..", "a\nb", "x" * 201])
def test_a_bad_name_is_refused(store, name):
    with pytest.raises(FabricmapError, match="name"):
        store_graph(store, name, EDGES)
    assert store.networks() == []


def test_a_network_is_replaced_only_when_asked_and_its_old_files_go_at_the_next_loss(store):
    store_graph(store, "net", EDGES)
    before = files(store)
    with pytest.raises(FabricmapError, match="replace=True"):
        store_graph(store, "net", [("x", "y")])
    assert files(store) == before
    store_graph(store, "net", [("x", "y")], replace=True)
    compute.layout(store, "net", "fabric")
    assert not {name for name in before if name.endswith(".parquet")} & files(store).keys()
    store.remove("net", for_good=True)
    assert not list(store.path.rglob("*.parquet"))


def test_one_result_can_be_removed_and_what_came_from_it_goes_stale(store):
    store_graph(store, "net", EDGES)
    store_terms(store, "net", {"a": ["T"], "b": ["T"]}, {})
    compute.cluster(store, "net")
    ((source,),) = rows(store, "SELECT source FROM annotation_sources")
    with pytest.raises(FabricmapError, match="no layout named"):
        store.remove("net", annotation=source, layout="none")
    store.remove("net", annotation=source, clustering="louvain")
    assert rows(store, "SELECT clustering, stale FROM clusterings") == [("property", True)]
    assert rows(store, "FROM annotations") == []


def test_a_failed_write_leaves_the_store_as_it_was(store, monkeypatch):
    store_graph(store, "net", EDGES)
    before, write = files(store), pq.ParquetWriter.write_table

    def full_disk(writer, table):
        if "top_row" in table.column_names:
            raise OSError(28, "No space left on device")
        write(writer, table)

    monkeypatch.setattr(pq.ParquetWriter, "write_table", full_disk)
    with pytest.raises(FabricmapError, match="No space left"):
        store_graph(store, "net", [("x", "y")], replace=True)
    assert files(store) == before


@pytest.mark.slow
def test_a_writer_that_dies_before_its_commit_leaves_the_last_one(store, tmp_path):
    store_graph(store, "net", EDGES)
    (tmp_path / "net.sif").write_text("x pp y\n")
    script = (
        "import os, pathlib, sys; from fabricmap import compute, store;"
        "pathlib.Path.replace = lambda *paths: os._exit(9);"
        "compute.ingest(store.Store(sys.argv[1]), sys.argv[2], replace=True)"
    )
    kept = len(list(store.path.rglob("*.parquet")))
    assert subprocess.run([sys.executable, "-c", script, store.path, tmp_path / "net.sif"]).returncode == 9
    assert rows(store, "SELECT count(*) FROM edges") == [(3,)]
    assert len(list(store.path.rglob("*.parquet"))) == 2 * kept
    store.remove("net", layout="fabric")
    assert len(list(store.path.rglob("*.parquet"))) == kept


@pytest.mark.slow
def test_writers_at_once_lose_nothing_and_readers_see_whole_commits(store):
    def write(number):
        for _ in range(3):
            store_graph(store, f"net{number}", EDGES, replace=True)
            assert rows(store, "SELECT DISTINCT count(*) FROM fabric_rows GROUP BY network") == [(3,)]

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    assert [network.name for network in store.networks()] == ["net0", "net1", "net2", "net3"]


def test_a_result_for_a_replaced_network_is_refused(store):
    store_graph(store, "net", EDGES)
    old = Network.open(store, "net")
    store_graph(store, "net", [("x", "y")], replace=True)
    with pytest.raises(Superseded):
        old.save()
    store.undo(discard=True)
    for use in (old.graph, old.save):
        with pytest.raises(Superseded):
            use()


def test_a_newer_format_is_refused(store):
    store_graph(store, "net", EDGES)
    manifest = store.path / "manifest.json"
    manifest.write_text(json.dumps({**json.loads(manifest.read_text()), "fabricmap_format": 2}))
    for use in (store.networks, lambda: store_graph(store, "more", EDGES)):
        with pytest.raises(FabricmapError, match="Upgrade"):
            use()


@pytest.mark.parametrize("damage", [os.remove, lambda path: path.write_text("{")])
def test_tables_are_never_tidied_away_for_want_of_a_manifest(store, damage):
    store_graph(store, "net", EDGES)
    damage(store.path / "manifest.json")
    before = files(store)
    with pytest.raises(FabricmapError, match="backup"):
        store_graph(store, "more", EDGES)
    assert files(store) == before


def test_a_damaged_table_is_named(store):
    store_graph(store, "net", EDGES)
    table = next(store.path.rglob("edges-*"))
    table.write_bytes(table.read_bytes()[:-20])
    for use in (Network.open(store, "net").graph, lambda: store.sql("FROM edges")):
        with pytest.raises(FabricmapError, match=table.name):
            use()


def test_a_missing_layout_says_how_to_compute_one(store):
    store_graph(store, "net", EDGES)
    with pytest.raises(FabricmapError, match=r"There is: fabric\. Compute a layout with `compute.layout`"):
        Network.open(store, "net").record.result("layout", "force")


@pytest.mark.parametrize("name", ["views.sql", "reserve"])
def test_a_new_store_overwrites_no_file_of_the_users(store, name):
    store.path.mkdir()
    (store.path / name).write_text("mine")
    with pytest.raises(FabricmapError, match=f"would overwrite its file {name}"):
        store_graph(store, "net", EDGES)
    assert (store.path / name).read_text() == "mine"
