"""PivotMDS (Brandes and Pich 2006): classical scaling from the distances to a few nodes."""

import numpy as np

from ....store.arrays import Floats

_COLUMNS = 20_000


def pivot_mds(distances: Floats) -> Floats:
    """A drawing, at no particular scale, from a row of finite distances for each pivot. The rows are overwritten."""
    distances /= max(float(distances.max()), 1e-30)
    distances *= distances
    distances -= distances.mean(axis=1, keepdims=True, dtype=np.float64)
    distances -= distances.mean(axis=0, keepdims=True)
    # einsum, unlike BLAS, adds in one order however many threads there are.
    some = distances[:, :: distances.shape[1] // _COLUMNS + 1].astype(np.float64)
    values, vectors = np.linalg.eigh(np.einsum("in,jn->ij", some, some))
    # These are the squares of the eigenvalues of classical scaling, which stretches an axis by their fourth root.
    axes = vectors[:, :-3:-1] / np.maximum(values[:-3:-1], values[-1] * 1e-6 + 1e-30) ** 0.25
    return np.stack([np.einsum("in,i->n", distances, axis.astype(np.float32)) for axis in axes.T], 1).astype(np.float64)
