"""Estimating the density round each node and edge. Where marks pile up, each is drawn fainter, and a sample will do."""

import math
from functools import partial

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints, in_blocks
from .spatial_index import Points

_FINEST = 256
_TRACED = 100_000
"""A sample of this many edges or nodes is enough to show where they are dense."""
_SURE = 16
"""A cell's density is known well enough from this many traced edges."""
_STOPS = 5
_CLEAR = 16
"""An edge that shares its cells with fewer others than this is partly in the clear."""


def sample_keys(numbers: Ints) -> Floats:
    """Return a fixed key in (0, 1) for each number. Multiples of the golden ratio spread more evenly than chance."""
    return (((numbers.astype(np.uint32) * np.uint32(0x9E3779B9)) + 0.5) / 2**32).astype(np.float32)


def of_nodes(points: Points, nodes: Ints) -> Floats:
    """Return the number of nodes per square unit round each node."""
    left, top, side, cell = _grid(points, nodes, len(nodes))
    x, y = (points.x[nodes] - left) / cell, (points.y[nodes] - top) / cell
    within = (x >= 0) & (x < side) & (y >= 0) & (y < side)
    index = y[within].astype(np.int64) * side + x[within].astype(np.int64)
    counts = np.ones(len(nodes))
    counts[within] = np.bincount(index)[index]
    return counts / cell**2


def of_edges(points: Points, nodes: Ints, start: Ints, end: Ints, length: Floats, typical: float) -> Floats:
    """Return the length of other edges per square unit along each edge.

    The mean along an edge is harmonic, so its clearest part counts most. A long edge says least about the places that
    it crosses, so one that never leaves the dense areas gives way to the short ones. Its ``length`` is compared with
    the ``typical`` one.
    """
    left, top, side, cell = _grid(points, nodes, len(start))
    x, y = points.x, points.y
    if 2 * len(start) < len(x):  # The few edges of a selection must not cost a pass over all points.
        ends = np.concatenate([start, end])
        x, y, (start, end) = x[ends], y[ends], np.arange(len(ends), dtype=np.int32).reshape(2, -1)
    x, y = (x - left) / cell, (y - top) / cell

    def along(lengths: Floats, start: Ints, end: Ints) -> Floats:
        return _density_along(x.take(start), y.take(start), x.take(end), y.take(end), lengths)

    step = max(len(start) // _TRACED, 1)
    traced = np.arange(0, len(start), step)
    lengths = _trace_edges(x, y, start[traced], end[traced], np.full(len(traced), float(step)), side)
    density = in_blocks(partial(along, lengths), start, end)
    if step > 1:
        # Where edges are few the sample misses them, and all would be drawn as if alone. So more of those are traced.
        def steps(density: Floats) -> Floats:
            return np.clip(density / _SURE, 1, step)

        numbers = np.arange(len(start), dtype=np.uint32)
        traced = np.flatnonzero(in_blocks(lambda at, density: sample_keys(at) * steps(density) < 1, numbers, density))
        lengths = _trace_edges(x, y, start[traced], end[traced], steps(density[traced]), side)
        unsure = np.flatnonzero(density < _SURE * step)
        density[unsure] = in_blocks(partial(along, lengths), start[unsure], end[unsure])

    def stretched(density: Floats, length: Floats) -> Floats:
        return density * np.clip(length / typical, 0.6, 20) ** (0.8 * np.minimum(density / _CLEAR, 1)) / cell

    return in_blocks(stretched, density, length)


def _grid(points: Points, nodes: Ints, marks: int) -> tuple[float, float, int, float]:
    """Lay a square grid over the bulk of some nodes.

    Return its left and its top, its side in cells, and a cell's side in the layout's units.
    """
    side = min(max(math.isqrt(marks) // 2, 4), _FINEST)
    if not len(nodes):
        return 0.0, 0.0, side, 1.0
    some = nodes[:: max(len(nodes) // _TRACED, 1)]
    low, high = np.quantile([points.x[some], points.y[some]], [0.01, 0.99], axis=1)
    cell = 1.25 * float((high - low).max()) / side or 1.0
    left, top = (low + high - cell * side) / 2
    return left, top, side, cell


@njit(cache=True, nogil=True)
def _trace_edges(x: Floats, y: Floats, start: Ints, end: Ints, stands_for: Floats, side: int) -> Floats:
    """Return the total length of edges in each cell of the grid, from a sample of them."""
    lengths = np.zeros((side, side))
    for edge in range(len(start)):
        x0, y0 = x[start[edge]], y[start[edge]]
        dx, dy = x[end[edge]] - x0, y[end[edge]] - y0
        length = math.sqrt(dx * dx + dy * dy)
        steps = int(min(length, 4.0 * side)) + 1
        for step in range(steps):
            across, down = x0 + dx * (step + 0.5) / steps, y0 + dy * (step + 0.5) / steps
            if 0 <= across < side and 0 <= down < side:
                lengths[int(down), int(across)] += min(length / steps, 1.0) * stands_for[edge]
    return lengths


@njit(cache=True, nogil=True)
def _density_along(start_x: Floats, start_y: Floats, end_x: Floats, end_y: Floats, lengths: Floats) -> Floats:
    """Return the harmonic mean of the grid's lengths at a few stops along each edge, less the edge's own share."""
    density = np.empty(len(start_x))
    for edge in range(len(density)):
        x0, y0 = start_x[edge], start_y[edge]
        dx, dy = end_x[edge] - x0, end_y[edge] - y0
        room = 0.0
        for stop in range(_STOPS):
            done = 0.05 + 0.9 * stop / (_STOPS - 1)
            across, down = x0 + dx * done, y0 + dy * done
            within = 0 <= across < len(lengths) and 0 <= down < len(lengths)
            room += 1 / max(lengths[int(down), int(across)], 1.0) if within else 1.0
        density[edge] = _STOPS / room - 1
    return density
