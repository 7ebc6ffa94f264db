"""Choosing one of several places for each label, so that labels cover neither each other nor anything that matters.

``places`` is [label, place, number]. Its numbers are a box's left, top, right and bottom, and then the x and y of the
two ends of its leader line, which are equal if it has none. All lengths are in CSS pixels.
"""

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints

_CLEAR, _DISTINCT = 1.5, 9.0
"""How far a label must keep from a disc, and how far from another node's so that it is not taken for that node's."""
_AMBIGUOUS, _THROUGH_DISC, _LEADERS_CROSS = 45.0, 40.0, 25.0
_MOST_FOR_LINKS = 60.0
"""The cost of lying on links levels off towards this. Where there are many, none seems to end at the label."""
_ROUNDS = 3


@njit(cache=True, nogil=True)
def _inside(box: Floats, line: Floats, margin: float) -> float:
    """Return the length of the part of a line that lies in a box with a margin."""
    first, last = 0.0, 1.0
    for axis in range(2):
        step = line[axis + 2] - line[axis]
        low, high = box[axis] - margin - line[axis], box[axis + 2] + margin - line[axis]
        if min(step, 0.0) > high or max(step, 0.0) < low:
            return 0.0
        if step != 0:
            first, last = max(first, min(low / step, high / step)), min(last, max(low / step, high / step))
    return max(last - first, 0.0) * np.sqrt((line[2] - line[0]) ** 2 + (line[3] - line[1]) ** 2)


@njit(cache=True, nogil=True)
def add_obstacles(costs: Floats, places: Floats, reach: Floats, own: Ints, discs: Floats, lines: Floats) -> None:
    """Add what each place would cover to ``costs``, which is [label, place]. A covered disc makes it infinite.

    ``reach`` is the box round all places of each label, and ``own`` the index of its disc, or -1. A row of ``discs`` is
    x, y, radius and 1 for a node or 0 for an arrowhead. A row of ``lines`` is both ends, and a hidden pixel's cost.
    """
    for label in range(len(places)):
        around, hidden = reach[label], np.zeros(places.shape[1])
        for disc in range(len(discs)):
            x, y, radius = discs[disc, 0], discs[disc, 1], discs[disc, 2]
            if max(around[0] - x, x - around[2], around[1] - y, y - around[3]) > radius + _DISTINCT:
                continue
            for index in range(places.shape[1]):
                if costs[label, index] == np.inf:
                    continue
                place = places[label, index]
                across, down = max(place[0] - x, x - place[2], 0.0), max(place[1] - y, y - place[3], 0.0)
                gap = np.sqrt(across * across + down * down) - radius
                if gap < _CLEAR * discs[disc, 3]:
                    costs[label, index] = np.inf
                elif disc != own[label] and own[label] >= 0 and discs[disc, 3]:
                    across, down = place[6] - place[4], place[7] - place[5]
                    share = max(1 - gap / _DISTINCT, 0.0)
                    if across or down:
                        done = ((x - place[4]) * across + (y - place[5]) * down) / (across * across + down * down)
                        done = min(max(done, 0.0), 1.0)
                        off = (place[4] + done * across - x) ** 2 + (place[5] + done * down - y) ** 2
                        costs[label, index] += _AMBIGUOUS * share / 3 + _THROUGH_DISC * (off < (radius + 1) ** 2)
                    else:
                        costs[label, index] += _AMBIGUOUS * share * 2
        for line in lines:
            if _inside(around, line, 1.0):
                for index in range(places.shape[1]):
                    if costs[label, index] < np.inf:
                        hidden[index] += line[4] * _inside(places[label, index], line, 0.5)
        for index in range(places.shape[1]):
            costs[label, index] += _MOST_FOR_LINKS * hidden[index] / (hidden[index] + _MOST_FOR_LINKS / 2)


@njit(cache=True, nogil=True)
def _clash(one: Floats, other: Floats, gap: float) -> float:
    """Return what it costs to use two places together. It is infinite if a box meets the other's box or leader."""
    if (
        one[0] < other[2] + 2 * gap
        and other[0] < one[2] + 2 * gap
        and one[1] < other[3] + gap
        and other[1] < one[3] + gap
    ):
        return np.inf
    if _inside(one, other[4:], 0.5) or _inside(other, one[4:], 0.5):
        return np.inf
    for line, ends in ((one, other), (other, one)):
        across, down = line[6] - line[4], line[7] - line[5]
        first = across * (ends[5] - line[5]) - down * (ends[4] - line[4])
        if first * (across * (ends[7] - line[5]) - down * (ends[6] - line[4])) >= 0:
            return 0.0
    return _LEADERS_CROSS


@njit(cache=True, nogil=True)
def _cheapest(label: int, places: Floats, costs: Floats, near: Ints, chosen: Ints, gap: float) -> int:
    """Return the cheapest place of a label that the ``near`` labels leave free, or -1."""
    best, least = -1, np.inf
    for index in range(places.shape[1]):
        cost = costs[label, index]
        for other in near:
            if cost >= least:
                break
            if chosen[other] >= 0 and other != label:
                cost += _clash(places[label, index], places[other, chosen[other]], gap)
        if cost < least:
            best, least = index, cost
    return best


@njit(cache=True, nogil=True)
def choose_places(places: Floats, costs: Floats, starts: Ints, near: Ints, gap: float) -> Ints:
    """Return each label's place, or -1 if it has none. Earlier labels come first.

    ``near[starts[label] : starts[label + 1]]`` are the labels within its reach. A label takes a better place from
    another if that one can move, and the two then cost less together.
    """
    chosen = np.full(len(places), -1)
    for turn in range(_ROUNDS):
        for label in range(len(places)):
            others = near[starts[label] : starts[label + 1]]
            chosen[label] = _cheapest(label, places, costs, others, chosen, gap)
            for index in range(places.shape[1] if turn else 0):
                before = chosen[label]
                gain = np.inf if before < 0 else costs[label, before] - costs[label, index]
                if costs[label, index] == np.inf or gain < 5:
                    continue
                blocker, count = -1, 0
                for other in others:
                    is_rival = other != label and chosen[other] >= 0 and count < 2
                    if is_rival and _clash(places[label, index], places[other, chosen[other]], gap):
                        blocker, count = other, count + 1
                if count == 1:
                    chosen[label] = index
                    moved = _cheapest(blocker, places, costs, near[starts[blocker] : starts[blocker + 1]], chosen, gap)
                    if moved >= 0 and costs[blocker, moved] - costs[blocker, chosen[blocker]] < gain:
                        chosen[blocker] = moved
                    else:
                        chosen[label] = before
    return chosen
