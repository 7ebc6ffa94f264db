"""Local multidimensional scaling (Venna and Kaski, ESANN 2006).

It minimises the sum over pairs of ``(drawn - d)² ((1 - λ) [drawn ≤ σ] + λ [d ≤ σ])``, where d is the graph distance
and σ the radius of the pair's first node. The optimiser is that of curvilinear component analysis: hold one node, move
all others along their lines to it, and shrink the step and the radii together, each radius down to the distance of
its node's K-th neighbour.

How the graph is folded into the plane is settled while the radii are still wide. A poor fold has many more crossings,
but trustworthiness, which picks among the finished runs, hardly sees it. The cost does, so the runs for one K compete
by cost before the radii have shrunk, and the losers go on from the winner's drawing ("go with the winners", Aldous and
Vazirani 1994).

A component too large for a matrix of all distances holds only a sample of its nodes. Then K counts the sampled nodes
alone, and every node also pulls on its own neighbours.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ....store.errors import FabricmapError
from ....store.graph import Graph
from ....store.runtime.progress import Progress, step_progress
from ....store.text.interfaces import option_text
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
"""A run makes about this many moves, in whole rounds over the held nodes."""
_ROUNDS = (20, 2000)
_JUDGED_CELLS = 4_000_000
"""Runs are compared on about this many pairs of nodes."""
_FIRST_STEP, _LAST_STEP = 1.0, 0.001
_SHRINKING = 0.83
"""The radii shrink for this share of a run, from twice the graph's diameter."""
_FOLDING = 0.7
"""The runs are compared after this share of a run. Much earlier, the steps are so large that the cost is mostly noise.
Once the radii have stopped shrinking, it covers only near neighbours, and no longer shows the fold."""
_SHORT_OF = 0.95
"""The radii end just short of the K-th neighbour. In hops, dozens of nodes tie with it, and would all be inside."""


@dataclass(frozen=True)
class Parameters:
    """The options of local MDS."""

    lambda_: float = option(0.1, "From 0, for trustworthiness alone, to 1, for continuity alone.", least=0, most=1)
    k: tuple[int, ...] = option((5, 10, 15, 20), "How many nodes make a neighbourhood. Each K given is tried.", least=1)
    starts: int = option(4, "Random starts for each K. The best run is kept.", least=1, most=1000)
    lengths: Literal["inverse", "weight", "p-value", "hops"] = option(
        "inverse", "An edge's length: 1 / its weight, its weight, the paper's transform of a p-value, or always 1."
    )

    def __post_init__(self) -> None:
        if not self.k:
            cure = f"Give {option_text('k')}, or leave it out for the default."
            raise FabricmapError("local MDS needs at least one K", cure=cure)


