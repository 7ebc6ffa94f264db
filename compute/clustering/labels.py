"""Naming groups of nodes: after the terms that fit them best, and otherwise after their most typical members."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
from numba import njit
from scipy.sparse import csr_array

from ...store.arrays import Bools, Floats, Ints, pc, to_numpy
from ...store.graph import Graph
from .settings import LabelStyle
from .term_vectors import TermVectors

CLEAR = 0.5
"""A term whose Jaccard index with a group is at least this needs no further evidence."""
NEAR_BEST = 0.8
"""Terms with more than this share of a group's best Jaccard index compete on their weight and brevity too."""
LONG_NAME, LONG_WORTH = 50, 0.5
"""A map cuts a name of more letters short. Unless a term is clear, such a name counts at this share of its index."""
MIN_SHARE = 0.1
"""The least share of a group's members that must have a term for it to name the group."""
MIN_FOLD = 2.0
"""How many times more common a term must be in the group than in the rest of the network."""
COMMON_SHARE = 0.15
"""A term that more than this share of the annotated nodes have, such as "cytoplasm", is a common one.

It names only a group that holds at least half of the nodes that have it.
"""
PURE_SHARE = 0.75
"""A group gets no second name if at least this share of its members have its first term."""
WHOLE_SHARE = 0.75
"""A group holds a term whole if it has at least this share of the term's nodes."""
FRAGMENT_SHARE = 0.1
"""A group that holds less than this share of a term's nodes is one of many such, so its label adds its members."""
AT_HOME = 2 / 3
"""A member with at least this share of its neighbours in its group is fully typical of it."""


@dataclass(frozen=True, eq=False)
class GroupNames:
    """What some groups can be called. Each group's entries depend on its own nodes alone, and not on other groups."""

    graph: Graph
    sizes: Ints
    typical: Ints
    """Each group's most typical member."""
    members: list[str]
    """The labels of each group's two most typical members, or of its only one."""
    topics: Sequence[str | None]
    """Each group's name by its terms, or None if no term fits."""
    terms: pa.Array
    """The identifier of each group's first term, or null."""
    second_terms: pa.Array
    """The identifier of the term that names a mixed group's other members, or null."""
    fit: Floats
    """The Jaccard index of each group and its first term, or 0."""
    is_fragment: Bools
    """For each group, whether it holds too few of its first term's nodes to be called by the term alone."""
    style: LabelStyle

    @classmethod
    def of(
        cls,
        graph: Graph,
        nodes: Ints,
        inside: Floats,
        degree: Ints,
        group: Ints,
        properties: TermVectors | None,
        style: LabelStyle = "distinctive",
    ) -> GroupNames:
        """Find the terms and the typical members of each group.

        ``group`` gives the group of each of ``nodes``, ``degree`` its number of neighbours in the whole network, and
        ``inside`` its number of neighbours in its group.
        """
        sizes = np.bincount(group)
        fit, is_fragment = np.zeros(len(sizes)), np.zeros(len(sizes), bool)
        second_ids, has_term = pa.nulls(len(sizes), pa.string()), np.zeros(len(nodes), bool)
        if properties is None:
            topics, ids = [None] * len(sizes), pa.nulls(len(sizes), pa.string())
        elif style == "top":
            term = _top_terms(properties)
            topics, ids = _take(properties.terms.labels, term).to_pylist(), _take(properties.terms.ids, term)
        else:
            term, count, fit = _first_terms(properties)
            topics, second = _topics(properties, nodes, group, term, count, fit)
            ids, second_ids = _take(properties.terms.ids, term), _take(properties.terms.ids, second)
            is_fragment = (term >= 0) & (count < FRAGMENT_SHARE * properties.terms.sizes[term])
            has_term = _has_term(properties.terms.starts, properties.terms.term, nodes.astype(np.int32), term[group])

        degree, at_home = (graph.degree[nodes], 0.0) if style == "top" else (degree, AT_HOME)
        inside, group = np.ascontiguousarray(inside), group.astype(np.int32)
        typical = nodes[_typical_members(inside, group, has_term, degree.astype(np.int64), at_home, len(sizes))]
        firsts, seconds = (graph.labels.take(row).to_pylist() for row in typical)
        rows = zip(firsts, seconds, sizes.tolist(), strict=True)
        members = [first if size == 1 else f"{first}, {second}" for first, second, size in rows]
        return cls(graph, sizes, typical[0], members, topics, ids, second_ids, fit, is_fragment, style)

    def forms(self, group: int) -> tuple[str, ...]:
        """Return the labels that a group can have, the plainest first.

        The last gives the group's size, so no group that contains this one can have it.
        """
        topic, members, size = self.topics[group], self.members[group], int(self.sizes[group])
        counted = f"{members} and {size - 2:,} more" if size > 2 else f"only {members}"
        if topic is None:
            return (f"{members}, …", counted) if size > 2 else (members,)
        forms = (topic, f"{topic} ({members})", f"{topic} ({counted})")
        return forms[1:] if self.is_fragment[group] else forms

    def labels(self, family: Ints | None = None, above: Sequence[tuple[str, ...]] = ((),)) -> list[str]:
        """Return each group's label, which differs from those of its siblings and of the groups that contain it.

        Groups are siblings if they have the same ``family``, which by default they all do. ``above`` has for each
        family the labels of the groups that contain it. Only terms of the style ``top`` can repeat.
        """
        parents = np.zeros(len(self.sizes), np.int64) if family is None else family
        order, texts = np.lexsort((-self.fit, parents)), list(self.members)
        bounds = pairwise([0, *np.cumsum(np.bincount(parents)).tolist()])
        for parent, (first, last) in enumerate(bounds):
            self._label_siblings(order[first:last].tolist(), above[parent], texts)
        return texts

    def _label_siblings(self, groups: list[int], above: tuple[str, ...], texts: list[str]) -> None:
        """Put the labels of one family's groups in ``texts``. The groups come in the order in which they may choose."""
        claimed = set(above)
        for group in groups:
            if self.sizes[group] > 1:
                for text in self.forms(group):
                    texts[group] = text
                    if self.style == "top" or text not in claimed:
                        break
                claimed.add(texts[group])

        # A node's label can equal another's, or a term's. Node names are unique, so adding one tells the groups apart.
        taken = Counter([texts[group] for group in groups])
        for group in sorted(groups) if len(taken) < len(groups) else ():
            if taken[text := texts[group]] > 1 and text != self.topics[group]:
                while text in taken:
                    text = f"{text} ({self.graph.names[self.typical[group]].as_py()})"
                texts[group], taken[text] = text, 1


