"""A spatial index that finds the segments which cross a box, at a level of detail.

A grid would file a long edge under every cell that it crosses. Here a segment is a point in four dimensions, its two
ends, and the tree gathers segments that both start and end near each other. A branch keeps one box round its starts and
one round its ends. Its segments lie in what the first box sweeps on its way to the second, and a search enters the
branch only if that meets the box asked for.

Each segment also has a scale from which it is shown. Those of one octave lie together, the coarsest first, so a level
of detail is a prefix of the whole. What drawing needs of a segment is kept in that order too. So a tile reads a few
stretches of memory, and does not jump about in arrays that may be a hundred times the size of the processor's cache.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit

from ...store.arrays import Bools, Floats, Ints, gather, in_blocks, ranges
from ..geometry import Box

_LEAF, _FAN = 16, 4
_BITS = 14
_OCTAVES = 64


def octave(scale: float) -> float:
    """Return the power of two at or below a scale. The level of detail changes only at these."""
    return 2.0 ** math.floor(math.log2(scale))


class Located(NamedTuple):
    """Some nodes, each with its position."""

    numbers: Ints
    x: Floats
    y: Floats

    def take(self, indices: Ints) -> Located:
        return Located(self.numbers.take(indices), self.x.take(indices), self.y.take(indices))

    def distances(self, others: Located) -> Floats:
        return np.sqrt((others.x - self.x) ** 2 + (others.y - self.y) ** 2)


@dataclass(frozen=True, eq=False)
class Points:
    """The position of each node, and its Morton code, which orders the nodes along a space-filling curve."""

    x: Floats
    y: Floats
    code: Ints

    @classmethod
    def of(cls, x: Floats, y: Floats) -> Points:
        """Give points their codes. These come from ranks, so a far outlier does not squeeze the rest into one cell."""
        code = np.zeros(len(x), np.int64)
        for shift, axis in enumerate((x, y)):
            cell = np.empty(len(x), np.int64)
            cell[np.argsort(axis)] = (np.arange(len(x)) << _BITS) // max(len(x), 1)
            for bit in range(_BITS):
                code |= (cell >> bit & 1) << (4 * bit + shift)
        return cls(x, y, code)

    def spread_over(self, nodes: Ints, count: int) -> Points:
        """Return these as the points of some of ``count`` nodes. The others are in no index, and cost no time."""
        points = Points(np.zeros(count), np.zeros(count), np.zeros(count, np.int64))
        points.x[nodes], points.y[nodes], points.code[nodes] = self.x, self.y, self.code
        order, x, y = self.along_curve
        vars(points)["along_curve"] = nodes[order], x, y
        return points

    def locate(self, nodes: Ints) -> Located:
        return Located(nodes, self.x.take(nodes), self.y.take(nodes))

    @cached_property
    def along_curve(self) -> tuple[Ints, Floats, Floats]:
        """The nodes and their x and y in the order of the curve, so that neighbours are near in memory too."""
        order = np.argsort(self.code).astype(np.int32)
        return order, self.x[order], self.y[order]

    @cached_property
    def curve_index(self) -> Ints:
        """Each node's index along the curve."""
        order, index = self.along_curve[0], np.zeros(len(self.code), np.int32)
        index[order] = np.arange(len(order))
        return index


