"""The connectivity layout: its time compared with igraph's multilevel, how it scales, and the cost of link groups.

A layout is timed from the graph's arrays to the tables that are stored, columns and shadows included.
"""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import igraph
import numpy as np

from ...compute import ingest
from ...compute.jobs.layout import compute_layout
from ...compute.layouts.context import LayoutContext
from ...store.graph import Graph
from ...store.network.network import Network, Result
from ...store.store import Store
from .graphs import DATA, lfr_sif
from .harness import Comparison, Cost, measure_call

ORIGINAL_JACCARD = 0.179
"""The mean Jaccard similarity of consecutive rows in BioFabric 1.0's connectivity layout of yeastnet."""


def run() -> Iterator[Comparison]:
    if (yeast := DATA / "yeastnet" / "yeastnet2-noIEA.edge").exists():
        yield from _yeast(_read(yeast))
    yield _growth(_read(lfr_sif(10_000)), _read(lfr_sif()))
    if (drugs := DATA / "large" / "decagon-side-effects.csv.gz").exists():
        yield from _groups(_read(drugs))


def _read(path: Path) -> Graph:
    with tempfile.TemporaryDirectory() as folder:
        ingest(Store(folder), path, name="network")
        return Network.open(Store(folder), "network").graph()


def _lay_out(graph: Graph, method: str, **options: Any) -> Result:
    # Use a copy, so that no run finds the pairs and degrees that the last one cached.
    return compute_layout(replace(graph), method, method, options, LayoutContext())


def _yeast(graph: Graph) -> Iterator[Comparison]:
    theirs = igraph.Graph(graph.node_count, np.column_stack([graph.source, graph.target]).tolist())
    weights = graph.strength.tolist()
    their_time = measure_call(lambda: theirs.community_multilevel(weights))
    ours = measure_call(lambda: _lay_out(graph, "connectivity"))
    yield Comparison("Connectivity layout, yeastnet", ours, "igraph multilevel", their_time, at_most=3)
    similarity = _lay_out(graph, "connectivity").quality["consecutive_jaccard"]
    what, peer = "Mean Jaccard of consecutive rows, yeastnet", "BioFabric 1.0, as recorded"
    yield Comparison(what, similarity, peer, ORIGINAL_JACCARD, at_least=0.175 / ORIGINAL_JACCARD)


def _growth(small: Graph, large: Graph) -> Comparison:
    def per_million(graph: Graph) -> Cost:
        return Cost(
            *(figure / graph.edge_count * 1e6 for figure in measure_call(lambda: _lay_out(graph, "connectivity"), 3))
        )

    what = f"Connectivity layout, for each million edges, LFR with {large.edge_count:,} edges"
    return Comparison(what, per_million(large), f"itself at {small.edge_count:,}", per_million(small), at_most=2)


def _groups(graph: Graph) -> Iterator[Comparison]:
    plain = measure_call(lambda: _lay_out(graph, "fabric"), 3)
    for mode in ("zone", "network"):
        grouped = measure_call(lambda mode=mode: _lay_out(graph, "fabric", group=graph.relations, group_mode=mode), 3)
        what = f"{len(graph.relations):,} link groups by {mode}, Decagon's side effects"
        yield Comparison(what, grouped, "itself without groups", plain, at_most=3)
