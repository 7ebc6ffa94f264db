import asyncio
import http.client
import io
import json
import threading
from urllib.parse import quote, urlsplit

import pytest
from PIL import Image
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application

from fabricmap import compute
from fabricmap.dashboard.core import request_pool
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.server import handler
from support.browser import Dashboard, panel_serve, running
from support.charts import ShownChart
from support.graphs import random_multigraph, store_graph


def get(address, path, **headers):
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.netloc)
    connection.request("GET", url.path + path, headers=headers)
    reply = connection.getresponse()
    return reply.status, reply.headers, reply.read()


def test_info_describes_tiles_down_to_one_link(served, address):
    store_graph(served, "a/b c%", *random_multigraph(1))
    base = f"/tiles/{quote('a/b c%', safe='')}/fabric"
    info = json.loads(get(address, f"{base}/info.json")[2])
    assert (info["network"], info["kind"], info["extent"]["bottom"]) == ("a/b c%", "fabric", 30)
    for axis in "xy":
        assert info[axis]["origin"] < 0
        assert info[axis]["origin"] + info[axis]["span"] > info["extent"]["right" if axis == "x" else "bottom"]
        assert info[axis]["span"] / 2 ** info[axis]["deepest"] <= 4
    for path, side in (("0/0/0/0.png", 256), ("4/2/1/0.png?shadows=1&ratio=2", 512)):
        status, headers, body = get(address, f"{base}/{path}")
        image = Image.open(io.BytesIO(body))
        assert (status, headers["Content-Type"], image.size) == (200, "image/png", (side, side))
        assert len(image.getcolors(side**2)) > 20


def test_a_versioned_tile_is_kept_for_ever_and_never_served_once_replaced(served, address):
    store_graph(served, "versions", *random_multigraph(2))
    tile = "/tiles/versions/fabric/2/2/0/0.png"
    version = json.loads(get(address, "/tiles/versions/fabric/info.json")[2])["version"]
    assert "immutable" in get(address, f"{tile}?v={version}")[1]["Cache-Control"]
    _, headers, old = get(address, tile)
    assert headers["Cache-Control"] == "no-cache"
    assert get(address, tile, **{"If-None-Match": headers["ETag"]})[0] == 304

    compute.layout(served, "versions", "fabric", name="another")
    assert get(address, f"{tile}?v={version}")[2] == old
    store_graph(served, "versions", *random_multigraph(3), replace=True)
    assert get(address, f"{tile}?v={version}")[0] == 409
    assert get(address, tile)[2] != old
    served.remove("versions")
    assert get(address, tile)[0] == 404


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/tiles/%3Cb%3E/fabric/0/0/0/0.png", 404, "no network named '<b>'"),
        ("/tiles/..%2F..%2Fpair/fabric/info.json", 404, "no network named"),
        ("/tiles/pair/none/0/0/0/0.png", 404, "no layout named"),
        ("/tiles/pair/fabric/0/0/1/0.png", 404, "no tile"),
        ("/tiles/pair/fabric/999999999999999/0/0/0.png", 404, "no tile"),
        ("/tiles/pair/fabric/0/0/0/0.png?shadows=yes", 400, "0 or 1"),
        ("/tiles/pair/fabric/0/0/0/0.png?ratio=50", 400, "1 or 2"),
        ("/tiles/pair/fabric/0/0/0/0.png?selection=x", 404, "selection"),
        ("/map/pair/fabric/labels?box=0,0,0,0&pixels=5,5", 400, "box"),
        ("/map/pair/fabric/labels?box=0,0,1,1&pixels=5,99999", 400, "pixels"),
        ("/map/pair/fabric/probe?at=nan,0&scale=1,1", 400, "2 numbers"),
        ("/map/pair/fabric/probe?at=0,0&scale=0,1", 400, "scale"),
        ("/downloads/00", 404, "no longer kept"),
    ],
)
def test_a_bad_request_gets_its_cause_as_json(address, path, status, cause):
    found, headers, body = get(address, path)
    assert (found, headers.get_content_type()) == (status, "application/json")
    assert cause in json.loads(body)["error"]


