"""The Wilcoxon rank-sum (Mann-Whitney) test of many sets of nodes: do a set's values lie above or below the others'?"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..schema.clusters import KIND, Hierarchy
from .cluster_facts import ClusterFacts
from .mmap_cache import derive
from .rank_sum_tails import log_upper_tail
from .snapshot import NetworkSnapshot

MIN_MEMBERS = 2
"""A set is tested if it has this many measured members, and if some measured node lies outside it."""
SIGNIFICANT = 0.05
"""A set with a q-value below this is shown as a finding."""

_CACHED_TESTS = 16


@dataclass(frozen=True, eq=False)
class Ranking:
    """The ranks of the measured nodes' values."""

    rank: Floats
    """Each node's rank, from 1 for the lowest value, or 0 if it is not measured. Tied nodes share their mean rank."""
    ties: Ints
    """The number of nodes with each distinct value, in ascending order."""

    @classmethod
    def of(cls, values: Floats) -> Ranking:
        """Rank a value for each node, where NaN means that the node was not measured."""
        measured = ~np.isnan(values)
        _, distinct, ties = np.unique(values[measured], return_inverse=True, return_counts=True)
        rank = np.zeros(len(values))
        rank[measured] = (np.cumsum(ties) - (ties - 1) / 2)[distinct]
        return cls(rank, ties)

    @property
    def measured(self) -> Bools:
        return self.rank > 0


@dataclass(frozen=True, eq=False)
class RankTests:
    """The outcome for each of several sets. One that was not tested has the effect 0, and a p- and q-value of 1."""

    count: Ints
    """The number of measured members."""
    effect: Floats
    """The rank-biserial correlation: 1 if every member lies above every other measured node, and -1 if below."""
    log_p: Floats
    """The logarithm of the two-sided p-value. It keeps the order where p is too small for a float."""
    q_value: Floats
    counted: Bools
    """Whether the set counts as a test. A cluster that only repeats its parent has the same numbers, but does not."""

    @property
    def p_value(self) -> Floats:
        return np.exp(self.log_p)

    def take(self, sets: Ints, counted: Bools) -> RankTests:
        """Return the outcomes of some sets, of which only those in the mask ``counted`` may count as tests."""
        return RankTests(
            self.count[sets], self.effect[sets], self.log_p[sets], self.q_value[sets], self.counted[sets] & counted
        )


def rank_tests(ranking: Ranking, count: Ints, rank_sum: Floats) -> RankTests:
    """Test sets, given the number of each one's measured members and the sum of their ranks, and correct over all."""
    total = int(ranking.ties.sum())
    tested = (count >= MIN_MEMBERS) & (count < total) & (len(ranking.ties) > 1)
    members = count[tested].astype(np.int64)
    excess = rank_sum[tested] - members * (total + 1) / 2

    # A set lies as far above its expected sum as the other nodes lie below theirs, so the smaller side is tested.
    drawn = np.minimum(members, total - members)
    upper = (excess > 0) == (drawn == members)
    sums = drawn * (total + 1) / 2 + np.abs(excess)
    log_tail = np.zeros(len(drawn))
    log_tail[upper] = log_upper_tail(ranking.ties, drawn[upper], sums[upper])
    log_tail[~upper] = log_upper_tail(ranking.ties[::-1], drawn[~upper], sums[~upper])

    effect, log_p, q_value = np.zeros(len(count)), np.zeros(len(count)), np.ones(len(count))
    effect[tested] = 2 * excess / (members * (total - members))
    log_p[tested] = np.where(excess == 0, 0, np.minimum(log_tail + np.log(2), 0))
    order = np.flatnonzero(tested)[np.argsort(log_p[tested])]
    q_value[order] = benjamini_hochberg(np.exp(log_p[order]), len(order))
    return RankTests(count, effect, log_p, q_value, tested)


def cluster_rank_tests(clusters: ClusterFacts, values: Floats) -> tuple[RankTests, ...]:
    """Test every cluster of every level by a value for each node, where NaN means not measured.

    The result has the outcomes of each level's clusters, the finest level first, and the correction is over all levels
    together. It is shared with later callers, so never write to it. Values that are all alike, or all missing, leave
    every cluster untested. A large network keeps it on disk.
    """
    digest = hashlib.sha256(np.ascontiguousarray(values, np.float64).data).hexdigest()[:32]
    kept, network = clusters.snapshot.derived(_recent_tests)(clusters.name, digest), clusters.snapshot.network
    if not kept:
        test = partial(rank_test_levels, clusters.hierarchy, values)
        version = network.record.result(KIND, clusters.name).version
        kept.append(derive(network, f"ranks-{digest}", test, [RankTests], version=version))
    return kept[0]


def _recent_tests(snapshot: NetworkSnapshot) -> Callable[[str, str], list[tuple[RankTests, ...]]]:
    """Return a function that gives the list in which the tests of a clustering by some values are kept."""
    return lru_cache(_CACHED_TESTS)(lambda clustering, digest: [])


def rank_test_levels(hierarchy: Hierarchy, values: Floats) -> tuple[RankTests, ...]:
    """Test the clusters of all levels. One with the same measured members as its parent is the same test."""
    ranking, counts, sums = Ranking.of(values), np.zeros(0, np.int64), np.zeros(0)
    levels: list[tuple[Ints, Bools]] = []
    test_of_node = None
    for level in reversed(hierarchy.levels):
        clusters = len(level.labels)
        count = np.bincount(level.cluster[ranking.measured], minlength=clusters)
        test, is_new = np.zeros(clusters, np.int64), np.ones(clusters, bool)
        if test_of_node is not None:
            test[level.cluster] = test_of_node
            is_new = count != counts[test]
        test[is_new] = len(counts) + np.arange(is_new.sum())
        counts = np.append(counts, count[is_new])
        sums = np.append(sums, np.bincount(level.cluster, ranking.rank, clusters)[is_new].astype(float))
        levels.append((test, is_new))
        test_of_node = test[level.cluster]
    tests = rank_tests(ranking, counts, sums)
    return tuple(tests.take(test, is_new) for test, is_new in reversed(levels))


def benjamini_hochberg(p_values: Floats, tests: int) -> Floats:
    """Return the q-values of ascending p-values: at each rank, the least of p x tests / rank from there on.

    Those of the ``tests`` that are not among ``p_values`` have p = 1.
    """
    scaled = np.minimum(p_values * tests / np.arange(1, len(p_values) + 1), 1.0)
    return np.minimum.accumulate(scaled[::-1])[::-1].copy()
