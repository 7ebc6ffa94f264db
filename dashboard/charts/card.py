"""The base of the cards that hold charts, and the tickets by which a browser asks for those."""

import secrets
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

import numpy as np

from ...store.arrays import Ints
from ...store.network.selection import NOTHING, Selection
from ..core.component import Card, checked_points, whole_number
from ..core.session import Session
from .bars import BarChart
from .points import PointChart

Chart = PointChart | BarChart


@dataclass(frozen=True, eq=False)
class OfferedChart:
    """A chart that a page shows, with the items that are selected in it."""

    network: object
    """The network's name, and the store's revision."""
    key: object
    chart: Chart
    selected: Ints
    ticket: str = field(default_factory=lambda: secrets.token_hex(16))

    @property
    def outline(self) -> str:
        """A checksum of the chart's axes. A gesture that was made on other axes means nothing on these."""
        return f"{zlib.crc32(ascii(self.chart.outline).encode()):08x}"


OFFERED: WeakValueDictionary[str, OfferedChart] = WeakValueDictionary()
"""The charts by their tickets, which nobody can guess. Each is here for as long as its card holds it."""


class ChartCard(Card):
    """A card with charts, which its template places with the macro in ``charts/chart.html``.

    The card only says what a chart holds. The browser asks ``server/chart_route.py`` for the drawing once the chart is
    in sight, so that neither the first picture nor the visitor's next action waits for it.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.offered: dict[str, OfferedChart] = {}

    @property
    def _source(self) -> object:
        return self.state.network, self.state.revision

    def offer(self, name: str, key: object, make: Callable[[], Chart], selected: Ints = NOTHING.nodes) -> OfferedChart:
        """Offer a chart to the browser. It is made again only if ``key`` or the network has changed."""
        before = self.offered.get(name)
        if before is None or (before.network, before.key) != (self._source, key):
            self.offered[name] = OfferedChart(self._source, key, make(), selected)
        elif not np.array_equal(before.selected, selected):
            self.offered[name] = OfferedChart(self._source, key, before.chart, selected)
        offered = OFFERED[self.offered[name].ticket] = self.offered[name]
        return offered

    def close(self) -> None:
        self.offered.clear()

    def choose(self, name: str, items: Ints, add: bool) -> None:
        """Act on the items that were picked in a chart. By default they are nodes, and are selected."""
        self.select(Selection.of(items), add)

    def select(self, found: Selection, add: bool) -> None:
        self.session.select(self.session.selection | found if add else found)

    def _shown(self, name: object, outline: object) -> Chart | None:
        """Return the chart that a gesture was made on, unless it or its network has been replaced since."""
        offered = self.offered.get(str(name))
        return offered.chart if offered and (offered.network, offered.outline) == (self._source, outline) else None

    def on_brush(self, chart: str, outline: str, polygon: object, add: bool) -> None:
        corners = checked_points(polygon, np.inf)
        if shown := self._shown(chart, outline):
            self.choose(chart, shown.within(corners), bool(add))

    def on_tap(self, chart: str, outline: str, row: object, add: bool) -> None:
        """Pick a point or a bar or, without a ``row``, nothing."""
        if shown := self._shown(chart, outline):
            items = NOTHING.nodes if row is None else shown.at(whole_number(row, "a row", shown.row_count))
            self.choose(chart, items, bool(add))
