"""Finding groups of nodes by their names for the search box: clusters, and the holders of a term.

``static/publication/modules.js`` matches and ranks in the same way.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, contiguous, pc, to_numpy
from ..errors import FabricmapError
from ..schema.clusters import KIND, MODULES
from .autocomplete import suggest_nodes
from .cluster_facts import ClusterFacts, cluster_facts, terms_of
from .mmap_cache import derive
from .snapshot import NetworkSnapshot
from .text_index import SubstringIndex
from .variables import clustering_shown

_SEPARATORS = r"[^\pL\pN]+"
_SHORTEST, _TINY = 2, 4
_MOST_GROUPS, _MOST_NODES = 4, 5
"""The most suggestions of each kind of group, and the most nodes that are listed beside groups."""


def _words(texts: pa.Array) -> pa.Array:
    """Return texts in lower case, as their words with one space between them."""
    return pc.utf8_trim_whitespace(pc.replace_substring_regex(pc.utf8_lower(texts), _SEPARATORS, " "))


def _typed_words(typed: str) -> str:
    """Return ``_words`` of one text. Arrow would compile the pattern for all of Unicode at every keystroke."""
    return " ".join(re.findall("[a-z0-9]+", typed.lower())) if typed.isascii() else _words(pa.array([typed]))[0].as_py()


class NameIndex:
    """Names of groups, in which words are found whatever their case, order and hyphens."""

    def __init__(self, names: pa.Array, sizes: Ints) -> None:
        words = _words(names)
        # The names are kept in the order in which equally good matches are suggested.
        self._order = np.lexsort((-sizes, to_numpy(pc.utf8_length(words)), sizes <= _TINY))
        self._words = SubstringIndex(words.take(self._order))
        self._letters = SubstringIndex(pc.replace_substring(self._words.texts, " ", ""))
        self._joined = pc.utf8_lower(pc.replace_substring_regex(names.take(self._order), r"\p{Pd}", ""))

    def holding(self, typed: str) -> Ints:
        """Return the names that hold every typed word, in their own order."""
        words = _typed_words(typed).split()
        return np.sort(self._order[self._have_all(words, np.arange(len(self._order)))])

    def _have_all(self, words: list[str], rows: Ints) -> Bools:
        texts, found = self._joined.take(rows), np.ones(len(rows), bool)
        for word in dict.fromkeys(words):
            found &= to_numpy(pc.match_substring(texts, word))
        return found

    def best(self, typed: str) -> list[int]:
        """Return the best names that hold every typed word.

        Whole matches come first, then names that start with the text, then those in which a word does. Within each of
        these, tiny groups come last, and otherwise the shorter name comes first, and then the larger group.
        """
        wanted = _typed_words(typed)
        if len(wanted) < _SHORTEST:
            return []
        words = wanted.split()
        keep = partial(self._have_all, words)
        found = (
            self._letters.find("".join(words), _MOST_GROUPS, at_start=True, at_end=True, keep=keep),
            self._words.find(wanted, _MOST_GROUPS, at_start=True, keep=keep),
            self._words.find(f" {wanted}", _MOST_GROUPS, keep=keep),
            self._letters.find(max(words, key=len), _MOST_GROUPS, keep=keep),
        )
        return list(dict.fromkeys(self._order[np.concatenate(found)].tolist()))[:_MOST_GROUPS]


def searchable_clusters(facts: ClusterFacts) -> pa.Table:
    """List the ``level``, ``number``, ``name`` and ``size`` of each distinct cluster of several nodes, top first."""
    found, above = [], None
    for number, level in reversed(list(enumerate(facts.hierarchy.levels))):
        sizes, parent_sizes = level.sizes, np.zeros(len(level.labels), np.int32)
        if above is not None:
            parent_sizes[level.cluster] = above
        own = np.flatnonzero((sizes > 1) & (sizes != parent_sizes))
        columns = {"level": np.full(len(own), number), "number": own, "name": level.labels.take(own)}
        found.append(pa.table(columns | {"size": sizes[own]}))
        above = sizes[level.cluster]
    return pa.concat_tables(found)


def _cluster_indexes(snapshot: NetworkSnapshot) -> Callable[[ClusterFacts], tuple[NameIndex, Ints, Ints]]:
    """Return a function that indexes a clustering's names, and gives the level and the number that go with each."""

    def build(facts: ClusterFacts) -> tuple[NameIndex, Ints, Ints]:
        clusters = searchable_clusters(facts)
        index = NameIndex(contiguous(clusters["name"]), to_numpy(clusters["size"]))
        return index, to_numpy(clusters["level"]), to_numpy(clusters["number"])

    def load(facts: ClusterFacts) -> tuple[NameIndex, Ints, Ints]:
        record, classes = snapshot.network.record.result(KIND, facts.name), [NameIndex, SubstringIndex]
        names = record.tables["cluster_labels"].path
        return derive(snapshot.network, "names", partial(build, facts), classes, names, record.version)

    return cache(load)


