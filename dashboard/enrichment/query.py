"""Reading from the state which nodes are tested for enriched terms, and against what."""

from typing import NamedTuple

import numpy as np

from ...compute.enrichment.hypergeometric import CORRECTIONS
from ...store.arrays import Ints, pc
from ...store.errors import NotFound
from ...store.network.selection import NOTHING, Selection
from ...store.network.term_matrix import TermMatrix
from ..core.experiment import contrast_values, current_contrast
from ..core.session import Session

UNNAMED = "-"
"""The value in the address for the namespace whose name is empty, since an empty field means all namespaces."""


class EnrichmentQuery(NamedTuple):
    """The nodes to test for enrichment, and what to test them against."""

    nodes: Ints
    is_selection: bool
    highlighted: int | None
    """The term whose nodes are highlighted."""
    background: Ints | None
    namespaces: tuple[str, ...]
    correction: str


def _selection_in(session: Session, field: str) -> Selection:
    """Return the selection whose token is in a field of the state. A token that is not valid is cleared."""
    try:
        return session.tile_service.selection(session.snapshot, getattr(session.state, field))
    except NotFound:
        setattr(session.state, field, "")
        return NOTHING


def _nodes(session: Session, selection: Selection) -> Ints:
    return (selection or session.subset or NOTHING).with_ends(session.snapshot.graph).nodes


def highlighted_term(session: Session, terms: TermMatrix) -> int | None:
    """Return the last term that was clicked, if the selection is still its nodes: all, or the tested ones."""
    term, selection = pc.index(terms.ids, session.state.term).as_py(), session.selection
    if term >= 0 and selection and not len(selection.edges):
        holders = terms.nodes_with(term)
        among = np.intersect1d(holders, _nodes(session, _selection_in(session, "tested")))
        if np.array_equal(selection.nodes, holders) or np.array_equal(selection.nodes, among):
            return term
    session.state.param.update(term="", tested="")
    return None


def enrichment_query(session: Session, terms: TermMatrix) -> EnrichmentQuery:
    """Return what the Terms tab tests."""
    state, highlighted = session.state, highlighted_term(session, terms)
    chosen = session.selection if highlighted is None else _selection_in(session, "tested")
    namespaces = tuple(name for name in terms.namespaces if (name or UNNAMED) == state.namespace)
    background = None
    if state.background == "annotated":
        background = terms.annotated_in(namespaces)
    elif state.background == "measured" and (contrast := current_contrast(session)):
        background = contrast_values(session, contrast).measured
    elif state.background == "list":
        background = _selection_in(session, "background_list").nodes
    correction = state.correction if state.correction in CORRECTIONS else "all"
    return EnrichmentQuery(_nodes(session, chosen), bool(chosen), highlighted, background, namespaces, correction)
