"""The values of nodes and edges, summed up for each group and each meta-edge of an abstraction."""

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.network.categories import Categories
from .abstraction import Abstraction


def category_shares(view: Abstraction, categories: Categories, bin_of: Ints, bins: int) -> Floats:
    """Return the share of each group's members in each bin, as a table of groups by bins.

    ``bin_of`` gives each category's bin, and the last bin takes the members that have no category. A node that is in
    several categories is divided among them.
    """
    node, category = categories.members
    group, parts = view.group_of(node).astype(np.int64) + 1, 1 / np.bincount(node)[node]
    counts = np.bincount(group * bins + bin_of[category], parts, (len(view.groups) + 1) * bins)
    counts = counts.astype(float).reshape(-1, bins)[1:]
    counts[:, -1] = np.bincount(view.group[categories.first[view.nodes] < 0], minlength=len(counts))
    return counts / counts.sum(axis=1, keepdims=True)


def edges_between_groups(view: Abstraction) -> tuple[Ints, Ints]:
    """Return the edges that join two groups, and the position of each one's meta-edge in ``view.meta_edges``."""
    edges, one, other = view.edges_among(view.nodes)
    edges, one, other = (column[one != other] for column in (edges, one, other))
    low, high = np.minimum(one, other).astype(np.int64), np.maximum(one, other)
    pairs = [meta_edge.first * len(view.groups) + meta_edge.second for meta_edge in view.meta_edges]
    return edges, np.searchsorted(pairs, low * len(view.groups) + high)


def commonest_codes(view: Abstraction, code: Ints, codes: int) -> Ints:
    """Return the commonest of the codes of each meta-edge's edges.

    The last code means "no value", and wins only where no edge has another.
    """
    (edges, meta_edge), count = edges_between_groups(view), len(view.meta_edges)
    counts = np.bincount(meta_edge * codes + code[edges], minlength=count * codes).reshape(count, codes)
    counts[:, -1] = ~counts[:, :-1].any(axis=1)
    return counts.argmax(axis=1)
