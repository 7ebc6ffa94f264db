"""Navigation between cluster views, with undo and redo."""

from ...store.arrays import Ints
from ...store.errors import FabricmapError
from ...store.network.selection import NOTHING, Selection, among
from ...store.text.messages import counted
from ..core.session import Session
from ..core.state import AFRESH
from .breadcrumbs import MOST_GROUPS, NodeSet, TrailStep, pack_node_sets, pack_trail, unpack_node_sets, unpack_trail
from .location import GROUPING_FIELDS, AbstractionCache, Location, location_of, undo_state
from .options import read_settings

_REMEMBERED = 200


def _apply_view(session: Session, fields: dict[str, str], **history: list[dict[str, str]]) -> None:
    """Put a view's fields and the history into the state, and give the maps a subset for each step of its trail."""
    state, cache = session.state, session.snapshot.derived(AbstractionCache)
    if fields["trail"] != state.trail:
        subsets = " ".join(cache.subset(session.tile_service, step) for step in unpack_trail(fields["trail"]))
        state.reset_viewport(subsets=subsets, arranged=AFRESH)
    state.param.update({name: fields[name] for name in GROUPING_FIELDS}, **history)


def change_view(session: Session, **changes: str) -> None:
    """Change some of the fields that decide the view, and record the change so that it can be undone."""
    navigator, before = location_of(session).cache.navigator, undo_state(session)
    after = before | changes
    read_settings(navigator, after)
    if after != before:
        _apply_view(session, after, past=[*history(session, "past"), before][-_REMEMBERED:], future=[])


def history(session: Session, side: str) -> list[dict[str, str]]:
    """Return the views of the ``past`` or of the ``future``, nearest last.

    The current view is left off the end: the browser's Back and Forward buttons may have led to a recorded one.
    """
    views = [view for view in getattr(session.state, side) if view["of"] == session.snapshot.network.record.version]
    while views and views[-1] == undo_state(session):
        views.pop()
    return views


def undo_or_redo(session: Session, side: str) -> None:
    """Undo if ``side`` is ``past``, or redo if it is ``future``."""
    other = "future" if side == "past" else "past"
    if views := history(session, side):
        _apply_view(session, views[-1], **{side: views[:-1], other: [*history(session, other), undo_state(session)]})


def go_up(session: Session, depth: int) -> None:
    """Go back up the trail, to where it had this many steps."""
    change_view(session, trail=pack_trail(location_of(session).steps[:depth]))


def depth_holding(session: Session, location: Location, nodes: Ints) -> int:
    """Return how many steps of the trail, from its start, contain all of some nodes."""
    holds = [among(nodes, location.cache.nodes(session.tile_service, step)).all() for step in location.steps]
    return [*holds, False].index(False)


def take_step(session: Session, step: TrailStep) -> None:
    """Add a step to the trail.

    Each step must lie within the one before, so the steps that do not contain the new one are dropped first.
    """
    location = location_of(session)
    nodes = location.cache.nodes(session.tile_service, step)
    kept = location.steps[: depth_holding(session, location, nodes)]
    if kept and len(location.cache.nodes(session.tile_service, kept[-1])) == len(nodes):
        kept = kept[:-1]
    groups = max(location.settings.groups, len(step.node_sets) if step.kind == "custom" else 0)
    change_view(session, trail=pack_trail((*kept, step)), groups=str(groups))
    if among(nodes, location.selected).all():
        session.select(NOTHING)  # Highlighting everything in view would tell nothing.


def node_set_of(session: Session, title: str, nodes: Ints) -> NodeSet:
    """Make a titled node set, with a token for its nodes."""
    return NodeSet(title, session.tile_service.token(session.snapshot, Selection.of(nodes)))


def selected_node_sets(session: Session, singly: int = 3) -> tuple[NodeSet, ...]:
    """Return the selection as node sets.

    There is one for each group if the selection consists of whole groups, else one for each node if there are at most
    ``singly`` nodes, and else one for all.
    """
    location = location_of(session)
    nodes, groups = location.selected, location.view.groups
    if not len(nodes):
        raise FabricmapError("select some groups or nodes first")
    if location.selected_groups:
        return tuple(
            node_set_of(session, groups[number].label, groups[number].nodes) for number in location.selected_groups
        )
    if len(nodes) <= singly:
        return tuple(node_set_of(session, session.snapshot.label(single[0]), single) for single in nodes[:, None])
    hub = session.snapshot.label(nodes[session.snapshot.graph.degree[nodes].argmax()])
    return (node_set_of(session, f"{hub} and {counted(len(nodes) - 1, 'other')}", nodes),)


def collect(session: Session) -> None:
    """Add the selection to what a custom view will show."""
    location = location_of(session)
    collected = unpack_node_sets(session.state.collected)
    tokens = {node_set.token for node_set in collected}
    node_sets = (
        *collected,
        *(
            node_set
            for node_set in selected_node_sets(session, location.settings.groups)
            if node_set.token not in tokens
        ),
    )
    if len(node_sets) > MOST_GROUPS:
        raise FabricmapError(f"a custom view holds at most {MOST_GROUPS} groups and nodes")
    session.state.collected = pack_node_sets(node_sets)
