"""The networks that benchmarks share. Synthetic ones are kept on disk between runs."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ...store.arrays import Ints, pc
from ...store.runtime.atomic_write import atomic_write

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
SCRATCH = Path(tempfile.gettempdir()) / "fabricmap-benchmarks"


def lfr(nodes: int = 100_000) -> tuple[Ints, Ints]:
    """Return the sources and targets of an LFR graph's edges, about 10.7 for each node, in random order."""
    path = SCRATCH / f"lfr-{nodes}.npy"
    if not path.exists():
        import networkit

        kit: Any = networkit
        kit.setSeed(1, False)
        generator = kit.generators.LFRGenerator(nodes)
        generator.generatePowerlawDegreeSequence(20, 500, -2)
        generator.generatePowerlawCommunitySizeSequence(50, 2000, -1)
        generator.setMu(0.3)
        ends = np.fromiter(generator.generate().iterEdges(), np.dtype((np.int32, 2)))
        SCRATCH.mkdir(exist_ok=True)
        np.save(path, np.random.default_rng(1).permutation(ends))
    source, target = np.load(path).T
    return source.copy(), target.copy()


def lfr_sif(nodes: int = 100_000) -> Path:
    """Return the path of a SIF file that holds the LFR graph."""
    path = SCRATCH / f"lfr-{nodes}.sif"
    if not path.exists():
        source, target = (pc.binary_join_element_wise("n", pa.array(end).cast(pa.string()), "") for end in lfr(nodes))
        table = pa.table([source, pa.repeat("pp", len(source)), target], ["source", "relation", "target"])
        csv: Any = pyarrow.csv
        csv.write_csv(table, path, csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none"))
    return path


def clustered_edges(edges: int) -> Path:
    """Return the path of an edge list with this many rows over a tenth as many nodes, in random order.

    Degrees have a long tail, clusters have 50 to 2,000 nodes, and 3 edges in 10 lead anywhere. The nodes' names say
    nothing of their clusters.
    """
    path = SCRATCH / f"clustered-{edges}.tsv"
    if path.exists():
        return path
    rng, nodes, batch = np.random.default_rng(1), edges // 10, min(edges, 1_000_000)
    bounds = np.cumsum(np.append(0, 50 * 40 ** rng.random(nodes // 50))).astype(np.int64)
    bounds = np.append(bounds[bounds < nodes], nodes)
    cluster = np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))
    name = rng.permutation(nodes).astype(np.int32)

    def members(clusters: Ints) -> pa.Array:
        node = bounds[clusters] + (rng.random(batch) ** 2 * (bounds[clusters + 1] - bounds[clusters])).astype(np.int64)
        return pc.binary_join_element_wise("n", pa.array(name[node]).cast(pa.string()), "")

    SCRATCH.mkdir(exist_ok=True)
    csv: Any = pyarrow.csv
    with atomic_write(path) as file:
        file.write(b"source\ttarget\n")
        for _ in range(edges // batch):
            home, away = cluster[rng.integers(nodes, size=(2, batch))]
            ends = [members(home), members(np.where(rng.random(batch) < 0.3, away, home))]
            options = csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
            csv.write_csv(pa.table(ends, ["source", "target"]), file, options)
    return path
