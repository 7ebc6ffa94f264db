"""The picture of the groups. The browser arranges and draws it; this module supplies its content and takes clicks."""

from typing import Any

import numpy as np

from ...compute.clustering.abstraction import Abstraction
from ...store.arrays import Ints
from ...store.network.selection import NOTHING, Selection
from ...store.text.messages import counted
from ..core.component import Component, whole_number
from ..core.session import Session
from ..core.state import STYLE_FIELDS
from .breadcrumbs import TrailStep
from .colours import colour_of, group_colours
from .evidence import evidence_lines
from .group_data import data_legend, encoding_in_clusters, group_styles, meta_edge_colours
from .location import LOCATION_FIELDS, Location, location_of, main_group
from .navigation import node_set_of, selected_node_sets, take_step
from .options import read_threshold, similar_groups


def key_of(view: Abstraction) -> str:
    """Return a fingerprint of a view.

    The browser sends it back with a group's number, so that a late click cannot land in another view.
    """
    return view.fingerprint


def summary_of(view: Abstraction) -> str:
    """Return a phrase such as "54 nodes in 3 groups"."""
    nodes = counted(len(view.nodes), "node")
    return nodes if len(view.groups) == len(view.nodes) else f"{nodes} in {counted(len(view.groups), 'group')}"


class ClusterPicture(Component):
    """The component that shows the groups, their meta-edges and their property edges."""

    module, slot, watches = "clusters/view.js", "stage", (*LOCATION_FIELDS, *STYLE_FIELDS, "similarity")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown: Abstraction | None = None
        self._change: dict[str, Any] | None = None
        self._before_click = NOTHING

    def content(self) -> dict[str, Any] | None:
        if self.state.view != "clusters":
            return None
        location = location_of(self.session)
        view, step = location.view, location.steps[-1] if location.steps else None
        threshold = read_threshold(self.state.similarity, view) if view.properties else None
        self._note_change(view)
        centre = location.cache.nodes(self.session.tile_service, step._replace(hops=0)) if step and step.hops else None
        is_inside = step and step.kind == "open" and len(step.node_sets) == 1
        encoding, meta_edges = encoding_in_clusters(self.session, view), _meta_edges(view)
        if encoding.edges:
            for edge, colour in zip(meta_edges, meta_edge_colours(encoding.edges, view), strict=True):
                edge["colour"] = colour
        return {
            "key": key_of(view),
            "network": self.state.network,
            "title": location.title,
            "summary": summary_of(view),
            "tint": colour_of(location, view.nodes) if is_inside else None,
            "centre": None if centre is None else main_group(view, centre),
            "groups": [
                group | style for group, style in zip(self._groups(location), group_styles(encoding, view), strict=True)
            ],
            "legend": [vars(entry) for entry in data_legend(encoding, view)],
            "metaEdges": meta_edges,
            "propertyEdges": [] if threshold is None else [edge._asdict() for edge in similar_groups(view, threshold)],
            "threshold": threshold,
            "picked": location.selected_groups,
            "pickedEdge": location.meta_edge,
            "change": self._change,
        }

    def _groups(self, location: Location) -> list[dict[str, Any]]:
        """Describe each group for the browser. ``mark`` names or counts the selected nodes of a partly selected one."""
        groups, holder = [], location.view.group_of(location.selected)
        for number, (group, colour) in enumerate(zip(location.view.groups, group_colours(location), strict=True)):
            held = 0 if location.meta_edge else int(location.selected_counts[number])
            mark = self.session.snapshot.label(location.selected[holder == number][0]) if held == 1 else f"{held:,}"
            about = {"label": group.label, "size": group.size, "colour": colour, "held": held}
            about |= {"evidence": evidence_lines(self.session.snapshot, group), "isPool": group.pool is not None}
            groups.append(about | {"mark": mark if 0 < held < group.size else ""})
        return groups

    def _note_change(self, view: Abstraction) -> None:
        """Record which old group each new one comes from, and which new group each old one goes to, for animation."""
        before, self._shown = self._shown, view
        if before is None or before.graph is not view.graph:
            self._change = None
        elif before is not view:
            shared = _shared_nodes(before, view)
            self._change = {"from": key_of(before), "origins": _greatest(shared.T), "destinations": _greatest(shared)}

    def _clicked_groups(self, key: str, *groups: int) -> tuple[Abstraction, list[int]] | None:
        """Return the current view and the checked group numbers, or None if the click was made in another view."""
        view = location_of(self.session).view
        return (
            (view, [whole_number(group, "a group", len(view.groups)) for group in groups])
            if key == key_of(view)
            else None
        )

    def on_pick(self, key: str, group: int, toggle: bool) -> None:
        if found := self._clicked_groups(key, group):
            previous = self._before_click = self.session.selection
            clicked = Selection.of(found[0].nodes_in(found[1]))
            self.session.select(
                (previous | clicked if clicked - previous else previous - clicked) if toggle else clicked
            )

    def on_open(self, key: str, group: int, clicked: bool) -> None:
        """Open a group. The first click of a double-click is undone, so that a node that was found stays selected."""
        if not (found := self._clicked_groups(key, group)):
            return
        (view, (number,)), session = found, self.session
        if clicked:
            halfway = self.state.to_query()
            session.select(self._before_click)
            session.retracted = "" if halfway == self.state.to_query() else halfway
        opened, picked = view.groups[number], location_of(session).selected_groups
        if len(picked) > 1 and number in picked:
            take_step(session, TrailStep("open", selected_node_sets(session)))
        elif opened.size > 1:
            take_step(session, TrailStep("open", (node_set_of(session, opened.label, opened.nodes),)))
        else:
            session.select(Selection.of(opened.nodes))
            take_step(session, TrailStep("around", selected_node_sets(session), 1))

    def on_meta_edge(self, key: str, first: int, second: int) -> None:
        if found := self._clicked_groups(key, first, second):
            self.session.select(Selection.of(edges=found[0].edges_between(*found[1])))
            self.state.tab = "details"

    def on_property_edge(self, key: str, first: int, second: int) -> None:
        if found := self._clicked_groups(key, first, second):
            self.session.select(Selection.of(found[0].nodes_in(found[1])))
            self.state.tab = "details"

    def on_clear(self) -> None:
        self.session.select(NOTHING)


def _shared_nodes(one: Abstraction, other: Abstraction) -> Ints:
    """Count the nodes that each group of one view shares with each of another, by a pass over the smaller view."""
    if len(one.nodes) > len(other.nodes):
        return _shared_nodes(other, one).T
    rows, columns = len(one.groups), len(other.groups) + 1
    pairs = one.group.astype(np.int64) * columns + other.group_of(one.nodes) + 1
    return np.bincount(pairs, minlength=rows * columns).reshape(rows, columns)[:, 1:]


def _greatest(counts: Ints) -> list[int | None]:
    """Return the column of each row's greatest count, or None for a row of zeros."""
    return [int(row.argmax()) if row.any() else None for row in counts]


def _meta_edges(view: Abstraction) -> list[dict[str, Any]]:
    """Describe the meta-edges for the browser.

    ``heads`` says which ends have an arrowhead. Only edges between two single nodes show their direction.
    """
    singles = view.nodes_in([number for number, group in enumerate(view.groups) if group.size == 1])
    edges, *ends = view.edges_among(singles)
    arrows = set(zip(*(groups[view.graph.directed[edges]].tolist() for groups in ends), strict=True))
    return [
        edge._asdict() | {"heads": [(edge.second, edge.first) in arrows, (edge.first, edge.second) in arrows]}
        for edge in view.meta_edges
    ]
