"""Work on a real Dask cluster gives what it gives here."""

import shutil
import signal
import socket
import sys

import dask
import pytest

from fabricmap import compute, dashboard, tiles
from fabricmap.scripts.fault_injection.trials import contents
from fabricmap.store import FabricmapError, Store, executors
from support.dask_cluster import Cluster
from support.folders import files_in
from support.graphs import random_multigraph, store_graph


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(running):
    return running.with_two_workers()


@pytest.fixture
def twin(store, tmp_path):
    """A copy of ``store``, which has two networks."""
    for seed, name in enumerate(["one", "two"]):
        store_graph(store, name, *random_multigraph(seed, 60, 200))
    return Store(shutil.copytree(store.path, tmp_path / "twin"))


@pytest.mark.slow
def test_a_publication_is_the_same_from_a_cluster(store, twin, cluster, tmp_path):
    for name, scheduler in (("here", None), ("there", cluster.address)):
        dashboard.publish(store, "one", tmp_path / name, depth=2, scheduler=scheduler)
    assert files_in(tmp_path / "here") == files_in(tmp_path / "there")


@pytest.mark.slow
def test_prerendered_tiles_are_the_same_though_a_worker_is_killed(store, twin, cluster):
    cluster.doom_a_worker()
    before = cluster.living()
    assert tiles.prerender(store, "one", depth=2, scheduler=cluster.address) == tiles.prerender(twin, "one", depth=2)
    assert {worker.poll() for worker in before} == {None, -signal.SIGKILL}
    (owner,) = (twin.path / "tile-cache").iterdir()
    assert files_in(store.path / "tile-cache" / owner.name) == files_in(owner)


@pytest.mark.slow
def test_a_batch_is_the_same_though_a_worker_is_killed_in_its_commit(store, twin, cluster):
    cluster.doom_a_worker()
    before = cluster.living()
    for method, seeds in (("fr", [1, 2, 3]), ("cluster", [4])):
        there = compute.batch(store, ["one", "two"], method, seeds=seeds, scheduler=cluster.address)
        here = compute.batch(twin, ["one", "two"], method, seeds=seeds)
        assert there.drop_columns("seconds") == here.drop_columns("seconds")
        assert there["error"].null_count == 2 * len(seeds)
    assert {worker.poll() for worker in before} == {None, -signal.SIGKILL}
    assert contents(store) == contents(twin)
    assert len(files_in(store.path)) == len(files_in(twin.path))


@pytest.mark.slow
def test_a_worker_that_lacks_the_store_or_the_version_says_so(store, twin, running, tmp_path, monkeypatch):
    address = (running if running.living() else running.with_two_workers()).address
    with (
        executors.task_runner(tmp_path / "unshared", address) as spread,
        pytest.raises(FabricmapError, match="same path"),
    ):
        list(spread(abs, [1]))
    monkeypatch.setattr(executors, "version", lambda name: "99")
    with executors.task_runner(store.path, address) as spread, pytest.raises(FabricmapError, match="not 99"):
        list(spread(abs, [1]))


@pytest.mark.slow
def test_losing_the_scheduler_is_an_error_and_no_hang(store, twin, tmp_path):
    cluster = Cluster(tmp_path)

    def tasks():
        yield 1
        cluster.close()

    with (
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
        pytest.raises(FabricmapError, match="scheduler was lost"),
        executors.task_runner(store.path, cluster.address) as spread,
    ):
        list(spread(abs, tasks()))


@pytest.mark.slow
def test_a_scheduler_that_is_not_there_is_named(store, twin, cli, tmp_path):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert f"scheduler at {address}" in cli("publish", "one", tmp_path / "site", "--scheduler", address).stderr
    assert "address is empty" in cli("prerender", "one", "--scheduler", "").stderr
    assert not (tmp_path / "site").exists()


def test_without_the_extra_the_error_names_it(store, twin, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "fabricmap[dask]" in cli("batch", "one", "fr", "--scheduler", "never asked").stderr
