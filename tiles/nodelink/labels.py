"""The candidate labels of a node-link map at a scale: for regions, from coarse to fine, and for nodes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ...store.arrays import Ints, pc, to_numpy
from ..geometry import Box, Frame
from ..raster.label_placement import GAP, LINE_HEIGHT, LONGEST, MARGIN, Label, PlacedLabel, cheapest_apart, fit_text
from ..styling import palettes
from ..styling.legend_entries import LegendEntry
from .close_up import TEXT_SIZE
from .geometry import LARGEST_TEXT, NodeLinkGeometry
from .label_positions import CLEARANCE, MISLEADING, SIDES, costs_of_sides
from .marks import NEAR, Marks
from .regions import RegionLabels

_NODE_PRIORITY = {"selected": 4e12, "neighbour": 3e12, "notable": 1.5e12, "plain": 1e12}
_AUTOMATIC_ROLES = ("notable", "plain")
_REGION_PRIORITY = 2e12
_MOST_STAGGERED = 24
"""This many of the largest regions move their labels a line up or down, rather than hide each other's."""
_DISTINCT = 3
"""From this node radius, in CSS pixels, a reader takes a label for that of the disc beside it."""
_LETTER_WIDTH = 0.68
"""A generous width for a letter, in font sizes."""


def node_labels(geometry: NodeLinkGeometry, nodes: Ints, marks: Marks, role: str = "plain") -> Iterator[Label]:
    """Yield the labels of some nodes, each on its best side.

    A label that could be taken for another node's is held back until there is more room. That of a selected node or its
    neighbour is held back only if it is one of several and would misreport a value.
    """
    nodes, selected = nodes[np.argsort(geometry.rank[nodes])], role == "selected"
    texts, points = (
        geometry.graph.labels.take(nodes),
        np.column_stack([geometry.points.x[nodes], geometry.points.y[nodes]]),
    )
    sizes = np.clip(np.round(9 + 0.22 * marks.radius + 1.2 * geometry.size[nodes]), 10, LARGEST_TEXT)
    boxes = np.column_stack([np.minimum(to_numpy(pc.utf8_length(texts)) * _LETTER_WIDTH * sizes, LONGEST), sizes])
    distance = marks.radii(nodes) + (6 if selected else 3)
    strict, touches = marks.colouring.shows_values, np.zeros((len(nodes), len(SIDES)), np.int64)
    if len(nodes) and marks.radius >= (NEAR if strict or selected else _DISTINCT):
        reach = float(distance.max() + boxes.max()) + marks.largest_radius + CLEARANCE
        discs = marks.discs_in(Box(*points.min(axis=0), *points.max(axis=0)).grown(reach / marks.scale))
        touches = costs_of_sides(np.column_stack([points * marks.scale, distance, boxes]), discs)
    # Other things being equal, a label takes the side that has fewer of the node's edges.
    costs = 2 * touches + (np.arange(len(SIDES)) != (np.cos(geometry.outward[nodes, None]) < -0.1))
    side = costs.argmin(axis=1)
    if selected:
        offsets = SIDES * distance[:, None, None] + np.sign(SIDES) * boxes[:, None] / 2
        side = cheapest_apart(points[:, None] * marks.scale + offsets, boxes, costs)
    anchors, shifts = (1 - np.sign(SIDES[side])) / 2, SIDES[side] * distance[:, None]
    if role in _AUTOMATIC_ROLES:
        too_many = 1 if strict else MISLEADING
    else:
        too_many = MISLEADING if strict and len(nodes) > 1 else np.inf
    waiting = touches[np.arange(len(nodes)), side] >= too_many
    columns = nodes, points, sizes, _NODE_PRIORITY[role] - geometry.rank[nodes], anchors, shifts, waiting
    for text, *row in zip(texts.to_pylist(), *(column.tolist() for column in columns), strict=True):
        node, (x, y), size, priority, anchor, shift, waits = row
        if not waits:
            yield Label(text, x, y, size, priority, tuple(anchor), tuple(shift), bold=selected, node=node)


