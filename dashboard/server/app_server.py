"""The server behind ``fabricmap serve`` and a notebook's map. It serves the same as ``panel serve dashboard``."""

import asyncio
import errno
import json
import re
import secrets
import signal
import socket
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import panel as pn
from bokeh.application.handlers.function import FunctionHandler
from bokeh.document import Document
from jinja2 import Environment, FileSystemLoader
from panel.auth import BasicLoginHandler
from panel.io.application import Application
from panel.io.server import get_server
from panel.io.state import set_curdoc
from tornado.netutil import bind_sockets

from ...store.errors import FabricmapError
from ...store.text.interfaces import option_text
from ..core.server_state import SERVER_STATE, ServerState
from ..core.session import Session
from ..page import fill_page
from .auth import PAGE_PATH, for_own_host
from .interpreter import favour_requests
from .routes import all_routes

FIRST_PORT = 5006
_PORTS_TRIED = 20
_EVERY_ADDRESS = ("0.0.0.0", "::")
_TEMPLATES = Path(__file__).parents[1] / "templates"


@dataclass(frozen=True)
class ServerConfig:
    """Where a server listens, and whom it lets in."""

    address: str = "127.0.0.1"
    port: int | None = None
    """None means the first free port from 5006 on, and 0 means any free port."""
    prefix: str = ""
    origins: tuple[str, ...] = ()
    """Further names under which browsers reach the server, each as ``HOST``, ``HOST:PORT`` or a URL."""
    users: Mapping[str, str] = field(default_factory=dict, repr=False)
    """The password of each user name. If there are none, there is no login."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"/?([A-Za-z0-9_~-][A-Za-z0-9_.~-]*(/|$))*", self.prefix):
            raise FabricmapError(f"{self.prefix!r} cannot be a prefix", cure="Write a path such as /lab/maps.")
        if not all(name and password for name, password in self.users.items()):
            raise FabricmapError("a user's name and password cannot be empty")
        self.allowed_origins(0)

    @property
    def is_public(self) -> bool:
        """Whether other machines can reach the server, directly or through a proxy."""
        return not all(map(_is_loopback, [self.address, *(_split_origin(origin)[0] for origin in self.origins)]))

    @property
    def host(self) -> str:
        """The host name to put in a link to the server."""
        if self.address == "127.0.0.1":
            return "localhost"
        return socket.gethostname().lower() if self.address in _EVERY_ADDRESS else self.address.lower()

    def allowed_origins(self, port: int) -> list[str]:
        """Return the origins that may open the page's websocket, in Bokeh's form.

        Bokeh takes a name without a port to mean port 80, which therefore also stands for HTTPS.
        """
        allowed = [f"{name}:{port}" for name in ("localhost", "127.0.0.1", self.host)]
        for name, given in map(_split_origin, self.origins):
            allowed += [
                f"{name}:{number}" for number in ([port, 80] if given is None else [80 if given == 443 else given])
            ]
        return list(dict.fromkeys(allowed))


def _is_loopback(address: str) -> bool:
    try:
        return ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def _split_origin(origin: str) -> tuple[str, int | None]:
    with suppress(ValueError):
        parts = urlsplit(origin if "//" in origin else f"//{origin}")
        if re.fullmatch(r"[\w.-]+", name := parts.hostname or ""):
            return name, parts.port
    raise FabricmapError(f"{origin!r} cannot be an origin", cure="Write one name, such as maps.example.org:8080.")


def read_users(path: Path) -> dict[str, str]:
    """Read user names and passwords from a JSON file, in the format of Panel's basic authentication."""
    try:
        users = json.loads(path.read_bytes())
    except OSError as error:
        raise FabricmapError(f"cannot read the file: {error.strerror}", file=path) from error
    except ValueError:
        users = None
    if not (users and isinstance(users, dict) and all(isinstance(password, str) for password in users.values())):
        raise FabricmapError("this is not a list of users", file=path, cure='Write JSON: {"NAME": "PASSWORD", ...}.')
    return users