def typicality(inside: Ints, degree: Ints) -> Floats:
    """Rate members by their neighbours ``inside`` their group and in all, as ``_typical_members`` does for a name."""
    needed, tie_break = AT_HOME * degree, degree / 2**32
    return np.where(
        inside >= needed, inside + tie_break, inside * (inside / np.maximum(needed, AT_HOME)) ** 2 - tie_break
    )


def _take(values: pa.Array, term: Ints) -> pa.Array:
    """Return the value of each term, or null for -1."""
    return values.take(pa.array(term, mask=term < 0)).cast(pa.string())


def _top_terms(properties: TermVectors) -> Ints:
    """Return each group's term with the highest score, or -1. This is how the NaviCluster paper names a group."""
    best = np.full(len(properties.sizes), -1, np.int32)
    for group in np.flatnonzero((properties.sizes > 1) & (np.diff(properties.directions.indptr) > 0)):
        best[group] = properties.scores(int(group)).argmax()
    return best


def _first_terms(properties: TermVectors) -> tuple[Ints, Ints, Floats]:
    """Return each group's best term or -1, how many of its members have it, and their Jaccard index."""
    counts = properties.counts
    return _best_terms(properties, counts.indptr, counts.indices, np.asarray(counts.data, np.int32), properties.sizes)


def _topics(
    properties: TermVectors, nodes: Ints, group: Ints, term: Ints, count: Ints, fit: Floats
) -> tuple[list[str | None], Ints]:
    """Name each group after its first term. A mixed group gets a second name for its other members, or says so.

    Return the names, and the second term of each or -1.
    """
    terms, sizes = properties.terms, properties.sizes
    is_mixed = (term >= 0) & (count < PURE_SHARE * sizes)
    chosen = np.flatnonzero(is_mixed[group])
    chosen = chosen[np.argsort(group[chosen], kind="stable")]
    ends = np.cumsum(sizes * is_mixed)
    rest = _count_others(terms.starts, terms.term, nodes[chosen].astype(np.int32), ends, term, terms.term_count)
    second, _, second_fit = _best_terms(properties, *rest, sizes - count, only_short=True)
    second[~is_mixed | (second_fit < fit / 2)] = -1
    is_unnamed = is_mixed & (second < 0) & (2 * count < sizes)
    second[is_unnamed] = _landmarks(properties, is_unnamed, term, count)

    topics = _take(terms.labels, term).to_pylist()
    mixed = np.flatnonzero(is_mixed)
    for number, other in zip(mixed.tolist(), _take(terms.labels, second[mixed]).to_pylist(), strict=True):
        if other not in (None, topics[number]):
            topics[number] += f" & {other}"
            continue
        second[number] = -1
        if 2 * count[number] < sizes[number]:
            topics[number] += " & others"
    return topics, second


