"""Writing and reading GraphML, compared with networkx. Fabricmap's reading includes the layout and the commit."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import networkx

from ...compute import ingest
from ...store import Store, export, to_networkx
from .graphs import lfr_sif
from .harness import Comparison, measure_call


def run() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        store, ours, theirs = Store(Path(folder, "store")), Path(folder, "ours.graphml"), Path(folder, "theirs.graphml")
        edges = ingest(store, lfr_sif(10_000), name="lfr").edges
        graph = to_networkx(store, "lfr")
        yield Comparison(
            f"Export GraphML, {edges:,} edges",
            measure_call(lambda: export(store, "lfr", ours), 3),
            "networkx write_graphml",
            measure_call(lambda: networkx.write_graphml(graph, theirs), 3),
        )
        yield Comparison(
            f"Ingest GraphML, {edges:,} edges",
            measure_call(lambda: ingest(store, ours, replace=True), 3),
            "networkx read_graphml",
            measure_call(lambda: networkx.read_graphml(ours), 3),
        )
