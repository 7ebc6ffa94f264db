"""FragViz's measure: Pearson's r between the dissimilarity of two nodes and their distance in the drawing."""

import numpy as np
from scipy.spatial.distance import cdist

from ....store.arrays import Floats
from ....store.schema.quality import Measure
from ...threads import map_in_threads
from ..similarity.dissimilarity import Dissimilarity

EXACT_NODES = 6000
SAMPLED_NODES = 3000
_ROWS = 128


def correlate(points: Floats, dissimilarity: Dissimilarity) -> Measure | None:
    """Return the correlation over all pairs of nodes, or in a large network over all pairs of a sample.

    Return None if the dissimilarity or the distance is the same for every pair.
    """
    exact = len(points) <= EXACT_NODES
    nodes = np.arange(len(points)) if exact else np.random.default_rng(0).permutation(len(points))[:SAMPLED_NODES]
    if len(nodes) < 3:
        return None
    unlike, drawn = dissimilarity(nodes), points[nodes]

    def moments(first: int) -> list[float]:
        rows = np.arange(first, min(first + _ROWS, len(nodes)))
        a, b = unlike(nodes[rows])[:, : rows[-1] + 1].astype(np.float64), cdist(drawn[rows], drawn[: rows[-1] + 1])
        for block in (a, b):
            block[:, first:] = np.tril(block[:, first:], -1)
        return [float(terms.sum()) for terms in (a, b, a * a, b * b, a * b)]

    sums = np.sum(list(map_in_threads(moments, range(0, len(nodes), _ROWS))), axis=0)
    a, b, aa, bb, ab = sums / (len(nodes) * (len(nodes) - 1) / 2)
    if aa - a * a <= 1e-10 * aa or bb - b * b <= 1e-10 * bb:
        return None
    return Measure(float(np.clip((ab - a * b) / np.sqrt((aa - a * a) * (bb - b * b)), -1, 1)), exact)