def _landmarks(properties: TermVectors, groups: Bools, first: Ints, count: Ints) -> Ints:
    """Return for each of some groups the best of the terms that it holds whole, or -1.

    A pathway lists all members of the complexes that it uses, and so would hide them. The term must be of another
    namespace than the group's ``first``, and clearly fewer members than that one's ``count`` must have it.
    """
    terms, held = properties.terms, csr_array(properties.counts[np.flatnonzero(groups)])
    row = np.repeat(np.flatnonzero(groups), np.diff(held.indptr))
    is_apart = (terms.namespace[held.indices] != terms.namespace[first[row]]) & (held.data < PURE_SHARE * count[row])
    kept = np.flatnonzero(is_apart & (held.data >= WHOLE_SHARE * terms.sizes[held.indices]))
    rows = np.searchsorted(kept, held.indptr), held.indices[kept], np.asarray(held.data[kept], np.int32)
    return _best_terms(properties, *rows, properties.sizes[groups], only_short=True)[0]


def _best_terms(
    properties: TermVectors, starts: Ints, term: Ints, count: Ints, sizes: Ints, only_short: bool = False
) -> tuple[Ints, Ints, Floats]:
    """Choose a term for each of some sets of nodes, given as rows of term counts."""
    terms = properties.terms
    # A tenth root is so flat that it only decides between terms that fit almost equally well.
    letters = np.maximum(1, to_numpy(pc.utf8_length(terms.labels)))
    appeal, worth = (properties.weights / letters) ** 0.1, np.where(letters > LONG_NAME, LONG_WORTH, 1.0)
    appeal[only_short & (letters > LONG_NAME)] = 0
    rows = starts.astype(np.int64), term.astype(np.int32, copy=False), count.astype(np.int32, copy=False)
    annotated = max(1, int(terms.annotated.sum()))
    return _choose_terms(*rows, sizes.astype(np.int64), appeal, worth, terms.sizes, annotated, terms.node_count)


@njit(cache=True, nogil=True)
def _is_telling(count: int, size: int, holders: int, annotated: int, nodes: int, terms: int) -> bool:
    """Say whether a term may name a group.

    ``count`` of the group's ``size`` nodes have the term, and ``holders`` of the network's ``nodes``. Of those nodes,
    ``annotated`` have any of the ``terms``.
    """
    share, overall = count / size, holders / nodes
    if share < MIN_SHARE or count < (2 if share >= 0.5 else 3):
        return False
    if holders > COMMON_SHARE * annotated and 2 * count < holders:
        return False
    # One more outsider, typical of the network, gives an answer even for a group that is the whole network.
    if share * (nodes - size + 1) < MIN_FOLD * (holders - count + overall):
        return False
    if count >= CLEAR * (size + holders - count):
        return True
    # By Chernoff's bound, a random group has this many with a chance below exp(-surprise), and every term gets a try.
    surprise = count * math.log(share / overall)
    if count < size:
        surprise += (size - count) * math.log((1 - share) / (1 - overall))
    return surprise >= math.log(terms)


