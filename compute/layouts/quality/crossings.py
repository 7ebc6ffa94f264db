"""Counting the pairs of edges that cross."""

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ....store.schema.quality import Measure
from ...threads import in_slices

EXACT_PAIRS = 2_000_000_000
SAMPLED_PAIRS = 10_000_000
MOST_EDGES = 2_000_000


def count_crossings(points: Floats, one: Ints, other: Ints, rng: np.random.Generator) -> Measure:
    """Count the crossings among the edges from ``one`` to ``other``.

    Two edges cross if each has its ends on opposite sides of the other, so edges that only touch do not.

    Only edges that overlap from left to right are compared. If even those pairs are too many, each edge is compared
    with an evenly spaced sample of its partners, from a random one on, which gives an unbiased estimate. Millions of
    edges are thinned first.
    """
    if len(one) > MOST_EDGES:
        thinning = 2 * len(one) // MOST_EDGES
        kept = rng.random(len(one), np.float32) < 1 / thinning
        return Measure(count_crossings(points, one[kept], other[kept], rng).value * thinning**2, False)
    x, y = points[:, 0], points[:, 1]
    order = np.argsort(np.minimum(x[one], x[other]), kind="stable")
    one, other = one[order], other[order]
    del order
    flipped = x[one] > x[other]
    left, right = np.where(flipped, other, one), np.where(flipped, one, other)
    ends = x[left], y[left], x[right], y[right]
    partners = np.empty(len(left), np.int64)

    def count_partners(first: int, last: int) -> None:
        partners[first:last] = np.searchsorted(ends[0], ends[2][first:last], "right") - np.arange(first + 1, last + 1)

    in_slices(count_partners, len(left), 65_536)
    pairs = int(partners.sum())
    stride = 1 if pairs <= EXACT_PAIRS else -(-pairs // SAMPLED_PAIRS)
    counts = np.empty(len(left), np.int32)
    in_slices(_count, len(left), 2048, *ends, partners, rng.integers(stride, size=len(left)), stride, counts)
    return Measure(int(counts.sum(dtype=np.int64)) * stride, stride == 1)


@njit(cache=True, nogil=True)
def _count(
    first: int,
    last: int,
    x0: Floats,
    y0: Floats,
    x1: Floats,
    y1: Floats,
    partners: Ints,
    offsets: Ints,
    stride: int,
    counts: Ints,
) -> None:
    for edge in range(first, last):
        ax, ay, bx, by, found = x0[edge], y0[edge], x1[edge], y1[edge], 0
        start, stop = np.uint64(edge + 1 + offsets[edge]), np.uint64(edge + 1 + partners[edge])
        if stride == 1:
            # The compiler vectorises this loop only if it has no stride and its indices are unsigned.
            for at in range(start, stop):
                found += _cross(ax, ay, bx, by, x0[at], y0[at], x1[at], y1[at])
        else:
            for at in range(start, stop, np.uint64(stride)):
                found += _cross(ax, ay, bx, by, x0[at], y0[at], x1[at], y1[at])
        counts[edge] = found


@njit(cache=True, nogil=True)
def _cross(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, dx: float, dy: float) -> bool:
    c_side, d_side = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax), (bx - ax) * (dy - ay) - (by - ay) * (dx - ax)
    a_side, b_side = (dx - cx) * (ay - cy) - (dy - cy) * (ax - cx), (dx - cx) * (by - cy) - (dy - cy) * (bx - cx)
    return (c_side * d_side < 0) & (a_side * b_side < 0)
