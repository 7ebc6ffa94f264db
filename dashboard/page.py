"""The list of the page's components, and how a new visitor's page is built from them."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.resources import LOCAL_DIST
from tornado.ioloop import IOLoop

from .arranging.toolbar import ArrangeToolbar
from .charts.drawer import ChartDrawer, ChartSwitch
from .clusters.controls import ClusterFigure, ClusterMoves, ClusterSettingsCard, ClusterTrail
from .clusters.details import ClusterDetails
from .clusters.picture import ClusterPicture
from .core.bridge import connect
from .core.component import Component
from .core.server_state import ServerState
from .core.session import Session
from .details.card import DetailsCard
from .details.link_templates import LinkTemplates
from .details.missed_names import MissedNamesCard
from .details.selection_tools import SelectionTools
from .enrichment.card import EnrichmentCard
from .experiment.card import ExperimentCard
from .gene_lists.card import GeneListCard
from .layouts.card import LayoutsCard
from .layouts.comparison import LayoutComparison
from .layouts.first_layout import FirstLayout
from .map.fabric_controls import FabricControls
from .map.legend import LegendCard
from .map.map_view import MapView
from .map.node_link_controls import NodeLinkControls
from .map.side_by_side import SecondLegend, SecondMap, SideBySideBar, SideBySideSwitch
from .map.subsets import Subsets
from .map.tour import Tour
from .map.whereabouts import Whereabouts
from .methods.card import MethodsCard
from .networks.combine import CombineCard
from .networks.confirmation import Confirmation
from .networks.extract import ExtractCard
from .networks.remove import RemoveCard
from .networks.store_problem import StoreProblem
from .networks.undo import UndoCard
from .saving.cytoscape import CytoscapeCard
from .saving.save import SaveCard
from .shell.bookmarks import Bookmarks
from .shell.browser import Browser
from .shell.header import Header
from .shell.help import Help
from .shell.job_list import JobList
from .shell.search import Search
from .shell.tabs import Tabs
from .styling.filter_card import FilterCard
from .styling.style_card import StyleCard
from .tables.attributes import AttributeTables, TableSwitch
from .tables.sql_console import Console, ConsoleSwitch
from .upload.dialog import AddData, Invitation
from .upload.outcome import MatchReport

COMPONENTS: tuple[type[Component], ...] = (
    StyleCard,
    FilterCard,
    NodeLinkControls,
    MapView,
    SecondMap,
    ClusterPicture,
    ClusterTrail,
    ClusterSettingsCard,
    ClusterMoves,
    Header,
    SideBySideSwitch,
    SideBySideBar,
    Search,
    FabricControls,
    Subsets,
    Tabs,
    Tour,
    ExperimentCard,  # Above the selection's tools, which come and go, so that its rows stay under the pointer.
    SelectionTools,
    MissedNamesCard,
    GeneListCard,
    ClusterDetails,
    DetailsCard,
    MatchReport,
    EnrichmentCard,
    LayoutsCard,
    LegendCard,
    Whereabouts,
    ArrangeToolbar,
    SecondLegend,
    LayoutComparison,
    FirstLayout,
    JobList,
    CombineCard,
    RemoveCard,
    UndoCard,
    ClusterFigure,
    SaveCard,
    MethodsCard,
    ExtractCard,
    Bookmarks,
    CytoscapeCard,
    LinkTemplates,
    AddData,
    Invitation,
    ChartSwitch,
    ChartDrawer,
    TableSwitch,
    AttributeTables,
    ConsoleSwitch,
    Console,
    Help,
    Confirmation,
    StoreProblem,
    Browser,
)
"""The components in the order of redrawing.

The quick and the prominent ones come first. ``Browser`` comes last, because it tells the page that all is done.
"""

_POLL_MS = 1000


def fill_page(server_state: ServerState) -> Session:
    """Make the current document a new visitor's page."""
    session = Session(server_state)
    for component in COMPONENTS:
        component(session)
    if document := pn.state.curdoc:
        context: Any = document.session_context
        session.schedule = partial(_schedule, context.server_context.application_context.io_loop, document)
        root = pn.state.rel_path or "."
        # Panel names its own files only when it renders the page. A socket that opens late gets a new document without
        # that step, whose styles would come from another host.
        document.template_variables.update(root=root, dist_url=f"{root}/{LOCAL_DIST}".removeprefix("./"))
    connect(session).servable(title="Fabricmap")
    pn.state.add_periodic_callback(session.poll, _POLL_MS)
    pn.state.on_session_destroyed(lambda context: session.close())
    return session


def _schedule(loop: IOLoop, document: Document, call: Callable[[], None]) -> None:
    """Change the document from another thread, avoiding two ways in which Panel can lose an update.

    Panel drops a callback that another thread adds while it holds the document, so the callback is added from the event
    loop. It also strands a message that it queues while the socket is busy, so the document is held during the change,
    which leaves the sending to Bokeh.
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