@dataclass(frozen=True, eq=False)
class _Run:
    """One drawing in progress. Its arrays are changed in place."""

    rng: np.random.Generator
    xy: Floats
    radii: Floats
    """Each held node's present radius, which is multiplied by ``shrinkage`` each round, down to ``last_radii``."""
    shrinkage: Floats
    last_radii: Floats


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Lay out each component by local MDS, and pack the components."""

    def draw(part: Adjacency, progress: Progress) -> Floats:
        return _best_run(part, parameters, context.seed, progress)

    points = draw_packed(with_lengths(graph, parameters.lengths), draw, step_progress(context.progress, 0, DRAWN))
    lengths = "inverse" if parameters.lengths == "hops" else parameters.lengths
    return node_link_layout(graph, points, context, lengths=lengths)


def _best_run(lengths: Adjacency, parameters: Parameters, seed: int, progress: Progress) -> Floats:
    """Draw a connected graph several times, and return the best drawing.

    The best has the highest ``(1 - λ) trustworthiness + λ continuity``.
    """
    count, balance = lengths.node_count, parameters.lambda_
    held = np.random.default_rng(seed).permutation(count)[: max(MATRIX_CELLS // count, _LEAST_HELD)].astype(np.int32)
    ks = sorted({min(k, len(held) - 1) for k in parameters.k})
    distances, radii = _distances(lengths, held, ks, step_progress(progress, 0, 0.2))
    judged = slice(max(_JUDGED_CELLS // count, BATCH))
    sizes = neighbourhood_sizes(lengths)[held[judged]]
    rounds = int(np.clip(min(_MOVES // distances.size, 15 * count), *_ROUNDS))
    diameter = float(distances.max())
    edges = (lengths.starts, lengths.neighbours, lengths.weights)
    steps = (_FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** (np.arange(1, rounds + 1) / rounds)).astype(np.float32)

    def begin(k: int, last_radii: Floats, start: int) -> _Run:
        rng = np.random.default_rng([seed, k, start])
        xy = (rng.random((2, count)) * diameter).astype(np.float32)
        shrinkage = ((last_radii / (2 * diameter)) ** (1 / (_SHRINKING * rounds))).astype(np.float32)
        return _Run(rng, xy, np.full(len(held), 2 * diameter), shrinkage, last_radii)

    def advance(run: _Run, first: int, last: int) -> float:
        turns = run.rng.permuted(np.tile(np.arange(len(held)), (last - first, 1)), axis=1)
        schedule = (first, steps, run.radii, run.shrinkage, run.last_radii)
        _descend(run.xy[0], run.xy[1], held, distances, turns, *schedule, balance, *edges)
        return _cost(run.xy[0], run.xy[1], held[judged], distances[judged], run.radii, balance)

    def merit(run: _Run) -> float:
        scores = score(run.xy.T, held[judged], distances[judged], sizes)
        mixed = float((1 - balance) * scores.trustworthiness.mean() + balance * scores.continuity.mean())
        # It is rounded, so that stress decides between the many perfect runs on a small graph.
        return round(mixed, 6) - 1e-6 * scores.stress()

    def advance_all(first: int, last: int) -> list[float]:
        costs = []
        for cost in map_in_threads(lambda run: advance(run, first, last), runs):
            costs.append(cost)
            progress("Scaling locally", 0.2 + 0.8 * (first + (last - first) * len(costs) / len(runs)) / rounds)
        return costs

    runs = [begin(k, last, start) for k, last in zip(ks, radii, strict=True) for start in range(parameters.starts)]
    costs = advance_all(0, int(_FOLDING * rounds))
    for first in range(0, len(runs), parameters.starts):
        same_k = slice(first, first + parameters.starts)
        _follow_winner(runs[same_k], costs[same_k])
    advance_all(int(_FOLDING * rounds), rounds)
    return runs[np.argmax(list(map_in_threads(merit, runs)))].xy.T


def _follow_winner(runs: list[_Run], costs: list[float]) -> None:
    """Overwrite the drawing of each run that costs more than the mean with that of the cheapest run.

    The mean, unlike the median, falls between the good folds and the poor ones even if most are poor.
    """
    winner = runs[np.argmin(costs)]
    for loser in np.flatnonzero(np.array(costs) > np.mean(costs)):
        runs[loser].xy[:] = winner.xy


def _distances(lengths: Adjacency, held: Ints, ks: list[int], progress: Progress) -> tuple[Floats, Floats]:
    """Return a row of graph distances for each held node, and for each K a row of the held nodes' final radii."""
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


@njit(cache=True, nogil=True, error_model="numpy")
def _descend(
    x: Floats,
    y: Floats,
    held: Ints,
    distances: Floats,
    turns: Ints,
    first_round: int,
    steps: Floats,
    radii: Floats,
    shrinkage: Floats,
    last_radii: Floats,
    balance: float,
    starts: Ints,
    neighbours: Ints,
    lengths: Floats,
) -> None:
    """Make a round for each row of ``turns``, which gives the order in which the nodes are held."""
    # The nudge gives two nodes that have come to lie on one point a line to separate along.
    zero, nudge, tiny = np.float32(0), np.float32(1e-6), np.float32(1e-14)
    for round_ in range(first_round, first_round + len(turns)):
        step = steps[round_]
        if_drawn_near, if_near = np.float32(step * (1 - balance)), np.float32(step * balance)
        for row in turns[round_ - first_round]:
            radii[row] = max(radii[row] * shrinkage[row], last_radii[row])
            from_x, from_y, wanted, radius = x[held[row]], y[held[row]], distances[row], np.float32(radii[row])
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


@njit(cache=True, nogil=True, error_model="numpy")
def _cost(x: Floats, y: Floats, held: Ints, distances: Floats, radii: Floats, balance: float) -> float:
    """Return the sum that local MDS minimises, over the pairs of a held node and any node."""
    zero, if_drawn_near, if_near = np.float32(0), np.float32(1 - balance), np.float32(balance)
    costs = np.zeros(len(x), np.float32)
    for row in range(len(held)):
        from_x, from_y, wanted, radius = x[held[row]], y[held[row]], distances[row], np.float32(radii[row])
        for node in range(len(x)):
            dx, dy = x[node] - from_x, y[node] - from_y
            drawn = np.sqrt(dx * dx + dy * dy)
            weight = (if_drawn_near if drawn <= radius else zero) + (if_near if wanted[node] <= radius else zero)
            costs[node] += weight * (drawn - wanted[node]) * (drawn - wanted[node])
    return float(costs.sum())


@njit(cache=True, nogil=True, error_model="numpy")
def _hold_neighbours(
    x: Floats, y: Floats, starts: Ints, neighbours: Ints, lengths: Floats, step: float, round_: int
) -> None:
    """Move each node's neighbours toward their edges' lengths, and push each off one of its siblings.

    To a sample of the nodes, all the leaves of a hub look the same, so nothing else would separate them.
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
