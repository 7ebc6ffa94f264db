"""Annotations for test graphs, written as {node name: [term, ...]} and {term: [parent, ...]}."""

import random

import numpy as np

from fabricmap.store.network.network import Network, Result
from fabricmap.store.network.term_matrix import TermMatrix, load_terms
from fabricmap.store.readers.annotations.ontology import Ontology, Term


def _tables(names, has, parents=None, weights=None, namespaces=None, titles=None, short=None):
    parents, weights, namespaces, titles, short = (
        given or {} for given in (parents, weights, namespaces, titles, short)
    )
    ids = sorted({*parents, *(term for terms in [*has.values(), *parents.values()] for term in terms)})
    terms = {
        key: Term(
            titles.get(key, ""),
            short.get(key, ""),
            namespaces.get(key, ""),
            weights.get(key),
            list(parents.get(key, ())),
        )
        for key in ids
    }
    nodes, numbers = ({key: number for number, key in enumerate(keys)} for keys in (names, ids))
    node, term = np.array([(nodes[name], numbers[key]) for name, keys in has.items() for key in keys]).T
    return Ontology(terms).tables(node, term, ids, "test")


def make_terms(graph, has, parents=None, **about):
    """A graph's TermMatrix, without a store. ``weights``, ``namespaces``, ``titles``, ``short``: dicts by term."""
    tables = _tables(graph.names.to_pylist(), has, parents, **about)
    return TermMatrix.from_tables(tables["terms"], tables["annotations"], graph.node_count)


def store_terms(store, network, has, parents=None, source="test", **about):
    """Annotate a stored graph, and return the TermMatrix of all its sources."""
    stored = Network.open(store, network)
    tables = _tables(stored.graph().names.to_pylist(), has, parents, **about)
    stored.save([Result("annotation", source, "table", {}, 0.0, tables)])
    return load_terms(Network.open(store, network))


def random_terms(seed, names, terms=12):
    """``has`` and ``parents`` with several roots, several parents to a term, and nodes without terms."""
    rng = random.Random(seed)
    ids = [f"T:{number}" for number in range(terms)]
    parents = {key: rng.sample(ids[:place], min(place, rng.randrange(3))) for place, key in enumerate(ids)}
    has = {name: rng.choices(ids, k=rng.randrange(place == 0, 4)) for place, name in enumerate(names)}
    return has, parents
