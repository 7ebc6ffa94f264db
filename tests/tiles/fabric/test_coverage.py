import numpy as np
import pytest

from fabricmap.tiles.fabric.coverage import ParallelLines, cover, cover_runs, density
from fabricmap.tiles.geometry import Axis

SCALES = [1 / 64, 0.037, 0.25, 0.731, 1.0, 1.37, 4.0, 9.3]


def overlap(low, high, axis):
    return np.array([max(min(high, pixel + 1) - max(low, pixel), 0) for pixel in range(axis.size)])


def slow_cover(lines, values, across, along, width, cap, only=None):
    """Each line is a rectangle, and each pixel gets the area that they share."""
    total = np.zeros((across.size, along.size, values.shape[1]))
    for line in range(len(lines.start)) if only is None else only:
        middle, begin, end = across.pixel(line + 0.5), *(along.pixel(cells[line] + 0.5) for cells in lines[:2])
        area = np.outer(overlap(middle - width / 2, middle + width / 2, across), overlap(begin - cap, end + cap, along))
        total += area[:, :, None] * values[lines.kind[line]]
    return total


def random_view(seed, across, along):
    """Lines in zones, and a small grid that cuts through them."""
    rng = np.random.default_rng(seed)
    start = np.repeat(rng.integers(0, 60, 30), 5).astype(np.int32)
    end = (start + rng.integers(0, 40, len(start))).astype(np.int32)
    axes = (
        Axis(scale, rng.uniform(0, cells) * scale - 6, size)
        for scale, cells, size in [(across, 150, 13), (along, 70, 17)]
    )
    return ParallelLines(start, end, rng.integers(0, 3, len(start)).astype(np.uint8)), *axes


@pytest.mark.slow
@pytest.mark.parametrize("across", SCALES)
def test_coverage_is_the_area_that_lines_share_with_a_pixel(across):
    values = np.array([[1, 200.0], [1, 10], [0.5, 90]])
    for seed, along in enumerate(SCALES):
        lines, x, y = random_view(seed, across, along)
        width, cap = [(across, along / 2), (min(across, 2.0), 0.5), (3.0, 2.25)][seed % 3]
        only = np.arange(0, 150, 7) if seed % 2 else None
        expected = slow_cover(lines, values, x, y, width, cap, only)
        assert cover(lines, values, x, y, width, cap, only) == pytest.approx(expected, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("across", SCALES)
def test_density_is_the_same_area(across):
    weights = np.array([1, 0.5, 1])
    for seed, along in enumerate(SCALES):
        lines, x, y = random_view(seed, across, along)
        expected = slow_cover(lines, weights[:, None], x, y, across, along / 2)[:, :, 0]
        covered = density(lines, weights, x, y, along / 2, tip=1 + seed % 3).covered
        assert covered == pytest.approx(expected, abs=1e-6)
        assert not covered[expected == 0].any(), "rounding left a trace on the background"


def test_a_tiny_grid_has_exact_values():
    lines = ParallelLines(np.array([0, 0, 1, 3], np.int32), np.array([5, 2, 4, 3], np.int32), np.zeros(4, np.uint8))
    found = density(lines, np.ones(1), Axis(0.5, 0, 3), Axis(0.5, 0, 4), 0.25)
    assert found.covered.tolist() == [[1, 0.75, 0.5, 0], [0.25, 0.75, 0.25, 0], [0, 0, 0, 0]]


@pytest.mark.parametrize("offset", [0, 3, 12])
def test_tips_are_the_first_and_last_pixels_of_a_line_wherever_the_frame_cuts_it(offset):
    lines = ParallelLines(np.array([1], np.int32), np.array([6], np.int32), np.zeros(1, np.uint8))
    ends = density(lines, np.ones(1), Axis(1, 0, 1), Axis(2, offset, 10), 1, tip=2).ends[0]
    assert ends.tolist() == [pixel in (2, 3, 12, 13) for pixel in range(offset, offset + 10)]


@pytest.mark.parametrize("scale", SCALES)
def test_runs_cover_their_share_of_each_pixel(scale):
    start, stop, values = np.array([0, 3, 40, 41]), np.array([3, 30, 41, 90]), np.array([[1.0], [2], [3], [4]])
    axis = Axis(scale, 30 * scale - 4.5, 20)
    expected = sum(overlap(axis.pixel(a), axis.pixel(b), axis) * v for a, b, v in zip(start, stop, values, strict=True))
    assert cover_runs(start, stop, values, axis)[:, 0] == pytest.approx(expected, abs=1e-9)
