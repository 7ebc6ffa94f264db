"""Where a visitor is among the clusters: the view that the state stands for, and the selection within it."""

import threading
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from cachetools import LRUCache, cachedmethod

from ...compute.clustering.abstraction import Abstraction
from ...compute.clustering.navigator import Navigator
from ...compute.clustering.settings import ClusterSettings
from ...store.arrays import Ints
from ...store.errors import FabricmapError
from ...store.network.selection import Selection, mask
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.term_matrix import load_terms
from ...store.text.messages import counted
from ...tiles.service import TileService
from ..core.filters import FilterCache
from ..core.session import Session
from ..core.state import SUBJECT
from .options import read_settings, read_threshold
from .trail import MOST_STEPS, NodeSet, TrailStep, pack_trail, unpack_node_sets, unpack_trail

DECIDING = ("trail", "groups", "namespace_weights", "naming")
"""The fields of the state that decide which groups are shown."""
PLACE = (*SUBJECT, "view", "subsets", "filter", *DECIDING)
"""What to watch for the place."""


class AbstractionCache:
    """A network's latest views, shared by all who look at it."""

    def __init__(self, snapshot: NetworkSnapshot) -> None:
        self.snapshot = snapshot
        self.navigator = Navigator(snapshot.graph, load_terms(snapshot.network), network=snapshot.network)
        self._views: LRUCache[object, Abstraction] = LRUCache(24)
        self._reaches: LRUCache[object, Ints] = LRUCache(64)
        self._subsets: LRUCache[object, str] = LRUCache(64)
        self._lock = threading.Condition()

    def pieces(self, tile_service: TileService, pieces: tuple[NodeSet, ...]) -> list[Ints]:
        return [tile_service.selection(self.snapshot, it.token).with_ends(self.snapshot.graph).nodes for it in pieces]

    @cachedmethod(lambda self: self._reaches, condition=lambda self: self._lock)
    def nodes(self, tile_service: TileService, step: TrailStep) -> Ints:
        """All that a step's view holds."""
        nodes = np.unique(np.concatenate(self.pieces(tile_service, step.pieces)))
        if not len(nodes):
            raise FabricmapError("this view holds no nodes")
        return self.navigator.around(nodes, step.hops) if step.hops else nodes

    @cachedmethod(lambda self: self._subsets, condition=lambda self: self._lock)
    def subset(self, tile_service: TileService, step: TrailStep) -> str:
        """The token of a step's nodes and the edges among them, which is what the maps show of it."""
        graph, nodes = self.snapshot.graph, self.nodes(tile_service, step)
        chosen = mask(nodes, graph.node_count)
        return tile_service.token(
            self.snapshot, Selection.of(nodes, np.flatnonzero(chosen[graph.source] & chosen[graph.target]))
        )

    @cachedmethod(lambda self: self._views, condition=lambda self: self._lock)
    def view(
        self, tile_service: TileService, step: TrailStep | None, settings: ClusterSettings, rules: str = ""
    ) -> Abstraction:
        """Of a step, or of the whole network: of as much of it as passes the filter's ``rules``."""
        navigator, passes = self.navigator, np.ones(self.snapshot.graph.node_count, bool)
        if rules:
            passes, edges = self.snapshot.derived(FilterCache).passing(rules)
            navigator = replace(navigator, edges=edges)
        if step is None:
            return navigator.abstract(np.flatnonzero(passes) if rules else None, settings)
        nodes, *pieces = (
            it[passes[it]] for it in (self.nodes(tile_service, step), *self.pieces(tile_service, step.pieces))
        )
        if step.kind == "custom" and len(pieces) <= settings.groups:
            return _titled(navigator.describe(pieces, settings), step.pieces, pieces)
        centre = np.unique(np.concatenate(pieces))
        if step.kind == "around" and 0 < len(centre) <= settings.groups // 3:
            # A few nodes stay in sight as themselves, with their surroundings grouped about them.
            fewer = replace(settings, groups=settings.groups - len(centre))
            rest = navigator.abstract(np.setdiff1d(nodes, centre), fewer).groups if len(nodes) > len(centre) else ()
            return navigator.describe([*centre[:, None], *(it.nodes for it in rest)], settings)
        return navigator.abstract(nodes, settings)


def _titled(view: Abstraction, pieces: tuple[NodeSet, ...], members: list[Ints]) -> Abstraction:
    """Groups keep the names under which they were collected, unless two would then share one."""
    smallest_first = sorted(range(len(pieces)), key=lambda it: len(members[it]))
    groups = []
    for group in view.groups:
        title = next(pieces[it].title for it in smallest_first if group.nodes[0] in members[it])
        groups.append(group if group.size == 1 else replace(group, label=title, term=None))
    is_distinct = len({it.label for it in groups}) >= len({it.label for it in view.groups})
    return replace(view, groups=tuple(groups)) if is_distinct else view


