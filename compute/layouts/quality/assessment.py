"""Measuring the quality of a drawing: exactly where that is affordable, and otherwise from a sample.

The sample depends on the network alone, so that all its layouts are compared on the same nodes.
"""

from collections.abc import Callable
from itertools import batched

import numpy as np
from scipy.spatial import KDTree

from ....store.arrays import Floats, Ints
from ....store.graph import Graph
from ....store.runtime.progress import Progress, silent, step_progress
from ....store.schema.quality import HIGHER_IS_BETTER, Measure, Quality
from ...graph.adjacency import Adjacency
from ...graph.distances import BATCH, Lengths, distances_from, hops_from, is_uniform, with_lengths
from ...threads import map_in_threads
from ..forces.packing import edge_ends
from ..similarity.dissimilarity import Dissimilarity
from .correlation import correlate
from .crossings import count_crossings
from .neighbourhoods import NeighbourhoodScores, score

EXACT_PAIRS = 400_000_000
"""The measures by hops are exact up to this many pairs of nodes."""
EXACT_STEPS = 500_000_000
"""The weighted measures are exact up to this many steps of Dijkstra's search."""
_LEAST_SAMPLE = 256
_LEAST_WEIGHTED_SAMPLE = 64
_MOST_FOR_WHOLE_BATCH = 500_000
"""In a network of more nodes, the hops of a whole batch on two threads would take more memory than the layout did."""
_NODES_AT_ONCE = 4_000_000
"""A search takes some hundred bytes a node, so at most this many nodes are searched at once, or the network twice."""


def assess(
    graph: Graph,
    points: Floats,
    lengths: Lengths = "inverse",
    dissimilarity: Dissimilarity | None = None,
    progress: Progress = silent,
) -> Quality:
    """Measure a drawing. The weighted forms are given if ``lengths`` makes some edges longer than others."""
    progress("Measuring quality", 0.0)
    adjacency = with_lengths(graph, lengths)
    linked = np.flatnonzero(adjacency.degree)
    trust, measured = np.full(graph.node_count, np.nan), np.ones(graph.node_count, bool)
    measures = {"crossings": count_crossings(points, *edge_ends(adjacency), np.random.default_rng(0))}
    end = 1.0 if is_uniform(adjacency) else 0.4
    if len(linked):
        sources = _sample(linked, EXACT_PAIRS // graph.node_count, _LEAST_SAMPLE)
        step = BATCH if graph.node_count <= _MOST_FOR_WHOLE_BATCH else BATCH // 2
        scores = _score(
            adjacency, points, sources, hops_from, adjacency.degree, step, step_progress(progress, 0.1, end)
        )
        exact = len(sources) == len(linked)
        measures |= _means(scores, exact, "trustworthiness", "continuity", "np2")
        measures["stress"] = Measure(scores.stress(), exact)
        if not exact:
            _, nearest = KDTree(points[sources]).query(points[linked], 4)
            trust[linked], measured[linked] = scores.trustworthiness[nearest].mean(axis=1), False
        trust[sources], measured[sources] = scores.trustworthiness, True
    if not is_uniform(adjacency):
        steps = len(adjacency.neighbours) + 32 * graph.node_count
        sources = _sample(linked, EXACT_STEPS // steps, _LEAST_WEIGHTED_SAMPLE)
        sizes = neighbourhood_sizes(adjacency)
        scores = _score(adjacency, points, sources, distances_from, sizes, 8, step_progress(progress, end, 1.0))
        means = _means(scores, len(sources) == len(linked), "trustworthiness", "continuity")
        measures |= {f"weighted_{name}": measure for name, measure in means.items()}
    if dissimilarity is not None and (correlation := correlate(points, dissimilarity)):
        measures["correlation"] = correlation
    return Quality({name: measures[name] for name in HIGHER_IS_BETTER if name in measures}, trust, measured)


def neighbourhood_sizes(lengths: Adjacency) -> Ints:
    """Return how many nodes count as near each node: its degree, or the mean degree if the edges differ in length."""
    if is_uniform(lengths):
        return lengths.degree
    return np.full(lengths.node_count, round(lengths.degree[lengths.degree > 0].mean()))


def _sample(nodes: Ints, affordable: int, least: int) -> Ints:
    """Return all the nodes if they are affordable, and otherwise a sample.

    An estimate gains little from the full effort, so a sample takes a quarter of what is affordable.
    """
    if len(nodes) <= max(affordable, least):
        return nodes
    return np.sort(np.random.default_rng(0).choice(nodes, max(affordable // 4, least), replace=False))


def _score(
    adjacency: Adjacency,
    points: Floats,
    sources: Ints,
    search: Callable[[Adjacency, Ints], Floats],
    sizes: Ints,
    step: int,
    progress: Progress,
) -> NeighbourhoodScores:
    """Score the neighbourhoods of ``sources``, ``step`` of them at a time, on all cores."""
    batches = [sources[first : first + step] for first in range(0, len(sources), step)]
    tables = []

    def score_batch(batch: Ints) -> NeighbourhoodScores:
        return score(points, batch, search(adjacency, batch), sizes[batch])

    for wave in batched(batches, max(_NODES_AT_ONCE // len(points), 2), strict=False):
        for scores in map_in_threads(score_batch, wave):
            tables.append(scores.table)
            progress("Measuring quality", len(tables) / len(batches))
    return NeighbourhoodScores(np.concatenate(tables))


def _means(scores: NeighbourhoodScores, exact: bool, *names: str) -> dict[str, Measure]:
    return {name: Measure(float(getattr(scores, name).mean()), exact) for name in names}
