"""Arranging a subset: each component gets its shape, then room for its discs and labels, and then a place."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ...store.arrays import Bools, Floats, Ints, pc, to_numpy
from ...store.components import connected_components
from ...store.graph import Graph
from ...store.network.arranged_layouts import shown_part
from ...store.schema.arrangements import Arrangement
from ..nodelink.close_up import TEXT_SIZE
from ..raster.label_placement import LINE_HEIGHT, LONGEST, fit_text
from . import stress
from .overlaps import make_room
from .packing import pack
from .stress import as_rows

UNLIMITED = math.inf, math.inf
_LOOSENESS = 2
"""About how many times the area of its nodes' boxes an arrangement takes."""
_LINK, _ARROW = 50, 58
"""The least length of a typical link in CSS pixels, and that where links have arrowheads."""
_PADDING = 12, 8
"""The CSS pixels that a node's box has across and down, besides its disc and its label."""
_DENSE = 5
"""A component is dense if it has more than this many links for each node."""
_FEW = 30
"""A component of up to this many nodes has no core, and keeps its shape even where room is short."""
_ROW_GAP = 8
"""The further CSS pixels under a lone node's label, without which it could be taken for that of the node below."""
_MOST_STRESSED = 700
_EFFORT = 3 * _MOST_STRESSED**2
_OVERHEAD = 110**2
"""Drawing a component costs its squared size and ``_OVERHEAD``. Once ``_EFFORT`` is spent, the rest get lattices."""
_MOST_MEASURED = 5000


@dataclass(frozen=True, eq=False)
class _BoxedGraph:
    """Some nodes, numbered from 0, with their links and the room that each needs."""

    links: csr_array
    boxes: Floats
    radii: Floats
    link_length: float

    def take(self, members: Ints) -> _BoxedGraph:
        return _BoxedGraph(self.links[members][:, members], self.boxes[members], self.radii[members], self.link_length)

    @property
    def ends(self) -> Ints:
        ends = np.column_stack(self.links.nonzero())
        return ends[ends[:, 0] < ends[:, 1]]


def label_widths(graph: Graph, nodes: Ints) -> Floats:
    """Return the widths of the labels of some nodes in CSS pixels. Those of very many nodes are estimated."""
    texts = graph.labels.take(nodes)
    if len(nodes) > _MOST_MEASURED:
        return np.minimum(to_numpy(pc.utf8_length(texts)) * 0.72 * TEXT_SIZE, LONGEST)
    return np.array([fit_text(text, TEXT_SIZE)[1] for text in texts.to_pylist()], float)


def arrange(
    graph: Graph, before: Arrangement, radii: Floats, aspect: float, room: tuple[float, float] = UNLIMITED
) -> Arrangement:
    """Give new places to the nodes of an arrangement that are neither pinned nor hidden.

    ``radii`` has the radius of each node of the graph. The result is about ``aspect`` times as wide as high, unless
    that would exceed the width of ``room``. If it needs more than all the room, it takes that shape. Lengths are in CSS
    pixels. The same arguments always give the same result.
    """
    shown = shown_part(before, graph)
    if not len(shown.nodes):
        return before
    whole = _part_of(graph, shown.nodes, shown.edges, radii[shown.nodes])
    points, pinned = before.points[~before.hidden] @ [1, 1j], before.pinned[~before.hidden]
    component = connected_components(whole.links)
    is_held = np.isin(component, component[pinned])
    held, loose = np.flatnonzero(is_held), np.flatnonzero(~is_held)
    if len(held):
        points[held] = _around_pins(whole.take(held), points[held], pinned[held])
    if len(loose):
        order = to_numpy(pc.rank(pc.utf8_upper(graph.labels.take(shown.nodes[loose])), tiebreaker="first"))
        taken = _bounds(points[held], whole.boxes[held]) if len(held) else None
        points[loose] = _packed(whole.take(loose), order, aspect, room, taken)
    moved, offsets = before.points.copy(), np.where(before.pinned[:, None], before.label_offsets, np.nan)
    moved[~before.hidden] = as_rows(points).round(2)
    return replace(before, points=np.where(before.pinned[:, None], before.points, moved), label_offsets=offsets)


