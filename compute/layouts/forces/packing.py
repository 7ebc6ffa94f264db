"""Drawing each component alone, and setting the drawings side by side."""

from collections.abc import Callable

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ....store.runtime.progress import Progress, step_progress
from ...graph.adjacency import Adjacency, members_of

Draw = Callable[[Adjacency, Progress], Floats]
"""Draws a connected graph of three nodes or more."""

_GAP = 1.5
_ASPECT = 1.3
_LOOSER = 2.5
"""No part's nodes stand over so many times further apart than those of the largest."""
_REMEMBERED = 16
"""Components of up to so many nodes often have the same shape, which is then drawn once."""


def draw_packed(adjacency: Adjacency, draw: Draw, progress: Progress) -> Floats:
    """Each component drawn alone, and all of them side by side."""
    component = adjacency.components()
    return pack(adjacency, draw_components(adjacency, component, draw, progress), component)


def draw_components(adjacency: Adjacency, component: Ints, draw: Draw, progress: Progress) -> Floats:
    """Each component around the origin, lying lengthwise, with a median edge of 1. Components are largest first."""
    points = np.zeros((adjacency.node_count, 2))
    sizes = np.bincount(component)
    low, high = edge_ends(adjacency)
    paired = sizes[component[low]] == 2
    points[low[paired], 0], points[high[paired], 0] = -0.5, 0.5
    del low, high

    larger = np.flatnonzero(sizes[component] > 2)
    known: dict[tuple[bytes, ...], Floats] = {}
    done = 0
    for members in members_of(component[larger]):
        part = _component(adjacency, larger[members])
        small = len(members) <= _REMEMBERED
        shape = tuple(it.tobytes() for it in (part.starts, part.neighbours, part.weights) if small)
        if shape not in known or not small:
            drawn = draw(part, step_progress(progress, done / len(larger), (done + len(members)) / len(larger)))
            known[shape] = unit_edges(part, _lengthwise(drawn.astype(np.float64)))
        points[larger[members]] = known[shape]
        done += len(members)
    return points


def _component(adjacency: Adjacency, nodes: Ints) -> Adjacency:
    """``induced``, whose cost for each of many small components would grow with the whole graph."""
    if len(nodes) > adjacency.node_count // 100:
        return adjacency.induced(nodes)
    degree = adjacency.degree[nodes]
    starts = np.concatenate([[0], np.cumsum(degree)])
    slots = np.repeat(adjacency.starts[nodes] - starts[:-1], degree) + np.arange(starts[-1])
    neighbours = np.searchsorted(nodes, adjacency.neighbours[slots]).astype(np.int32)
    return Adjacency(starts, neighbours, adjacency.weights[slots], adjacency.loops[nodes])


def edge_ends(adjacency: Adjacency) -> tuple[Ints, Ints]:
    """The lower and the higher end of each pair of neighbours."""
    node = np.repeat(np.arange(adjacency.node_count, dtype=np.int32), adjacency.degree)
    upward = node < adjacency.neighbours
    return node[upward], adjacency.neighbours[upward]


def unit_edges(adjacency: Adjacency, points: Floats) -> Floats:
    """The drawing, scaled so that the median edge is 1 long."""
    low, high = edge_ends(adjacency)
    x, y = points.T
    lengths = np.hypot(x[low] - x[high], y[low] - y[high])
    # Ends that coincide but for rounding say nothing of the scale.
    lengths = lengths[lengths > 1e-4 * lengths.mean()] if len(lengths) else lengths
    return points / np.median(lengths) if len(lengths) else points


def _lengthwise(points: Floats) -> Floats:
    plane = points[:, 0] + 1j * points[:, 1]
    plane -= plane.mean()
    plane *= np.exp(-0.5j * np.angle((plane * plane).sum()))
    return np.stack([plane.real, plane.imag], 1)


def pack(adjacency: Adjacency, points: Floats, part: Ints) -> Floats:
    """Move the parts into rows, tallest first, so that their bounding boxes are apart.

    Nearness of two parts then means nothing, and looks it. Part 0 is the largest.
    """
    if not len(points):
        return points
    low, high = np.full((part.max() + 1, 2), np.inf), np.full((part.max() + 1, 2), -np.inf)
    for axis in range(2):
        np.minimum.at(low[:, axis], part, points[:, axis])
        np.maximum.at(high[:, axis], part, points[:, axis])
    boxes = high - low + _GAP
    # Beside a dense giant, a few hundred pairs and lone nodes at full size would take up most of the map.
    spacing = np.sqrt(boxes.prod(axis=1) / np.bincount(part))
    shrink = np.minimum(1, _LOOSER * spacing[0] / spacing)[:, None]
    boxes *= shrink
    order = np.argsort(-boxes[:, 1].round(3), kind="stable")
    width = max(boxes[:, 0].max(), np.sqrt(_ASPECT * boxes.prod(axis=1).sum()))
    corners = np.empty_like(boxes)
    corners[order] = _shelve(boxes[order], width)
    return unit_edges(adjacency, (points - low[part] + _GAP / 2) * shrink[part] + corners[part])


@njit(cache=True, nogil=True)
def _shelve(boxes: Floats, width: float) -> Floats:
    """Fill shelves from the left. Low boxes on a tall shelf stand on top of each other."""
    corners = np.empty((len(boxes), 2))
    top = bottom = left = right = y = 0.0
    for box in range(len(boxes)):
        wide, high = boxes[box, 0], boxes[box, 1]
        if y + high > bottom + 1e-3 or left + wide > width:
            left, y = right, top
            if box == 0 or left + wide > width:
                left, right, top, y, bottom = 0.0, 0.0, bottom, bottom, bottom + high
        corners[box, 0], corners[box, 1] = left, y
        right, y = max(right, left + wide), y + high
    return corners
