"""A fast force-directed layout: PivotMDS for the overall shape, then t-shaped forces for the neighbourhoods.

The forces are modelled on those of t-FDP (Zhong et al.): bounded at short range, so that neighbours can gather closely,
and with a repulsion that fades fast. Three things are added. Weak springs to the pivots hold the overall shape. Edges
between hubs pull less, so that hubs do not crowd into one core. And the short-range pull reaches as far as a typical
edge is long, so that communities still gather in a large, dense network.

Bounded forces let close neighbours fall on one point, so a last step separates them.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ....store.graph import Graph
from ....store.runtime.progress import Progress, step_progress
from ...clustering.louvain import louvain
from ...graph.adjacency import Adjacency
from ...graph.distances import BATCH, hops_from
from ...parameters import option
from ...threads import in_slices
from ..context import LayoutContext, LayoutResult
from ..forces.grid_repulsion import remove_overlaps
from ..forces.mesh_repulsion import MeshRepulsion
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
_SAMPLED = 512
"""The size of the drawing and of its edges is estimated from this many nodes and edges."""
_ROOM = 0.35
"""The least gap between nodes, as a share of the gap that they would have if they were spread evenly."""
LARGE = 20_000
"""In a component of more nodes, the repulsion is summed on a mesh. And in the end its nodes are only shaken off each
other, which is enough to tell them apart by zooming."""
_SPRING_STEPS = 4
"""The pivots' springs are weak and change slowly, so in a large component they are summed once for this many steps."""
_MOST_IN_CACHE = 300_000
"""The positions of more nodes than this outgrow the processor's cache, and each edge would wait for the memory."""
_FETCHED_NODES = 128
"""The positions of the neighbours are fetched for this many nodes at a time."""
_BLOCK = 512
"""The pivots' springs are summed for this many nodes at a time, whose sums fit in the processor's cache."""


@dataclass(frozen=True)
class Parameters:
    """The options of the force layout."""

    iterations: int = option(300, "How many steps the forces act for.", least=1, most=100_000)
    weighted: bool = option(True, "Let heavier edges pull harder.")


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Lay out each component by forces, and pack the components."""

    def draw(part: Adjacency, progress: Progress) -> Floats:
        return draw_connected(part, parameters.iterations, np.random.default_rng(context.seed), progress)

    points = draw_packed(spring_weights(graph, parameters.weighted), draw, step_progress(context.progress, 0, DRAWN))
    return node_link_layout(graph, points, context)


def draw_connected(pulls: Adjacency, iterations: int, rng: np.random.Generator, progress: Progress) -> Floats:
    """Draw a connected graph."""
    return _separate(pulls, _apply_forces(pulls, iterations, rng, progress), rng)


def _apply_forces(pulls: Adjacency, iterations: int, rng: np.random.Generator, progress: Progress) -> Floats:
    """Start from the overall shape of a connected graph, and let the forces act."""
    count = pulls.node_count
    progress("Finding the overall shape", 0.0)
    order, place = _memory_order(pulls), np.empty(count, np.int32)
    place[order] = np.arange(count)
    pivots = rng.choice(count, min(count, BATCH), replace=False)
    hops = hops_from(pulls, pivots)
    mean_hops = float(hops.mean(dtype=np.float64))
    # PivotMDS overwrites the hops, which take more memory than the edges do. So they are set aside in a compact form.
    set_aside = hops.astype(np.min_scalar_type(int(hops.max())))
    points = pivot_mds(hops)
    del hops
    points = unit_edges(pulls, points).astype(np.float32)
    sample = rng.choice(count, min(count, _SAMPLED), replace=False)
    chosen = rng.choice(len(pulls.neighbours) // 2, min(len(pulls.neighbours) // 2, _SAMPLED), replace=False)
    one, other = (place[end[chosen]] for end in edge_ends(pulls))
    # From here on, the nodes are numbered by their place in memory.
    points, pivots, sample, set_aside = points[order], place[pivots], place[sample], set_aside.take(order, axis=1)
    hops = set_aside.astype(np.float32)
    del set_aside
    edges = _damped_edges(pulls, order, place)
    # A pivot's spring has the stiffness hold / (hops + softening)². A node's springs add up to about 1 / mean_hops².
    softening, sample_hops = mean_hops / 2, hops.take(sample, axis=1)
    sample_stiffness = 1 / np.square(sample_hops + softening)
    hold = 1 / (mean_hops * mean_hops) / float(sample_stiffness.sum(axis=0).mean())

    moved, velocity, springs = np.empty_like(points), np.zeros_like(points), np.empty((3, count), np.float32)
    repulsion = MeshRepulsion(count) if count > LARGE else Repulsion(count, t_shaped=True)
    iterations = min(iterations, 15 * count)
    for iteration in range(iterations):
        done = iteration / iterations
        progress("Applying forces", done)
        if done < 0.8:
            # Shaking frees nodes from poor positions, and separates those that start on one point.
            points += (rng.random(points.shape, np.float32) - 0.5) * np.float32(_SHAKE * (1 - done / 0.8))
        if count <= LARGE or iteration % _SPRING_STEPS == 0:
            anchors = points[pivots].T.copy()
            hop = _hop_length(points[sample].T.copy(), anchors, sample_hops, sample_stiffness)
            law = np.array([hold, hop, softening], np.float32)
            in_slices(_pull_to_pivots, count, 2048, anchors, hops, law, points, springs)
        edge_square = _typical_square(points, one, other)
        far = _FAR_AT_FIRST * (_FAR / _FAR_AT_FIRST) ** min(1, done / 0.6)
        momentum = _MOMENTUM * min(1, (1 - done) * 10)
        law = np.array([far, max(_LEAST_REACH, edge_square / 2), momentum], np.float32)
        in_slices(_step, count, 2048, *edges, springs, repulsion(points), law, points, velocity, moved)
        points, moved = moved, points
    return points[place]


def _separate(pulls: Adjacency, points: Floats, rng: np.random.Generator) -> Floats:
    """Move apart the nodes that the forces have left on top of each other."""
    points = unit_edges(pulls, points).astype(np.float32)
    even = float(np.sqrt(6 * points.var(axis=0, dtype=np.float64).sum() / len(points)))
    # A small clique has no extent of its own to go by. And a gap as long as an edge would make a path zigzag.
    gap = min(max(_ROOM * even, 2 / np.sqrt(len(points))), 0.85)
    points += (rng.random(points.shape, np.float32) - 0.5) * np.float32(gap / 20)
    return remove_overlaps(points, gap) if len(points) <= LARGE else points


def _memory_order(pulls: Adjacency) -> Ints:
    """Return the order in which to keep the nodes: by cluster, if they are too many for the processor's cache."""
    if pulls.node_count <= _MOST_IN_CACHE:
        return np.arange(pulls.node_count)
    return np.argsort(louvain(pulls)[-1], kind="stable")


