"""The request handlers behind the routes: parsing, work on the thread pool, cache headers and error statuses."""

import asyncio
import json
import math
import re
from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple
from urllib.parse import quote

from ...store.errors import FabricmapError, NotFound, Superseded
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.text.interfaces import speaking_to
from ...tiles.geometry import Box, Frame
from ...tiles.scene import Scene
from ...tiles.service import TileService
from ...tiles.styling.style import Style
from ..core.server_state import SERVER_STATE, ServerState, current_server_state
from ..messages import PAGE
from .auth import LoginGuard

STATUS = {NotFound: 404, Superseded: 409, FabricmapError: 400}
_LARGEST_VIEW = 16384
_PATIENCE = 1.0
"""The seconds for which a request lets others pass if its ``Priority`` header (RFC 9218) asks for less than usual."""


class Reply(NamedTuple):
    """The body of a successful response, and its media type."""

    content: bytes
    media_type: str

    @classmethod
    def json(cls, value: object) -> Reply:
        return cls(json.dumps(value, default=lambda number: number.item()).encode(), "application/json")


class MapRequest:
    """A request about one network, and perhaps one of its layouts."""

    def __init__(self, tile_service: TileService, network: str, layout: str, query: dict[str, str]) -> None:
        self.tile_service, self.layout, self.query = tile_service, layout, query
        self.snapshot: NetworkSnapshot = tile_service.load(network)
        self.style = Style.from_query(query)
        if layout and "v" in query and query["v"] != self.snapshot.version(layout):
            raise Superseded("this version of the layout was replaced", cure="Ask for info.json again.")

    @property
    def scene(self) -> Scene:
        return self.tile_service.scene(self.snapshot, self.layout, self.style)

    @property
    def selection(self) -> Selection:
        return self.tile_service.highlight(self.snapshot, self.style.selection)

    def numbers(self, name: str, count: int) -> list[float]:
        """Parse a query parameter that holds ``count`` numbers, separated by commas."""
        try:
            numbers = [float(text) for text in self.query[name].split(",")]
        except KeyError, ValueError:
            numbers = []
        if len(numbers) != count or not all(math.isfinite(number) and abs(number) < 1e15 for number in numbers):
            raise FabricmapError(
                f"{name} must be {'a number' if count == 1 else f'{count} numbers, with commas between'}"
            )
        return numbers

    def box(self) -> Box:
        box = Box(*self.numbers("box", 4))
        if min(box.width, box.height) < 1e-9:
            raise FabricmapError("box must be left,top,right,bottom")
        return box

    def frame(self) -> Frame:
        """Return the frame that ``box`` and ``pixels`` describe.

        ``pixels`` is the width and height in CSS pixels. It is not called ``size``, because that is a field of the
        style.
        """
        width, height = (round(side) for side in self.numbers("pixels", 2))
        if not (0 < width <= _LARGEST_VIEW and 0 < height <= _LARGEST_VIEW):
            raise FabricmapError(f"pixels must lie between 1 and {_LARGEST_VIEW}")
        return Frame.of(self.box(), width, height)


class Route(LoginGuard):
    """The base class of handlers that need a login and the server's state."""

    @property
    def server_state(self) -> ServerState:
        return self.settings.get(SERVER_STATE) or current_server_state()


class Handler(Route):
    """A handler that answers a GET by calling a function with the ``MapRequest`` and the path's remaining groups."""

    _work: Future[Reply] | None = None

    def initialize(self, answer: Callable[..., Reply], patience: float = 0) -> None:
        self._answer, self._patience = answer, patience

    async def get(self, network: str, layout: str = "", *groups: str) -> None:
        server_state = self.server_state
        query = {name: self.get_query_argument(name, strip=False) for name in self.request.query_arguments}

        def answer() -> Reply:
            with speaking_to(PAGE):
                return self._answer(MapRequest(server_state.tile_service, network, layout, query), *groups)

        can_wait = re.search(r"\bu=[4-7]", self.request.headers.get("Priority", ""))
        self._work = server_state.pool.submit(answer, _PATIENCE if can_wait else self._patience)
        try:
            reply = await asyncio.wrap_future(self._work)
        except asyncio.CancelledError:
            pass
        except FabricmapError as error:
            self.refuse(next(code for kind, code in STATUS.items() if isinstance(error, kind)), str(error))
        else:
            self.set_header("Content-Type", reply.media_type)
            # Without a version the browser must ask again, and Tornado's ETag spares it the bytes.
            self.set_header("Cache-Control", "private, max-age=31536000, immutable" if "v" in query else "no-cache")
            self.write(reply.content)

    def on_connection_close(self) -> None:
        """Cancel work that has not begun, since the map drops its requests for tiles that have left the view."""
        if self._work is not None:
            self._work.cancel()


class Downloads(Route):
    """The handler that sends a file which a session has prepared, once."""

    def get(self, ticket: str) -> None:
        if (download := self.server_state.take_download(ticket)) is None:
            return self.refuse(404, "this file is no longer kept")
        self.set_header("Content-Type", "application/octet-stream")
        self.set_header("Cache-Control", "no-store")
        self.set_header("Content-Disposition", f"attachment; filename*=UTF-8''{quote(download.filename, safe='')}")
        return self.write(download.content)
