import numpy as np
import pytest

from fabricmap.compute.layouts.quality.ranks import gather, rank_values, select

several_ranges = pytest.mark.parametrize("most", [0, 1, 7, 5000, 2**31 - 2**23])


def random_values(most):
    return np.random.default_rng(most).integers(-1, most + 1, 700).astype(np.int32)


@several_ranges
def test_the_least_values_are_those_that_a_stable_sort_puts_first(most):
    values, indices = random_values(most), np.empty(700, np.int32)
    order = np.argsort(values, kind="stable")
    for wanted in range(1, 701):
        found = gather(values, *select(values, wanted), indices)
        assert np.array_equal(indices[:found], np.sort(order[:wanted]))


@several_ranges
@pytest.mark.parametrize("count", [0, 30, 700])
def test_ranks_are_the_same_whether_counted_or_sorted(most, count):
    values, indices = random_values(most), np.random.default_rng(1).permutation(700)[:count].astype(np.int32)
    ranks, scratch = np.empty(count, np.int32), np.empty((2, 700), np.int64)
    rank_values(values, indices, True, ranks, scratch)
    assert np.array_equal(ranks, np.argsort(values, kind="stable").argsort()[indices])
    rank_values(values, indices, False, ranks, scratch)
    assert np.array_equal(ranks, np.searchsorted(np.sort(values), values[indices]))
