"""A second map next to the main view. It shares the selection, the subset and the style, and has its own layout."""

from typing import Any

from ...store.network.variables import is_drawn_by_modules
from ...store.schema.clusters import MODULES
from ...tiles.service import kind_of
from ..core.component import Card
from ..core.session import Session
from ..core.session_jobs import start_first_node_link
from ..core.state import MAIN, NETWORK_FIELDS, SECOND, STYLE_FIELDS, VIEWS, ViewportRequest
from .legend import LegendCard
from .map_view import MapView


class SecondMap(MapView):
    slot, pane, watches = (
        "beside-stage",
        SECOND,
        (*NETWORK_FIELDS, *STYLE_FIELDS, SECOND.layout, SECOND.viewport_request),
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.state.param.watch(self._reset, ["subsets", "filter", "shadows"])

    def _reset(self, *events: object) -> None:
        self.state.param.update(beside_box="", beside_request=ViewportRequest(how="jump"))


class SecondLegend(LegendCard):
    slot, pane, watches = "beside-stage", SECOND, (*NETWORK_FIELDS, *STYLE_FIELDS, SECOND.layout, SECOND.frame)


class SideBySideSwitch(Card):
    slot, template, watches = "header", "map/beside_switch.html", ("beside",)

    def on_toggle(self) -> None:
        """Open or close the second map. It opens with the other kind of layout, which makes the best comparison.

        Beside the modules of the cluster view, it opens with their map.
        """
        session, state = self.session, self.state
        others = session.layouts("node-link" if state.view == "fabric" else "fabric")
        if state.view == "clusters" and state.clustering == MODULES:
            record, maps = session.snapshot.network.record, session.layouts("node-link")
            others = [name for name in maps if is_drawn_by_modules(record, record.result("layout", name))] + others
        if state.beside or others:
            show_second_map(session, "" if state.beside else others[0])
        else:
            start_first_node_link(session, then=lambda: show_second_map(session, session.layouts("node-link")[0]))
            session.notify("The node-link map will open once its layout is computed.")


class SideBySideBar(Card):
    """The bar of the second map, which chooses its layout, swaps the two maps, or closes it."""

    slot, template, watches = "beside-stage", "map/beside_bar.html", (*NETWORK_FIELDS, "beside", "layout")

    def context(self) -> dict[str, Any] | None:
        layouts = {title: names for view, title in VIEWS.items() if (names := self.session.layouts(view))}
        return {"layouts": layouts} if self.state.beside else None

    def on_layout(self, value: str) -> None:
        show_second_map(self.session, str(value))

    def on_close(self) -> None:
        show_second_map(self.session, "")

    def on_swap(self) -> None:
        state = self.state
        if not (state.layout and state.beside):
            return
        state.param.update(
            view=kind_of(self.session.snapshot.network.record.result("layout", state.beside)),
            layout=state.beside,
            beside=state.layout,
            viewport_request=ViewportRequest(state.viewport_of(SECOND), "jump"),
            beside_request=ViewportRequest(state.viewport_of(MAIN), "jump"),
            tour=None,
        )


def show_second_map(session: Session, layout: str) -> None:
    """Show a layout in the second map, or close that map if the name is empty."""
    session.state.param.update(beside=layout, beside_box="", beside_request=ViewportRequest(how="jump"))
