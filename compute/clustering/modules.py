"""Modules: a hierarchy from a few dozen regions of a network down to single complexes, found from its edges alone."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import coo_array, csgraph, csr_array

from ...store.arrays import Floats, Ints
from ...store.components import largest_first
from ...store.runtime.progress import Progress, silent
from ..graph.adjacency import Adjacency
from ..threads import run_together
from .louvain import constant_potts, contracted, louvain, louvain_within, volume_of
from .node_similarity import attraction, edge_shares

DENSITIES = (0.02, 0.15, 0.5)
"""For each fine level, the least mean tie among a module's members: a complex with partners, a complex, and a core."""
LARGE_REGION = 150
"""A region of more nodes than this is too large to take in at once, and is divided into districts."""
LEAST_DISTRICT = 20
"""A district of fewer nodes than this joins another."""
LEAST_REGION = 0.01
"""A region with less than this share of its component's nodes joins another. A high resolution lowers the share."""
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


def find_modules(
    adjacency: Adjacency, ties: Adjacency, resolution: float = 1.0, seed: int = 0, progress: Progress = silent
) -> Modules:
    """Find the modules of a network, given its ``similarity_graph``.

    The dense modules are found first, and are then gathered into regions and districts, so that no border runs through
    a complex. ``resolution`` scales that of the regions. The densities mean the same in every network.
    """
    progress("Finding modules", 0.0)
    seeds = np.random.SeedSequence(seed).generate_state(RUNS).tolist()
    shares = attraction(adjacency, ties), edge_shares(adjacency)

    caller, steps = threading.current_thread(), []

    def step_done() -> None:
        steps.append(None)
        if threading.current_thread() is caller:  # A user's function should not have to be thread-safe.
            progress("Finding modules", len(steps) / (RUNS * (len(DENSITIES) + 1)))

    def run(number: int) -> list[Ints]:
        run_seed = seeds[number]
        dense = _dense_levels(adjacency, _with_noise(ties, run_seed) if number else ties, run_seed, step_done)
        links = module_links(*shares, dense[0])
        gathered = _regions_and_districts(links, np.bincount(dense[0]), resolution, run_seed)
        step_done()
        return [*(largest_first(level[dense[0]]) for level in gathered), *dense]

    levels, *others = run_together([partial(run, number) for number in range(RUNS)])
    firmness = [np.mean([_best_jaccard(level, other) for other in others], axis=0) for level in levels]
    _dissolve_least_firm(levels, firmness, first=len(levels) - len(DENSITIES))
    kept = [depth for depth, level in enumerate(levels) if not depth or not np.array_equal(level, levels[depth - 1])]
    return Modules([levels[depth] for depth in reversed(kept)], [firmness[depth] for depth in reversed(kept)])


def module_links(by_ties: Adjacency, by_edges: Adjacency, module: Ints) -> Adjacency:
    """Return the graph of some modules, in which the nodes' ``attraction`` and their ``edge_shares`` add up."""
    one, other = contracted(by_ties, module), contracted(by_edges, module)
    links = csr_array(one.matrix() + other.matrix())
    starts, neighbours = links.indptr.astype(np.int64), links.indices.astype(np.int32, copy=False)
    return Adjacency(starts, neighbours, np.asarray(links.data, np.float64), one.loops + other.loops)


def _dense_levels(edges: Adjacency, ties: Adjacency, seed: int, step_done: Callable[[], None]) -> list[Ints]:
    """Return a level of modules for each of the ``DENSITIES``, each dividing the one before."""
    levels: list[Ints] = []
    leaves = np.flatnonzero(edges.degree == 1)
    hubs, weights = edges.neighbours[edges.starts[leaves]], edges.weights[edges.starts[leaves]]
    for density in DENSITIES:
        ties = ties.within(levels[-1]) if levels else ties
        module = constant_potts(ties, density, seed)
        # If a hub's module has room for only some of its equal leaves, chance would pick them. So none gets in.
        is_outside, strongest_outside = module[leaves] != module[hubs], np.full(len(module), -1.0)
        np.maximum.at(strongest_outside, hubs[is_outside], weights[is_outside])
        unlucky = leaves[weights <= strongest_outside[hubs]]
        module[unlucky] = len(module) + unlucky
        # The neighbours of one hub are alike, but without the hub they are no module.
        edges = edges.within(module)
        levels.append(edges.components())
        step_done()
    return levels


def _regions_and_districts(links: Adjacency, sizes: Ints, resolution: float, seed: int) -> tuple[Ints, Ints]:
    """Gather modules of the given sizes by the modularity of their links, and again inside each large region."""
    component, volume = links.components(), volume_of(links)
    in_component = np.bincount(component, sizes)[component]
    # Thousands of small components would add to the total volume, and so coarsen the regions of a large one.
    of_large = float(volume[in_component > LARGE_REGION].sum())
    region = louvain(links, resolution * (float(volume.sum()) / of_large if of_large else 1), seed)[-1]
    region = _absorb_small(links, region, sizes, LEAST_REGION / max(resolution, 1) * in_component)
    inner = links.within(region)
    district = _absorb_small(inner, louvain_within(inner, region, seed), sizes, np.full(len(sizes), LEAST_DISTRICT))
    return region, np.where(np.bincount(region, sizes)[region] > LARGE_REGION, len(sizes) + district, region)


def _absorb_small(links: Adjacency, group: Ints, sizes: Ints, least: Floats) -> Ints:
    """Join each group that has fewer nodes than its modules' ``least`` to the one that it is most closely linked to."""
    while True:
        groups = contracted(links, group)
        small = np.unique(group[(np.bincount(group, sizes)[group] < least) & (groups.degree[group] > 0)])
        if not len(small):
            return group
        # Without the root of the volume, the largest neighbour would take nearly all.
        closeness = groups.weights / np.sqrt(volume_of(groups) + np.finfo(float).tiny)[groups.neighbours]
        order = np.lexsort((-closeness, np.repeat(np.arange(groups.node_count), groups.degree)))
        closest = groups.neighbours[order[groups.starts[small]]]
        joins = coo_array((np.ones(len(small)), (small, closest)), (groups.node_count,) * 2)
        group = csgraph.connected_components(joins, directed=False)[1][group]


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


def _dissolve_least_firm(levels: list[Ints], firmness: list[Floats], first: int) -> None:
    """Replace the least firm modules of the middle levels by their parts, until the hierarchy is small enough.

    In a sparse network the middle levels are mostly chance meetings of a few small complexes. The levels come top
    first, and are changed in place from the depth ``first`` on. A module that stays whole over several levels counts
    once.
    """
    sizes = [np.bincount(level) for level in levels]
    count = np.count_nonzero(sizes[0] >= 3)
    candidates: list[tuple[float, int, int]] = []
    for depth in range(1, len(levels)):
        member = np.unique(levels[depth], return_index=True)[1]
        is_new = (sizes[depth] >= 3) & (sizes[depth] < sizes[depth - 1][levels[depth - 1][member]])
        count += np.count_nonzero(is_new)
        splits_later = (sizes[-1][levels[-1][member]] < sizes[depth]) & (depth >= first)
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
    for depth in reversed(range(first, len(levels) - 1)):
        merged = np.where(of_node[depth], levels[depth + 1] + len(sizes[depth]), levels[depth])
        by_node = np.concatenate([firmness[depth], firmness[depth + 1]])[merged]
        levels[depth] = largest_first(merged)
        firmness[depth] = by_node[np.unique(levels[depth], return_index=True)[1]]
