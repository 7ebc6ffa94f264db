"""Louvain and a whole abstraction step, compared with NetworKit's PLM and igraph's multilevel. Loading is not timed."""

import tempfile
from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

import igraph
import networkit
import numpy as np
import pyarrow as pa

from ...compute import annotate, ingest, threads
from ...compute.clustering.louvain import louvain, modularity
from ...compute.clustering.navigator import Navigator
from ...store.graph import Graph
from ...store.network.network import Network
from ...store.network.term_matrix import TermMatrix
from ...store.store import Store
from .graphs import DATA, lfr_sif
from .harness import Comparison, measure_call

kit: Any = networkit


def run() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        store = Store(folder)
        ingest(store, lfr_sif(), name="lfr")
        yield from _lfr(Network.open(store, "lfr").graph())
        yeast = DATA / "yeastnet"
        if yeast.is_dir():
            ingest(store, yeast / "yeastnet2-noIEA.edge", name="yeast")
            annotate(store, "yeast", yeast / "yeastnet2-noIEA.node", ontology=yeast / "gene_ontology-150411.txt")
            yield from _yeast(Navigator.load(Network.open(store, "yeast")))


def _lfr(graph: Graph) -> Iterator[Comparison]:
    ends = (graph.source.astype(np.uint64), graph.target.astype(np.uint64))
    theirs = kit.GraphFromCoo((graph.strength, ends), graph.node_count, weighted=False)

    def plm() -> Any:
        return kit.community.PLM(theirs, refine=True).run().getPartition()

    peer, their_time = f"NetworKit PLM with refinement, {kit.getMaxNumberOfThreads()} threads", measure_call(plm)
    plain = Navigator(graph)
    our_time = measure_call(lambda: louvain(plain.adjacency))
    yield Comparison("Louvain, LFR", our_time, peer, their_time, at_most=0.4)
    with patch.object(threads, "core_count", lambda: 1):
        alone = measure_call(lambda: louvain(plain.adjacency))
    yield Comparison(f"Louvain, LFR, {threads.core_count()} threads", our_time, "itself on one thread", alone)

    cluster = louvain(plain.adjacency)[-1]
    ours, their_score = modularity(plain.adjacency, cluster), kit.community.Modularity().getQuality(plm(), theirs)
    yield Comparison("Modularity, LFR", ours, peer, their_score, at_least=1 - 0.002 / their_score)

    yield Comparison("Abstraction step, LFR", measure_call(lambda: _step(plain)), peer, their_time, at_most=2)
    annotated = Navigator(graph, _synthetic_terms(cluster))
    what = "Abstraction step, LFR with synthetic terms"
    yield Comparison(what, measure_call(lambda: _step(annotated)), peer, their_time, at_most=2)


def _yeast(navigator: Navigator) -> Iterator[Comparison]:
    graph, adjacency = navigator.graph, navigator.adjacency
    ends = np.column_stack([graph.source, graph.target]).tolist()
    theirs = igraph.Graph(graph.node_count, ends, edge_attrs={"weight": graph.strength.tolist()})
    ours, their_time = (
        measure_call(lambda: _step(navigator)),
        measure_call(lambda: theirs.community_multilevel("weight")),
    )
    yield Comparison("Abstraction step, yeastnet", ours, "igraph multilevel", their_time, at_most=1)
    worst = min(modularity(adjacency, louvain(adjacency, seed=seed)[-1]) for seed in range(20))
    yield Comparison("Modularity, yeastnet, worst of 20 seeds", worst, "bound", 0.527, at_least=1)


def _step(navigator: Navigator) -> object:
    """Compute all that a view of the whole network draws: groups, labels, meta-edges and property edges."""
    view = navigator.abstract()
    return view.meta_edges, view.property_edges()


def _synthetic_terms(cluster: np.ndarray, count: int = 8000, each: int = 50) -> TermMatrix:
    """Make up about as many terms for each node as GO gives a yeast gene.

    Most come from a long tail, and a few are typical of the node's cluster.
    """
    rng = np.random.default_rng(0)
    term = (count ** rng.random((len(cluster), each))).astype(np.int64) - 1
    typical = rng.integers(count, size=(cluster.max() + 1, 10))
    term[:, :5] = typical[cluster[:, None], rng.integers(10, size=(len(cluster), 5))]
    used, term = np.unique(term, return_inverse=True)
    ids = pa.array([f"T:{number}" for number in used])
    about = {"name": ids, "short_name": ids, "namespace": [""] * len(ids), "weight": np.log2(used + 2)}
    node = np.repeat(np.arange(len(cluster)), each)
    annotations = pa.table({"node": node, "term": ids.take(term.ravel()), "direct": np.ones(len(node), bool)})
    return TermMatrix.from_tables(pa.table({"term": ids, **about}), annotations, len(cluster))
