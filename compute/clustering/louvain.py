"""Louvain community detection (Blondel et al. 2008), with Leiden's refinement (Traag, Waltman and van Eck 2019)."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from ...store.arrays import Floats, Ints
from ...store.components import largest_first
from ...store.runtime.progress import Progress, silent, step_progress
from ..graph.adjacency import Adjacency
from ..threads import in_slices
from .leiden_steps import STAGE, contract, move_nodes, refine
from .row_kernels import Rows, find_weighted, sum_inside, sum_volumes

PASSES = 4
"""The most times that the levels are built. Each pass starts from the clusters that the last one found."""
MIN_PASS_GAIN = 5e-4
"""A large graph gets no further pass once moving its nodes gains less modularity than this."""
LARGE = 250_000
"""A graph is large if it has more pairs of neighbours than this. Below that, every pass is cheap enough to try."""
_THREAD_NODES, _THREAD_WEIGHTS = 8192, 2**19


def louvain(adjacency: Adjacency, resolution: float = 1.0, seed: int = 0, progress: Progress = silent) -> list[Ints]:
    """Return each node's cluster at every level, the finest level first.

    There is at least one level. The levels nest, modularity rises from each to the next, and every cluster is
    connected. A level's clusters are numbered from the largest to the smallest.
    """
    rows, _, volume = _rescaled(adjacency)
    total = float(volume.sum())
    return _leiden(rows, volume, total, resolution / total if total else 0.0, seed, progress)


def constant_potts(adjacency: Adjacency, density: float, seed: int = 0) -> Ints:
    """Return clusters in which the mean weight between members is at least ``density``, and between clusters below it.

    This is the constant Potts model (Traag, Van Dooren and Nesterov 2011). Unlike modularity, it finds small clusters
    however large the graph is.
    """
    total = float(volume_of(adjacency).sum())
    return _leiden(_rows(adjacency), np.ones(adjacency.node_count), total, density, seed)[-1]


def louvain_within(adjacency: Adjacency, part: Ints, seed: int = 0) -> Ints:
    """Return the clusters that each part has as a network of its own. No edge may join two parts."""
    volume = volume_of(adjacency)
    totals = np.maximum(np.bincount(part, volume), np.finfo(float).tiny)
    # Two members then cost the product of their volumes over the volume of their part, as modularity has it.
    return _leiden(_rows(adjacency), volume / np.sqrt(totals)[part], float(volume.sum()), 1.0, seed)[-1]


def _leiden(
    rows: Rows, volume: Floats, total: float, scale: float, seed: int, progress: Progress = silent
) -> list[Ints]:
    """Return the levels of clusters that gain most, where a pair of members costs ``scale`` x both volumes.

    Gains are measured against ``total``, which is twice the weight of all edges.
    """
    cluster = np.arange(len(volume), dtype=np.uint32)
    levels: list[Ints] = []
    rng = np.random.default_rng(seed)
    for number in range(PASSES if total else 0):
        # Each pass starts from a better result, and takes a fraction of the time of the one before.
        in_pass = step_progress(progress, 1 - 0.2**number, 1 - 0.2 ** (number + 1))
        order = _visiting_order(len(volume), rng)
        gain = 2 * move_nodes(rows, volume, scale, order, cluster, step_progress(in_pass, 0, 0.55)) / total
        if levels and gain < MIN_PASS_GAIN and len(rows[1]) > 2 * LARGE:
            break
        levels = _build_levels(rows, volume, scale, order, cluster, rng, step_progress(in_pass, 0.55, 1))
        if not levels:
            break
        cluster = levels[-1].copy()
    return [largest_first(level) for level in levels or [np.arange(len(volume))]]


def _build_levels(
    rows: Rows, volume: Floats, scale: float, order: Ints, cluster: Ints, rng: np.random.Generator, progress: Progress
) -> list[Ints]:
    """Build the levels after the first moves: refine, contract and move again, until nothing is left to merge."""
    levels: list[Ints] = []
    restarted = False
    while True:
        progress(STAGE, 1 - 0.4 ** len(levels))
        part, parts = refine(rows, volume, scale, order, cluster)
        if parts < len(volume):
            levels.append(part.take(levels[-1]) if levels else part)
            # The next level's nodes are the parts, and they start in the clusters that they were cut from.
            cut_from = np.empty(parts, np.uint32)
            cut_from[part] = cluster
            cluster = (np.cumsum(np.bincount(cut_from) > 0) - 1).astype(np.uint32)[cut_from]
            rows, volume, restarted = contract(rows, part, parts), np.bincount(part, volume).astype(float), False
        elif restarted or np.bincount(cluster).max() == 1:
            return levels
        else:
            # No two members of a cluster gain by staying together, but they might with members of other clusters.
            cluster, restarted = np.arange(parts, dtype=np.uint32), True
        order = _visiting_order(parts, rng)
        move_nodes(rows, volume, scale, order, cluster, silent)


def _visiting_order(count: int, rng: np.random.Generator) -> Ints:
    """Return a random order of the nodes, in short runs of consecutive ones: reading in sequence halves the time."""
    run = min(1 + count // 2048, 32)
    firsts = rng.permutation(count // run + 1).astype(np.uint32) * run
    order = (firsts[:, None] + np.arange(run, dtype=np.uint32)).ravel()
    return order[order < count]


def volume_of(adjacency: Adjacency) -> Floats:
    """Return each node's volume, which is its summed edge weight. A loop counts twice."""
    return _volumes(_rows(adjacency), adjacency.loops)


