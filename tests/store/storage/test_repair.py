"""Damage stays with its own result, a lost manifest is named, and a repair drops no more than it must."""

import json
import os
import shutil
import threading
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError, to_dataframes
from fabricmap.store.sql.sandbox import QueryLimits, run_query
from fabricmap.store.storage import integrity
from fabricmap.store.storage.manifest import MANIFEST, SPARE, read_manifest
from support.folders import files_in
from support.graphs import store_graph

HURT = "it's FILE"


@pytest.fixture
def pair(store):
    for name in (HURT, "sound"):
        store_graph(store, name, [("a", "b"), ("b", "c")])
        compute.attach(store, name, pd.DataFrame({"name": ["a", "b"], "level": [1.5, 2.5]}))
        compute.layout(store, name, "fabric", name="second")
    return store


def path_of(store, table):
    """Return the file of a table of the network that is to be damaged, or of its second layout."""
    record = read_manifest(store.path).network(HURT)
    return store.path / (record.tables | record.result("layout", "second").tables)[table].path


def cut(path):
    os.truncate(path, 40)


def overwrite(path):
    path.write_bytes(b"?" * path.stat().st_size)


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)


ROWS = "SELECT count(*) FROM fabric_rows JOIN node_attributes USING (network, node) WHERE network = 'sound'"


@pytest.mark.slow
@pytest.mark.parametrize("damage", [Path.unlink, cut, overwrite, flip])
@pytest.mark.parametrize("table", ["nodes", "node_attributes", "fabric_rows"])
def test_sql_goes_on_without_a_damaged_file_and_warns(pair, cli, table, damage):
    damage(path := path_of(pair, table))
    assert cli("sql", "SELECT 1").exit_code == 0
    result = cli("sql", ROWS, "--format", "csv")
    assert (result.stdout.split()[1], path.name in result.stderr) == ("6", True)
    with pytest.warns(UserWarning, match=path.name), pair.connect() as connection:
        assert connection.sql("SELECT count(*) FROM edges").fetchall() == [(4,)]


def test_damage_within_a_large_file_is_left_out_once_a_query_meets_it(pair, monkeypatch):
    monkeypatch.setattr(integrity, "_QUICK_BYTES", 0)
    overwrite(path_of(pair, "fabric_rows"))
    with pytest.warns(UserWarning, match=f"layout second of {HURT}"):
        assert len(pair.sql("FROM fabric_rows")) == 9


@pytest.mark.slow
def test_the_console_goes_on_and_warns(pair):
    path_of(pair, "fabric_rows").unlink()
    result = run_query(pair.path, "FROM fabric_rows", QueryLimits(), threading.Event())
    assert (len(result.table), len(result.warnings)) == (9, 1)


@pytest.mark.slow
@pytest.mark.parametrize("damage", [Path.unlink, cut])
@pytest.mark.parametrize("table", ["nodes", "node_attributes", "fabric_rows"])
def test_a_plain_client_fails_only_where_it_would_lack_rows(pair, monkeypatch, table, damage):
    damage(path := path_of(pair, table))
    monkeypatch.chdir(pair.path)
    with duckdb.connect() as plain:
        plain.execute(Path("views.sql").read_text(encoding="utf-8"))
        assert plain.sql(ROWS).fetchall() == [(6,)]
        for query in (
            f"SELECT count(*) FROM {table}",
            f"FROM {table} WHERE node = 1",
            f"FROM {table} WHERE name = 'a'",
        ):
            with pytest.raises(duckdb.Error, match=path.name):
                plain.sql(query).fetchall()