class _Login(BasicLoginHandler):
    """A login handler that keeps the visitor's link and the prefix, which Panel's forgets after a wrong password."""

    def get_cookie(self, name: str, default: Any = None) -> Any:
        page = getattr(self.application, "prefix", "") + PAGE_PATH
        return super().get_cookie(name, page if name == "next_url" else default)

    def get(self) -> None:
        self.request.arguments.setdefault("next", [self.get_cookie("next_url").encode()])
        super().get()


def serve(server_state: ServerState, config: ServerConfig, on_ready: Callable[[str], None]) -> None:
    """Serve until interrupted. ``on_ready`` is given the page's address."""
    with suppress(KeyboardInterrupt):
        asyncio.run(_run(server_state, config, on_ready))


async def _run(server_state: ServerState, config: ServerConfig, on_ready: Callable[[str], None]) -> None:
    _, url = listen(server_state, config)
    favour_requests(server_state.pool)
    stopped = asyncio.Event()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Panel's would stop the loop under asyncio.run.
    with suppress(NotImplementedError):  # Windows.
        for stop in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(stop, stopped.set)
    on_ready(url)
    await stopped.wait()


def listen(
    server_state: ServerState, config: ServerConfig, on_session: Callable[[Session], None] = lambda session: None
) -> tuple[Any, str]:
    """Start a server on the running event loop, and return it with the page's address.

    ``on_session`` is called with each new visitor's session.
    """
    template = Environment(loader=FileSystemLoader(_TEMPLATES)).get_template("index.html")

    def open_page(document: Document) -> None:
        document.template = template
        with set_curdoc(document):
            on_session(fill_page(server_state))

    port, prefix = _free_port(config), f"/{config.prefix.strip('/')}".rstrip("/")
    login: dict[str, Any] = {
        "basic_auth": dict(config.users),
        "cookie_secret": pn.config.cookie_secret or secrets.token_hex(32),
        "cookie_path": prefix or "/",
        # Panel's own pages load pictures from another host.
        "login_template": str(_TEMPLATES / "login.html"),
        "logout_template": str(_TEMPLATES / "login.html"),
    }
    pages: Any = {PAGE_PATH: Application(FunctionHandler(open_page))}
    server: Any = get_server(
        pages,
        address=config.address,
        port=port,
        prefix=prefix,
        websocket_origin=config.allowed_origins(port),
        extra_patterns=all_routes(),
        **(login if config.users else {}),
    )
    application = server._tornado
    application.settings[SERVER_STATE] = server_state
    for rule in application.wildcard_router.rules:
        rule.target = for_own_host(_Login if rule.target is BasicLoginHandler else rule.target)
    server.start()
    server_state.warm_up()
    return server, f"http://{config.host}:{port}{prefix}{PAGE_PATH}"


def _free_port(config: ServerConfig) -> int:
    """Find the port to listen on. It is part of the allowed origins, so it must be known before the server is made."""
    if ":" in config.address and config.address not in _EVERY_ADDRESS:
        cure = "Give a host name, or :: for every address."
        raise FabricmapError("Bokeh cannot take an IPv6 address as the page's origin", cure=cure)
    for port in range(FIRST_PORT, FIRST_PORT + _PORTS_TRIED) if config.port is None else [config.port]:
        try:
            sockets = bind_sockets(port, config.address)
        except OSError as error:
            if error.errno in (errno.EADDRINUSE, errno.EACCES):
                continue
            cure = "Give one of this machine's addresses, or 0.0.0.0 for all of them."
            raise FabricmapError(f"cannot listen on {config.address}: {error.strerror}", cure=cure) from error
        free = sockets[0].getsockname()[1]
        for bound in sockets:
            bound.close()
        return free
    cure = f"Choose another with {option_text('port')}."
    raise FabricmapError(f"port {config.port or FIRST_PORT} is not free", cure=cure)
