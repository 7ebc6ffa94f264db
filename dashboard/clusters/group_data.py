"""Data on the cluster view: a group shows the mean of its members' numbers, or the shares of their categories."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...compute.clustering.abstraction import Abstraction
from ...compute.clustering.group_values import category_shares, commonest_codes, edges_between_groups
from ...store.network.selection import mask
from ...tiles.styling import palettes
from ...tiles.styling.colours import CategoricalColours, Colours, ContinuousColours
from ...tiles.styling.encoding import Encoding, encoding_of
from ...tiles.styling.legend_entries import LegendEntry
from ...tiles.styling.scales import number_text
from ..core.session import Session


def encoding_in_clusters(session: Session) -> Encoding:
    """Without colours for nodes where the groups keep their own."""
    return encoding_of(session.snapshot, None, replace(session.state.style, colour=session.state.own_colour))


def group_looks(encoding: Encoding, view: Abstraction) -> list[dict[str, Any]]:
    """By group, as far as they apply: a ``fill``, ``shares`` of colours, a radius as ``bulk``, and a text ``about``."""
    count = len(view.groups)
    looks: list[dict[str, Any]] = [{} for _ in range(count)]
    if isinstance(nodes := encoding.nodes, ContinuousColours):
        means = nodes.scale.means(nodes.variable.values[view.nodes], view.group, count)
        for look, group, mean, colour in zip(looks, view.groups, means.tolist(), nodes.colours_of(means), strict=True):
            about = (
                f"{_mean_of(nodes, group.size)} {number_text(mean)}" if np.isfinite(mean) else nodes.variable.lacking
            )
            look |= {"fill": palettes.css(colour) if np.isfinite(mean) else None, "about": about}
    elif isinstance(nodes, CategoricalColours):
        all_shares = category_shares(view, nodes.variable, nodes.hue, len(nodes.palette))
        for look, shares in zip(looks, all_shares, strict=True):
            look["shares"] = [(palettes.css(nodes.palette[it]), shares[it]) for it in np.flatnonzero(shares)]
            main = np.flatnonzero(nodes.hue[: nodes.named] == shares[:-1].argmax()) if shares[:-1].any() else []
            if len(main) == 1:
                look["about"] = f"{shares[:-1].max():.0%} {nodes.variable.name(int(main[0]))}"
    if encoding.sizes or encoding.even:
        sizes = encoding.sizes
        radii = sizes.radii(sizes.scale.means(sizes.numbers.values[view.nodes], view.group, count)) if sizes else None
        for number, look in enumerate(looks):
            look["bulk"] = 1 if radii is None else round(float(radii[number]), 3)
    return looks


def _mean_of(ramp: ContinuousColours, size: int) -> str:
    return ("" if size == 1 else "geometric mean " if ramp.scale.log_floor else "mean ") + ramp.variable.title


def meta_edge_colours(colours: Colours, view: Abstraction) -> list[str]:
    """Beside ``view.meta_edges``: the colour of the mean, or the commonest that stands for a value."""
    if isinstance(colours, ContinuousColours):
        edges, meta_edge = edges_between_groups(view)
        found = colours.colours_of(colours.scale.means(colours.variable.values[edges], meta_edge, len(view.meta_edges)))
    else:
        found = colours.palette[commonest_codes(view, colours.code, len(colours.palette))]
    return list(map(palettes.css, found))


def data_legend(encoding: Encoding, view: Abstraction) -> list[LegendEntry]:
    nodes, sizes, edges, graph = encoding.nodes, encoding.sizes, encoding.edges, view.graph
    entries = [
        *(nodes.legend("disc", mask(view.nodes, graph.node_count)) if nodes else []),
        *(sizes.legend() if sizes else []),
        *(edges.legend("line", mask(edges_between_groups(view)[0], graph.edge_count)) if edges else []),
    ]
    if len(view.groups) < len(view.nodes):
        if any(it.swatch in ("ramp", "sizes") for it in entries):
            entries.append(LegendEntry("note", "Groups show their means"))
        if isinstance(edges, CategoricalColours):
            entries.append(LegendEntry("note", "Lines: the commonest"))
    return entries
