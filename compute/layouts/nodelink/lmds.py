"""Local multidimensional scaling (Venna and Kaski, ESANN 2006).

It minimises the sum over pairs of ``(drawn - d)² ((1 - λ) [drawn ≤ σ] + λ [d ≤ σ])``, where d is the graph distance
and σ the radius of the pair's first node. The optimiser is that of curvilinear component analysis: hold one node, move
all others along their lines to it, and shrink the step and the radii together, each radius down to the distance of
its node's K-th neighbour.

A component too large for a matrix of all distances holds only a sample of its nodes in that way. Then K counts the
sampled nodes alone, and every node also pulls on its own neighbours.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ....store.errors import FabricmapError
from ....store.graph import Graph
from ....store.runtime.progress import Progress, step_progress
from ...graph.adjacency import Adjacency
from ...graph.distances import BATCH, distances_from, with_lengths
from ...parameters import option
from ...threads import map_in_threads
from ..context import LayoutContext, LayoutResult
from ..forces.packing import draw_packed
from ..quality.assessment import neighbourhood_sizes
from ..quality.neighbourhoods import score
from .result import DRAWN, node_link_layout

MATRIX_CELLS = 10_000**2
_LEAST_HELD = 128
_MOVES = 400_000_000
"""A run makes about so many moves, in whole rounds over the held nodes."""
_ROUNDS = (20, 2000)
_JUDGED_CELLS = 4_000_000
_FIRST_STEP, _LAST_STEP = 1.0, 0.001
_SHRINKING = 0.83
"""The radii shrink for this share of a run, from twice the graph's diameter."""
_SHORT_OF = 0.95
"""They end just short of the K-th neighbour. Counted in hops, dozens of nodes tie with it, and would all be inside."""


@dataclass(frozen=True)
class Parameters:
    lambda_: float = option(0.1, "From 0, for trustworthiness alone, to 1, for continuity alone.", least=0, most=1)
    k: tuple[int, ...] = option((5, 10, 15, 20), "How many nodes make a neighbourhood. Each K given is tried.", least=1)
    starts: int = option(4, "Random starts for each K. The best run is kept.", least=1, most=1000)
    lengths: Literal["inverse", "weight", "p-value", "hops"] = option(
        "inverse", "An edge's length: 1 / its weight, its weight, the paper's transform of a p-value, or always 1."
    )

    def __post_init__(self) -> None:
        if not self.k:
            raise FabricmapError("local MDS needs at least one K", cure="Give --k, or leave it out for the default.")


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    def draw(part: Adjacency, progress: Progress) -> Floats:
        return _best_run(part, parameters, context.seed, progress)

    points = draw_packed(with_lengths(graph, parameters.lengths), draw, step_progress(context.progress, 0, DRAWN))
    lengths = "inverse" if parameters.lengths == "hops" else parameters.lengths
    return node_link_layout(graph, points, context, lengths=lengths)