def _part_of(graph: Graph, nodes: Ints, edges: Ints, radii: Floats) -> _BoxedGraph:
    edges, count = edges[graph.source[edges] != graph.target[edges]], len(nodes)
    ends = np.sort(np.searchsorted(nodes, [graph.source[edges], graph.target[edges]]), axis=0)
    pairs, pair = np.unique(ends[0].astype(np.int64) * count + ends[1], return_inverse=True)
    strength = np.full(len(pairs), 1e-9)
    np.maximum.at(strength, pair, np.minimum(graph.strength[edges], 1e30))
    links = csr_array((strength, np.divmod(pairs, count)), (count, count))
    links = csr_array(links + links.T)
    boxes = np.column_stack([np.maximum(label_widths(graph, nodes), 2 * radii), 2 * radii + TEXT_SIZE * LINE_HEIGHT])
    # A node with many links needs room for them to fan out, and for its label to find a gap.
    boxes += _PADDING + np.minimum(np.diff(links.indptr), 10)[:, None] * np.array([0.8, 1.2])
    return _BoxedGraph(links, boxes, radii, _ARROW if graph.directed[edges].any() else _LINK)


def _members(links: csr_array) -> list[Ints]:
    """Return the nodes of each component, the largest first."""
    component = connected_components(links)
    return np.split(np.argsort(component, kind="stable"), np.cumsum(np.bincount(component))[:-1])


def _bounds(points: np.ndarray, boxes: Floats) -> tuple[complex, complex]:
    """Return the top left and the bottom right corner of some nodes' boxes."""
    rows = as_rows(points)
    return complex(*(rows - boxes / 2).min(axis=0)), complex(*(rows + boxes / 2).max(axis=0))


def _packed(
    whole: _BoxedGraph, order: Ints, aspect: float, room: tuple[float, float], taken: tuple[complex, complex] | None
) -> np.ndarray:
    """Draw every component and pack them. The lone nodes stand in a block, in the given ``order``.

    ``taken`` holds two corners of a box that is packed with them, and stays where it is.
    """
    width, needed = room[0], _LOOSENESS * whole.boxes.prod(axis=1).sum()
    if needed > room[0] * room[1]:
        width = math.sqrt(needed * room[0] / room[1])
    components = [members for members in _members(whole.links) if len(members) > 1]
    points, sizes, effort = np.zeros(len(order), complex), np.empty((len(components), 2)), _EFFORT
    for index, members in enumerate(components):
        if len(members) == 2:
            drawn = np.array([0, max(whole.boxes[members, 0].mean(), whole.link_length)], complex)
        elif len(members) <= _MOST_STRESSED and (effort := effort - len(members) ** 2 - _OVERHEAD) > 0:
            drawn = _drawn(whole.take(members), aspect if 2 * len(members) > len(order) else None, width)
        else:
            drawn = _lattice(whole, members, aspect)
        low, high = _bounds(drawn, whole.boxes[members])
        points[members], sizes[index] = drawn - low, ((high - low).real, (high - low).imag)
    turn = 0
    if taken:
        size = np.array([(taken[1] - taken[0]).real, (taken[1] - taken[0]).imag])
        turn = int(np.count_nonzero(sizes.prod(axis=1) > size.prod()))
        sizes = np.insert(sizes, turn, size, axis=0)
        components.insert(turn, np.empty(0, np.intp))
    lone = np.flatnonzero(np.diff(whole.links.indptr) == 0)
    lone = lone[np.argsort(order[lone])]
    packing = pack(sizes, len(lone), _cell(whole.boxes[lone]), aspect, width)
    if packing.height > room[1]:
        packing = pack(sizes, len(lone), _cell(whole.boxes[lone]), room[0] / room[1], math.inf)
    for members, corner in zip(components, packing.corners, strict=True):
        points[members] += corner
    points[lone] = packing.lone
    return points + (taken[0] - packing.corners[turn] if taken else 0)


def _cell(boxes: Floats) -> Floats:
    """Return the size of a cell in a block of boxes. A long label may reach a little into the cells of short ones."""
    widest, height = boxes.max(axis=0, initial=1) + np.array([0, _ROW_GAP])
    return np.array([((boxes[1:, 0] + boxes[:-1, 0]) / 2).max(initial=widest - 14 * (len(boxes) > 1)), height])


