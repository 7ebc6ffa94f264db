"""A visitor's location in the cluster view: the groups that the state refers to, and the selection among them."""

import threading
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from cachetools import LRUCache, cachedmethod

from ...compute.clustering.abstraction import Abstraction
from ...compute.clustering.settings import ClusterSettings
from ...compute.clustering.stored_navigator import StoredNavigator
from ...store.arrays import Ints, distinct_ascending
from ...store.errors import FabricmapError
from ...store.network.cluster_facts import Cluster, cluster_of
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.schema.clusters import MODULES
from ...store.text.messages import counted
from ...tiles.service import TileService
from ..core.filters import FilterCache
from ..core.session import Session
from ..core.state import NETWORK_FIELDS
from .breadcrumbs import MOST_STEPS, NodeSet, TrailStep, pack_trail, unpack_node_sets, unpack_trail
from .options import read_settings, read_threshold

GROUPING_FIELDS = ("trail", "clustering", "groups", "namespace_weights", "naming")
"""The fields of the state that decide which groups are shown."""
LOCATION_FIELDS = (*NETWORK_FIELDS, "view", "subsets", "filter", *GROUPING_FIELDS)
"""The fields of the state to watch in order to notice a change of location."""


class AbstractionCache:
    """A network's most recent cluster views, shared by all sessions."""

    def __init__(self, snapshot: NetworkSnapshot) -> None:
        self.snapshot = snapshot
        self.navigator = StoredNavigator.of(snapshot)
        self._views: LRUCache[object, Abstraction] = LRUCache(24)
        self._step_nodes: LRUCache[object, Ints] = LRUCache(64)
        self._subsets: LRUCache[object, str] = LRUCache(64)
        self._clusters: LRUCache[object, Cluster | None] = LRUCache(256)
        self._lock = threading.Condition()

    def node_sets(self, tile_service: TileService, node_sets: tuple[NodeSet, ...]) -> list[Ints]:
        """Return the nodes of each node set."""
        return [
            tile_service.selection(self.snapshot, node_set.token).with_ends(self.snapshot.graph).nodes
            for node_set in node_sets
        ]

    @cachedmethod(lambda self: self._clusters, condition=lambda self: self._lock)
    def cluster(self, tile_service: TileService, node_set: NodeSet) -> Cluster | None:
        """Return the stored cluster that has exactly the nodes of a set, if there are several and one does."""
        (nodes,) = self.node_sets(tile_service, (node_set,))
        return cluster_of(self.snapshot, nodes, MODULES) if len(nodes) > 1 else None

    @cachedmethod(lambda self: self._step_nodes, condition=lambda self: self._lock)
    def nodes(self, tile_service: TileService, step: TrailStep) -> Ints:
        """Return all the nodes that a step's view holds."""
        nodes = distinct_ascending(np.concatenate(self.node_sets(tile_service, step.node_sets)))
        if not len(nodes):
            raise FabricmapError("this view holds no nodes")
        return self.navigator.around(nodes, step.hops) if step.hops else nodes

    @cachedmethod(lambda self: self._subsets, condition=lambda self: self._lock)
    def subset(self, tile_service: TileService, step: TrailStep) -> str:
        """Return the token of a step's nodes and the edges among them, which is the subset that the maps show."""
        nodes = self.nodes(tile_service, step)
        return tile_service.token(self.snapshot, Selection(nodes, self.snapshot.graph.edges_among(nodes)))

    @cachedmethod(lambda self: self._views, condition=lambda self: self._lock)
    def view(
        self, tile_service: TileService, step: TrailStep | None, settings: ClusterSettings, rules: str = ""
    ) -> Abstraction:
        """Return the groups of a step, or of the whole network if it is None, limited to what passes ``rules``."""
        navigator, passes = self.navigator, None
        if rules:
            passes, edges = self.snapshot.derived(FilterCache).passing(rules)
            navigator = replace(navigator, edges=edges)
        if step is None:
            return navigator.whole(settings) if passes is None else navigator.abstract(np.flatnonzero(passes), settings)
        nodes, *node_sets = (
            members if passes is None else members[passes[members]]
            for members in (self.nodes(tile_service, step), *self.node_sets(tile_service, step.node_sets))
        )
        if step.kind == "custom" and len(node_sets) <= settings.groups:
            return _titled(navigator.describe(node_sets, settings), step.node_sets, node_sets)
        centre = distinct_ascending(np.concatenate(node_sets))
        if step.kind == "around" and 0 < len(centre) <= settings.groups // 3:
            # A few central nodes are shown singly, and only their surroundings are grouped.
            fewer = replace(settings, groups=settings.groups - len(centre))
            rest = navigator.abstract(np.setdiff1d(nodes, centre), fewer).groups if len(nodes) > len(centre) else ()
            view = navigator.describe([*centre[:, None], *(group.nodes for group in rest)], settings)
            is_stored = settings.clustering == MODULES
            return replace(view, groups=(*view.groups[: len(centre)], *rest)) if is_stored else view
        return navigator.abstract(nodes, settings, node_sets if step.kind == "open" else ())


def _titled(view: Abstraction, node_sets: tuple[NodeSet, ...], members: list[Ints]) -> Abstraction:
    """Give a custom view's groups the names under which they were collected, unless two would then share a name."""
    smallest_first = sorted(range(len(node_sets)), key=lambda index: len(members[index]))
    groups = []
    for group in view.groups:
        title = next(node_sets[index].title for index in smallest_first if group.nodes[0] in members[index])
        is_kept = group.size == 1 or title == group.label
        groups.append(group if is_kept else replace(group, label=title, term=None, naming="given", module=None))
    is_distinct = len({group.label for group in groups}) >= len({group.label for group in view.groups})
    return replace(view, groups=tuple(groups)) if is_distinct else view


