"""Dissimilarities between nodes, from 0 to 1. They are computed a block at a time, never as a matrix of all nodes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from ....store.arrays import Floats, Ints
from ....store.network.term_matrix import TermMatrix

Rows = Callable[[Ints], Floats]


@dataclass(frozen=True, eq=False)
class Dissimilarity:
    """A measure of how unlike nodes are. ``dissimilarity(columns)(rows)`` is the float32 block for those nodes.

    A node's entry for itself means nothing.
    """

    against: Callable[[Ints], Rows]
    terms: csr_array | None = None
    """The matrix of nodes by terms, if nodes are compared by those."""
    scores: csr_array | None = None
    """The similarities of pairs of nodes, if they are given as a list."""

    def __call__(self, columns: Ints) -> Rows:
        return self.against(columns)


def by_terms(terms: TermMatrix) -> Dissimilarity:
    """Compare nodes by 1 - the Jaccard index of their terms, ancestors included.

    A node without terms is unlike every other.
    """

    def against(columns: Ints) -> Rows:
        index = _holders(terms.starts, terms.term, columns.astype(np.int32), terms.term_count)
        sizes = (terms.starts[columns + 1] - terms.starts[columns]).astype(np.float32)
        return lambda rows: _jaccard(terms.starts, terms.term, rows.astype(np.int32), *index, sizes)

    return Dissimilarity(against, terms=terms.matrix)


def by_correlation(profiles: Floats) -> Dissimilarity:
    """Compare nodes by (1 - Pearson's r) / 2 between their rows.

    A missing value counts as its row's mean, and a constant row has r = 0.
    """
    units = _standardise(profiles)

    def against(columns: Ints) -> Rows:
        chosen = units[columns]
        return lambda rows: np.clip((1 - np.einsum("ik,jk->ij", units[rows], chosen)) / 2, 0, 1).astype(np.float32)

    return Dissimilarity(against)


def by_distance(profiles: Floats) -> Dissimilarity:
    """Compare nodes by the Euclidean distance between their rows, with each column standardised.

    A missing value counts as its column's mean.
    """
    scaled = _standardise(profiles.T).T.copy()
    scaled /= 2 * np.linalg.norm(scaled, axis=1).max() or 1
    return Dissimilarity(lambda columns: lambda rows: cdist(scaled[rows], scaled[columns]).astype(np.float32))


def by_scores(similarity: csr_array) -> Dissimilarity:
    """Compare nodes by 1 - the entries of a symmetric matrix. A pair without an entry is as unlike as can be."""

    def against(columns: Ints) -> Rows:
        chosen = similarity[columns].T.tocsr()
        return lambda rows: 1 - chosen[rows].toarray().astype(np.float32)

    return Dissimilarity(against, scores=similarity)


def _standardise(rows: Floats) -> Floats:
    """Give each row a mean of 0 and a length of 1. A constant row becomes all zeros."""
    known = np.isfinite(rows)
    rows = np.where(known, rows, 0)
    rows /= np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-300)
    centred = np.where(
        known, rows - rows.sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1), 0
    )
    lengths = np.linalg.norm(centred, axis=1, keepdims=True)
    return np.ascontiguousarray(centred / np.where(lengths > 1e-12, lengths, np.inf))


@njit(cache=True, nogil=True)
def _holders(starts: Ints, terms: Ints, columns: Ints, term_count: int) -> tuple[Ints, Ints]:
    """List the columns that have each term, and return where each term's list starts, and the lists.

    SciPy's transpose would take as long as comparing a few hundred columns does.
    """
    holder_starts = np.zeros(term_count + 2, np.int64)
    for node in columns:
        for at in range(starts[node], starts[node + 1]):
            holder_starts[terms[at] + 2] += 1
    for term in range(1, term_count + 2):
        holder_starts[term] += holder_starts[term - 1]
    holders = np.empty(holder_starts[-1], np.uint32)
    for column in range(len(columns)):
        for at in range(starts[columns[column]], starts[columns[column] + 1]):
            holders[holder_starts[terms[at] + 1]] = column
            holder_starts[terms[at] + 1] += 1
    return holder_starts, holders


@njit(cache=True, nogil=True, error_model="numpy")
def _jaccard(starts: Ints, terms: Ints, rows: Ints, holder_starts: Ints, holders: Ints, sizes: Floats) -> Floats:
    """Return the Jaccard distances between ``rows`` and the columns, given the columns that have each term."""
    block, one = np.zeros((len(rows), len(sizes)), np.float32), np.float32(1)
    for row in range(len(rows)):
        shared, own = block[row], terms[starts[rows[row]] : starts[rows[row] + 1]]
        for term in own:
            for column in holders[holder_starts[term] : holder_starts[term + 1]]:
                shared[column] += one
        for at in range(len(sizes)):
            shared[at] = one - shared[at] / max(np.float32(len(own)) + sizes[at] - shared[at], one)
    return block
