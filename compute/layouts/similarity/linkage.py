"""Comparing components by average linkage (FragViz's equation 10), and naming them by their terms."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numba import njit
from scipy.sparse import coo_array, csr_array

from ....store.arrays import Floats, Ints
from ....store.network.term_matrix import TermMatrix
from ....store.runtime.progress import Progress
from ...threads import map_in_threads
from .dissimilarity import Dissimilarity
from .likely_groups import ROUNDS, likely_groups

REPRESENTATIVES = 8192
EXACT_NODES = 8192
"""With up to this many representatives beside those of the landmarks, every pair of components is compared."""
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
    """Compare the components through ``nodes``, their representatives, a few rows at a time.

    In a small network, every component is compared with every other. In a large one, each is compared with the
    ``landmarks``, which must be sorted, and with some groups of likely partners, so a more similar component can be
    missed. The similarities that are reported are true all the same.
    """
    sizes = np.bincount(component[nodes])
    averages, exact = _Averages(dissimilarity, nodes, sizes), len(nodes) - sizes[landmarks].sum() <= EXACT_NODES
    others = np.arange(len(sizes)) if exact else landmarks
    means_of, columns = averages.to(others), np.searchsorted(others, landmarks)
    # A batch begins with the component that holds each step's first node.
    bounds = np.unique(np.append(component[nodes[:: max(1, _BLOCK // sizes[others].sum())]], len(sizes)))

    def compare(batch: int) -> tuple[Floats, Ints, Floats]:
        own = np.arange(bounds[batch], bounds[batch + 1])
        means = means_of(own)
        return means.take(columns, axis=1), *_two_nearest(means, own, others)

    parts = []
    for part in map_in_threads(compare, range(len(bounds) - 1)):
        progress("Comparing components", len(parts) / len(bounds) / (1 if exact else 2))
        parts.append(part)
    to_landmarks, similar, similarity = (np.concatenate(column) for column in zip(*parts, strict=True))
    del parts
    to_landmarks[landmarks, np.arange(len(landmarks))] = 0
    if exact:
        return Linkage(to_landmarks, similar, similarity)

    members = csr_array((np.ones(len(nodes)), (component[nodes], nodes)), (len(sizes), len(component)))
    if dissimilarity.scores is not None:
        return Linkage(to_landmarks, *_best_scored(members @ dissimilarity.scores @ members.T, sizes))

    def search(group: Ints) -> tuple[Ints, Floats]:
        found, alike = _two_nearest(averages.to(group)(group), group, group)
        return _two_best(np.hstack([similar[group], found]), np.hstack([similarity[group], alike]))

    terms = None if dissimilarity.terms is None else csr_array(members @ dissimilarity.terms)
    for round_, groups in enumerate(likely_groups(to_landmarks, terms, len(nodes))):
        progress("Comparing components", (1 + round_ / ROUNDS) / 2)
        for group, best in zip(groups, map_in_threads(search, groups), strict=True):
            similar[group], similarity[group] = best
    return Linkage(to_landmarks, similar, similarity)


class _Averages:
    """The average linkage between components, whose ``sizes`` count their representatives in ``nodes``."""

    def __init__(self, dissimilarity: Dissimilarity, nodes: Ints, sizes: Ints) -> None:
        self._dissimilarity, self._nodes, self._sizes = dissimilarity, nodes, sizes
        self._starts = np.cumsum(sizes) - sizes

    def to(self, others: Ints) -> Callable[[Ints], Floats]:
        """Return a function that gives a float32 row for each of some components, with its linkage to the others."""
        columns, column_owner = self._representatives(others)
        unlike, step = self._dissimilarity(columns), max(1, _BLOCK // len(columns))

        def means(own: Ints) -> Floats:
            rows, row_owner = self._representatives(own)
            sums = np.zeros((len(own), len(others)))
            for first in range(0, len(rows), step):
                _add_block(unlike(rows[first : first + step]), row_owner[first : first + step], column_owner, sums)
            sums /= self._sizes[others] * self._sizes[own, None]
            return sums.astype(np.float32)

        return means

    def _representatives(self, components: Ints) -> tuple[Ints, Ints]:
        """Return the components' representatives, and for each the index of its component in ``components``."""
        sizes = self._sizes[components]
        owner = np.repeat(np.arange(len(components)), sizes)
        return self._nodes[(self._starts[components] - np.cumsum(sizes) + sizes)[owner] + np.arange(len(owner))], owner


@njit(cache=True, nogil=True)
def _add_block(block: Floats, row_owner: Ints, column_owner: Ints, sums: Floats) -> None:
    """Add each entry of a block to the sum for the owners of its row and its column."""
    for row in range(len(row_owner)):
        own = sums[row_owner[row]]
        for column in range(len(column_owner)):
            own[np.uint64(column_owner[column])] += block[row, column]


def _two_nearest(means: Floats, own: Ints, others: Ints) -> tuple[Ints, Floats]:
    """Return the two of the sorted ``others`` that are nearest to each of ``own``, and their similarities.

    ``means`` holds their linkages, and is overwritten. A component is not its own partner.
    """
    here, column = np.arange(len(own)), np.searchsorted(others, own) % len(others)
    itself = others[column] == own
    means[here[itself], column[itself]] = 1
    similar, similarity = np.empty((len(own), 2), np.int32), np.empty((len(own), 2))
    for rank in range(2):
        nearest = means.argmin(axis=1)
        similar[:, rank], similarity[:, rank] = others[nearest], 1 - means[here, nearest]
        means[here, nearest] = 1
    return similar, similarity


def _two_best(similar: Ints, similarity: Floats) -> tuple[Ints, Floats]:
    """Keep the two most similar of each row's partners, of which some may be listed twice."""
    here, best = np.arange(len(similar)), np.empty((len(similar), 2), np.int64)
    best[:, 0] = similarity.argmax(axis=1)
    rest = np.where(similar == similar[here, best[:, 0], None], 0, similarity)
    best[:, 1] = rest.argmax(axis=1)
    return similar[here[:, None], best], np.stack([similarity[here, best[:, 0]], rest[here, best[:, 1]]], 1)


def _best_scored(sums: csr_array, sizes: Ints) -> tuple[Ints, Floats]:
    """Return each component's two most similar ones and their similarities, from the sums of the scores between them.

    This is exact, as components without a score between them have nothing in common.
    """
    pairs = coo_array(sums)
    between = pairs.row != pairs.col
    own, other = pairs.row[between], pairs.col[between]
    mean = np.asarray(pairs.data[between], np.float64) / (sizes[own] * sizes[other])
    order = np.lexsort((other, -mean, own))
    rank = np.arange(len(order)) - np.searchsorted(own[order], own[order])
    kept, rank = order[rank < 2], rank[rank < 2]
    similar, similarity = np.zeros((len(sizes), 2), np.int32), np.zeros((len(sizes), 2))
    similar[own[kept], rank], similarity[own[kept], rank] = other[kept], mean[kept]
    return similar, similarity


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
