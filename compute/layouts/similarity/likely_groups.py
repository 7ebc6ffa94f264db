"""Grouping components that are likely to be alike, so that only the pairs within a group need be compared.

Each round sorts the components so that alike ones tend to be close, and cuts that order into groups. A pair that one
round parts has another chance in the next.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ....store.arrays import Floats, Ints

ROUNDS = 14
GROUP_NODES = 384
"""A group has about this many representatives."""
_PROFILE_LENGTH = 64
_TREES_FOR_TERMS = 3


def likely_groups(to_landmarks: Floats, terms: csr_array | None, nodes: int) -> Iterator[list[Ints]]:
    """Yield ``ROUNDS`` partitions of the components into sorted groups.

    The components have ``nodes`` representatives in all. If they are compared by terms, ``terms`` is the matrix of
    components by terms.
    """
    rng, groups = np.random.default_rng(0), min(-(-nodes // GROUP_NODES), len(to_landmarks))
    profiles = _profiles(to_landmarks)
    # With terms, the tree only orders the components whose hashes tie, so a few trees serve all rounds.
    trees = [
        _by_profile(profiles, rng.permutation(len(profiles)), groups, rng)
        for _ in range(ROUNDS if terms is None else _TREES_FOR_TERMS)
    ]
    for round_ in range(ROUNDS):
        order = trees[round_ % len(trees)]
        if terms is not None:
            order = order[np.argsort(_min_hash(terms, rng)[order], kind="stable")]
        yield [np.sort(group) for group in np.split(order, np.arange(1, groups) * len(order) // groups)]


def _profiles(to_landmarks: Floats) -> Floats:
    """Describe each component by its linkage to some landmarks.

    The rows are standardised, because a component of unlike nodes is far from everything, yet has the same best
    partners as a uniform one in its midst.
    """
    profiles = to_landmarks[:, :: -(-to_landmarks.shape[1] // _PROFILE_LENGTH)].copy()
    profiles -= profiles.mean(axis=1, keepdims=True)
    profiles /= np.sqrt(np.square(profiles).sum(axis=1, keepdims=True)) + np.float32(1e-12)
    return profiles


def _by_profile(profiles: Floats, members: Ints, groups: int, rng: np.random.Generator) -> Ints:
    """Sort components by a random projection tree with ``groups`` leaves, which splits along two members' line."""
    if groups == 1:
        return members
    one, other = profiles[rng.choice(members, 2, replace=False)]
    # einsum, unlike BLAS, adds in one order on any processor.
    members = members[np.argsort(np.einsum("ik,k->i", profiles[members], one - other), kind="stable")]
    half = groups // 2
    low, high = np.split(members, [len(members) * half // groups])
    return np.concatenate([_by_profile(profiles, low, half, rng), _by_profile(profiles, high, groups - half, rng)])


def _min_hash(terms: csr_array, rng: np.random.Generator) -> Floats:
    """Draw a number for each shared term, and return the least of each component's terms.

    Two components get the same number with a chance that is the Jaccard index of their sets of shared terms.
    """
    holders = np.bincount(terms.indices)
    keys = np.where(holders > 1, rng.random(len(holders)), np.inf)
    least, filled = np.full(len(terms.indptr) - 1, np.inf), np.diff(terms.indptr) > 0
    least[filled] = np.minimum.reduceat(keys[terms.indices], terms.indptr[:-1][filled])
    return least
