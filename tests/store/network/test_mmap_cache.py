"""Derived files that other releases wrote."""

from pathlib import Path

import pytest

from fabricmap.store.network import mmap_cache
from fabricmap.store.network.statistics import statistics_of
from fabricmap.store.storage.garbage_collection import DERIVED
from fabricmap.tiles.geometry import Tile
from support.graphs import random_multigraph, store_graph
from support.scenes import pixels, scene_of

CURRENT = mmap_cache.FORMAT


def drawn(store, network="net"):
    scene = scene_of(store, network)
    return pixels(scene, scene.pyramid.frame(Tile(0, 0, 0, 0))).tobytes(), statistics_of(scene.snapshot).hubs.tolist()


def derived_files(store):
    return set((store.path / DERIVED).glob("*/*"))


@pytest.fixture
def expected(store, monkeypatch):
    """The picture and hubs of a network, whose store is left with derived files of the previous format only."""
    for seed, name in enumerate(["net", "other"]):
        store_graph(store, name, *random_multigraph(seed))
    monkeypatch.setattr(mmap_cache, "LARGE", 0)
    with monkeypatch.context() as previous_release:
        previous_release.setattr(mmap_cache, "FORMAT", CURRENT - 1)
        result = drawn(store)
        drawn(store, "other")
    arrays = [path for path in derived_files(store) if path.suffix == ".arrays"]
    assert len(arrays) == 8
    for path in arrays:  # These still unpickle, but into objects that this release could not use.
        with path.open("wb") as file:
            mmap_cache._write(file, {"format": CURRENT - 1})
    return result


def test_a_store_with_files_of_the_previous_format_draws_and_loses_them(store, expected):
    folder = next(iter(derived_files(store))).parent
    (folder / f"no-longer-made-{CURRENT - 1}.draft").touch()
    kept = {folder / "notes-1.txt", folder / f"links-{CURRENT + 1}.arrays"}
    for path in kept:
        path.touch()

    assert drawn(store) == expected
    assert kept <= derived_files(store)
    written = derived_files(store) - kept
    assert all(path.stem.endswith(f"-{CURRENT}") for path in written)
    assert sum(path.suffix == ".arrays" for path in written) == 4


def test_old_files_that_cannot_be_deleted_do_not_stop_new_ones(store, expected, monkeypatch):
    old, unlink = derived_files(store), Path.unlink

    def refuse_old(path, missing_ok=False):
        if path in old:
            raise PermissionError(path)
        unlink(path, missing_ok)

    monkeypatch.setattr(Path, "unlink", refuse_old)
    assert drawn(store) == expected
    assert sum(path.suffix == ".arrays" for path in derived_files(store) - old) == 4
