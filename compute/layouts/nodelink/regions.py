"""The layout ``regions``: a map on which each top module is one region, and finer modules nest inside it.

The top modules are first placed as discs, related ones side by side. Then the nodes move under the forces of t-SNE (van
der Maaten and Hinton 2008), over the graph of similar nodes rather than the network's own edges. Three things are
added. Ties that cross a border pull less. Each node is drawn to the centres of the modules that it is in. And a node
with few edges is held loosely, since little is known about it, so that it settles around the cores of modules. At the
end, the modules move apart a little, which leaves room for their borders.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.sparse import csr_array

from ....store.arrays import Floats, Ints
from ....store.graph import Graph
from ....store.network.term_matrix import load_terms
from ....store.runtime.progress import Progress, silent, step_progress
from ....store.schema.clusters import KIND, MODULES, load_hierarchy
from ...clustering.louvain import volume_of
from ...clustering.modules import LARGE_REGION, module_links
from ...clustering.navigator import Navigator
from ...clustering.node_similarity import attraction, edge_shares, similarity_graph
from ...clustering.results import modules_result
from ...clustering.settings import ClusterSettings
from ...graph.adjacency import Adjacency, members_of
from ...parameters import option
from ...threads import in_slices
from ..context import LayoutContext, LayoutResult
from ..forces.grid_repulsion import remove_overlaps
from ..forces.overlap_removal import separate
from ..forces.packing import draw_components, edge_ends, pack
from ..forces.repulsion import Repulsion
from .force import draw_connected
from .result import DRAWN, node_link_layout


class _Law(NamedTuple):
    """How the modules of one level hold together."""

    spring: float
    """The stiffness of each member's spring to its module's centre."""
    across: float
    """The factor on a tie between two of the modules that have the same parent."""
    apart: float
    """In the end, each module moves away from its parent's centre by up to this share of its distance."""


_REGIONS, _DISTRICTS, _FINER = _Law(0.25, 0.3, 0.18), _Law(0.22, 0.5, 0.1), _Law(0.05, 1.0, 0.0)
_TO_COMPONENT = 0.5
"""The stiffness of each node's spring to the centre of its component."""
_PUSH, _EARLY_PUSH = 0.085, 0.01
"""The repulsion between two nodes, where a typical node's ties add up to 1; and the share of it that acts at first."""
_FIRMEST_HOLD = 2.0
_LEAST_SHARE = 0.004
"""A tie that has less than this share of its ends' ties does not pull, which saves most of the time."""
_ROUTES = 3
"""Each region is placed by its ties to this many others."""
_TRIES, _MOST_TRIED = 6, 200
"""The regions are placed this many times, and the best is kept, unless they are more than the second number."""
_MOMENTUM = 0.9
_GAP = 0.25
"""The least gap between nodes, in units in which each has an area of about 1."""


