"""What one visitor is looking at. The parts of the page watch it, and never call each other."""

import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

import param

from ...tiles.geometry import Box, Frame
from ...tiles.styling.style import Style

VIEWS = {"fabric": "Fabric", "node-link": "Node-link", "clusters": "Clusters"}


@dataclass(frozen=True, eq=False)
class ViewportRequest:
    """Where the map should go. Each is a new order, even to the same place."""

    box: Box | None = None
    """None is the whole layout."""
    how: str = "fly"
    """``fly`` to frame it, ``jump`` to exactly this viewport, or ``follow``: pan at the same zoom, if need be."""


class Pane(NamedTuple):
    """The names of the fields of the state that each map has for itself."""

    layout: str
    box: str
    frame: str
    goal: str


MAIN = Pane("layout", "box", "frame", "goal")
BESIDE = Pane("beside", "beside_box", "beside_frame", "beside_goal")


def _in_url(default: str | bool = "") -> Any:
    kind: Any = param.Boolean if isinstance(default, bool) else param.String
    return kind(default=default, precedence=1)


def _transient(default: object) -> Any:
    return param.Parameter(default=default, instantiate=True)


class State(param.Parameterized):
    """A field that has the name of one of ``Style``'s goes into the style.

    People save addresses, so the name, the default and the meaning of a field in the URL must never change.
    """

    network: str = _in_url()
    view: str = _in_url("fabric")
    layout: str = _in_url()
    """Of the view's kind. Empty if the network has none."""
    shadows: bool = _in_url(False)
    shading: bool = _in_url(False)
    colour: str = _in_url()
    """As in a style, or ``groups``: those of the cluster view."""
    grouping: str = _transient("")
    """The style's ``colour``, while the maps have the colours of those groups. See ``data/styling.py``."""
    size: str = _in_url()
    edge_colour: str = _in_url()
    classes: str = _in_url()
    similar: bool = _in_url(False)
    compare: bool = _in_url(False)
    """Whether the network's layouts are shown side by side, in place of the map."""
    selection: str = _in_url()
    subsets: str = _in_url()
    """Tokens with spaces between, each for a subset of the one before."""
    filter: str = _in_url()
    """See ``filters.py``."""
    filtered: str = _transient("")
    """The token of what passes it within the last subset."""
    drawer: str = _in_url()
    """What is open under the map: the table of ``nodes`` or of ``links``, or the ``sql`` console."""
    tab: str = _in_url("details")
    box: str = _in_url()
    """The viewport, as the map last reported it. Empty for the whole layout."""

    beside: str = _in_url()
    """The layout of a second map, if there is one."""
    beside_box: str = _in_url()
    beside_frame: Frame | None = _transient(None)
    beside_goal: ViewportRequest = _transient(ViewportRequest())

    trail: str = _in_url()
    """The steps to the cluster view, which mirror ``subsets``. See ``clusters/trail.py``."""
    groups: str = _in_url("12")
    namespace_weights: str = _in_url()
    naming: str = _in_url("distinctive")
    similarity: str = _in_url()
    collected: str = _in_url()
    """The groups and nodes for a custom view."""
    past: list[dict[str, str]] = _transient([])
    future: list[dict[str, str]] = _transient([])

    background: str = _in_url("network")
    background_list: str = _in_url()
    namespace: str = _in_url()
    term: str = _in_url()
    tested: str = _in_url()
    """The selection from before ``term`` was highlighted. See ``enrichment/panel.py``."""

    revision: object = _transient(None)
    """Changes with every commit to the store."""
    frame: Frame | None = _transient(None)
    """What the map last showed, in CSS pixels."""
    goal: ViewportRequest = _transient(ViewportRequest())
    tour: tuple[int, int] | None = _transient(None)
    """The column and the row of the link end where the tour stands."""
    jobs: list[Any] = _transient([])
    """Those that the visitor follows. See ``jobs/computing.py``."""
    preferences: dict[str, Any] = _transient({})
    """Kept in the visitor's browser. Assign a new dictionary to change it."""

    @property
    def style(self) -> Style:
        shared = {it.name: getattr(self, it.name) for it in fields(Style) if it.name in self.param}
        shared["colour"] = self.grouping or self.own_colour
        return Style(**shared, labels=False, subset=self.filtered or self.last_subset)

    @property
    def last_subset(self) -> str:
        """The token of the innermost subset, before any filter. Empty for the whole network."""
        return self.subsets.rpartition(" ")[2]

    @property
    def own_colour(self) -> str:
        """The style's ``colour`` in the cluster view, whose groups have their colours already."""
        return "none" if self.colour == "groups" else self.colour

    @property
    def viewport(self) -> Box | None:
        return self.viewport_of(MAIN)

    def viewport_of(self, pane: Pane) -> Box | None:
        try:
            box = Box(*map(float, getattr(self, pane.box).split(",")))
        except (TypeError, ValueError):
            return None
        return box if all(map(math.isfinite, box)) and box.width > 0 and box.height > 0 else None

    def show_afresh(self, **changes: object) -> None:
        """Make a change after which the viewport and the tour mean nothing, and show all of the map."""
        self.param.update(tour=None, box="", goal=ViewportRequest(how="jump"), **changes)

    def to_query(self) -> str:
        changed = {name: getattr(self, name) for name, default in _defaults().items() if getattr(self, name) != default}
        return urlencode({name: int(it) if isinstance(it, bool) else it for name, it in changed.items()}, safe=",~")

    def read_query(self, query: str) -> None:
        given = dict(parse_qsl(query.removeprefix("?")))
        for name, default in _defaults().items():
            text = given.get(name)
            setattr(self, name, default if text is None else text == "1" if isinstance(default, bool) else text)
        self.tour, self.goal = None, ViewportRequest(self.viewport, "jump")
        self.beside_goal = ViewportRequest(self.viewport_of(BESIDE), "jump")


def _defaults() -> dict[str, str | bool]:
    return {name: it.default for name, it in State.param.objects().items() if it.precedence == 1}


IN_URL = tuple(_defaults())
STYLE = ("subsets", "filtered", "grouping", *(it.name for it in fields(Style) if it.name in IN_URL))
SUBJECT = ("network", "revision")
"""What to watch for the network's own content."""