def _suggest_clusters(facts: ClusterFacts, typed: str) -> list[dict[str, Any]]:
    index, level, number = facts.snapshot.derived(_cluster_indexes)(facts)
    found = (facts.cluster(level[row], number[row]) for row in index.best(typed))
    return [
        {
            "kind": facts.noun,
            "label": cluster.name,
            "also": "" if (top := cluster.path[0]) == cluster else f"in {top.name}",
            "size": cluster.size,
            "group": {"clustering": facts.name, "level": cluster.level, "number": cluster.number},
        }
        for cluster in found
    ]


def _term_index(snapshot: NetworkSnapshot) -> NameIndex | None:
    terms = snapshot.derived(terms_of)
    return terms and NameIndex(terms.names, terms.sizes)


def terms_matching(snapshot: NetworkSnapshot, typed: str) -> Ints:
    """Return the terms whose names hold every typed word, as in the search box, or whose identifiers hold the text."""
    terms, index = snapshot.derived(terms_of), snapshot.derived(_term_index)
    if terms is None or index is None:
        return np.empty(0, np.int64)
    by_id = to_numpy(pc.match_substring(terms.ids, typed.strip(), ignore_case=True))
    return np.union1d(index.holding(typed), np.flatnonzero(by_id))


def _suggest_terms(snapshot: NetworkSnapshot, typed: str) -> list[dict[str, Any]]:
    terms, index = snapshot.derived(terms_of), snapshot.derived(_term_index)
    if terms is None or index is None:
        return []
    by_id = pc.index(pc.utf8_lower(terms.ids), typed.strip().lower()).as_py()
    return [
        {
            "kind": "term",
            "label": terms.names[term].as_py(),
            "also": "" if terms.names[term] == terms.ids[term] else terms.ids[term].as_py(),
            "size": int(terms.sizes[term]),
            "group": {"term": terms.ids[term].as_py()},
        }
        for term in dict.fromkeys([by_id] * (by_id >= 0) + index.best(typed))
    ]


def searched_clusterings(snapshot: NetworkSnapshot, layouts: Iterable[str]) -> list[ClusterFacts]:
    """Return the network's modules, and any other clustering that names the map of one of these layouts."""
    stored = snapshot.network.record.results.get("layout", {})
    shown = (clustering_shown(snapshot, stored.get(layout)) for layout in layouts)
    return list(dict.fromkeys(filter(None, [cluster_facts(snapshot, MODULES), *shown])))


def suggest(snapshot: NetworkSnapshot, typed: str, layout: str = "") -> list[dict[str, Any]]:
    """Return the nodes, clusters and terms that best match what has been typed so far, while a layout is shown.

    Each kind stays together. Nodes come first if the text names one or starts its name, and otherwise last.
    """
    wanted = typed.strip().lower()
    groups: list[dict[str, Any]] = []
    with suppress(FabricmapError):  # A damaged clustering or annotation must not keep nodes from being found.
        for facts in searched_clusterings(snapshot, [layout]):
            groups += _suggest_clusters(facts, typed)
        terms = _suggest_terms(snapshot, typed)
        is_identifier = terms and terms[0]["also"].lower() == wanted
        groups = terms[:1] if is_identifier else groups + terms
    nodes = suggest_nodes(snapshot, typed)
    if not (groups and nodes):
        return groups or nodes
    own = [text.lower() for text in (nodes[0]["label"], nodes[0]["also"])]
    is_part = any(wanted in text for text in own) and not any(text.startswith(wanted) for text in own)
    return groups + nodes[:_MOST_NODES] if is_part else nodes[:_MOST_NODES] + groups
