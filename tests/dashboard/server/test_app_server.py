"""Whom a server lets in. Every request goes to a server of the test's own, on loopback."""

import base64
import json
import sys
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest

from fabricmap.dashboard.server import app_server
from fabricmap.dashboard.server.app_server import ServerConfig
from fabricmap.dashboard.server.auth import LoginGuard, is_own_host
from fabricmap.dashboard.server.routes import all_routes
from fabricmap.store import Store
from support.browser import Dashboard, panel_serve, running
from support.graphs import store_graph
from support.visitors import ask

ROUTES = [
    ("GET", "/tiles/net/fabric/0/0/0/0.png"),
    ("GET", "/tiles/net/fabric/info.json"),
    ("GET", "/map/net/names?q=a"),
    ("GET", "/assets/page.js"),
    ("GET", "/charts/00?width=9&height=9"),
    ("GET", "/downloads/00"),
    ("POST", "/uploads?name=a.sif"),
]


def open_websocket(address, **headers):
    """The status of the handshake."""
    claims = base64.urlsafe_b64encode(json.dumps({"session_id": "s", "session_expiry": 2**33}).encode()).decode()
    handshake = {
        "Upgrade": "websocket",
        "Connection": "Upgrade",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
        "Sec-WebSocket-Protocol": f"bokeh, {claims.rstrip('=')}",
    }
    return ask(address, "/dashboard/ws", **handshake, **headers)[0]