@njit(cache=True, nogil=True)
def _choose_terms(
    starts: Ints,
    terms: Ints,
    counts: Ints,
    sizes: Ints,
    appeal: Floats,
    worth: Floats,
    holders: Ints,
    annotated: int,
    nodes: int,
) -> tuple[Ints, Ints, Floats]:
    """Return each group's term or -1, its count, and its Jaccard index.

    Of the telling terms whose index is near the best, the one with the highest index times ``appeal`` wins. If none
    is clear, each index is first multiplied by its term's ``worth``.
    """
    chosen, chosen_count = np.full(len(sizes), -1, np.int32), np.zeros(len(sizes), np.int64)
    fit, index = np.zeros(len(sizes)), np.zeros(len(appeal))
    for group, size in enumerate(sizes):
        best, worthiest, most = 0.0, 0.0, 0.0
        for slot in range(starts[group], starts[group + 1]):
            term, count, held = terms[slot], int(counts[slot]), int(holders[terms[slot]])
            jaccard = count / (size + held - count)
            is_candidate = jaccard > NEAR_BEST * worthiest and appeal[term] > 0
            if not (is_candidate and _is_telling(count, size, held, annotated, nodes, len(appeal))):
                jaccard = 0.0
            index[term], best, worthiest = jaccard, max(best, jaccard), max(worthiest, jaccard * worth[term])
        least = NEAR_BEST * (best if best >= CLEAR else worthiest)
        for slot in range(starts[group], starts[group + 1]):
            term = terms[slot]
            merit = index[term] * (1.0 if best >= CLEAR else worth[term])
            score = merit * appeal[term]
            if merit > least and (score > most or (score == most and term < chosen[group])):
                chosen[group], chosen_count[group], fit[group], most = term, counts[slot], index[term], score
    return chosen, chosen_count, fit


@njit(cache=True, nogil=True)
def _has_term(starts: Ints, terms: Ints, nodes: Ints, wanted: Ints) -> Bools:
    """Say for each of some nodes whether it has the term that is ``wanted`` of it."""
    found = np.zeros(len(nodes), np.bool_)
    for index, node in enumerate(nodes):
        own = terms[starts[node] : starts[node + 1]]
        position = np.searchsorted(own, wanted[index])
        found[index] = position < len(own) and own[position] == wanted[index]
    return found


@njit(cache=True, nogil=True)
def _count_others(
    starts: Ints, terms: Ints, members: Ints, ends: Ints, first: Ints, term_count: int
) -> tuple[Ints, Ints, Ints]:
    """Count the terms of the members that lack their group's ``first`` term, and return them as compressed rows.

    ``members`` lists one group after another, up to ``ends``. A term is left out if it describes too few of those
    members, or if it only rewords the first: half of the members that have one of the two have the other as well.
    """
    rows, kept, counts = np.zeros(len(ends) + 1, np.int64), [np.int32(0)][:0], [np.int32(0)][:0]
    alone, both, seen = np.zeros(term_count, np.int32), np.zeros(term_count, np.int32), np.empty(term_count, np.int32)
    start = 0
    for group, end in enumerate(ends):
        distinct, with_first = 0, 0
        for node in members[start:end]:
            own = terms[starts[node] : starts[node + 1]]
            position = np.searchsorted(own, first[group])
            has_first = position < len(own) and own[position] == first[group]
            with_first += has_first
            tally = both if has_first else alone
            for term in own:
                if alone[term] == 0 and both[term] == 0:
                    seen[distinct] = term
                    distinct += 1
                tally[term] += 1
        for term in seen[:distinct]:
            if alone[term] >= max(2, MIN_SHARE * (end - start)) and 2 * both[term] < min(with_first, 2 * alone[term]):
                kept.append(term)
                counts.append(np.int32(alone[term]))
            alone[term], both[term] = 0, 0
        rows[group + 1], start = len(kept), end
    return rows, np.array(kept, np.int32), np.array(counts, np.int32)


@njit(cache=True, nogil=True)
def _typical_members(
    neighbours: Floats, group: Ints, has_term: Bools, degree: Ints, at_home: float, groups: int
) -> Ints:
    """Return each group's two most typical members, in two rows, with -1 where there is none.

    Members are ranked by their ``neighbours`` in the group. If those are less than ``at_home`` of a member's
    ``degree``, they are discounted by the square of that ratio. Of equals, the higher degree wins at home, and the
    lower otherwise. A member that has the term after which its group is named comes before all that lack it.
    """
    typical, ranks = np.full((2, groups), -1, np.int64), np.full((2, groups), -np.inf)
    for node in range(len(group)):
        own, inside = group[node], neighbours[node]
        needed, tie_break = at_home * degree[node], degree[node] / 2**32
        rank = inside + tie_break if inside >= needed else inside * (inside / needed) ** 2 - tie_break
        rank += has_term[node] * len(group)
        if rank > ranks[0, own]:
            typical[1, own], ranks[1, own] = typical[0, own], ranks[0, own]
            typical[0, own], ranks[0, own] = node, rank
        elif rank > ranks[1, own]:
            typical[1, own], ranks[1, own] = node, rank
    return typical
