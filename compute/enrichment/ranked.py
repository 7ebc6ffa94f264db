"""Enrichment without a threshold: which terms or clusters have values above or below those of the other nodes."""

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from ...store.arrays import Floats, Ints
from ...store.errors import FabricmapError
from ...store.network.cluster_facts import ClusterFacts
from ...store.network.rank_test import Ranking, RankTests, cluster_rank_tests, rank_tests
from ...store.network.term_matrix import TermMatrix
from ...store.text.messages import counted
from .findings import Findings

MIN_MEASURED = 8
"""Among fewer nodes, no set can reach p < 0.05."""


def check_rankable(title: str, values: Floats) -> None:
    """Raise an error that says why, if some values with NaN for the unmeasured cannot give any finding."""
    measured = values[~np.isnan(values)]
    if len(measured) < MIN_MEASURED:
        cause = f"{title} has a value for {counted(len(measured), 'node')}, and the test needs {MIN_MEASURED} or more"
        raise FabricmapError(cause, cure="Attach the whole table of results, and check that its rows match the nodes.")
    if measured.min() == measured.max():
        cause = f"{title} is {measured[0]:g} for every measured node, so there is nothing to rank"
        raise FabricmapError(cause, cure="Choose a column that varies, such as a log fold change.")


def ranked_terms(terms: TermMatrix, values: Floats, namespaces: tuple[str, ...] = ()) -> Findings:
    """Test the terms of some namespaces, or of all. The column ``term_index`` holds each one's number in ``terms``."""
    ranking, by_term = Ranking.of(values), terms.matrix.T
    count = (by_term @ ranking.measured.astype(np.int32)) * terms.in_namespaces(namespaces)
    tests = rank_tests(ranking, count, by_term @ ranking.rank)
    order = _best_first(tests, terms.weight)
    table = {
        "term": terms.ids.take(order),
        "name": terms.names.take(order),
        "namespace": pa.array(terms.namespaces, pa.string()).take(terms.namespace[order]),
        **_outcomes(tests, order),
        "term_index": order.astype(np.int32),
    }
    return Findings.of_terms(pa.table(table), terms, _ascending(ranking))


def ranked_clusters(facts: ClusterFacts, values: Floats) -> Findings:
    """Test the clusters of every level. One that stays whole over several levels has one row, at the highest."""
    levels = facts.hierarchy.levels
    by_level = cluster_rank_tests(facts, values)
    tests = RankTests(*map(np.concatenate, zip(*(vars(level).values() for level in by_level), strict=True)))
    sizes = [len(level.labels) for level in levels]
    first, level_of = np.cumsum([0, *sizes]), np.repeat(np.arange(len(levels), dtype=np.int32), sizes)
    order = _best_first(tests, -level_of)
    level, cluster = level_of[order], (order - first[level_of[order]]).astype(np.int32)
    table = {
        "term": pa.array(
            [f"{facts.name}/{at}/{number}" for at, number in zip(level, cluster, strict=True)], pa.string()
        ),
        "name": pa.concat_arrays([level.labels for level in levels]).take(order),
        "level": level,
        "cluster": cluster,
        **_outcomes(tests, order),
    }
    columns = np.stack([level.cluster + first[number] for number, level in enumerate(levels)], axis=1).ravel()
    matrix = csr_array((np.ones(len(columns), np.int32), columns, np.arange(len(values) + 1) * len(levels)))
    return Findings.of_columns(pa.table(table), matrix, order, _ascending(Ranking.of(values)))


def _best_first(tests: RankTests, specificity: Floats | Ints) -> Ints:
    """Return the sets that count as tests, the lowest p-value first. Of equal ones, the most specific leads."""
    tested = np.flatnonzero(tests.counted)
    return tested[np.lexsort((-specificity[tested], tests.log_p[tested].round(9)))]


def _outcomes(tests: RankTests, order: Ints) -> dict[str, object]:
    effect = tests.effect[order]
    return {
        "count": tests.count[order].astype(np.int64),
        "direction": pa.array(["down", None, "up"]).take(np.sign(effect).astype(np.int8) + 1),
        "effect": effect,
        "p_value": tests.p_value[order],
        "q_value": tests.q_value[order],
    }


def _ascending(ranking: Ranking) -> Ints:
    """Return the measured nodes, from the lowest value up."""
    return np.argsort(ranking.rank, kind="stable")[np.count_nonzero(~ranking.measured) :]
