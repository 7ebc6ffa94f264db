"""Grouping redundant findings, which tell the same story as a better one, as a chain of GO's ancestors often does."""

import numpy as np
from scipy.sparse import csr_array

from ...store.arrays import Bools, Ints

MIN_SIMILARITY = 0.5
"""Two sets are alike if they share this part of the geometric mean of their sizes (the cosine of their vectors)."""


def group_leaders(genes: csr_array, rises: Bools, *, nested: bool = False) -> Ints:
    """Return the leader of each row's group, given a matrix of findings by genes with the best finding first.

    A row that is like no better leader leads a group. Any other joins the better leader that it is most like. Rows are
    alike only if they agree in ``rises``. With ``nested``, as for the clusters of a hierarchy, any shared gene will do.
    """
    sizes, by_gene = np.diff(genes.indptr).astype(np.float64), genes.T.tocsr()
    leader, likeness = np.arange(len(sizes)), np.zeros(len(sizes))
    for row in range(len(sizes)):
        if leader[row] == row:
            own = genes.indices[genes.indptr[row] : genes.indptr[row + 1]]
            starts, lengths = by_gene.indptr[own], by_gene.indptr[own + 1] - by_gene.indptr[own]
            entries = np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
            cosine = np.bincount(by_gene.indices[entries], minlength=len(sizes)) / np.sqrt(sizes * sizes[row])
            joins = (cosine > likeness) & (rises == rises[row]) & (nested | (cosine >= MIN_SIMILARITY))
            joins[: row + 1] = False
            leader[joins], likeness[joins] = row, cosine[joins]
    return leader
