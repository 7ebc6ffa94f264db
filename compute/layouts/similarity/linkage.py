"""Comparing components by average linkage (FragViz's equation 10), and naming them by their terms."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from scipy.sparse import coo_array, csr_array

from ....store.arrays import Floats, Ints
from ....store.network.term_matrix import TermMatrix
from ....store.runtime.progress import Progress
from ...threads import map_in_threads
from .dissimilarity import Dissimilarity

REPRESENTATIVES = 8192
_LEAST_EACH = 8
_BLOCK = 1 << 20


@dataclass(frozen=True, eq=False)
class Linkage:
    """How alike the components are. Each array has a row for each component."""

    to_landmarks: Floats
    """The mean dissimilarity between the component's nodes and those of each landmark component."""
    similar: Ints
    """The two components that are most like it."""
    similarity: Floats
    """The similarity to each of those two, which is 1 - the linkage."""


def representatives(component: Ints, rng: np.random.Generator) -> Ints:
    """Return the nodes that stand for their components, sorted by component.

    These are all nodes, except that the largest components of a large network are sampled.
    """
    sizes = np.bincount(component)
    cap = REPRESENTATIVES
    while cap > _LEAST_EACH and np.minimum(sizes, cap).sum() > REPRESENTATIVES:
        cap //= 2
    nodes = np.lexsort((rng.random(len(component)), component))
    return nodes[np.arange(len(nodes)) - (np.cumsum(sizes) - sizes)[component[nodes]] < cap]


def link(dissimilarity: Dissimilarity, nodes: Ints, component: Ints, landmarks: Ints, progress: Progress) -> Linkage:
    """Compare every component with every other through ``nodes``, its representatives, a few rows at a time."""
    sizes = np.bincount(component[nodes])
    starts = np.concatenate([[0], np.cumsum(sizes)])
    unlike, step = dissimilarity(nodes), max(1, _BLOCK // len(nodes))
    # A batch begins with the component that holds each step's first node.
    bounds = np.unique(np.append(component[nodes[::step]], len(sizes)))

    def compare(batch: int) -> tuple[Floats, Ints, Floats]:
        own = np.arange(bounds[batch], bounds[batch + 1])
        rows = nodes[starts[own[0]] : starts[own[-1] + 1]]
        sums = np.zeros((len(own), len(nodes)))
        for first in range(0, len(rows), step):
            block = rows[first : first + step]
            sums += _membership(component[block] - own[0], len(own)) @ unlike(block)
        means = (np.add.reduceat(sums, starts[:-1], axis=1) / sizes / sizes[own, None]).astype(np.float32)
        here = np.arange(len(own))
        means[here, own] = 0
        to_landmarks = means.take(landmarks, axis=1)
        means[here, own] = 1
        similar, similarity = np.empty((len(own), 2), np.int32), np.empty((len(own), 2))
        for rank in range(2):
            similar[:, rank] = nearest = means.argmin(axis=1)
            similarity[:, rank] = 1 - means[here, nearest]
            means[here, nearest] = 1
        return to_landmarks, similar, similarity

    parts = []
    for part in map_in_threads(compare, range(len(bounds) - 1)):
        progress("Comparing components", len(parts) / len(bounds))
        parts.append(part)
    return Linkage(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _membership(component: Ints, count: int) -> csr_array:
    return csr_array(
        (np.ones(len(component), np.float32), (component, np.arange(len(component)))), (count, len(component))
    )


def most_specific_terms(terms: TermMatrix | None, component: Ints) -> tuple[pa.Array, pa.Array]:
    """Return the identifier and the name of a term for each component, or null where it has none.

    The term is the deepest of those that a majority of the component's annotated nodes have, or failing that, of those
    that the most nodes have. FragViz names by process or function, so a cellular component counts as half as deep.
    """
    count = int(component.max(initial=-1)) + 1
    if terms is None:
        return pa.nulls(count, pa.string()), pa.nulls(count, pa.string())
    held = coo_array(_membership(component, count) @ terms.matrix)
    owner, term, holders = held.row, held.col, np.asarray(held.data, np.int64)
    majority = np.bincount(component[terms.annotated], minlength=count) // 2 + 1
    is_location = np.array([name == "cellular_component" for name in terms.namespaces], bool)
    depth = terms.weight * np.where(is_location[terms.namespace], 0.5, 1.0)
    order = np.lexsort((term, terms.sizes[term], -holders, -depth[term], -np.minimum(holders, majority[owner]), owner))
    named, first = np.unique(owner[order], return_index=True)
    best = np.full(count, -1)
    best[named] = term[order[first]]
    chosen = pa.array(best, mask=best < 0)
    return terms.ids.take(chosen).cast(pa.string()), terms.labels.take(chosen).cast(pa.string())
