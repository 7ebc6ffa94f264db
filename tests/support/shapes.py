"""Edge lists of well-known shapes. A node is named by a prefix and a number."""

import random
from itertools import combinations, pairwise

import numpy as np

from .graphs import make_graph


def named(prefix, size):
    return [f"{prefix}{number}" for number in range(size)]


def clique(prefix, size):
    return list(combinations(named(prefix, size), 2))


def star(prefix, leaves):
    return [(f"{prefix}hub", leaf) for leaf in named(prefix, leaves)]


def chain(prefix, size):
    return list(pairwise(named(prefix, size)))


def linked_cliques(sizes):
    """Cliques by prefix, in a row: each one's node 0 is joined to the next one's."""
    inside = [edge for prefix, size in sizes.items() for edge in clique(prefix, size)]
    return inside + list(pairwise(f"{prefix}0" for prefix in sizes))


def planted(seed, modules=8, size=25):
    """Weighted edges, four in five of them inside a module, whose nodes share a prefix."""
    rng = random.Random(seed)
    parts = [named(f"m{module}_", size) for module in range(modules)]
    ends = [(part, part if rng.random() < 0.8 else rng.choice(parts)) for part in parts for _ in range(size * 6)]
    return [(rng.choice(one), rng.choice(other), "pp", False, rng.uniform(0.5, 2)) for one, other in ends]


def nested_communities(seed):
    """Return a graph of 12 regions of 5 districts of 6 cliques of 6, and each node's clique, district and region."""
    levels = [np.arange(2160) // size for size in (6, 36, 180)]
    chance = np.select([level[:, None] == level for level in levels], [1, 0.12, 0.025], 0.0002)
    pairs = np.argwhere(np.triu(np.random.default_rng(seed).random(chance.shape) < chance, 1))
    return make_graph([(f"{one:04}", f"{other:04}") for one, other in pairs]), levels
