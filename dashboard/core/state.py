"""The state of one visitor's page, which is also its address. Components watch it, and never call each other."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

import param

from ...tiles.geometry import Box, Frame
from ...tiles.styling.style import Style

VIEWS = {"fabric": "Fabric", "node-link": "Node-link", "clusters": "Clusters"}
AFRESH = "1"
"""The value of ``State.arranged`` that asks for an arrangement of the subset. Its token then takes this place."""
_GROUPS_OF_MODULES = "20"
"""A map has a few dozen regions, so a dozen groups would leave most of them in pools."""


@dataclass(frozen=True, eq=False)
class ViewportRequest:
    """A request to move a map. Requests compare by identity, so a second one for the same box moves the map again."""

    box: Box | None = None
    """The box to show. None means the whole layout."""
    how: str = "fly"
    """``fly`` frames the box, ``jump`` shows exactly it, and ``follow`` pans to it at the same zoom if need be."""


class MissedNames(NamedTuple):
    """The names of a pasted list that matched no node, or several."""

    version: str
    """The version of the network in which they were looked for."""
    names: tuple[str, ...]
    selection: str
    """The token of the selection that they stay with."""


class Pane(NamedTuple):
    """The names of the state's fields that belong to one of the two maps."""

    layout: str
    box: str
    frame: str
    viewport_request: str


MAIN = Pane("layout", "box", "frame", "viewport_request")
SECOND = Pane("beside", "beside_box", "beside_frame", "beside_request")


def _in_url(default: str | bool = "") -> Any:
    """Declare a field that is a parameter of the page's address."""
    kind: Any = param.Boolean if isinstance(default, bool) else param.String
    return kind(default=default, precedence=1)


def _transient(default: object) -> Any:
    """Declare a field that is not in the page's address."""
    return param.Parameter(default=default, instantiate=True)