def _damped_edges(pulls: Adjacency, order: Ints, place: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the starts, neighbours and pulls of the graph whose node ``i`` is ``order[i]``; ``place`` is the inverse.

    The pulls are float32, and are weakened where both ends of an edge have a high degree.
    """
    entries, starts = len(pulls.neighbours), np.append(0, np.cumsum(pulls.degree[order]))
    edges = starts, np.empty(entries, np.int32), np.empty(entries, np.float32)
    share = (2 / pulls.degree).astype(np.float32)
    in_slices(_damp, len(order), 4096, pulls.starts, pulls.neighbours, pulls.weights, share, order, place, *edges)
    return edges


@njit(cache=True, nogil=True)
def _damp(
    first: int,
    last: int,
    starts: Ints,
    neighbours: Ints,
    weights: Floats,
    share: Floats,
    order: Ints,
    place: Ints,
    new_starts: Ints,
    new_neighbours: Ints,
    damped: Floats,
) -> None:
    for row in range(first, last):
        node = order[row]
        start, shift = starts[node], new_starts[row] - starts[node]
        for slot in range(start, starts[node + 1]):
            new_neighbours[slot + shift], damped[slot + shift] = place[neighbours[slot]], share[neighbours[slot]]
        for slot in range(start, starts[node + 1]):
            damping = np.float64(share[node] + damped[slot + shift]) ** _HUB_DAMPING
            damped[slot + shift] = np.float32(weights[slot]) * np.float32(damping)


@njit(cache=True, nogil=True, error_model="numpy")
def _hop_length(xy: Floats, anchors: Floats, hops: Floats, stiffness: Floats) -> float:
    """Return the length of a hop at which the pivots' springs neither shrink nor swell a sample of the nodes."""
    count = xy.shape[1]
    squares, products = np.zeros(count, np.float32), np.zeros(count, np.float32)
    for pivot in range(len(hops)):
        x, y = anchors[0, pivot], anchors[1, pivot]
        for node in range(count):
            dx, dy = x - xy[0, node], y - xy[1, node]
            square = dx * dx + dy * dy
            squares[node] += stiffness[pivot, node] * square
            products[node] += stiffness[pivot, node] * np.sqrt(square) * hops[pivot, node]
    return float(squares.sum() / (products.sum() + 1e-12))


@njit(cache=True, nogil=True, error_model="numpy")
def _typical_square(points: Floats, one: Ints, other: Ints) -> float:
    """Return the geometric mean of the squared lengths of some edges."""
    logs = 0.0
    for edge in range(len(one)):
        dx, dy = points[one[edge], 0] - points[other[edge], 0], points[one[edge], 1] - points[other[edge], 1]
        logs += np.log(dx * dx + dy * dy + 1e-6)
    return np.exp(logs / len(one))


@njit(cache=True, nogil=True, error_model="numpy")
def _pull_to_pivots(
    first: int, last: int, anchors: Floats, hops: Floats, law: Floats, points: Floats, springs: Floats
) -> None:
    """Sum the pivots' springs on some nodes. The rows of ``springs`` take the force's x and y, and the stiffness."""
    hold, hop, softening = law
    xy, sums = np.empty((2, _BLOCK), np.float32), np.empty((3, _BLOCK), np.float32)
    for block in range(first, last, _BLOCK):
        size = min(_BLOCK, last - block)
        for at in range(size):
            xy[0, at], xy[1, at] = points[block + at, 0], points[block + at, 1]
            sums[0, at] = sums[1, at] = sums[2, at] = 0
        # With the nodes in the inner loop, it is vectorised although each node's sum keeps its order.
        for pivot in range(len(hops)):
            x, y = anchors[0, pivot], anchors[1, pivot]
            for at in range(size):
                dx, dy, wanted = x - xy[0, at], y - xy[1, at], hops[pivot, np.uint64(block + at)]
                weight = hold / ((wanted + softening) * (wanted + softening))
                factor = weight - weight * hop * wanted / np.sqrt(dx * dx + dy * dy + np.float32(1e-2))
                sums[0, at] += factor * dx
                sums[1, at] += factor * dy
                sums[2, at] += weight
        for row in range(3):
            for at in range(size):
                springs[row, block + at] = sums[row, at]


@njit(cache=True, nogil=True, error_model="numpy")
def _step(
    first: int,
    last: int,
    starts: Ints,
    neighbours: Ints,
    pulls: Floats,
    springs: Floats,
    pushes: Floats,
    law: Floats,
    points: Floats,
    velocity: Floats,
    moved: Floats,
) -> None:
    """Move some nodes by one step of all the forces.

    Each force is divided by the stiffness that its node feels, so that one step size suits both hubs and leaves.
    """
    far, reach, momentum = law
    near, rate = np.float32(_NEAR), np.float32(_RATE)
    whole_points, fetched = points.reshape(-1).view(np.uint64), np.empty(0, np.uint64)
    for block in range(first, last, _FETCHED_NODES):
        end = min(block + _FETCHED_NODES, last)
        offset, size = np.uint64(starts[block]), starts[end] - starts[block]
        if len(fetched) < size:
            fetched = np.empty(2 * size, np.uint64)
        # In a loop of their own, many reads can wait for the memory at once, which halves a large network's time.
        for at in range(np.uint64(size)):
            fetched[at] = whole_points[np.uint32(neighbours[offset + at])]
        ends = fetched.view(np.float32).reshape(-1, 2)
        for node in range(block, end):
            x, y = points[node, 0], points[node, 1]
            fx, fy = springs[0, node] + pushes[node, 0], springs[1, node] + pushes[node, 1]
            stiffness = springs[2, node] + pushes[node, 2] * np.float32(0.5)
            for slot in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
                dx, dy = ends[slot - offset, 0] - x, ends[slot - offset, 1] - y
                factor = pulls[slot] * (far + near * reach / (reach + dx * dx + dy * dy))
                fx, fy, stiffness = fx + factor * dx, fy + factor * dy, stiffness + factor
            velocity[node, 0] = momentum * velocity[node, 0] + rate * fx / stiffness
            velocity[node, 1] = momentum * velocity[node, 1] + rate * fy / stiffness
            moved[node, 0], moved[node, 1] = x + velocity[node, 0], y + velocity[node, 1]
