"""Fruchterman and Reingold's forces (1991), in units of their ideal distance k: edges pull by d², nodes push by 1/d."""

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ....store.graph import Graph
from ....store.runtime.progress import Progress
from ...graph.adjacency import Adjacency
from ...threads import in_slices
from .packing import draw_components
from .repulsion import Repulsion

ITERATIONS = 500
_SPREAD = 20.0


def spring_weights(graph: Graph, weighted: bool) -> Adjacency:
    """Return the adjacency whose ``weights`` say how hard each edge pulls, with a median of 1.

    No edge pulls over 20 times harder or weaker, so that a few extreme weights neither crush a drawing nor tear it.
    """
    adjacency = Adjacency.from_graph(graph)
    median = adjacency.median_weight() if weighted else None
    if median is None:
        adjacency.weights.fill(1)
    else:
        adjacency.rescale(median, _SPREAD)
    return adjacency


def random_start(count: int, rng: np.random.Generator) -> Floats:
    """Return random points in a square that gives each an area of k²."""
    return ((rng.random((count, 2)) - 0.5) * np.sqrt(count)).astype(np.float32)


def spring_components(pulls: Adjacency, component: Ints, iterations: int, seed: int, progress: Progress) -> Floats:
    """Draw each component around the origin by Fruchterman and Reingold's method."""
    return draw_components(pulls, component, lambda part, report: _relax(part, iterations, seed, report), progress)


def _relax(pulls: Adjacency, iterations: int, seed: int, progress: Progress) -> Floats:
    """Draw a connected graph from a random start, as the temperature falls from a tenth of the frame's side to 0."""
    count = pulls.node_count
    points = random_start(count, np.random.default_rng(seed))
    repulsion = Repulsion(count, t_shaped=False)
    iterations = min(iterations, 20 * count)
    for iteration in range(iterations):
        progress("Relaxing springs", iteration / iterations)
        temperature = np.sqrt(count) / 10 * np.square(1 - iteration / iterations)
        points = displace(pulls, points, repulsion(points), temperature)
    return points


def displace(pulls: Adjacency, points: Floats, pushes: Floats, temperature: float) -> Floats:
    """Move each node along the sum of its pushes and its edges' pulls, but no further than the temperature."""
    moved = np.empty_like(points)
    edges = (pulls.starts, pulls.neighbours, pulls.weights)
    in_slices(_displace, len(points), 4096, *edges, points, pushes, float(temperature), moved)
    return moved


@njit(cache=True, nogil=True, error_model="numpy")
def _displace(
    first: int,
    last: int,
    starts: Ints,
    neighbours: Ints,
    pulls: Floats,
    points: Floats,
    pushes: Floats,
    temperature: float,
    moved: Floats,
) -> None:
    for node in range(first, last):
        x, y = points[node, 0], points[node, 1]
        fx, fy = np.float64(pushes[node, 0]), np.float64(pushes[node, 1])
        for slot in range(starts[node], starts[node + 1]):
            dx, dy = points[neighbours[slot], 0] - x, points[neighbours[slot], 1] - y
            factor = pulls[slot] * np.sqrt(dx * dx + dy * dy)
            fx, fy = fx + factor * dx, fy + factor * dy
        share = min(1.0, temperature / (np.sqrt(fx * fx + fy * fy) + 1e-12))
        moved[node, 0], moved[node, 1] = x + share * fx, y + share * fy
