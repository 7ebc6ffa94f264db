"""Who may ask: the checks of a request's host, origin and login."""

import copy
import inspect
from collections.abc import Iterable
from functools import cache
from ipaddress import ip_address
from types import SimpleNamespace
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.util import check_allowlist
from bokeh.server.views.auth_request_handler import AuthRequestHandler
from bokeh.settings import settings
from panel.io.server import _authorize_app_request
from tornado.httputil import split_host_and_port
from tornado.web import RequestHandler

PAGE = "/dashboard"


def is_own_host(host: str, origins: Iterable[str]) -> bool:
    """Whether nobody else can have pointed this name at the server. Ports differ behind a tunnel or a proxy."""
    name = split_host_and_port(host.lower())[0]
    try:
        ip_address(name.strip("[]"))
    except ValueError:
        return check_allowlist(name, ["localhost", *(split_host_and_port(it)[0] for it in origins)])
    return True


def allowed_origins(application: Any) -> list[str]:
    """Those from which Bokeh accepts the page's websocket."""
    return list(settings.allowed_ws_origin() or getattr(application, "websocket_origins", ()))


def is_own_origin(handler: RequestHandler) -> bool:
    """A browser names the page that sends a POST, and a page cannot change that."""
    origin = handler.request.headers.get("Origin", "")
    try:
        host = urlsplit(origin).netloc.lower()
    except ValueError:
        return False
    allowed = allowed_origins(handler.application)
    return bool(host) and (host == handler.request.host.lower() or check_allowlist(host, allowed))


class HostGuard(RequestHandler):
    """A web page can point its own name at 127.0.0.1, and then read whatever answers there under that name.

    Bokeh's list of origins does not stop that, since Tornado 6.6 lets in any websocket whose origin is its host. The
    check holds on every address: in a container, what comes from the user's loopback arrives on another.
    """

    async def prepare(self) -> None:
        if not is_own_host(self.request.host, allowed_origins(self.application)):
            cure = "Add it with --allow-origin, or with --allow-websocket-origin for panel serve."
            return self.refuse(403, f"this server does not answer to that name. {cure}")
        # Panel would load the page's scripts from wherever a link says with this.
        self.request.arguments.pop("bokeh-absolute-url", None)
        if inspect.isawaitable(pending := super().prepare()):
            await pending
        return None

    def refuse(self, status: int, message: str) -> None:
        self.set_status(status)
        self.set_header("Cache-Control", "no-store")
        self.finish({"error": message})

    @property
    def refused(self) -> bool:
        return self._finished


@cache
def for_own_host(handler: type[RequestHandler]) -> type[RequestHandler]:
    """One of Panel's handlers, with the check of the host."""
    return handler if issubclass(handler, HostGuard) else type(handler.__name__, (HostGuard, handler), {})


class LoginGuard(HostGuard, AuthRequestHandler):
    """Panel's login guards only its own pages. This admits exactly those who may open the dashboard's."""

    def set_default_headers(self) -> None:
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Content-Security-Policy", "default-src 'none'")

    async def prepare(self) -> None:
        await super().prepare()
        if self.refused:
            return
        if not self.current_user:
            self.refuse(403, "log in first")
        elif not self._is_authorized():
            self.refuse(403, "you are not allowed to see this")

    def _is_authorized(self) -> bool:
        """An ``authorize_callback`` may decide by the path, so it is asked about the page's."""
        request = copy.copy(self.request)
        request.path = getattr(self.application, "prefix", "") + PAGE
        return _authorize_app_request(SimpleNamespace(application=self.application, request=request), "")
