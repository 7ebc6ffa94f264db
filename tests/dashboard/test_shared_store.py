"""Servers on a store that others change, share or may not write."""

import json
import os
import shutil
import subprocess
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from fabricmap import tiles
from fabricmap.store import Store
from fabricmap.tiles.geometry import Tile
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling.style import Style
from support.browser import running
from support.folders import files_in
from support.graphs import random_multigraph, store_graph
from support.visitors import ask, eventually

FABRICMAP = [sys.executable, "-m", "fabricmap.scripts.cli"]
SERVE = [*FABRICMAP, "serve", "--port", "0", "--no-browser"]
TILE = "fabric/2/2/0/0.png?labels=0"


def drawn(store, network):
    tile_service = TileService(store)
    return tile_service.tile(tile_service.load(network), "fabric", Style(labels=False), Tile(2, 2, 0, 0))


def test_two_servers_share_tiles_and_neither_serves_a_stale_one_while_a_network_comes_and_goes(
    served, address, tmp_path
):
    graphs, pictures = [random_multigraph(seed) for seed in range(3)], []
    for number, graph in enumerate(graphs):
        store_graph(apart := Store(tmp_path / str(number)), "shifting", *graph)
        pictures.append(drawn(apart, "shifting"))
    assert len(set(pictures)) == 3
    stop, statuses = threading.Event(), Counter()

    def keep_requesting(server):
        paths = ["/tiles/shifting/fabric/info.json", "/map/shifting/fabric/labels?box=0,0,80,30&pixels=900,500"]
        while not stop.wait(0.005):
            for path in (f"/tiles/shifting/{TILE}", *paths, "/map/shifting/names?q=a"):
                status, _, body = ask(server, path)
                statuses[status] += 1
                assert status == 200 or (status in (404, 409) and json.loads(body)["error"]), (status, body)
                assert status != 200 or ".png" not in path or body in pictures

    with running(SERVE, served, tmp_path / "log") as second, ThreadPoolExecutor(2) as pool:
        clients = [pool.submit(keep_requesting, server) for server in (address, second)]
        try:
            for turn in range(15):
                store_graph(served, "shifting", *graphs[turn % 3], replace=True)
                if turn % 2:  # Otherwise the next commit meets the visitors while they still read this one.
                    assert {ask(server, f"/tiles/shifting/{TILE}")[2] for server in (address, second)} == {
                        pictures[turn % 3]
                    }
                if turn % 5 == 4:
                    served.remove("shifting")
                    assert {ask(server, f"/tiles/shifting/{TILE}")[0] for server in (address, second)} == {404}
            eventually(lambda: statuses[404])
        finally:
            stop.set()
        for client in clients:
            client.result()

        store_graph(served, "shifting", *graphs[0])
        layout = TileService(served).load("shifting").network.record.result("layout", "fabric")
        ask(address, f"/tiles/shifting/{TILE}")
        (served.path / layout.tables["fabric_columns"].path).unlink()  # So the second server cannot draw it.
        assert ask(second, f"/tiles/shifting/{TILE}")[2] == pictures[0]
        served.remove("shifting")
    assert statuses[200]


@pytest.fixture
def bound():
    """What to put before a command so that file modes bind it. Root gives up its right to override them."""
    if os.geteuid():
        return []
    command = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if not shutil.which("setpriv") or subprocess.run([*command, "true"]).returncode:
        pytest.skip("file modes do not bind root")
    return command


@pytest.mark.slow
def test_a_store_that_the_system_will_not_let_be_written_is_served_queried_and_published(store, bound, tmp_path):
    store_graph(store, "net", *random_multigraph(1))
    tiles.prerender(store, "net", depth=0)
    picture = drawn(Store(shutil.copytree(store.path, tmp_path / "copy")), "net")
    subprocess.run(["chmod", "-R", "a-w", store.path], check=True)
    before = files_in(store.path)
    script = """
import sys
from fabricmap import dashboard, store
opened = store.Store(sys.argv[1])
published = dashboard.publish(opened, "net", sys.argv[2], depth=0)
print(opened.sql("SELECT count(*) FROM nodes")[0][0], len(opened.verify()), len(published))
try:
    opened.remove("net")
except store.FabricmapError as error:
    print(error)
"""
    try:
        command = [*bound, sys.executable, "-c", script, store.path, tmp_path / "site"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.stdout == f"30 0 1\n{store.path}: cannot write to the store: Permission denied\n", done.stderr
        with running([*bound, *SERVE], store, tmp_path / "log") as server:
            assert ask(server, f"/tiles/net/{TILE}")[2] == picture
            assert ask(server, "/tiles/net/fabric/5/5/3/2.png")[0] == ask(server, "/dashboard")[0] == 200
        assert files_in(store.path) == before
    finally:
        subprocess.run(["chmod", "-R", "u+w", store.path], check=True)
