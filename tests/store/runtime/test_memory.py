from types import SimpleNamespace

import psutil
import pytest

from fabricmap.compute import cluster, layout
from fabricmap.compute.jobs.memory_needs import NEEDS
from fabricmap.compute.layouts import METHODS
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from fabricmap.store.runtime import memory
from fabricmap.store.runtime.memory import VARIABLE, free_memory, require_memory
from support.graphs import store_graph

GB = 10**9


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """Stand in for a machine with 7 GB of memory and 1 GB of swap free. The result writes its control groups."""
    monkeypatch.delenv(VARIABLE, raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=7 * GB))
    monkeypatch.setattr(psutil, "swap_memory", lambda: SimpleNamespace(free=GB))
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)

    def write(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    return write


def version_2(folder, limit, used, cached=0):
    statistics = f"anon 1\nactive_file {cached // 2}\ninactive_file {cached // 2}"
    return {f"{folder}/memory.max": limit, f"{folder}/memory.current": used, f"{folder}/memory.stat": statistics}


def version_1(folder, limit, used, cached=0):
    statistics = f"inactive_file 0\ntotal_active_file 0\ntotal_inactive_file {cached}"
    files = {"limit_in_bytes": limit, "usage_in_bytes": used, "stat": statistics}
    return {f"memory/{folder}/memory.{name}": content for name, content in files.items()}


@pytest.mark.parametrize(
    ("files", "gigabytes"),
    [
        ({}, 8),
        ({"own": "0::/job"} | version_2("job", "max", GB), 8),
        ({"own": "0::/"} | version_2(".", 4 * GB, 3 * GB, cached=2 * GB), 3),
        ({"own": "0::/job/step"} | version_2("job/step", 6 * GB, GB) | version_2("job", 6 * GB, 4 * GB), 2),
        ({"own": "4:memory:/job\n1:cpu:/\n0::/"} | version_1("job", 5 * GB, 2 * GB, cached=GB), 4),
        ({"own": "4:memory:/docker/unseen"} | version_1(".", 2 * GB, GB), 1),
        ({"own": "4:memory:/"} | version_1(".", 2**63 - 4096, GB), 8),
    ],
    ids=["not Linux", "no limit", "container", "limited parent", "version 1", "its container", "its way to say none"],
)
def test_the_tightest_limit_counts_and_cached_files_are_free(machine, files, gigabytes):
    machine(files)
    assert free_memory() == gigabytes * GB


def test_a_refusal_says_what_is_needed_and_can_be_overruled(machine, monkeypatch):
    require_memory("this", 8 * GB)
    with pytest.raises(FabricmapError, match=f"this needs about 12 GB of memory, but only 8 GB is free.*{VARIABLE}"):
        require_memory("this", 12_345_678_901)
    monkeypatch.setenv(VARIABLE, "12.5")
    require_memory("this", 12_345_678_901)


@pytest.mark.parametrize("value", ["8GB", "0", "-1", "nan", "inf"])
def test_a_limit_that_is_no_positive_number_is_refused(monkeypatch, value):
    monkeypatch.setenv(VARIABLE, value)
    with pytest.raises(FabricmapError, match="positive number of gigabytes"):
        free_memory()


@pytest.mark.parametrize("method", [*METHODS, "louvain", "modules"])
def test_a_job_that_cannot_fit_does_not_even_read_the_network(store, monkeypatch, method):
    store_graph(store, "net", [("a", "b"), ("b", "c")])
    monkeypatch.setenv(VARIABLE, "0.001")
    monkeypatch.setattr(Network, "read", None)
    assert method in NEEDS
    with pytest.raises(FabricmapError, match=rf"{method} of net \(3 nodes, 2 edges\) needs about \d+ MB of memory"):
        layout(store, "net", method) if method in METHODS else cluster(store, "net", method=method)
