"""The chance that ranks which are drawn at random, without replacement, add up to at least a given sum.

The normal approximation fails where it matters most among thousands of sets: far out in the tail of a small set, and
where many values are tied. So the tail is counted exactly among few ranks, and is otherwise found by Skovgaard's double
saddlepoint approximation, whose relative error stays small however far out it goes.
"""

import numpy as np
from scipy.special import expit, gammaln, log_ndtr

from ..arrays import Floats, Ints

EXACT_UP_TO = 100
"""Among this many ranks or fewer, every possible draw is counted."""

_BIN_GROWTH = 1.5
_MAX_STEPS = 200
_BATCH = 1024
"""This many draws are solved together, so that their arrays stay in the processor's cache."""


def log_upper_tail(ties: Ints, drawn: Ints, sums: Floats) -> Floats:
    """Return, for each of several draws, the logarithm of the chance that ``drawn`` ranks add up to at least ``sums``.

    ``ties`` is the number of items with each distinct value, in ascending order. Tied items share their mean rank.
    """
    ranks = np.cumsum(ties) - (ties - 1) / 2
    if not len(drawn):
        return np.zeros(0)
    if ties.sum() <= EXACT_UP_TO:
        return _counted_tail(np.repeat(ranks, ties), drawn, sums)
    return _approximate_tail(ranks, ties, drawn, sums)


def _counted_tail(ranks: Floats, drawn: Ints, sums: Floats) -> Floats:
    doubled = np.rint(2 * ranks).astype(np.int64)
    most = int(drawn.max())
    ways = np.zeros((most + 1, doubled[-most:].sum() + 1))
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    at_least = np.cumsum(ways[:, ::-1], axis=1)[:, ::-1]
    return np.log(at_least[drawn, np.rint(2 * sums).astype(np.int64)] / at_least[drawn, 0])


