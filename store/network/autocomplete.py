"""Autocompletion of node names for the search box."""

from typing import Any

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc, to_numpy
from ..schema.annotations import gene_symbols
from ..schema.attributes import aliases
from .node_lookup import NodeLookup
from .snapshot import NetworkSnapshot

_MAX_SUGGESTIONS = 10


def lookup_of(snapshot: NetworkSnapshot) -> NodeLookup:
    """Build the network's ``NodeLookup``. Pass this function to ``NetworkSnapshot.derived`` to build it only once."""
    return NodeLookup.of(snapshot.network)


def spellings(snapshot: NetworkSnapshot) -> tuple[pa.Array, pa.Array, Ints]:
    """Return every label, name, alias and gene symbol, the same in lower case, and the node that each belongs to."""
    graph = snapshot.graph
    other = pc.not_equal(graph.names, graph.labels)
    texts = [graph.labels, graph.names.filter(other)]
    nodes = [np.arange(graph.node_count), np.flatnonzero(to_numpy(other))]
    for node, text in (aliases(snapshot.network).columns, gene_symbols(snapshot.network).columns):
        texts.append(contiguous(text))
        nodes.append(to_numpy(node))
    spelled = pa.concat_arrays([text.cast(pa.large_string()) for text in texts])
    return spelled, pc.utf8_lower(spelled), np.concatenate(nodes)


def suggest_nodes(snapshot: NetworkSnapshot, typed: str) -> list[dict[str, Any]]:
    """Return the nodes that best match what the user has typed so far.

    The node that the resolver finds comes first, then other whole matches, then prefixes, then other substrings. Within
    each of these, nodes with a higher degree come first.
    """
    if not typed.strip():
        return []
    graph, (spelled, lower, owner) = snapshot.graph, snapshot.derived(spellings)
    wanted = pc.utf8_lower(pa.scalar(typed.strip())).as_py()
    found = np.flatnonzero(to_numpy(pc.match_substring(lower, wanted)))
    hits = lower.take(found)
    tests = pc.equal(spelled.take(found), typed), pc.equal(hits, wanted), pc.starts_with(hits, wanted)
    rank = (sum(to_numpy(test).astype(np.int64) for test in tests) << 32) + graph.degree[owner[found]]
    best: dict[int, str] = {}
    if not len(found) or pc.any(tests[1]).as_py():  # While a name is only half typed, there is nothing to resolve.
        resolved = snapshot.derived(lookup_of).resolver.resolve(pa.array([typed])).node_of_row[0]
        own = [spelled[index].as_py() for index in found[to_numpy(tests[1])] if owner[index] == resolved]
        best |= {int(resolved): own[0] if own else snapshot.label(resolved)} if resolved >= 0 else {}
    for index in found[np.argsort(-rank, kind="stable")[: _MAX_SUGGESTIONS * 8]]:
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
