"""The index of segments, against brute force."""

import numpy as np
import pytest

from fabricmap.store import arrays
from fabricmap.tiles.geometry import Box
from fabricmap.tiles.nodelink.spatial_index import Points, SpatialIndex, octave


def crosses(x0, y0, x1, y1, box):
    """By separating axes: the bounding boxes meet, and the box's corners are not all on one side of the line."""
    meets = (np.minimum(x0, x1) <= box.right) & (np.maximum(x0, x1) >= box.left)
    meets &= (np.minimum(y0, y1) <= box.bottom) & (np.maximum(y0, y1) >= box.top)
    sides = np.array([(x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for x in box[::2] for y in box[1::2]])
    return meets & (sides.min(axis=0) <= 0) & (sides.max(axis=0) >= 0)


@pytest.mark.parametrize("count", [0, 1, 15, 16, 17, 65, 5000])
@pytest.mark.parametrize("on_a_lattice", [False, True])
def test_it_finds_exactly_the_segments_that_cross_a_box_and_show_at_the_scale(count, on_a_lattice, monkeypatch):
    monkeypatch.setattr(arrays, "_BLOCK", 999)
    rng = np.random.default_rng(count)
    x, y = rng.integers(-8, 8, (2, 300)).astype(float) if on_a_lattice else rng.standard_cauchy((2, 300))
    start, end = rng.integers(300, size=(2, count), dtype=np.int32)
    end[::7] = start[::7]
    first = rng.choice([0, np.inf, *np.exp(rng.normal(0, 3, 20))], count)
    index = SpatialIndex(Points.of(x, y), start, end, first, np.arange(count), first)
    for _ in range(60):
        corner, size = rng.integers(-8, 8, 2), 2.0 ** rng.integers(-6, 5, 2)
        box, scale = Box(*corner, *(corner + size)), np.exp(rng.normal(0, 6))
        crossing = crosses(x[start], y[start], x[end], y[end], box)
        assert sorted(index.numbers[index.find(box)]) == list(np.flatnonzero(crossing))
        found = index.numbers[slots := index.find(box, scale)]
        assert sorted(found) == list(np.flatnonzero(crossing & (first <= octave(scale))))
        assert np.array_equal(index.values[slots], first[found])
        assert np.array_equal(
            index.ends_at(slots), [(ends[found], x[ends[found]], y[ends[found]]) for ends in (start, end)]
        )


def test_the_order_of_two_segments_is_the_same_in_every_box():
    rng = np.random.default_rng(0)
    start, end = rng.integers(200, size=(2, 2000), dtype=np.int32)
    index = SpatialIndex(Points.of(*rng.random((2, 200))), start, end, rng.random(2000), start, start)
    everything, some = index.find(Box(0, 0, 1, 1)), index.find(Box(0.2, 0.3, 0.4, 0.5))
    assert 0 < len(some) < 2000
    assert list(some) == list(everything[np.isin(everything, some)])


@pytest.mark.parametrize("count", [0, 1, 17, 65, 5000])
def test_it_counts_the_points_that_are_in_a_box_and_not_covered(count):
    rng, nodes = np.random.default_rng(count), np.arange(count, dtype=np.int32)
    x, y = rng.integers(-20, 20, (2, count)).astype(float)
    index = SpatialIndex(Points.of(x, y), nodes, nodes, rng.choice([0, 1, 9], count), nodes, x)
    for covers in [0, 1, 2, 5] * 5:
        box, *covered = (Box(*np.sort(rng.integers(-25, 25, (2, 2)), axis=0).ravel()) for _ in range(1 + covers))
        counted = np.all([crosses(x, y, x, y, box), *(~crosses(x, y, x, y, cover) for cover in covered)], axis=0)
        assert index.count_points(box, covered) == counted.sum()
    assert not count or index.bounds == (x.min(), y.min(), x.max(), y.max())
