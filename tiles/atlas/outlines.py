"""The outline of a module: a smooth, closed line round the part of the map in which its nodes prevail."""

import contourpy
import numpy as np

from ...store.arrays import Bools, Floats

CORNERS = 257
"""The points of every outline. The last is the first again."""
REACH = 2.6
"""An outline stays within this many of its module's radii from the module's middle."""
MOST_BLURRED = 2
"""The greatest factor by which the blur is widened to join a module's patches."""
_MAIN_PATCH = 0.93
"""A patch that has this share of the area of all will do."""
_FINEST = 96
"""The most cells along a side of the grid on which an outline is found."""
_RIVALRY = 1.5
"""How much more the nodes of other modules count. It leaves a narrow gap between two neighbours."""
_SHORE = 0.42
"""The least blurred count of nodes at which an outline runs where no other module is near. A lone node peaks at 1."""


def blur_of(size: int, radius: float, pitch: float) -> float:
    """Return the width over which a module's nodes are blurred. A larger or sparser module gets a smoother outline."""
    return max(pitch, 0.9 * radius * (np.pi / size) ** 0.5) * (0.42 + 0.04 * size**0.5)


def trace_outline(points: Floats, is_member: Bools, blur: float, middle: Floats, reach: float) -> Floats:
    """Return the outline of the patch in which the members prevail among some points, as rows of (x, y).

    Only the square within ``reach`` of ``middle`` is searched. Members that lie in several patches are blurred further,
    and if that does not join them, the largest patch is taken.
    """
    for factor in (1, 1.4, MOST_BLURRED):
        lines = _contours(points, is_member, blur * factor, middle, reach)
        areas = list(map(_area, lines))
        if max(areas) >= _MAIN_PATCH * sum(areas):
            break
    return _smoothed(lines[np.argmax(areas)])  # pyright: ignore[reportPossiblyUnboundVariable]


def _contours(points: Floats, is_member: Bools, blur: float, middle: Floats, reach: float) -> list[Floats]:
    """Return the closed lines round the places where the members prevail, or else round those where they are dense."""
    members = points[is_member]
    low = np.maximum(members.min(axis=0) - 2.5 * blur, middle - reach)
    high = np.minimum(members.max(axis=0) + 2.5 * blur, middle + reach)
    near = ((points > low - 3 * blur) & (points < high + 3 * blur)).all(axis=1)
    points, is_member = points[near], is_member[near]
    cells = np.clip(np.ceil((high - low) / blur * 3), 8, _FINEST).astype(int)
    axes = [np.linspace(low[axis], high[axis], cells[axis]) for axis in (0, 1)]
    # Far points are not let fall to subnormal numbers, with which a product of matrices crawls.
    across, down = (
        np.exp(-0.5 * np.minimum(np.abs(points[:, axis, None] - axes[axis]) / blur, 12) ** 2) for axis in (0, 1)
    )
    own, others = down[is_member].T @ across[is_member], down[~is_member].T @ across[~is_member]
    shore = max(_SHORE, 0.2 * float(np.median(own[own > _SHORE]))) if own.max() > _SHORE else _SHORE
    share = own / (own + np.hypot(_RIVALRY * others, shore))
    if share[1:-1, 1:-1].max() <= 0.55:
        share = own / (own + own[1:-1, 1:-1].max() / 2)
    share[[0, -1]] = share[:, [0, -1]] = 0  # This closes every line.
    return list(map(np.asarray, contourpy.contour_generator(axes[0], axes[1], share, line_type="Separate").lines(0.5)))


def _area(line: Floats) -> float:
    x, y = (line - line[0]).T
    return abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2


def _smoothed(line: Floats) -> Floats:
    """Return evenly spaced points along a closed line, without the ripples that the grid leaves."""
    corners = line[:, 0] + 1j * line[:, 1]
    walked = np.concatenate([[0], np.cumsum(np.abs(np.diff(corners)))])
    waves = np.fft.fft(np.interp(np.linspace(0, walked[-1], CORNERS - 1, endpoint=False), walked, corners))
    turns = np.fft.fftfreq(CORNERS - 1, 1 / (CORNERS - 1))
    smooth = np.fft.ifft(waves * np.exp(-((turns / np.clip(len(line) / 8, 5, 26)) ** 4)))
    return np.column_stack([smooth.real, smooth.imag])[np.arange(CORNERS) % (CORNERS - 1)]
