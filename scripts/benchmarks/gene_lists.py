"""How well ``cohesion``, ``rank`` and ``connect`` do on real networks, beside published figures and simple peers."""

import gzip
import tempfile
from collections.abc import Iterator
from functools import partial

import igraph
import networkx
import numpy as np
from scipy.sparse import csr_array
from scipy.stats import spearmanr
from sklearn.metrics import average_precision_score

from ...compute import annotate, ingest, rank
from ...compute.gene_lists.centrality import centrality
from ...compute.gene_lists.cohesion import cohesion_of
from ...compute.gene_lists.connectors import find_connectors
from ...compute.gene_lists.diffusion import diffuse
from ...compute.graph.adjacency import Adjacency
from ...store import Store
from ...store.arrays import Floats, Ints
from ...store.network.network import Network
from ...store.network.term_matrix import require_terms
from .gold_standards import known_sets
from .graphs import DATA
from .harness import Comparison, measure_call

_FILES = {
    "Menche": "human/menche-interactome.tsv.gz",
    "YeastNet": "yeastnet/yeastnet2-noIEA.edge",
    "Decagon": "large/decagon-ppi.csv.gz",
}
_SETS = 300


def run() -> Iterator[Comparison]:
    if not DATA.is_dir():
        return
    with tempfile.TemporaryDirectory() as folder:
        store, yeast = Store(folder), DATA / "yeastnet"
        for name, file in _FILES.items():
            ingest(store, DATA / file, name=name)
        annotate(store, "YeastNet", yeast / "yeastnet2-noIEA.node", ontology=yeast / "gene_ontology-150411.txt")
        graphs = {name: Network.open(store, name).graph() for name in _FILES}
        menche, yeastnet, decagon = map(Adjacency.from_graph, graphs.values())
        yield from _diseases(menche, graphs["Menche"].names.to_pylist())
        yield from _hubs(decagon)

        terms, names = require_terms(Network.open(store, "YeastNet")), graphs["Decagon"].names.to_pylist()
        pathways = _sampled(known_sets("Reactome", names))
        yield from _diffusion("YeastNet, GO", yeastnet, _sampled(csr_array(terms.matrix.T)), 1.15)
        yield from _diffusion("Decagon, Reactome", decagon, pathways, 1)
        ours = measure_call(partial(rank, store, "Decagon", "diffusion", [names[node] for node in pathways[0]]))
        theirs = measure_call(partial(_sparse_pagerank, decagon.matrix(), pathways[0]))
        yield Comparison("rank by diffusion, from the store, Decagon", ours, "one SciPy PageRank", theirs, at_most=10)
        yield from _centralities(yeastnet)
        yield from _connectors(menche)


def _diseases(adjacency: Adjacency, names: list[str]) -> Iterator[Comparison]:
    def rows(file: str) -> dict[str, list[str]]:
        with gzip.open(DATA / "human" / file, "rt", encoding="utf-8") as lines:
            cells = (line.strip().split("\t") for line in lines if not line.startswith("#"))
            return {row[0]: row[2:] for row in cells}

    number, genes = {name: node for node, name in enumerate(names)}, rows("menche-disease-genes.gmt.gz")
    same, errors = 0, []
    for disease, (size, z, *_) in rows("menche-localization.tsv.gz").items():
        nodes = np.unique([number[gene] for gene in genes[disease] if gene in number])
        found = cohesion_of(adjacency, nodes, null="uniform").table.to_pylist()[1]
        same += found["observed"] == int(size)
        errors.append((found["z"] - float(z)) / max(abs(float(z)), 1))
    yield Comparison("Diseases with the published component size", same, "Menche 2015", len(errors), at_least=1)
    what = "Their z-scores: median difference from the published"
    yield Comparison(what, 100 * float(np.median(np.abs(errors))), "the bound", 5, "%", at_most=1)


def _hubs(adjacency: Adjacency) -> Iterator[Comparison]:
    """Count the lists of hubs that pass at p <= 0.05. Of 400, a calibrated test passes at most 28, 19 times in 20."""
    random, order = np.random.default_rng(0), np.argsort(-adjacency.degree, kind="stable")
    kinds = {
        "random lists of 50 of the top 1,000 hubs": (
            [random.choice(order[:1000], 50, False) for _ in range(400)],
            0.07,
        ),
        "lists of the top 5, 10, ..., 250 hubs": ([order[:count] for count in range(5, 251, 5)], 0.05),
    }
    for kind, (lists, bound) in kinds.items():
        ours, theirs = (
            sum(
                cohesion_of(adjacency, np.sort(nodes), null=null, samples=199, seed=seed).table["p_value"][0].as_py()
                <= 0.05
                for seed, nodes in enumerate(lists)
            )
            for null in ("degree", "uniform")
        )
        yield Comparison(f"Passed of {len(lists)} {kind}, Decagon", ours, "the uniform test", theirs, at_most=bound)


