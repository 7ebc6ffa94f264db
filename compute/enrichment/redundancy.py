"""Leaving out terms that say the same as a better one, as a chain of GO's ancestors often does."""

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints, to_numpy
from ...store.network.term_matrix import TermMatrix

_ALIKE = 0.75
_MOST_COMPARED = 500


def without_redundant(table: pa.Table, terms: TermMatrix, nodes: Ints) -> pa.Table:
    """Of the best rows of ``enriched_terms``, those that are unlike every better row that is kept.

    Two terms are alike if, of the tested ``nodes`` that have either, at least three quarters have both.
    """
    table = table.slice(0, _MOST_COMPARED)
    has = terms.matrix[nodes][:, to_numpy(table["term_index"])]
    both = (has.T @ has).toarray()
    sizes = both.diagonal()
    alike = both >= _ALIKE * (sizes[:, None] + sizes - both)
    kept = np.zeros(len(table), bool)
    for row in range(len(table)):
        kept[row] = not alike[row, kept].any()
    return table.filter(pa.array(kept))
