"""Making room: moving nodes until their boxes are apart, and no link runs through a disc that is not its end.

Points are complex numbers. A row of ``boxes`` is the width and the height that a node's disc and label need.
"""

import numpy as np
from scipy.spatial import KDTree

from ...store.arrays import Bools, Floats, Ints
from .stress import as_rows

_EASING, _MOST_PUSHES = 60, 600
_SPREADING = 0.003
_MOST_PASSINGS = 150_000
"""The most pairs of a node and a link that are kept apart. Beyond that, links are too dense for it to succeed."""
_OVAL = 1.15
"""The size of an oval, relative to the box that it stands for."""
_CLEARANCE = 7
"""The CSS pixels between a disc and a link that passes it."""


def make_room(
    points: np.ndarray, boxes: Floats, radii: Floats, ends: Ints, fixed: Bools, width: float = np.inf
) -> np.ndarray:
    """Return points near the given ones whose boxes do not overlap, except where both nodes are ``fixed``.

    The boxes stay within ``width``, centred on x = 0, if they can. It must be infinite if any node is fixed.
    """
    wanted, reach = points, np.maximum(width - boxes[:, 0], 0) / 2
    points = points + ~fixed * 0.01 * np.exp(2.4j * np.arange(len(points)))  # No two start at one point.
    clears_links = len(points) * len(ends) <= _MOST_PASSINGS and len(ends) <= 4 * len(points)
    for step in range(_EASING + _MOST_PUSHES):
        moves = _pushes(points, boxes, fixed, as_ovals=step < 0.8 * _EASING)
        if step < _EASING:
            moves += 0.15 * (1 - step / _EASING) ** 2 * (wanted - points)
            if clears_links and step >= _EASING // 3:
                moves += _off_links(points, radii, ends)
        elif not moves.any():
            break
        elif step > 2 * _EASING:  # A jam is loosened by spreading all, and then the width must give way too.
            moves += (points - points.mean()) * _SPREADING
            reach = reach * (1 + _SPREADING)
        points = points + ~fixed * moves
        points = np.clip(np.real(points), -reach, reach) + 1j * np.imag(points)
    return points


def _sum_by(node: Ints, moves: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(node, np.real(moves), count) + 1j * np.bincount(node, np.imag(moves), count)


def _pushes(points: np.ndarray, boxes: Floats, fixed: Bools, as_ovals: bool) -> np.ndarray:
    """Return the moves that part overlapping boxes, along the lines between their middles.

    Boxes settle into a grid, in which links lie on top of each other. Ovals round them do not.
    """
    pairs = KDTree(as_rows(points) / boxes.max(axis=0)).query_pairs(_OVAL, np.inf, output_type="ndarray")
    one, other = pairs.T
    apart = points[one] - points[other]
    shares = np.abs(as_rows(apart)) / ((boxes[one] + boxes[other]) / 2) + 1e-9
    share = np.hypot(*shares.T) / _OVAL if as_ovals else shares.max(axis=1)
    overlap = (share < 1) & ~(fixed[one] & fixed[other])
    one, other, apart, share = one[overlap], other[overlap], apart[overlap], share[overlap]
    moves = np.exp(1j * np.angle(apart)) * np.minimum(np.abs(apart) * (1 / share - 1) * 0.45 + 0.3, 10)
    return _sum_by(one, moves, len(points)) - _sum_by(other, moves, len(points))


def _off_links(points: np.ndarray, radii: Floats, ends: Ints) -> np.ndarray:
    """Return the moves that take discs off the links that pass through them, and those links off the discs."""
    start, end = points[ends.T]
    length, direction = np.abs(end - start), np.exp(1j * np.angle(end - start))
    seen = (points[:, None] - start) * np.conj(direction)
    node, link = np.nonzero(
        (np.abs(np.imag(seen)) < radii[:, None] + _CLEARANCE) & (np.real(seen) > 1) & (np.real(seen) < length - 1)
    )
    aside, count = np.imag(seen)[node, link], len(points)
    moves = 0.4j * direction[link] * np.where(aside < 0, -1, 1) * (radii[node] + _CLEARANCE - np.abs(aside))
    done = np.real(seen)[node, link] / length[link]
    total = _sum_by(node, moves, count)
    total -= _sum_by(ends[link, 0], moves * (1 - done), count) + _sum_by(ends[link, 1], moves * done, count)
    return total / np.maximum(np.abs(total) / 4, 1)
