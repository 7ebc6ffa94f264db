"""The search box."""

from typing import Any
from urllib.parse import quote

from ...store.errors import NotFound
from ...store.network.autocomplete import lookup_of, suggest_nodes
from ...store.network.selection import Selection
from ..core.component import Component, whole_number
from ..core.session import Session

_LONGEST_NAME = 1000


class Search(Component):
    module, slot, watches = "search.js", "search", ("network",)

    def content(self) -> dict[str, Any]:
        return {"url": f"map/{quote(self.state.network, safe='')}/names"}

    def on_pick(self, node: int, add: bool) -> None:
        _select(self.session, Selection.of([whole_number(node, "a node", self.session.snapshot.graph.node_count)]), add)

    def on_find(self, text: str, add: bool) -> None:
        """Select the nodes that a name or a list stands for or, failing that, the best match for a part of a name."""
        text, snapshot = str(text), self.session.snapshot
        suggestions = suggest_nodes(snapshot, text) if len(text) <= _LONGEST_NAME else []
        whole = snapshot.derived(lookup_of).find([text]) if suggestions else None
        if whole and whole.ambiguous:
            raise NotFound(f"{text.strip()!r} could be several nodes", cure="Pick one from the list that it opens.")
        if whole and not len(whole.nodes):
            self.on_pick(suggestions[0]["node"], add)
        else:
            select_listed(self.session, [text] if whole else text, add)


def find_listed(session: Session, names: str | list[str]) -> Selection:
    """Return the nodes that a pasted text or a list names, and tell the visitor which names were not found."""
    lookup = session.snapshot.derived(lookup_of)
    found = lookup.find_in_text(names) if isinstance(names, str) else lookup.find(names)
    if not len(found.nodes):
        raise NotFound(" ".join(found.warnings) or "there is no name to look for")
    for warning in found.warnings:
        session.notify(warning)
    return Selection.of(found.nodes)


def select_listed(session: Session, names: str | list[str], add: bool = False) -> None:
    """Select the named nodes and zoom to them. With ``add``, they are added to the selection."""
    _select(session, find_listed(session, names), add)


def _select(session: Session, found: Selection, add: bool) -> None:
    session.select(session.selection | found if add else found)
    session.zoom_to(found)
