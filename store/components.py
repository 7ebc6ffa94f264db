"""Connected components, and the order in which the parts of any partition are numbered."""

import numpy as np
from scipy.sparse import coo_array, csgraph, csr_array

from .arrays import Ints
from .graph import Graph


def connected_components(links: Graph | csr_array) -> Ints:
    """Return each node's connected component, numbered by ``largest_first``. Directions are ignored.

    ``links`` is a graph, or its adjacency matrix, which must be symmetric.
    """
    if isinstance(links, Graph):
        matrix = coo_array((np.ones(links.edge_count, bool), (links.source, links.target)), (links.node_count,) * 2)
        return largest_first(csgraph.connected_components(matrix, directed=False)[1])
    # In a symmetric matrix the strong components are the components, and SciPy finds them without a transpose.
    return largest_first(csgraph.connected_components(links, connection="strong")[1])


def largest_first(parts: Ints) -> Ints:
    """Renumber a partition from 0 without gaps: larger parts first, and equal ones in the order of their first node."""
    parts = parts.astype(np.intp, copy=False)
    sizes = np.bincount(parts)
    first = np.full(len(sizes), len(parts))
    np.minimum.at(first, parts, np.arange(len(parts)))
    rank = np.empty(len(sizes), np.int32)
    rank[np.argsort(first - sizes * len(parts))] = np.arange(len(sizes))
    return rank[parts]
