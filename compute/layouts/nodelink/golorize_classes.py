"""GOlorize's classes: the terms or the attribute that a user names, or else enriched terms that overlap little."""

import numpy as np
import pyarrow as pa

from ....store.arrays import Ints, contiguous, pc, to_numpy
from ....store.errors import FabricmapError, not_found
from ....store.graph import Graph, sorted_codes
from ....store.network.term_matrix import TermMatrix, load_terms
from ....store.schema.annotations import KIND
from ....store.schema.attributes import node_attributes
from ....store.schema.columns import as_text
from ....store.schema.groups import NodeClass
from ....store.text.interfaces import command_text, option_text
from ...clustering.louvain import louvain
from ...enrichment.hypergeometric import enriched_terms
from ...graph.adjacency import Adjacency, members_of
from ..context import NODE_ATTRIBUTES, LayoutContext

MOST_CLASSES = 100
_SIGNIFICANT = 0.05
_TESTED_CLUSTERS = 200
_LARGEST_SHARE = 0.5
_OVERLAP = 0.25
"""Two chosen terms may have at most this share of the smaller one's nodes in common."""


def choose_classes(
    graph: Graph, context: LayoutContext, given: tuple[str, ...], attribute: str | None, most: int
) -> tuple[list[NodeClass], tuple[str, ...]]:
    """Return the classes, and the kinds of stored data that they come from."""
    network = context.stored_network()
    if attribute is not None:
        return _by_attribute(node_attributes(network), attribute), (NODE_ATTRIBUTES,)
    terms = load_terms(network)
    if terms is None:
        cure = f"Add some with {command_text('annotate')}, or give {option_text('attribute')}."
        raise FabricmapError(f"the network {network.name!r} has no annotations to take classes from", cure=cure)
    chosen = list(dict.fromkeys(map(terms.find, given))) or distinct_enriched_terms(graph, terms, most, context.seed)
    if not chosen:
        cure = f"Name the classes with {option_text('term')} or {option_text('attribute')}."
        raise FabricmapError("no term is enriched in any cluster of the network", cure=cure)
    ids, names = (column.take(chosen).to_pylist() for column in (terms.ids, terms.names))
    return list(map(NodeClass, ids, names, map(terms.nodes_with, chosen), strict=True)), (KIND,)


def distinct_enriched_terms(graph: Graph, terms: TermMatrix, most: int, seed: int) -> list[int]:
    """Return terms that are enriched in a Louvain cluster, from the least p-value up, that overlap little.

    The paper tests a small network against the genome. Here the network is all that is known, so it is the background.
    """
    clusters = members_of(louvain(Adjacency.from_graph(graph), seed=seed)[-1])[:_TESTED_CLUSTERS]
    tests = pa.concat_tables([enriched_terms(terms, nodes) for nodes in clusters])
    significant = tests.filter(pc.less(tests["q_value"], _SIGNIFICANT)).sort_by("p_value")
    holders = terms.matrix.tocsc()
    chosen: dict[int, Ints] = {}
    for term in dict.fromkeys(significant["term_index"].to_pylist()):
        nodes = holders.indices[holders.indptr[term] : holders.indptr[term + 1]]
        if len(nodes) <= _LARGEST_SHARE * graph.node_count and all(
            np.isin(nodes, taken).sum() <= _OVERLAP * min(len(nodes), len(taken)) for taken in chosen.values()
        ):
            chosen[term] = nodes
            if len(chosen) == most:
                break
    return list(chosen)


def _by_attribute(table: pa.Table, attribute: str) -> list[NodeClass]:
    """Return a class for each value of an attribute, the commonest first.

    A node with a list of values is in each of their classes.
    """
    if attribute not in table.column_names:
        raise not_found("node attribute", attribute, table.column_names)
    values = contiguous(table[attribute])
    node = np.arange(len(values))
    if pa.types.is_list(values.type):
        values, node = pc.list_flatten(values), to_numpy(pc.list_parent_indices(values))
    texts = pc.fill_null(as_text(values), "")
    filled = pc.not_equal(texts, "")
    codes, names = sorted_codes(texts.filter(filled))
    if not 0 < len(names) <= MOST_CLASSES:
        cure = f"Choose one with 1 to {MOST_CLASSES} categories."
        raise FabricmapError(f"the attribute {attribute!r} has {len(names):,} distinct values", cure=cure)
    node = node[to_numpy(filled)]
    members = [np.unique(node[rows]) for rows in members_of(codes)]
    order = np.argsort([-len(nodes) for nodes in members], kind="stable")
    return [NodeClass(None, names[code].as_py(), members[code]) for code in order]