class State(param.Parameterized):
    """Everything that decides what one visitor sees.

    A field that has the same name as a field of ``Style`` goes into the style. People save addresses, so the name, the
    default and the meaning of a field in the URL must never change.
    """

    network: str = _in_url()
    view: str = _in_url("fabric")
    layout: str = _in_url()
    """The name of a layout of the view's kind. It is empty if the network has none."""
    shadows: bool = _in_url(False)
    shading: bool = _in_url(False)
    colour: str = _in_url()
    """The same as ``Style.colour``, or ``groups`` for the colours of the cluster view's groups."""
    grouping: str = _transient("")
    """The style's ``colour`` while the maps show those groups, or connectors. See ``styling/style_card.py``."""
    size: str = _in_url()
    shape: str = _in_url()
    edge_colour: str = _in_url()
    classes: str = _in_url()
    similar: bool = _in_url(False)
    density: str = _in_url()
    colour_map: str = _in_url()
    per_pixel: str = _in_url()
    compare: bool = _in_url(False)
    """Whether the network's layouts are shown side by side, in place of the map."""
    selection: str = _in_url()
    missed: MissedNames | None = _transient(None)
    subsets: str = _in_url()
    """The tokens of the nested subsets, outermost first, separated by spaces."""
    arranged: str = _in_url()
    """The token of the last subset's arrangement, or ``AFRESH``. Without one, the subset keeps the map's positions."""
    filter: str = _in_url()
    """The filter's rules, as ``filters.pack_rules`` writes them."""
    filtered: str = _transient("")
    """The token of the nodes and edges that pass the filter within the last subset."""
    drawer: str = _in_url()
    """What is open under the map: the table of ``nodes`` or of ``links``, the ``charts``, or the ``sql`` console."""
    tab: str = _in_url("details")
    box: str = _in_url()
    """The viewport, as the map last reported it. It is empty when the whole layout is shown."""

    beside: str = _in_url()
    """The layout of a second map, if there is one."""
    beside_box: str = _in_url()
    beside_frame: Frame | None = _transient(None)
    beside_request: ViewportRequest = _transient(ViewportRequest())

    trail: str = _in_url()
    """The steps that lead to the current cluster view, which mirror ``subsets``. See ``clusters/breadcrumbs.py``."""
    clustering: str = _in_url()
    """Where the cluster view's groups come from: ``modules`` or ``louvain``, which it also is until one is chosen."""
    groups: str = _in_url("12")
    namespace_weights: str = _in_url()
    naming: str = _in_url("distinctive")
    similarity: str = _in_url()
    collected: str = _in_url()
    """The groups and nodes that were collected for a custom view."""
    past: list[dict[str, str]] = _transient([])
    future: list[dict[str, str]] = _transient([])

    background: str = _in_url("network")
    background_list: str = _in_url()
    namespace: str = _in_url()
    correction: str = _in_url("all")
    term: str = _in_url()
    tested: str = _in_url()
    """The token of the selection from before ``term`` was highlighted. See ``enrichment/card.py``."""
    opened: str = _in_url()
    """The term or the module that leads the group which is unfolded."""

    contrast: str = _in_url()
    """The name of the experiment's contrast that is shown. See ``core/experiment.py``."""
    hit_p: str = _in_url("0.05")
    hit_effect: str = _in_url("1")

    charts: str = _in_url()
    """The charts in the drawer, with commas between. See ``charts/drawer.py``."""
    histogram: str = _in_url()
    """What the histogram counts, spelled as a ``ChartVariable``, as are the scatter plot's axes."""
    scatter_x: str = _in_url()
    scatter_y: str = _in_url()

    list_question: str = _in_url()
    """What is open about the selected list: ``next``, ``hubs`` or ``connect``."""
    hubs_by: str = _in_url("degree")
    proposed: str = _in_url()
    """The token of the next genes that were added to the selection. See ``gene_lists/listed.py``."""
    connectors: str = _in_url()
    extended: str = _in_url()
    """A checksum of the nodes that were selected then. ``proposed`` and ``connectors`` hold only for those."""
    mark_connectors: bool = _in_url(True)

    add: str = _in_url()
    """The ticket of the files that ``fabricmap serve`` was given, while the "Add data" dialog offers them."""
    matched_files: list[Any] = _transient([])
    """The tables and lists of the visitor's last import. See ``upload/outcome.py``."""

    revision: object = _transient(None)
    """A value that changes with every commit to the store."""
    frame: Frame | None = _transient(None)
    """The frame that the map last showed, in CSS pixels."""
    viewport_request: ViewportRequest = _transient(ViewportRequest())
    saved_figure: dict[str, Any] = _transient({})
    """The ``extent`` and ``format`` of the last saved figure, and its sheet as keywords of ``render``."""
    tour: tuple[int, int] | None = _transient(None)
    """The column and the row of the link end at which the tour has stopped."""
    jobs: list[Any] = _transient([])
    """The jobs that the visitor follows. See ``session_jobs.py``."""
    preferences: dict[str, Any] = _transient({})
    """The settings that are kept in the visitor's browser. Assign a new dictionary to change them."""

    @property
    def style(self) -> Style:
        """The style of the maps' tiles."""
        shared = {field.name: getattr(self, field.name) for field in fields(Style) if field.name in self.param}
        shared["colour"] = self.grouping or self.own_colour
        arrangement = "" if self.arranged == AFRESH else self.arranged
        return Style(**shared, labels=False, subset=self.filtered or self.last_subset, arrangement=arrangement)

    def style_of(self, pane: Pane) -> Style:
        """Return the style of one map. Of two node-link maps, only the main one is arranged, or both would be alike."""
        return replace(self.style, arrangement="") if pane is SECOND and self.view == "node-link" else self.style

    @property
    def last_subset(self) -> str:
        """The token of the innermost subset, before any filter. It is empty for the whole network."""
        return self.subsets.rpartition(" ")[2]

    @property
    def own_colour(self) -> str:
        """The style's ``colour`` for the cluster view. It drops ``groups``, which have their colours there already."""
        return "none" if self.colour == "groups" else self.colour

    @property
    def viewport(self) -> Box | None:
        return self.viewport_of(MAIN)

    def viewport_of(self, pane: Pane) -> Box | None:
        """Return a map's viewport, or None if it shows the whole layout or the address holds no valid box."""
        try:
            box = Box(*map(float, getattr(self, pane.box).split(",")))
        except TypeError, ValueError:
            return None
        return box if all(map(math.isfinite, box)) and box.width > 0 and box.height > 0 else None

    def reset_viewport(self, **changes: object) -> None:
        """Show the whole map and end the tour, together with ``changes`` that make the old viewport meaningless."""
        self.param.update(tour=None, box="", viewport_request=ViewportRequest(how="jump"), **changes)

    def use_modules(self) -> None:
        """Have the cluster view show the modules, with room for more groups unless the visitor has set their number."""
        is_usual = self.groups == _defaults()["groups"]
        self.param.update(clustering="modules", groups=_GROUPS_OF_MODULES if is_usual else self.groups)

    def to_query(self) -> str:
        """Return the address's query string, with the fields that differ from their defaults."""
        changed = {name: getattr(self, name) for name, default in _defaults().items() if getattr(self, name) != default}
        return urlencode(
            {name: int(value) if isinstance(value, bool) else value for name, value in changed.items()}, safe=",~"
        )

    def read_query(self, query: str) -> None:
        """Set every field of the address from a query string. A field that is missing gets its default."""
        given = dict(parse_qsl(query.removeprefix("?")))
        for name, default in _defaults().items():
            text = given.get(name)
            setattr(self, name, default if text is None else text == "1" if isinstance(default, bool) else text)
        self.tour, self.viewport_request = None, ViewportRequest(self.viewport, "jump")
        self.beside_request = ViewportRequest(self.viewport_of(SECOND), "jump")


def _defaults() -> dict[str, str | bool]:
    """Return the default of each field that is in the address."""
    return {name: field.default for name, field in State.param.objects().items() if field.precedence == 1}


IN_URL = tuple(_defaults())
STYLE_FIELDS = (
    "subsets",
    "arranged",
    "filtered",
    "grouping",
    *(field.name for field in fields(Style) if field.name in IN_URL),
)
CHART_FIELDS = ("charts", "histogram", "scatter_x", "scatter_y")
NETWORK_FIELDS = ("network", "revision")
"""The fields to watch in order to notice another network, or a change to this one."""
