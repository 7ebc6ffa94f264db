"""Telling the visitor's own list apart from the nodes that the card has added to it, and marking the connectors."""

import zlib
from typing import NamedTuple

import numpy as np

from ...store.arrays import Ints
from ...store.errors import NotFound
from ...store.network.selection import Selection
from ...tiles.styling import palettes
from ...tiles.styling.encoding import MARKS, pack_groups
from ..core.session import Session

LIST_FIELDS = ("selection", "proposed", "connectors", "extended", "mark_connectors")
"""The fields of the state that ``listed_nodes`` and ``connector_colours`` depend on."""
_GIVEN, _CONNECTOR = palettes.CLASSES[1], palettes.CLASSES[3]
"""Blue and amber. Red would be lost in the rings of selected nodes."""


class ListedNodes(NamedTuple):
    """The selected nodes, by where they came from."""

    own: Ints
    proposed: Ints
    """The next genes that the visitor has added."""
    connectors: Ints

    @property
    def given(self) -> Ints:
        """All but the connectors."""
        return np.union1d(self.own, self.proposed)


def listed_nodes(session: Session, nodes: Ints) -> ListedNodes:
    """Split some nodes by their origin. They are all the visitor's own, unless they are just what the card left."""
    state, nothing = session.state, nodes[:0]
    if state.extended == _fingerprint(nodes):
        proposed, connectors = (
            np.intersect1d(nodes_of(session, token), nodes) for token in (state.proposed, state.connectors)
        )
        if len(own := np.setdiff1d(nodes, np.append(proposed, connectors))):
            return ListedNodes(own, proposed, connectors)
    return ListedNodes(nodes, nothing, nothing)


def select_listed_nodes(session: Session, listed: ListedNodes) -> None:
    """Select a list with what was added to it, and remember which is which."""
    whole = Selection.of(np.concatenate(listed))
    proposed, connectors = (session.tile_service.token(session.snapshot, Selection.of(part)) for part in listed[1:])
    extended = _fingerprint(whole.nodes) if proposed or connectors else ""
    session.state.param.update(proposed=proposed, connectors=connectors, extended=extended)
    session.select(whole)


def connector_colours(session: Session) -> str:
    """Return the style's ``colour`` that marks the connectors of the selection or of the subset, if there are any."""
    state = session.state
    if state.connectors and state.mark_connectors:
        for token in (state.selection, state.last_subset):
            if len((listed := listed_nodes(session, nodes_of(session, token))).connectors):
                groups = [
                    ("Given", _GIVEN, listed.given),
                    ("Connectors", _CONNECTOR, listed.connectors),
                ]
                return MARKS + session.tile_service.keep(session.snapshot, pack_groups(groups))
    return ""


def nodes_of(session: Session, token: str) -> Ints:
    """Return the nodes that a token of the state stands for. One that is no longer valid stands for none."""
    try:
        return session.tile_service.selection(session.snapshot, token).nodes
    except NotFound:
        return np.zeros(0, np.int32)


def _fingerprint(nodes: Ints) -> str:
    return f"{zlib.crc32(nodes.astype('<i4').tobytes()):08x}"
