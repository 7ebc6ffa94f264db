"""Removing redundant terms, which say the same as a better one, as a chain of GO's ancestors often does."""

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints, to_numpy
from ...store.network.term_matrix import TermMatrix

_MIN_JACCARD = 0.75
_MAX_COMPARED = 500


def without_redundant(table: pa.Table, terms: TermMatrix, nodes: Ints) -> pa.Table:
    """Return the best rows of an ``enriched_terms`` table, without those that are like a better row that is kept.

    Two terms are alike if, of the tested ``nodes`` that have either, at least three quarters have both.
    """
    table = table.slice(0, _MAX_COMPARED)
    has_term = terms.matrix[nodes][:, to_numpy(table["term_index"])]
    both = (has_term.T @ has_term).toarray()
    sizes = both.diagonal()
    alike = both >= _MIN_JACCARD * (sizes[:, None] + sizes - both)
    kept = np.zeros(len(table), bool)
    for row in range(len(table)):
        kept[row] = not alike[row, kept].any()
    return table.filter(pa.array(kept))
