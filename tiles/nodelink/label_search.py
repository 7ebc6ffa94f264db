"""Choosing one of several places for each label, so that labels cover neither each other nor anything that matters.

``places`` is [label, place, number]. Its numbers are a box's left, top, right and bottom, and then the x and y of the
two ends of its leader line, which are equal if it has none. All lengths are in CSS pixels.
"""

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints

_LEADERS_CROSS = 25.0
_ROUNDS = 3

type _Four = tuple[float, float, float, float]
type _Place = tuple[_Four, _Four]
"""A box and a leader. The kernels pass tuples, since a slice of an array costs more than the arithmetic on it."""


@njit(cache=True, nogil=True)
def _place(places: Floats, label: int, index: int) -> _Place:
    box = places[label, index, 0], places[label, index, 1], places[label, index, 2], places[label, index, 3]
    return box, (places[label, index, 4], places[label, index, 5], places[label, index, 6], places[label, index, 7])


@njit(cache=True, nogil=True)
def _around(place: _Place, margin: float) -> _Four:
    """Return the box round a place and its leader, with a margin."""
    (left, top, right, bottom), (x, y, _, _) = place
    return min(left, x) - margin, min(top, y) - margin, max(right, x) + margin, max(bottom, y) + margin


@njit(cache=True, nogil=True)
def _crosses(box: _Four, line: _Four, margin: float) -> bool:
    """Return whether some length of a line lies in a box with a margin."""
    first, last = 0.0, 1.0
    for start, end, before, after in ((line[0], line[2], box[0], box[2]), (line[1], line[3], box[1], box[3])):
        step, low, high = end - start, before - margin - start, after + margin - start
        if min(step, 0.0) > high or max(step, 0.0) < low:
            return False
        if step != 0:
            first, last = max(first, min(low / step, high / step)), min(last, max(low / step, high / step))
    return last > first and (line[0] != line[2] or line[1] != line[3])


@njit(cache=True, nogil=True)
def _clash(one: _Place, other: _Place, gap: float) -> float:
    """Return what it costs to use two places together. It is infinite if a box meets the other's box or leader."""
    a, b = one[0], other[0]
    if a[0] < b[2] + 2 * gap and b[0] < a[2] + 2 * gap and a[1] < b[3] + gap and b[1] < a[3] + gap:
        return np.inf
    if _crosses(a, other[1], 0.5) or _crosses(b, one[1], 0.5):
        return np.inf
    for line, ends in ((one[1], other[1]), (other[1], one[1])):
        across, down = line[2] - line[0], line[3] - line[1]
        first = across * (ends[1] - line[1]) - down * (ends[0] - line[0])
        if first * (across * (ends[3] - line[1]) - down * (ends[2] - line[0])) >= 0:
            return 0.0
    return _LEADERS_CROSS


@njit(cache=True, nogil=True)
def _meets(box: _Four, boxes: Floats, row: int) -> bool:
    across = (box[0] <= boxes[row, 2]) & (boxes[row, 0] <= box[2])
    return across & (box[1] <= boxes[row, 3]) & (boxes[row, 1] <= box[3])


@njit(cache=True, nogil=True)
def _take(label: int, index: int, places: Floats, chosen: Ints, taken: Floats) -> None:
    """Give a label a place, or none for -1, and keep the box round it in ``taken``. No box meets one of NaN."""
    chosen[label] = index
    for number, side in enumerate(_around(_place(places, label, index), 0.0)):
        taken[label, number] = side if index >= 0 else np.nan


@njit(cache=True, nogil=True)
def _cheapest(label: int, places: Floats, costs: Floats, near: Ints, chosen: Ints, taken: Floats, gap: float) -> int:
    """Return the cheapest place of a label that the ``near`` labels leave free, or -1."""
    best, least = -1, np.inf
    for index in range(places.shape[1]):
        cost = costs[label, index]
        if cost >= least:
            continue
        place = _place(places, label, index)
        around = _around(place, 2 * gap)
        for other in near:
            if _meets(around, taken, other):
                cost += _clash(place, _place(places, other, int(chosen[other])), gap)
                if cost >= least:
                    break
        if cost < least:
            best, least = index, cost
    return best


@njit(cache=True, nogil=True)
def _within_reach(reach: Floats, margin: float) -> tuple[Ints, Ints]:
    """Return ``starts`` and ``near``, where ``near[starts[row] : starts[row + 1]]`` are the boxes near one of them."""
    starts, near = np.zeros(len(reach) + 1, np.int64), np.empty(len(reach) ** 2, np.int32)
    for row in range(len(reach)):
        box = reach[row, 0] - margin, reach[row, 1] - margin, reach[row, 2] + margin, reach[row, 3] + margin
        count = starts[row]
        for other in range(len(reach)):
            near[count] = other
            count += _meets(box, reach, other) & (other != row)
        starts[row + 1] = count
    return starts, near


@njit(cache=True, nogil=True)
def choose_places(places: Floats, costs: Floats, reach: Floats, gap: float) -> Ints:
    """Return each label's place, or -1 if it has none. Earlier labels come first.

    ``reach`` is the box round all places of each label. A label takes a better place from another if that one can move,
    and the two then cost less together.
    """
    starts, near = _within_reach(reach, 2 * gap)
    chosen, taken = np.full(len(places), -1), np.full((len(places), 4), np.nan)
    for turn in range(_ROUNDS):
        for label in range(len(places)):
            others = near[starts[label] : starts[label + 1]]
            _take(label, _cheapest(label, places, costs, others, chosen, taken, gap), places, chosen, taken)
            for index in range(places.shape[1] if turn else 0):
                before = chosen[label]
                gain = np.inf if before < 0 else costs[label, before] - costs[label, index]
                if costs[label, index] == np.inf or gain < 5:
                    continue
                place, blocker, count = _place(places, label, index), -1, 0
                around = _around(place, 2 * gap)
                for other in others:
                    if not _meets(around, taken, other):
                        continue
                    if _clash(place, _place(places, other, int(chosen[other])), gap):
                        blocker, count = other, count + 1
                    if count > 1:
                        break
                if count == 1:
                    _take(label, index, places, chosen, taken)
                    rivals = near[starts[blocker] : starts[blocker + 1]]
                    moved = _cheapest(blocker, places, costs, rivals, chosen, taken, gap)
                    if moved >= 0 and costs[blocker, moved] - costs[blocker, chosen[blocker]] < gain:
                        _take(blocker, moved, places, chosen, taken)
                    else:
                        _take(label, before, places, chosen, taken)
    return chosen
