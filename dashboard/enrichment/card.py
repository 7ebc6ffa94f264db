"""The terms that are enriched in the selection or, without one, in the part of the network that is shown."""

import io
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ... import compute
from ...compute.enrichment.hypergeometric import enriched_terms
from ...compute.enrichment.redundancy import without_redundant
from ...store.arrays import Ints, pc, to_numpy
from ...store.errors import FabricmapError, NotFound
from ...store.network.selection import NOTHING, Selection
from ...store.network.term_matrix import TermMatrix, load_terms, require_terms
from ...store.text.formula_escaping import write_csv
from ...tiles.styling import palettes
from ..core.session import Session
from ..shell.search import find_listed
from .chart import SIGNIFICANT, chart_of
from .class_picker import CLASSES, ClassPicker, picked_classes

BACKGROUNDS = {"network": "Against network", "annotated": "Against annotated", "list": "Against a list"}
_ROWS = 30
_UNNAMED = "-"
"""Stands for the namespace whose name is empty, since an empty field means all of them."""


class EnrichmentQuery(NamedTuple):
    nodes: Ints
    is_selection: bool
    lit: int | None
    """The term whose nodes are highlighted."""
    background: Ints | None
    namespaces: tuple[str, ...]


class EnrichmentCard(ClassPicker):
    """A click on a term selects its nodes, so that every view shows them.

    The table must not follow that selection, or it would change under the pointer. So the one before is kept in
    ``state.tested``, and counts for as long as the selection is that term's.
    """

    slot, tab, template = "side", "terms", "enrichment/enrichment.html"
    watches = (
        *CLASSES,
        "selection",
        "subsets",
        "filtered",
        "term",
        "tested",
        "background",
        "background_list",
        "namespace",
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._rows, self._filter, self._distinct = _ROWS, "", False

    def _remembered(self, field: str) -> Selection:
        try:
            return self.session.tile_service.selection(self.session.snapshot, getattr(self.state, field))
        except NotFound:
            setattr(self.state, field, "")
            return NOTHING

    def _nodes(self, selection: Selection) -> Ints:
        return (selection or self.session.subset or NOTHING).with_ends(self.session.snapshot.graph).nodes

    def _lit(self, terms: TermMatrix) -> int | None:
        """The last term that was clicked, if its nodes are still the selection: all of them, or the tested ones."""
        term, selection = pc.index(terms.ids, self.state.term).as_py(), self.session.selection
        if term >= 0 and selection and not len(selection.edges):
            holders = terms.nodes_with(term)
            among = np.intersect1d(holders, self._nodes(self._remembered("tested")))
            if np.array_equal(selection.nodes, holders) or np.array_equal(selection.nodes, among):
                return term
        self.state.param.update(term="", tested="")
        return None

    def _test(self, terms: TermMatrix) -> EnrichmentQuery:
        state, lit = self.state, self._lit(terms)
        chosen = self.session.selection if lit is None else self._remembered("tested")
        namespaces = tuple(it for it in terms.namespaces if (it or _UNNAMED) == state.namespace)
        background = None
        if state.background == "annotated":
            background = terms.annotated_in(namespaces)
        elif state.background == "list":
            background = self._remembered("background_list").nodes
        return EnrichmentQuery(self._nodes(chosen), bool(chosen), lit, background, namespaces)

    def context(self) -> dict[str, Any]:
        terms = load_terms(self.session.snapshot.network)
        if terms is None:
            return {"annotated": False}
        test = self._test(terms)
        table = enriched_terms(terms, test.nodes, test.background, namespaces=test.namespaces)
        tested = test.nodes if test.background is None else np.intersect1d(test.nodes, test.background)
        matches = (pc.match_substring(table[it], self._filter, ignore_case=True) for it in ("name", "term"))
        found = table.filter(pc.or_(*matches))
        if self._distinct:
            found = without_redundant(found, terms, tested)
        return {
            "annotated": True,
            "test": test,
            "left_out": len(test.nodes) - len(tested),
            "backgrounds": BACKGROUNDS,
            "unnamed": _UNNAMED,
            "colours": {
                it: palettes.CLASSES[(1 + place) % len(palettes.CLASSES)] for place, it in enumerate(terms.namespaces)
            },
            "total": len(table),
            "level": SIGNIFICANT,
            "significant": int((to_numpy(table["q_value"]) <= SIGNIFICANT).sum()),
            "filter": self._filter,
            "distinct": self._distinct,
            "found": len(found),
            "rows": found.slice(0, self._rows).to_pylist(),
            "chart": chart_of(found),
            "picked": picked_classes(self.session),
            "lit": None if test.lit is None else self._describe_lit(terms, test.lit, test.nodes),
        }

    def _describe_lit(self, terms: TermMatrix, term: int, tested: Ints) -> dict[str, Any]:
        holders = terms.nodes_with(term)
        counts = {"all": len(holders), "tested": int(np.isin(holders, tested).sum())}
        return {
            "name": terms.names[term].as_py(),
            "is_all": len(self.session.selection.nodes) == len(holders),
            **counts,
        }

    def on_term(self, term: str) -> None:
        """Highlight a term's nodes or, if they are highlighted, go back to what was tested."""
        terms, state = require_terms(self.session.snapshot.network), self.state
        number, lit = terms.find(str(term)), self._lit(terms)
        tested = state.selection if lit is None else state.tested
        if number == lit:
            state.param.update(selection=tested, term="", tested="")
        else:
            state.param.update(term=terms.ids[number].as_py(), tested=tested)
            self.session.select(Selection.of(terms.nodes_with(number)))

    def on_extent(self, extent: str) -> None:
        terms = require_terms(self.session.snapshot.network)
        if (test := self._test(terms)).lit is not None:
            holders = terms.nodes_with(test.lit)
            self.session.select(Selection.of(holders if extent == "all" else np.intersect1d(holders, test.nodes)))

    def on_background(self, value: str) -> None:
        self.state.background = value if value in tuple(BACKGROUNDS) else "network"

    def on_list(self, names: str) -> None:
        self.state.background_list = self.session.tile_service.token(
            self.session.snapshot, find_listed(self.session, str(names))
        )

    def on_other_list(self) -> None:
        self.state.background_list = ""

    def on_namespace(self, value: str) -> None:
        self.state.namespace = str(value)

    def on_filter(self, value: str) -> None:
        self._rows, self._filter = _ROWS, str(value).strip()

    def on_distinct(self, value: bool) -> None:
        self._distinct = bool(value)

    def on_more(self) -> None:
        self._rows += 100

    def on_download(self) -> None:
        """All tested terms, as ``fabricmap enrich --format csv`` prints them."""
        session, network = self.session, self.state.network
        test, names = self._test(require_terms(session.snapshot.network)), session.snapshot.graph.names
        if not len(test.nodes):
            raise FabricmapError("select some nodes first")
        background = "network" if test.background is None else names.take(test.background).to_pylist()
        options = {"background": background, "namespaces": test.namespaces, "warn": session.notify}
        table = compute.enrich(session.tile_service.store, network, names.take(test.nodes).to_pylist(), **options)
        session.download(f"{network}-enrichment.csv", _as_csv(table))


def _as_csv(table: pa.Table) -> bytes:
    table = table.drop_columns("nodes").append_column("nodes", pc.binary_join(table["nodes"], "|"))
    write_csv(text := io.StringIO(), table.column_names, (row.values() for row in table.to_pylist()))
    return text.getvalue().encode()
