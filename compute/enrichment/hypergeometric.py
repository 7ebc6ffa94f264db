"""The hypergeometric test for over-represented terms, with Benjamini-Hochberg correction."""

import numpy as np
import pyarrow as pa
from scipy.special import gammaln

from ...store.arrays import Floats, Ints
from ...store.network.rank_test import benjamini_hochberg
from ...store.network.term_matrix import TermMatrix

CORRECTIONS = ("all", "bingo")
"""Which terms count as tests: all that the background has or, as in BiNGO, only those that the set has."""


def enriched_terms(
    terms: TermMatrix,
    nodes: Ints,
    background: Ints | None = None,
    *,
    namespaces: tuple[str, ...] = (),
    correction: str = "all",
) -> pa.Table:
    """Test the background's terms, and return a table of those that one of ``nodes`` has, the lowest p-value first.

    ``background`` is the whole network by default. Nodes outside it are left out, because the test takes the set for a
    draw from the background. ``namespaces`` limits the terms that are tested, and so the correction too. The column
    ``term_index`` holds each term's number in ``terms``.

    A term that none of the nodes has is a test too, with p = 1. ``correction="bingo"`` does not count these. That picks
    the tests by their outcome, and so gives q-values that are too low, most of all for a small set.
    """
    nodes = np.unique(np.asarray(nodes, np.int64))
    if background is None:
        total, sizes = terms.node_count, terms.sizes
    else:
        background = np.unique(np.asarray(background, np.int64))
        nodes = np.intersect1d(nodes, background, assume_unique=True)
        total, sizes = len(background), terms.counts(background)
    counts = terms.counts(nodes)
    eligible = (sizes > 0) & terms.in_namespaces(namespaces)
    tested = np.flatnonzero(eligible & (counts > 0))
    tests = len(tested) if correction == "bingo" else int(eligible.sum())

    log_p = log_upper_tail(counts[tested], sizes[tested], len(nodes), total)
    # Logarithms keep the order where p itself is too small for a float. Of equal terms, the most specific leads.
    order = np.lexsort((tested, -terms.weight[tested], log_p))
    tested, p_value = tested[order], np.exp(log_p[order])
    return pa.table(
        {
            "term": terms.ids.take(tested),
            "name": terms.names.take(tested),
            "namespace": pa.array(terms.namespaces, pa.string()).take(terms.namespace[tested]),
            "count": counts[tested],
            "size": np.full(len(tested), len(nodes)),
            "background_count": sizes[tested],
            "background_size": np.full(len(tested), total),
            "fold": counts[tested] * total / (sizes[tested] * len(nodes)),
            "p_value": p_value,
            "q_value": benjamini_hochberg(p_value, tests),
            "term_index": tested.astype(np.int32),
        }
    )


def log_upper_tail(count: Ints, marked: Ints, drawn: int, total: int) -> Floats:
    """Return log P(X >= count), where X is the number of ``marked`` items among ``drawn`` taken from ``total``.

    Each sum starts at its largest summand and runs away from the mean, with each summand a ratio of the one before, so
    it takes a few standard deviations' worth of steps. SciPy's own function takes seconds on a large network, and
    underflows.
    """
    count, marked = count.astype(np.int64), marked.astype(np.int64)
    above = count * total > marked * drawn
    certain = count <= np.maximum(0, drawn + marked - total)
    # At or below the mean, P(X >= count) = 1 - P(the unmarked things drawn >= drawn - count + 1).
    count, marked = np.where(above, count, drawn - count + 1), np.where(above, marked, total - marked)
    log_p = np.zeros(len(count))
    log_p[~certain] = _log_falling_sum(count[~certain], marked[~certain], drawn, total)
    flipped = ~above & ~certain
    log_p[flipped] = np.log1p(-np.exp(log_p[flipped]))
    return np.minimum(log_p, 0.0)


def _log_falling_sum(count: Ints, marked: Ints, drawn: int, total: int) -> Floats:
    """Return the logarithm of the upper tail, for counts from which on the probabilities only fall."""
    first = _log_choose(marked, count) + _log_choose(total - marked, drawn - count) - _log_choose(total, drawn)
    sums = np.ones(len(count))
    unfinished, summand = np.arange(len(count)), np.ones(len(count))
    while len(unfinished):
        summand *= (marked - count) * (drawn - count) / ((count + 1) * (total - marked - drawn + count + 1))
        sums[unfinished] += summand
        matters = summand > 1e-17
        unfinished, summand, count, marked = unfinished[matters], summand[matters], count[matters] + 1, marked[matters]
    return first + np.log(sums)


def _log_choose(items: Ints | int, chosen: Ints | int) -> Floats:
    return gammaln(items + 1) - gammaln(chosen + 1) - gammaln(items - chosen + 1)
