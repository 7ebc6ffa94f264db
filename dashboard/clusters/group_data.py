"""Showing data in the cluster view: a group shows the mean of its members' numbers, or their categories' shares."""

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
from ...tiles.styling.sizes import Sizes
from ..core.session import Session


def encoding_in_clusters(session: Session, view: Abstraction) -> Encoding:
    """Return the encoding for the cluster view. It has no node colours while the groups keep their own."""
    encoding = encoding_of(session.snapshot, None, replace(session.state.style, colour=session.state.own_colour))
    return encoding.within(view.nodes, edges_between_groups(view)[0]) if encoding.refit else encoding


def group_styles(encoding: Encoding, view: Abstraction) -> list[dict[str, Any]]:
    """Return how each group is drawn under an encoding.

    A group's dictionary has the keys that apply: a colour ``fill``, ``shares`` of colours, a radius ``bulk``, and a
    description ``about``.
    """
    count = len(view.groups)
    styles: list[dict[str, Any]] = [{} for _ in range(count)]
    if isinstance(nodes := encoding.nodes, ContinuousColours):
        means = nodes.scale.means(nodes.variable.values[view.nodes], view.group, count)
        for style, group, mean, colour in zip(
            styles, view.groups, means.tolist(), nodes.colours_of(means), strict=True
        ):
            about = (
                f"{_mean_of(nodes, group.size)} {number_text(mean)}" if np.isfinite(mean) else nodes.variable.lacking
            )
            style |= {"fill": palettes.css(colour) if np.isfinite(mean) else None, "about": about}
    elif isinstance(nodes, CategoricalColours):
        all_shares = category_shares(view, nodes.variable, nodes.palette_index, len(nodes.palette))
        for style, shares in zip(styles, all_shares, strict=True):
            style["shares"] = [(palettes.css(nodes.palette[hue]), shares[hue]) for hue in np.flatnonzero(shares)]
            main = (
                np.flatnonzero(nodes.palette_index[: nodes.named] == shares[:-1].argmax()) if shares[:-1].any() else []
            )
            if len(main) == 1:
                style["about"] = f"{shares[:-1].max():.0%} {nodes.variable.name(int(main[0]))}"
    if encoding.sizes or encoding.even:
        sizes = encoding.sizes
        radii = sizes.radii(sizes.scale.means(sizes.numbers.values[view.nodes], view.group, count)) if sizes else None
        for number, style in enumerate(styles):
            style["bulk"] = 1 if radii is None else round(float(radii[number]), 3)
    return styles


def _mean_of(ramp: ContinuousColours, size: int) -> str:
    return ("" if size == 1 else "geometric mean " if ramp.scale.log_floor else "mean ") + ramp.variable.title


def meta_edge_colours(colours: Colours, view: Abstraction) -> list[str]:
    """Return a colour for each of ``view.meta_edges``.

    It is the colour of its edges' mean for numbers, and the commonest colour that stands for a value for categories.
    """
    if isinstance(colours, ContinuousColours):
        edges, meta_edge = edges_between_groups(view)
        found = colours.colours_of(colours.scale.means(colours.variable.values[edges], meta_edge, len(view.meta_edges)))
    else:
        found = colours.palette[commonest_codes(view, colours.code, len(colours.palette))]
    return list(map(palettes.css, found))


def _size_legend(sizes: Sizes) -> list[LegendEntry]:
    """Explain the sizes in words. A group's disc may be wider than the legend, so no key could show it truly."""
    return [LegendEntry("heading", sizes.scale.title), LegendEntry("note", f"Area: {' to '.join(sizes.scale.ends)}")]


def data_legend(encoding: Encoding, view: Abstraction) -> list[LegendEntry]:
    """Return the legend entries for the data that the groups and meta-edges show."""
    nodes, sizes, edges, graph = encoding.nodes, encoding.sizes, encoding.edges, view.graph
    entries = [
        *(nodes.legend("disc", mask(view.nodes, graph.node_count)) if nodes else []),
        *(_size_legend(sizes) if sizes else []),
        *(edges.legend("line", mask(edges_between_groups(view)[0], graph.edge_count)) if edges else []),
    ]
    if len(view.groups) < len(view.nodes):
        if sizes or any(entry.swatch == "ramp" for entry in entries):
            entries.append(LegendEntry("note", "Groups show their means"))
        if isinstance(edges, CategoricalColours):
            entries.append(LegendEntry("note", "Lines: the commonest"))
    return entries
