"""Compiling every kernel ahead. With a warm cache, the exercises take some seconds."""

import importlib
import subprocess
import threading

import pytest
from filelock import FileLock
from numba.core.registry import CPUDispatcher

from fabricmap.dashboard.core import server_state
from fabricmap.dashboard.warm_up import runner
from fabricmap.store import FabricmapError
from fabricmap.store.network import mmap_cache
from support.browser import PATIENCE, ROOT
from support.graphs import store_graph


def name_of(kernel):
    return f"{kernel.__module__}.{kernel.__name__}"


def all_kernels():
    """Return every kernel of the product by its full name, found from the source files."""
    paths = [path for layer in ("store", "compute", "tiles", "dashboard") for path in (ROOT / layer).rglob("*.py")]
    modules = [
        importlib.import_module(".".join(["fabricmap", *path.relative_to(ROOT).with_suffix("").parts]))
        for path in paths
        if "from numba import" in path.read_text(encoding="utf-8")
    ]
    values = [value for module in modules for value in list(vars(module).values())]
    return {name_of(value): value for value in values if type(value) is CPUDispatcher}


def with_callees(kernel):
    """Yield a kernel's name, and those of the kernels that are compiled into it."""
    yield name_of(kernel)
    for name in kernel.py_func.__code__.co_names:
        if type(callee := kernel.py_func.__globals__.get(name)) is CPUDispatcher and callee is not kernel:
            yield from with_callees(callee)


@pytest.mark.slow
def test_the_exercises_leave_no_kernel_out():
    kernels, shares = all_kernels(), []
    called = runner.run_exercises(2, progress=lambda stage, done: shares.append(done))
    compiled = {name for caller in called for name in with_callees(kernels[caller])}
    assert len(kernels) > 100
    assert sorted(kernels.keys() - compiled) == [], "Reach these from dashboard/warm_up/exercises.py."
    assert [name for name, kernel in kernels.items() if not kernel.stats.cache_path] == [], "Give these cache=True."
    assert (shares == sorted(shares), shares[-1]) == (True, 1)


@pytest.fixture
def runs(tmp_path, monkeypatch):
    """The number of workers and the niceness of each run of the exercises, which only writes one file here."""

    def run_exercises(workers, niceness, progress):
        found.append((workers, niceness))
        (tmp_path / "kernel.nbi").touch()
        return {"kernel": str(tmp_path)}

    found = []
    monkeypatch.setattr(runner, "run_exercises", run_exercises)
    monkeypatch.setattr(runner, "core_count", lambda: 4)
    monkeypatch.setattr(runner, "_own_file", lambda suffix: tmp_path / f"warm-up.{suffix}")
    monkeypatch.setattr(runner, "_PACKAGE", tmp_path)
    return found


def test_a_warm_up_holds_until_the_code_or_the_cache_changes(runs, tmp_path):
    (tmp_path / "tiles").mkdir()
    for change in (
        lambda: (tmp_path / "tiles" / "new.py").write_text("pass"),
        (tmp_path / "kernel.nbi").unlink,
        lambda: (tmp_path / "warm-up.json").write_text("[1"),
    ):
        runner.warm_up()
        assert runner.is_warm()
        change()
        assert not runner.is_warm()
    assert runs == [(4, 0)] * 3


def test_one_server_warms_up_once_at_the_lowest_priority(runs, tmp_path):
    with FileLock(tmp_path / "warm-up.server-lock"):
        runner.warm_up_for_server()
    assert runs == []
    runner.warm_up_for_server()
    runner.warm_up_for_server()
    assert runs == [(3, 19)]


@pytest.mark.slow
def test_a_server_compiles_the_rest_after_its_first_picture(store, monkeypatch):
    store_graph(store, "net", [("a", "b")])
    order, done = [], threading.Event()
    monkeypatch.delenv("FABRICMAP_WARM_UP")
    monkeypatch.setattr(server_state, "_HEAD_START_SECONDS", 0)
    monkeypatch.setattr(server_state, "_compile_the_rest", lambda: (order.append("rest"), done.set()))
    monkeypatch.setattr(server_state.ServerState, "_draw_something", lambda self: order.append(done.wait(0.2)))
    server_state.ServerState(store).warm_up()
    assert done.wait(PATIENCE)
    assert order == [False, "rest"]


@pytest.mark.slow
def test_a_server_indexes_a_large_networks_names_before_the_first_search(store, monkeypatch):
    store_graph(store, "net", [("a", "b")])
    monkeypatch.delenv("FABRICMAP_WARM_UP")
    monkeypatch.setattr(server_state, "_HEAD_START_SECONDS", 0)
    monkeypatch.setattr(mmap_cache, "LARGE", 0)
    state, timers = server_state.ServerState(store), []
    monkeypatch.setattr(threading.Timer, "start", lambda timer: (timers.append(timer), timer.run()))
    for _ in range(2):
        state.index_ahead(state.tile_service.load("net"))
    assert len(timers) == 1
    assert {"spellings", "resolver"} <= {path.name.partition(".")[0] for path in store.path.rglob("*.arrays")}


@pytest.mark.slow
def test_a_worker_that_dies_is_an_error(monkeypatch):
    start = subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda command, **options: start([command[0], "-c", "exit(3)"], **options))
    with pytest.raises(FabricmapError, match="status 3"):
        runner.run_exercises(2)
