"""The labels of a close-up, which are placed together for one view so that every node with room is named.

A label goes beside its node where it covers no disc, no arrowhead and as little of the links as it can. Failing that,
it goes further off, with a leader line. Lengths are in CSS pixels of the frame.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ..geometry import Box, Frame
from ..raster.label_placement import GAP, Label, PlacedLabel, size_of
from .geometry import NodeLinkGeometry
from .label_obstacles import LineGrid, add_discs, add_lines, keep_in_sight, places_at
from .label_search import choose_places
from .marks import Marks

TEXT_SIZE, SMALLEST_TEXT = 12, 8
"""The font size of the labels, and the least to which it is lowered so that more nodes are named."""
ALL_NAMED, MOST_PLACED = 400, 1500
"""The most nodes in view that get leader lines, and the most that get their labels from here at all."""
_BESIDE, _LEADERS = 2.5, (11, 20, 32, 48, 70, 100, 140)
"""The gaps between a disc and its label: without a leader line, and with one."""
_LONG_LEADERS = 190, 250
_RETRIES, _CROWD = 3, 90
"""How often labels are placed again while some find no room, and within what distance of those they shrink."""
_HOPELESS = 0.1
"""If more than this share of the labels find no room, the view is too far out for all to be named."""
_FEW = 120
"""With up to this many labels, as many as possible are kept all the same."""
_MOST_TANGLED = 300
"""Among more nodes than this, a map that was not arranged for its labels has only short leader lines."""
_LEADER_COST = 17, 0.55
"""The cost of having a leader line, and that of each pixel of it."""
_FAINTEST, _MOST_LINES = 0.08, 6000
_FIRST = 5e12
"""A priority above that of any label that is not placed here."""

_CORNERS = np.exp(1j * np.radians([turn + angle for angle in (45, 20, 70) for turn in (270, 0, 180, 90)]))
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), *zip(np.real(_CORNERS), np.imag(_CORNERS), strict=True)])
_DIRECTIONS = np.concatenate([_DIRECTIONS, [(0, 1), (0, 1), (0, -1), (0, -1)]])
_SLIDES = np.concatenate([np.sign(_DIRECTIONS[:-4]), [(0.6, 1), (-0.6, 1), (0.6, -1), (-0.6, -1)]])
"""For each direction from the node: how far the box's middle lies beyond that point, in half widths and heights."""
_PREFERENCE = np.array([0.6, 1.2, 0, 0.9, *[3] * 4, *[3.5] * 8, *[2.5] * 4])
_UNDER, _IN_BLOCK = 2, 100
"""The direction that leads down, and how much the lone nodes of a block prefer it, so that their labels line up."""


class _Placing(NamedTuple):
    """The result of one attempt. Only the attempt that is kept is turned into labels, which takes long for hundreds."""

    every: list[Label]
    is_placed: Bools
    anchors: Floats
    shifts: Floats
    leaders: Floats

    def labels(self) -> list[Label]:
        rows = zip(self.every, self.anchors.tolist(), self.shifts.tolist(), self.leaders.tolist(), strict=True)
        return [
            replace(
                label,
                anchor=tuple(anchor),
                shift=tuple(shift),
                leader=leader,
                priority=_FIRST - index,
                reach=None,
                is_placed=True,
            )
            for index, (label, anchor, shift, leader) in enumerate(rows)
            if self.is_placed[index]
        ]


