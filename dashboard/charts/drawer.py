"""The charts in the drawer under the map, and the button that opens them."""

from typing import Any

from ...store.arrays import Ints
from ...store.errors import NotFound
from ...store.network.contrasts import Contrast
from ...store.network.selection import Selection, among
from ...store.network.variables import ATTRIBUTE, ItemKind
from ..core.component import Card
from ..core.experiment import CONTRAST_FIELDS, contrast_values, current_contrast, hit_thresholds
from ..core.session import Session
from ..core.state import CHART_FIELDS, NETWORK_FIELDS
from .bars import NOUNS, BarChart
from .card import ChartCard, OfferedChart
from .variables import ChartVariable, histogram_of, scatter_of, variables_of, volcano_of

KINDS = {"volcano": "Volcano plot", "histogram": "Histogram", "scatter": "Scatter plot"}
_VARIABLE_FIELDS = ("histogram", "scatter_x", "scatter_y")


def _volcano_contrast(session: Session) -> Contrast | None:
    contrast = current_contrast(session)
    return contrast if contrast and contrast.significance else None


def _possible_kinds(session: Session) -> list[str]:
    is_possible = {"volcano": _volcano_contrast(session), "scatter": len(session.snapshot.derived(variables_of)) > 1}
    return [kind for kind in KINDS if is_possible.get(kind, True)]


def _shown_kinds(session: Session) -> list[str]:
    """Return the charts that the visitor has chosen, or else the first two that the network can have."""
    possible = _possible_kinds(session)
    return [kind for kind in possible if kind in session.state.charts.split(",")] or possible[:2]


def show_chart(session: Session, kind: str) -> None:
    """Open the drawer, with one of the ``KINDS`` among its charts."""
    if kind not in (shown := _shown_kinds(session)):
        session.state.charts = ",".join([kind, *shown])
    session.state.drawer = "charts"


class ChartSwitch(Card):
    slot, template, watches = "tools", "charts/switch.html", ("drawer",)

    def on_toggle(self) -> None:
        self.state.drawer = "" if self.state.drawer == "charts" else "charts"


class ChartDrawer(ChartCard):
    """The volcano plot, the histogram and the scatter plot of what the map shows."""

    slot, template = "drawer", "charts/drawer.html"
    watches = (
        *NETWORK_FIELDS,
        *CONTRAST_FIELDS,
        *CHART_FIELDS,
        *("drawer", "selection", "subsets", "filtered", "hit_p", "hit_effect"),
    )

    def _variable(self, field: str) -> ChartVariable:
        """Return what a field of the state names or, if the network has no such numbers, its default."""
        known, contrast = self.session.snapshot.derived(variables_of), current_contrast(self.session)
        across = self._variable("scatter_x") if field == "scatter_y" else None
        if across:
            known = [variable for variable in known if variable.of == across.of]
        chosen = ChartVariable.read(getattr(self.state, field))
        if chosen._replace(scale="") in known:
            return chosen
        setattr(self.state, field, "")
        others = [variable for variable in known if not across or variable.name != across.name]
        effects = [variable for variable in others if contrast and variable.source == ATTRIBUTE + contrast.effect]
        return (known if field == "scatter_x" else effects or others or known)[0]

    def _kind_of_items(self, kind: str) -> ItemKind:
        return "node" if kind == "volcano" else self._variable("scatter_x" if kind == "scatter" else kind).of

    def _offer(self, kind: str) -> OfferedChart:
        session, snapshot, subset = self.session, self.session.snapshot, self.state.style.subset
        if self._kind_of_items(kind) == "node":
            selected = session.selection.with_ends(snapshot.graph).nodes
        else:
            selected = session.tile_service.highlight(snapshot, self.state.selection).edges
        if kind == "volcano" and (contrast := _volcano_contrast(session)):
            make, given = volcano_of, (contrast, contrast_values(session, contrast), hit_thresholds(session))
        elif kind == "histogram":
            make, given = histogram_of, (self._variable("histogram"),)
        else:
            make, given = scatter_of, (self._variable("scatter_x"), self._variable("scatter_y"))
        arguments: Any = given
        return self.offer(kind, (subset, given), lambda: make(snapshot, session.subset, *arguments), selected)

    def _describe(self, kind: str) -> dict[str, Any]:
        offered, of, subset = self._offer(kind), self._kind_of_items(kind), self.session.subset
        chart, record = offered.chart, self.session.snapshot.network.record
        nodes, edges = (record.nodes, record.edges) if subset is None else (len(subset.nodes), len(subset.edges))
        if isinstance(chart, BarChart):
            logs = {"histogram": chart.is_log}
        else:
            logs = {"scatter_x": chart.x.is_log, "scatter_y": chart.y.is_log} if kind == "scatter" else {}
        return {
            "offered": offered,
            "of": of,
            "noun": NOUNS[of],
            "count": len(chart.items),
            "total": nodes if of == "node" else edges,
            "selected": int(among(chart.items, offered.selected).sum()),
            "axes": {field: (self._variable(field), is_log) for field, is_log in logs.items()},
        }

    def context(self) -> dict[str, Any] | None:
        session = self.session
        shown = _shown_kinds(session) if self.state.drawer == "charts" else []
        self.offered = {kind: offered for kind, offered in self.offered.items() if kind in shown}
        if not shown:
            return None
        return {
            "kinds": KINDS,
            "possible": _possible_kinds(session),
            "charts": {kind: self._describe(kind) for kind in shown},
            "variables": session.snapshot.derived(variables_of),
            "contrast": _volcano_contrast(session),
        }

    def choose(self, name: str, items: Ints, add: bool) -> None:
        self.select(Selection.of(items) if self._kind_of_items(name) == "node" else Selection.of(edges=items), add)

    def on_kind(self, kind: str) -> None:
        """Show a chart, or hide it. The drawer closes with its last one."""
        if kind not in tuple(KINDS):
            raise NotFound("there is no such chart")
        shown = _shown_kinds(self.session)
        if kept := [other for other in KINDS if (other in shown) != (other == kind)]:
            self.state.charts = ",".join(kept)
        else:
            self.on_close()

    def on_variable(self, field: str, value: str) -> None:
        setattr(self.state, _checked_field(field), str(value))

    def on_log(self, field: str, value: bool) -> None:
        self.on_variable(field, str(self._variable(_checked_field(field))._replace(scale="log" if value else "linear")))

    def on_close(self) -> None:
        self.state.drawer = ""


def _checked_field(field: object) -> str:
    if field not in _VARIABLE_FIELDS:
        raise NotFound("there is no such axis")
    return str(field)
