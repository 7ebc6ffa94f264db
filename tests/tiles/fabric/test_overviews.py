import numpy as np
import pytest

from fabricmap.store.network.selection import NOTHING
from fabricmap.tiles.fabric import far_layers
from fabricmap.tiles.fabric.coverage import ParallelLines, density
from fabricmap.tiles.fabric.overviews import FINEST, QUANTILES, summarise
from fabricmap.tiles.fabric.runs import Runs
from fabricmap.tiles.geometry import Axis, Frame
from fabricmap.tiles.styling.style import Style
from support.drawings import store_attributes
from support.graphs import store_graph
from support.placed import scene_of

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


def test_the_colours_of_a_large_fabric_come_from_a_sample_that_looks_the_same(store, monkeypatch):
    rng = np.random.default_rng(0)
    # Zones of exactly eight links would show through a sample that took every eighth.
    store_graph(store, "net", [(f"a{node}", f"b{node}.{link}") for node in range(4096) for link in range(8)])
    store_attributes(store, "net", fold={f"a{node}": node / 1000 + rng.normal() for node in range(4096)})
    scene, style = scene_of(store, "net", "fabric"), Style(colour="fold")
    frame = Frame(Axis(2**-12, 0, 8), Axis(2**-12, 0, 9))
    exact = scene.paint(frame, style, NOTHING)
    vars(scene.fabric)["link_summary"] = {0: None}
    monkeypatch.setattr(far_layers, "_SAMPLED", 512)
    assert 0 < np.abs(scene.paint(frame, style, NOTHING) - exact).max() <= 8
    halves = [scene.paint(Frame(Axis(2**-12, left, 4), frame.y), style, NOTHING) for left in (0, 4)]
    assert np.array_equal(np.hstack(halves), scene.paint(frame, style, NOTHING))
