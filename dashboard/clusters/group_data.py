"""Data on the cluster view: a group shows the mean of its members' numbers, or the shares of their categories."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...compute.clustering.abstraction import Abstraction
from ...store.arrays import Floats, Ints
from ...store.network.selection import mask
from ...tiles.styling import palettes
from ...tiles.styling.colours import Colours, Hues, Ramp
from ...tiles.styling.encoding import Coding, coding_of
from ...tiles.styling.legend_entries import Entry
from ...tiles.styling.scales import number_text
from ..core.session import Visit


def coding_in_clusters(visit: Visit) -> Coding:
    """Without colours for nodes where the groups keep their own."""
    return coding_of(visit.loaded, None, replace(visit.state.style, colour=visit.state.own_colour))


def group_looks(coding: Coding, view: Abstraction) -> list[dict[str, Any]]:
    """By group, as far as they apply: a ``fill``, ``shares`` of colours, a radius as ``bulk``, and a text ``about``."""
    count = len(view.groups)
    looks: list[dict[str, Any]] = [{} for _ in range(count)]
    if isinstance(nodes := coding.nodes, Ramp):
        means = nodes.scale.means(nodes.variable.values[view.nodes], view.group, count)
        for look, group, mean, colour in zip(looks, view.groups, means.tolist(), nodes.colours_of(means), strict=True):
            about = (
                f"{_mean_of(nodes, group.size)} {number_text(mean)}" if np.isfinite(mean) else nodes.variable.lacking
            )
            look |= {"fill": palettes.css(colour) if np.isfinite(mean) else None, "about": about}
    elif isinstance(nodes, Hues):
        for look, shares in zip(looks, _shares(nodes, view), strict=True):
            look["shares"] = [(palettes.css(nodes.palette[it]), shares[it]) for it in np.flatnonzero(shares)]
            main = np.flatnonzero(nodes.hue[: nodes.named] == shares[:-1].argmax()) if shares[:-1].any() else []
            if len(main) == 1:
                look["about"] = f"{shares[:-1].max():.0%} {nodes.variable.name(int(main[0]))}"
    if coding.sizes or coding.even:
        sizes = coding.sizes
        radii = sizes.radii(sizes.scale.means(sizes.numbers.values[view.nodes], view.group, count)) if sizes else None
        for number, look in enumerate(looks):
            look["bulk"] = 1 if radii is None else round(float(radii[number]), 3)
    return looks


def _mean_of(ramp: Ramp, size: int) -> str:
    return ("" if size == 1 else "geometric mean " if ramp.scale.log_floor else "mean ") + ramp.variable.title


def _shares(hues: Hues, view: Abstraction) -> Floats:
    """By group and place in the palette. A node in several categories is divided among them."""
    (node, category), width = hues.variable.members, len(hues.palette)
    group, parts = view.group_of(node).astype(np.int64) + 1, 1 / np.bincount(node)[node]
    counts = np.bincount(group * width + hues.hue[category], parts, (len(view.groups) + 1) * width)
    counts = counts.astype(float).reshape(-1, width)[1:]
    counts[:, -1] = np.bincount(view.group[hues.variable.first[view.nodes] < 0], minlength=len(counts))
    return counts / counts.sum(axis=1, keepdims=True)


def _between(view: Abstraction) -> tuple[Ints, Ints]:
    """The edges between groups, and the meta-edge of each."""
    one, other = view.end_groups()
    low, high = np.minimum(one, other).astype(np.int64), np.maximum(one, other)
    edges = np.flatnonzero((low >= 0) & (low != high))
    pairs = [it.first * len(view.groups) + it.second for it in view.meta_edges]
    return edges, np.searchsorted(pairs, low[edges] * len(view.groups) + high[edges])


def meta_edge_colours(colours: Colours, view: Abstraction) -> list[str]:
    """Beside ``view.meta_edges``: the colour of the mean, or the commonest that stands for a value."""
    (edges, meta_edge), count, width = _between(view), len(view.meta_edges), len(colours.palette)
    if isinstance(colours, Ramp):
        found = colours.colours_of(colours.scale.means(colours.variable.values[edges], meta_edge, count))
    else:
        counts = np.bincount(meta_edge * width + colours.code[edges], minlength=count * width).reshape(count, width)
        counts[:, -1] = ~counts[:, :-1].any(axis=1)
        found = colours.palette[counts.argmax(axis=1)]
    return list(map(palettes.css, found))


def data_legend(coding: Coding, view: Abstraction) -> list[Entry]:
    nodes, sizes, edges, graph = coding.nodes, coding.sizes, coding.edges, view.graph
    entries = [
        *(nodes.legend("disc", mask(view.nodes, graph.node_count)) if nodes else []),
        *(sizes.legend() if sizes else []),
        *(edges.legend("line", mask(_between(view)[0], graph.edge_count)) if edges else []),
    ]
    if len(view.groups) < len(view.nodes):
        if any(it.swatch in ("ramp", "sizes") for it in entries):
            entries.append(Entry("note", "Groups show their means"))
        if isinstance(edges, Hues):
            entries.append(Entry("note", "Lines: the commonest"))
    return entries
