"""Scoring how well each node fits a list, by diffusion kernels that are weighted to suit that list.

No one kernel is best everywhere: a complex is found by counting neighbours, and a loose process by a longer walk. So a
node's score is a product of powers of several. The exponents are those that best tell the list's members from the other
nodes, when each node is scored without one fold of the list, and a member without its own.

Kernels are linear, so each is applied once to each fold. Every part of the list is then a sum of columns.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, logsumexp

from ...store.arrays import Floats, Ints
from ..graph.adjacency import Adjacency

FACTORS = ("walk", "strong_walk", "neighbours", "indirect", "degree")

_USUAL = np.array([0.5, 0.5, 1.0, 0.0, 0.0])
"""The exponents that a short list stays near: the walks and the count of neighbours have an equal say."""
_LEAST = np.array([0.05, 0.05, 0.0, 0.0, -np.inf])
"""Being nearer to the list never counts against a node."""
_SHRINKAGE = 2.0
_FOLDS = 10
_TRIALS = 5
_STEPS = 4
_RESTART = 0.5
_TOP = 100


@dataclass(frozen=True)
class Recovery:
    """How well members of a list are found again when a fifth of it is held out, each fifth in turn."""

    held_out: int
    top: int
    """The number of best candidates among which a member counts as found."""
    found: int
    found_by_degree: int
    """How many are found by ranking the nodes by their degree, without any regard to the list."""
    found_by_chance: float
    average_precision: float

    def sentence(self) -> str:
        """Say this in words."""
        # Guessing may be lucky, so it takes two standard deviations of a count more than that.
        guessed = max(self.found_by_degree, self.found_by_chance)
        doubt = (
            "" if self.found > guessed + 2 * np.sqrt(guessed) else " So these candidates may be no better than guesses."
        )
        return (
            f"Held out in turn, {self.found:,} of these {self.held_out:,} came back in the top {self.top}"
            f" ({self.found_by_degree:,} by degree alone, {self.found_by_chance:,.1f} by chance).{doubt}"
        )


@dataclass(frozen=True, eq=False)
class Diffusion:
    """How well each node fits a list."""

    scores: Floats
    """The best node outside the list has 1. Members have 0, and so have the nodes that no walk reaches."""
    exponents: dict[str, float]
    recovery: Recovery | None
    """It is None for a single node, and for the whole network."""


def diffuse(adjacency: Adjacency, nodes: Ints, seed: int = 0) -> Diffusion:
    """Score the nodes outside a list, and measure how well the same procedure recovers members of it."""
    random = np.random.default_rng(seed)
    folds = _Folds(adjacency, random.permutation(nodes), random)
    scores, exponents = folds.score(np.arange(folds.count))
    recovery = _recovery(folds, adjacency.degree.astype(float)) if 1 < len(nodes) < adjacency.node_count else None
    return Diffusion(scores, dict(zip(FACTORS, exponents.tolist(), strict=True)), recovery)


class _Folds:
    """A list that is dealt into folds, with what each kernel spreads from each fold."""

    def __init__(self, adjacency: Adjacency, nodes: Ints, random: np.random.Generator) -> None:
        self.nodes, self.count = nodes, min(_FOLDS, len(nodes))
        self.fold = np.arange(len(nodes)) % self.count
        self._lots = random.random(adjacency.node_count)
        start = np.zeros((adjacency.node_count, self.count), np.float32)
        start[nodes, self.fold] = 1
        matrix, mean = adjacency.matrix(), adjacency.weights.mean() if adjacency.weights.any() else 1.0
        weights = (adjacency.weights / mean).astype(np.float32)
        links = csr_array((weights, matrix.indices, matrix.indptr), matrix.shape)
        direct, indirect = _walk(links, start)
        walk = strong = direct + indirect
        if (weights != 1).any():
            strong = np.add(*_walk(csr_array((weights**2, matrix.indices, matrix.indptr), matrix.shape), start))
        neighbours = links[nodes].T @ start[nodes]
        self._spread = np.array([walk.T, strong.T, neighbours.T, indirect.T], order="C")
        """The value of each kernel, from each fold, at each node."""
        self._degree = np.log1p(links.sum(axis=1))

    def score(self, folds: Ints) -> tuple[Floats, Floats]:
        """Return the scores and the exponents for the part of the list in some folds. It knows nothing of the rest."""
        is_used = np.isin(self.fold, folds)
        members, whole = self.nodes[is_used], self._spread[:, folds].sum(axis=1, dtype=np.float64)
        # A value counts from where it exceeds the mean over all nodes, or one typical edge.
        unit = np.maximum(whole.mean(axis=1, keepdims=True), 1e-30)
        unit[FACTORS.index("neighbours")] = 1
        exponents = _USUAL
        if len(folds) > 1:
            left_out = folds[(self._lots * len(folds)).astype(np.int64)]
            left_out[members] = self.fold[is_used]
            partial = whole - self._spread[:, left_out, np.arange(len(left_out))]
            exponents = _fit(self._factors(partial * (len(folds) / (len(folds) - 1) / unit)), members)
        logs, is_candidate = exponents @ self._factors(whole / unit), whole[0] > 0
        is_candidate[members] = False
        scores = np.zeros(len(logs))
        scores[is_candidate] = np.exp(logs[is_candidate] - logs[is_candidate].max(initial=-np.inf))
        return scores, exponents

    def _factors(self, kernels: Floats) -> Floats:
        return np.vstack([np.log1p(kernels), self._degree])


def _walk(links: csr_array, start: Floats) -> tuple[Floats, Floats]:
    """Return the first step of a random walk with restart on D^-1/2 A D^-1/2, and the sum of its further steps."""
    strength = links.sum(axis=1)[:, None]
    scale, steps = 1 / np.sqrt(np.where(strength > 0, strength, 1)), [start]
    for _ in range(_STEPS):
        steps.append((1 - _RESTART) * scale * (links @ (scale * steps[-1])))
    return steps[1], sum(steps[3:], steps[2])


def _fit(factors: Floats, members: Ints) -> Floats:
    """Return the coefficients of a logistic regression of membership, shrunk towards ``_USUAL``, by Newton's method."""
    factors = np.vstack([factors, np.ones(factors.shape[1])])
    usual = np.append(_USUAL, np.log(len(members)) - np.asarray(logsumexp(_USUAL @ factors[:-1])))
    least, shrinkage = np.append(_LEAST, -np.inf), np.append(np.full(len(_USUAL), _SHRINKAGE), 1e-6)
    of_members = factors[:, members].sum(axis=1)

    def loss_of(weights: Floats) -> tuple[float, Floats]:
        logits = weights @ factors
        softplus = np.maximum(logits, 0).sum() + np.log1p(np.exp(-np.abs(logits))).sum()
        return softplus - weights @ of_members + shrinkage @ (weights - usual) ** 2 / 2, logits

    weights, (loss, logits) = usual, loss_of(usual)
    for _ in range(30):
        chance = expit(logits)
        slope = factors @ chance - of_members + shrinkage * (weights - usual)
        curvature = (factors * (chance * (1 - chance))) @ factors.T + np.diag(shrinkage)
        free, step = (weights > least) | (slope < 0), np.zeros(len(weights))
        step[free] = np.linalg.solve(curvature[np.ix_(free, free)], slope[free])
        if slope @ step < 0.01:
            break
        for share in 0.5 ** np.arange(12):
            tried = np.maximum(weights - share * step, least)
            if (outcome := loss_of(tried))[0] < loss:
                weights, (loss, logits) = tried, outcome
                break
        else:
            break
    # Rounding hides the last bits, which depend on the processor and on the number of threads.
    return weights[:-1].round(2)