def test_a_damaged_layout_is_to_be_computed_again(pair, cli, tmp_path):
    path_of(pair, "fabric_rows").unlink()
    advice = cli("render", HURT, tmp_path / "picture.png", "--layout", "second").stderr
    assert "Compute the layout second again" in advice
    assert "replace" not in advice
    compute.layout(pair, HURT, "fabric", name="second")
    assert not len(pair.verify())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "dropped", "layouts"),
    [
        ("fabric_rows", "the layout second", [("fabric",), ("fabric", "second")]),
        ("node_attributes", "the node attributes", [("fabric", "second")] * 2),
        ("edges", "the network", [("fabric", "second")]),
    ],
)
def test_a_repair_drops_only_what_is_damaged_and_can_be_undone(pair, cli, tmp_path, table, dropped, layouts):
    before, path = read_manifest(pair.path).networks, path_of(pair, table)
    backup = shutil.move(path, tmp_path / "backup")
    result = cli("verify", "--repair")
    assert (result.exit_code, result.stderr.count("This deleted"), dropped in result.stderr) == (0, 1, True)
    assert [network.layouts for network in pair.networks()] == layouts
    assert read_manifest(pair.path).networks["sound"] == before["sound"]
    result = cli("undo")
    assert (result.exit_code, path.name in result.stderr, len(pair.verify())) == (1, True, 0)
    shutil.move(backup, path)
    pair.undo()
    assert (read_manifest(pair.path).networks, len(pair.verify())) == (before, 0)


@pytest.mark.slow
@pytest.mark.parametrize("damage", [Path.unlink, flip])
@pytest.mark.parametrize("table", ["edges", "node_attributes", "fabric_rows"])
@pytest.mark.parametrize(("network", "layout"), [("sound", None), (HURT, "fabric")])
def test_a_repair_keeps_an_earlier_loss_and_only_what_is_whole_comes_back(pair, damage, table, network, layout):
    before, path = read_manifest(pair.path).networks, path_of(pair, table)
    backup = path.read_bytes()
    pair.remove(network, layout=layout)
    damage(path)
    assert "still kept" in str(pair.repair())
    if (network, table) != (HURT, "edges"):
        report = pair.undo()
        assert (len(report.restored), path.name in str(report), len(pair.verify())) == (1, True, 0)
        assert "fabric" in read_manifest(pair.path).network(network).results["layout"]
    with pytest.raises(FabricmapError, match="nothing was brought back"):
        pair.undo()
    path.write_bytes(backup)
    pair.undo()
    assert (read_manifest(pair.path).networks, len(pair.verify())) == (before, 0)


def test_a_repair_leaves_a_whole_store_alone(pair):
    before = files_in(pair.path)
    assert (pair.repair().lines(), files_in(pair.path)) == ([], before)


def misspell(path):
    path.write_text(path.read_text().replace("data/edges", "data/edgez", 1))


@pytest.mark.slow
@pytest.mark.parametrize("damage", [Path.unlink, cut, overwrite, misspell])
def test_a_lost_manifest_is_named_everywhere_and_restored_from_the_spare(pair, cli, damage):
    whole = files_in(pair.path)
    damage(pair.path / MANIFEST)
    commands = ["list", "verify", "undo", "serve --no-browser", "sql SELECT(1)", "remove sound", "layout sound fabric"]
    for command in commands:
        result = cli(*command.split())
        assert (result.exit_code, MANIFEST in result.stderr, "verify --repair" in result.stderr) == (1, True, True)
    for use in (pair.networks, pair.connect, lambda: to_dataframes(pair, "sound")):
        with pytest.raises(FabricmapError, match=r"manifest\.json.*Store\.repair"):
            use()
    result = cli("verify", "--repair")
    assert (result.exit_code, "from its spare copy" in result.stderr, files_in(pair.path)) == (0, True, whole)


def test_an_outdated_spare_costs_no_table(pair):
    outdated = (pair.path / SPARE).read_bytes()
    store_graph(pair, "later", [("a", "b")])
    tables = {path.name for path in pair.path.rglob("*.parquet")}
    (pair.path / SPARE).write_bytes(outdated)
    (pair.path / MANIFEST).unlink()
    assert "The last changes may be lost" in str(pair.repair())
    store_graph(pair, "more", [("a", "b")])
    assert tables <= {path.name for path in pair.path.rglob("*.parquet")}


def test_a_repair_touches_nothing_without_a_spare_or_with_a_newer_format(pair):
    (pair.path / MANIFEST).write_text(json.dumps({"fabricmap_format": 2}))
    with pytest.raises(FabricmapError, match="Upgrade"):
        pair.repair()
    (pair.path / MANIFEST).unlink()
    cut(pair.path / SPARE)
    before = files_in(pair.path)
    with pytest.raises(FabricmapError, match="no spare"):
        pair.repair()
    assert files_in(pair.path) == before
