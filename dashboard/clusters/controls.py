"""What stands around the picture: the trail and the settings above it, and the moves below."""

from typing import Any

from ...compute.clustering.settings import MOST_WEIGHT
from ..core.component import Card, whole_number
from .colours import colour_of
from .location import PLACE, Location, location_of
from .navigation import climb, collect, depth_holding, go, history, selected_node_sets, take, travel
from .options import number, pack_weights, read_threshold
from .trail import MOST_GROUPS, MOST_HOPS, TrailStep, unpack_node_sets


class ClusterCard(Card):
    """A card of the cluster view alone."""

    def context(self) -> dict[str, Any] | None:
        return self.describe(location_of(self.session)) if self.state.view == "clusters" else None

    def describe(self, place: Location) -> dict[str, Any] | None:
        return {}


class ClusterTrail(ClusterCard):
    slot, template, watches = "controls", "clusters/cluster_trail.html", (*PLACE, "past", "future")

    def describe(self, place: Location) -> dict[str, Any]:
        session = self.session
        steps = [(it.title, colour_of(place, place.views.nodes(session.tile_service, it))) for it in place.steps]
        return {"steps": steps, "can_undo": history(session, "past"), "can_redo": history(session, "future")}

    def on_undo(self) -> None:
        travel(self.session, "past")

    def on_redo(self) -> None:
        travel(self.session, "future")

    def on_out(self) -> None:
        climb(self.session, -1)

    def on_back(self, depth: str) -> None:
        climb(self.session, whole_number(depth, "the depth", len(location_of(self.session).steps) + 1))


class ClusterSettingsCard(ClusterCard):
    slot, template, watches = "trail", "clusters/cluster_settings.html", (*PLACE, "similarity")

    def describe(self, place: Location) -> dict[str, Any]:
        terms, given = place.views.navigator.terms, dict(place.settings.namespace_weights)
        return {
            "most": MOST_GROUPS,
            "weights": {it: given.get(it, 1) for it in terms.namespaces} if terms else {},
            "most_weight": MOST_WEIGHT,
            "threshold": read_threshold(self.state.similarity, place.view),
        }

    def on_groups(self, value: str) -> None:
        go(self.session, groups=str(value))

    def on_naming(self, value: str) -> None:
        go(self.session, naming=str(value))

    def on_weight(self, namespace: str, value: str) -> None:
        weights = dict(location_of(self.session).settings.namespace_weights)
        go(self.session, namespace_weights=pack_weights(weights | {str(namespace): number(value, "a weight")}))

    def on_threshold(self, value: str) -> None:
        read_threshold(str(value), location_of(self.session).view)
        self.state.similarity = str(value)

    def on_similar(self, value: bool) -> None:
        self.state.similarity = "" if value else "off"


class ClusterMoves(ClusterCard):
    slot, template, watches = "stage", "clusters/cluster_moves.html", (*PLACE, "selection", "collected")

    def describe(self, place: Location) -> dict[str, Any]:
        return {
            "selected": len(place.selected),
            "inside": int(place.held.sum()),
            "picked": len(place.picked),
            "depth": len(place.steps),
            "has_groups": len(place.view.groups) < len(place.view.nodes),
            "collected": len(unpack_node_sets(self.state.collected)),
            "most_hops": MOST_HOPS,
        }

    def on_open(self) -> None:
        take(self.session, TrailStep("open", selected_node_sets(self.session)))

    def on_centre(self, hops: str) -> None:
        take(
            self.session,
            TrailStep("around", selected_node_sets(self.session), whole_number(hops, "hops", MOST_HOPS + 1, 1)),
        )

    def on_find(self) -> None:
        place = location_of(self.session)
        climb(self.session, depth_holding(self.session, place, place.selected))

    def on_fabric(self) -> None:
        place = location_of(self.session)
        if len(place.selection.edges) or len(place.selected) == 1:
            self.session.show_subset(place.selection, nested=False)
        elif place.selection:
            self.on_open()
        self.session.show("fabric")

    def on_collect(self) -> None:
        collect(self.session)

    def on_custom(self) -> None:
        if pieces := unpack_node_sets(self.state.collected):
            take(self.session, TrailStep("custom", pieces))


class ClusterFigure(ClusterCard):
    """The browser makes the files, since it alone knows the picture as shown: see ``static/clusters/save.js``."""

    slot, tab, template, watches = "side", "save", "clusters/cluster_figure.html", ("view",)