def left_out_note(placed: list[PlacedLabel], nodes: int) -> list[LegendEntry]:
    """Return a note on how many of a figure's ``nodes`` have no label, if some have one and others do not."""
    named = len({shown.label.node for shown in placed} - {None})
    return [LegendEntry("note", f"{nodes - named:,} of {nodes:,} names are left out")] if 0 < named < nodes else []


def smaller_text_warning(placed: list[PlacedLabel], points: float) -> str:
    """Return a sentence if a close-up's names had to be smaller than the text size in points, and else nothing."""
    least = min(
        (shown.label.size for shown in placed if shown.label.is_placed and shown.label.node is not None),
        default=TEXT_SIZE,
    )
    if least >= TEXT_SIZE:
        return ""
    smallest = points * least / TEXT_SIZE
    return f"To fit, names are as small as {smallest:.2g} pt, not {points:g}. A wider figure would have room for them."


def faded(label: Label) -> Label:
    """Return a label in the dimmed colour of what lies outside a selection."""
    return replace(label, colour=palettes.css(palettes.DIMMED_TEXT))


def region_labels(regions: RegionLabels, frame: Frame, radius: float, coloured: bool) -> list[Label]:
    """Return region labels: large regions in large letters, and finer ones as zooming makes room.

    ``radius`` is a typical node's.
    """
    box, scale = frame.box(MARGIN * frame.ratio), frame.x.scale / frame.ratio
    shown = np.flatnonzero((regions.first <= scale) & (scale < regions.last))
    label = partial(_region_label, regions, scale=scale, radius=radius, coloured=coloured)
    staggered = _largest_labels(regions, scale, radius, coloured)
    x, y = regions.x[shown], regions.y[shown]
    shown = shown[(x >= box.left) & (x <= box.right) & (y >= box.top) & (y <= box.bottom)]
    return [staggered.get(region) or label(region) for region in shown.tolist()]


@lru_cache(maxsize=32)
def _largest_labels(regions: RegionLabels, scale: float, radius: float, coloured: bool) -> dict[int, Label]:
    """Return the labels of the largest regions of the whole map, which all tiles of a level share, by region."""
    is_shown = (regions.first <= scale) & (scale < regions.last) & (regions.depth == 0)
    largest = np.flatnonzero(is_shown)[:_MOST_STAGGERED].tolist()
    labels = [_region_label(regions, region, scale, radius, coloured) for region in largest]
    return dict(zip(largest, _staggered(labels, scale), strict=True))


def _region_label(regions: RegionLabels, region: int, scale: float, radius: float, coloured: bool) -> Label:
    wide = max(regions.radius[region] * scale, 1)
    # A region's hub lies at its middle, so once nodes show, the name moves up to leave it in view.
    above = 1.4 * radius + 12 if regions.apart else min(wide / 2 + 12, 12 * (radius - 0.7), 56)
    return Label(
        regions.names[region],
        float(regions.x[region]),
        float(regions.y[region]),
        min(round(11 + 1.5 * max(math.log2(wide / 20), 0)), 12 if regions.depth[region] else 16),
        _REGION_PRIORITY - region,
        shift=(0, -float(above)),
        bold=True,
        colour=palettes.css(palettes.as_text(regions.colours[region]) if coloured else palettes.FAINT_TEXT),
    )


def _staggered(labels: list[Label], scale: float) -> list[Label]:
    """Move labels up or down by as much as a line, so that they do not overlap."""
    if not labels:
        return labels
    boxes = np.array([(fit_text(label.text, label.size, label.bold)[1], label.size * LINE_HEIGHT) for label in labels])
    moves = np.array([0, 0.5, -0.5, 1, -1]) * (boxes[:, 1:] + 3 * GAP)
    centres = np.array([(label.x * scale, label.y * scale + label.shift[1]) for label in labels])
    candidates = centres[:, None] + moves[..., None] * (0, 1)
    chosen = moves[np.arange(len(labels)), cheapest_apart(candidates, boxes, np.abs(moves))]
    return [
        replace(label, shift=(0, label.shift[1] + move)) for label, move in zip(labels, chosen.tolist(), strict=True)
    ]
