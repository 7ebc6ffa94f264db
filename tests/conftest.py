import os
from pathlib import Path

# What a machine without OpenMP or TBB gets. Under it, parallel kernels abort when two threads call them.
os.environ["NUMBA_THREADING_LAYER"] = "workqueue"
# Otherwise every server would compile all kernels, and what a command prints would depend on numba's cache.
os.environ["FABRICMAP_WARM_UP"] = "0"
# Idle threads of OpenBLAS go to sleep at once, rather than spin on a core that another worker needs.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, is_hypothesis_test, settings

from fabricmap.scripts.cli import main
from fabricmap.store import Store
from fabricmap.store.runtime.startup import collect_garbage_less
from support.mirror import Mirror
from support.public_files import made_up_files

# Every run draws the same examples, and a busy machine fails none of them.
settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")
collect_garbage_less()

SLOW_FIXTURES = {"browser", "address", "server", "lab", "data"}
"""The fixtures that start a browser or a server, or read real networks."""


def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES & set(item.fixturenames) or is_hypothesis_test(item.obj):
            item.add_marker(pytest.mark.slow)
    # Files with slow tests come first, so that no worker is left with a long file when the others have finished.
    slow_files = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow_files)


def pytest_collection_finish():
    collect_garbage_less()  # The tests have imported their libraries by now.


@pytest.fixture(scope="session")
def data():
    """The folder of real networks beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared/data is missing")
    return folder


@pytest.fixture(autouse=True)
def _own_default_store(tmp_path, monkeypatch):
    monkeypatch.setenv("FABRICMAP_STORE", str(tmp_path / "default-store"))
    monkeypatch.setenv("FABRICMAP_CACHE", str(tmp_path / "default-cache"))


@pytest.fixture(scope="session", autouse=True)
def default_mirror(tmp_path_factory):
    """Keep every test, and every process that one starts, away from the real databases and from the user's cache."""
    with Mirror(made_up_files()) as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("FABRICMAP_MIRROR", server.address)
        patch.setenv("FABRICMAP_CACHE", str(tmp_path_factory.mktemp("downloads")))
        patch.setenv("no_proxy", ",".join(filter(None, (os.environ.get("no_proxy"), "127.0.0.1"))))
        yield server


@pytest.fixture
def mirror(monkeypatch):
    """A mirror of this test's own, whose files it may change. Downloads from it are tried again without a pause."""
    with Mirror(made_up_files()) as server:
        monkeypatch.setenv("FABRICMAP_MIRROR", server.address)
        monkeypatch.setattr("fabricmap.store.downloads.cache.RETRY_SECONDS", (0, 0, 0))
        yield server


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "store")


@pytest.fixture
def cli(store):
    """Run a subcommand on ``store``. A traceback fails the test."""

    def run(command, *arguments, input=None):
        words = [command, "--store", str(store.path), *map(str, arguments)]
        return CliRunner().invoke(main, words, input=input, catch_exceptions=False)

    return run
