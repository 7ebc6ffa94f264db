"""Modules: a hierarchy from a few dozen regions of a network down to single complexes, found from its edges alone."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from ...store.arrays import Floats, Ints
from ...store.components import largest_first
from ..graph.adjacency import Adjacency
from ..threads import map_in_threads
from .louvain import constant_potts, louvain, volume_of

TOP_RESOLUTION = 0.4
"""The resolution of modularity that gives the top level. It gives a few dozen regions in an interactome."""
DENSITIES = (0.02, 0.15, 0.5)
"""For each further level, the least mean tie among a module's members: a pathway, a complex, and a complex's core."""
RUNS = 3
"""The hierarchy is found this many times. The first is kept; the others, with noisy ties, show how firm it is."""
NODES_PER_MODULE = 4
"""A hierarchy should have no more than one module of three nodes or more for this many nodes."""


@dataclass(frozen=True, eq=False)
class Modules:
    """Nested partitions of a network's nodes, the finest first. Each level's modules are numbered largest first."""

    levels: list[Ints]
    firmness: list[Floats]
    """For each module of each level, its mean Jaccard index with the most similar module of each other run."""


def find_modules(adjacency: Adjacency, ties: Adjacency, resolution: float = 1.0, seed: int = 0) -> Modules:
    """Find the modules of a network, given its ``similarity_graph``.

    ``resolution`` scales that of the top level. The densities below it mean the same in every network.
    """
    seeds = np.random.SeedSequence(seed).generate_state(RUNS).tolist()

    def run(number: int) -> list[Ints]:
        run_seed, inner_edges = seeds[number], adjacency
        inner_ties = _with_noise(ties, run_seed) if number else ties
        levels = [louvain(tie_shares(inner_ties), TOP_RESOLUTION * resolution, run_seed)[-1]]
        for density in DENSITIES:
            inner_ties = inner_ties.within(levels[-1])
            # The leaves of one hub are alike, but without the hub they are no module.
            inner_edges = inner_edges.within(constant_potts(inner_ties, density, run_seed))
            levels.append(inner_edges.components())
        return levels

    levels, *others = map_in_threads(run, range(RUNS))
    firmness = [np.mean([_best_jaccard(level, other) for other in others], axis=0) for level in levels]
    _dissolve_least_firm(levels, firmness)
    kept = [depth for depth, level in enumerate(levels) if not depth or not np.array_equal(level, levels[depth - 1])]
    return Modules([levels[depth] for depth in reversed(kept)], [firmness[depth] for depth in reversed(kept)])


def tie_shares(ties: Adjacency) -> Adjacency:
    """Weigh each tie by its share of each end's total, so that every node has about the same say."""
    inverse = 1 / np.maximum(volume_of(ties), np.finfo(float).tiny)
    weights = ties.weights * (np.repeat(inverse, ties.degree) + inverse[ties.neighbours])
    return Adjacency(ties.starts, ties.neighbours, weights, ties.loops)


def _with_noise(ties: Adjacency, seed: int) -> Adjacency:
    """Multiply each tie by a random factor between 0 and 2, which is the same from both of its ends."""
    phase = np.random.default_rng(seed).random(ties.node_count, np.float32)
    factor = 2 * ((np.repeat(phase, ties.degree) + phase[ties.neighbours]) % 1)
    return Adjacency(ties.starts, ties.neighbours, ties.weights * factor, ties.loops)


def _best_jaccard(level: Ints, others: list[Ints]) -> Floats:
    """Return each module's greatest Jaccard index with a module of any of some other partitions."""
    sizes = np.bincount(level)
    best = np.zeros(len(sizes))
    for other in others if len(level) else []:
        both = coo_array((np.ones(len(level)), (level, other))).tocsr().tocoo()
        np.maximum.at(best, both.row, both.data / (sizes[both.row] + np.bincount(other)[both.col] - both.data))
    return best


def _dissolve_least_firm(levels: list[Ints], firmness: list[Floats]) -> None:
    """Replace the least firm modules of the middle levels by their parts, until the hierarchy is small enough.

    In a sparse network the middle levels are mostly chance meetings of a few small complexes. The levels come top
    first, and are changed in place. A module that stays whole over several levels counts once.
    """
    sizes = [np.bincount(level) for level in levels]
    count = np.count_nonzero(sizes[0] >= 3)
    candidates: list[tuple[float, int, int]] = []
    for depth in range(1, len(levels)):
        member = np.unique(levels[depth], return_index=True)[1]
        is_new = (sizes[depth] >= 3) & (sizes[depth] < sizes[depth - 1][levels[depth - 1][member]])
        count += np.count_nonzero(is_new)
        splits_later = sizes[-1][levels[-1][member]] < sizes[depth]
        candidates += [
            (firmness[depth][module], depth, module) for module in np.flatnonzero(is_new & splits_later).tolist()
        ]
    excess = max(count - len(levels[0]) // NODES_PER_MODULE, 0)
    dissolved = [np.zeros(len(size), bool) for size in sizes]
    for _, depth, module in sorted(candidates)[:excess]:
        dissolved[depth][module] = True

    of_node = [flags[level] for flags, level in zip(dissolved, levels, strict=True)]
    for depth in range(2, len(levels) - 1):
        of_node[depth] |= of_node[depth - 1] & (sizes[depth][levels[depth]] == sizes[depth - 1][levels[depth - 1]])
    for depth in reversed(range(1, len(levels) - 1)):
        merged = np.where(of_node[depth], levels[depth + 1] + len(sizes[depth]), levels[depth])
        by_node = np.concatenate([firmness[depth], firmness[depth + 1]])[merged]
        levels[depth] = largest_first(merged)
        firmness[depth] = by_node[np.unique(levels[depth], return_index=True)[1]]