def _recovery(folds: _Folds, degree: Floats) -> Recovery:
    """Hold out each fifth of the list, and repeat everything without it, the choice of exponents included."""
    others = np.setdiff1d(np.arange(len(degree)), folds.nodes, assume_unique=True)
    top, trials = int(np.clip(len(others) // 10, 1, _TOP)), min(_TRIALS, folds.count)
    found, by_degree, by_chance, precision = 0, 0, 0.0, 0.0
    for trial in range(trials):
        held = folds.nodes[folds.fold % trials == trial]
        scores, _ = folds.score(np.flatnonzero(np.arange(folds.count) % trials != trial))
        ranks = _ranks(scores[held], scores[others])
        found += int(np.count_nonzero(ranks <= top))
        by_degree += int(np.count_nonzero(_ranks(degree[held], degree[others]) <= top))
        by_chance += len(held) * top / (len(held) + len(others))
        precision += float((np.arange(1, len(held) + 1) / ranks).sum())
    return Recovery(len(folds.nodes), top, found, by_degree, by_chance, precision / len(folds.nodes))


def _ranks(held: Floats, others: Floats) -> Floats:
    """Return the ranks of held-out members among themselves and the others, ascending. Ties count half."""
    held, others = np.sort(held)[::-1], np.sort(others)
    below = (np.searchsorted(others, held, "left") + np.searchsorted(others, held, "right")) / 2
    return np.arange(1, len(held) + 1) + len(others) - below