def _lattice(whole: _BoxedGraph, members: Ints, aspect: float) -> np.ndarray:
    across, down = whole.boxes[members].max(axis=0)
    if len(members) < 30:  # There may be thousands of these, and in so few cells every node is near its neighbours.
        row, column = np.divmod(np.arange(len(members)), math.ceil(math.sqrt(len(members))))
        return (column + row % 2 / 2) * across + 1j * row * down
    return as_rows(stress.on_lattice(whole.take(members).links, aspect * down / across)) @ [across, 1j * down]


def _scaled(part: _BoxedGraph) -> tuple[np.ndarray, Floats]:
    """Return a component's shape at a size that nearly has room for its boxes, and the distances that it aims at."""
    wanted, ends = stress.distances(part.links), part.ends
    points = stress.draw(wanted, ends)
    rows, neighbour = as_rows(points), min(len(points) - 1, 4)
    # The distance to the fourth nearest node tells how much area a node has.
    area = np.pi * np.median(np.asarray(KDTree(rows).query(rows, neighbour + 1)[0])[:, -1]) ** 2 / neighbour
    by_links = part.link_length / np.median(np.abs(points[ends[:, 0]] - points[ends[:, 1]]))
    scale = max(by_links, math.sqrt(1.15 * part.boxes.prod(axis=1).mean() / max(area, 1e-3)))
    points = (points - points.mean()) * scale
    return _pulled_in(points) if len(ends) > _DENSE * len(points) else points, wanted * scale


def _pulled_in(points: np.ndarray) -> np.ndarray:
    """Draw the outermost of some centred points closer, so that the few that hang on a core do not decide its size."""
    distance = np.abs(points)
    return np.exp(1j * np.angle(points)) * (distance - 0.65 * np.maximum(distance - np.quantile(distance, 0.8), 0))


def _drawn(part: _BoxedGraph, aspect: float | None, width: float) -> np.ndarray:
    """Draw a component, lying flat if it fits. Given an ``aspect``, it is stretched a little towards that shape."""
    points = _scaled(part)[0]
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    room = max(width - part.boxes[:, 0].mean(), 1)
    if np.ptp(np.real(points)) > room and len(points) > _FEW:
        points = _pulled_in(points)
    if np.ptp(np.real(points)) > 1.15 * room or (aspect or 1) < 1:
        points = points * 1j
    across, down = np.ptp(np.real(points)) + 1, np.ptp(np.imag(points)) + 1
    stretch = float(np.clip(math.sqrt(aspect * down / across), 0.87, 1.15)) if aspect else 1
    stretch = max(min(stretch, room / across), 0.7)
    points = (np.real(points) - (np.real(points).min() + np.real(points).max()) / 2) * stretch + 1j * np.imag(
        points
    ) / stretch**0.6
    width = max(width, across * stretch + part.boxes[:, 0].mean())
    return make_room(points, part.boxes, part.radii, part.ends, np.zeros(len(points), bool), width)


def _around_pins(whole: _BoxedGraph, points: np.ndarray, pinned: Bools) -> np.ndarray:
    """Draw the components that have pinned nodes, each turned to fit its pins and then drawn towards them."""
    points = points.copy()
    for members in _members(whole.links):
        fixed, before = pinned[members], points[members]
        if fixed.all() or len(members) > _MOST_STRESSED:
            continue
        drawn, wanted = _scaled(whole.take(members))
        weights = np.where(fixed, 1, 1e-3)  # The other nodes decide only what the pins leave open.
        middle, fits = np.average(before, weights=weights), []
        for shape in (drawn, np.conj(drawn)):
            centred = shape - np.average(shape, weights=weights)
            fits.append(middle + centred * np.exp(1j * np.angle(weights @ (np.conj(centred) * (before - middle)))))
        start = min(fits, key=lambda fit: weights @ np.abs(fit - before) ** 2)
        points[members] = stress.majorise(wanted, np.where(fixed, before, start), fixed)
    return make_room(points, whole.boxes, whole.radii, whole.ends, pinned)
