"""Autocompletion of node names for the search box."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, contiguous, distinct_ascending, pc, to_numpy
from ..schema.annotations import gene_symbols
from ..schema.attributes import aliases
from .mmap_cache import derive
from .node_lookup import NodeLookup
from .resolver import NodeResolver, naming_fingerprint
from .snapshot import NetworkSnapshot
from .text_index import SubstringIndex

_MAX_SUGGESTIONS = 10
_MAX_MATCHES = 8 * _MAX_SUGGESTIONS
"""The suggestions are chosen from this many texts, since one node may have several that match."""


class NodeTexts(NamedTuple):
    """Every label, name, alias and gene symbol of a network, with those of the nodes of the highest degree first."""

    spelled: pa.Array
    owner: Ints
    """The node that each text belongs to."""
    is_label: Bools
    lower: SubstringIndex
    """The texts in lower case."""


def lookup_of(snapshot: NetworkSnapshot) -> NodeLookup:
    """Build the network's ``NodeLookup``. Pass this function to ``NetworkSnapshot.derived`` to build it only once."""
    return NodeLookup(NodeResolver.indexed(snapshot.network), snapshot.network)


def spellings(snapshot: NetworkSnapshot) -> NodeTexts:
    """Index all that the nodes are called. Pass this function to ``NetworkSnapshot.derived``."""
    network, classes = snapshot.network, [NodeTexts, SubstringIndex]
    return derive(network, "spellings", lambda: _node_texts(snapshot), classes, naming_fingerprint(network))


def _node_texts(snapshot: NetworkSnapshot) -> NodeTexts:
    graph = snapshot.graph
    other = pc.not_equal(graph.names, graph.labels)
    texts = [graph.labels, graph.names.filter(other)]
    nodes = [np.arange(graph.node_count), np.flatnonzero(to_numpy(other))]
    for node, text in (aliases(snapshot.network).columns, gene_symbols(snapshot.network).columns):
        texts.append(contiguous(text))
        nodes.append(to_numpy(node))
    owner = np.concatenate(nodes, dtype=np.int32)
    order = np.argsort(-graph.degree[owner], kind="stable")
    spelled = pa.concat_arrays([text.cast(pa.large_string()) for text in texts]).take(order)
    return NodeTexts(spelled, owner[order], order < graph.node_count, SubstringIndex(pc.utf8_lower(spelled)))


def suggest_nodes(snapshot: NetworkSnapshot, typed: str) -> list[dict[str, Any]]:
    """Return the nodes that best match what the user has typed so far.

    The node that the resolver finds comes first, then other whole matches, then prefixes, then other substrings. Within
    each of these, nodes with a higher degree come first.
    """
    if not typed.strip():
        return []
    graph, (spelled, owner, _, lower) = snapshot.graph, snapshot.derived(spellings)
    wanted = pc.utf8_lower(pa.scalar(typed.strip())).as_py()
    whole = lower.find(wanted, at_start=True, at_end=True)
    parts = (lower.find(wanted, _MAX_MATCHES, at_start=at_start) for at_start in (True, False))
    found = distinct_ascending(np.concatenate([whole, *parts]))
    hits = lower.texts.take(found)
    tests = pc.equal(spelled.take(found), typed), pc.equal(hits, wanted), pc.starts_with(hits, wanted)
    rank = (sum(to_numpy(test).astype(np.int64) for test in tests) << 32) + graph.degree[owner[found]]
    best: dict[int, str] = {}
    if not len(found) or pc.any(tests[1]).as_py():  # While a name is only half typed, there is nothing to resolve.
        resolved = snapshot.derived(lookup_of).resolver.resolve(pa.array([typed])).node_of_row[0]
        own = [spelled[index].as_py() for index in found[to_numpy(tests[1])] if owner[index] == resolved]
        best |= {int(resolved): own[0] if own else snapshot.label(resolved)} if resolved >= 0 else {}
    for index in found[np.argsort(-rank, kind="stable")[:_MAX_MATCHES]]:
        best.setdefault(int(owner[index]), spelled[index].as_py())
    return [
        {
            "kind": "node",
            "node": node,
            "label": snapshot.label(node),
            "also": next((text for text in (match, graph.names[node].as_py()) if text != snapshot.label(node)), ""),
            "degree": int(graph.degree[node]),
        }
        for node, match in list(best.items())[:_MAX_SUGGESTIONS]
    ]
