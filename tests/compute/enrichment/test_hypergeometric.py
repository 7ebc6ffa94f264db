import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from fabricmap.compute.enrichment.hypergeometric import enriched_terms, log_upper_tail
from support.graphs import make_graph, random_multigraph
from support.terms import make_terms, random_terms


def exact_tail(count, marked, drawn, total):
    ways = sum(math.comb(marked, hits) * math.comb(total - marked, drawn - hits) for hits in range(count, drawn + 1))
    return Fraction(ways, math.comb(total, drawn))


def test_the_tail_is_exact_for_every_small_urn():
    for total in range(1, 13):
        for drawn in range(1, total + 1):
            cases = [(count, marked) for marked in range(total + 1) for count in range(min(marked, drawn) + 1)]
            found = np.exp(log_upper_tail(*np.array(cases).T, drawn, total))
            assert found == pytest.approx([float(exact_tail(*case, drawn, total)) for case in cases], rel=1e-12)


@pytest.mark.parametrize(("drawn", "total"), [(30, 5000), (2500, 5000), (4990, 5000), (20_000, 1_000_000)])
def test_the_tail_agrees_with_scipy_on_large_urns(drawn, total):
    rng = np.random.default_rng(0)
    marked = np.exp(rng.uniform(0, np.log(total), 200)).astype(int)
    count = np.minimum(rng.hypergeometric(marked, total - marked, drawn) + rng.integers(0, 9, 200), marked)
    count = np.minimum(count, drawn)
    expected = stats.hypergeom.sf(count - 1, total, marked, drawn)
    assert np.exp(log_upper_tail(count, marked, drawn, total)) == pytest.approx(expected, rel=1e-7, abs=0)


def test_terms_keep_their_order_where_p_is_too_small_for_a_float():
    names = [f"n{number:04}" for number in range(4000)]
    has = {name: ["a" if number < 900 else "z", "b"] for number, name in enumerate(names[:1000])}
    table = enriched_terms(make_terms(make_graph([], names), has), np.arange(1000))
    assert table["term"].to_pylist() == ["b", "a", "z"]
    assert table["p_value"].to_pylist()[:2] == [0, 0]


@pytest.mark.parametrize("seed", range(12))
def test_the_table_agrees_with_scipy(seed):
    graph = make_graph(*random_multigraph(seed))
    namespaces = {f"T:{number}": "odd" for number in range(1, 12, 2)}
    terms = make_terms(graph, *random_terms(seed, graph.names.to_pylist()), namespaces=namespaces)
    rng = np.random.default_rng(seed)
    nodes, background = rng.integers(0, 30, 14), rng.integers(0, 30, 45) if seed % 2 else None
    only = ("odd",) if seed % 3 == 0 else ()
    table = enriched_terms(terms, nodes, background, namespaces=only)

    universe = set(range(30) if background is None else background)
    chosen, expected = set(nodes) & universe, {}
    for term, key in enumerate(terms.ids.to_pylist()):
        holders = set(terms.nodes_with(term)) & universe
        if holders & chosen and (not only or key in namespaces):
            cells = [[holders & chosen, holders - chosen], [chosen - holders, universe - chosen - holders]]
            test = stats.fisher_exact([[len(cell) for cell in row] for row in cells], alternative="greater")
            expected[key] = (len(holders & chosen), len(chosen), len(holders), len(universe), test.pvalue)
    assert sorted(table["term"].to_pylist()) == sorted(expected)
    for row in table.to_pylist():
        found = [row[key] for key in ("count", "size", "background_count", "background_size", "p_value")]
        assert found == pytest.approx(expected[row["term"]])
        assert row["fold"] == pytest.approx(found[0] / found[1] / (found[2] / found[3]))
        assert terms.ids[row["term_index"]].as_py() == row["term"]
    p_values = table["p_value"].to_pylist()
    assert p_values == sorted(p_values)
    in_background = [
        key
        for term, key in enumerate(terms.ids.to_pylist())
        if universe & set(terms.nodes_with(term)) and (not only or key in namespaces)
    ]
    of_all = stats.false_discovery_control(p_values + [1] * (len(in_background) - len(p_values)))
    assert table["q_value"].to_pylist() == pytest.approx(of_all[: len(p_values)])
    as_bingo = enriched_terms(terms, nodes, background, namespaces=only, correction="bingo")
    assert as_bingo["q_value"].to_pylist() == pytest.approx(stats.false_discovery_control(p_values))


@pytest.fixture(scope="module")
def genome():
    """2,000 genes and a tree of 1,500 terms, most of which are as rare as GO's."""
    rng = np.random.default_rng(0)
    names = [f"g{number:04}" for number in range(2000)]
    parents = {f"T{term}": [f"T{rng.integers(term)}"] for term in range(1, 1500)}
    has = {name: [f"T{term}" for term in rng.integers(0, 1500, rng.integers(1, 5))] for name in names}
    return make_terms(make_graph([], names), has, parents)


def share_of_random_lists_enriched(terms, size, **options):
    rng = np.random.default_rng(size)
    lists = [rng.choice(terms.node_count, size, replace=False) for _ in range(400)]
    return np.mean([enriched_terms(terms, nodes, **options)["q_value"][0].as_py() <= 0.05 for nodes in lists])


@pytest.mark.slow
@pytest.mark.parametrize("size", [3, 10, 100])
def test_at_most_one_random_list_in_twenty_is_enriched(genome, size):
    assert share_of_random_lists_enriched(genome, size) <= 0.05


@pytest.mark.slow
def test_bingos_correction_finds_terms_in_many_short_random_lists(genome):
    assert share_of_random_lists_enriched(genome, 3, correction="bingo") > 2 * 0.05


def test_terms_that_the_background_lacks_are_no_tests():
    terms = make_terms(make_graph([], list("abcde")), {"a": ["x"], "b": ["y"], "e": ["z"]})
    assert enriched_terms(terms, [0], np.arange(4))["q_value"].to_pylist() == pytest.approx([2 / 4])


@pytest.mark.parametrize("nodes", [[], [2]])
def test_nodes_without_terms_give_an_empty_table(nodes):
    table = enriched_terms(make_terms(make_graph([("a", "b")], ["c"]), {"a": ["x"]}), nodes)
    assert len(table) == 0
    assert "q_value" in table.column_names
