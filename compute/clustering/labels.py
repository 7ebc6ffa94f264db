"""Naming groups of nodes: after a term where one fits, and otherwise after the group's hubs."""

import math
from collections import Counter

import numpy as np
import pyarrow as pa
from numba import njit

from ...store.arrays import Floats, Ints, pc, to_numpy
from ...store.graph import Graph
from ..graph.adjacency import Adjacency
from .settings import LabelStyle
from .term_vectors import TermVectors

MIN_SHARE = 0.1
"""The least share of a group's members that must have a term for it to name the group."""
MIN_FOLD = 2.0
"""How many times more common a term must be in the group than among its siblings."""
COMMON_SHARE = 0.15
"""A term that more than this share of the annotated nodes have, such as "cytoplasm", is a common one.

It names only a group that holds at least half of the nodes that have it.
"""


def label_groups(
    graph: Graph,
    nodes: Ints,
    subgraph: Adjacency,
    group: Ints,
    properties: TermVectors | None,
    style: LabelStyle = "distinctive",
    family: Ints | None = None,
) -> tuple[pa.Array, pa.Array]:
    """Return each group's label, and the identifier of the term that it names, or null.

    ``group`` gives the group of each of ``nodes``, and ``subgraph`` is the graph that they induce. Groups are siblings
    if they have the same ``family``, which by default they all do. A single node is called by its own label. Only terms
    of the style ``top`` can repeat among siblings.
    """
    sizes = np.bincount(group)
    family = np.zeros(len(sizes), np.int64) if family is None else family.astype(np.int64)
    term = np.full(len(sizes), -1, np.int32)
    if properties is not None:
        term = _top_terms(properties) if style == "top" else _distinctive_terms(properties, family)
        term[sizes == 1] = -1

    hubs = nodes[_hubs(subgraph.starts, subgraph.neighbours, group.astype(np.int32), graph.degree[nodes], len(sizes))]
    firsts, seconds = (graph.labels.take(column).to_pylist() for column in hubs)
    texts = [
        first if size == 1 else f"{first}, {second}" if size == 2 else f"{first}, {second}, …"
        for first, second, size in zip(firsts, seconds, sizes.tolist(), strict=True)
    ]
    if properties is not None:
        named = np.flatnonzero(term >= 0)
        for number, text in zip(named.tolist(), properties.terms.labels.take(term[named]).to_pylist(), strict=True):
            texts[number] = text

    # A node's label can equal another's, or a term's. Node names are unique, so adding one tells the groups apart.
    keys = list(zip(family.tolist(), texts, strict=True))
    taken = Counter(keys)
    for number, (parent, text) in enumerate(keys):
        if taken[parent, text] > 1 and term[number] < 0:
            while (parent, text) in taken:
                text = f"{text} ({graph.names[hubs[0, number]].as_py()})"
            texts[number], taken[parent, text] = text, 1
    ids = properties.terms.ids if properties else pa.array([], pa.string())
    return pa.array(texts, pa.string()), ids.take(pa.array(term, mask=term < 0)).cast(pa.string())


def _top_terms(properties: TermVectors) -> Ints:
    """Return each group's term with the highest score, or -1. This is how the NaviCluster paper names a group."""
    best = np.full(len(properties.sizes), -1, np.int32)
    for group in np.flatnonzero((properties.sizes > 1) & (np.diff(properties.directions.indptr) > 0)):
        best[group] = properties.scores(int(group)).argmax()
    return best


def _distinctive_terms(properties: TermVectors, family: Ints) -> Ints:
    """Return for each group the term that best sets it apart from its siblings, or -1."""
    terms, counts = properties.terms, properties.counts
    return _assign_terms(
        counts.indptr.astype(np.int64),
        counts.indices.astype(np.int32),
        counts.data.astype(np.int32),
        properties.sizes.astype(np.int64),
        np.argsort(family, kind="stable"),
        np.cumsum(np.bincount(family)),
        # At full weight, a deep term that few members have beats the one that describes most of them.
        np.sqrt(properties.weights),
        terms.sizes.astype(np.int64),
        max(1, int(terms.annotated.sum())),
        to_numpy(pc.dictionary_encode(terms.labels).indices),
    )


