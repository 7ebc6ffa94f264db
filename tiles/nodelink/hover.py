"""Hit tests on a node-link map: what lies under the pointer, and the facts to show about it."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow as pa

from ...store.arrays import Floats, Ints
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import hierarchy_shown, read_trust, stored_components
from ...store.schema.clusters import Hierarchy
from ...store.schema.groups import NodeClass
from ...store.storage.manifest import ResultRecord
from ..geometry import Axis, Box, Frame
from ..scene import HitResult, merge_facts
from ..styling.classes import read_classes
from .colouring import NodeLinkColours
from .labels import node_labels
from .level_of_detail import LevelsOfDetail
from .marks import Marks
from .signposts import signposts

_TOLERANCE = 4
"""The CSS pixels by which the pointer may miss."""
_FAINTEST = 0.05
"""The pointer passes over an edge that is fainter than this."""
_MOST_LINES, _MOST_LABELS = 5000, 80
"""The most neighbours of a hovered node that get a line, the most important first, and a label, the nearest first."""


class HoverDetails:
    """The facts that the store has about a layout's nodes and edges. Each table is read when it is first needed."""

    def __init__(self, snapshot: NetworkSnapshot, layout: ResultRecord) -> None:
        self._snapshot, self._layout = snapshot, layout

    @cached_property
    def _components(self) -> tuple[Ints, pa.Array]:
        return stored_components(self._snapshot, self._layout)

    @cached_property
    def _classes(self) -> list[NodeClass]:
        return read_classes(self._snapshot.network, self._layout, "")

    @cached_property
    def _trust(self) -> tuple[Floats, Ints]:
        return read_trust(self._snapshot, self._layout)

    def of_node(self, node: int) -> Iterator[tuple[str, str]]:
        """Yield a heading and a text for each fact about a node."""
        snapshot, tables = self._snapshot, self._layout.tables
        yield "Node", snapshot.label(node)
        yield "Neighbours", f"{snapshot.graph.degree[node]:,}"
        if classes := [node_class.name for node_class in self._classes if node in node_class.nodes]:
            yield "Class", ", ".join(classes)
        if "layout_components" in tables and (name := self._components[1][self._components[0][node]].as_py()):
            yield "Component", name
        elif hierarchy := hierarchy_shown(snapshot, self._layout):
            path = dict.fromkeys(level.labels[level.cluster[node]].as_py() for level in hierarchy.levels[::-1][:2])
            yield "Cluster", " › ".join(path)
        if "node_trust" in tables and not np.isnan(trust := self._trust[0][node]):
            yield "Trust", f"{trust:.2f}" if self._trust[1][node] else f"about {trust:.2f}"

    def of_edge(self, edge: int) -> Iterator[tuple[str, str]]:
        """Yield a heading and a text for each fact about an edge."""
        yield "Edge", self._snapshot.edge_label(edge)
        if not np.isnan(weight := self._snapshot.graph.weight[edge]):
            yield "Weight", f"{weight:g}"


def probe(
    detail: LevelsOfDetail,
    colouring: NodeLinkColours,
    facts: HoverDetails,
    hierarchy: Hierarchy | None,
    x: float,
    y: float,
    scale: float,
) -> HitResult:
    """Return the node at a point if one is in reach, or else an edge, once edges can be told apart."""
    frame = Frame(Axis(scale, x * scale, 0), Axis(scale, y * scale, 0))
    marks, encoding = Marks(detail, colouring, frame, detail.radius(scale)), colouring.encoding
    if (node := _node_at(detail, marks, frame)) is not None:
        known = merge_facts(facts.of_node(node), encoding.of_node(node))
        return _with_neighbours(detail, marks, hierarchy, node, known)
    if marks.near and (found := _edge_at(marks)):
        edge, pixels = found
        lines = [Box(*one, *other) for one, other in pairwise((pixels / scale + (x, y)).tolist())]
        ends = np.unique([detail.geometry.graph.source[edge], detail.geometry.graph.target[edge]])
        known = merge_facts(facts.of_edge(edge), encoding.of_edge(edge))
        return HitResult(None, edge, known, lines, list(node_labels(detail.geometry, ends, marks, "neighbour")))
    return HitResult()


def _node_at(detail: LevelsOfDetail, marks: Marks, frame: Frame) -> int | None:
    nodes, x, y = detail.nodes_in(frame.box(marks.largest_radius + _TOLERANCE), frame.x.scale).nodes
    way = -frame.x.pixel(x) - 1j * frame.y.pixel(y)
    off = np.abs(way) - marks.rim_distances(nodes, way)
    return int(nodes[off.argmin()]) if off.min(initial=np.inf) <= _TOLERANCE else None


def _edge_at(marks: Marks) -> tuple[int, Floats] | None:
    """Return the edge nearest to the frame's corner, with its line as it is drawn."""
    best, found = float(_TOLERANCE), None
    for edges, strokes in marks.edges()[0]:
        start, step = strokes.points[:, :-1], np.diff(strokes.points, axis=1)
        done = np.clip(-(start * step).sum(axis=2) / np.maximum((step * step).sum(axis=2), 1e-12), 0, 1)
        off = np.linalg.norm(start + done[..., None] * step, axis=2).min(axis=1)
        off[np.asarray(strokes.opacity) < _FAINTEST] = np.inf
        if off.min() <= best:
            best, found = off.min(), (int(edges[off.argmin()]), strokes.points[off.argmin()])
    return found


def _with_neighbours(
    detail: LevelsOfDetail, marks: Marks, hierarchy: Hierarchy | None, node: int, facts: list[tuple[str, str]]
) -> HitResult:
    geometry, edges, scale = detail.geometry, detail.edges_of(node), marks.scale
    others = np.setdiff1d([geometry.graph.source[edges], geometry.graph.target[edges]], node)
    far_ends = signposts(geometry, hierarchy, node, others)
    others = others[np.argsort(geometry.rank[others])][:_MOST_LINES]
    # Each line runs from rim to rim, so that the nodes stay in sight.
    here, there = (geometry.points.x[nodes] + 1j * geometry.points.y[nodes] for nodes in (np.array([node]), others))
    way = there - here
    near, far = (
        np.minimum(marks.radii(nodes) / scale / np.maximum(np.abs(way), 1e-300), 0.5)
        for nodes in (np.array([node]), others)
    )
    lines = [
        Box(a.real, a.imag, b.real, b.imag)
        for a, b in zip((here + near * way).tolist(), (there - far * way).tolist(), strict=True)
    ]
    labels = [
        *node_labels(geometry, np.array([node]), marks, "selected"),
        *far_ends,
        *node_labels(geometry, others[np.argsort(np.abs(way), kind="stable")[:_MOST_LABELS]], marks, "neighbour"),
    ]
    return HitResult(node, None, facts, lines, labels)
