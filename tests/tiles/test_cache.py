import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fabricmap import compute
from fabricmap.store.errors import NotFound
from fabricmap.tiles.cache import Cache
from fabricmap.tiles.fabric.scene import FabricScene
from fabricmap.tiles.geometry import Tile
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling.style import Style
from support.graphs import random_multigraph, store_graph

ROOMY = 1 << 20, 1 << 20


def is_kept(cache, key):
    return cache.get(key, lambda: b"made again") != b"made again"


def disk_use(folder):
    return sum(file.stat().st_size for file in folder.iterdir())


def test_memory_is_bounded_and_the_least_recently_used_goes_first(tmp_path):
    cache = Cache(tmp_path, memory_bytes=35_000, disk_bytes=0)
    for key in "abcad":
        cache.get(key, lambda: bytes(10_000))
    assert [is_kept(cache, key) for key in "acdb"] == [True, True, True, False]
    assert disk_use(tmp_path) == 0


def test_the_disk_is_bounded_and_keeps_what_is_still_used(tmp_path):
    cache = Cache(tmp_path, memory_bytes=0, disk_bytes=200_000)
    cache.get("favourite", lambda: bytes(4000))
    for number in range(120):
        for file in tmp_path.iterdir():  # A file system's clock is too coarse to order these writes.
            os.utime(file, (0, file.stat().st_mtime - 1))
        assert is_kept(cache, "favourite")
        cache.get(str(number), lambda: bytes(4000))
        assert disk_use(tmp_path) <= 200_000
    assert disk_use(tmp_path) > 100_000
    assert [is_kept(cache, key) for key in ("119", "0")] == [True, False]


def test_what_is_larger_than_the_cache_is_still_served(tmp_path):
    assert Cache(tmp_path, 100, 100).get("key", lambda: bytes(5000)) == bytes(5000)
    assert disk_use(tmp_path) == 0


def test_concurrent_requests_make_it_once(tmp_path):
    cache, asked, calls = Cache(tmp_path, *ROOMY), threading.Semaphore(0), []

    def make():
        calls.append(1)
        for _ in range(8):
            assert asked.acquire(timeout=20)
        return b"tile"

    def ask(_):
        asked.release()
        return cache.get("key", make)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, range(8))) == [b"tile"] * 8
    assert len(calls) == 1


def test_a_failure_is_not_kept(tmp_path):
    cache = Cache(tmp_path, *ROOMY)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: bytes(1 // 0))
    assert cache.get("key", lambda: b"tile") == b"tile"


@pytest.mark.parametrize(
    "damage", [lambda content: b"", lambda content: content[:-1], lambda content: bytes(len(content))]
)
def test_a_damaged_file_is_made_again_and_mended(tmp_path, damage):
    Cache(tmp_path, *ROOMY).get("key", lambda: b"a whole tile")
    assert is_kept(Cache(tmp_path, *ROOMY), "key")
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert Cache(tmp_path, *ROOMY).get("key", lambda: b"a new tile") == b"a new tile"
    assert is_kept(Cache(tmp_path, *ROOMY), "key")


def test_a_read_only_folder_is_read_and_not_written(tmp_path, monkeypatch):
    Cache(tmp_path, *ROOMY).get("old", lambda: b"tile")

    def refuse(*_, **__):  # The folder's mode would not stop root.
        raise PermissionError

    for owner, name in (Path, "write_bytes"), (Path, "unlink"), (os, "utime"):
        monkeypatch.setattr(owner, name, refuse)
    cache = Cache(tmp_path, *ROOMY)
    assert cache.get("new", lambda: b"tile") == b"tile"
    assert [is_kept(cache, "old"), is_kept(cache, "new"), is_kept(Cache(tmp_path, *ROOMY), "new")] == [
        True,
        True,
        False,
    ]


def test_a_folder_that_cannot_be_made_is_done_without(tmp_path):
    (tmp_path / "file").touch()
    assert Cache(tmp_path / "file" / "cache", *ROOMY).get("key", lambda: b"tile") == b"tile"


def overview(tile_service, style=None, tile=None):
    return tile_service.tile(tile_service.load("net"), "fabric", style or Style(), tile or Tile(0, 0, 0, 0))


def test_a_tile_is_drawn_once_even_across_restarts(store, monkeypatch):
    store_graph(store, "net", *random_multigraph(1))
    first = overview(TileService(store))
    assert overview(TileService(store), Style(shadows=True)) != first
    monkeypatch.delattr(FabricScene, "open")
    assert overview(TileService(store)) == first


def test_a_replaced_layout_gets_a_new_version_and_new_tiles(store):
    store_graph(store, "net", *random_multigraph(1))
    tile_service = TileService(store)
    version, first = tile_service.load("net").version("fabric"), overview(tile_service)
    compute.layout(store, "net", "fabric", name="other")
    assert tile_service.load("net").version("fabric") == version
    compute.layout(store, "net", "fabric", group_by="relation", group_mode="network")
    assert tile_service.load("net").version("fabric") != version
    assert overview(tile_service) != first


@pytest.mark.parametrize("tile", [Tile(0, 0, 1, 0), Tile(1, 1, 0, -1), Tile(-1, 0, 0, 0), Tile(0, 40, 0, 0)])
def test_there_is_no_tile_outside_the_pyramid(store, tile):
    store_graph(store, "net", [("a", "b")])
    with pytest.raises(NotFound, match="no tile"):
        overview(TileService(store), tile=tile)
