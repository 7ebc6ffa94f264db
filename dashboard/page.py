"""The page: which parts it has."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from tornado.ioloop import IOLoop

from .clusters.controls import ClusterFigure, ClusterMoves, ClusterSettings, ClusterTrail
from .clusters.details import ClusterDetails
from .clusters.picture import ClusterPicture
from .core.component import Part
from .core.server_state import Site
from .core.session import Visit
from .details.card import Details
from .details.link_templates import LinkTemplates
from .details.selection_tools import SelectionTools
from .enrichment.card import Enrichment
from .layouts.card import Layouts
from .layouts.comparison import Comparison
from .layouts.first_layout import FirstLayout
from .map.fabric_controls import FabricControls
from .map.legend import Legend
from .map.map_view import MapView
from .map.node_link_controls import NodeLinkControls
from .map.side_by_side import BesideBar, BesideLegend, BesideMap, BesideSwitch
from .map.subsets import Subsets
from .map.tour import Tour
from .networks.combine import Combining
from .networks.extract import Extracting
from .networks.remove import Removal
from .saving.cytoscape import Cytoscape
from .saving.save import Saving
from .shell.bookmarks import Bookmarks
from .shell.browser import Browser
from .shell.header import Header
from .shell.help import Help
from .shell.job_list import JobList
from .shell.search import Search
from .shell.tabs import Tabs
from .styling.filter_card import Filtering
from .styling.style_card import Styling
from .tables.attributes import Tables, TableSwitch
from .tables.sql_console import Console, ConsoleSwitch
from .upload.dialog import AddData, Invitation

PARTS: tuple[type[Part], ...] = (
    Styling,
    Filtering,
    NodeLinkControls,
    MapView,
    BesideMap,
    ClusterPicture,
    ClusterTrail,
    ClusterSettings,
    ClusterMoves,
    Header,
    BesideSwitch,
    BesideBar,
    Search,
    FabricControls,
    Subsets,
    Tabs,
    Tour,
    SelectionTools,
    ClusterDetails,
    Details,
    Enrichment,
    Layouts,
    Legend,
    BesideLegend,
    Comparison,
    FirstLayout,
    JobList,
    Combining,
    Removal,
    ClusterFigure,
    Saving,
    Extracting,
    Bookmarks,
    Cytoscape,
    LinkTemplates,
    AddData,
    Invitation,
    TableSwitch,
    Tables,
    ConsoleSwitch,
    Console,
    Help,
    Browser,
)
"""In the order of redrawing: what is quick or most looked at first, and the browser last, to say that all is done."""

_POLL_MS = 1000


def fill_page(site: Site) -> Visit:
    """Make the current document a new visitor's page."""
    visit = Visit(site)
    pn.Column(*(part(visit).bridge for part in PARTS)).servable(title="Fabricmap")
    pn.state.add_periodic_callback(visit.poll, _POLL_MS)
    pn.state.on_session_destroyed(lambda context: visit.close())
    if document := pn.state.curdoc:
        session: Any = document.session_context
        visit.schedule = partial(_schedule, session.server_context.application_context.io_loop, document)
        document.template_variables["root"] = pn.state.rel_path or "."
    return visit


def _schedule(loop: IOLoop, document: Document, call: Callable[[], None]) -> None:
    """Change the document from another thread, around two ways in which Panel 1.9 loses an update.

    It drops a callback that another thread adds while it holds the document, so that is added from the event loop.
    And it strands a message that it queues while the socket is busy, so a hold leaves the sending to Bokeh.
    """

    def held() -> None:
        document.hold("combine")
        try:
            call()
        finally:
            document.unhold()

    def add() -> None:
        with suppress(AttributeError):  # Bokeh takes the document apart when the visitor has left.
            document.add_next_tick_callback(held)

    with suppress(RuntimeError):  # The server has stopped.
        loop.add_callback(add)