def log_in(address, name, password):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    _, headers, _ = ask(address, "/login", "POST", urlencode({"username": name, "password": password}), **form)
    return {"Cookie": "; ".join(cookie.partition(";")[0] for cookie in headers.get_all("Set-Cookie", []))}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The address of a read-only ``fabricmap serve`` with a prefix and a login."""
    folder = tmp_path_factory.mktemp("lab")
    store_graph(store := Store(folder / "store"), "net", [("alpha", "beta")])
    options = "--port 0 --no-browser --read-only --prefix lab/maps/ --login ada --allow-origin maps.example.org"
    command = [Path(sys.executable).with_name("fabricmap"), "serve", *options.split()]
    with running(command, store, folder / "log", FABRICMAP_PASSWORD="sesame") as address:
        yield address


def test_every_route_has_the_guard():
    assert all(issubclass(route[1], LoginGuard) for route in all_routes())


@pytest.mark.slow
def test_a_stranger_gets_nothing(lab):
    for cookie in ({}, log_in(lab, "ada", "wrong"), log_in(lab, "eve", "sesame")):
        for method, path in ROUTES:
            status, _, body = ask(lab, path, method, **cookie)
            assert (status, json.loads(body)) == (403, {"error": "log in first"})
        assert ask(lab, "/dashboard", **cookie)[0] == 302
        assert open_websocket(lab, **cookie) == 403
    assert ask(lab, ROUTES[1][1], **log_in(lab, "ada", "sesame"))[0] == 200


@pytest.mark.slow
def test_a_read_only_server_takes_no_upload(lab):
    origin = f"http://{urlsplit(lab).netloc}"
    status, _, body = ask(lab, "/uploads?name=a.sif", "POST", b"a pp b", Origin=origin, **log_in(lab, "ada", "sesame"))
    assert status == 403
    assert b"read-only" in body


def test_a_visitor_logs_in_and_lands_on_the_link_that_they_followed(browser, lab):
    board = Dashboard(browser, lab)
    board.page.goto(f"{lab}/dashboard?network=net&tab=layouts")
    for password in ("wrong", "sesame"):
        board.page.get_by_label("Name").fill("ada")
        board.page.get_by_label("Password").fill(password)
        with board.page.expect_navigation():
            board.page.get_by_role("button", name="Log in").click()
    board.page.wait_for_selector("#header select")
    assert "fabric" in board.settle().text("Stored layouts")
    assert board.colours() > 20
    assert [board.page.get_by_role("button", name=title, exact=True).count() for title in ("Add data", "Start")] == [
        0,
        0,
    ]
    assert board.problems == []
    board.context.close()


def test_a_name_that_is_not_the_servers_is_refused(address, lab):
    for served_at in (address, lab):
        port = urlsplit(served_at).port
        for method, path in [*ROUTES, ("GET", "/dashboard"), ("GET", "/dashboard/ws")]:
            status, _, body = ask(served_at, path, method, Host=f"rebound.example:{port}")
            assert status == 403
            assert b"does not answer to that name" in body
    rebound = {"Host": "rebound.example", "Origin": "http://rebound.example"}
    foreign = {"Origin": "http://elsewhere.example"}
    assert (open_websocket(address, **rebound), open_websocket(address, **foreign)) == (403, 403)
    assert ask(lab, "/login", Host="rebound.example")[0] == 403
    assert ask(lab, "/login", Host="maps.example.org")[0] == 200


@pytest.mark.parametrize(
    ("host", "own"),
    [
        ("localhost:9999", True),
        ("127.0.0.1:5006", True),
        ("[::1]:5006", True),
        ("MAPS.example.org", True),
        ("localhost.example.org", False),
        ("127.0.0.1.example.org:5006", False),
        ("maps.example.org.example.net", False),
        ("", False),
    ],
)
def test_own_names_are_numbers_localhost_and_the_allowed_origins(host, own):
    assert is_own_host(host, ["maps.example.org:80"]) == own


def test_a_link_cannot_say_where_the_pages_scripts_come_from(address):
    status, _, page = ask(address, "/dashboard?bokeh-absolute-url=http://elsewhere.example")
    assert status == 200
    assert b"elsewhere.example" not in page


@pytest.mark.slow
def test_an_authorize_callback_decides_for_routes_and_the_websocket_too(store, tmp_path):
    store_graph(store, "net", [("a", "b")])
    rule = "lambda user, path: user['user'] == 'ada' and path == '/lab/dashboard'"
    (tmp_path / "setup.py").write_text(f"import panel\npanel.config.authorize_callback = {rule}\n")
    login = ["--basic-auth", "sesame", "--cookie-secret", "only for this test", "--prefix", "lab"]
    with running(panel_serve(*login, "--setup", tmp_path / "setup.py"), store, tmp_path / "log") as address:
        ada, eve = (log_in(address, name, "sesame") for name in ("ada", "eve"))
        assert [ask(address, path, method, **eve)[0] for method, path in ROUTES] == [403] * len(ROUTES)
        assert (ask(address, "/dashboard", **eve)[0], open_websocket(address, **eve)) == (403, 403)
        assert [ask(address, path, **ada)[0] for _, path in ROUTES[1:4]] == [200] * 3
        assert open_websocket(address, **ada) == 101
        assert ask(address, "/dashboard", **ada)[0] == 200


@pytest.fixture
def configs(monkeypatch):
    """Those that the command would open."""
    opened = []
    monkeypatch.setattr(app_server, "serve", lambda server_state, config, on_ready: opened.append(config))
    return opened


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ("", None),
        ("--allow-origin localhost:9000", None),
        ("--address 0.0.0.0", "can read, change and remove"),
        ("--address 0.0.0.0 --read-only", "can read the store"),
        ("--allow-origin maps.example.org", "no login"),
        ("--address 0.0.0.0 --login ada", None),
    ],
)
def test_serving_others_without_a_login_is_warned_of(cli, configs, options, warning):
    told = cli("serve", *options.split(), input="sesame\n").stderr
    assert warning in told if warning else "Warning" not in told
    assert configs[0].address == ("0.0.0.0" if "--address" in options else "127.0.0.1")
    assert configs[0].users == ({"ada": "sesame"} if "--login" in options else {})


def test_users_come_from_a_file_and_a_bad_one_starts_no_server(cli, configs, tmp_path):
    path = tmp_path / "users.json"
    assert "cannot read the file" in cli("serve", "--users", path).stderr
    for content in ("{}", "ada:sesame", '["ada"]', '{"ada": ""}', '{"ada": 1}'):
        path.write_text(content)
        assert cli("serve", "--users", path).exit_code == 1
    path.write_text('{"ada": "sesame"}')
    cli("serve", "--users", path)
    assert [config.users for config in configs] == [{"ada": "sesame"}]


@pytest.mark.parametrize("option", ["--prefix=a(b", "--prefix=/../x", "--allow-origin=*", "--allow-origin=a:b"])
def test_a_bad_prefix_or_origin_is_refused(cli, configs, option):
    assert "cannot be" in cli("serve", option).stderr
    assert configs == []


@pytest.mark.slow
def test_an_origin_without_a_port_is_reached_directly_or_through_a_proxy():
    config = ServerConfig(origins=("maps.example.org", "https://lab.example.org:443/x", "localhost:9000"))
    names = ["localhost:7", "127.0.0.1:7", "maps.example.org:7", "maps.example.org:80", "lab.example.org:80"]
    assert config.allowed_origins(7) == [*names, "localhost:9000"]
