"""The search box."""

import re
from typing import Any
from urllib.parse import quote

from ...store.arrays import Ints
from ...store.errors import NotFound
from ...store.network.autocomplete import lookup_of
from ...store.network.cluster_facts import Cluster, cluster_facts
from ...store.network.group_search import suggest
from ...store.network.node_lookup import FoundNodes, NodeLookup
from ...store.network.selection import Selection
from ...store.network.term_matrix import require_terms
from ..core.component import Component, whole_number
from ..core.session import Session
from ..core.state import MissedNames

_LONGEST_NAME = 1000


class Search(Component):
    module, slot, watches = "search.js", "search", ("network", "layout")

    def content(self) -> dict[str, Any]:
        return {"url": f"map/{quote(self.state.network, safe='')}/names", "query": {"layout": self.state.layout}}

    def on_pick(self, node: int, add: bool) -> None:
        _select(self.session, Selection.of([whole_number(node, "a node", self.session.snapshot.graph.node_count)]), add)

    def on_group(
        self, add: bool, term: str = "", clustering: str = "", level: object = "", number: object = ""
    ) -> None:
        """Select the nodes that have a term, or else those of a cluster."""
        if not term:
            select_group(self.session, cluster_at(self.session, clustering, level, number).members, add)
            return
        terms = require_terms(self.session.snapshot.network)
        select_group(self.session, terms.nodes_with(found := terms.find(str(term))), add)
        if not add:
            self.state.param.update(term=terms.ids[found].as_py(), tested=self.state.selection)

    def on_find(self, text: str, add: bool) -> None:
        """Select the nodes that a name or a list stands for or, failing that, the first of the suggestions."""
        text, snapshot = str(text), self.session.snapshot
        lookup = snapshot.derived(lookup_of)
        suggestions = suggest(snapshot, text, self.state.layout) if len(text) <= _LONGEST_NAME else []
        # A module may be named after its members, but a list of those means only them.
        if not any(found["kind"] == "node" for found in suggestions) and suggestions and _is_list(lookup, text):
            suggestions = []
        whole = lookup.find([text]) if suggestions else None
        if whole and whole.ambiguous:
            raise NotFound(f"{text.strip()!r} could be several nodes", cure="Pick one from the list that it opens.")
        if not whole or len(whole.nodes):
            select_listed(self.session, [text] if whole else text, add)
        elif suggestions[0]["kind"] == "node":
            self.on_pick(suggestions[0]["node"], add)
        else:
            self.on_group(add, **suggestions[0]["group"])


def _is_list(lookup: NodeLookup, text: str) -> bool:
    """Return whether a text has several lines or cells, or has only words that name nodes."""
    if re.search(r"[\r\n\t]", text.strip()):
        return True
    found = lookup.find(re.findall(r"[^\s,;]+", text))
    return len(found.missing) == len(found.ambiguous)


def cluster_at(session: Session, clustering: object, level: object, number: object) -> Cluster:
    """Return the stored cluster that the browser refers to."""
    if (facts := cluster_facts(session.snapshot, str(clustering))) is None:
        raise NotFound("these clusters are no longer stored")
    level = whole_number(level, "the level", len(facts.hierarchy.levels))
    return facts.cluster(level, whole_number(number, "a cluster", len(facts.hierarchy.levels[level].labels)))


def select_group(session: Session, nodes: Ints, add: bool = False) -> None:
    """Select the nodes of a cluster or a term, and zoom to where most of them lie."""
    _select(session, Selection.of(nodes), add, most=True)


def find_listed(session: Session, names: str | list[str]) -> FoundNodes:
    """Find the nodes that a pasted text or a list names and, if there are any, tell the visitor how they matched."""
    lookup = session.snapshot.derived(lookup_of)
    found = lookup.find_in_text(names) if isinstance(names, str) else lookup.find(names)
    for warning in found.warnings if len(found.nodes) else ():
        session.notify(warning)
    return found


def listed_selection(found: FoundNodes) -> Selection:
    """Return the nodes of a list, which must have some."""
    if not len(found.nodes):
        raise NotFound(" ".join(found.warnings) or "there is no name to look for")
    return Selection.of(found.nodes)


def select_listed(session: Session, names: str | list[str], add: bool = False) -> None:
    """Select the named nodes and zoom to them. With ``add``, they are added to the selection.

    The names that were missed are kept with the selection, even if all were.
    """
    found, state = find_listed(session, names), session.state
    earlier = missed_names(session) if add else ()
    try:
        _select(session, listed_selection(found), add)
    finally:
        missed = tuple(dict.fromkeys([*earlier, *found.missing]))
        state.missed = MissedNames(session.snapshot.network.record.version, missed, state.selection)


def missed_names(session: Session) -> tuple[str, ...]:
    """Return the names that the last list missed, for as long as the selection or the subset is still about that list.

    That is so while it has most of the list's nodes.
    """
    missed = session.state.missed
    if not missed or not missed.names or missed.version != session.snapshot.network.record.version:
        return ()
    if missed.selection == session.state.selection:
        return missed.names
    listed = session.tile_service.selection(session.snapshot, missed.selection)
    subset = session.tile_service.selection(session.snapshot, session.state.last_subset)
    kept = listed & (session.selection | subset)
    return missed.names if 2 * len(kept.nodes) > len(listed.nodes) else ()


def _select(session: Session, found: Selection, add: bool, most: bool = False) -> None:
    session.select(session.selection | found if add else found)
    session.zoom_to(found, most=most)