@njit(cache=True, nogil=True)
def _distinction(count: int, size: int, others: int, others_size: int, holders: int, annotated: int) -> float:
    """Score how far a term sets a group apart, or return 0 if it would be a poor name.

    The score is p log(p / q), where p is the term's share in the group and q its share among the siblings. ``count`` of
    the group's ``size`` nodes have the term, ``others`` of the siblings' ``others_size``, and ``holders`` of the
    network's ``annotated``.
    """
    share, overall = count / size, holders / annotated
    if share < MIN_SHARE or count < (2 if share >= 0.5 else 3):
        return 0.0
    if overall > COMMON_SHARE and 2 * count < holders:
        return 0.0
    # One more sibling, typical of the network, keeps q above zero and favours the rarer of two otherwise equal terms.
    fold = share * (others_size + 1) / (others + overall)
    return share * math.log(fold) if fold >= MIN_FOLD else 0.0


@njit(cache=True, nogil=True)
def _assign_terms(
    starts: Ints,
    terms: Ints,
    counts: Ints,
    sizes: Ints,
    by_family: Ints,
    family_ends: Ints,
    weights: Floats,
    holders: Ints,
    annotated: int,
    wording: Ints,
) -> Ints:
    """Give each group its best term, or -1, so that no two siblings get the same label.

    ``wording`` numbers the terms' distinct labels. The groups bid their scores for a label, and the highest bid wins.
    """
    chosen = np.full(len(sizes), -1, np.int32)
    in_family = np.zeros(len(weights), np.int64)
    owner, bid = np.full(len(weights), -1, np.int64), np.zeros(len(weights))
    start = 0
    for end in family_ends:
        family_size = 0
        for group in by_family[start:end]:
            family_size += sizes[group]
            for slot in range(starts[group], starts[group + 1]):
                in_family[terms[slot]] += counts[slot]
        for group in by_family[start:end]:
            # A group that is outbid chooses again, and may outbid another.
            while group >= 0:
                best, most, size = -1, 0.0, sizes[group]
                for slot in range(starts[group], starts[group + 1]):
                    term, count = terms[slot], np.int64(counts[slot])
                    others = in_family[term] - count
                    score = _distinction(count, size, others, family_size - size, holders[term], annotated)
                    score *= weights[term]
                    if score > bid[wording[term]] and (score > most or (score == most and term < best)):
                        best, most = term, score
                chosen[group] = best
                if best < 0:
                    break
                bid[wording[best]] = most
                owner[wording[best]], group = group, owner[wording[best]]
        for group in by_family[start:end]:
            for slot in range(starts[group], starts[group + 1]):
                in_family[terms[slot]], owner[wording[terms[slot]]], bid[wording[terms[slot]]] = 0, -1, 0.0
        start = end
    return chosen


@njit(cache=True, nogil=True)
def _hubs(starts: Ints, neighbours: Ints, group: Ints, degree: Ints, groups: int) -> Ints:
    """Return each group's two main hubs, in two rows, with -1 where there is none.

    Members are ranked by their neighbours in the group, and then by their degree in the network.
    """
    hubs, ranks = np.full((2, groups), -1, np.int64), np.full((2, groups), -1, np.int64)
    for node in range(len(group)):
        own, inside = group[node], 0
        for slot in range(starts[node], starts[node + 1]):
            inside += group[neighbours[slot]] == own
        rank = (inside << 32) + degree[node]
        if rank > ranks[0, own]:
            hubs[1, own], ranks[1, own] = hubs[0, own], ranks[0, own]
            hubs[0, own], ranks[0, own] = node, rank
        elif rank > ranks[1, own]:
            hubs[1, own], ranks[1, own] = node, rank
    return hubs
