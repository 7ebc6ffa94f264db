"""Maximal clique centrality (MCC, Chin et al. 2014): the sum of (size - 1)! over a node's maximal cliques.

Each clique is found from its *root*, the member that comes first in the order of peeling, by Bron and Kerbosch's search
with a pivot. A dense graph can have more cliques than could ever be listed. So the work is bounded, and a root whose
search does not end in time is estimated from random descents of its search tree (Knuth 1975).
"""

import numpy as np
from numba import njit

from ...store.arrays import Bools, Floats, Ints
from ..graph.adjacency import Adjacency

STEPS = 10**9
"""The operations that one round over the roots may take, which is a few seconds' work."""
_EXACT_ROUNDS = 3
_ONE = np.uint64(1)


def clique_scores(adjacency: Adjacency, place: Ints, seed: int, steps: int = STEPS) -> tuple[Floats, bool]:
    """Return each node's MCC, and whether some of it was sampled. ``place`` is the order of peeling."""
    is_later = place[adjacency.neighbours] > np.repeat(place, adjacency.degree)
    later_starts = np.append(0, np.cumsum(is_later))[adjacency.starts]
    graph = adjacency.starts, adjacency.neighbours, later_starts, adjacency.neighbours[is_later]
    scores, random = np.zeros(adjacency.node_count), np.random.default_rng(seed)
    roots = np.flatnonzero(np.diff(later_starts))
    for _ in range(_EXACT_ROUNDS):
        # The roots that are done leave their share of the steps to the others, who start again.
        before = len(roots)
        roots = roots[~_search(*graph, roots, steps // max(before, 1), False, random, scores)]
        if not 0 < len(roots) < 0.75 * before:
            break
    if len(roots):
        _search(*graph, roots, steps // len(roots), True, random, scores)
    return scores, bool(len(roots))


@njit(cache=True, nogil=True)
def _search(
    starts: Ints,
    neighbours: Ints,
    later_starts: Ints,
    later: Ints,
    roots: Ints,
    steps: int,
    sample: bool,
    random: np.random.Generator,
    scores: Floats,
) -> Bools:
    """Add the cliques of each root to ``scores`` if they can be found in ``steps``, and return for which they could."""
    is_done, local = np.zeros(len(roots), np.bool_), np.full(len(scores), -1, np.int32)
    for index, root in enumerate(roots):
        # The root's later neighbours are numbered first. ``links`` holds every neighbour's edges to those, as bits.
        around, ahead = neighbours[starts[root] : starts[root + 1]], later[later_starts[root] : later_starts[root + 1]]
        for number, node in enumerate(ahead):
            local[node] = number
        links, behind = np.zeros((len(around), (len(ahead) + 63) // 64), np.uint64), len(ahead)
        for node in around:
            row = int(local[node])
            if row < 0:
                row, behind = behind, behind + 1
            for other in later[later_starts[node] : later_starts[node + 1]]:
                column = int(local[other])
                if column >= 0:
                    _flip(links, row, column)
                    if row < len(ahead):
                        _flip(links, column, row)
        found = np.zeros(len(ahead) + 1)
        is_done[index] = _walk_tree(links, len(ahead), steps, sample, random, found)
        for number, node in enumerate(ahead):
            local[node] = -1
            if is_done[index]:
                scores[node] += found[number]
        if is_done[index]:
            scores[root] += found[-1]
    return is_done


@njit(cache=True, nogil=True)
def _walk_tree(links: Ints, count: int, steps: int, sample: bool, random: np.random.Generator, found: Floats) -> bool:
    """Walk one root's search tree, wholly or by random descents, and return whether ``found`` holds its scores.

    At each depth, ``candidates`` can extend the clique, ``excluded`` could but have had their turn, and ``branches``
    are the candidates that are still to be tried. The last item of ``found`` is the root's own score.
    """
    words = links.shape[1]
    candidates, branches = np.zeros((count + 1, words), np.uint64), np.zeros((count + 1, words), np.uint64)
    excluded, excluded_count = np.empty((count + 1, len(links)), np.int32), np.zeros(count + 1, np.int64)
    clique, worth = np.empty(count + 1, np.int64), np.ones(count + 2)
    listed, odds = np.empty(count, np.int64), np.empty(count)
    depth, descents, is_new = -1, 0, True
    while True:
        if depth < 0:
            if descents and (steps < 0 or not sample):
                for number in range(len(found)):
                    found[number] /= descents
                return True
            depth, descents, is_new, excluded_count[0] = 0, descents + 1, True, len(links) - count
            for word in range(words):
                candidates[0, word] = 0
            for number in range(len(links)):
                if number < count:
                    _flip(candidates, 0, number)
                else:
                    excluded[0, number - count] = number
        if steps < 0 and not sample:
            return False
        chance = 1.0
        if is_new:
            size = _list_bits(candidates, depth, listed)
            steps -= (size + excluded_count[depth] + 8) * (words + 1)
            if size == 0 and excluded_count[depth] == 0:
                found[-1] += worth[depth]
                for number in clique[:depth]:
                    found[number] += worth[depth]
            pivot, most = 0, -1
            for slot in range(size + excluded_count[depth]):
                node = listed[slot] if slot < size else excluded[depth, slot - size]
                common = _common(links, node, candidates, depth)
                if common > most:
                    pivot, most = node, common
            for word in range(words):
                branches[depth, word] = candidates[depth, word] & ~links[pivot, word]
        size, chosen = _list_bits(branches, depth, listed), 0
        if size == 0:
            depth, is_new = -1 if sample else depth - 1, False
            continue
        if sample:
            # Large cliques decide the score, so a branch that keeps more candidates is taken more often.
            total = 0.0
            for slot in range(size):
                odds[slot] = (_common(links, listed[slot], candidates, depth) + 1.0) ** 6
                total += odds[slot]
                _flip(candidates, depth, listed[slot])
            drawn = random.random() * total
            while chosen < size - 1 and drawn >= odds[chosen]:
                drawn -= odds[chosen]
                excluded[depth, excluded_count[depth]] = listed[chosen]
                excluded_count[depth] += 1
                chosen += 1
            for slot in range(chosen, size):
                _flip(candidates, depth, listed[slot])
            chance = odds[chosen] / total
        node, kept = listed[chosen], 0
        for other in excluded[depth, : excluded_count[depth]]:
            if links[other, node >> 6] >> np.uint64(node & 63) & _ONE:
                excluded[depth + 1, kept] = other
                kept += 1
        for word in range(words):
            candidates[depth + 1, word] = candidates[depth, word] & links[node, word]
        _flip(candidates, depth, node)
        _flip(branches, depth, node)
        excluded[depth, excluded_count[depth]] = node
        excluded_count[depth] += 1
        steps -= excluded_count[depth] + size
        clique[depth], excluded_count[depth + 1], worth[depth + 1] = node, kept, worth[depth] * (depth + 1) / chance
        depth, is_new = depth + 1, True


@njit(cache=True, nogil=True)
def _flip(bits: Ints, row: int, number: int) -> None:
    bits[row, number >> 6] ^= _ONE << np.uint64(number & 63)


@njit(cache=True, nogil=True)
def _bit_count(word: np.uint64) -> int:
    count = 0
    while word:  # The compiler turns this loop into one instruction.
        word &= word - _ONE
        count += 1
    return count


@njit(cache=True, nogil=True)
def _common(links: Ints, node: int, bits: Ints, row: int) -> int:
    """Count a node's neighbours in a row of bits."""
    count = 0
    for word in range(links.shape[1]):
        count += _bit_count(links[node, word] & bits[row, word])
    return count


@njit(cache=True, nogil=True)
def _list_bits(bits: Ints, row: int, listed: Ints) -> int:
    """Write the numbers of a row's set bits into ``listed``, and return how many there are."""
    count = 0
    for index in range(bits.shape[1]):
        word = bits[row, index]
        while word:
            listed[count] = 64 * index + _bit_count(~word & (word - _ONE))
            word &= word - _ONE
            count += 1
    return count
