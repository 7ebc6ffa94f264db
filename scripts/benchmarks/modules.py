"""How well modules find known complexes, and how well the map of regions keeps complexes and pathways together."""

import random
import tempfile
from collections.abc import Iterator
from functools import partial

import igraph
import numpy as np

from ...compute import cluster, ingest, layout
from ...store import Store
from ...store.arrays import Ints, to_numpy
from ...store.graph import Graph
from ...store.network.network import Network
from ...store.schema.clusters import MODULES, load_hierarchy
from .gold_standards import NETWORKS, coherence, distinct_clusters, known_sets, mean_best_jaccard, ten_nearest
from .graphs import DATA
from .harness import Comparison, measure_call

_JACCARD = {"Collins": 0.72, "Krogan": 0.63, "Decagon": 0.27}
_COHERENCE = {"CORUM": 0.27, "Reactome": 0.45, "top module": 0.97}
_SEEDS = 5


def run() -> Iterator[Comparison]:
    if not DATA.is_dir():
        return
    with tempfile.TemporaryDirectory() as folder:
        store = Store(folder)
        for name, (file, standard) in NETWORKS.items():
            ingest(store, DATA / file, name=name)
            cluster(store, name, method="modules")
            graph, levels = Network.open(store, name).graph(), _modules(store, name)
            sets, what = known_sets(standard, graph.names.to_pylist()), f"{name}, {standard}"
            ours, theirs = mean_best_jaccard(sets, levels), mean_best_jaccard(sets, _nested_leiden(graph))
            peer = "igraph's Leiden, again inside each cluster"
            yield Comparison(f"Mean best Jaccard, {what}", ours, peer, theirs, at_least=_JACCARD[name] / theirs)
            count, bound = distinct_clusters(levels), graph.node_count / 3.5
            yield Comparison(f"Modules of 3 or more, {name}", count, "the nodes / 3.5", bound, at_most=1)
        yield from _map(store, "Decagon")


def _map(store: Store, name: str) -> Iterator[Comparison]:
    names = Network.open(store, name).graph().names.to_pylist()
    standards = {standard: known_sets(standard, names) for standard in ("CORUM", "Reactome")}

    def measures(method: str, seed: int) -> dict[str, float]:
        stored = layout(store, name, method, name=f"{method} {seed}", seed=seed)
        drawn = store.sql("SELECT x, y FROM positions WHERE network = ? AND layout = ? ORDER BY node", [name, stored])
        nearest, top = ten_nearest(np.column_stack([to_numpy(column) for column in drawn])), _modules(store, name)[-1]
        shares = {standard: coherence(sets, nearest) for standard, sets in standards.items()}
        return shares | {"top module": float((top[nearest] == top[:, None]).mean())}

    theirs, ours = measures("force", 0), [measures("regions", seed) for seed in range(_SEEDS)]
    for kind, target in _COHERENCE.items():
        what = f"regions, {name}: the 10 nearest share ({kind}), worst of {_SEEDS} seeds"
        worst = min(shares[kind] for shares in ours)
        yield Comparison(what, worst, "force", theirs[kind], at_least=target / theirs[kind])

    def from_nothing() -> None:
        store.remove(name, clustering=MODULES)
        layout(store, name, "regions")

    force = measure_call(partial(layout, store, name, "force"), 3)
    yield Comparison(f"Modules and regions, {name}", measure_call(from_nothing, 3), "force", force, at_most=2)


def _modules(store: Store, name: str) -> list[Ints]:
    hierarchy = load_hierarchy(Network.open(store, name), MODULES)
    assert hierarchy
    return [level.cluster for level in hierarchy.levels]


def _nested_leiden(graph: Graph, depth: int = 3) -> list[Ints]:
    """Cluster by modularity, then inside each cluster again."""
    random.seed(0)
    ends = np.column_stack([graph.source, graph.target]).tolist()
    whole = igraph.Graph(graph.node_count, ends, edge_attrs={"weight": graph.strength.tolist()})
    levels: list[Ints] = [np.zeros(graph.node_count, np.int64)]
    for _ in range(depth):
        finer, count = np.empty(graph.node_count, np.int64), 0
        for members in igraph.VertexClustering(whole, levels[-1].tolist()):
            found = whole.subgraph(members).community_leiden("modularity", "weight")
            finer[members], count = np.add(found.membership, count), count + len(found)
        levels.append(finer)
    return levels[1:]
