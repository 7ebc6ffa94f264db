"""A second map beside the main view. It shares the selection, the subset and the style, and has its own layout."""

from typing import Any

from ...tiles.service import kind_of
from ..core.component import Card
from ..core.session import Visit
from ..core.session_jobs import start_first_node_link
from ..core.state import BESIDE, MAIN, STYLE, SUBJECT, VIEWS, Goal
from .legend import Legend
from .map_view import MapView


class BesideMap(MapView):
    slot, pane, watches = "beside-stage", BESIDE, (*SUBJECT, *STYLE, BESIDE.layout, BESIDE.goal)

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self.state.param.watch(self._start_over, ["subsets", "filter", "shadows"])

    def _start_over(self, *events: object) -> None:
        self.state.param.update(beside_box="", beside_goal=Goal(how="jump"))


class BesideLegend(Legend):
    slot, pane, watches = "beside-stage", BESIDE, (*SUBJECT, *STYLE, BESIDE.layout, BESIDE.frame)


class BesideSwitch(Card):
    slot, template, watches = "header", "map/beside_switch.html", ("beside",)

    def on_toggle(self) -> None:
        """The other kind of map is the most telling one to set beside this."""
        visit, state = self.visit, self.state
        others = visit.layouts("node-link" if state.view == "fabric" else "fabric")
        if state.beside or others:
            show_beside(visit, "" if state.beside else others[0])
        else:
            start_first_node_link(visit, then=lambda: show_beside(visit, "force"))
            visit.notify("The node-link map will open once its layout is computed.")


class BesideBar(Card):
    slot, template, watches = "beside-stage", "map/beside_bar.html", (*SUBJECT, "beside", "layout")

    def context(self) -> dict[str, Any] | None:
        layouts = {title: names for view, title in VIEWS.items() if (names := self.visit.layouts(view))}
        return {"layouts": layouts} if self.state.beside else None

    def on_layout(self, value: str) -> None:
        show_beside(self.visit, str(value))

    def on_close(self) -> None:
        show_beside(self.visit, "")

    def on_swap(self) -> None:
        state = self.state
        if not (state.layout and state.beside):
            return
        state.param.update(
            view=kind_of(self.visit.loaded.network.record.result("layout", state.beside)),
            layout=state.beside,
            beside=state.layout,
            goal=Goal(state.viewport_of(BESIDE), "jump"),
            beside_goal=Goal(state.viewport_of(MAIN), "jump"),
            tour=None,
        )


def show_beside(visit: Visit, layout: str) -> None:
    visit.state.param.update(beside=layout, beside_box="", beside_goal=Goal(how="jump"))
