"""The card of the names that a pasted list missed, with the nodes that each may have meant."""

from functools import lru_cache, partial
from typing import Any

import pyarrow as pa

from ...store.network.autocomplete import lookup_of
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.spelling import meant_nodes
from ..core.component import Card, whole_number
from ..core.state import NETWORK_FIELDS
from ..shell.search import missed_names

_LISTED, _MORE, _MOST_CHOICES = 5, 20, 6


def _choices(snapshot: NetworkSnapshot, name: str) -> tuple[bool, list[tuple[int, str, str]]]:
    """Return whether a name is ambiguous, and the nodes to offer for it, each with its label and another name."""
    (fitting,) = snapshot.derived(lookup_of).resolver.candidates(pa.array([name]))
    found = [(node, snapshot.graph.names[node].as_py()) for node in fitting[:_MOST_CHOICES]]
    found = found if len(found) > 1 else meant_nodes(snapshot, name)
    return len(fitting) > 1, [(node, snapshot.label(node), text) for node, text in found]


def _cached_choices(snapshot: NetworkSnapshot) -> Any:
    return lru_cache(maxsize=1000)(partial(_choices, snapshot))


class MissedNamesCard(Card):
    slot, tab, template = "side", "details", "details/missed_names.html"
    watches = (*NETWORK_FIELDS, "missed", "selection", "subsets")
    _listed = _LISTED

    def context(self) -> dict[str, Any] | None:
        if not (names := missed_names(self.session)):
            self._listed = _LISTED
            return None
        choices = self.session.snapshot.derived(_cached_choices)
        return {"names": names, "rows": [(name, *choices(name)) for name in names[: self._listed]]}

    def on_more(self) -> None:
        self._listed += _MORE

    def on_dismiss(self) -> None:
        self.state.missed = None

    def on_take(self, place: str, node: str) -> None:
        """Add a node to the selection, for the name at a place among the missed ones."""
        session, names = self.session, missed_names(self.session)
        if not (names and self.state.missed):
            return
        at = whole_number(place, "a name", len(names))
        taken = Selection.of([whole_number(node, "a node", session.snapshot.graph.node_count)])
        listed = session.tile_service.selection(session.snapshot, self.state.missed.selection) | taken
        session.select(session.selection | taken, zoom=not session.selection)
        token = session.tile_service.token(session.snapshot, listed)
        self.state.missed = self.state.missed._replace(names=names[:at] + names[at + 1 :], selection=token)
