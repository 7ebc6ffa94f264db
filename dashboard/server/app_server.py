"""The server of ``fabricmap serve`` and of a notebook. It serves what ``panel serve dashboard`` does."""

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
from ..core.server_state import SERVER_STATE, ServerState
from ..core.session import Session
from ..page import fill_page
from .auth import PAGE, for_own_host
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
    """None is the first free one from 5006, and 0 is any."""
    prefix: str = ""
    origins: tuple[str, ...] = ()
    """Further names under which browsers reach it, each as ``HOST``, ``HOST:PORT`` or an address."""
    users: Mapping[str, str] = field(default_factory=dict, repr=False)
    """Passwords by name. Without any, there is no login."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"/?([A-Za-z0-9_~-][A-Za-z0-9_.~-]*(/|$))*", self.prefix):
            raise FabricmapError(f"{self.prefix!r} cannot be a prefix", cure="Write a path such as /lab/maps.")
        if not all(name and password for name, password in self.users.items()):
            raise FabricmapError("a user's name and password cannot be empty")
        self.allowed_origins(0)

    @property
    def is_public(self) -> bool:
        """Whether other machines can reach it, directly or through a proxy."""
        return not all(map(_is_loopback, [self.address, *(_split_origin(it)[0] for it in self.origins)]))

    @property
    def host(self) -> str:
        """The name to put in a link."""
        if self.address == "127.0.0.1":
            return "localhost"
        return socket.gethostname().lower() if self.address in _EVERY_ADDRESS else self.address.lower()

    def allowed_origins(self, port: int) -> list[str]:
        """As Bokeh wants them: it takes a name without a port for port 80, which also stands for HTTPS."""
        allowed = [f"{name}:{port}" for name in ("localhost", "127.0.0.1", self.host)]
        for name, given in map(_split_origin, self.origins):
            allowed += [f"{name}:{it}" for it in ([port, 80] if given is None else [80 if given == 443 else given])]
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
    """A file as Panel's ``--basic-auth`` takes it."""
    try:
        users = json.loads(path.read_bytes())
    except OSError as error:
        raise FabricmapError(f"cannot read the file: {error.strerror}", file=path) from error
    except ValueError:
        users = None
    if not (users and isinstance(users, dict) and all(isinstance(it, str) for it in users.values())):
        raise FabricmapError("this is not a list of users", file=path, cure='Write JSON: {"NAME": "PASSWORD", ...}.')
    return users


class _Login(BasicLoginHandler):
    """After a wrong password, Panel's forgets the link that the visitor followed, and the prefix too."""

    def get_cookie(self, name: str, default: Any = None) -> Any:
        page = getattr(self.application, "prefix", "") + PAGE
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
    stopped = asyncio.Event()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Panel's would stop the loop under asyncio.run.
    with suppress(NotImplementedError):  # Windows.
        for stop in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(stop, stopped.set)
    on_ready(url)
    await stopped.wait()


def listen(
    server_state: ServerState, config: ServerConfig, on_visit: Callable[[Session], None] = lambda session: None
) -> tuple[Any, str]:
    """Start a server on the running loop. Returns it, and the page's address."""
    template = Environment(loader=FileSystemLoader(_TEMPLATES)).get_template("index.html")

    def open_page(document: Document) -> None:
        document.template = template
        with set_curdoc(document):
            on_visit(fill_page(server_state))

    port, prefix = _free_port(config), f"/{config.prefix.strip('/')}".rstrip("/")
    login: dict[str, Any] = {
        "basic_auth": dict(config.users),
        "cookie_secret": pn.config.cookie_secret or secrets.token_hex(32),
        "cookie_path": prefix or "/",
        # Panel's own pages load pictures from another host.
        "login_template": str(_TEMPLATES / "login.html"),
        "logout_template": str(_TEMPLATES / "login.html"),
    }
    pages: Any = {PAGE: Application(FunctionHandler(open_page))}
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
    return server, f"http://{config.host}:{port}{prefix}{PAGE}"


def _free_port(config: ServerConfig) -> int:
    """The allowed origins hold the port, so it must be known before the server is made."""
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
        for it in sockets:
            it.close()
        return free
    raise FabricmapError(f"port {config.port or FIRST_PORT} is not free", cure="Choose another with --port.")
