"""The route that draws a chart which a page has been offered."""

import asyncio
import json
import math
from concurrent.futures import Future, ThreadPoolExecutor

from ...store.errors import FabricmapError
from ...store.network.selection import among
from ..charts.axes import ChartView
from ..charts.card import OFFERED, OfferedChart
from ..core.component import whole_number
from .handler import Route

_LARGEST = 4096
_THREAD = ThreadPoolExecutor(1, "charts")
"""Charts take turns, as HoloViews needs, and never hold up the threads that draw tiles."""


def _draw(offered: OfferedChart, view: ChartView) -> str:
    from ..charts.drawing import draw

    return json.dumps(draw(offered.chart, among(offered.chart.items, offered.selected), view))


class ChartHandler(Route):
    """The handler that answers with a chart as a Bokeh document, or with null if the page has moved on from it."""

    _work: Future[str] | None = None

    def _view(self) -> ChartView:
        width, height = (
            whole_number(self.get_argument(side, ""), side, _LARGEST + 1, 1) for side in ("width", "height")
        )
        view = ChartView(width, height, whole_number(self.get_argument("ratio", "1"), "ratio", 5, 1))
        if not (text := self.get_argument("ranges", "")):
            return view
        try:
            left, right, bottom, top = ends = tuple(map(float, text.split(",")))
            if all(map(math.isfinite, ends)):
                return view._replace(ranges=((left, right), (bottom, top)))
        except ValueError:
            pass
        raise FabricmapError("ranges must be 4 numbers, with commas between")

    async def get(self, ticket: str) -> None:
        try:
            view = self._view()
        except FabricmapError as error:
            return self.refuse(400, str(error))
        self.set_header("Content-Type", "application/json")
        self.set_header("Cache-Control", "no-store")
        if (offered := OFFERED.get(ticket)) is None:
            return self.write("null")
        self._work = _THREAD.submit(_draw, offered, view)
        try:
            return self.write(await asyncio.wrap_future(self._work))
        except asyncio.CancelledError:
            return None

    def on_connection_close(self) -> None:
        """Cancel work that has not begun, since nobody waits for it."""
        if self._work is not None:
            self._work.cancel()
