"""How the time of node-link layouts grows, on shapes that pile nodes on one spot or have very many components."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ...compute import annotate, ingest, layout
from ...compute.layouts.similarity.dissimilarity import by_terms
from ...compute.layouts.similarity.linkage import link
from ...store import Store
from ...store.network.network import Network
from ...store.network.term_matrix import require_terms
from ...store.runtime.progress import silent
from .harness import Comparison, measure_call

_NEAR_LINEAR = 20
"""Ten times the nodes may take this many times as long. A quadratic step would take 100 times."""


def run() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder) / "store")

        def golorize(nodes: int) -> Callable[[], object]:
            name = _store_network(store, Path(folder), f"star{nodes}", [(0, leaf) for leaf in range(1, nodes)])
            return partial(layout, store, name, "golorize", term=["kind0", "kind1", "kind2"])

        yield _growth("golorize on a star, measured and stored", golorize, 2_000)
        for nodes in (5_000, 20_000, 50_000, 200_000):
            _store_network(store, Path(folder), f"pairs{nodes}", [(node, node + 1) for node in range(0, nodes, 2)])
        what = "fragviz on disjoint pairs"
        for fewer in (5_000, 20_000):  # Up to about 8,000 nodes, every pair is compared.
            yield _growth(f"{what}, comparing the components", lambda nodes: _link_pairs(store, f"pairs{nodes}"), fewer)
        yield _growth(
            f"{what}, measured and stored", lambda nodes: partial(layout, store, f"pairs{nodes}", "fragviz"), 5_000
        )


def _growth(what: str, prepare: Callable[[int], Callable[[], object]], nodes: int) -> Comparison:
    """Compare the work that ``prepare`` returns for ten times ``nodes`` with that for ``nodes``."""
    small, large = (measure_call(prepare(count), 3) for count in (nodes, 10 * nodes))
    return Comparison(f"{what}, {10 * nodes:,} nodes", large, f"the same, {nodes:,} nodes", small, at_most=_NEAR_LINEAR)


def _store_network(store: Store, folder: Path, name: str, edges: list[tuple[int, int]]) -> str:
    """Store a network whose nodes each have a term that all have, one of three common terms, and two of 1,000 rare."""
    network, sets = folder / f"{name}.sif", folder / f"{name}.gmt"
    network.write_text("".join(f"g{one:05} pp g{other:05}\n" for one, other in edges))
    rng, members = np.random.default_rng(0), dict[str, list[str]]()
    for node in np.unique(edges):
        for term in ("all", f"kind{rng.integers(3)}", *{f"rare{number}" for number in rng.integers(1000, size=2)}):
            members.setdefault(term, []).append(f"g{node:05}")
    sets.write_text("".join("\t".join([term, "", *nodes]) + "\n" for term, nodes in sorted(members.items())))
    ingest(store, network, name=name)
    annotate(store, name, sets)
    return name


def _link_pairs(store: Store, name: str) -> Callable[[], object]:
    """Return the step of FragViz that compares the pairs, with a few of them as landmarks."""
    terms = require_terms(Network.open(store, name))
    nodes = np.arange(terms.node_count)
    return partial(link, by_terms(terms), nodes, nodes // 2, np.arange(256), silent)
