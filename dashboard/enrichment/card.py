"""The card of the terms that are enriched in the selection or, if nothing is selected, in the current subset."""

from typing import Any

import numpy as np
import pyarrow as pa

from ... import compute
from ...compute.enrichment.findings import Findings
from ...compute.enrichment.hypergeometric import enriched_terms
from ...store.arrays import Ints, to_numpy
from ...store.errors import FabricmapError
from ...store.network.group_search import terms_matching
from ...store.network.rank_test import SIGNIFICANT
from ...store.network.selection import Selection
from ...store.network.term_matrix import TermMatrix, load_terms, require_terms
from ...tiles.styling import palettes
from ..charts.card import ChartCard, OfferedChart
from ..core.experiment import CONTRAST_FIELDS, current_contrast
from ..core.session import Session
from ..shell.search import find_listed, listed_selection
from .chart import charted_terms, term_chart
from .class_picker import CLASS_FIELDS, ClassPicker, picked_classes
from .finding_list import FindingActions, as_csv, describe_genes, listed_groups
from .query import UNNAMED, enrichment_query, highlighted_term

BACKGROUNDS = {
    "network": "Against network",
    "measured": "Against measured",
    "annotated": "Against annotated",
    "list": "Against a list",
}
_ROWS = 30


class EnrichmentCard(ClassPicker, FindingActions, ChartCard):
    """The table and the chart of enriched terms.

    A click on a term selects its nodes, so that every view shows them. The table must not follow that selection, or it
    would change under the pointer. So the previous selection is kept in ``state.tested``, and is the one tested for as
    long as the term's nodes stay selected.
    """

    slot, tab, template = "side", "terms", "enrichment/enrichment.html"
    watches = (
        *CLASS_FIELDS,
        *CONTRAST_FIELDS,
        "opened",
        "selection",
        "subsets",
        "filtered",
        "term",
        "tested",
        "background",
        "background_list",
        "namespace",
        "correction",
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._rows, self._filter = _ROWS, ""
        self._missed: dict[str, tuple[str, ...]] = {}
        """The names that the last pasted background missed, under its token."""

    def context(self) -> dict[str, Any]:
        terms = load_terms(self.session.snapshot.network)
        if terms is None:
            return {"annotated": False}
        query = enrichment_query(self.session, terms)
        table = enriched_terms(
            terms, query.nodes, query.background, namespaces=query.namespaces, correction=query.correction
        )
        tested = query.nodes if query.background is None else np.intersect1d(query.nodes, query.background)
        found = np.arange(len(table))
        if self._filter:
            found = found[np.isin(to_numpy(table["term_index"]), terms_matching(self.session.snapshot, self._filter))]
        findings, contrast = Findings.of_terms(table, terms, tested), current_contrast(self.session)
        # A term that is looked for must not hide in a group.
        heads = found if self._filter else np.unique(findings.leader)
        others = found[:0] if self._filter else found
        colours = {
            namespace: palettes.CLASSES[(1 + index) % len(palettes.CLASSES)]
            for index, namespace in enumerate(terms.namespaces)
        }
        return {
            "annotated": True,
            "query": query,
            "left_out": len(query.nodes) - len(tested),
            "backgrounds": {name: title for name, title in BACKGROUNDS.items() if contrast or name != "measured"},
            "contrast": contrast,
            "unnamed": UNNAMED,
            "missed": self._missed.get(self.state.background_list, ()),
            "colours": colours,
            "total": len(table),
            "level": SIGNIFICANT,
            "significant": int((to_numpy(table["q_value"]) <= SIGNIFICANT).sum()),
            "filter": self._filter,
            "found": len(heads),
            "groups": listed_groups(self.session, findings, heads[: self._rows], others),
            "dots": self._offer_chart(charted_terms(table.take(found)), colours, query.highlighted),
            "picked": picked_classes(self.session),
            "highlighted": None
            if query.highlighted is None
            else self._describe_highlighted(terms, query.highlighted, query.nodes),
        }

    def _offer_chart(self, table: pa.Table, colours: dict[str, str], highlighted: int | None) -> OfferedChart | None:
        if not len(table):
            self.offered.clear()
            return None
        selected = np.array([] if highlighted is None else [highlighted], np.int32)
        return self.offer("terms", table, lambda: term_chart(table, colours), selected)

    def choose(self, name: str, items: Ints, add: bool) -> None:
        """Take a click on a term's dot as one on its name."""
        if len(items):
            self.on_term(require_terms(self.session.snapshot.network).ids[int(items[0])].as_py())

    def _describe_highlighted(self, terms: TermMatrix, term: int, tested: Ints) -> dict[str, Any]:
        holders = terms.nodes_with(term)
        counts = {"all": len(holders), "tested": int(np.isin(holders, tested).sum())}
        return {
            "name": terms.names[term].as_py(),
            "is_all": len(self.session.selection.nodes) == len(holders),
            **counts,
            **describe_genes(self.session, np.intersect1d(holders, tested)),
        }

    def on_term(self, term: str) -> None:
        """Highlight a term's nodes or, if they are highlighted, go back to what was tested."""
        terms, state = require_terms(self.session.snapshot.network), self.state
        number, highlighted = terms.find(str(term)), highlighted_term(self.session, terms)
        tested = state.selection if highlighted is None else state.tested
        if number == highlighted:
            state.param.update(selection=tested, term="", tested="")
        else:
            state.param.update(term=terms.ids[number].as_py(), tested=tested)
            self.session.select(Selection.of(terms.nodes_with(number)))

    def on_extent(self, extent: str) -> None:
        terms = require_terms(self.session.snapshot.network)
        if (query := enrichment_query(self.session, terms)).highlighted is not None:
            holders = terms.nodes_with(query.highlighted)
            self.session.select(Selection.of(holders if extent == "all" else np.intersect1d(holders, query.nodes)))

    def on_background(self, value: str) -> None:
        self.state.background = value if value in tuple(BACKGROUNDS) else "network"

    def on_list(self, names: str) -> None:
        found = find_listed(self.session, str(names))
        self.state.background_list = self.session.tile_service.token(self.session.snapshot, listed_selection(found))
        self._missed = {self.state.background_list: found.missing}

    def on_other_list(self) -> None:
        self.state.background_list = ""

    def on_namespace(self, value: str) -> None:
        self.state.namespace = str(value)

    def on_bingo(self, value: bool) -> None:
        self.state.correction = "bingo" if value else "all"

    def on_filter(self, value: str) -> None:
        self._rows, self._filter = _ROWS, str(value).strip()

    def on_more(self) -> None:
        self._rows += 100

    def on_download(self) -> None:
        """Download all terms of the tested nodes as CSV, in the form that the enrich command prints."""
        session, network = self.session, self.state.network
        query, names = (
            enrichment_query(self.session, require_terms(session.snapshot.network)),
            session.snapshot.graph.names,
        )
        if not len(query.nodes):
            raise FabricmapError("select some nodes first")
        background = "network" if query.background is None else names.take(query.background).to_pylist()
        options = {"background": background, "namespaces": query.namespaces, "correction": query.correction}
        tested = names.take(query.nodes).to_pylist()
        table = compute.enrich(session.tile_service.store, network, tested, warn=session.notify, **options)
        session.download(f"{network}-enrichment.csv", as_csv(table))
