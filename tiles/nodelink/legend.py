"""The legend of a node-link map."""

import numpy as np

from ...store.network.edge_heads import ARROWHEAD, BAR_END
from ..geometry import Frame
from ..styling import palettes
from ..styling.legend_entries import MOST_REGIONS, LegendEntry, Swatch, shortened
from .colouring import NodeLinkColours
from .level_of_detail import LevelsOfDetail

_SWATCHES: tuple[Swatch, ...] = ("line", "dashed", "dotted", "dash-dot")
"""The swatch for each pattern of ``DASHES``."""


def node_legend(detail: LevelsOfDetail, colouring: NodeLinkColours, frame: Frame, near: bool) -> list[LegendEntry]:
    """Return the entries that explain the nodes' colours, shapes and sizes. Discs are as large as in the frame."""
    radius = detail.radius(frame.x.scale / frame.ratio)
    sizes = [entry.zoomed(radius) for entry in colouring.size_key] if near or colouring.encoding.sizes else []
    shapes = colouring.shape_key if near or not colouring.shape_key else [LegendEntry("note", "Shapes show closer up")]
    return [*colour_legend(detail, colouring, frame), *shapes, *sizes]


def colour_legend(detail: LevelsOfDetail, colouring: NodeLinkColours, frame: Frame) -> list[LegendEntry]:
    """Return the entries for the nodes' colours. Clusters or components are listed by their nodes in view."""
    if colouring.regions is None or colouring.group is None:
        return colouring.legend
    (nodes, _, _), _, stands_for = detail.nodes_in(frame.box(), frame.x.scale / frame.ratio)
    is_coloured = (colouring.regions.colours != palettes.UNCOLOURED).any(axis=1)  # A cluster of one node is not.
    seen = np.bincount(colouring.group[nodes] + 1, stands_for, len(is_coloured) + 1)[1:] * is_coloured
    groups = np.argsort(-seen, kind="stable")[: np.count_nonzero(seen)]
    entries = [colouring.regions.entry(group) for group in groups[:MOST_REGIONS].tolist()]
    return [*colouring.legend, *shortened(entries, len(groups))] if entries else []


def edge_legend(detail: LevelsOfDetail, colouring: NodeLinkColours, near: bool) -> list[LegendEntry]:
    """Return the entries that explain the edges' colours, dashes, arrowheads and widths."""
    geometry, edge_colour = detail.geometry, (palettes.css(palettes.EDGE),)
    relations, directed = detail.edge_kinds
    if not len(relations):
        return []
    if not near:
        plain = (
            [] if colouring.encoding.density else [LegendEntry("line", "Edges, darker where more cross", edge_colour)]
        )
        return colouring.edge_legend or plain
    by_relation = colouring.encoding.edge_by == "relation"
    entries = [*colouring.edge_legend, LegendEntry("heading", "Edges")]
    for dash, swatch in enumerate(_SWATCHES):
        sharing = relations[geometry.dash[relations] == dash]
        if len(sharing) and not by_relation:
            text = geometry.graph.relations[sharing[0]] if len(sharing) == 1 else f"{len(sharing):,} rarer relations"
            entries.append(LegendEntry(swatch, text, edge_colour))
    heads = np.array([directed]) if colouring.heads is None else colouring.heads[detail.edges]
    if (heads == ARROWHEAD).any():
        entries.append(LegendEntry("arrow", "Directed", edge_colour))
    if (heads == BAR_END).any():
        entries.append(LegendEntry("bar", "Inhibits", edge_colour))
    if geometry.weight_scale:
        low, high = geometry.weight_scale
        entries.append(LegendEntry("line", f"Wider with weight, {low:.3g} to {high:.3g}", edge_colour))
    return entries[:-1] if entries[-1].swatch == "heading" else entries


def long_edge_legend(detail: LevelsOfDetail, frame: Frame) -> list[LegendEntry]:
    """Return a note on the long edges that are faint or left out at a frame's scale, if there are any."""
    if detail.long_edges is None or not detail.long_edges.any_recede(frame.x.scale / frame.ratio):
        return []
    return [LegendEntry("note", "Long edges are faint or left out")]
