"""The rank-sum test of many sets, against SciPy, against counting, and on shuffled values."""

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

from fabricmap.store.network.rank_test import Ranking, rank_test_levels, rank_tests
from fabricmap.store.schema.clusters import ClusterLevel, Hierarchy


def outcome(values, sets):
    ranking = Ranking.of(np.asarray(values, float))
    counts = np.array([ranking.measured[members].sum() for members in sets])
    return rank_tests(ranking, counts, np.array([ranking.rank[members].sum() for members in sets]))


def hierarchy(*levels):
    names = [pa.array(map(str, range(max(level) + 1))) for level in levels]
    return Hierarchy(tuple(ClusterLevel(np.array(level), n, n) for level, n in zip(levels, names, strict=True)))


@pytest.mark.parametrize(("total", "tolerance"), [(30, 1e-9), (150, 0.15)])
def test_p_values_and_effects_are_those_of_scipys_exact_test(total, tolerance):
    random = np.random.default_rng(0)
    values = np.arange(total, dtype=float)
    sets = [
        np.argsort(shift * values / total + random.normal(size=total))[:size]
        for size in (2, 3, 5, 8, 14, total - 4)
        for shift in (-30, -6, -2, 0, 2, 6, 30)
    ]
    found = outcome(values, sets)
    for members, p_value, effect in zip(sets, found.p_value, found.effect, strict=True):
        expected = stats.mannwhitneyu(values[members], np.delete(values, members), method="exact")
        assert effect == pytest.approx(2 * expected.statistic / (len(members) * (total - len(members))) - 1)
        # At the very end of the tail only a few draws are left, and the approximation errs on the safe side.
        assert 1 - tolerance <= p_value / expected.pvalue <= 1 + tolerance * (1 if p_value > 1e-3 else 6)
    assert found.q_value == pytest.approx(stats.false_discovery_control(found.p_value))


def test_large_sets_agree_with_the_normal_approximation():
    random = np.random.default_rng(1)
    values = random.normal(size=20_000).round(2)
    sets = [np.argsort(0.04 * values + random.normal(size=len(values)))[:size] for size in (300, 2_000, 15_000)]
    expected = [stats.mannwhitneyu(values[members], np.delete(values, members)).pvalue for members in sets]
    assert outcome(values, sets).p_value == pytest.approx(expected, rel=0.03)


def test_ties_among_few_values_are_counted_exactly():
    values = np.array([0, 0, 0, 0, 1, 1, 2, 2, 2, 5, 7, 7], float)
    for members in ([9, 10, 11], [0, 1, 4, 6], [4, 6, 7, 9, 10]):
        every_draw = stats.PermutationMethod(n_resamples=np.inf)
        expected = stats.mannwhitneyu(values[members], np.delete(values, members), method=every_draw)
        assert outcome(values, [members]).p_value[0] == pytest.approx(expected.pvalue)


@pytest.mark.parametrize("ones", [5, 60, 2_500])
def test_two_distinct_values_give_no_less_than_fishers_test(ones):
    values = (np.arange(5_000) < ones).astype(float)
    draws = [(size, hits) for size in (2, 5, 40, 400) for hits in (1, 2, 5, 30, 230) if hits <= min(size, ones)]
    draws = [(size, hits) for size, hits in draws if hits > size * ones / 5_000]
    found = outcome(values, [np.r_[:hits, ones : ones + size - hits] for size, hits in draws])
    exact = np.array([min(2 * stats.hypergeom.sf(hits - 1, 5_000, ones, size), 1) for size, hits in draws])
    assert np.all(found.p_value >= 0.97 * exact)
    assert np.all(found.p_value <= 8 * exact)


@pytest.mark.parametrize("zeros", [0, 0.5, 0.98])
def test_small_p_values_are_no_commoner_than_they_say(zeros):
    random = np.random.default_rng(2)
    ranking = Ranking.of(np.where(random.random(3_000) < zeros, 0, random.random(3_000)))
    for size in (2, 3, 12):
        sums = np.sort(ranking.rank[random.integers(3_000, size=(200_000, size))].sum(axis=1))
        probed = sums[[-10_000, -2_000, -400, -100]]
        observed = np.minimum(2 * (1 - np.searchsorted(sums, probed) / len(sums)), 1)
        assert np.all(rank_tests(ranking, np.full(4, size), probed).p_value >= 0.8 * observed)


def test_the_most_extreme_sets_keep_their_order():
    found = outcome(np.arange(20_000), [np.arange(size) for size in (2, 10, 500, 5_000)])
    assert found.effect.tolist() == [-1] * 4
    assert np.all(np.diff(found.log_p) < 0)
    assert 1 <= found.p_value[0] / (2 / (20_000 * 19_999 / 2)) + 1e-6 < 2


def test_unmeasured_nodes_are_left_out():
    values = np.r_[np.arange(1.0, 21), np.full(30, np.nan)]
    with_gaps, without = outcome(values, [[0, 1, 2, 30, 31], [3, 40]]), outcome(values[:20], [[0, 1, 2]])
    assert (with_gaps.count.tolist(), with_gaps.counted.tolist()) == ([3, 1], [True, False])
    assert (with_gaps.effect[0], with_gaps.q_value[0]) == (-1, without.q_value[0])


def test_a_cluster_that_stays_whole_counts_once():
    values = np.arange(12.0)
    fine, coarse = rank_test_levels(hierarchy([0] * 4 + [1] * 4 + [2] * 4, [0] * 8 + [1] * 4), values)
    distinct = outcome(values, [range(4), range(4, 8), range(8), range(8, 12)])
    assert (fine.counted.tolist(), coarse.counted.tolist()) == ([True, True, False], [True, True])
    assert fine.q_value == pytest.approx(distinct.q_value[[0, 1, 3]])
    assert coarse.q_value == pytest.approx(distinct.q_value[2:])


@pytest.mark.parametrize("value", [1.0, np.nan])
def test_values_without_an_order_leave_every_cluster_untested(value):
    (level,) = rank_test_levels(hierarchy([0, 0, 1, 1]), np.full(4, value))
    assert (level.q_value.tolist(), level.effect.tolist(), level.counted.any()) == ([1, 1], [0, 0], False)


@pytest.mark.slow
@pytest.mark.parametrize("zeros", [0, 0.95])
def test_shuffled_values_seldom_give_a_finding(zeros):
    random = np.random.default_rng(3)
    nodes = np.arange(360)
    clusters = hierarchy(nodes // 3, nodes // 12, nodes // 60)
    values = np.where(random.random(360) < zeros, 0, random.normal(size=360))
    runs = [rank_test_levels(clusters, random.permutation(values)) for _ in range(200)]
    findings = sum(any((level.q_value < 0.05).any() for level in run) for run in runs)
    assert findings <= stats.binom.ppf(0.99, len(runs), 0.05)