def _approximate_tail(ranks: Floats, ties: Ints, drawn: Ints, sums: Floats) -> Floats:
    total = int(ties.sum())
    starts = _bin_starts(ties)
    points, weights = _two_points_a_bin(ranks, ties, starts)

    # A draw that comes near the greatest sum cannot hold a low rank. The chance of avoiding those is known exactly.
    descending = np.repeat(ranks, ties)[::-1]
    lowest = descending[drawn - 1] - (np.cumsum(descending)[drawn - 1] - sums)
    first_bin = np.searchsorted(starts, np.searchsorted(ranks, lowest), side="right") - 1
    usable = weights * (np.arange(len(points)) // 2 >= first_bin[:, None])
    left = np.rint(usable.sum(axis=1))
    log_avoided = _log_choose(left, drawn) - _log_choose(total, drawn)

    # Sums move in steps, which ties make large. Going back half of the largest step errs on the safe side.
    largest_step = np.append(np.maximum.accumulate(np.diff(ranks)[::-1])[::-1], 0)[starts[first_bin]]
    items, running = (np.append(0, np.cumsum(column[::-1])) for column in (weights, weights * points))
    greatest = np.interp(drawn, items, running)
    least = np.interp(left, items, running) - np.interp(left - drawn, items, running)
    target = np.minimum(sums, greatest) - largest_step / 2

    log_tail = np.zeros(len(drawn))
    open_ = np.flatnonzero((left > drawn) & (target > least + 0.25))
    # The ranks are scaled to lie between -1 and 0, so that the equations are well conditioned.
    scaled = target / total - drawn
    for rows in np.split(open_, range(_BATCH, len(open_), _BATCH)):
        log_tail[rows] = _saddlepoint_tail(points / total - 1, usable[rows], drawn[rows], scaled[rows])
    return log_avoided + np.clip(log_tail, -_log_choose(left, drawn), 0)


def _bin_starts(ties: Ints) -> Ints:
    """Divide the distinct values into a few dozen bins, which are finest at both ends. A large tie is a bin alone."""
    ends, total = np.cumsum(ties), ties.sum()
    from_end = np.unique(np.rint(_BIN_GROWTH ** np.arange(np.log(total / 2) / np.log(_BIN_GROWTH))))
    cuts = np.concatenate([from_end, total - from_end, [total // 2]])
    starts = np.concatenate([[0], np.searchsorted(ends, cuts, side="right"), np.searchsorted(ends, cuts) + 1])
    return np.unique(starts[starts < len(ties)])


def _two_points_a_bin(ranks: Floats, ties: Ints, starts: Ints) -> tuple[Floats, Floats]:
    """Replace each bin by two weighted points that have its number, mean, variance and skew (Gaussian quadrature)."""
    count = np.add.reduceat(ties, starts)
    mean = np.add.reduceat(ties * ranks, starts) / count
    offset = ranks - np.repeat(mean, np.diff(starts, append=len(ranks)))
    variance, third = (np.add.reduceat(ties * offset**power, starts) / count for power in (2, 3))
    half_skew = third / np.maximum(variance, 1e-9) ** 1.5 / 2
    root = np.sqrt(1 + half_skew**2)
    points = mean + np.sqrt(variance) * np.array([half_skew - root, half_skew + root])
    weights = count * np.array([root + half_skew, root - half_skew]) / (2 * root)
    return points.T.ravel(), weights.T.ravel()


def _saddlepoint_tail(points: Floats, weights: Floats, drawn: Ints, target: Floats) -> Floats:
    """Return log P(sum >= target) for each row of ``weights``, which says how many items lie at each point.

    Each item is taken with the log odds ``base + tilt * point``. Newton's method finds the two for which the expected
    number is ``drawn`` and the expected sum is ``target``. They are the minimum of a convex function, ``cost``.
    """
    total = weights.sum(axis=1)
    share = drawn / total
    powers = np.stack([np.ones_like(points), points, points**2], axis=1)
    wanted = np.stack([drawn, target], axis=1)
    best = np.stack([np.log(share / (1 - share)), np.zeros(len(drawn))], axis=1)
    untilted = -total * (share * np.log(share) + (1 - share) * np.log1p(-share))
    cost, determinant = np.full(len(drawn), np.inf), np.ones(len(drawn))
    step, rows = np.zeros_like(best), np.arange(len(drawn))
    for _ in range(_MAX_STEPS):
        if not len(rows):
            break
        trial, held = best[rows] + step[rows], weights[rows]
        log_odds = trial[:, :1] + trial[:, 1:] * points
        taken = expit(log_odds)
        softplus = np.maximum(log_odds, 0) - np.log(np.maximum(taken, 1 - taken))
        trial_cost = np.einsum("ij,ij->i", held, softplus) - (trial * wanted[rows]).sum(axis=1)
        held *= taken
        excess_count, excess_sum = (np.einsum("ij,kj->ik", held, powers.T[:2].copy()) - wanted[rows]).T
        a, b, c = np.einsum("ij,kj->ki", held * (1 - taken), powers.T.copy())
        trial_determinant = a * c - b * b
        better = (trial_cost <= cost[rows] + 1e-9) & (trial_determinant > 1e-13 * a * c) & (trial_determinant > 1e-100)

        newton = np.stack([b * excess_sum - c * excess_count, b * excess_count - a * excess_sum], axis=1)
        newton /= np.where(better, trial_determinant, 1)[:, None]
        moved = rows[better]
        best[moved], cost[moved], determinant[moved] = trial[better], trial_cost[better], trial_determinant[better]
        step[rows] = np.where(better[:, None], newton, step[rows] / 4)
        gain = -(newton[:, 0] * excess_count + newton[:, 1] * excess_sum)
        rows = rows[~better | (gain > 1e-7 * np.minimum(untilted[rows] - trial_cost, 1) + 1e-12)]

    tilt = best[:, 1]
    root = np.sign(tilt) * np.sqrt(2 * np.maximum(untilted - cost, 0))
    wald = tilt * np.sqrt(determinant / (drawn * (1 - share)))
    # Barndorff-Nielsen's correction is 0 / 0 at the mean.
    away = np.abs(root) > 0.02
    root[away] += np.log(wald[away] / root[away]) / root[away]
    return log_ndtr(-root)


def _log_choose(items: Floats | int, chosen: Ints) -> Floats:
    return gammaln(items + 1) - gammaln(chosen + 1) - gammaln(items - chosen + 1)
