"""The places that a close-up's labels could take, and what each would cover of the discs and the links.

``places`` is [label, place, number], as ``label_search`` describes it. All lengths are in CSS pixels.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from ...store.arrays import Bools, Floats, Ints

_CLEAR, _DISTINCT = 1.5, 9.0
"""How far a label must keep from a disc, and how far from another node's so that it is not taken for that node's."""
_AMBIGUOUS, _THROUGH_DISC = 45.0, 40.0
_MOST_FOR_LINKS = 60.0
"""The cost of lying on links levels off towards this. Where there are many, none seems to end at the label."""
_LEADER_FROM = 8
"""A label gets a leader line if it is further than this from its disc."""
_MARGIN = 0.5
"""A label hides what lies within this distance of its box."""
_CELL, _MOST_CELLS = 24.0, 256
"""The side of the grid's cells, unless the frame would then have more cells than this along a side."""


class LineGrid(NamedTuple):
    """The pieces of links in a frame, by the square cells that they cross, so that a label looks at few of them."""

    lines: Floats
    """Rows of both ends of a piece, and the cost of hiding a pixel of it."""
    side: float
    columns: int
    rows: int
    starts: Ints
    crossing: Ints
    """The lines of the cell ``row * columns + column`` are ``crossing[starts[cell] : starts[cell + 1]]``."""

    @classmethod
    def of(cls, lines: Floats, width: float, height: float) -> LineGrid:
        side = max(_CELL, max(width, height) / _MOST_CELLS)
        shape = side, int(width / side) + 1, int(height / side) + 1
        return cls(lines, *shape, *_lines_by_cell(lines, *shape))


@njit(cache=True, nogil=True)
def _cells(low: float, high: float, side: float, count: int) -> tuple[int, int]:
    """Return the start and the stop of the cells that an interval touches, among ``count`` along an axis."""
    return int(min(max(low / side, 0.0), count)), int(min(max(high / side + 1, 0.0), count))


@njit(cache=True, nogil=True)
def _lines_by_cell(lines: Floats, side: float, columns: int, rows: int) -> tuple[Ints, Ints]:
    """Return the ``starts`` and the ``crossing`` of a ``LineGrid``. One pass counts the lines, and one files them."""
    starts, crossing = np.zeros(columns * rows + 2, np.int64), np.empty(0, np.int32)
    for is_filing in (False, True):
        for line in range(len(lines)):
            x, y = lines[line, 0], lines[line, 1]
            across, down = lines[line, 2] - x, lines[line, 3] - y
            for row in range(*_cells(y + min(down, 0.0), y + max(down, 0.0), side, rows)):
                one, other = 0.0, across
                if down != 0:
                    one = across * min(max((row * side - y) / down, 0.0), 1.0)
                    other = across * min(max(((row + 1) * side - y) / down, 0.0), 1.0)
                for column in range(*_cells(x + min(one, other), x + max(one, other), side, columns)):
                    cell = row * columns + column
                    if is_filing:
                        crossing[starts[cell + 1]] = line
                    starts[cell + 2 - is_filing] += 1
        if not is_filing:
            starts = np.cumsum(starts)
            crossing = np.empty(starts[-1], np.int32)
    return starts[:-1], crossing


@njit(cache=True, nogil=True)
def places_at(corners: Floats, sizes: Floats, points: Floats, radii: Floats, is_node: Bools) -> Floats:
    """Return the places whose top left ``corners`` are given. The other arrays have a row for each label.

    A leader runs from a disc's rim to the nearest point of a distant box.
    """
    places = np.empty((corners.shape[0], corners.shape[1], 8))
    for label in range(len(places)):
        x, y, radius = points[label, 0], points[label, 1], radii[label]
        for index in range(places.shape[1]):
            left, top = corners[label, index, 0], corners[label, index, 1]
            right, bottom = left + sizes[label, 0], top + sizes[label, 1]
            across, down = min(max(x, left), right) - x, min(max(y, top), bottom) - y
            length = max(np.sqrt(across * across + down * down), 1e-9)
            start = x + across * (radius / length), y + down * (radius / length)
            end = (x + across, y + down) if is_node[label] and length - radius > _LEADER_FROM else start
            for number, value in enumerate((left, top, right, bottom, start[0], start[1], end[0], end[1])):
                places[label, index, number] = value
    return places


@njit(cache=True, nogil=True)
def keep_in_sight(costs: Floats, places: Floats, view: Floats, covered: Floats) -> Floats:
    """Make the cost of a place infinite unless it lies whole in the box ``view``, and under no box of ``covered``.

    Return each label's reach, which is the box round its remaining places and their leaders.
    """
    reach = np.empty((len(places), 4))
    reach[:, :2], reach[:, 2:] = np.inf, -np.inf
    for label in range(len(places)):
        for index in range(places.shape[1]):
            left, top = places[label, index, 0], places[label, index, 1]
            right, bottom = places[label, index, 2], places[label, index, 3]
            is_seen = left >= view[0] and top >= view[1] and right <= view[2] and bottom <= view[3]
            for box in range(len(covered)):
                is_beside = left >= covered[box, 2] or right <= covered[box, 0]
                is_seen &= is_beside or top >= covered[box, 3] or bottom <= covered[box, 1]
            if not is_seen:
                costs[label, index] = np.inf
            if costs[label, index] < np.inf:
                for number in range(6):
                    axis, value = number % 2, places[label, index, number]
                    reach[label, axis] = min(reach[label, axis], value)
                    reach[label, axis + 2] = max(reach[label, axis + 2], value)
    return reach


