import numpy as np
import pytest

from fabricmap.tiles.fabric.coverage import ParallelLines, density
from fabricmap.tiles.fabric.overviews import FINEST, QUANTILES, summarise
from fabricmap.tiles.fabric.runs import Runs
from fabricmap.tiles.geometry import Axis

WEIGHTS = np.array([1.0, 0.5])


@pytest.fixture(scope="module", params=["spread", "clumped"])
def lines(request):
    rng, count = np.random.default_rng(0), 21 * FINEST + 77
    ends = rng.integers(2**16, size=(2, count), dtype=np.int32)
    if request.param == "clumped":
        ends = np.where(rng.random(count) < 0.999, ends // 9000 * 9000, ends)
    return ParallelLines(*np.sort(ends, axis=0), rng.integers(2, size=count, dtype=np.uint8))


@pytest.fixture(scope="module")
def summary(lines):
    return summarise(lines.start, lines.end, lines.kind == 1, 0.5, 16 * FINEST)


def test_quantiles_are_those_of_the_weighted_lines(lines, summary):
    for size, blocks in summary.items():
        for block, weight in enumerate(blocks.weight):
            own = slice(block * size, (block + 1) * size)
            assert weight == WEIGHTS[lines.kind[own]].sum()
            for found, cells in (blocks.starts, lines.start), (blocks.ends, lines.end):
                doubled = np.sort(np.repeat(cells[own], 2 - lines.kind[own]))
                places = np.ceil(np.arange(QUANTILES + 1) * len(doubled) / QUANTILES).astype(int)
                assert np.array_equal(found[block], doubled[np.maximum(places - 1, 0)])


@pytest.mark.parametrize("along", [Axis(2**-9, -8, 150), Axis(2**-4, 500, 256), Axis(4, 35_900, 256)])
def test_coverage_from_a_summary_is_within_its_bound(lines, summary, along):
    for size in summary:
        arguments = lines, WEIGHTS, Axis(1 / size, -2, 30), along, min(along.scale, 1) / 2
        exact, quick = density(*arguments), density(*arguments, summary=summary)
        assert exact.covered.max() > 0.05
        assert 0 < np.abs(exact.covered - quick.covered).max() <= 2 / QUANTILES
        assert np.abs(exact.ends - quick.ends).max() <= 4 / QUANTILES


@pytest.mark.parametrize("across", [Axis(1 / FINEST, 0.5, 30), Axis(1 / (FINEST + 0.3), 0, 30)])
def test_a_frame_off_the_grid_of_tiles_is_exact(lines, summary, across):
    arguments = lines, WEIGHTS, across, Axis(2**-9, 0, 150), 0.0
    assert np.array_equal(density(*arguments), density(*arguments, summary=summary))


def test_wide_runs_are_found_without_looking_at_the_narrow_ones():
    rng = np.random.default_rng(0)
    widths = 1 + (rng.pareto(1.0, 50_000) * 2).astype(int)
    runs = Runs.of(np.repeat(np.arange(len(widths)), widths))
    for width in 0, 5, 64, 100.5, 3000, 1e9:
        cells = slice(*np.sort(rng.integers(widths.sum(), size=2)))
        expected = np.flatnonzero((widths >= width) & (runs.stop > cells.start) & (runs.start < cells.stop))
        assert np.array_equal(runs.wide(cells, width), expected)
        assert width < 64 or len(runs.prominent(cells, width)) <= 2 * (cells.stop - cells.start) / width + 2
