"""The outline of a module: a smooth, closed line round the part of the map in which its nodes prevail."""

import contourpy
import numpy as np

from ...store.arrays import Bools, Floats

CORNERS = 257
"""The points of every outline. The last is the first again."""
REACH = 2.6
"""An outline stays within this many of its module's radii from the module's middle."""
_FINEST = 96
"""The most cells along a side of the grid on which an outline is found."""
_RIVALRY = 1.5
"""How much more the nodes of other modules count. It leaves a narrow gap between two neighbours."""
_SHORE = 0.42
"""The blurred count of nodes at which an outline runs where no other module is near. A lone node peaks at 1."""


def blur_of(size: int, pitch: float) -> float:
    """Return the width over which a module's nodes are blurred. A larger module gets a smoother outline."""
    return pitch * (0.42 + 0.04 * size**0.5)


def trace_outline(points: Floats, is_member: Bools, blur: float, middle: Floats, reach: float) -> Floats:
    """Return the outline of the largest patch in which the members prevail among some points, as rows of (x, y).

    Only the square within ``reach`` of ``middle`` is searched. If the members prevail nowhere, the other points are
    ignored.
    """
    members = points[is_member]
    low = np.maximum(members.min(axis=0) - 2.5 * blur, middle - reach)
    high = np.minimum(members.max(axis=0) + 2.5 * blur, middle + reach)
    near = ((points > low - 3 * blur) & (points < high + 3 * blur)).all(axis=1)
    points, is_member = points[near], is_member[near]
    cells = np.clip(np.ceil((high - low) / blur * 3), 8, _FINEST).astype(int)
    axes = [np.linspace(low[axis], high[axis], cells[axis]) for axis in (0, 1)]
    across, down = (np.exp(-0.5 * ((points[:, axis, None] - axes[axis]) / blur) ** 2) for axis in (0, 1))
    own, others = down[is_member].T @ across[is_member], down[~is_member].T @ across[~is_member]
    share = own / (own + np.hypot(_RIVALRY * others, _SHORE))
    if share[1:-1, 1:-1].max() <= 0.55:
        share = own / (own + own[1:-1, 1:-1].max() / 2)
    share[[0, -1]] = share[:, [0, -1]] = 0  # This closes every line.
    lines = contourpy.contour_generator(axes[0], axes[1], share, line_type="Separate").lines(0.5)
    return _smoothed(max(map(np.asarray, lines), key=_area))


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
