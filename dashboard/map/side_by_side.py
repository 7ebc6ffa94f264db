"""A second map beside the main view. It shares the selection, the subset and the style, and has its own layout."""

from typing import Any

from ...tiles.service import kind_of
from ..core.component import Card
from ..core.session import Session
from ..core.session_jobs import start_first_node_link
from ..core.state import BESIDE, MAIN, STYLE, SUBJECT, VIEWS, ViewportRequest
from .legend import LegendCard
from .map_view import MapView


class SecondMap(MapView):
    slot, pane, watches = "beside-stage", BESIDE, (*SUBJECT, *STYLE, BESIDE.layout, BESIDE.goal)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.state.param.watch(self._start_over, ["subsets", "filter", "shadows"])

    def _start_over(self, *events: object) -> None:
        self.state.param.update(beside_box="", beside_goal=ViewportRequest(how="jump"))


class SecondLegend(LegendCard):
    slot, pane, watches = "beside-stage", BESIDE, (*SUBJECT, *STYLE, BESIDE.layout, BESIDE.frame)


class SideBySideSwitch(Card):
    slot, template, watches = "header", "map/beside_switch.html", ("beside",)

    def on_toggle(self) -> None:
        """The other kind of map is the most telling one to set beside this."""
        session, state = self.session, self.state
        others = session.layouts("node-link" if state.view == "fabric" else "fabric")
        if state.beside or others:
            show_beside(session, "" if state.beside else others[0])
        else:
            start_first_node_link(session, then=lambda: show_beside(session, "force"))
            session.notify("The node-link map will open once its layout is computed.")


class SideBySideBar(Card):
    slot, template, watches = "beside-stage", "map/beside_bar.html", (*SUBJECT, "beside", "layout")

    def context(self) -> dict[str, Any] | None:
        layouts = {title: names for view, title in VIEWS.items() if (names := self.session.layouts(view))}
        return {"layouts": layouts} if self.state.beside else None

    def on_layout(self, value: str) -> None:
        show_beside(self.session, str(value))

    def on_close(self) -> None:
        show_beside(self.session, "")

    def on_swap(self) -> None:
        state = self.state
        if not (state.layout and state.beside):
            return
        state.param.update(
            view=kind_of(self.session.snapshot.network.record.result("layout", state.beside)),
            layout=state.beside,
            beside=state.layout,
            goal=ViewportRequest(state.viewport_of(BESIDE), "jump"),
            beside_goal=ViewportRequest(state.viewport_of(MAIN), "jump"),
            tour=None,
        )


def show_beside(session: Session, layout: str) -> None:
    session.state.param.update(beside=layout, beside_box="", beside_goal=ViewportRequest(how="jump"))