@dataclass(frozen=True)
class Parameters:
    """The options of the map of regions."""

    iterations: int = option(300, "How many steps the forces act for.", least=1, most=100_000)


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Draw the network by its stored modules. If it has none, find them, and have them stored with the layout."""
    context.progress("Comparing nodes", 0.0)
    navigator = Navigator(graph, load_terms(context.network) if context.network else None)
    ties = similarity_graph(navigator.adjacency, step_progress(context.progress, 0, 0.15))
    hierarchy = load_hierarchy(context.network, MODULES) if context.network else None
    prerequisites = ()
    if hierarchy is None:
        hierarchy, result = modules_result(
            navigator, ClusterSettings(), step_progress(context.progress, 0.15, 0.4), ties
        )
        prerequisites = (result,)
    levels, progress = [level.cluster for level in hierarchy.levels], step_progress(context.progress, 0.4, DRAWN)
    points = arrange(navigator.adjacency, ties, levels, parameters.iterations, context.seed, progress)
    return replace(node_link_layout(graph, points, context, uses=(f"{KIND}/{MODULES}",)), prerequisites=prerequisites)


def arrange(
    adjacency: Adjacency, ties: Adjacency, levels: list[Ints], iterations: int, seed: int, progress: Progress
) -> Floats:
    """Draw a network, given its similarity graph and its levels of modules, the finest first."""
    if not adjacency.node_count:
        return np.zeros((0, 2))
    rng, component = np.random.default_rng(seed), adjacency.components()
    progress("Placing the regions", 0.0)
    laws = [_REGIONS, _DISTRICTS, *[_FINER] * len(levels)][: len(levels)]
    groups, shares = np.array([component, *reversed(levels)], np.int32), attraction(adjacency, ties)
    points = _start(module_links(shares, edge_shares(adjacency), levels[-1]), levels, component, rng).astype(np.float32)
    links = _pulls(adjacency, shares, groups[1:], laws)
    del shares
    # With each module's nodes side by side in memory, a large network takes far less time.
    order = np.lexsort(groups[::-1])
    links, groups, points = links[order], np.ascontiguousarray(groups[:, order]), points[order]
    place = np.argsort(order).astype(np.int32)
    pulls = links.indptr.astype(np.int64), place[links.indices], links.data
    del links
    strengths = np.array([_TO_COMPONENT, *(law.spring for law in laws)], np.float32)

    moved, velocity, homing = np.empty_like(points), np.zeros_like(points), np.empty((len(points), 3), np.float32)
    repulsion = Repulsion(len(points), t_shaped=True)
    for iteration in range(iterations):
        done = iteration / iterations
        progress("Applying forces", done)
        if done < 0.8:  # Shaking frees nodes from poor positions.
            points += (rng.random(points.shape, np.float32) - 0.5) * np.float32(1 - done / 0.8)
        if iteration % 4 == 0:
            _find_homes(points, groups, strengths, homing)
        # While the repulsion is weak, modules can still pass each other.
        push = _PUSH * _EARLY_PUSH ** max(0, 1 - done / 0.6)
        motion = np.array([push, _MOMENTUM * min(1, (1 - done) * 10)], np.float32)
        in_slices(_step, len(points), 2048, *pulls, repulsion(points), homing, motion, points, velocity, moved)
        points, moved = moved, points
    # The repulsion alone leaves room enough between small regions.
    crowding = float(np.mean(np.bincount(groups[1])[groups[1]] > LARGE_REGION))
    centres = [_centres(points, group) for group in groups]
    for law, parent, own in zip(laws, centres, centres[1:], strict=False):
        points += (crowding * law.apart * (own - parent)).astype(np.float32)
    points += (rng.random(points.shape, np.float32) - 0.5) * np.float32(_GAP / 20)
    return pack(adjacency, remove_overlaps(points, _GAP)[place].astype(float) / (2 * _GAP), component)


def _centres(points: Floats, group: Ints) -> Floats:
    """Return the centre of each node's group."""
    return (np.stack([np.bincount(group, axis) for axis in points.T], 1) / np.bincount(group)[:, None])[group]


def _pulls(adjacency: Adjacency, shares: Adjacency, levels: Ints, laws: list[_Law]) -> csr_array:
    """Return the ties that pull, weakened across borders and at nodes with few edges. The top level comes first."""
    kept = np.flatnonzero(shares.weights >= 2 * _LEAST_SHARE)
    starts, neighbours = np.searchsorted(kept, shares.starts), shares.neighbours[kept]
    relative = (adjacency.degree + 1) / (np.median(adjacency.degree[adjacency.degree > 0]) + 1 if len(kept) else 1)
    hold = np.sqrt(np.minimum(relative * np.sqrt(relative), _FIRMEST_HOLD)).astype(np.float32)
    weights = (shares.weights[kept] / 2).astype(np.float32) * np.repeat(hold, np.diff(starts)) * hold[neighbours]
    together = np.ones(len(kept), bool)
    for level, law in zip(levels, laws, strict=True):
        if law.across < 1:
            parted = together & (np.repeat(level, np.diff(starts)) != level[neighbours])
            weights[parted] *= np.float32(law.across)
            together &= ~parted
    return csr_array((weights, neighbours, starts.astype(np.int32)), (len(hold), len(hold)))


def _start(links: Adjacency, levels: list[Ints], component: Ints, rng: np.random.Generator) -> Floats:
    """Return first positions: each region is a disc, and each finer module lies at a random place in its parent.

    ``links`` is the graph of the regions.
    """
    region = levels[-1]
    owner = component[np.unique(region, return_index=True)[1]]
    centres = _place_regions(links, np.sqrt(np.bincount(region) / np.pi), owner, rng)

    # Components are drawn far enough apart not to touch, and are packed afterwards.
    reach = 1.5 * np.sqrt(np.bincount(component)) + 2
    away, angle = np.sqrt(np.cumsum(np.square(reach))) * 2, 2.399963 * np.arange(len(reach))
    away[0] = 0
    offsets = away[:, None] * np.stack([np.cos(angle), np.sin(angle)], 1).astype(np.float32)
    points = (centres + offsets[owner])[region]
    for parent, child in zip(reversed(levels), [*reversed(levels[:-1]), np.arange(len(region))], strict=True):
        room = np.sqrt(np.bincount(parent)[parent]) - np.sqrt(np.bincount(child)[child])
        points += (rng.random((child.max() + 1, 2)) - 0.5)[child] * (0.5 * room[:, None])
    return points


