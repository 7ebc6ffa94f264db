"""Enrichment by the ranks of an attribute, and the groups and places of findings."""

import csv

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

from fabricmap import compute
from fabricmap.store import FabricmapError, Store
from support.experiments import results, store_known_modules
from support.graphs import store_graph
from support.modules import members, store_modules
from support.terms import store_terms

TABLE = results("a", "b1")
VALUES = dict(zip(TABLE["gene"], TABLE["log2FoldChange"], strict=True))


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("ranked"))
    store_modules(store, "net")
    compute.attach(store, "net", TABLE.assign(word="text", same=2.5, few=TABLE["pvalue"][:5]))
    store_known_modules(store, "net")
    return store


@pytest.mark.parametrize("clustering", [None, "modules"])
def test_every_set_gets_scipys_exact_test_among_the_measured(store, clustering):
    rows = compute.enrich(store, "net", by="log2FoldChange", clustering=clustering).to_pylist()
    if clustering:
        stored = store.sql(
            "SELECT list(name) AS names FROM clusters WHERE clustering = 'modules' GROUP BY level, cluster"
        )
        sets = {frozenset(names).intersection(VALUES) for names in stored["names"].to_pylist()}
        assert sorted(sorted(row["nodes"]) for row in rows) == sorted(sorted(one) for one in sets if len(one) > 1)
    else:
        assert {row["term"]: row["count"] for row in rows if "c" in row["term"]} == {"T:c": 12, "T:c0": 6, "T:c1": 6}
    for row in rows:
        inside = [VALUES[name] for name in row["nodes"]]
        expected = stats.mannwhitneyu(inside, [VALUES[name] for name in VALUES.keys() - row["nodes"]], method="exact")
        assert row["p_value"] == pytest.approx(expected.pvalue)
        assert row["effect"] == pytest.approx(2 * expected.statistic / (len(inside) * (48 - len(inside))) - 1)
        assert inside == sorted(inside, reverse=row["direction"] == "up")
    assert [row["q_value"] for row in rows] == pytest.approx(
        stats.false_discovery_control([row["p_value"] for row in rows])
    )


def test_sets_that_share_genes_and_move_alike_are_one_group_with_a_place(store):
    rows = {row["term"]: row for row in compute.enrich(store, "net", by="log2FoldChange", max_q=0.05).to_pylist()}
    assert {term for term, row in rows.items() if row["group"] == "T:a"} == {"T:a", "T:a0", "T:a1", "T:a2"}
    assert [(rows[term]["place"], rows[term]["place_count"]) for term in ("T:a", "T:b1")] == [("a", 18), ("b1", 6)]
    spread = compute.enrich(store, "net", ["a00", "a10", "b00", "b01", "b10", "c00"]).to_pylist()
    places = {row["term"]: (row["place"], row["place_count"]) for row in spread}
    assert (places["T:cell"], places["T:a"], places["T:b"]) == (("b", 3), ("a", 2), ("b0", 2))
    for clustering in (None, "modules"):
        found = compute.enrich(store, "net", by="log2FoldChange", clustering=clustering, max_q=0.05, grouped=True)
        assert set(found["nodes"][0].as_py()) == members("a")
        assert found["direction"].to_pylist()[:2] == ["up", "down"]
        assert found["group"] == found["term"]


def test_a_background_limits_the_ranked_nodes(store):
    table = compute.enrich(store, "net", by="log2FoldChange", background=sorted(members("a0") | members("b1")))
    rows = {row["term"]: row for row in table.to_pylist()}
    assert (rows["T:a"]["count"], rows["T:a"]["p_value"]) == (6, pytest.approx(2 / 924))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"by": "word"}, "word holds text.*These hold numbers: log2FoldChange"),
        ({"by": "same"}, "2.5 for every measured node"),
        ({"by": "few"}, "has a value for 5 nodes"),
        ({"by": "logFC"}, "no node attribute"),
        ({"by": "log2FoldChange", "clustering": "louvain"}, "It has: modules"),
        ({}, "give either"),
        ({"by": "padj", "nodes": ["a00"]}, "give either"),
        ({"nodes": ["a00"], "clustering": "modules"}, "not with a list"),
        ({"by": "padj", "correction": "bingo"}, "is for a list"),
        ({"by": "padj", "clustering": "modules", "source": "test"}, "choose terms"),
    ],
)
def test_a_request_that_cannot_be_tested_is_explained(store, options, cause):
    with pytest.raises(FabricmapError, match=cause):
        compute.enrich(store, "net", **options)


def test_the_command_takes_an_attribute_or_the_hits(cli):
    best = next(csv.DictReader(cli("enrich", "net", "--by", "log2FoldChange", "--format", "csv").stdout.splitlines()))
    assert (best["term"], best["direction"], best["effect"]) == ("T:a", "up", "1.0")
    assert "holds p-values" in cli("enrich", "net", "--by", "padj", "--grouped", "--max-q", "0").stderr
    printed = cli("enrich", "net", "--nodes", "down", "--background", "measured", "--format", "csv").stdout
    best = next(csv.DictReader(printed.splitlines()))
    assert (best["term"], best["size"], best["background_size"]) == ("T:b1", "6", "48")
    assert "--background measured" in cli("enrich", "net", "--nodes", "hits").stderr


def test_the_commands_grouped_table_puts_a_small_term_that_moves_before_a_vast_one_that_barely_does(cli, store):
    names = [f"g{number}" for number in range(3000)]
    store_graph(store, "wide", [], names)
    store_terms(store, "wide", {name: ["T:vast"] for name in names[:1500]} | {name: ["T:few"] for name in names[-12:]})
    change = np.random.default_rng(0).normal(size=3000) + np.repeat([0.5, 0, 5], [1500, 1488, 12])
    compute.attach(store, "wide", pa.table({"name": names, "change": change}))
    for options, first in (["--grouped"], "T:few"), ([], "T:vast"):
        assert cli("enrich", "wide", "--by", "change", *options).stdout.splitlines()[2].startswith(first)