def _sampled(sets: csr_array) -> list[Ints]:
    """Return a sample of the sets that have 20 to 200 members."""
    fitting = [members for members in np.split(sets.indices, sets.indptr[1:-1]) if 20 <= len(members) <= 200]
    return [fitting[index] for index in np.random.default_rng(0).permutation(len(fitting))[:_SETS]]


def _diffusion(what: str, adjacency: Adjacency, sets: list[Ints], target: float) -> Iterator[Comparison]:
    """Hold out a fifth of each set, and rank all nodes but the rest of it."""
    random, matrix, rows = np.random.default_rng(0), adjacency.matrix(), []
    for members in sets:
        held, given = np.split(random.permutation(members), [len(members) // 5])
        others, found = np.setdiff1d(np.arange(adjacency.node_count), given), diffuse(adjacency, np.sort(given))
        assert found.recovery
        both = (found.scores, matrix[given].sum(axis=0))
        precisions = [average_precision_score(np.isin(others, held), scores[others]) for scores in both]
        rows.append([*precisions, found.recovery.average_precision])
    ours, theirs, foretold = np.mean(rows, axis=0)
    yield Comparison(f"Mean average precision, {what}", ours, "counting neighbours", theirs, at_least=target)
    yield Comparison("the precision that it reports for its list", foretold, "the true one", ours, at_most=1.05)


def _sparse_pagerank(matrix: csr_array, nodes: Ints) -> Floats:
    """Run a personalised PageRank by power iteration, with a damping of 0.85, until it changes by under 1e-8."""
    share, start = 0.85 / matrix.sum(axis=1), np.bincount(nodes, minlength=len(matrix.indptr) - 1) / len(nodes)
    scores = start
    while True:
        before, scores = scores, matrix @ (share * scores) + 0.15 * start
        if np.abs(scores - before).sum() < 1e-8:
            return scores


def _centralities(adjacency: Adjacency) -> Iterator[Comparison]:
    peer = igraph.Graph(adjacency.node_count, _pairs(adjacency))
    ours, theirs = measure_call(partial(centrality, adjacency, "betweenness"), 1), measure_call(peer.betweenness, 1)
    yield Comparison("Exact betweenness, YeastNet", ours, "igraph", theirs, at_most=1)
    exact = centrality(adjacency, "betweenness").scores
    sampled = centrality(adjacency, "betweenness", samples=adjacency.node_count // 7).scores
    agreement = float(np.asarray(spearmanr(exact, sampled))[0])
    yield Comparison("Spearman's correlation when sampled from a seventh", agreement, "exact", 1.0, at_least=0.95)


def _connectors(adjacency: Adjacency) -> Iterator[Comparison]:
    largest, random = np.flatnonzero(adjacency.components() == 0), np.random.default_rng(0)
    peer, ours, theirs = networkx.Graph(_pairs(adjacency.induced(largest))), [], []
    for _ in range(5):
        chosen = np.sort(random.choice(len(largest), 50, replace=False))
        tree = networkx.approximation.steiner_tree(peer, chosen.tolist(), method="mehlhorn")
        ours += adjacency.degree[find_connectors(adjacency, largest[chosen])].tolist()
        theirs += adjacency.degree[largest[np.setdiff1d(list(tree), chosen)]].tolist()
    name = "networkx's Steiner tree"
    yield Comparison("Connectors for 50 random genes, Menche", len(ours) / 5, name, len(theirs) / 5, at_most=1.2)
    yield Comparison("their mean degree", float(np.mean(ours)), name, float(np.mean(theirs)), at_most=0.5)


def _pairs(adjacency: Adjacency) -> list[tuple[int, int]]:
    ends = np.column_stack([np.repeat(np.arange(adjacency.node_count), adjacency.degree), adjacency.neighbours])
    return list(map(tuple, ends[ends[:, 0] < ends[:, 1]].tolist()))