@njit(cache=True, nogil=True)
def add_discs(costs: Floats, places: Floats, reach: Floats, own: Ints, discs: Floats) -> None:
    """Add to ``costs``, which is [label, place], for the discs near each place. A covered disc makes it infinite.

    ``own`` is the index of each label's disc, or -1. A row of ``discs`` is x, y, radius and 1 for a node or 0 for an
    arrowhead.
    """
    near = np.empty(len(discs), np.int64)
    for label in range(len(places)):
        count = 0
        for disc in range(len(discs)):
            x, y = discs[disc, 0], discs[disc, 1]
            apart = max(reach[label, 0] - x, x - reach[label, 2], reach[label, 1] - y, y - reach[label, 3])
            near[count] = disc
            count += apart <= discs[disc, 2] + _DISTINCT
        for index in range(places.shape[1]):
            left, top = places[label, index, 0], places[label, index, 1]
            right, bottom = places[label, index, 2], places[label, index, 3]
            start_x, start_y = places[label, index, 4], places[label, index, 5]
            across, down = places[label, index, 6] - start_x, places[label, index, 7] - start_y
            around = min(left, start_x), min(top, start_y), max(right, start_x), max(bottom, start_y)
            cost = costs[label, index]
            for position in range(count if cost < np.inf else 0):
                disc = near[position]
                x, y, radius = discs[disc, 0], discs[disc, 1], discs[disc, 2]
                if max(around[0] - x, x - around[2], around[1] - y, y - around[3]) > radius + _DISTINCT:
                    continue
                gap = np.sqrt(max(left - x, x - right, 0.0) ** 2 + max(top - y, y - bottom, 0.0) ** 2) - radius
                if gap < _CLEAR * discs[disc, 3]:
                    cost = np.inf
                    break
                if disc != own[label] and own[label] >= 0 and discs[disc, 3]:
                    share = max(1 - gap / _DISTINCT, 0.0)
                    if across or down:
                        done = ((x - start_x) * across + (y - start_y) * down) / (across * across + down * down)
                        done = min(max(done, 0.0), 1.0)
                        off = (start_x + done * across - x) ** 2 + (start_y + done * down - y) ** 2
                        cost += _AMBIGUOUS * share / 3 + _THROUGH_DISC * (off < (radius + 1) ** 2)
                    else:
                        cost += _AMBIGUOUS * share * 2
            costs[label, index] = cost


@njit(cache=True, nogil=True)
def add_lines(
    costs: Floats, places: Floats, lines: Floats, side: float, columns: int, rows: int, starts: Ints, crossing: Ints
) -> None:
    """Add to ``costs`` for the links that each place would hide. The arguments after ``places`` are a ``LineGrid``."""
    counted_for = np.full(len(lines), -1)
    # With these the inner loop divides by nothing, and a level or upright line is no special case.
    steps = lines[:, 2:4] - lines[:, :2]
    inverse = 1 / np.where(steps == 0, 1e-30, steps)
    whole = lines[:, 4] * np.sqrt(steps[:, 0] ** 2 + steps[:, 1] ** 2)
    for label in range(len(places)):
        for index in range(places.shape[1]):
            if costs[label, index] == np.inf:
                continue
            left, top = places[label, index, 0] - _MARGIN, places[label, index, 1] - _MARGIN
            right, bottom = places[label, index, 2] + _MARGIN, places[label, index, 3] + _MARGIN
            hidden, place = 0.0, label * places.shape[1] + index
            first, stop = _cells(left, right, side, columns)
            for row in range(*_cells(top, bottom, side, rows)):
                for position in range(starts[row * columns + first], starts[row * columns + stop]):
                    line = crossing[position]
                    x, y = lines[line, 0], lines[line, 1]
                    at_left, at_right = (left - x) * inverse[line, 0], (right - x) * inverse[line, 0]
                    at_top, at_bottom = (top - y) * inverse[line, 1], (bottom - y) * inverse[line, 1]
                    enters = max(min(at_left, at_right), min(at_top, at_bottom), 0.0)
                    leaves = min(max(at_left, at_right), max(at_top, at_bottom), 1.0)
                    hidden += max(leaves - enters, 0.0) * whole[line] * (counted_for[line] != place)
                    counted_for[line] = place
            costs[label, index] += _MOST_FOR_LINKS * hidden / (hidden + _MOST_FOR_LINKS / 2)
