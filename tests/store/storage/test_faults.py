"""Kills, full disks, several writers, damage and leftovers."""

import errno
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError, Store
from fabricmap.store.network.network import Network
from fabricmap.store.network.selection import Selection
from fabricmap.store.runtime.temp_dirs import TempDir
from fabricmap.store.storage import commits
from fabricmap.store.storage.garbage_collection import DERIVED
from fabricmap.tiles.geometry import Tile
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling.style import Style
from support.browser import PATIENCE
from support.folders import files_in
from support.graphs import random_multigraph, store_graph


@pytest.mark.slow
def test_every_job_under_every_fault_leaves_a_whole_commit():
    command = [sys.executable, "-m", "fabricmap.scripts.fault_injection.trials", "--trials", "40"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=4 * PATIENCE)
    assert done.returncode == 0, done.stderr
    interrupted = [sum(map(int, line.split()[-3:-1])) for line in done.stdout.splitlines()[2:6]]
    assert min(interrupted[1:]) >= 3, done.stdout  # The first fault is by the clock, which a job may outrun.


@pytest.mark.slow
def test_two_processes_that_write_one_network_lose_none_of_their_commits(store):
    store_graph(store, "net", *random_multigraph(1))
    script = """
import sys
from fabricmap import compute, store
compute.layout(store.Store(sys.argv[1]), "net", "fabric")
print(flush=True), input()
for number in range(12):
    compute.layout(store.Store(sys.argv[1]), "net", "fabric", name=f"{sys.argv[2]}{number}")
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    writers = [subprocess.Popen([sys.executable, "-c", script, store.path, prefix], **pipes) for prefix in "ab"]
    assert all(writer.stdout.readline() for writer in writers)
    for writer in writers:
        writer.stdin.write(b"\n")
    while any(writer.poll() is None for writer in writers):
        assert store.sql("SELECT DISTINCT count(*) FROM fabric_rows GROUP BY layout")[0].to_pylist() == [30]
        assert not len(store.verify())
    assert [(writer.communicate(), writer.returncode)[1] for writer in writers] == [0, 0]
    assert len(store.networks()[0].layouts) == 25


def test_a_network_can_be_removed_from_a_disk_that_is_full(store, monkeypatch):
    for seed, name in enumerate(["kept", "gone"]):
        store_graph(store, name, *random_multigraph(seed))
    sync = os.fsync

    def used():
        return sum(map(len, files_in(store.path).values()))

    def bounded_sync(descriptor, capacity=used()):  # noqa: B008
        if used() > capacity:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", bounded_sync)
    with pytest.raises(FabricmapError, match="No space left"):
        compute.layout(store, "kept", "fabric", name="second")
    before = used()
    assert "disk is full" in str(store.remove("gone"))
    assert used() < before
    assert len(list(store.path.rglob("edges-*"))) == 1
    assert [(network.name, network.layouts) for network in store.networks()] == [("kept", ("fabric",))]
    assert "gone" not in (store.path / commits.VIEWS).read_text()


def test_what_was_cached_or_derived_goes_with_its_owner_and_a_users_files_stay(store):
    tile_service, owners = TileService(store), {}
    for name in ("kept", "gone"):
        store_graph(store, name, *random_multigraph(1, 400, 4000))
        snapshot = tile_service.load(name)
        token = tile_service.token(
            snapshot, Selection.of(edges=random.Random(1).sample(range(snapshot.graph.edge_count), 1500))
        )
        tile_service.tile(snapshot, "fabric", Style(selection=token), Tile(0, 0, 0, 0))
        network, layout = snapshot.network.record.version, snapshot.network.record.result("layout", "fabric").version
        (store.path / DERIVED / layout).mkdir(parents=True)
        (store.path / DERIVED / layout / "index").touch()
        owners[name] = {f"selections/{network}", f"tile-cache/{layout}", f"derived/{layout}"}
    mine = [store.path / folder / "notes.txt" for folder in (".", "data", "tile-cache")]
    for path in mine:
        path.touch()

    def folders():
        return {path.relative_to(store.path).as_posix() for path in store.path.glob("*/*") if path.is_dir()}

    assert folders() == owners["kept"] | owners["gone"]
    store.remove("gone")
    assert folders() == owners["kept"]
    compute.layout(store, "kept", "fabric")
    assert folders() == {folder for folder in owners["kept"] if folder.startswith("selections")}
    assert all(map(Path.exists, mine))


@pytest.mark.slow
def test_a_scratch_folder_outlasts_its_process_only_until_the_next_is_made(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", None)
    script = f"from {TempDir.__module__} import TempDir; folder = TempDir(); print(folder.path, flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=-1, stdout=-1, text=True) as other:
        theirs = Path(other.stdout.readline().strip())
        with TempDir() as first, TempDir() as second:
            assert set(tmp_path.iterdir()) == {theirs, first, second}
        other.kill()
    assert list(tmp_path.iterdir()) == [theirs]
    with TempDir() as ours:
        assert list(tmp_path.iterdir()) == [ours]


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("damage", "problem"),
    [(flip, "content has changed"), (Path.unlink, "missing"), (lambda path: os.truncate(path, 10), "10 bytes, not")],
)
def test_verify_names_each_damaged_file_and_what_it_belongs_to(store, cli, damage, problem):
    for name in ("sound", "hurt"):
        store_graph(store, name, *random_multigraph(1))
    assert (cli("verify").exit_code, len(store.verify())) == (0, 0)
    record = Network.open(store, "hurt").record
    paths = [
        store.path / file.path for file in (record.tables["edges"], *record.result("layout", "fabric").tables.values())
    ]
    for path in paths[:2]:
        damage(path)
    before = files_in(store.path)
    result = cli("verify", "--format", "json")
    found = json.loads(result.stdout)
    assert [(row["file"], row["network"], row["part"]) for row in found] == [
        (str(paths[0]), "hurt", "edges"),
        (str(paths[1]), "hurt", "layout fabric"),
    ]
    assert all(problem in row["problem"] for row in found)
    assert (result.exit_code, files_in(store.path)) == (1, before)
    store.remove("hurt")
    assert not len(store.verify())


def test_verify_is_not_fooled_by_a_writer(store):
    store_graph(store, "net", [("a", "b")])
    assert not len(store.verify(progress=lambda *_: store_graph(store, "net", [("c", "d")], replace=True)))


def test_verify_finds_no_store_sound_that_it_cannot_open(store, cli):
    assert "no store here" in cli("verify").stderr
    store_graph(store, "net", [("a", "b")])
    manifest = store.path / "manifest.json"
    for text, cause in (('{"fabricmap_format": 2, "unheard of": 1}', "Upgrade"), ("[]", "manifest.json: this file")):
        manifest.write_text(text)
        assert cause in cli("verify").stderr
    manifest.unlink()
    with pytest.raises(FabricmapError, match=r"manifest\.json is missing"):
        Store(store.path).verify()
