"""The estimates of density that decide what is drawn and labelled, against the same without any shortcut."""

import numpy as np
import pytest

from fabricmap.store import arrays
from fabricmap.tiles.nodelink import density
from fabricmap.tiles.nodelink.level_of_detail import _dominated_cell_sides
from fabricmap.tiles.nodelink.spatial_index import Points


def test_edges_in_a_thin_fringe_are_not_taken_to_be_alone(monkeypatch):
    rng, nodes = np.random.default_rng(0), np.arange(4000, dtype=np.int32)
    points = Points.of(*rng.normal(size=(2, len(nodes))))
    start, end = rng.integers(len(nodes), size=(2, 30_000), dtype=np.int32)
    exact = density.of_edges(points, nodes, start, end, np.ones(len(start)), 1.0)
    monkeypatch.setattr(density, "_TRACED", 300)
    monkeypatch.setattr(arrays, "_BLOCK", 999)
    sampled = density.of_edges(points, nodes, start, end, np.ones(len(start)), 1.0)
    fringe = exact < np.quantile(exact, 0.25)
    assert sampled[fringe].mean() == pytest.approx(exact[fringe].mean(), rel=0.05)
    assert np.quantile((sampled + 1) / (exact + 1), 0.02) > 0.6


def test_a_node_may_be_labelled_from_the_largest_cell_in_which_it_comes_first():
    x, y = np.random.default_rng(0).standard_cauchy((2, 300))
    expected, points = np.full(len(x), 1e-3), np.column_stack([x - x.min(), y - y.min()])
    for side in 1e-3 * 2.0 ** np.arange(1, 31):
        expected[np.unique(points // side, axis=0, return_index=True)[1]] = side
    assert list(_dominated_cell_sides(x, y, 1e-3)) == [np.inf, *expected[1:]]
