"""The comparison of a network's layouts: a thumbnail of each, above the measures of its quality."""

from typing import Any, NamedTuple
from urllib.parse import urlencode

import panel as pn

from ...store.schema.quality import HIGHER_IS_BETTER
from ...store.storage.manifest import ResultRecord
from ...tiles.styling.style import Style
from ..core.component import Card
from ..core.session import Session
from ..core.state import NETWORK_FIELDS, VIEWS
from ..map.map_view import layout_path

MEASURES = {
    "trustworthiness": ("Trustworthiness", "Nodes that are drawn near each other are near in the network."),
    "continuity": ("Continuity", "Nodes that are near in the network are drawn near each other."),
    "weighted_trustworthiness": ("Trustworthiness, weighted", "The same, with edges as long as their weights say."),
    "weighted_continuity": ("Continuity, weighted", "The same, with edges as long as their weights say."),
    "np2": ("Neighbourhoods kept (NP2)", "The overlap of those within two hops with those drawn nearest."),
    "stress": ("Stress", "How far distances in the drawing are from those in the network."),
    "crossings": ("Edge crossings", "Pairs of edges that cross."),
    "correlation": ("Correlation", "Of the distances between components with their dissimilarities."),
}


class MeasureCell(NamedTuple):
    """One layout's value of one measure, whether it was estimated from a sample, and whether it is the best."""

    text: str
    sampled: bool
    best: bool


class LayoutComparison(Card):
    slot, template = "stage", "layouts/comparison.html"
    watches = (*NETWORK_FIELDS, "compare", "view", "layout", "colour", "grouping", "size", "edge_colour")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._root = pn.state.rel_path or "."

    def context(self) -> dict[str, Any] | None:
        if not self.state.compare:
            return None
        stored, tables = self.session.snapshot.network.record.results.get("layout", {}), []
        for view in sorted(VIEWS, key=lambda name: name != self.state.view):
            if names := self.session.layouts(view):
                layouts = [stored[name] for name in names]
                columns = [(name, stored[name], self._thumbnail(name)) for name in names]
                tables.append((view, VIEWS[view], columns, measure_rows(layouts)))
        return {"tables": tables}

    def _thumbnail(self, layout: str) -> dict[str, Any]:
        """Return the URL of the level-0 tile, and its box in per cent of a square that the layout should fill."""
        session, shown = self.session, self.state.style
        style = Style(labels=False, colour=shown.colour, size=shown.size, edge_colour=shown.edge_colour)
        scene = session.tile_service.scene(session.snapshot, layout, style)
        extent, tile = scene.extent, scene.pyramid.box()
        width, height = (extent.width, extent.height) if scene.stretches else (max(extent.width, extent.height),) * 2
        query = urlencode({**style.to_query(), "ratio": 2, "v": session.snapshot.version(layout)})
        return {
            "url": f"{self._root}/tiles/{layout_path(self.state.network, layout)}/0/0/0/0.png?{query}",
            "left": 50 + 100 * (tile.left - (extent.left + extent.right) / 2) / width,
            "top": 50 + 100 * (tile.top - (extent.top + extent.bottom) / 2) / height,
            "width": 100 * tile.width / width,
            "height": 100 * tile.height / height,
        }

    def on_show(self, view: str, layout: str) -> None:
        self.on_close()
        self.session.show(str(view), str(layout))

    def on_close(self) -> None:
        self.state.compare = False


def measure_rows(layouts: list[ResultRecord]) -> list[tuple[str, str, list[MeasureCell | None]]]:
    """Return a row for each measure that any layout has: its title, its meaning, and a cell for each layout."""
    rows = []
    for measure, higher in HIGHER_IS_BETTER.items():
        values = [layout.quality[measure] for layout in layouts if measure in layout.quality]
        if not values:
            continue
        shown = "{:,.0f}".format if measure == "crossings" else "{:.3f}".format
        best = shown((max if higher else min)(values)) if len(values) > 1 else None
        cells = [
            MeasureCell(
                text := shown(layout.quality[measure]), measure in layout.quality.get("sampled", ()), text == best
            )
            if measure in layout.quality
            else None
            for layout in layouts
        ]
        title, meaning = MEASURES[measure]
        rows.append((title, f"{meaning} {'Higher' if higher else 'Lower'} is better.", cells))
    return rows