@dataclass(frozen=True, eq=False)
class CloseUp:
    """What a frame shows that labels must keep clear of."""

    frame: Frame
    nodes: Ints
    discs: Floats
    """Rows of x, y, radius and 1 for each of ``nodes``, and then the same with 0 for each arrowhead."""
    lines: LineGrid
    covered: Sequence[Box]
    is_lone: Bools
    """Whether each of ``nodes`` has no link in the frame."""

    @classmethod
    def of(
        cls, geometry: NodeLinkGeometry, marks: Marks, frame: Frame, nodes: Ints, radii: Floats, covered: Sequence[Box]
    ) -> CloseUp:
        """Collect the obstacles of a frame. ``nodes`` are in ascending order, and ``radii`` include any rings."""
        points = frame.pixels(np.column_stack([geometry.points.x[nodes], geometry.points.y[nodes]])) / frame.ratio
        groups, heads = marks.edges()
        discs: list[Floats] = [np.column_stack([points, radii, np.ones(len(nodes))])]
        lines: list[Floats] = [np.empty((0, 5))]
        if len(heads.points):
            middles = heads.points.mean(axis=1)
            reach = np.linalg.norm(heads.points - middles[:, None], axis=2).max(axis=1)
            discs.append(np.column_stack([middles, reach, np.zeros(len(reach))]) / frame.ratio)
        is_lone = np.ones(len(nodes), bool)
        for edges, strokes in groups:
            is_lone &= ~np.isin(nodes, [geometry.graph.source[edges], geometry.graph.target[edges]])
            path, opacity = strokes.points / frame.ratio, np.minimum(strokes.opacity, 1)
            # To hide a stretch of a short link is to hide most of it.
            cost = opacity * (0.6 + 30 / (np.linalg.norm(path[:, -1] - path[:, 0], axis=1) + 10))
            pieces = np.concatenate([path[:, :-1], path[:, 1:]], axis=2)[opacity >= _FAINTEST]
            costs = np.repeat(cost[opacity >= _FAINTEST], pieces.shape[1])
            lines.append(np.column_stack([pieces.reshape(-1, 4), costs]))
        every = np.concatenate(lines)
        clearest = every[np.argsort(-every[:, 4], kind="stable")[:_MOST_LINES]]
        grid = LineGrid.of(clearest, frame.x.size / frame.ratio, frame.y.size / frame.ratio)
        return cls(frame, nodes, np.concatenate(discs), grid, covered, is_lone)

    def name(self, labels: list[Label], offsets: Floats, titles: list[PlacedLabel], evenly: bool) -> list[Label]:
        """Place the labels of nodes, which come in order of importance, and the ``titles`` of regions.

        ``offsets`` leads from each node to the middle of its label where that was moved by hand, and is NaN elsewhere.
        Where it is crowded the letters are made smaller or, with ``evenly``, everywhere. A label whose priority is
        above 0 always chooses before the others. What finds no room is left out.
        """
        if not evenly and self.is_lone.any():  # Only an arrangement keeps its lone nodes in a block.
            return replace(self, is_lone=self.is_lone & False).name(labels, offsets, titles, evenly)
        if len(labels) > ALL_NAMED:  # Among so many nodes, the regions' names are what tells the reader where this is.
            kept = [Box(*np.divide(title.box, self.frame.ratio)) for title in titles]
            around = replace(self, covered=[*self.covered, *kept])
            return [*(title.label for title in titles), *around._place(labels, offsets, [], ()).labels()]
        if len(labels) > _MOST_TANGLED and not evenly:
            return self._place_plainly(labels, offsets, titles, _LEADERS)
        points = self.frame.pixels(np.array([(label.x, label.y) for label in labels])) @ [1, 1j] / self.frame.ratio
        sizes, urgency = np.array([label.size for label in labels]), np.array([label.priority for label in labels])
        best, most, leaders, retries, sized = None, -1, _LEADERS, _RETRIES, labels
        while True:
            order = np.argsort(-urgency, kind="stable")
            sized = list(map(_in_size, sized, sizes.tolist(), strict=True))
            found = self._place([sized[index] for index in order.tolist()], offsets[order], titles, leaders)
            leading = np.where(found.is_placed, found.leaders, np.nan)[len(titles) :][np.argsort(order)]
            missing = np.isnan(leading)
            if (named := np.count_nonzero(~missing)) > most or not missing.any() or best is None:
                best, most = found, named
            # A web of leader lines is harder to read than smaller letters are.
            is_tangled = np.count_nonzero(leading) > 0.2 * len(labels) + 3 and sizes.min() > 10
            if not retries and most < (1 - _HOPELESS) * len(labels) and len(labels) > _FEW:
                # Long leader lines are worth their clutter only if they name nearly all.
                return self._place_plainly(labels, offsets, titles, leaders)
            if not (missing.any() or is_tangled) or not retries:
                return best.labels()
            troubled = points[leading != 0 if is_tangled else missing]
            shrinks = (sizes > SMALLEST_TEXT) & (evenly | (np.abs(points[:, None] - troubled) < _CROWD).any(axis=1))
            sizes[shrinks] = np.maximum(sizes[shrinks] - (1 if evenly else 2), SMALLEST_TEXT)
            if not (evenly and shrinks.any()):
                # A node inside a crowd is shut in by its neighbours' labels, unless it chooses before them.
                urgency, retries = urgency + missing / (_RETRIES + 1), retries - 1
                leaders = _LEADERS if retries > 1 else (*_LEADERS, *_LONG_LEADERS)

    def _place_plainly(
        self, labels: list[Label], offsets: Floats, titles: list[PlacedLabel], leaders: Sequence[float]
    ) -> list[Label]:
        """Place labels in small letters, and keep long leader lines for those whose priority is above 0."""
        plain = [_in_size(label, min(label.size, TEXT_SIZE - 2)) for label in labels]
        return self._place(plain, offsets, titles, leaders, _LEADERS[1]).labels()

    def _place(
        self,
        labels: list[Label],
        offsets: Floats,
        titles: list[PlacedLabel],
        leaders: Sequence[float],
        longest: float = np.inf,
    ) -> _Placing:
        """Place labels once. Only one whose priority is above 0 may get a leader line of over ``longest``."""
        ratio, gaps = self.frame.ratio, np.repeat([_BESIDE, *leaders], len(_DIRECTIONS))
        every = [*(title.label for title in titles), *labels]
        own = np.concatenate(
            [np.full(len(titles), -1), np.searchsorted(self.nodes, [label.node or 0 for label in labels])]
        )
        sizes = np.array([size_of(label, ratio) for label in every], float)[:, None] / ratio
        pixels = self.frame.pixels(np.array([(label.x, label.y) for label in every]))
        points, radii = pixels[:, None] / ratio, np.append(self.discs[:, 2], 0)[own, None]
        directions, slides = (np.tile(rows, (1 + len(leaders), 1)) for rows in (_DIRECTIONS, _SLIDES))
        middles = points + directions * (radii + gaps)[..., None] + slides * sizes / 2
        costs = np.tile(np.resize(_PREFERENCE, len(gaps)), (len(every), 1))
        costs += np.where(gaps > _BESIDE, _LEADER_COST[0] + _LEADER_COST[1] * gaps, 0)

        costs[np.append(self.is_lone, False)[own], _UNDER] -= _IN_BLOCK
        costs[np.array([label.priority <= 0 for label in every])[:, None] & (gaps > longest)] = np.inf

        # A title, or a label that was moved by hand, stays as near to its given place as it can.
        given = np.array([np.add(title.box[:2], title.box[2:]) / 2 / ratio for title in titles]).reshape(-1, 2)
        given = np.concatenate([given, points[len(titles) :, 0] + offsets])
        is_given, turn = ~np.isnan(given[:, 0]), np.arange(len(gaps))
        spiral = np.sqrt(turn)[:, None] * np.column_stack([np.cos(2.4 * turn), np.sin(2.4 * turn)])
        middles[is_given] = given[is_given, None] + spiral * np.where(own[is_given] < 0, 7, 3)[:, None, None]
        costs[is_given] = np.sqrt(turn) * np.where(own[is_given] < 0, 12, 1000)[:, None]

        corners = np.round((middles - sizes / 2) * ratio) / ratio
        places = places_at(corners, sizes[:, 0], points[:, 0], radii[:, 0], own >= 0)
        view = np.array([1, 1, self.frame.x.size / ratio - 1, self.frame.y.size / ratio - 1])
        covered = np.array([box.grown(GAP + 1) for box in self.covered], float).reshape(-1, 4)
        reach = keep_in_sight(costs, places, view, covered)
        add_discs(costs, places, reach, own, self.discs)
        add_lines(costs, places, *self.lines)
        chosen = choose_places(places, costs, reach, GAP + 0.01)

        place = places[np.arange(len(every)), chosen]
        anchors = np.where(is_given[:, None], 0.5, (1 - slides[chosen]) / 2)
        shifts = place[:, :2] + anchors * sizes[:, 0] - np.floor(pixels) / ratio
        return _Placing(every, chosen >= 0, anchors, shifts, radii[:, 0] * (place[:, 4:6] != place[:, 6:]).any(axis=1))


def _in_size(label: Label, size: float) -> Label:
    return label if label.size == size else replace(label, size=size)
