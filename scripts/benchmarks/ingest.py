"""Ingest compared with DuckDB's plain copy of the same table, and how it scales from 1M to 10M edges."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from ...compute import ingest
from ...compute.jobs.layout import compute_layout
from ...compute.layouts.context import LayoutContext
from ...store import Store
from ...store.network.network import Network
from .graphs import SCRATCH, lfr
from .harness import FABRICMAP, Comparison, Cost, measure_call, measure_process


def edge_table(copies: int) -> Path:
    """Return the path of a weighted CSV file with disjoint copies of the LFR graph, its rows in random order."""
    path = SCRATCH / f"edges-{copies}.csv"
    if not path.exists():
        rng = np.random.default_rng(1)
        source, target = lfr()
        order = rng.permutation(len(source) * copies)
        copy, edge = np.divmod(order, len(source))
        nodes = int(max(source.max(), target.max())) + 1
        weight = rng.random(len(order)).round(3)
        rows = pa.table({"a": source[edge] + copy * nodes, "b": target[edge] + copy * nodes, "weight": weight})
        duckdb.from_arrow(rows).select("'n' || a AS source, 'n' || b AS target, weight").write_csv(str(path))
    return path


def run() -> Iterator[Comparison]:
    small, large = edge_table(1), edge_table(10)
    with tempfile.TemporaryDirectory() as folder:
        store = Store(folder)
        ours = measure_call(lambda: ingest(store, small, name="small", replace=True))
        copy = measure_call(lambda: duckdb.read_csv(str(small)).write_parquet(f"{folder}/copy.parquet"))
        stored = Network.open(store, "small")
        graph = stored.graph()
        # Use a new graph each time, since a graph caches its degrees.
        layout = measure_call(
            lambda: stored.save([compute_layout(replace(graph), "fabric", "fabric", {}, LayoutContext())])
        )
        for copies, peer, at_most in ((3, "3 DuckDB copies", 1), (1, "DuckDB copy", 3)):
            theirs = Cost(copies * copy.seconds + layout.seconds, max(copy.megabytes, layout.megabytes))
            yield Comparison("ingest 1M edges", ours, f"{peer} + the stored layout", theirs, at_most=at_most)

        more = measure_call(lambda: ingest(store, large, name="large", replace=True), 3)
        yield Comparison("ingest 10M edges, without start-up", more, "at 1M", ours, at_most=10)

        command = (*FABRICMAP, "ingest", "--store", folder, "--replace")
        one, ten = measure_process([*command, small]), measure_process([*command, large])
        yield Comparison("process at 10M edges", ten, "at 1M", one, at_most=10)
        yield Comparison("peak memory at 10M edges", ten.megabytes, "at 1M", one.megabytes, "MB", at_most=10)
