"""The picture of the groups. The browser arranges and draws it; this says what is in it, and takes clicks."""

import hashlib
from typing import Any

from ...compute.clustering.abstraction import Abstraction
from ...store.network.selection import NOTHING, Selection, mask
from ...store.text.messages import counted
from ..core.component import Component, whole_number
from ..core.session import Session
from ..core.state import STYLE
from .colours import colour_of, group_colours
from .group_data import data_legend, encoding_in_clusters, group_looks, meta_edge_colours
from .location import PLACE, Location, location_of, main_group
from .navigation import node_set_of, selected_node_sets, take
from .options import read_threshold
from .trail import TrailStep


def key_of(view: Abstraction) -> str:
    """Goes with a group's position to the browser and back, so that a late click cannot land in another view."""
    digest = hashlib.sha256(view.nodes.tobytes() + view.group.tobytes())
    digest.update(repr([it.label for it in view.groups]).encode())
    return digest.hexdigest()[:12]


def summary_of(view: Abstraction) -> str:
    nodes = counted(len(view.nodes), "node")
    return nodes if len(view.groups) == len(view.nodes) else f"{nodes} in {counted(len(view.groups), 'group')}"


class ClusterPicture(Component):
    module, slot, watches = "clusters/view.js", "stage", (*PLACE, *STYLE, "similarity")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown: Abstraction | None = None
        self._change: dict[str, Any] | None = None
        self._before_click = NOTHING

    def content(self) -> dict[str, Any] | None:
        if self.state.view != "clusters":
            return None
        place = location_of(self.session)
        view, step = place.view, place.steps[-1] if place.steps else None
        threshold = read_threshold(self.state.similarity, view) if view.properties else None
        self._note_change(view)
        centre = place.views.nodes(self.session.tile_service, step._replace(hops=0)) if step and step.hops else None
        is_inside = step and step.kind == "open" and len(step.pieces) == 1
        encoding, meta_edges = encoding_in_clusters(self.session), _meta_edges(view)
        if encoding.edges:
            for edge, colour in zip(meta_edges, meta_edge_colours(encoding.edges, view), strict=True):
                edge["colour"] = colour
        return {
            "key": key_of(view),
            "network": self.state.network,
            "title": place.title,
            "summary": summary_of(view),
            "tint": colour_of(place, view.nodes) if is_inside else None,
            "centre": None if centre is None else main_group(view, centre),
            "groups": [it | look for it, look in zip(self._groups(place), group_looks(encoding, view), strict=True)],
            "legend": [vars(it) for it in data_legend(encoding, view)],
            "metaEdges": meta_edges,
            "propertyEdges": [] if threshold is None else [it._asdict() for it in view.property_edges(threshold)],
            "threshold": threshold,
            "picked": place.picked,
            "pickedEdge": place.meta_edge,
            "change": self._change,
        }

    def _groups(self, place: Location) -> list[dict[str, Any]]:
        """``mark`` tells of the selected nodes in a group that is only partly selected."""
        groups, holder = [], place.view.group_of(place.selected)
        for number, (group, colour) in enumerate(zip(place.view.groups, group_colours(place), strict=True)):
            held = 0 if place.meta_edge else int(place.held[number])
            mark = self.session.snapshot.label(place.selected[holder == number][0]) if held == 1 else f"{held:,}"
            about = {"label": group.label, "size": group.size, "colour": colour, "held": held}
            about["named"] = place.view.term_count(number)
            groups.append(about | {"mark": mark if 0 < held < group.size else ""})
        return groups

    def _note_change(self, view: Abstraction) -> None:
        """Which old group each new one comes out of, and which new one each old one goes into."""
        before, self._shown = self._shown, view
        if before is None or before.graph is not view.graph:
            self._change = None
        elif before is not view:
            self._change = {
                "from": key_of(before),
                "origins": [main_group(before, it.nodes) for it in view.groups],
                "destinations": [main_group(view, it.nodes) for it in before.groups],
            }

    def _at(self, key: str, *groups: int) -> tuple[Abstraction, list[int]] | None:
        view = location_of(self.session).view
        return (view, [whole_number(it, "a group", len(view.groups)) for it in groups]) if key == key_of(view) else None

    def on_pick(self, key: str, group: int, toggle: bool) -> None:
        if found := self._at(key, group):
            had = self._before_click = self.session.selection
            clicked = Selection.of(found[0].nodes_in(found[1]))
            self.session.select((had | clicked if clicked - had else had - clicked) if toggle else clicked)

    def on_open(self, key: str, group: int, clicked: bool) -> None:
        """The first click of a double-click is taken back, so that a node that was searched for stays marked."""
        if not (found := self._at(key, group)):
            return
        (view, (number,)), session = found, self.session
        if clicked:
            halfway = self.state.to_query()
            session.select(self._before_click)
            session.retracted = "" if halfway == self.state.to_query() else halfway
        opened, picked = view.groups[number], location_of(session).picked
        if len(picked) > 1 and number in picked:
            take(session, TrailStep("open", selected_node_sets(session)))
        elif opened.size > 1:
            take(session, TrailStep("open", (node_set_of(session, opened.label, opened.nodes),)))
        else:
            session.select(Selection.of(opened.nodes))
            take(session, TrailStep("around", selected_node_sets(session), 1))

    def on_meta_edge(self, key: str, first: int, second: int) -> None:
        if found := self._at(key, first, second):
            self.session.select(Selection.of(edges=found[0].edges_between(*found[1])))
            self.state.tab = "details"

    def on_property_edge(self, key: str, first: int, second: int) -> None:
        if found := self._at(key, first, second):
            self.session.select(Selection.of(found[0].nodes_in(found[1])))
            self.state.tab = "details"

    def on_clear(self) -> None:
        self.session.select(NOTHING)


def _meta_edges(view: Abstraction) -> list[dict[str, Any]]:
    """``heads`` says at which ends an arrow arrives. Only edges between two single nodes show their direction."""
    graph, arrows = view.graph, set()
    singles = view.nodes_in([number for number, it in enumerate(view.groups) if it.size == 1])
    if len(singles) > 1:
        is_single = mask(singles, graph.node_count)
        shown = graph.directed & is_single[graph.source] & is_single[graph.target]
        shown &= True if view.edges is None else view.edges
        arrows = set(zip(*(view.group_of(ends[shown]).tolist() for ends in (graph.source, graph.target)), strict=True))
    return [
        it._asdict() | {"heads": [(it.second, it.first) in arrows, (it.first, it.second) in arrows]}
        for it in view.meta_edges
    ]
