import os
from pathlib import Path

# What a machine without OpenMP or TBB gets. Under it, parallel kernels abort when two threads call them.
os.environ["NUMBA_THREADING_LAYER"] = "workqueue"

import pytest
from click.testing import CliRunner
from hypothesis import settings

from fabricmap.scripts.cli import main
from fabricmap.store import Store

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    for item in items:
        if {"browser", "address", "data"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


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
