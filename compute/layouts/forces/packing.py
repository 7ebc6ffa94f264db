"""Component packing: each connected component is drawn alone, and the drawings are set side by side."""

from collections.abc import Callable

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ....store.runtime.progress import Progress, step_progress
from ...graph.adjacency import Adjacency, members_of
from ...threads import in_slices
from .reproducible import direction, multiply

Draw = Callable[[Adjacency, Progress], Floats]
"""A function that draws a connected graph of three nodes or more."""

_GAP = 1.5
_ASPECT = 1.3
_LOOSER = 2.5
"""No part's nodes stand more than this many times further apart than those of the largest part."""
_REMEMBERED = 16
"""Components of up to this many nodes often have the same shape, which is then drawn only once."""


def draw_packed(adjacency: Adjacency, draw: Draw, progress: Progress) -> Floats:
    """Draw each component alone, and pack the drawings side by side."""
    component = adjacency.components()
    return pack(adjacency, draw_components(adjacency, component, draw, progress), component)


def draw_components(adjacency: Adjacency, component: Ints, draw: Draw, progress: Progress) -> Floats:
    """Draw each component around the origin, with its long axis horizontal and a median edge length of 1.

    ``component`` gives each node's component, numbered from the largest down.
    """
    points = np.zeros((adjacency.node_count, 2))
    sizes = np.bincount(component)
    paired = np.flatnonzero(sizes[component] == 2)
    points[paired, 0] = np.where(paired < adjacency.neighbours[adjacency.starts[paired]], -0.5, 0.5)

    larger = np.flatnonzero(sizes[component] > 2)
    known: dict[tuple[bytes, ...], Floats] = {}
    done = 0
    for members in members_of(component[larger]):
        part = _component(adjacency, larger[members])
        small = len(members) <= _REMEMBERED
        shape = tuple(array.tobytes() for array in (part.starts, part.neighbours, part.weights) if small)
        if shape not in known or not small:
            drawn = draw(part, step_progress(progress, done / len(larger), (done + len(members)) / len(larger)))
            known[shape] = unit_edges(part, _lengthwise(drawn.astype(np.float64)))
        points[larger[members]] = known[shape]
        done += len(members)
    return points


def _component(adjacency: Adjacency, nodes: Ints) -> Adjacency:
    """Return a component's subgraph.

    ``Adjacency.induced`` takes time in proportion to the whole graph, which is too slow for many small components.
    """
    if len(nodes) > adjacency.node_count // 100:
        return adjacency.induced(nodes)
    degree = adjacency.degree[nodes]
    starts = np.concatenate([[0], np.cumsum(degree)])
    slots = np.repeat(adjacency.starts[nodes] - starts[:-1], degree) + np.arange(starts[-1])
    neighbours = np.searchsorted(nodes, adjacency.neighbours[slots]).astype(np.int32)
    return Adjacency(starts, neighbours, adjacency.weights[slots], adjacency.loops[nodes])


def edge_ends(adjacency: Adjacency) -> tuple[Ints, Ints]:
    """Return the lower and the higher node of each pair of neighbours."""
    low, high = (np.empty(len(adjacency.neighbours), np.int32) for _ in range(2))
    pairs = _list_pairs(adjacency.starts, adjacency.neighbours, low, high)
    return low[:pairs], high[:pairs]


def unit_edges(adjacency: Adjacency, points: Floats) -> Floats:
    """Scale a drawing so that its median edge is 1 long."""
    low, high = edge_ends(adjacency)
    lengths = np.empty(len(low), points.dtype)
    in_slices(_measure_edges, len(low), 65_536, low, high, np.ascontiguousarray(points), lengths)
    del low, high
    # Ends that coincide but for rounding say nothing of the scale.
    lengths = lengths[lengths > 1e-4 * lengths.mean()] if len(lengths) else lengths
    return points / np.median(lengths, overwrite_input=True) if len(lengths) else points


@njit(cache=True, nogil=True)
def _list_pairs(starts: Ints, neighbours: Ints, low: Ints, high: Ints) -> int:
    """Write the ends of each pair of neighbours to ``low`` and ``high``, and return the number of pairs."""
    pairs = 0
    for node in range(len(starts) - 1):
        for slot in range(starts[node], starts[node + 1]):
            low[pairs], high[pairs] = node, neighbours[slot]
            pairs += node < neighbours[slot]
    return pairs


@njit(cache=True, nogil=True)
def _measure_edges(first: int, last: int, low: Ints, high: Ints, points: Floats, lengths: Floats) -> None:
    for edge in range(first, last):
        dx, dy = points[low[edge], 0] - points[high[edge], 0], points[low[edge], 1] - points[high[edge], 1]
        lengths[edge] = np.sqrt(dx * dx + dy * dy)


def _lengthwise(points: Floats) -> Floats:
    """Centre a drawing on the origin, and rotate it so that its principal axis is horizontal."""
    plane = points[:, 0] + 1j * points[:, 1]
    plane -= plane.mean()
    # Squaring doubles each angle, so that the two ends of the axis add up. Adding 1 to a direction halves its angle.
    doubled = direction(multiply(plane, plane).sum(keepdims=True))
    axis = direction(1 + doubled) if doubled.real[0] >= 0 else 1j * direction(1 - doubled)
    plane = multiply(plane, axis.conj())
    return np.stack([plane.real, plane.imag], 1)


def pack(adjacency: Adjacency, points: Floats, part: Ints) -> Floats:
    """Move the parts of a drawing into rows, tallest first, so that their bounding boxes do not overlap.

    ``part`` gives each node's part, and part 0 is the largest. The rows make it plain that the nearness of two parts
    means nothing.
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
    corners[order] = _pack_shelves(boxes[order], width)
    return unit_edges(adjacency, (points - low[part] + _GAP / 2) * shrink[part] + corners[part])


@njit(cache=True, nogil=True)
def _pack_shelves(boxes: Floats, width: float) -> Floats:
    """Return each box's corner by shelf packing: rows fill from the left, and low boxes in a tall row are stacked."""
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
