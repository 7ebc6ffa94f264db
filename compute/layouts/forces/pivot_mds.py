"""PivotMDS (Brandes and Pich 2006): classical scaling from the distances to a few nodes."""

import numpy as np
from numba import njit

from ....store.arrays import Floats

_COLUMNS = 20_000
_MOST_STEPS = 500
"""Power iteration needs more steps only if two eigenvalues nearly tie, and then any mix of their vectors will do."""


def pivot_mds(distances: Floats) -> Floats:
    """Return a drawing, at no particular scale, from a row of finite distances for each pivot.

    The rows are overwritten.
    """
    distances /= max(float(distances.max()), 1e-30)
    distances *= distances
    distances -= distances.mean(axis=1, keepdims=True, dtype=np.float64)
    distances -= distances.mean(axis=0, keepdims=True)
    sample = distances[:, :: distances.shape[1] // _COLUMNS + 1].astype(np.float64)
    # einsum, unlike BLAS, adds in one order on any processor and with any number of threads.
    products = np.einsum("in,jn->ij", sample, sample)
    vectors = np.random.default_rng(0).random((2, len(products))) - 0.5
    values = np.array([_take_eigenvector(products, vector) for vector in vectors])
    # These are the squares of the eigenvalues of classical scaling, which stretches an axis by their fourth root.
    axes = vectors / np.sqrt(np.sqrt(np.maximum(values, values[0] * 1e-6 + 1e-30)))[:, None]
    # Rounding leaves a trace of the first axis in the matrix, which is all that remains if the points lie on a line.
    axes[1] *= values[1] > values[0] * 1e-12
    return np.stack([np.einsum("in,i->n", distances, axis.astype(np.float32)) for axis in axes], 1).astype(np.float64)


@njit(cache=True, nogil=True)
def _take_eigenvector(matrix: Floats, vector: Floats) -> float:
    """Turn ``vector`` into a symmetric matrix's leading eigenvector, deflate the matrix, and return the eigenvalue.

    This is power iteration. LAPACK's answer depends on the processor, by far more than rounding where eigenvalues tie,
    as they do for any symmetric graph.
    """
    size, value = len(vector), 0.0
    for _ in range(_MOST_STEPS):
        image, square, change = np.zeros(size), 0.0, 0.0
        for row in range(size):
            for column in range(size):
                image[column] += matrix[row, column] * vector[row]
        for entry in image:
            square += entry * entry
        value = np.sqrt(square)
        if value == 0:
            break
        for row in range(size):
            change += abs(image[row] / value - vector[row])
            vector[row] = image[row] / value
        if change < 1e-9:
            break
    for row in range(size):
        for column in range(size):
            matrix[row, column] -= value * vector[row] * vector[column]
    return value
