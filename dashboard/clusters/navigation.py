"""Going from one view of the clusters to another, and back."""

import numpy as np

from ...store.arrays import Ints
from ...store.errors import FabricmapError
from ...store.network.selection import NOTHING, Selection
from ...store.text.messages import counted
from ..core.session import Session
from .location import DECIDING, AbstractionCache, Location, location_of, undo_state
from .options import read_settings
from .trail import MOST_GROUPS, NodeSet, TrailStep, pack_node_sets, pack_trail, unpack_node_sets, unpack_trail

_REMEMBERED = 200


def _arrive(session: Session, fields: dict[str, str], **history: list[dict[str, str]]) -> None:
    """The maps follow: each step of the trail is a subset of theirs."""
    state, views = session.state, session.snapshot.derived(AbstractionCache)
    if fields["trail"] != state.trail:
        subsets = " ".join(views.subset(session.tile_service, it) for it in unpack_trail(fields["trail"]))
        state.show_afresh(subsets=subsets)
    state.param.update({it: fields[it] for it in DECIDING}, **history)


def go(session: Session, **changes: str) -> None:
    """Change some of the fields that decide the view, so that it can be undone."""
    terms, before = location_of(session).views.navigator.terms, undo_state(session)
    after = before | changes
    read_settings(terms, after["groups"], after["namespace_weights"], after["naming"])
    if after != before:
        _arrive(session, after, past=[*history(session, "past"), before][-_REMEMBERED:], future=[])


def history(session: Session, side: str) -> list[dict[str, str]]:
    """The ``past`` or the ``future``, nearest last. The browser's own buttons may have led to one of these views."""
    views = [it for it in getattr(session.state, side) if it["of"] == session.snapshot.network.record.version]
    while views and views[-1] == undo_state(session):
        views.pop()
    return views


def travel(session: Session, side: str) -> None:
    """Undo, towards the ``past``, or redo, towards the ``future``."""
    other = "future" if side == "past" else "past"
    if views := history(session, side):
        _arrive(session, views[-1], **{side: views[:-1], other: [*history(session, other), undo_state(session)]})


def climb(session: Session, depth: int) -> None:
    """Go back up the trail, to where it had this many steps."""
    go(session, trail=pack_trail(location_of(session).steps[:depth]))


def depth_holding(session: Session, place: Location, nodes: Ints) -> int:
    """How many steps of the trail hold all of some nodes."""
    holds = [np.isin(nodes, place.views.nodes(session.tile_service, it)).all() for it in place.steps]
    return [*holds, False].index(False)


def take(session: Session, step: TrailStep) -> None:
    """Each step of a trail lies within the one before, so a step across a border leaves out those that it crosses."""
    place = location_of(session)
    nodes = place.views.nodes(session.tile_service, step)
    kept = place.steps[: depth_holding(session, place, nodes)]
    if kept and len(place.views.nodes(session.tile_service, kept[-1])) == len(nodes):
        kept = kept[:-1]
    groups = max(place.settings.groups, len(step.pieces) if step.kind == "custom" else 0)
    go(session, trail=pack_trail((*kept, step)), groups=str(groups))
    if np.isin(nodes, place.selected).all():
        session.select(NOTHING)  # To mark everything would tell nothing.


def node_set_of(session: Session, title: str, nodes: Ints) -> NodeSet:
    return NodeSet(title, session.tile_service.token(session.snapshot, Selection.of(nodes)))


def selected_node_sets(session: Session, singly: int = 3) -> tuple[NodeSet, ...]:
    """The selection as its groups; else as its nodes, if they are at most ``singly``; else in one piece."""
    place = location_of(session)
    nodes, groups = place.selected, place.view.groups
    if not len(nodes):
        raise FabricmapError("select some groups or nodes first")
    if place.picked:
        return tuple(node_set_of(session, groups[it].label, groups[it].nodes) for it in place.picked)
    if len(nodes) <= singly:
        return tuple(node_set_of(session, session.snapshot.label(it[0]), it) for it in nodes[:, None])
    hub = session.snapshot.label(nodes[session.snapshot.graph.degree[nodes].argmax()])
    return (node_set_of(session, f"{hub} and {counted(len(nodes) - 1, 'other')}", nodes),)


def collect(session: Session) -> None:
    """Add the selection to what a custom view will show."""
    place = location_of(session)
    had = unpack_node_sets(session.state.collected)
    tokens = {it.token for it in had}
    pieces = (*had, *(it for it in selected_node_sets(session, place.settings.groups) if it.token not in tokens))
    if len(pieces) > MOST_GROUPS:
        raise FabricmapError(f"a custom view holds at most {MOST_GROUPS} groups and nodes")
    session.state.collected = pack_node_sets(pieces)
