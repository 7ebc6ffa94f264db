"""Going from one view of the clusters to another, and back."""

import numpy as np

from ...store.arrays import Ints
from ...store.errors import FabricmapError
from ...store.network.selection import NOTHING, Selection
from ...store.text.messages import counted
from ..core.session import Visit
from .location import DECIDING, Place, Views, place_of, whereabouts
from .options import read_settings
from .trail import MOST_GROUPS, Piece, Step, pack_pieces, pack_trail, unpack_pieces, unpack_trail

_REMEMBERED = 200


def _arrive(visit: Visit, fields: dict[str, str], **history: list[dict[str, str]]) -> None:
    """The maps follow: each step of the trail is a subset of theirs."""
    state, views = visit.state, visit.loaded.derived(Views)
    if fields["trail"] != state.trail:
        subsets = " ".join(views.subset(visit.atlas, it) for it in unpack_trail(fields["trail"]))
        state.show_afresh(subsets=subsets)
    state.param.update({it: fields[it] for it in DECIDING}, **history)


def go(visit: Visit, **changes: str) -> None:
    """Change some of the fields that decide the view, so that it can be undone."""
    terms, before = place_of(visit).views.navigator.terms, whereabouts(visit)
    after = before | changes
    read_settings(terms, after["groups"], after["namespace_weights"], after["naming"])
    if after != before:
        _arrive(visit, after, past=[*history(visit, "past"), before][-_REMEMBERED:], future=[])


def history(visit: Visit, side: str) -> list[dict[str, str]]:
    """The ``past`` or the ``future``, nearest last. The browser's own buttons may have led to one of these views."""
    views = [it for it in getattr(visit.state, side) if it["of"] == visit.loaded.network.record.version]
    while views and views[-1] == whereabouts(visit):
        views.pop()
    return views


def travel(visit: Visit, side: str) -> None:
    """Undo, towards the ``past``, or redo, towards the ``future``."""
    other = "future" if side == "past" else "past"
    if views := history(visit, side):
        _arrive(visit, views[-1], **{side: views[:-1], other: [*history(visit, other), whereabouts(visit)]})


def climb(visit: Visit, depth: int) -> None:
    """Go back up the trail, to where it had this many steps."""
    go(visit, trail=pack_trail(place_of(visit).steps[:depth]))


def depth_holding(visit: Visit, place: Place, nodes: Ints) -> int:
    """How many steps of the trail hold all of some nodes."""
    holds = [np.isin(nodes, place.views.nodes(visit.atlas, it)).all() for it in place.steps]
    return [*holds, False].index(False)


def take(visit: Visit, step: Step) -> None:
    """Each step of a trail lies within the one before, so a step across a border leaves out those that it crosses."""
    place = place_of(visit)
    nodes = place.views.nodes(visit.atlas, step)
    kept = place.steps[: depth_holding(visit, place, nodes)]
    if kept and len(place.views.nodes(visit.atlas, kept[-1])) == len(nodes):
        kept = kept[:-1]
    groups = max(place.settings.groups, len(step.pieces) if step.kind == "custom" else 0)
    go(visit, trail=pack_trail((*kept, step)), groups=str(groups))
    if np.isin(nodes, place.selected).all():
        visit.select(NOTHING)  # To mark everything would tell nothing.


def piece_of(visit: Visit, title: str, nodes: Ints) -> Piece:
    return Piece(title, visit.atlas.token(visit.loaded, Selection.of(nodes)))


def selected_pieces(visit: Visit, singly: int = 3) -> tuple[Piece, ...]:
    """The selection as its groups; else as its nodes, if they are at most ``singly``; else in one piece."""
    place = place_of(visit)
    nodes, groups = place.selected, place.view.groups
    if not len(nodes):
        raise FabricmapError("select some groups or nodes first")
    if place.picked:
        return tuple(piece_of(visit, groups[it].label, groups[it].nodes) for it in place.picked)
    if len(nodes) <= singly:
        return tuple(piece_of(visit, visit.loaded.label(it[0]), it) for it in nodes[:, None])
    hub = visit.loaded.label(nodes[visit.loaded.graph.degree[nodes].argmax()])
    return (piece_of(visit, f"{hub} and {counted(len(nodes) - 1, 'other')}", nodes),)


def collect(visit: Visit) -> None:
    """Add the selection to what a custom view will show."""
    place = place_of(visit)
    had = unpack_pieces(visit.state.collected)
    tokens = {it.token for it in had}
    pieces = (*had, *(it for it in selected_pieces(visit, place.settings.groups) if it.token not in tokens))
    if len(pieces) > MOST_GROUPS:
        raise FabricmapError(f"a custom view holds at most {MOST_GROUPS} groups and nodes")
    visit.state.collected = pack_pieces(pieces)