def test_completion_prefers_exact_names_then_beginnings_then_hubs(served, address):
    edges = [("xRPN1", other) for other in "abc"] + [("RPN10", "a"), ("RPN11", "a"), ("RPN11", "b")]
    store_graph(served, "completion", edges, lone=["rpn1", "RPN1", "a%_"])
    found = json.loads(get(address, "/map/completion/names?q=RPN1")[2])
    assert [match["label"] for match in found] == ["RPN1", "rpn1", "RPN11", "RPN10", "xRPN1"]
    assert [match["label"] for match in json.loads(get(address, "/map/completion/names?q=%25")[2])] == ["a%_"]


def test_of_waiting_requests_a_dropped_one_is_never_rendered_and_one_of_low_priority_comes_last(store, monkeypatch):
    store_graph(store, "net", [("a", "b")])
    server_state, free, answered = ServerState(store), threading.Event(), []
    monkeypatch.setattr(handler, "current_server_state", lambda: server_state)
    monkeypatch.setattr(request_pool, "MOST_SLOW", 0)
    server_state.pool = request_pool.RequestPool(1)
    server_state.pool.submit(free.wait)

    monkeypatch.setattr(handler, "_PATIENCE", 600)
    urgency = {"overview": 5, "dropped": 3, "wanted": 3}

    class Watched(handler.Handler):
        current_user = "anyone"

        async def prepare(self):
            pass

        def on_connection_close(self):
            super().on_connection_close()
            free.set()

    def answer(request):
        answered.append(request.layout)
        return handler.Reply(b"", "text/plain")

    async def browse():
        (socket,) = bind_sockets(0, "127.0.0.1")
        server = HTTPServer(Application([("/(.*)/(.*)", Watched, {"answer": answer})]))
        server.add_socket(socket)
        streams = {name: await asyncio.open_connection(*socket.getsockname()) for name in urgency}
        for count, (name, (_, writer)) in enumerate(streams.items(), 1):
            writer.write(f"GET /net/{name} HTTP/1.0\r\nPriority: u={urgency[name]}\r\n\r\n".encode())
            while len(server_state.pool._waiting) < count:
                await asyncio.sleep(0.01)
        streams["dropped"][1].close()
        assert b"200 OK" in await streams["overview"][0].read()
        server.stop()

    runner = threading.Thread(target=asyncio.run, args=[browse()], daemon=True)  # Playwright has this thread's loop.
    runner.start()
    runner.join(60)
    free.set()
    assert answered == ["wanted", "overview"]


def test_slow_requests_do_not_hold_up_a_quick_one(monkeypatch):
    monkeypatch.setattr(request_pool, "SLOW", 0.01)
    pool, free = request_pool.RequestPool(2), threading.Event()
    slow = [pool.submit(free.wait) for _ in range(6)]
    try:
        assert isinstance(pool.submit(lambda: 1 / 0).exception(60), ZeroDivisionError)
        assert pool.submit(lambda: "tile").result(60) == "tile"
        assert all(request.running() for request in slow)
    finally:
        free.set()


def test_under_a_prefix_and_a_login_the_page_works_and_the_routes_refuse_strangers(browser, store, tmp_path):
    store_graph(store, "net", [("alpha", "beta")])
    command = panel_serve("--prefix", "/lab/maps", "--basic-auth", "sesame", "--cookie-secret", "only for this test")
    with running(command, store, tmp_path / "log") as address:
        for path in ("tiles/net/fabric/0/0/0/0.png", "tiles/net/fabric/info.json", "map/net/names?q=a", "downloads/00"):
            assert get(address, f"/{path}")[0] == 403
        board = Dashboard(browser, address)
        board.context.request.post(f"{address}/login", form={"username": "me", "password": "sesame"}, max_redirects=0)
        assert ShownChart(board.open(), "degrees").column("bars", "top") == [2]
        board.search("beta")
        assert "alpha" in board.text("Details")
        assert board.colours() > 20
        assert board.problems == []
        board.context.close()
