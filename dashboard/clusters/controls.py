"""The controls around the cluster picture: the trail and the settings above it, and the navigation buttons below."""

from typing import Any

from ...compute.clustering.settings import MAX_NAMESPACE_WEIGHT
from ...store.schema.clusters import KIND, MODULES
from ...tiles.figures.sheet import FORM_CHOICES
from ..core.component import Card, whole_number
from .breadcrumbs import MOST_GROUPS, MOST_HOPS, TrailStep, unpack_node_sets
from .colours import colour_of
from .location import LOCATION_FIELDS, Location, location_of
from .navigation import change_view, collect, depth_holding, go_up, history, selected_node_sets, take_step, undo_or_redo
from .options import pack_weights, parse_number, read_threshold


class ClusterCard(Card):
    """A card that is shown only in the cluster view."""

    def context(self) -> dict[str, Any] | None:
        return self.describe(location_of(self.session)) if self.state.view == "clusters" else None

    def describe(self, location: Location) -> dict[str, Any] | None:
        """Return the template's variables for the visitor's location. None hides the card."""
        return {}


class ClusterTrail(ClusterCard):
    """The breadcrumbs from the whole network to the current view, with undo and redo."""

    slot, template, watches = "controls", "clusters/cluster_trail.html", (*LOCATION_FIELDS, "past", "future")

    def describe(self, location: Location) -> dict[str, Any]:
        session = self.session
        steps = [
            (step.title, colour_of(location, location.cache.nodes(session.tile_service, step)))
            for step in location.steps
        ]
        return {"steps": steps, "can_undo": history(session, "past"), "can_redo": history(session, "future")}

    def on_undo(self) -> None:
        undo_or_redo(self.session, "past")

    def on_redo(self) -> None:
        undo_or_redo(self.session, "future")

    def on_out(self) -> None:
        go_up(self.session, -1)

    def on_back(self, depth: str) -> None:
        go_up(self.session, whole_number(depth, "the depth", len(location_of(self.session).steps) + 1))


class ClusterSettingsCard(ClusterCard):
    """The settings of the cluster view: the clustering, the number of groups, their naming, weights and similarity."""

    slot, template, watches = "trail", "clusters/cluster_settings.html", (*LOCATION_FIELDS, "similarity")

    def describe(self, location: Location) -> dict[str, Any]:
        terms, given = location.cache.navigator.terms, dict(location.settings.namespace_weights)
        return {
            "has_modules": MODULES in self.session.snapshot.network.record.results.get(KIND, {}),
            "most": MOST_GROUPS,
            "weights": {namespace: given.get(namespace, 1) for namespace in terms.namespaces} if terms else {},
            "most_weight": MAX_NAMESPACE_WEIGHT,
            "threshold": read_threshold(self.state.similarity, location.view),
        }

    def on_clustering(self, value: str) -> None:
        change_view(self.session, clustering=str(value))

    def on_groups(self, value: str) -> None:
        change_view(self.session, groups=str(value))

    def on_naming(self, value: str) -> None:
        change_view(self.session, naming=str(value))

    def on_weight(self, namespace: str, value: str) -> None:
        weights = dict(location_of(self.session).settings.namespace_weights)
        change_view(
            self.session, namespace_weights=pack_weights(weights | {str(namespace): parse_number(value, "a weight")})
        )

    def on_threshold(self, value: str) -> None:
        read_threshold(str(value), location_of(self.session).view)
        self.state.similarity = str(value)

    def on_similar(self, value: bool) -> None:
        self.state.similarity = "" if value else "off"


class ClusterMoves(ClusterCard):
    """The buttons that open, centre on or collect the selection, or show it as a fabric."""

    slot, template, watches = "stage", "clusters/cluster_moves.html", (*LOCATION_FIELDS, "selection", "collected")

    def describe(self, location: Location) -> dict[str, Any]:
        return {
            "selected": len(location.selected),
            "inside": int(location.selected_counts.sum()),
            "picked": len(location.selected_groups),
            "depth": len(location.steps),
            "has_groups": len(location.view.groups) < len(location.view.nodes),
            "collected": len(unpack_node_sets(self.state.collected)),
            "most_hops": MOST_HOPS,
        }

    def on_open(self) -> None:
        take_step(self.session, TrailStep("open", selected_node_sets(self.session)))

    def on_centre(self, hops: str) -> None:
        take_step(
            self.session,
            TrailStep("around", selected_node_sets(self.session), whole_number(hops, "hops", MOST_HOPS + 1, 1)),
        )

    def on_find(self) -> None:
        location = location_of(self.session)
        go_up(self.session, depth_holding(self.session, location, location.selected))

    def on_fabric(self) -> None:
        location = location_of(self.session)
        if len(location.selection.edges) or len(location.selected) == 1:
            self.session.show_subset(location.selection, nested=False)
        elif location.selection:
            self.on_open()
        self.session.show("fabric")

    def on_collect(self) -> None:
        collect(self.session)

    def on_custom(self) -> None:
        if node_sets := unpack_node_sets(self.state.collected):
            take_step(self.session, TrailStep("custom", node_sets))


class ClusterFigure(ClusterCard):
    """The buttons that save the cluster picture.

    The browser makes the files, since only it knows the picture as it is shown. See ``static/clusters/save.js``.
    """

    slot, tab, template, watches = "side", "save", "clusters/cluster_figure.html", ("view",)

    def context(self) -> dict[str, Any] | None:
        return FORM_CHOICES if self.state.view == "clusters" else None