class SpatialIndex:
    """An index of segments between points. A segment from a point to itself stands for the point."""

    def __init__(
        self, points: Points, start: Ints, end: Ints, first_scale: Floats, numbers: Ints, values: Floats
    ) -> None:
        """Build the index, in which each segment has a slot with its number and a value.

        A segment is found once ``octave(scale)`` has reached its ``first_scale``, which may be 0 or infinite.
        """
        finite = first_scale[(first_scale > 0) & (first_scale < np.inf)]
        least, most = np.ceil(np.log2([finite.min(), finite.max()])) if len(finite) else (1, 0)
        del finite
        # One tier holds all that is coarser than the octaves that are told apart, and one all that is never shown.
        self._coarsest = float(max(least - 1, most - _OCTAVES + 2))

        def sort_key(start: Ints, end: Ints, first_scale: Floats) -> Ints:
            """Return the tier, then the mingled codes of both ends, and in the last bit whether they change places."""
            with np.errstate(divide="ignore"):
                tier = np.clip(np.ceil(np.log2(first_scale)) - self._coarsest, 0, _OCTAVES - 1).astype(np.int64)
            one, other = points.code.take(start), points.code.take(end)
            return (tier << 4 * _BITS | np.minimum(one, other) << 2 | np.maximum(one, other)) << 1 | (one > other)

        keys = in_blocks(sort_key, start, end, first_scale)
        order = _nearly_sorted(keys)
        last_keys = [((tier + 1) << (4 * _BITS + 1)) - 1 for tier in range(_OCTAVES)]
        self._stops = np.searchsorted(keys, last_keys, "right", order)
        swapped = in_blocks(lambda keys: (keys & 1).astype(bool), keys)
        del keys
        self.numbers, self.values, self._swapped = gather(numbers, order), gather(values, order), gather(swapped, order)
        self._start = gather(gather(points.curve_index, np.where(swapped, end, start)), order)
        self._end = gather(gather(points.curve_index, np.where(swapped, start, end)), order)
        self._points = points
        _, x, y = points.along_curve

        counts = [-(-len(start) // _LEAF)]
        while counts[-1] > 1:
            counts.append(-(-counts[-1] // _FAN))
        self._level_starts = np.cumsum([0, *counts])
        self._boxes = _bound(x, y, self._start, self._end, self._level_starts)

    def find(self, box: Box, scale: float = math.inf) -> Ints:
        """Return the slots of the segments that cross a box and show at a scale, or at any scale by default.

        Their order does not depend on the box.
        """
        tier = _OCTAVES - 1
        if scale < math.inf:
            tier = int(min(max(math.floor(math.log2(scale)) - self._coarsest, 0), _OCTAVES - 2))
        _, x, y = self._points.along_curve
        return _search(
            x, y, self._start, self._end, self._boxes, self._level_starts, self._stops[tier], np.array(box, float)
        )

    def ends_at(self, slots: Ints) -> tuple[Located, Located]:
        """Return the starts and the ends of the segments in some slots."""
        one, other, swapped = self._start.take(slots), self._end.take(slots), self._swapped.take(slots)
        curve = Located(*self._points.along_curve)
        return curve.take(np.where(swapped, other, one)), curve.take(np.where(swapped, one, other))

    @property
    def bounds(self) -> Box:
        """The box around the starts of all segments."""
        return Box(*self._boxes[-1, [0, 1, 4, 5]].tolist())

    def count_points(self, box: Box, covered: Sequence[Box] = ()) -> int:
        """Count the points in a box and in none of the ``covered`` ones. Only branches on a border are entered."""
        boxes, total = np.array([box, *covered], float)[:, None], len(self._start)

        def classify(least: Floats, most: Floats) -> tuple[Bools, Bools]:
            """Return which of some rectangles count as a whole, and which may count at least in part."""
            within = ((least >= boxes[..., :2]) & (most <= boxes[..., 2:])).all(axis=2)
            touching = ((most >= boxes[..., :2]) & (least <= boxes[..., 2:])).all(axis=2)
            return within[0] & ~touching[1:].any(axis=0), touching[0] & ~within[1:].any(axis=0)

        count, branches = 0, np.arange(min(total, 1))
        for level in reversed(range(len(self._level_starts) - 1)):
            bounds, size = self._boxes[self._level_starts[level] + branches], _LEAF * _FAN**level
            is_whole, is_partly = classify(bounds[:, 0:2], bounds[:, 4:6])
            count += int(np.minimum(total - branches[is_whole] * size, size).sum())
            entered, fan = branches[is_partly & ~is_whole], _FAN if level else _LEAF
            branches = ranges(entered * fan, (entered + 1) * fan)
            branches = branches[branches * (size // fan) < total]
        _, x, y = self._points.along_curve
        points = np.column_stack([x[self._start[branches]], y[self._start[branches]]])
        return count + int(classify(points, points)[0].sum())


def _nearly_sorted(keys: Ints) -> Ints:
    """Return an order of keys that is exact in their upper 32 bits, and within each block in all of them.

    Sorting numbers is several times as fast as finding their order, so each takes its index along in its lowest bits.
    """
    low = (1 << len(keys).bit_length()) - 1
    packed = in_blocks(lambda keys, index: keys & ~low | index, keys, np.arange(len(keys), dtype=np.int32))
    packed.sort()
    return in_blocks(lambda block: (block & low)[np.argsort(keys.take(block & low))].astype(np.int32), packed)


@njit(cache=True, nogil=True)
def _bound(x: Floats, y: Floats, start: Ints, end: Ints, level_starts: Ints) -> Floats:
    """Return each branch's bounds, from the leaves up: the least x and y of its starts and ends, then the greatest."""
    boxes = np.empty((level_starts[-1], 8))
    for branch in range(len(boxes)):
        for part in range(4):
            boxes[branch, part], boxes[branch, part + 4] = np.inf, -np.inf
    for item in range(len(start)):
        leaf = item // _LEAF
        ends = x[start[item]], y[start[item]], x[end[item]], y[end[item]]
        for part in range(4):
            boxes[leaf, part] = min(boxes[leaf, part], ends[part])
            boxes[leaf, part + 4] = max(boxes[leaf, part + 4], ends[part])
    for level in range(len(level_starts) - 2):
        for child in range(level_starts[level], level_starts[level + 1]):
            parent = level_starts[level + 1] + (child - level_starts[level]) // _FAN
            for part in range(4):
                boxes[parent, part] = min(boxes[parent, part], boxes[child, part])
                boxes[parent, part + 4] = max(boxes[parent, part + 4], boxes[child, part + 4])
    return boxes


@njit(cache=True, nogil=True, error_model="numpy")
def _narrow(early: float, late: float, before: float, after: float) -> tuple[float, float]:
    """Narrow a span of time to the part in which a value that goes from ``before`` to ``after`` is not negative."""
    if before < 0:
        early = max(early, before / (before - after) if after >= 0 else 2.0)
    elif after < 0:
        late = min(late, before / (before - after))
    return early, late


@njit(cache=True, nogil=True)
def _sweeps(least: tuple[float, ...], most: tuple[float, ...], box: tuple[float, ...]) -> bool:
    """Return whether a branch's box of starts meets ``box`` on its way to its box of ends."""
    early, late = _narrow(0.0, 1.0, most[0] - box[0], most[2] - box[0])
    early, late = _narrow(early, late, box[2] - least[0], box[2] - least[2])
    early, late = _narrow(early, late, most[1] - box[1], most[3] - box[1])
    early, late = _narrow(early, late, box[3] - least[1], box[3] - least[3])
    return early <= late


@njit(cache=True, nogil=True)
def _lies_within(bounds: Floats, box: tuple[float, ...]) -> bool:
    """Return whether all starts and ends of a branch lie in a box."""
    return (
        min(bounds[0], bounds[2]) >= box[0]
        and min(bounds[1], bounds[3]) >= box[1]
        and max(bounds[4], bounds[6]) <= box[2]
        and max(bounds[5], bounds[7]) <= box[3]
    )


@njit(cache=True, nogil=True)
def _search(
    x: Floats, y: Floats, start: Ints, end: Ints, boxes: Floats, level_starts: Ints, stop: int, box: Floats
) -> Ints:
    found, count = np.empty(stop, np.int32), 0
    sides = box[0], box[1], box[2], box[3]
    waiting = np.empty((_FAN * len(level_starts), 2), np.int64)
    waiting[0, 0], waiting[0, 1], depth = len(level_starts) - 2, 0, 1
    while depth:
        depth -= 1
        level, branch = waiting[depth, 0], waiting[depth, 1]
        first = branch * _LEAF * _FAN**level
        if first >= stop:
            continue
        bounds = boxes[level_starts[level] + branch]
        if not _sweeps(
            (bounds[0], bounds[1], bounds[2], bounds[3]), (bounds[4], bounds[5], bounds[6], bounds[7]), sides
        ):
            continue
        if _lies_within(bounds, sides):
            for item in range(first, min(first + _LEAF * _FAN**level, stop)):
                found[count] = item
                count += 1
        elif level:
            for child in range(_FAN - 1, -1, -1):
                waiting[depth, 0], waiting[depth, 1] = level - 1, branch * _FAN + child
                depth += 1
        else:
            for item in range(first, min(first + _LEAF, stop)):
                one, other = int(start[item]), int(end[item])
                ends = x[one], y[one], x[other], y[other]
                if _sweeps(ends, ends, sides):
                    found[count] = item
                    count += 1
    return found[:count]
