"""What is known of the view, or of the group, meta-edge or property edge that is selected in it."""

from typing import Any

from ...compute.clustering.abstraction import Abstraction
from ...compute.enrichment.hypergeometric import enriched_terms
from ...store.network.selection import Selection
from ..core.component import whole_number
from ..details.card import DetailsCard
from ..enrichment.chart import SIGNIFICANT
from .colours import group_colours
from .controls import ClusterCard
from .location import PLACE, Location, location_of
from .picture import key_of, summary_of
from .trail import pack_node_sets, unpack_node_sets

_TERMS = 8


class ClusterDetails(ClusterCard, DetailsCard):
    """A single node or edge is left to ``DetailsCard``, which stands below."""

    slot, tab, template, watches = (
        "side",
        "details",
        "clusters/cluster_details.html",
        (*PLACE, "selection", "collected"),
    )

    def describe(self, place: Location) -> dict[str, Any]:
        view, colours = place.view, group_colours(place)
        groups = [
            {
                "number": number,
                "label": it.label,
                "size": it.size,
                "colour": colours[number],
                "held": place.held[number],
            }
            for number, it in enumerate(view.groups)
        ]
        common = {"key": key_of(view), "groups": groups, "collected": unpack_node_sets(self.state.collected)}
        return common | self._about(place)

    def _about(self, place: Location) -> dict[str, Any]:
        view, selection, picked = place.view, place.selection, place.picked
        if not selection:
            return {"about": "view", "title": place.title, "summary": summary_of(view)}
        if len(selection.nodes) + len(selection.edges) == 1:
            return {"about": "one"}
        lists = {"nodes": self._nodes(place.selected), "links": self._links(selection.edges)}
        if place.meta_edge:
            return {"about": "meta-edge", "pair": place.meta_edge, **lists}
        if len(picked) == 1:
            return {"about": "group", **self._group(view, picked[0])}
        if len(picked) == 2:
            return {"about": "pair", "pair": picked, **self._pair(view, *picked), **lists}
        return {"about": "several", "outside": len(place.selected) - int(place.held.sum()), **lists}

    def _group(self, view: Abstraction, number: int) -> dict[str, Any]:
        group, members = view.groups[number], view.members(number).slice(0, self._listed).to_pylist()
        partners = [(it.first + it.second - number, it.edges) for it in view.meta_edges if number in it[:2]]
        terms, named = view.properties.terms if view.properties else None, None
        if terms and group.term:
            name = terms.names[terms.find(group.term)].as_py()
            named = {"term": group.term, "name": name, "count": view.term_count(number)}
        enriched = enriched_terms(terms, group.nodes).slice(0, _TERMS // 2).to_pylist() if terms else []
        return {
            "number": number,
            "enriched": [it for it in enriched if it["q_value"] <= SIGNIFICANT],
            "named": named,
            "density": view.density(number),
            "inner": len(view.edges_between(number, number)),
            "partners": sorted(partners, key=lambda it: -it[1]),
            "terms": view.top_terms(number, _TERMS).to_pylist(),
            "nodes": {"count": group.size, "first": [(it["node"], it["label"], it["degree"]) for it in members]},
        }

    def _pair(self, view: Abstraction, first: int, second: int) -> dict[str, Any]:
        similarity = [it.similarity for it in view.property_edges() if it[:2] == (first, second)]
        return {
            "between": len(view.edges_between(first, second)),
            "similarity": sum(similarity) if view.properties else None,
            "terms": view.shared_terms(first, second, _TERMS).to_pylist(),
        }

    def on_group(self, view: str, group: str, other: str = "") -> None:
        """Select a group, or the edges between it and another."""
        shown = location_of(self.session).view
        if view == key_of(shown):
            numbers = [whole_number(it, "a group", len(shown.groups)) for it in (group, other) if it != ""]
            self.session.select(
                Selection.of(edges=shown.edges_between(*numbers)) if other else Selection.of(shown.nodes_in(numbers))
            )

    def on_enrichment(self) -> None:
        self.state.tab = "terms"

    def on_drop(self, piece: str = "") -> None:
        """One piece of the custom view, or all."""
        pieces = unpack_node_sets(self.state.collected)
        number = whole_number(piece, "a group", len(pieces)) if piece else None
        self.state.collected = "" if number is None else pack_node_sets(pieces[:number] + pieces[number + 1 :])
