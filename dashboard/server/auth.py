"""Access control: the checks of a request's host, origin and login."""

import copy
import inspect
from collections.abc import Iterable
from functools import cache
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.util import check_allowlist
from bokeh.server.views.auth_request_handler import AuthRequestHandler
from bokeh.settings import settings
from panel.io.server import authorize_app_request, token_payload_for_request
from tornado.httputil import split_host_and_port
from tornado.web import RequestHandler

PAGE_PATH = "/dashboard"


def is_own_host(host: str, origins: Iterable[str]) -> bool:
    """Return whether a Host header is an IP address or an allowed name, which no stranger can point at the server.

    The port is ignored, because it differs behind a tunnel or a proxy.
    """
    name = split_host_and_port(host.lower())[0]
    try:
        ip_address(name.strip("[]"))
    except ValueError:
        return check_allowlist(name, ["localhost", *(split_host_and_port(origin)[0] for origin in origins)])
    return True


def allowed_origins(application: Any) -> list[str]:
    """Return the origins from which Bokeh accepts the page's websocket."""
    return list(settings.allowed_ws_origin() or getattr(application, "websocket_origins", ()))


def is_own_origin(handler: RequestHandler) -> bool:
    """Return whether a POST comes from the dashboard's own page. The browser sets Origin, so no page can forge it."""
    origin = handler.request.headers.get("Origin", "")
    try:
        host = urlsplit(origin).netloc.lower()
    except ValueError:
        return False
    allowed = allowed_origins(handler.application)
    return bool(host) and (host == handler.request.host.lower() or check_allowlist(host, allowed))


class HostGuard(RequestHandler):
    """A handler that refuses unknown host names, as a defence against DNS rebinding.

    A web page can point its own name at 127.0.0.1, and then read whatever answers there under that name. Bokeh's list
    of origins does not stop that, since Tornado 6.6 lets in any websocket whose origin is its host. The check applies
    on every address, because in a container a request from the user's loopback arrives on another interface.
    """

    async def prepare(self) -> None:
        if not is_own_host(self.request.host, allowed_origins(self.application)):
            # Only the server's operator can do this, so the advice names the flags.
            cure = "Add it with --allow-origin, or with --allow-websocket-origin for panel serve."
            return self.refuse(403, f"this server does not answer to that name. {cure}")
        # With this argument, a link could make Panel load the page's scripts from anywhere.
        self.request.arguments.pop("bokeh-absolute-url", None)
        if inspect.isawaitable(pending := super().prepare()):
            await pending
        return None

    def refuse(self, status: int, message: str) -> None:
        """End the request with an error status and a JSON message."""
        self.set_status(status)
        self.set_header("Cache-Control", "no-store")
        self.finish({"error": message})

    @property
    def refused(self) -> bool:
        return self._finished


@cache
def for_own_host(handler: type[RequestHandler]) -> type[RequestHandler]:
    """Return a subclass of one of Panel's handlers that checks the host first."""
    return handler if issubclass(handler, HostGuard) else type(handler.__name__, (HostGuard, handler), {})


class LoginGuard(HostGuard, AuthRequestHandler):
    """A handler that admits exactly those who may open the dashboard. Panel's login guards only Panel's own pages."""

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
        """Ask Panel's ``authorize_callback`` about the page's path, not this route's, since it may decide by path."""
        request = copy.copy(self.request)
        request.path = getattr(self.application, "prefix", "") + PAGE_PATH
        payload = token_payload_for_request(self.application, request)
        return bool(authorize_app_request(self.application, request, payload).authorized)
