"""What the colours and the lines of a node-link map mean."""

import numpy as np

from ..geometry import Frame
from ..styling import palettes
from ..styling.legend_entries import MOST_REGIONS, Entry, Swatch, shortened
from .colouring import Colouring
from .level_of_detail import Sheet

_SWATCHES: tuple[Swatch, ...] = ("line", "dashed", "dotted", "dash-dot")
"""Beside ``DASHES``."""


def node_legend(sheet: Sheet, colouring: Colouring, frame: Frame, near: bool) -> list[Entry]:
    coding, entries = colouring.coding, _colours(sheet, colouring, frame)
    if coding.sizes:
        return [*entries, *coding.sizes.legend()]
    if near and not coding.even and coding.by != "degree":
        return [*entries, Entry("sizes", "Neighbours", (palettes.css(palettes.EDGE),), ("few", "many"))]
    return entries


def _colours(sheet: Sheet, colouring: Colouring, frame: Frame) -> list[Entry]:
    """Of clusters or components, those with most nodes in view."""
    if colouring.listed is None or colouring.group is None:
        return colouring.legend
    nodes, _, stands_for = sheet.nodes_in(frame.box(), frame.x.scale / frame.ratio)
    sizes = colouring.listed.sizes
    seen = np.bincount(colouring.group[nodes] + 1, stands_for, len(sizes) + 1)[1:] * (sizes > 1)
    groups = np.argsort(-seen, kind="stable")[: np.count_nonzero(seen)]
    entries = [colouring.listed.entry(it) for it in groups[:MOST_REGIONS].tolist()]
    return [*colouring.legend, *shortened(entries, len(groups))] if entries else []


def edge_legend(sheet: Sheet, colouring: Colouring, near: bool) -> list[Entry]:
    plan, ink = sheet.plan, (palettes.css(palettes.EDGE),)
    relations, directed = sheet.kinds_of_edge
    if not len(relations):
        return []
    if not near:
        ramp = (palettes.css(palettes.PAPER), *ink)
        return colouring.edge_legend or [Entry("ramp", "Edges", ramp, ("few", "many"))]
    by_relation = colouring.coding.edge_by == "relation"
    entries = [*colouring.edge_legend, Entry("heading", "Edges")]
    for dash, swatch in enumerate(_SWATCHES):
        sharing = relations[plan.dash[relations] == dash]
        if len(sharing) and not by_relation:
            text = plan.graph.relations[sharing[0]] if len(sharing) == 1 else f"{len(sharing):,} rarer relations"
            entries.append(Entry(swatch, text, ink))
    if directed:
        entries.append(Entry("arrow", "Directed", ink))
    if plan.weight_scale:
        low, high = plan.weight_scale
        entries.append(Entry("line", f"Wider with weight, {low:.3g} to {high:.3g}", ink))
    return entries[:-1] if entries[-1].swatch == "heading" else entries
