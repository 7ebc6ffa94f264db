"""The details of the cluster view, or of the group, meta-edge or property edge that is selected in it."""

from typing import Any

from ...compute.clustering.abstraction import Abstraction
from ...compute.enrichment.hypergeometric import enriched_terms
from ...store.network.rank_test import SIGNIFICANT
from ...store.network.selection import Selection
from ..core.component import whole_number
from ..details.card import DetailsCard
from .breadcrumbs import pack_node_sets, unpack_node_sets
from .colours import group_colours
from .controls import ClusterCard
from .evidence import evidence_lines
from .location import LOCATION_FIELDS, Location, location_of, renamed
from .picture import key_of, summary_of

_TERMS = 8


class ClusterDetails(ClusterCard, DetailsCard):
    """The details card of the cluster view. A single node or edge is left to ``DetailsCard``, which is shown below."""

    slot, tab, template, watches = (
        "side",
        "details",
        "clusters/cluster_details.html",
        (*LOCATION_FIELDS, "selection", "collected"),
    )

    def describe(self, location: Location) -> dict[str, Any]:
        view, colours = location.view, group_colours(location)
        groups = [
            {
                "number": number,
                "label": group.label,
                "size": group.size,
                "colour": colours[number],
                "is_pool": group.pool is not None,
                "evidence": evidence_lines(self.session.snapshot, group),
                "held": location.selected_counts[number],
            }
            for number, group in enumerate(view.groups)
        ]
        collected = renamed(self.session, unpack_node_sets(self.state.collected))
        return {"key": key_of(view), "groups": groups, "collected": collected} | self._about(location)

    def _about(self, location: Location) -> dict[str, Any]:
        """Return the template's variables for the selection. ``about`` says which kind of selection it is."""
        view, selection, picked = location.view, location.selection, location.selected_groups
        if not selection:
            return {"about": "view", "title": location.title, "summary": summary_of(view)}
        if len(selection.nodes) + len(selection.edges) == 1:
            return {"about": "one"}
        lists = {"nodes": self._nodes(location.selected), "links": self._links(selection.edges)}
        if location.meta_edge:
            return {"about": "meta-edge", "pair": location.meta_edge, **lists}
        if len(picked) == 1:
            return {"about": "group", **self._group(view, picked[0])}
        if len(picked) == 2:
            return {"about": "pair", "pair": picked, **self._pair(view, *picked), **lists}
        return {"about": "several", "outside": len(location.selected) - int(location.selected_counts.sum()), **lists}

    def _group(self, view: Abstraction, number: int) -> dict[str, Any]:
        group, members = view.groups[number], view.members(number).slice(0, self._listed).to_pylist()
        partners = [(edge.first + edge.second - number, edge.edges) for edge in view.meta_edges if number in edge[:2]]
        terms = view.properties.terms if view.properties else None
        enriched = enriched_terms(terms, group.nodes).slice(0, _TERMS // 2).to_pylist() if terms else []
        return {
            "number": number,
            "module": group.module if group.naming == "stored" else None,
            "enriched": [row for row in enriched if row["q_value"] <= SIGNIFICANT],
            "density": view.density(number),
            "inner": len(view.edges_between(number, number)),
            "partners": sorted(partners, key=lambda partner: -partner[1]),
            "terms": view.top_terms(number, _TERMS).to_pylist(),
            "nodes": {
                "count": group.size,
                "first": [(member["node"], member["label"], member["degree"]) for member in members],
            },
        }

    def _pair(self, view: Abstraction, first: int, second: int) -> dict[str, Any]:
        similarity = [edge.similarity for edge in view.property_edges() if edge[:2] == (first, second)]
        return {
            "between": len(view.edges_between(first, second)),
            "similarity": sum(similarity) if view.properties else None,
            "terms": view.shared_terms(first, second, _TERMS).to_pylist(),
        }

    def on_group(self, view: str, group: str, other: str = "") -> None:
        """Select a group, or the edges between it and another."""
        shown = location_of(self.session).view
        if view == key_of(shown):
            numbers = [whole_number(text, "a group", len(shown.groups)) for text in (group, other) if text != ""]
            self.session.select(
                Selection.of(edges=shown.edges_between(*numbers)) if other else Selection.of(shown.nodes_in(numbers))
            )

    def on_enrichment(self) -> None:
        self.state.tab = "terms"

    def on_drop(self, piece: str = "") -> None:
        """Remove one collected node set from the custom view, or all of them if none is named."""
        node_sets = unpack_node_sets(self.state.collected)
        number = whole_number(piece, "a group", len(node_sets)) if piece else None
        self.state.collected = "" if number is None else pack_node_sets(node_sets[:number] + node_sets[number + 1 :])
