"""What the colours and the lines of a node-link map mean."""

import numpy as np

from ..geometry import Frame
from ..styling import palettes
from ..styling.legend_entries import MOST_REGIONS, LegendEntry, Swatch, shortened
from .colouring import NodeLinkColours
from .level_of_detail import LevelsOfDetail

_SWATCHES: tuple[Swatch, ...] = ("line", "dashed", "dotted", "dash-dot")
"""Beside ``DASHES``."""


def node_legend(detail: LevelsOfDetail, colouring: NodeLinkColours, frame: Frame, near: bool) -> list[LegendEntry]:
    encoding, entries = colouring.encoding, _colours(detail, colouring, frame)
    if encoding.sizes:
        return [*entries, *encoding.sizes.legend()]
    if near and not encoding.even and encoding.by != "degree":
        return [*entries, LegendEntry("sizes", "Neighbours", (palettes.css(palettes.EDGE),), ("few", "many"))]
    return entries


def _colours(detail: LevelsOfDetail, colouring: NodeLinkColours, frame: Frame) -> list[LegendEntry]:
    """Of clusters or components, those with most nodes in view."""
    if colouring.listed is None or colouring.group is None:
        return colouring.legend
    nodes, _, stands_for = detail.nodes_in(frame.box(), frame.x.scale / frame.ratio)
    sizes = colouring.listed.sizes
    seen = np.bincount(colouring.group[nodes] + 1, stands_for, len(sizes) + 1)[1:] * (sizes > 1)
    groups = np.argsort(-seen, kind="stable")[: np.count_nonzero(seen)]
    entries = [colouring.listed.entry(it) for it in groups[:MOST_REGIONS].tolist()]
    return [*colouring.legend, *shortened(entries, len(groups))] if entries else []


def edge_legend(detail: LevelsOfDetail, colouring: NodeLinkColours, near: bool) -> list[LegendEntry]:
    geometry, ink = detail.geometry, (palettes.css(palettes.EDGE),)
    relations, directed = detail.kinds_of_edge
    if not len(relations):
        return []
    if not near:
        ramp = (palettes.css(palettes.PAPER), *ink)
        return colouring.edge_legend or [LegendEntry("ramp", "Edges", ramp, ("few", "many"))]
    by_relation = colouring.encoding.edge_by == "relation"
    entries = [*colouring.edge_legend, LegendEntry("heading", "Edges")]
    for dash, swatch in enumerate(_SWATCHES):
        sharing = relations[geometry.dash[relations] == dash]
        if len(sharing) and not by_relation:
            text = geometry.graph.relations[sharing[0]] if len(sharing) == 1 else f"{len(sharing):,} rarer relations"
            entries.append(LegendEntry(swatch, text, ink))
    if directed:
        entries.append(LegendEntry("arrow", "Directed", ink))
    if geometry.weight_scale:
        low, high = geometry.weight_scale
        entries.append(LegendEntry("line", f"Wider with weight, {low:.3g} to {high:.3g}", ink))
    return entries[:-1] if entries[-1].swatch == "heading" else entries
