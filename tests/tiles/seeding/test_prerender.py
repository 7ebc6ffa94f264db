import pytest

from fabricmap import compute, tiles
from fabricmap.store import FabricmapError
from fabricmap.tiles.cache import Cache, CacheNamespace
from fabricmap.tiles.geometry import Tile
from fabricmap.tiles.scene import Scene
from fabricmap.tiles.seeding import zoom_levels
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling.style import Style
from support.folders import files_in
from support.graphs import random_multigraph, store_graph
from support.placed import scene_of
from support.terms import store_terms


@pytest.fixture(autouse=True)
def _network(store):
    store_graph(store, "net", *random_multigraph(1, 40, 700))


@pytest.mark.slow
def test_a_server_finds_what_was_prerendered_in_its_style(store, cli, monkeypatch):
    assert "about" in cli("prerender", "net", "--depth", 2, "--shadows", "--ratio", 2).stderr
    monkeypatch.setattr(Scene, "tile_image", None)
    tile_service, style = TileService(store), Style(shadows=True, labels=False)
    assert tile_service.tile(tile_service.load("net"), "fabric", style, Tile(2, 0, 1, 0), 2).startswith(b"\x89PNG")


def test_a_server_finds_them_however_the_style_is_spelled(store, tmp_path, monkeypatch):
    (tmp_path / "nodes.tsv").write_text(f"name\tfold\n{scene_of(store, 'net', 'fabric').snapshot.label(0)}\t2.5\n")
    compute.attach(store, "net", tmp_path / "nodes.tsv")
    tiles.prerender(store, "net", depth=0, colour="fold", similar=True)
    monkeypatch.setattr(Scene, "tile_image", None)
    tile_service, style = TileService(store), Style(colour="attribute:fold", size="degree", labels=False)
    assert tile_service.tile(tile_service.load("net"), "fabric", style, Tile(0, 0, 0, 0)).startswith(b"\x89PNG")


def test_prerendered_tiles_give_way_to_newer_ones_and_go_with_their_layout(store):
    (count,) = tiles.prerender(store, "net", depth=0)["tiles"].to_pylist()
    old = files_in(store.path / "tile-cache")
    store_terms(store, "net", {scene_of(store, "net", "fabric").snapshot.label(0): ["T"]}, {})
    tiles.prerender(store, "net", depth=0)
    new = files_in(store.path / "tile-cache")
    assert (len(old), len(new), old.keys() & new.keys()) == (count, count, set())
    compute.layout(store, "net", "fabric")
    assert files_in(store.path / "tile-cache") == {}


def test_what_is_kept_is_outside_the_caches_bound(tmp_path):
    cache, namespace = Cache(tmp_path / "cache", 0, 1 << 16), CacheNamespace("owner", "first")
    cache.keep("kept", lambda: b"content", namespace)
    for number in range(100):
        cache.get(str(number), lambda: b"more", namespace)
    assert len(files_in(tmp_path / "cache")) <= 17
    assert cache.get("kept", None, namespace) == b"content"


def test_blocks_hold_each_tile_of_a_depth_once(store):
    scene = scene_of(store, "net", "fabric")
    layers = [layer for depth in range(6) for layer in zoom_levels.layers_at_depth(scene, depth)]
    assert len({layer[:2] for layer in layers}) == len(layers)
    for layer in layers:
        assert sorted(tile for block in layer.blocks() for tile in block.tiles()) == sorted(layer.tiles())


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"depth": -1}, "cannot be -1"), ({"ratio": 3}, "1 or 2"), ({"layouts": "none"}, "no layout named")],
)
def test_a_bad_order_is_refused(store, options, cause):
    with pytest.raises(FabricmapError, match=cause):
        tiles.prerender(store, "net", **options)