def _place_regions(links: Adjacency, radii: Floats, component: Ints, rng: np.random.Generator) -> Floats:
    """Return centres at which the discs of a component do not overlap, and those that are linked tend to touch."""
    routes, divided = _main_routes(links), np.flatnonzero(np.bincount(component)[component] > 1)
    families = [divided[members] for members in members_of(np.unique(component[divided], return_inverse=True)[1])]
    one, other = edge_ends(routes)
    strength = routes.weights[np.repeat(np.arange(routes.node_count), routes.degree) < routes.neighbours]

    def place() -> Floats:
        centres = draw_components(
            routes, routes.components(), lambda part, _: draw_connected(part, 100, rng, silent), silent
        )
        for regions in families:
            spread = np.sqrt(centres[regions].var(axis=0).sum()) or 1
            scale = np.sqrt(np.square(radii[regions]).sum() / 2) / spread
            centres[regions] = separate(centres[regions] * scale, radii[regions])
        return centres

    def contact(centres: Floats) -> float:
        nearness = np.square(radii[one] + radii[other]) / np.square(centres[one] - centres[other]).sum(axis=1)
        return float((strength * nearness).sum())

    return max((place() for _ in range(_TRIES if len(divided) <= _MOST_TRIED else 1)), key=contact)


def _main_routes(regions: Adjacency) -> Adjacency:
    """Keep each region's few closest ties, measured against all the ties that the two regions have."""
    outward = np.maximum(volume_of(regions) - 2 * regions.loops, np.finfo(float).tiny)
    row = np.repeat(np.arange(regions.node_count), regions.degree)
    closeness = regions.weights / np.sqrt(outward[row] * outward[regions.neighbours])
    order = np.lexsort((-closeness, row))
    kept = order[np.arange(len(row)) - regions.starts[row] < _ROUTES]
    links = csr_array((closeness[kept], (row[kept], regions.neighbours[kept])), (regions.node_count,) * 2)
    links = csr_array(links.maximum(links.T)).sorted_indices()
    weights = links.data / links.data.mean() if links.nnz else links.data
    return Adjacency(
        links.indptr.astype(np.int64), links.indices.astype(np.int32), weights, np.zeros(regions.node_count)
    )


@njit(cache=True, nogil=True)
def _find_homes(points: Floats, groups: Ints, strengths: Floats, homing: Floats) -> None:
    """Sum each node's springs to the centres of its groups into one: its stiffness times its end, and its stiffness.

    A spring is weaker in proportion to its group's size, which gives large and small groups the same density.
    """
    homing[:] = 0
    for level in range(len(groups)):
        sums = np.zeros((groups[level].max() + 1, 3))
        for node in range(len(points)):
            group = groups[level, node]
            sums[group, 0] += points[node, 0]
            sums[group, 1] += points[node, 1]
            sums[group, 2] += 1
        for node in range(len(points)):
            x, y, size = sums[groups[level, node]]
            stiffness = strengths[level] / size if size > 1 else 0.0
            homing[node, 0] += stiffness * x / size
            homing[node, 1] += stiffness * y / size
            homing[node, 2] += stiffness


@njit(cache=True, nogil=True, error_model="numpy")
def _step(
    first: int,
    last: int,
    starts: Ints,
    neighbours: Ints,
    pulls: Floats,
    pushes: Floats,
    homing: Floats,
    motion: Floats,
    points: Floats,
    velocity: Floats,
    moved: Floats,
) -> None:
    """Move some nodes by one step of all the forces, each divided by the stiffness that its node feels."""
    push, momentum = motion
    one = np.float32(1)
    for node in range(first, last):
        x, y = points[node, 0], points[node, 1]
        fx = push * pushes[node, 0] + homing[node, 0] - homing[node, 2] * x
        fy = push * pushes[node, 1] + homing[node, 1] - homing[node, 2] * y
        stiffness = push * pushes[node, 2] * np.float32(0.5) + homing[node, 2]
        for slot in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
            other = np.uint32(neighbours[slot])
            dx, dy = points[other, 0] - x, points[other, 1] - y
            factor = pulls[slot] / (one + dx * dx + dy * dy)
            fx, fy, stiffness = fx + factor * dx, fy + factor * dy, stiffness + factor
        velocity[node, 0] = momentum * velocity[node, 0] + fx / stiffness
        velocity[node, 1] = momentum * velocity[node, 1] + fy / stiffness
        moved[node, 0], moved[node, 1] = x + velocity[node, 0], y + velocity[node, 1]
