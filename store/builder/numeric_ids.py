"""Telling whole numbers that are the identifiers of nodes from those that only happen to equal them."""

import numpy as np

from ..arrays import Ints

SIGNIFICANT = 4.0
"""The ``evidence`` that numbers which are no identifiers reach in well under one table of a hundred."""


def is_numbering(numbers: Ints) -> bool:
    """Return whether sorted, distinct numbers count from 0 or 1 with hardly a gap, as row numbers do."""
    return len(numbers) > 0 and numbers[0] <= 1 and numbers[-1] - numbers[0] < len(numbers) * 1.1


def evidence(numbers: Ints, known: Ints) -> float:
    """Measure how much more often distinct numbers are among the sorted ``known`` ones than chance would have it.

    Small numbers are mostly some gene's id, so hitting them shows little. Each number's chance is the share of the
    numbers around it that are known. The result is the log of a likelihood ratio: that some share of the numbers are
    identifiers, at the share that fits best, against that none is.
    """

    def share(low: Ints, high: Ints, itself: Ints | int) -> np.ndarray:
        count = np.searchsorted(known, high, "right") - np.searchsorted(known, low)
        return (count - itself) / np.maximum(high - low, 1)

    hits = numbers[np.isin(numbers, known)]
    near = [share(np.maximum(hits - reach, 1), hits + reach, 1) for reach in (5, 100)]
    chance = np.clip(np.max([*near, share(hits // 2, hits * 2, 0)], axis=0), 1e-6, 1)
    misses = len(numbers) - len(hits)
    return max(
        float(np.log1p(real * (1 / chance - 1)).sum() + misses * np.log1p(-real))
        for real in (0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 0.999)
    )
