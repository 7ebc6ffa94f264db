"""Finding the members of a list that speak for each other node."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from ..graph.adjacency import Adjacency

MOST_SUPPORTERS = 5


@dataclass(frozen=True, eq=False)
class Support:
    """How each node of a network stands to a list."""

    steps: Ints
    """The number of edges on the way to the nearest member, or -1 if no path leads to one."""
    links: Ints
    """The number of neighbours that are members."""
    members: Ints
    """A row of the nearest members, padded with -1. The one from which most flows along shortest paths is first."""


def support_of(adjacency: Adjacency, nodes: Ints) -> Support:
    """Find the members of a list that support each node."""
    strength = adjacency.matrix() @ np.ones(adjacency.node_count)
    scale = 1 / np.sqrt(np.where(strength > 0, strength, 1))
    return Support(*_spread(adjacency.starts, adjacency.neighbours, adjacency.weights, scale, nodes.astype(np.int32)))


@njit(cache=True, nogil=True)
def _spread(starts: Ints, neighbours: Ints, weights: Floats, scale: Floats, nodes: Ints) -> tuple[Ints, Ints, Ints]:
    """Search breadth first from the list. Each node keeps the best supporters of its neighbours one step nearer."""
    count = len(starts) - 1
    steps, links, queue = np.full(count, -1, np.int32), np.zeros(count, np.int32), np.empty(count, np.int32)
    members, shares = np.full((count, MOST_SUPPORTERS), -1, np.int32), np.zeros((count, MOST_SUPPORTERS))
    flow, met = np.full(count, -1.0), np.empty(len(nodes), np.int32)
    head, tail = 0, 0
    for node in nodes:
        steps[node], members[node, 0], shares[node, 0], queue[tail] = 0, node, 1.0, node
        tail += 1
    while head < tail:
        node, found = queue[head], 0
        head += 1
        for slot in range(starts[node], starts[node + 1]):
            other = neighbours[slot]
            if steps[other] < 0:
                steps[other], queue[tail] = steps[node] + 1, other
                tail += 1
            elif steps[other] == steps[node] - 1:
                links[node] += steps[other] == 0
                for place in range(MOST_SUPPORTERS):
                    member = members[other, place]
                    if member < 0:
                        break
                    if flow[member] < 0:
                        flow[member], met[found] = 0.0, member
                        found += 1
                    flow[member] += shares[other, place] * scale[other] * weights[slot] * scale[node]
        for place in range(min(found, MOST_SUPPORTERS)):
            best = met[0]
            for member in met[:found]:
                if flow[member] > flow[best]:
                    best = member
            members[node, place], shares[node, place], flow[best] = best, flow[best], -1.0
        for member in met[:found]:
            flow[member] = -1.0
    return steps, links, members
