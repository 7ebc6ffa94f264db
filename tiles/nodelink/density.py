"""Estimating the density round each node and edge. Where marks pile up, each is drawn fainter, and a sample will do."""

import math

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from .spatial_index import Points

_FINEST = 256
_TRACED = 100_000
"""A sample of this many edges or nodes is enough to show where they are dense."""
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


def of_edges(points: Points, nodes: Ints, start: Ints, end: Ints, stretch: Floats) -> Floats:
    """Return the length of other edges per square unit along each edge.

    The mean along an edge is harmonic, so its clearest part counts most. A long edge says least about the places that
    it crosses, so one that never leaves the dense areas gives way to the short ones. ``stretch`` is its length relative
    to a typical edge's.
    """
    left, top, side, cell = _grid(points, nodes, len(start))
    x, y = points.x, points.y
    if 2 * len(start) < len(x):  # The few edges of a selection must not cost a pass over all points.
        ends = np.concatenate([start, end])
        x, y, (start, end) = x[ends], y[ends], np.arange(len(ends), dtype=np.int32).reshape(2, -1)
    x, y = (x - left) / cell, (y - top) / cell
    step = max(len(start) // _TRACED, 1)
    lengths = _trace_edges(x, y, start[::step].copy(), end[::step].copy(), side) * step
    density = _density_along(x, y, start, end, lengths)
    return density * np.clip(stretch, 0.6, 20) ** (0.8 * np.minimum(density / _CLEAR, 1)) / cell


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
def _trace_edges(x: Floats, y: Floats, start: Ints, end: Ints, side: int) -> Floats:
    """Return the total length of edges in each cell of the grid."""
    lengths = np.zeros((side, side))
    for edge in range(len(start)):
        x0, y0 = x[start[edge]], y[start[edge]]
        dx, dy = x[end[edge]] - x0, y[end[edge]] - y0
        length = math.sqrt(dx * dx + dy * dy)
        steps = int(min(length, 4.0 * side)) + 1
        for step in range(steps):
            across, down = x0 + dx * (step + 0.5) / steps, y0 + dy * (step + 0.5) / steps
            if 0 <= across < side and 0 <= down < side:
                lengths[int(down), int(across)] += min(length / steps, 1.0)
    return lengths


@njit(cache=True, nogil=True)
def _density_along(x: Floats, y: Floats, start: Ints, end: Ints, lengths: Floats) -> Floats:
    """Return the harmonic mean of the grid's lengths at a few stops along each edge, less the edge's own share."""
    density = np.empty(len(start))
    for edge in range(len(start)):
        x0, y0 = x[start[edge]], y[start[edge]]
        dx, dy = x[end[edge]] - x0, y[end[edge]] - y0
        room = 0.0
        for stop in range(_STOPS):
            done = 0.05 + 0.9 * stop / (_STOPS - 1)
            across, down = x0 + dx * done, y0 + dy * done
            within = 0 <= across < len(lengths) and 0 <= down < len(lengths)
            room += 1 / max(lengths[int(down), int(across)], 1.0) if within else 1.0
        density[edge] = _STOPS / room - 1
    return density
