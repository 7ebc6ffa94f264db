"""What stands around the picture: the trail and the settings above it, and the moves below."""

from typing import Any

from ...compute.clustering.settings import MOST_WEIGHT
from ..core.component import Card, whole_number
from .colours import colour_of
from .location import PLACE, Place, place_of
from .navigation import climb, collect, depth_holding, go, history, selected_pieces, take, travel
from .options import number, pack_weights, read_threshold
from .trail import MOST_GROUPS, MOST_HOPS, Step, unpack_pieces


class ClusterCard(Card):
    """A card of the cluster view alone."""

    def context(self) -> dict[str, Any] | None:
        return self.describe(place_of(self.visit)) if self.state.view == "clusters" else None

    def describe(self, place: Place) -> dict[str, Any] | None:
        return {}


class ClusterTrail(ClusterCard):
    slot, template, watches = "controls", "clusters/cluster_trail.html", (*PLACE, "past", "future")

    def describe(self, place: Place) -> dict[str, Any]:
        visit = self.visit
        steps = [(it.title, colour_of(place, place.views.nodes(visit.atlas, it))) for it in place.steps]
        return {"steps": steps, "can_undo": history(visit, "past"), "can_redo": history(visit, "future")}

    def on_undo(self) -> None:
        travel(self.visit, "past")

    def on_redo(self) -> None:
        travel(self.visit, "future")

    def on_out(self) -> None:
        climb(self.visit, -1)

    def on_back(self, depth: str) -> None:
        climb(self.visit, whole_number(depth, "the depth", len(place_of(self.visit).steps) + 1))


class ClusterSettings(ClusterCard):
    slot, template, watches = "trail", "clusters/cluster_settings.html", (*PLACE, "similarity")

    def describe(self, place: Place) -> dict[str, Any]:
        terms, given = place.views.navigator.terms, dict(place.settings.namespace_weights)
        return {
            "most": MOST_GROUPS,
            "weights": {it: given.get(it, 1) for it in terms.namespaces} if terms else {},
            "most_weight": MOST_WEIGHT,
            "threshold": read_threshold(self.state.similarity, place.view),
        }

    def on_groups(self, value: str) -> None:
        go(self.visit, groups=str(value))

    def on_naming(self, value: str) -> None:
        go(self.visit, naming=str(value))

    def on_weight(self, namespace: str, value: str) -> None:
        weights = dict(place_of(self.visit).settings.namespace_weights)
        go(self.visit, namespace_weights=pack_weights(weights | {str(namespace): number(value, "a weight")}))

    def on_threshold(self, value: str) -> None:
        read_threshold(str(value), place_of(self.visit).view)
        self.state.similarity = str(value)

    def on_similar(self, value: bool) -> None:
        self.state.similarity = "" if value else "off"


class ClusterMoves(ClusterCard):
    slot, template, watches = "stage", "clusters/cluster_moves.html", (*PLACE, "selection", "collected")

    def describe(self, place: Place) -> dict[str, Any]:
        return {
            "selected": len(place.selected),
            "inside": int(place.held.sum()),
            "picked": len(place.picked),
            "depth": len(place.steps),
            "has_groups": len(place.view.groups) < len(place.view.nodes),
            "collected": len(unpack_pieces(self.state.collected)),
            "most_hops": MOST_HOPS,
        }

    def on_open(self) -> None:
        take(self.visit, Step("open", selected_pieces(self.visit)))

    def on_centre(self, hops: str) -> None:
        take(self.visit, Step("around", selected_pieces(self.visit), whole_number(hops, "hops", MOST_HOPS + 1, 1)))

    def on_find(self) -> None:
        place = place_of(self.visit)
        climb(self.visit, depth_holding(self.visit, place, place.selected))

    def on_fabric(self) -> None:
        place = place_of(self.visit)
        if len(place.selection.edges) or len(place.selected) == 1:
            self.visit.show_subset(place.selection, nested=False)
        elif place.selection:
            self.on_open()
        self.visit.show("fabric")

    def on_collect(self) -> None:
        collect(self.visit)

    def on_custom(self) -> None:
        if pieces := unpack_pieces(self.state.collected):
            take(self.visit, Step("custom", pieces))


class ClusterFigure(ClusterCard):
    """The browser makes the files, since it alone knows the picture as shown: see ``static/clusters/save.js``."""

    slot, tab, template, watches = "side", "save", "clusters/cluster_figure.html", ("view",)
