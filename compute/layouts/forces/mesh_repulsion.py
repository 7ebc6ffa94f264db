"""The t-shaped repulsion between all pairs of nodes, summed on a mesh, in time that is linear in the nodes.

This is the particle-mesh method. Each node is spread over the nine mesh points around it, the mesh is convolved with
the push by FFT, and each node reads the result from the same nine points. It suits a push that is smooth, and a drawing
with many nodes to a unit of area, where a tree would have to open many cells.
"""

from functools import partial
from typing import Any

import numpy as np
import scipy.fft
from numba import njit

from ....store.arrays import Floats
from ...threads import in_slices, run_together
from .reproducible import Plane
from .repulsion import Repulsion

SPACING = 0.5
"""The distance between mesh points. The push peaks at a distance of 0.58."""
_POINTS_PER_NODE, _MOST_POINTS = 4, 2**22
"""A drawing whose mesh would have more points than this is left to the tree, which is then quicker or smaller."""
_SIZE_STEP = 16
"""A mesh grows by this many points at a time, so that the transforms of the push seldom have to be made anew."""
_LAYER_NODES, _MOST_LAYERS = 40_000, 8
"""Nodes are spread on several layers at once. Their number must not depend on the cores, since it affects rounding."""

fft: Any = scipy.fft


class MeshRepulsion:
    """What a t-shaped ``Repulsion`` gives, from a mesh if the drawing is dense enough, and otherwise from its tree."""

    def __init__(self, count: int) -> None:
        self._tree = Repulsion(count, t_shaped=True)
        self._pushes = np.empty((count, 3), np.float32)
        self._shape = (0, 0)
        self._spectra: list[Plane] = []

    def __call__(self, points: Floats) -> Floats:
        """Return a row for each of the float32 points: the push's x and y, and the sum of push over distance.

        The next call overwrites the returned array.
        """
        left, right, top, bottom = _bounds(points)
        rows, columns = (_mesh_size(length) for length in (bottom - top, right - left))
        if rows * columns > min(_POINTS_PER_NODE * len(points), _MOST_POINTS):
            return self._tree(points)
        if self._shape != (rows, columns):
            self._shape, self._spectra = (rows, columns), _push_spectra(2 * rows, 2 * columns)
        corner = np.array([left, top], np.float32)

        shares = np.array_split(points, min(len(points) // _LAYER_NODES + 1, _MOST_LAYERS))
        masses = sum(run_together([partial(_spread, share, corner, rows, columns) for share in shares]))
        # The mesh is padded to twice its size, since an FFT would otherwise join its opposite sides.
        spectrum = fft.fft(fft.rfft(masses, 2 * columns), 2 * rows, axis=0)

        def convolve(push: Plane) -> Floats:
            return fft.irfft(fft.ifft(spectrum * push, axis=0, overwrite_x=True)[:rows])[:, :columns]

        fields = np.stack(run_together([partial(convolve, push) for push in self._spectra]))
        in_slices(_read, len(points), 8192, points, corner, fields, self._pushes)
        return self._pushes


def _mesh_size(length: float) -> int:
    """Return how many mesh points cover a length, with a margin, in a number that is quick to transform."""
    return _SIZE_STEP * fft.next_fast_len(int(length / SPACING + 4) // _SIZE_STEP + 1, real=True)


def _push_spectra(rows: int, columns: int) -> list[Plane]:
    """Return the Fourier transforms of the push's x, of its y, and of push over distance.

    Each is purely real or purely imaginary, so a product with it is the same whether or not the processor fuses it.
    """
    down, across = (np.roll(np.arange(size) - size // 2, size // 2) for size in (rows, columns))
    y, x = (SPACING * down[:, None]).astype(np.float32), (SPACING * across).astype(np.float32)
    factor = 1 / np.square(1 + x * x + y * y)
    # Spreading and reading each blur by the weights 1/8, 3/4, 1/8, which is undone here.
    blur_y, blur_x = ((0.75 + np.cos(2 * np.pi * at / len(at)) / 4).astype(np.float32) for at in (down, across))
    blur = np.square(blur_y[:, None] * blur_x[: columns // 2 + 1])
    sideways = [1j * (fft.rfft2(factor * offset).imag / blur) for offset in (x, y)]
    return [*sideways, (fft.rfft2(factor).real / blur).astype(np.complex64)]


@njit(cache=True, nogil=True)
def _bounds(points: Floats) -> tuple[float, float, float, float]:
    """Return the least and the greatest x, and the same for y."""
    left, right, top, bottom = points[0, 0], points[0, 0], points[0, 1], points[0, 1]
    for node in range(len(points)):
        x, y = points[node, 0], points[node, 1]
        left, right, top, bottom = min(left, x), max(right, x), min(top, y), max(bottom, y)
    return left, right, top, bottom


@njit(cache=True, nogil=True, inline="always")
def _spline(offset: np.float32) -> tuple[np.uint64, tuple[Any, Any, Any]]:
    """Return the first of the three mesh points around an offset from the corner, and a quadratic spline's weights."""
    half, place = np.float32(0.5), offset * np.float32(1 / SPACING)
    first = np.int32(place)
    after = place - np.float32(first)
    before = np.float32(1) - after
    return np.uint64(first), (half * before * before, half + before * after, half * after * after)


@njit(cache=True, nogil=True)
def _spread(points: Floats, corner: Floats, rows: int, columns: int) -> Floats:
    """Return the mass that some nodes put on each mesh point."""
    masses = np.zeros((rows, columns), np.float32)
    for node in range(len(points)):
        column, across = _spline(points[node, 0] - corner[0])
        row, down = _spline(points[node, 1] - corner[1])
        for i in range(3):
            for j in range(3):
                masses[row + np.uint64(i), column + np.uint64(j)] += down[i] * across[j]
    return masses


@njit(cache=True, nogil=True)
def _read(first: int, last: int, points: Floats, corner: Floats, fields: Floats, pushes: Floats) -> None:
    """Interpolate the three fields at some nodes."""
    for node in range(np.uint64(first), np.uint64(last)):
        column, across = _spline(points[node, 0] - corner[0])
        row, down = _spline(points[node, 1] - corner[1])
        for field in range(3):
            total = np.float32(0)
            for i in range(3):
                at = row + np.uint64(i)
                total += down[i] * (
                    across[0] * fields[field, at, column]
                    + across[1] * fields[field, at, column + np.uint64(1)]
                    + across[2] * fields[field, at, column + np.uint64(2)]
                )
            pushes[node, field] = total
