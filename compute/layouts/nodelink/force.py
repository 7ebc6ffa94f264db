"""A fast force layout: PivotMDS for the whole shape, then t-shaped forces for the neighbourhoods.

The forces are modelled on those of t-FDP (Zhong et al.): bounded at short range, so that neighbours can gather
closely, and with a repulsion that fades fast. Three things are added. Weak springs to the pivots hold the whole shape.
Edges between hubs pull less, so that hubs do not crowd into one core. And the short-range pull reaches as far as a
typical edge is long, so that communities still gather in a large, dense network.

Bounded forces let close neighbours fall on one point, so a last step parts them.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ....store.graph import Graph
from ....store.runtime.progress import Progress, step_progress
from ...graph.adjacency import Adjacency
from ...graph.distances import BATCH, hops_from
from ...parameters import option
from ...threads import in_slices
from ..context import LayoutContext, LayoutResult
from ..forces.grid_repulsion import remove_overlaps
from ..forces.packing import draw_packed, edge_ends, unit_edges
from ..forces.pivot_mds import pivot_mds
from ..forces.repulsion import Repulsion
from ..forces.springs import spring_weights
from .result import DRAWN, node_link_layout

_NEAR = 1.5
"""An edge of length d pulls by ``d * (far + _NEAR / (1 + d² / reach))``."""
_FAR_AT_FIRST, _FAR = 0.1, 0.04
_LEAST_REACH = 2.0
_HUB_DAMPING = 0.4
_MOMENTUM, _RATE = 0.92, 1.5
_SHAKE = 1.2
_WATCHED = 512
"""So many nodes and edges tell how large the drawing and its edges are."""
_ROOM = 0.35
"""The least gap between nodes, as a share of the gap that they would have if they were spread evenly."""
_MOST_PARTED = 20_000
"""The nodes of a larger component are only shaken off each other, which is enough for zooming in to part them."""


@dataclass(frozen=True)
class Parameters:
    iterations: int = option(300, "How many steps the forces act for.", least=1, most=100_000)
    weighted: bool = option(True, "Let heavier edges pull harder.")


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    def draw(part: Adjacency, progress: Progress) -> Floats:
        return _draw(part, parameters.iterations, np.random.default_rng(context.seed), progress)

    points = draw_packed(spring_weights(graph, parameters.weighted), draw, step_progress(context.progress, 0, DRAWN))
    return node_link_layout(graph, points, context)


def _draw(pulls: Adjacency, iterations: int, rng: np.random.Generator, progress: Progress) -> Floats:
    count = pulls.node_count
    progress("Finding the overall shape", 0.0)
    pivots = rng.choice(count, min(count, BATCH), replace=False)
    rows = hops_from(pulls, pivots)
    hops, mean_hops = rows.T.copy(), float(rows.mean(dtype=np.float64))
    points = unit_edges(pulls, pivot_mds(rows)).astype(np.float32)
    del rows
    edges = (pulls.starts, pulls.neighbours, _damp_hubs(pulls))
    watched = rng.choice(count, min(count, _WATCHED), replace=False)
    chosen = rng.choice(len(pulls.neighbours) // 2, min(len(pulls.neighbours) // 2, _WATCHED), replace=False)
    one, other = (end[chosen] for end in edge_ends(pulls))
    # A pivot's spring has the stiffness hold / (hops + softening)². A node's springs add up to about 1 / mean_hops².
    softening = mean_hops / 2
    hold = 1 / mean_hops**2 / float(((hops[watched] + softening) ** -2.0).sum(axis=1).mean())

    moved, velocity = np.empty_like(points), np.zeros_like(points)
    repulsion = Repulsion(count, t_shaped=True)
    iterations = min(iterations, 15 * count)
    for iteration in range(iterations):
        done = iteration / iterations
        progress("Applying forces", done)
        if done < 0.8:
            # Shaking frees nodes from poor places, and parts those that start on one point.
            points += (rng.random(points.shape, np.float32) - 0.5) * np.float32(_SHAKE * (1 - done / 0.8))
        anchors = points[pivots].T.copy()
        hop, edge_square = _sizes(points, watched, anchors, hops, softening, one, other)
        far = _FAR_AT_FIRST * (_FAR / _FAR_AT_FIRST) ** min(1, done / 0.6)
        momentum = _MOMENTUM * min(1, (1 - done) * 10)
        law = np.array([far, max(_LEAST_REACH, edge_square / 2), hold, hop, softening, momentum], np.float32)
        in_slices(_step, count, 2048, *edges, anchors, hops, repulsion(points), law, points, velocity, moved)
        points, moved = moved, points
    return _parted(pulls, points, rng)


def _parted(pulls: Adjacency, points: Floats, rng: np.random.Generator) -> Floats:
    points = unit_edges(pulls, points).astype(np.float32)
    even = float(np.sqrt(6 * points.var(axis=0, dtype=np.float64).sum() / len(points)))
    # A small clique has no extent of its own to go by. And a gap as long as an edge would make a path zigzag.
    gap = min(max(_ROOM * even, 2 / len(points) ** 0.5), 0.85)
    points += (rng.random(points.shape, np.float32) - 0.5) * np.float32(gap / 20)
    return remove_overlaps(points, gap) if len(points) <= _MOST_PARTED else points


def _damp_hubs(pulls: Adjacency) -> Floats:
    share = (2 / pulls.degree).astype(np.float32)
    both = np.repeat(share, pulls.degree) + share[pulls.neighbours]
    return pulls.weights.astype(np.float32) * both ** np.float32(_HUB_DAMPING)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _sizes(
    points: Floats, nodes: Ints, anchors: Floats, hops: Floats, softening: float, one: Ints, other: Ints
) -> tuple[float, float]:
    """The length of a hop at which the pivots neither shrink nor swell the drawing, and a typical edge's square."""
    squares, products = np.float32(0), np.float32(0)
    for node in nodes:
        for pivot in range(hops.shape[1]):
            square = (anchors[0, pivot] - points[node, 0]) ** 2 + (anchors[1, pivot] - points[node, 1]) ** 2
            weight = np.float32(1) / (hops[node, pivot] + np.float32(softening)) ** 2
            squares, products = squares + weight * square, products + weight * np.sqrt(square) * hops[node, pivot]
    logs = 0.0
    for edge in range(len(one)):
        dx, dy = points[one[edge], 0] - points[other[edge], 0], points[one[edge], 1] - points[other[edge], 1]
        logs += np.log(dx * dx + dy * dy + 1e-6)
    return float(squares / (products + 1e-12)), np.exp(logs / len(one))


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _step(
    first: int,
    last: int,
    starts: Ints,
    neighbours: Ints,
    pulls: Floats,
    anchors: Floats,
    hops: Floats,
    pushes: Floats,
    law: Floats,
    points: Floats,
    velocity: Floats,
    moved: Floats,
) -> None:
    """Each force is divided by the stiffness that its node feels, so one step size suits hubs and leaves."""
    far, reach, hold, hop, softening, momentum = law
    near, rate = np.float32(_NEAR), np.float32(_RATE)
    for node in range(first, last):
        x, y = points[node, 0], points[node, 1]
        fx, fy, stiffness = pushes[node, 0], pushes[node, 1], pushes[node, 2] * np.float32(0.5)
        for slot in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
            other = np.uint32(neighbours[slot])
            dx, dy = points[other, 0] - x, points[other, 1] - y
            factor = pulls[slot] * (far + near * reach / (reach + dx * dx + dy * dy))
            fx, fy, stiffness = fx + factor * dx, fy + factor * dy, stiffness + factor
        for pivot in range(hops.shape[1]):
            dx, dy = anchors[0, pivot] - x, anchors[1, pivot] - y
            weight = hold / (hops[node, pivot] + softening) ** 2
            factor = weight - weight * hop * hops[node, pivot] / np.sqrt(dx * dx + dy * dy + np.float32(1e-2))
            fx, fy, stiffness = fx + factor * dx, fy + factor * dy, stiffness + weight
        velocity[node, 0] = momentum * velocity[node, 0] + rate * fx / stiffness
        velocity[node, 1] = momentum * velocity[node, 1] + rate * fy / stiffness
        moved[node, 0], moved[node, 1] = x + velocity[node, 0], y + velocity[node, 1]
