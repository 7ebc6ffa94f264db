"""How well modules find known complexes, and how well the map of regions keeps complexes and pathways together."""

import random
import tempfile
from collections.abc import Iterator
from functools import partial

import igraph
import numpy as np

from ...compute import cluster, ingest, layout
from ...store import Store
from ...store.arrays import Floats, Ints, to_numpy
from ...store.graph import Graph
from ...store.network.network import Network
from ...store.schema.clusters import MODULES, load_hierarchy
from .gold_standards import (
    NETWORKS,
    OTHER_NETWORKS,
    coherence,
    distinct_clusters,
    known_sets,
    mean_best_jaccard,
    partners_side_by_side,
    strays,
    ten_nearest,
)
from .graphs import DATA
from .harness import Comparison, measure_call

_JACCARD = {"Collins": 0.72, "Krogan": 0.63, "Decagon": 0.27}
_COHERENCE = {"CORUM": 0.27, "Reactome": 0.45, "top module": 0.97}
_SEEDS = 5
_LEIDEN = "igraph's Leiden, again inside each cluster"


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
            yield Comparison(f"Mean best Jaccard, {what}", ours, _LEIDEN, theirs, at_least=_JACCARD[name] / theirs)
            count, bound = distinct_clusters(levels), graph.node_count / 3.5
            yield Comparison(f"Modules of 3 or more, {name}", count, "the nodes / 3.5", bound, at_most=1)
        yield from _map(store, "Decagon")
        for name, (file, standards) in OTHER_NETWORKS.items():
            ingest(store, DATA / file, name=name)
            yield from _other_network(store, name, standards)


def _other_network(store: Store, name: str, standards: tuple[str, ...]) -> Iterator[Comparison]:
    """Score the modules and the map of a network that has no targets."""
    ours, theirs = (ten_nearest(_drawn(store, name, method, 0)) for method in ("regions", "force"))
    graph = Network.open(store, name).graph()
    levels, leiden = _modules(store, name), _nested_leiden(graph)
    for standard in standards:
        sets, what = known_sets(standard, graph.names.to_pylist()), f"{name}, {standard}"
        yield Comparison(
            f"Mean best Jaccard, {what}", mean_best_jaccard(sets, levels), _LEIDEN, mean_best_jaccard(sets, leiden)
        )
        yield Comparison(f"The 10 nearest, {what}", coherence(sets, ours), "force", coherence(sets, theirs))


def _map(store: Store, name: str) -> Iterator[Comparison]:
    graph, levels = Network.open(store, name).graph(), _modules(store, name)
    standards = {standard: known_sets(standard, graph.names.to_pylist()) for standard in ("CORUM", "Reactome")}

    def measures(method: str, seed: int) -> dict[str, float]:
        points, top = _drawn(store, name, method, seed), levels[-1]
        nearest = ten_nearest(points)
        shares = {standard: coherence(sets, nearest) for standard, sets in standards.items()}
        partners, pairs = partners_side_by_side(points, graph.source, graph.target, top)
        shares |= {"strays": max(strays(points, level) for level in levels), "partners": partners, "pairs": pairs}
        return shares | {"top module": float((top[nearest] == top[:, None]).mean())}

    theirs, ours = measures("force", 0), [measures("regions", seed) for seed in range(_SEEDS)]
    for kind, target in _COHERENCE.items():
        what = f"regions, {name}: the 10 nearest share ({kind}), worst of {_SEEDS} seeds"
        worst = min(shares[kind] for shares in ours)
        yield Comparison(what, worst, "force", theirs[kind], at_least=target / theirs[kind])
    most = max(shares["strays"] for shares in ours)
    yield Comparison("its strays, at the worst level and seed", most, "force", theirs["strays"])
    least = min(ours, key=lambda shares: shares["partners"])
    yield Comparison(
        "its regions that border their closest partner, worst seed",
        least["partners"],
        "any pair of regions",
        least["pairs"],
    )

    def from_nothing() -> None:
        store.remove(name, clustering=MODULES)
        layout(store, name, "regions")

    force = measure_call(partial(layout, store, name, "force"), 3)
    yield Comparison(f"Modules and regions, {name}", measure_call(from_nothing, 3), "force", force, at_most=2)


def _drawn(store: Store, name: str, method: str, seed: int) -> Floats:
    stored = layout(store, name, method, name=f"{method} {seed}", seed=seed)
    drawn = store.sql("SELECT x, y FROM positions WHERE network = ? AND layout = ? ORDER BY node", [name, stored])
    return np.column_stack([to_numpy(column) for column in drawn])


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