def contracted(adjacency: Adjacency, cluster: Ints) -> Adjacency:
    """Return the graph whose nodes are the clusters. The edges inside a cluster become its loop."""
    rows, _, volume = _rescaled(adjacency)
    volume = np.bincount(cluster, volume)
    count = len(volume)
    starts, neighbours, weights = contract(rows, cluster.astype(np.uint32), count)
    links = csr_array((weights, neighbours.view(np.int32), starts.view(np.int64)), (count, count)).sorted_indices()
    loops = np.maximum(volume - links.sum(axis=1), 0) / 2
    return Adjacency(links.indptr.astype(np.int64), links.indices.astype(np.int32), links.data, loops)


def modularity(adjacency: Adjacency, cluster: Ints) -> float:
    """Return the share of the edge weight that lies inside clusters, less the share that chance would put there.

    A graph without edges has the modularity 0.
    """
    return modularities(adjacency, [cluster])[0]


def modularities(adjacency: Adjacency, partitions: Sequence[Ints]) -> list[float]:
    """Return the ``modularity`` of each of several partitions, from one pass over the edges."""
    rows, loops, volume = _rescaled(adjacency)
    total, in_loops = volume.sum(), 2 * loops.sum()
    return [
        float((inside.sum() + in_loops) / total - np.square(np.bincount(cluster, volume) / total).sum())
        if total
        else 0.0
        for cluster, inside in zip(partitions, _weight_inside(rows, partitions), strict=True)
    ]


def neighbours_inside(adjacency: Adjacency, partitions: Sequence[Ints]) -> Floats:
    """Return how many of each node's neighbours are in its cluster, in a row for each partition."""
    return _weight_inside(_unweighted_rows(adjacency), partitions)


def _weight_inside(rows: Rows, partitions: Sequence[Ints]) -> Floats:
    clusters = np.stack(partitions, axis=1, dtype=np.uint32, casting="unsafe")
    inside = np.empty(clusters.shape)
    in_slices(sum_inside, len(inside), _THREAD_NODES, rows, clusters, inside)
    return inside.T


def _unweighted_rows(adjacency: Adjacency) -> Rows:
    return adjacency.starts.view(np.uint64), adjacency.neighbours.view(np.uint32), adjacency.weights[:0]


def _rows(adjacency: Adjacency) -> Rows:
    """Return the rows as the kernels take them. Weights that are all 1 are left out, which saves reading them."""
    weights, is_weighted = adjacency.weights, np.zeros(1, np.uint8)
    in_slices(find_weighted, len(weights), _THREAD_WEIGHTS, weights, is_weighted)
    starts, neighbours, none = _unweighted_rows(adjacency)
    return starts, neighbours, weights if is_weighted[0] else none


def _volumes(rows: Rows, loops: Floats) -> Floats:
    volume = np.empty(len(loops))
    in_slices(sum_volumes, len(volume), _THREAD_NODES, rows[0], rows[2], loops, volume)
    return volume


def _rescaled(adjacency: Adjacency) -> tuple[Rows, Floats, Floats]:
    """Return a graph's rows, loops and volumes, rescaled if their sum or its inverse could overflow.

    Only their ratios matter.
    """
    rows, loops = _rows(adjacency), adjacency.loops
    volume = _volumes(rows, loops)
    if not volume.any() or 1e-100 < volume.max() < 1e100:
        return rows, loops, volume
    most = min(max(adjacency.weights.max(initial=0), loops.max()), np.finfo(float).max)
    weights, loops = (np.minimum(values, most) / most for values in (adjacency.weights, loops))
    rows = rows[0], rows[1], weights
    return rows, loops, _volumes(rows, loops)