def _best_run(lengths: Adjacency, parameters: Parameters, seed: int, progress: Progress) -> Floats:
    """Of the runs on a connected graph, the one with the highest ``(1 - λ) trustworthiness + λ continuity``."""
    count, balance = lengths.node_count, parameters.lambda_
    held = np.random.default_rng(seed).permutation(count)[: max(MATRIX_CELLS // count, _LEAST_HELD)].astype(np.int32)
    ks = sorted({min(k, len(held) - 1) for k in parameters.k})
    distances, radii = _distances(lengths, held, ks, step_progress(progress, 0, 0.2))
    judged = slice(max(_JUDGED_CELLS // count, BATCH))
    sizes = neighbourhood_sizes(lengths)[held[judged]]
    rounds = int(np.clip(min(_MOVES // distances.size, 15 * count), *_ROUNDS))
    widest = float(distances.max())

    def attempt(run: tuple[int, int]) -> tuple[float, Floats]:
        column, start = run
        rng = np.random.default_rng([seed, ks[column], start])
        xy = (rng.random((2, count)) * widest).astype(np.float32)
        turns = rng.permuted(np.tile(np.arange(len(held), dtype=np.int32), (rounds, 1)), axis=1)
        edges = (lengths.starts, lengths.neighbours, lengths.weights)
        _descend(xy[0], xy[1], held, distances, turns, 2 * widest, radii[column], balance, *edges)
        scores = score(xy.T, held[judged], distances[judged], sizes)
        # Rounded, so that stress decides between the many perfect runs on a small graph.
        merit = round(float((1 - balance) * scores.trustworthiness.mean() + balance * scores.continuity.mean()), 6)
        return merit - 1e-6 * scores.stress(), xy.T

    runs = [(column, start) for column in range(len(ks)) for start in range(parameters.starts)]
    best = (-np.inf, np.empty((0, 2)))
    for index, result in enumerate(map_in_threads(attempt, runs)):
        progress("Scaling locally", 0.2 + 0.8 * (index + 1) / len(runs))
        best = max(best, result, key=lambda it: it[0])
    return best[1]


def _distances(lengths: Adjacency, held: Ints, ks: list[int], progress: Progress) -> tuple[Floats, Floats]:
    """A row of distances for each held node, and for each K a row of the held nodes' final radii."""
    distances = np.empty((len(held), lengths.node_count), np.float32)
    radii = np.empty((len(ks), len(held)))

    def search(first: int) -> int:
        batch = slice(first, first + BATCH)
        distances[batch] = distances_from(lengths, held[batch])
        radii[:, batch] = _SHORT_OF * np.partition(distances[batch][:, held], ks, axis=1)[:, ks].T
        return first

    for first in map_in_threads(search, range(0, len(held), BATCH)):
        progress("Finding shortest paths", first / len(held))
    return distances, radii


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _descend(
    x: Floats,
    y: Floats,
    held: Ints,
    distances: Floats,
    turns: Ints,
    widest: float,
    radii: Floats,
    balance: float,
    starts: Ints,
    neighbours: Ints,
    lengths: Floats,
) -> None:
    # The nudge gives two nodes that have come to lie on one point a line to part along.
    zero, nudge, tiny = np.float32(0), np.float32(1e-6), np.float32(1e-14)
    for round_ in range(len(turns)):
        done = (round_ + 1) / len(turns)
        step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** done
        if_drawn_near, if_near = np.float32(step * (1 - balance)), np.float32(step * balance)
        for row in turns[round_]:
            radius = np.float32(widest * (radii[row] / widest) ** min(1.0, done / _SHRINKING))
            from_x, from_y, wanted = x[held[row]], y[held[row]], distances[row]
            for node in range(len(x)):
                dx, dy = x[node] - from_x, y[node] - from_y
                dx = nudge if dx == zero else dx
                drawn = np.sqrt(dx * dx + dy * dy + tiny)
                share = (if_drawn_near if drawn <= radius else zero) + (if_near if wanted[node] <= radius else zero)
                share *= (wanted[node] - drawn) / drawn
                x[node] += share * dx
                y[node] += share * dy
        if len(held) < len(x):
            _hold_neighbours(x, y, starts, neighbours, lengths, step, round_)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _hold_neighbours(
    x: Floats, y: Floats, starts: Ints, neighbours: Ints, lengths: Floats, step: float, round_: int
) -> None:
    """Each node moves its neighbours toward their edges' lengths, and keeps each off one of the others.

    To a sample, all the leaves of a hub look the same, so nothing else would part them.
    """
    for node in range(len(x)):
        first, degree = starts[node], starts[node + 1] - starts[node]
        for slot in range(first, first + degree):
            moved, sibling = neighbours[slot], neighbours[first + (slot - first + 1 + 7919 * round_) % degree]
            for held in (np.int32(node), sibling):
                dx, dy = x[moved] - x[held] + 1e-6, y[moved] - y[held]
                drawn = np.sqrt(dx * dx + dy * dy + 1e-14)
                if held == node or (held != moved and drawn < lengths[slot]):
                    share = step * (lengths[slot] - drawn) / drawn
                    x[moved] += share * dx
                    y[moved] += share * dy
