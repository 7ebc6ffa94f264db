"""Term vectors, which score each term in each cluster, and K-centre grouping by their cosine similarity.

The NaviCluster paper calls them property vectors.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from scipy.sparse import csr_array

from ...store.arrays import Floats, Ints
from ...store.errors import FabricmapError, not_found
from ...store.network.term_matrix import TermMatrix
from .settings import ClusterSettings

# Vectors that are nearer than this differ by rounding alone.
TOLERANCE = 1e-9


def term_weights(terms: TermMatrix | None, settings: ClusterSettings) -> Floats:
    """Return each term's own weight times the weight of its namespace."""
    given = dict(settings.namespace_weights)
    known = terms.namespaces if terms else ()
    for namespace in given:
        if namespace not in known:
            raise not_found("namespace", namespace, known)
    if terms is None:
        return np.zeros(0)
    factors = np.array([given.get(namespace, 1.0) for namespace in known])
    if given and not factors.any():
        raise FabricmapError("every namespace has the weight 0", cure="Give at least one of them a weight above 0.")
    return terms.weight * factors[terms.namespace]


@dataclass(frozen=True, eq=False)
class TermVectors:
    """The term vectors of some clusters.

    A term's score in a cluster is its weight times the share of the members that have it.
    """

    terms: TermMatrix
    weights: Floats
    """Each term's weight, which includes that of its namespace."""
    sizes: Ints
    """Each cluster's number of members."""
    counts: csr_array
    """A matrix of clusters by terms: how many of the cluster's members have the term."""

    @classmethod
    def of(cls, terms: TermMatrix, weights: Floats, nodes: Ints, cluster: Ints) -> TermVectors:
        """Count the terms in each cluster. ``cluster`` gives that of each of ``nodes``, and has no gaps."""
        return cls(terms, weights, np.bincount(cluster), _summed(terms.matrix, nodes, cluster))

    def merged(self, group: Ints) -> TermVectors:
        """Return the term vectors of groups of these clusters, without going back to their nodes."""
        sizes = np.bincount(group, self.sizes).astype(np.int64)
        return TermVectors(self.terms, self.weights, sizes, _summed(self.counts, np.arange(len(group)), group))

    def count(self, cluster: int) -> Ints:
        """Return for each term how many of a cluster's members have it."""
        return _dense_row(self.counts, cluster).astype(np.int64)

    def scores(self, cluster: int) -> Floats:
        """Return a cluster's term vector."""
        return self.weights * self.count(cluster) / self.sizes[cluster]

    @cached_property
    def directions(self) -> csr_array:
        """The term vectors at unit length, so that a dot product is a cosine. A zero vector is an empty row."""
        counts = self.counts
        row = np.repeat(np.arange(len(self.sizes)), np.diff(counts.indptr))
        scores = counts.data * (self.weights / (self.weights.max(initial=0) or 1))[counts.indices]
        length = np.sqrt(np.bincount(row, scores * scores))[row]
        unit = np.divide(scores, length, out=np.zeros(len(row)), where=length > 0)
        directions = csr_array((unit, counts.indices, counts.indptr), counts.shape, copy=True)
        directions.eliminate_zeros()
        return directions


def farthest_first(directions: csr_array, sizes: Ints, most: int, seed: int) -> Ints:
    """Group unit vectors around at most ``most`` of them, and return each one's group.

    The first centre is the cluster of a random node. Each further one is the cluster with the greatest size x cosine
    distance to its nearest centre, and every cluster joins the centre most similar to it. With equal sizes that is the
    paper's traversal. Without the sizes, stray pairs of nodes take every centre, and the rest falls into one group.
    """
    centre = int(np.searchsorted(np.cumsum(sizes), np.random.default_rng(seed).integers(sizes.sum()), side="right"))
    group, distance = np.zeros(len(sizes), np.int32), np.full(len(sizes), np.inf)
    for number in range(most):
        to_centre = 1 - np.asarray(directions @ _dense_row(directions, centre))
        nearer = to_centre < distance - TOLERANCE
        group[nearer], distance[nearer] = number, to_centre[nearer]
        need = sizes * distance * (distance > 2 * TOLERANCE)
        if not need.any():
            break
        centre = int(need.argmax())
    return group


def _summed(matrix: csr_array, rows: Ints, group: Ints) -> csr_array:
    """Return a matrix that has for each group the sum of its ``rows``."""
    shape = (int(group.max(initial=-1)) + 1, cast(tuple[int, int], matrix.shape)[0])
    return csr_array(csr_array((np.ones(len(rows), np.int32), (group, rows)), shape) @ matrix)


def _dense_row(matrix: csr_array, row: int) -> Floats:
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    dense = np.zeros(cast(tuple[int, int], matrix.shape)[1])
    dense[matrix.indices[span]] = matrix.data[span]
    return dense
