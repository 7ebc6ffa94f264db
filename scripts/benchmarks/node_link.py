"""The node-link layouts: `force` against sfdp and igraph's Louvain, and `fragviz` against scikit-learn's SMACOF."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import igraph
import numpy as np
import pyarrow as pa
from sklearn.manifold import smacof

from ...compute import ingest, layout
from ...store import Store
from ...store.network.network import Network
from ...store.schema.attributes import attribute_table
from .graphs import lfr, lfr_sif
from .harness import FABRICMAP, Comparison, measure_call, measure_process, median_cost


def run() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        yield from against_smacof(Path(folder))
        yield from force_on_lfr(Path(folder))


def against_smacof(folder: Path) -> Iterator[Comparison]:
    """Time FragViz on a network like its paper's N2.2: 858 nodes in 672 components, of which 54 have edges."""
    rng = np.random.default_rng(0)
    sizes = [*(2 + rng.multinomial(240 - 2 * 54, rng.dirichlet(np.full(54, 0.3)))), *[1] * 618]
    component = np.repeat(np.arange(len(sizes)), sizes)
    first = np.searchsorted(component, component)
    lines = [
        f"g{node:03}" if node == start else f"g{node:03} pp g{rng.integers(start, node):03}"
        for node, start in enumerate(first)
    ]
    (folder / "fragments.sif").write_text("\n".join(lines))
    store = Store(folder / "store")
    ingest(store, folder / "fragments.sif")
    themes = rng.normal(size=(8, 24))[rng.integers(8, size=len(sizes))] + rng.normal(size=(len(sizes), 24))
    profiles = themes[component] + rng.normal(0, 0.3, (len(component), 24))
    columns = {f"sample {index}": pa.array(values) for index, values in enumerate(profiles.T)}
    Network.open(store, "fragments").save(tables={"node_attributes": attribute_table("node", columns)})

    theirs = measure_call(partial(smacof, (1 - np.corrcoef(profiles)) / 2, n_init=1, random_state=0), 3)
    for mode in ("approximate", "exact"):
        ours = measure_call(partial(layout, store, "fragments", "fragviz", mode=mode, attribute="sample *"), 3)
        what = f"fragviz, {mode}, on 858 nodes in 672 components, measured and stored"
        yield Comparison(what, ours, "scikit-learn smacof, one start", theirs, at_most=1)


def force_on_lfr(folder: Path) -> Iterator[Comparison]:
    """Time `force` as a whole process, and check that its speed is not bought with quality."""
    store = Store(folder / "store")
    ingest(store, lfr_sif(), name="lfr")
    # The first run compiles the kernels.
    runs = [measure_process([*FABRICMAP, "layout", "lfr", "force", "--store", store.path]) for _ in range(4)]
    ours, what = median_cost(runs[1:]), "force on LFR, with its quality measures, whole process"
    louvain = measure_call(igraph.Graph(edges=np.column_stack(lfr())).community_multilevel, 3)
    yield Comparison(what, ours, "igraph multilevel", louvain, at_most=5)

    dot = folder / "lfr.dot"
    dot.write_text("graph {\nnode [shape=point]\n" + "".join(f"{a}--{b}\n" for a, b in zip(*lfr(), strict=True)) + "}")
    yield Comparison(what, ours, "Graphviz sfdp", measure_process(["sfdp", "-Tplain", dot]), at_most=1 / 25)

    quality = Network.open(store, "lfr").record.result("layout", "force").quality
    peer = "without the shortcuts, worst of 4 seeds, as recorded"
    yield Comparison("its NP2", quality["np2"], peer, 0.1069, at_least=1)
    yield Comparison("its stress", quality["stress"], peer, 0.1913, at_most=1)
