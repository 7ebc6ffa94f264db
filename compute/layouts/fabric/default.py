"""BioFabric's default layout (Longabaugh 2012, BMC Bioinformatics 13:275).

The rows follow a breadth-first search from the node of highest degree, which visits neighbours by falling degree and
breaks ties by name. Each further component starts again from the highest remaining degree. Nodes without edges
therefore come last, by name.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numba import njit

from ....store.arrays import Ints, gather
from ....store.errors import FabricmapError, not_found
from ....store.graph import Graph
from ....store.runtime.progress import Progress, silent, step_progress
from ...parameters import option
from ..context import LayoutContext, LayoutResult
from .columns import ROWS_SHARE, inverse, layout_of_rows
from .link_groups import LinkGroupOptions, link_groups


@dataclass(frozen=True)
class Parameters(LinkGroupOptions):
    start: tuple[str, ...] = option((), "A node for the top row, to start from. Repeat it for the rows after that.")


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Lay the graph out in BioFabric's default order."""
    groups = link_groups(graph, parameters, context)
    start = _find_nodes(graph, parameters.start, context)
    rows = order_rows(graph, start, step_progress(context.progress, 0, ROWS_SHARE))
    return layout_of_rows(graph, rows, groups, context)


def order_rows(graph: Graph, start: Sequence[int] = (), progress: Progress = silent) -> Ints:
    """Return the node in each row. The distinct nodes of ``start`` come first, and the search goes on from them."""
    progress("Ordering rows", 0.0)
    pairs, degree = graph.pairs, graph.degree
    progress("Ordering rows", 0.35)
    return traverse(*pairs, degree, start)


def by_falling_degree(degree: Ints) -> Ints:
    """Return the nodes by falling degree. Ties go by node number, which is the order of the names."""
    return np.argsort(-degree, kind="stable").astype(np.int32)


def traverse(one: Ints, other: Ints, degree: Ints, start: Sequence[int] = ()) -> Ints:
    """Return the default order of the graph that has these distinct pairs of neighbours, and these degrees."""
    by_priority = by_falling_degree(degree)
    priority = inverse(by_priority)
    starts = np.concatenate([[0], np.cumsum(degree[by_priority], dtype=np.int64)])
    return by_priority[_breadth_first(gather(priority, one), gather(priority, other), starts, priority[list(start)])]


def _find_nodes(graph: Graph, names: Sequence[str], context: LayoutContext) -> list[int]:
    """Return the numbers of the named nodes, without repeats. Each name must stand for exactly one node."""
    if not names:
        return []
    found = context.resolver(graph).resolve(pa.array(names, pa.string()))
    nodes = found.node_of_row.tolist()
    for name, node, is_unknown in zip(names, nodes, found.unknown, strict=True):
        if is_unknown:
            raise not_found("node", name, graph.names.to_pylist())
        if node < 0:
            raise FabricmapError(f"{name!r} could be several nodes", cure="Give the node's name.")
    return list(dict.fromkeys(nodes))


@njit(cache=True, nogil=True)
def _breadth_first(one: Ints, other: Ints, starts: Ints, first: Ints) -> Ints:
    """Traverse a graph whose nodes are numbered by priority, always taking lower numbers first."""
    nodes = len(starts) - 1
    neighbours = np.empty(starts[-1], np.int32)
    cursor = starts[:-1].copy()
    for pair in range(len(one)):
        a, b = one[pair], other[pair]
        neighbours[cursor[a]] = b
        cursor[a] += 1
        if a != b:
            neighbours[cursor[b]] = a
            cursor[b] += 1

    queue = np.empty(nodes, np.int32)
    seen = np.zeros(nodes, np.bool_)
    head = tail = root = 0
    for node in first:
        seen[node] = True
        queue[tail] = node
        tail += 1
    while tail < nodes:
        if head == tail:
            while seen[root]:
                root += 1
            seen[root] = True
            queue[tail] = root
            tail += 1
        node = queue[head]
        head += 1
        found = tail
        for position in range(starts[node], starts[node + 1]):
            neighbour = neighbours[position]
            if not seen[neighbour]:
                seen[neighbour] = True
                queue[tail] = neighbour
                tail += 1
        if tail - found > 1:
            queue[found:tail].sort()
    return queue