@dataclass(frozen=True, eq=False)
class Location:
    """The view that a visitor sees, the trail that leads to it, and the selection."""

    cache: AbstractionCache
    steps: tuple[TrailStep, ...]
    settings: ClusterSettings
    view: Abstraction
    top_view: Abstraction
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
    def selected_counts(self) -> Ints:
        """The number of selected members of each group."""
        return count_by_group(self.view, self.selected)

    @cached_property
    def selected_groups(self) -> list[int]:
        """The groups that together are exactly the selection.

        There are none if the selection holds only some of a group, or anything outside the view.
        """
        full = [number for number, group in enumerate(self.view.groups) if self.selected_counts[number] == group.size]
        return full if self.selected_counts[full].sum() == len(self.selected) == len(self.selection.nodes) else []

    @cached_property
    def meta_edge(self) -> tuple[int, int] | None:
        """The two groups whose connecting edges are exactly the selection, or None."""
        edges, graph = self.selection.edges, self.view.graph
        if len(self.selection.nodes) or not len(edges):
            return None
        first, second = sorted(self.view.group_of(np.array([graph.source[edges[0]], graph.target[edges[0]]])).tolist())
        is_exact = 0 <= first < second and np.array_equal(self.view.edges_between(first, second), edges)
        return (first, second) if is_exact else None


def count_by_group(view: Abstraction, nodes: Ints) -> Ints:
    """Count how many of some nodes each group holds."""
    return np.bincount(view.group_of(nodes) + 1, minlength=len(view.groups) + 1)[1:]


def main_group(view: Abstraction, nodes: Ints) -> int | None:
    """Return the group that holds most of some nodes, or None if no group holds any."""
    counts = count_by_group(view, nodes)
    return int(counts.argmax()) if counts.any() else None


def undo_state(session: Session) -> dict[str, str]:
    """Return the fields that undoing restores, and under ``of`` the version of the network that they apply to."""
    return {field: getattr(session.state, field) for field in GROUPING_FIELDS} | {
        "of": session.snapshot.network.record.version
    }


def renamed(session: Session, node_sets: tuple[NodeSet, ...]) -> tuple[NodeSet, ...]:
    """Give the node sets that are stored modules their present names, since an address may be older than a renaming."""
    state, cache = session.state, session.snapshot.derived(AbstractionCache)
    if state.clustering != MODULES or state.naming == "top":
        return node_sets
    clusters = (cache.cluster(session.tile_service, node_set) for node_set in node_sets)
    return tuple(
        node_set._replace(title=cluster.name) if cluster and cluster.facts.name == MODULES else node_set
        for node_set, cluster in zip(node_sets, clusters, strict=True)
    )


def _with_present_names(session: Session, steps: tuple[TrailStep, ...]) -> tuple[TrailStep, ...]:
    return tuple(step._replace(node_sets=renamed(session, step.node_sets)) for step in steps)


def opened_subsets(session: Session) -> dict[str, str]:
    """Return the titles of the subsets that are steps of the trail, by their tokens."""
    try:
        steps = _with_present_names(session, unpack_trail(session.state.trail))
        return {
            session.snapshot.derived(AbstractionCache).subset(session.tile_service, step): step.title for step in steps
        }
    except FabricmapError:
        return {}


def _step_to(token: str, title: str = "") -> TrailStep:
    return TrailStep("open", (NodeSet(title, token),))


def _follow_subsets(session: Session, cache: AbstractionCache) -> tuple[TrailStep, ...]:
    """Return the trail's steps, after matching them to the subsets.

    All views share one focus, so a change of the subsets on a map must change the trail too.
    """
    state, tile_service = session.state, session.tile_service
    previous, steps = unpack_trail(state.trail), []
    for depth, token in enumerate(state.subsets.split()[-MOST_STEPS:]):
        nodes = cache.nodes(tile_service, _step_to(token))
        is_same = depth < len(previous) and np.array_equal(cache.nodes(tile_service, previous[depth]), nodes)
        steps.append(previous[depth] if is_same else _step_to(token, counted(len(nodes), "node")))
    if tuple(steps) != previous:
        state.param.update(trail=pack_trail(tuple(steps)), past=[*state.past, undo_state(session)], future=[])
    return tuple(steps)


def location_of(session: Session) -> Location:
    """Return the session's location in the cluster view.

    An address may hold anything, and may outlive its network. So a field that cannot be shown is reset to its default.
    """
    state, tile_service, cache = session.state, session.tile_service, session.snapshot.derived(AbstractionCache)

    def settings(**instead: str) -> ClusterSettings:
        return read_settings(cache.navigator, undo_state(session) | instead)

    checks = {
        ("groups", "namespace_weights", "naming"): lambda: settings(clustering=""),
        ("clustering",): settings,
        ("trail",): lambda: [cache.nodes(tile_service, step) for step in unpack_trail(state.trail)],
        ("subsets",): lambda: [cache.nodes(tile_service, _step_to(token)) for token in state.subsets.split()],
        ("collected",): lambda: cache.node_sets(tile_service, unpack_node_sets(state.collected)),
        ("similarity",): lambda: (
            state.similarity and read_threshold(state.similarity, cache.view(tile_service, None, settings()))
        ),
    }
    for fields, check in checks.items():
        try:
            check()
        except FabricmapError as error:
            session.notify(f"That view cannot be shown as it was: {error}")
            state.param.update({field: state.param[field].default for field in fields})
    steps, chosen = _with_present_names(session, _follow_subsets(session, cache)), settings()
    top_view = cache.view(tile_service, None, chosen, state.filter)
    view = cache.view(tile_service, steps[-1], chosen, state.filter) if steps else top_view
    return Location(cache, steps, chosen, view, top_view, session.selection)
