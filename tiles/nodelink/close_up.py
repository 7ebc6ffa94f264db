"""The labels of a close-up, which are placed together for one view so that every node with room is named.

A label goes beside its node where it covers no disc, no arrowhead and as little of the links as it can. Failing that,
it goes further off, with a leader line. Lengths are in CSS pixels of the frame.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ..geometry import Box, Frame
from ..raster.label_placement import GAP, Label, PlacedLabel, size_of
from .geometry import NodeLinkGeometry
from .label_search import add_obstacles, choose_places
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
_LEADER_FROM = 8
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


@dataclass(frozen=True, eq=False)
class CloseUp:
    """What a frame shows that labels must keep clear of."""

    frame: Frame
    nodes: Ints
    discs: Floats
    """Rows of x, y, radius and 1 for each of ``nodes``, and then the same with 0 for each arrowhead."""
    lines: Floats
    """Rows of both ends of a piece of a link, and the cost of hiding a pixel of it."""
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
        return cls(frame, nodes, np.concatenate(discs), clearest, covered, is_lone)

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
            return [*(title.label for title in titles), *around._place(labels, offsets, [], ())]
        plain = [replace(label, size=min(label.size, TEXT_SIZE - 2)) for label in labels]
        if len(labels) > _MOST_TANGLED and not evenly:
            return self._place(plain, offsets, titles, _LEADERS, _LEADERS[1])
        points = self.frame.pixels(np.array([(label.x, label.y) for label in labels])) @ [1, 1j] / self.frame.ratio
        sizes, urgency = np.array([label.size for label in labels]), np.array([label.priority for label in labels])
        best, most, leaders, retries = [], -1, _LEADERS, _RETRIES
        while True:
            order = np.argsort(-urgency, kind="stable")
            sized = [replace(labels[index], size=int(sizes[index])) for index in order.tolist()]
            found = self._place(sized, offsets[order], titles, leaders)
            leader_of = {label.node: label.leader for label in found}
            leading = np.array([leader_of.get(label.node, np.nan) for label in labels])
            missing = np.isnan(leading)
            if (named := np.count_nonzero(~missing)) > most or not missing.any():
                best, most = found, named
            # A web of leader lines is harder to read than smaller letters are.
            is_tangled = np.count_nonzero(leading) > 0.2 * len(labels) + 3 and sizes.min() > 10
            if not retries and most < (1 - _HOPELESS) * len(labels) and len(labels) > _FEW:
                # Long leader lines are worth their clutter only if they name nearly all.
                return self._place(plain, offsets, titles, leaders, _LEADERS[1])
            if not (missing.any() or is_tangled) or not retries:
                return best
            troubled = points[leading != 0 if is_tangled else missing]
            shrinks = (sizes > SMALLEST_TEXT) & (evenly | (np.abs(points[:, None] - troubled) < _CROWD).any(axis=1))
            sizes[shrinks] = np.maximum(sizes[shrinks] - (1 if evenly else 2), SMALLEST_TEXT)
            if not (evenly and shrinks.any()):
                # A node inside a crowd is shut in by its neighbours' labels, unless it chooses before them.
                urgency, retries = urgency + missing / (_RETRIES + 1), retries - 1
                leaders = _LEADERS if retries > 1 else (*_LEADERS, *_LONG_LEADERS)

    def _place(
        self,
        labels: list[Label],
        offsets: Floats,
        titles: list[PlacedLabel],
        leaders: Sequence[float],
        longest: float = np.inf,
    ) -> list[Label]:
        """Place labels once. Only one whose priority is above 0 may get a leader line of over ``longest``."""
        ratio, gaps = self.frame.ratio, np.repeat([_BESIDE, *leaders], len(_DIRECTIONS))
        every = [*(title.label for title in titles), *labels]
        if not every:
            return []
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
        places = _with_leaders(corners, sizes, points, radii, own >= 0)
        costs[~self._is_visible(places)] = np.inf
        reach = np.concatenate([corners.min(axis=1), (corners + sizes).max(axis=1)], axis=1)
        reach = np.column_stack([np.minimum(reach[:, :2], points[:, 0]), np.maximum(reach[:, 2:], points[:, 0])])
        add_obstacles(costs, places, reach, own, self.discs, self.lines)
        meets = (reach[:, None, :2] < reach[:, 2:] + 2 * GAP).all(axis=2)
        label_of, near = np.nonzero(meets & meets.T)
        starts = np.searchsorted(label_of, np.arange(len(every) + 1))
        chosen = choose_places(places, costs, starts, np.ascontiguousarray(near), GAP + 0.01)

        placed = []
        for index in np.flatnonzero(chosen >= 0).tolist():
            place = places[index, chosen[index]]
            anchor = np.full(2, 0.5) if is_given[index] else (1 - slides[chosen[index]]) / 2
            shift = place[:2] + anchor * sizes[index, 0] - np.floor(pixels[index]) / ratio
            leader = float(radii[index, 0]) if (place[4:6] != place[6:]).any() else 0.0
            where = {"anchor": tuple(anchor.tolist()), "shift": tuple(shift.tolist()), "leader": leader}
            placed.append(replace(every[index], **where, priority=_FIRST - index, reach=None, is_placed=True))
        return placed

    def _is_visible(self, places: Floats) -> Bools:
        """Return which places lie whole in the frame, and under nothing that covers it."""
        size = np.array([self.frame.x.size, self.frame.y.size]) / self.frame.ratio
        low, high = places[..., :2], places[..., 2:4]
        visible = np.asarray(((low >= 1) & (high <= size - 1)).all(axis=2))
        for box in self.covered:
            around = box.grown(GAP + 1)
            visible &= ~((low < around[2:]) & (high > around[:2])).all(axis=2)
        return visible


def _with_leaders(corners: Floats, sizes: Floats, points: Floats, radii: Floats, is_node: Bools) -> Floats:
    """Return places for ``label_search``. A leader runs from a disc's rim to the nearest point of a distant box."""
    way = np.clip(points, corners, corners + sizes) - points
    length = np.maximum(np.linalg.norm(way, axis=2), 1e-9)
    start = points + way * (radii / length)[..., None]
    is_far = (length - radii > _LEADER_FROM) & is_node[:, None]
    return np.concatenate([corners, corners + sizes, start, np.where(is_far[..., None], points + way, start)], axis=2)
