import math
import random
from fractions import Fraction
from itertools import pairwise

import pytest

from fabricmap import compute
from fabricmap.compute.jobs.layout import compute_layout
from fabricmap.compute.layouts.context import LayoutContext
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from support.fabrics import columns_of, lay_out, neighbour_sets, row_names, rows_of, slow_columns, stored
from support.graphs import make_graph, random_multigraph


def jaccard(a, b):
    return len(a & b) / len(a | b) if a | b else 0.0


def cosine(a, b):
    return math.sqrt(Fraction(len(a & b) ** 2, len(a) * len(b)))


def by_the_paper(graph, measure, length, threshold):
    neighbours, names = neighbour_sets(graph), graph.names.to_pylist()
    placed, chain = [], []

    def best_hop(origins):
        hops = [
            (measure(neighbours[origin], neighbours[node]), origin, node)
            for origin in origins
            for node in neighbours[origin]
            if node not in placed
        ]
        return min(
            hops, key=lambda hop: (-hop[0], -len(neighbours[hop[2]]), placed.index(hop[1]), names[hop[2]]), default=None
        )

    while len(placed) < len(names):
        best, chained = best_hop(placed), best_hop(chain)
        if best is None:
            unplaced = set(range(len(names))) - set(placed)
            placed.append(min(unplaced, key=lambda node: (-len(neighbours[node]), names[node])))
            continue
        if chained is not None and chained[0] > best[0] * threshold:
            best = chained
        else:
            chain = []
        _, origin, node = best
        placed.append(node)
        chain = [origin, node, *(member for member in chain if member != origin)][:length]
    return placed


def consecutive_jaccard(graph, rows):
    neighbours = neighbour_sets(graph)
    return sum(jaccard(neighbours[a], neighbours[b]) for a, b in pairwise(rows)) / (len(rows) - 1)


@pytest.mark.slow
@pytest.mark.parametrize("measure", [jaccard, cosine])
@pytest.mark.parametrize("seed", range(40))
def test_rows_follow_the_papers_steps(measure, seed):
    rng = random.Random(seed)
    nodes = rng.randint(5, 70)
    graph = make_graph(*random_multigraph(seed, nodes, int(nodes * rng.choice([0.7, 2, 4, 8]))))
    chain, threshold = [0, 1, 2, 3, 5, 15, 100][seed % 7], [0, 0.3, 0.5, 0.8, 1][seed % 5]
    layout = lay_out(graph, "connectivity", similarity=measure.__name__, chain=chain, threshold=threshold)
    assert rows_of(layout) == by_the_paper(graph, measure, chain, threshold)
    assert columns_of(layout) == slow_columns(graph, rows_of(layout))


def test_the_defaults_are_the_original_programs():
    graph = make_graph(*random_multigraph(0, 120, 700))
    rows = rows_of(lay_out(graph, "connectivity"))
    assert rows == by_the_paper(graph, jaccard, 15, 0.8)
    assert rows != rows_of(lay_out(graph, "connectivity", chain=0))


def test_cliques_around_a_hub_stay_together_where_the_default_layout_mixes_them():
    cliques = ["adgj", "behk", "cfil"]
    graph = make_graph([(a, b) for clique in cliques for a in clique for b in [*clique, "hub"] if a != b])
    assert "".join(row_names(graph, lay_out(graph))) == "hubabcdefghijkl"
    assert "".join(row_names(graph, lay_out(graph, "connectivity"))) == "hub" + "".join(cliques)


@pytest.mark.parametrize("seed", range(5))
def test_the_stored_quality_is_the_mean_similarity_of_consecutive_rows(seed):
    graph = make_graph(*random_multigraph(seed))
    result = compute_layout(graph, "connectivity", "it", {}, LayoutContext())
    rows = result.tables["fabric_rows"]["node"].to_pylist()
    assert result.quality["consecutive_jaccard"] == pytest.approx(consecutive_jaccard(graph, rows))


def test_a_star_with_many_leaves_is_no_harder_than_a_path():
    graph = make_graph([("hub", f"n{leaf:06}") for leaf in range(100_000)])
    rows = compute_layout(graph, "connectivity", "it", {}, LayoutContext()).tables["fabric_rows"]["node"]
    assert rows.to_pylist() == list(range(graph.node_count))


@pytest.mark.parametrize("options", [{"threshold": 1.5}, {"chain": -1}, {"similarity": "dice"}])
def test_impossible_parameters_are_refused(options):
    with pytest.raises(FabricmapError, match=next(iter(options))):
        lay_out(make_graph([("a", "b")]), "connectivity", **options)


def test_consecutive_rows_of_yeastnet_are_as_similar_as_in_the_original(store, data):
    compute.ingest(store, data / "yeastnet" / "yeastnet2-noIEA.edge", name="it")
    compute.layout(store, "it", "connectivity")
    graph = Network.open(store, "it").graph()
    assert consecutive_jaccard(graph, rows_of(stored(store, "it", "connectivity"))) >= 0.175
