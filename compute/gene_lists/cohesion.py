"""Testing whether a list of nodes is more tightly linked than random lists are."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numba import njit

from ...store.arrays import Ints
from ..graph.adjacency import Adjacency

NULLS = ("degree", "uniform")
MEASURES = ("edges", "largest_component")
SAMPLES = 1000

_STRATUM_SIZE = 20
_STRATUM_SPREAD = 1.1


@dataclass(frozen=True)
class Cohesion:
    """The outcome of the test."""

    table: pa.Table
    """One row for each of the ``MEASURES``."""
    fixed_share: float
    """The share of the list that a random list holds too, on average. Near 1, the test can find nothing."""

    @property
    def is_powerless(self) -> bool:
        """Whether the random lists are mostly the list itself."""
        return self.fixed_share > 0.5


def cohesion_of(
    adjacency: Adjacency,
    nodes: Ints,
    background: Ints | None = None,
    *,
    null: str = "degree",
    samples: int = SAMPLES,
    seed: int = 0,
) -> Cohesion:
    """Compare ``nodes`` with random lists that are drawn from the ``background``, which must hold them."""
    pool = np.arange(adjacency.node_count) if background is None else background
    stratum = np.zeros(adjacency.node_count, np.int64)
    if null == "degree":
        stratum[pool] = degree_strata(adjacency.degree[pool])
    sizes = np.bincount(stratum[pool])
    wanted = np.bincount(stratum[nodes], minlength=len(sizes))
    # The list stands first in each stratum, so that the kernel measures it before it shuffles anything.
    pool = pool[np.lexsort((~np.isin(pool, nodes), stratum[pool]))].astype(np.int32)
    bounds, random = np.append(0, np.cumsum(sizes)), np.random.default_rng(seed)
    measured = _measure_lists(adjacency.starts, adjacency.neighbours, pool, bounds, wanted, samples, random)
    observed, drawn = measured[0], measured[1:]
    expected = drawn.mean(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        z = np.where(observed == expected, 0.0, (observed - expected) / drawn.std(axis=0))
    p_value = (measured >= observed).mean(axis=0)
    table = pa.table({"measure": MEASURES, "observed": observed, "expected": expected, "z": z, "p_value": p_value})
    return Cohesion(table, float((wanted**2 / sizes).sum() / len(nodes)))


def degree_strata(degree: Ints) -> Ints:
    """Number the groups of nodes that may stand in for each other.

    A stratum holds one degree, and takes in the next lower ones while it is small. It never spans more than a tenth:
    with a wider one, the very top hubs would be compared with lesser nodes, and would look cohesive.
    """
    values, inverse, counts = np.unique(degree, return_inverse=True, return_counts=True)
    strata = np.empty(len(values), np.int64)
    number, size, highest = -1, _STRATUM_SIZE, 0
    for index in reversed(range(len(values))):
        if size >= _STRATUM_SIZE or values[index] * _STRATUM_SPREAD < highest:
            number, size, highest = number + 1, 0, values[index]
        strata[index] = number
        size += counts[index]
    return strata[inverse]


@njit(cache=True, nogil=True)
def _measure_lists(
    starts: Ints, neighbours: Ints, pool: Ints, bounds: Ints, wanted: Ints, samples: int, random: np.random.Generator
) -> Ints:
    """Return the edges and the largest component of the list, and then of each random list.

    Stratum ``s`` is ``pool[bounds[s] : bounds[s + 1]]``, and a list is the first ``wanted[s]`` nodes of each.
    """
    measured = np.zeros((samples + 1, 2), np.int64)
    place = np.full(len(starts) - 1, -1, np.int32)
    count = wanted.sum()
    members, parent, size = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
    for sample in range(samples + 1):
        filled = 0
        for stratum in range(len(wanted)):
            for slot in range(bounds[stratum], bounds[stratum] + wanted[stratum]):
                if sample:
                    other = slot + int(random.random() * (bounds[stratum + 1] - slot))
                    pool[slot], pool[other] = pool[other], pool[slot]
                members[filled], place[pool[slot]], parent[filled], size[filled] = pool[slot], filled, filled, 1
                filled += 1
        edges, largest = 0, 1
        for node in members:
            for slot in range(starts[node], starts[node + 1]):
                if neighbours[slot] > node:
                    break
                if place[neighbours[slot]] >= 0:
                    edges += 1
                    one, two = _root(parent, place[node]), _root(parent, int(place[neighbours[slot]]))
                    if one != two:
                        parent[one] = two
                        size[two] += size[one]
                        largest = max(largest, size[two])
        measured[sample, 0], measured[sample, 1] = edges, largest
        for node in members:
            place[node] = -1
    return measured


@njit(cache=True, nogil=True)
def _root(parent: Ints, member: int) -> int:
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    return member
