"""Arithmetic that gives the same bits on every processor.

A layout amplifies a difference in the last bit into another drawing. Only sums, differences, products, quotients and
square roots of real numbers are rounded alike everywhere, so the node-link layouts keep to these rules:

- No kernel uses ``fastmath``, which reorders sums and fuses or approximates operations to suit the processor. A long
  sum is vectorised by hand instead: term i is added to partial sum ``i % LANES``, and ``take_total`` adds those up.
- A power, logarithm or sine is computed in float64 and rounded to float32. Libraries disagree about the last bit of a
  float64, which changes about one such float32 in a billion.
- Complex numbers go through the functions below, since NumPy fuses a product with a sum where the processor can.
- Nothing calls BLAS or LAPACK (``@`` on dense arrays, or a decomposition), which choose their code by the processor.
  SciPy's FFT has the same code for all, and may be used on float32.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ....store.arrays import Floats

Plane = NDArray[np.complexfloating[Any, Any]]
"""Points or vectors of the plane, as complex numbers. A product with a number of length 1 is a rotation."""

LANES = 32
"""The number of partial sums. The compiler unrolls a shorter loop instead of vectorising it."""


@njit(cache=True, nogil=True)
def take_total(sums: Floats, first: int) -> np.float32:
    """Add up the ``LANES`` float32 partial sums that begin at ``first``, and reset them to 0."""
    total = np.float32(0)
    for lane in range(first, first + LANES, 4):
        total += (sums[lane] + sums[lane + 1]) + (sums[lane + 2] + sums[lane + 3])
    for lane in range(first, first + LANES):
        sums[lane] = 0
    return total


def multiply(one: Plane, other: Plane) -> Plane:
    """Multiply complex numbers, rounding each real product before it is added."""
    return one.real * other.real - one.imag * other.imag + 1j * (one.real * other.imag + one.imag * other.real)


def magnitude(vectors: Plane) -> Floats:
    """Return the length of each vector."""
    return np.sqrt(np.square(vectors.real) + np.square(vectors.imag))


def direction(vectors: Plane) -> Plane:
    """Scale each vector to a length of 1. A vector of length 0 becomes 1."""
    lengths = magnitude(vectors)
    return np.divide(vectors, lengths, out=np.ones_like(vectors), where=lengths > 0)


def rotation(angles: Floats) -> Plane:
    """Return the complex numbers that rotate by the given angles, in radians."""
    return direction(np.exp(1j * angles).astype(np.complex64).astype(np.complex128))
