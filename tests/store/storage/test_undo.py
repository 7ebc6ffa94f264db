"""Whatever deletes says so, and the last loss can be undone."""

import errno
import os

import pandas as pd
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.storage.manifest import read_manifest
from fabricmap.store.storage.undo import foresee_undo
from support.folders import files_in
from support.graphs import random_multigraph, store_graph
from support.terms import store_terms

EDGES = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]


@pytest.fixture
def net(store):
    store_graph(store, "other", [("x", "y")])
    store_graph(store, "net", EDGES)
    compute.attach(store, "net", pd.DataFrame({"name": ["a", "b"], "level": [1.5, float("inf")]}))
    store_terms(store, "net", {"a": ["T"], "b": ["T"]}, {})
    compute.cluster(store, "net")
    compute.layout(store, "net", "clustered")
    return store


def networks(store):
    return read_manifest(store.path).networks


WHOLE = ["network net (4 nodes, 4 edges)", "layouts clustered, fabric", "louvain, property", "node attribute level"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["ingest", "new.sif", "--name", "net", "--replace"], WHOLE),
        (["remove", "net"], WHOLE),
        (["extract", "other", "--nodes", "names.txt", "--name", "net", "--replace"], WHOLE),
        (["combine", "other", "net", "--name", "net", "--replace"], WHOLE),
        (["cluster", "net"], ["earlier clustering louvain of net", "again: the layout clustered of net"]),
        (["remove", "net", "--clustering", "louvain"], ["the clustering louvain", "again: the layout clustered"]),
        (["layout", "net", "fabric", "--as", "clustered"], ["earlier layout clustered of net"]),
        (["batch", "net", "other", "fabric"], ["earlier layout fabric of net", "earlier layout fabric of other"]),
        (["attach", "net", "levels.csv"], ["earlier node attribute level of net"]),
    ],
)
def test_a_command_says_what_it_deletes_and_undo_brings_it_back(net, cli, tmp_path, monkeypatch, words, said):
    monkeypatch.chdir(tmp_path)
    for name, text in {"new.sif": "p pp q\n", "names.txt": "x\ny\n", "levels.csv": "name,level\na,7\nb,8\n"}.items():
        (tmp_path / name).write_text(text)
    before = networks(net)
    result = cli(*words)
    assert result.exit_code == 0
    assert [phrase for phrase in said if phrase not in result.stderr] == []
    assert result.stderr.count("`fabricmap undo` takes this back") == 1
    assert "brought back" in cli("undo").stderr
    assert (networks(net), len(net.verify())) == (before, 0)


def test_a_job_in_python_says_what_it_replaces(net, caplog):
    compute.layout(net, "net", "fabric")
    assert "This deleted the earlier layout fabric of net" in caplog.text
    report = compute.ingest(net, pd.DataFrame({"source": ["p"], "target": ["q"]}), name="net", replace=True)
    assert "layouts clustered, fabric" in str(report)
    assert "Store.undo()" in str(report)


def test_adding_is_no_loss_and_outlives_the_undoing_of_one(net, caplog):
    net.remove("net", layout="clustered")
    caplog.clear()
    compute.layout(net, "net", "fabric", name="more")
    table = pd.DataFrame({"name": ["a", "b", "c"], "level": [1.5, float("inf"), 3], "size": [1, 2, 3]})
    compute.attach(net, "net", table)
    store_graph(net, "third", EDGES)
    assert caplog.text == ""
    assert str(net.undo()) == "This brought back the layout clustered of net."
    assert net.networks()[0].layouts == ("clustered", "fabric", "more")
    assert net.sql("SELECT sum(size) FROM node_attributes")[0][0].as_py() == 6
    with pytest.raises(FabricmapError, match="nothing to undo"):
        net.undo()


@pytest.mark.slow
def test_undoing_an_attachment_keeps_the_attributes_labels_and_aliases_that_came_later(net, caplog):
    def attach(name, **values):
        compute.attach(net, "net", pd.DataFrame([{"name": name, **values}]), columns={"name": "name"})

    def state():
        nodes = net.sql("FROM node_attributes ORDER BY name").drop_columns(["network", "node", "name"])
        return nodes.to_pydict(), net.sql("SELECT alias FROM aliases ORDER BY 1")["alias"].to_pylist()

    attach("a", label="first", aliases="one")
    attach("b", label="other")
    attach("a", label="second", aliases="two", level=7.5, extra=1.5)
    assert "This deleted the earlier label of 1 node of net." in caplog.text
    attach("c", label="third", aliases="three", Level=2.5)
    latest, foreseen = state(), foresee_undo(net.path)
    report = net.undo()
    assert (report.restored, report.deleted) == (foreseen.restored, foreseen.deleted)
    columns, aliases = state()
    assert list(columns.values()) == [
        ["first", "other", "third", "d"],
        [1.5, float("inf"), None, None],
        [None, None, 2.5, None],
    ]
    assert aliases == ["one", "three"]
    net.undo()
    assert (state(), len(net.verify())) == (latest, 0)


def test_undoing_says_what_it_displaces_and_can_be_undone_itself(net):
    net.remove("net")
    store_graph(net, "net", [("p", "q")])
    newer = networks(net)
    assert "the later network net (2 nodes, 1 edge)" in net.undo().deleted[0]
    assert networks(net)["net"].nodes == 4
    net.undo()
    assert networks(net) == newer


def test_nothing_to_undo_makes_no_store(store, cli):
    assert (cli("undo").exit_code, cli("undo", "--discard").exit_code, store.path.exists()) == (1, 0, False)


@pytest.mark.parametrize("commands", [[["remove", "net", "--for-good"]], [["remove", "net"], ["undo", "--discard"]]])
def test_the_room_can_be_freed(net, cli, commands):
    assert [cli(*words).exit_code for words in commands] == [0] * len(commands)
    assert len(list(net.path.rglob("*.parquet"))) == len(networks(net)["other"].files())
    assert "nothing to undo" in cli("undo").stderr


def test_a_loss_whose_files_have_gone_is_not_undone(net):
    path = net.path / networks(net)["net"].tables["edges"].path
    net.remove("net")
    path.unlink()
    with pytest.raises(FabricmapError, match="nothing to undo"):
        net.undo()
    assert list(networks(net)) == ["other"]


def fill_disk(store, monkeypatch):
    """Let the store take no more room than it does."""
    sync, capacity = os.fsync, sum(map(len, files_in(store.path).values()))

    def bounded_sync(descriptor):
        if sum(path.stat().st_size for path in store.path.rglob("*") if path.is_file()) > capacity:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", bounded_sync)


def test_a_commit_that_needs_the_room_of_what_was_removed_takes_it_and_says_so(store, monkeypatch, caplog):
    store_graph(store, "large", *random_multigraph(1, 2000, 20000))
    store.remove("large")
    fill_disk(store, monkeypatch)
    store_graph(store, "small", EDGES)
    assert "deleted for good" in caplog.text
    assert (list(networks(store)), len(store.verify()), read_manifest(store.path).undo) == (["small"], 0, None)


def test_a_full_disk_costs_nothing_that_was_replaced_and_does_not_stop_undoing(net, monkeypatch):
    before = networks(net)
    store_graph(net, "net", [("p", "q")], replace=True)
    fill_disk(net, monkeypatch)
    with pytest.raises(FabricmapError, match=r"No space left.*discard=True"):
        store_graph(net, "more", EDGES)
    net.undo()
    assert networks(net) == before