@dataclass(frozen=True, eq=False)
class Location:
    views: AbstractionCache
    steps: tuple[TrailStep, ...]
    settings: ClusterSettings
    view: Abstraction
    whole: Abstraction
    """The view of the whole network, under the same settings."""
    selection: Selection

    @property
    def title(self) -> str:
        return self.steps[-1].title if self.steps else "Whole network"

    @cached_property
    def selected(self) -> Ints:
        """The selected nodes, with the ends of the selected edges."""
        return self.selection.with_ends(self.view.graph).nodes

    @cached_property
    def held(self) -> Ints:
        """By group: how many of its members are selected."""
        return count_by_group(self.view, self.selected)

    @cached_property
    def picked(self) -> list[int]:
        """The groups that make up the selection. None do if it holds part of one, or anything outside the view."""
        full = [number for number, it in enumerate(self.view.groups) if self.held[number] == it.size]
        return full if self.held[full].sum() == len(self.selected) == len(self.selection.nodes) else []

    @cached_property
    def meta_edge(self) -> tuple[int, int] | None:
        """The two groups between which all edges, and nothing else, are selected."""
        edges, graph = self.selection.edges, self.view.graph
        if len(self.selection.nodes) or not len(edges):
            return None
        first, second = sorted(self.view.group_of(np.array([graph.source[edges[0]], graph.target[edges[0]]])).tolist())
        is_whole = 0 <= first < second and np.array_equal(self.view.edges_between(first, second), edges)
        return (first, second) if is_whole else None


def count_by_group(view: Abstraction, nodes: Ints) -> Ints:
    return np.bincount(view.group_of(nodes) + 1, minlength=len(view.groups) + 1)[1:]


def main_group(view: Abstraction, nodes: Ints) -> int | None:
    """The group that holds most of some nodes, if any holds one."""
    counts = count_by_group(view, nodes)
    return int(counts.argmax()) if counts.any() else None


def undo_state(session: Session) -> dict[str, str]:
    """What undoing restores, and the network ``of`` which it holds."""
    return {field: getattr(session.state, field) for field in DECIDING} | {
        "of": session.snapshot.network.record.version
    }


def opened_subsets(session: Session) -> dict[str, str]:
    """By token: the titles of the subsets that are steps of the trail."""
    try:
        steps = unpack_trail(session.state.trail)
        return {session.snapshot.derived(AbstractionCache).subset(session.tile_service, it): it.title for it in steps}
    except FabricmapError:
        return {}


def _step_to(token: str, title: str = "") -> TrailStep:
    return TrailStep("open", (NodeSet(title, token),))


def _follow_subsets(session: Session, views: AbstractionCache) -> tuple[TrailStep, ...]:
    """All views share one focus. So where the subsets were changed on a map, the trail is made to match them."""
    state, tile_service = session.state, session.tile_service
    had, steps = unpack_trail(state.trail), []
    for depth, token in enumerate(state.subsets.split()[-MOST_STEPS:]):
        nodes = views.nodes(tile_service, _step_to(token))
        is_same = depth < len(had) and np.array_equal(views.nodes(tile_service, had[depth]), nodes)
        steps.append(had[depth] if is_same else _step_to(token, counted(len(nodes), "node")))
    if tuple(steps) != had:
        state.param.update(trail=pack_trail(tuple(steps)), past=[*state.past, undo_state(session)], future=[])
    return tuple(steps)


def location_of(session: Session) -> Location:
    """An address may hold anything, and may outlive its network: what cannot be shown goes back to its default."""
    state, tile_service, views = session.state, session.tile_service, session.snapshot.derived(AbstractionCache)

    def settings() -> ClusterSettings:
        return read_settings(views.navigator.terms, state.groups, state.namespace_weights, state.naming)

    checks = {
        ("groups", "namespace_weights", "naming"): settings,
        ("trail",): lambda: [views.nodes(tile_service, it) for it in unpack_trail(state.trail)],
        ("subsets",): lambda: [views.nodes(tile_service, _step_to(it)) for it in state.subsets.split()],
        ("collected",): lambda: views.pieces(tile_service, unpack_node_sets(state.collected)),
        ("similarity",): lambda: (
            state.similarity and read_threshold(state.similarity, views.view(tile_service, None, settings()))
        ),
    }
    for fields, check in checks.items():
        try:
            check()
        except FabricmapError as error:
            session.notify(f"That view cannot be shown as it was: {error}")
            state.param.update({field: state.param[field].default for field in fields})
    steps, chosen = _follow_subsets(session, views), settings()
    whole = views.view(tile_service, None, chosen, state.filter)
    view = views.view(tile_service, steps[-1], chosen, state.filter) if steps else whole
    return Location(views, steps, chosen, view, whole, session.selection)
