"""The card that writes the methods of what is on screen."""

from typing import Any

from ...compute.enrichment.findings import clusters_for_places
from ...store.network.arranged_layouts import source_layout
from ...store.network.variables import clustering_shown
from ...store.schema.clusters import KIND, MODULES
from ...tiles.styling.encoding import encoding_of
from ..core.component import Card
from ..core.session import Session
from ..core.state import CHART_FIELDS, IN_URL, NETWORK_FIELDS
from .clusters import write_cluster_view, write_clustering
from .draft import Draft
from .figure import describe_filter, write_figure
from .findings import write_enrichment, write_list, write_rank_tests
from .sources import write_annotations, write_experiment, write_network

_NOT_DESCRIBED = ("tab", "drawer", "box", "beside_box", "opened", *CHART_FIELDS)
"""The fields of the address that can change while the paragraph stays true."""


def write_methods(session: Session) -> Draft:
    """Write the paragraph and the script for a visitor's screen."""
    draft = Draft(session)
    write_network(draft)
    write_annotations(draft)
    for clustering in _clusterings_in_use(draft):
        write_clustering(draft, clustering)
    write_experiment(draft)
    write_rank_tests(draft)
    describe_filter(draft)
    write_enrichment(draft)
    write_list(draft)
    if session.state.view == "clusters":
        write_cluster_view(draft)
    elif session.state.layout:
        write_figure(draft)
    draft.say(f"Network analysis and drawing used Fabricmap {draft.version}.")
    return draft


def _clusterings_in_use(draft: Draft) -> list[str]:
    """Return the stored clusterings that are tested, or that name places, or that the view is made or coloured by."""
    state, snapshot, used = draft.state, draft.snapshot, set[str]()
    has_list = draft.session.selection or draft.session.subset
    if (draft.contrast or (has_list and "annotation" in draft.record.results)) and (
        facts := clusters_for_places(snapshot)
    ):
        used.add(facts.name)
    if state.view == "clusters":
        used.add(MODULES if state.clustering == MODULES else "")
    elif state.layout:
        layout = source_layout(snapshot.network, draft.record.result("layout", state.layout))
        encoding = encoding_of(snapshot, layout, state.style)
        if "cluster" in (encoding.by, encoding.edge_by) and (facts := clustering_shown(snapshot, layout)):
            used.add(facts.name)
        for subject in layout.inputs:
            kind, _, name = subject.partition("/")
            if kind == KIND:
                used.add(MODULES if MODULES in (name, layout.parameters.get("clustering")) else "louvain")
    return [name for name in (MODULES, "louvain") if name in used and name in draft.record.results.get(KIND, {})]


class MethodsCard(Card):
    """One button, and then the paragraph. That goes away as soon as the screen is no longer what it describes."""

    slot, tab, template = "side", "save", "methods/methods.html"
    watches = (*NETWORK_FIELDS, *(field for field in IN_URL if field not in (*_NOT_DESCRIBED, *NETWORK_FIELDS)))

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._written: tuple[object, Draft] | None = None

    def _screen(self) -> object:
        return [getattr(self.state, field) for field in self.watches]

    def context(self) -> dict[str, Any]:
        if self._written and self._written[0] != self._screen():
            self._written = None
        return {"draft": self._written and self._written[1]}

    def on_write(self) -> None:
        draft = write_methods(self.session)
        self._written = self._screen(), draft

    def on_text(self) -> None:
        is_current = self._written and self._written[0] == self._screen()
        draft = self._written[1] if self._written and is_current else write_methods(self.session)
        self.session.download("methods.txt", draft.text.encode(errors="replace"))

    def on_script(self) -> None:
        """Download the script. It is written afresh, since the map may have moved."""
        self.session.download("methods.py", write_methods(self.session).script.encode())
