"""A seed gives the same positions, bit for bit, on any x86-64 processor."""

import os
import platform
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__

from fabricmap.compute.layouts.nodelink.force import LARGE
from support.drawings import draw_stored, edges_of, store_attributes, weighted
from support.graphs import store_graph

LAYOUTS = {
    "force": ("force", {}),
    "regions": ("regions", {}),
    "fr": ("fr", {}),
    "lmds": ("lmds", {"lengths": "p-value", "starts": 2}),
    "fragviz": ("fragviz", {"attribute": "t*"}),
    "fragviz_exact": ("fragviz", {"attribute": "t*", "metric": "euclidean", "mode": "exact"}),
    "golorize": ("golorize", {"attribute": "kind"}),
}
OLDEST_PROCESSOR = {
    "NUMBA_CPU_NAME": "generic",
    "NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__),
    "OPENBLAS_CORETYPE": "Nehalem",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2,-AVX",
}
"""Settings that make numba, NumPy, OpenBLAS and the C library do without AVX and fused multiplication."""

# The measures of quality do not affect positions, and would only take time to compile.
SECOND_PROCESS = f"""
import sys
import numpy as np
from fabricmap.compute.layouts.nodelink import result
from fabricmap.store import Store
from fabricmap.store.runtime.startup import collect_garbage_less
from fabricmap.store.schema.quality import Quality
from support.drawings import draw_stored

collect_garbage_less()
result.assess = lambda graph, *_: Quality({{}}, np.zeros(graph.node_count), np.ones(graph.node_count, bool))
store, layouts = Store(sys.argv[1]), {LAYOUTS}
drawings = {{name: draw_stored(store, "net", method, **options)[0] for name, (method, options) in layouts.items()}}
drawings["large"] = draw_stored(store, "large", "force", iterations=8)[0]
np.savez(sys.argv[2], **drawings)
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="only x86-64 is promised")
def test_the_oldest_processor_gives_the_same_positions(store, tmp_path):
    rng = np.random.default_rng(0)
    # The symmetric shapes have eigenvalues that tie, and the random graph has many small components.
    shapes = [nx.barabasi_albert_graph(150, 2, seed=0), nx.grid_2d_graph(5, 5), nx.cycle_graph(9), nx.star_graph(7)]
    shapes.append(nx.gnm_random_graph(90, 35, seed=0))
    edges = [(*edge, rng.uniform(0.01, 1)) for at, shape in enumerate(shapes) for edge in edges_of(shape, f"{at}-")]
    names = store_graph(store, "net", weighted(*edges), ["lone"]).names.to_pylist()
    profiles = {f"t{time}": {name: rng.random() for name in names} for time in range(4)}
    store_attributes(store, "net", kind=dict(zip(names[:90], "abc" * 30, strict=True)), **profiles)
    store_graph(store, "large", edges_of(nx.barabasi_albert_graph(LARGE + 1, 2, seed=0)))

    # numba keeps the kernels for each processor apart, so the two processes can share a cache.
    environment = os.environ | OLDEST_PROCESSOR | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", SECOND_PROCESS, store.path, tmp_path / "positions.npz"]
    subprocess.run(command, env=environment, cwd=tmp_path, check=True)
    with np.load(tmp_path / "positions.npz") as elsewhere:
        different = [
            name
            for name, (method, options) in LAYOUTS.items()
            if not np.array_equal(draw_stored(store, "net", method, **options)[0], elsewhere[name])
        ]
        assert np.array_equal(draw_stored(store, "large", "force", iterations=8)[0], elsewhere["large"])
    assert different == []
