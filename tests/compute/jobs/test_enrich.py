import csv
import json
import re

import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from support.graphs import store_graph
from support.terms import store_terms


@pytest.fixture
def net(store):
    """Ten nodes: a to c have `leaf` and so `top`, d has only `top`, e has `where`, and five have nothing."""
    store_graph(store, "net", [("a", "b")], list("cdefghij"))
    has = {"a": ["leaf"], "b": ["leaf"], "c": ["leaf"], "d": ["top"], "e": ["where"]}
    store_terms(store, "net", has, {"leaf": ["top"]}, namespaces={"where": "place"}, titles={"leaf": "=Leaf"})
    return store


def p_values(table):
    return dict(zip(table["term"].to_pylist(), table["p_value"].to_pylist(), strict=True))


@pytest.mark.parametrize(
    ("options", "leaf", "top"),
    [
        ({}, 3 / 45, 6 / 45),
        ({"background": "annotated"}, 3 / 10, 6 / 10),
        ({"background": "annotated", "namespaces": ["test"]}, 3 / 6, 1),
        ({"background": list("abdef")}, 1 / 10, 3 / 10),
    ],
)
def test_each_background_gives_its_own_odds(net, options, leaf, top):
    assert p_values(compute.enrich(net, "net", ["a", "b"], **options)) == pytest.approx({"leaf": leaf, "top": top})


def test_names_that_are_left_out_are_reported(net):
    said = []
    table = compute.enrich(net, "net", ["a", "b", "j", "zz"], background="annotated", warn=said.append)
    assert said == [
        "Nodes matched: 3 by name.",
        "Not in the network: 1 (zz).",
        "Left out because they are not in the background: 1 (j).",
    ]
    assert table["size"].to_pylist() == [2, 2]
    with pytest.warns(UserWarning, match="None of these nodes has a term"):
        assert len(compute.enrich(net, "net", ["j"])) == 0


def test_a_threshold_shortens_the_list_but_not_the_correction(net):
    whole = compute.enrich(net, "net", list("abce"))
    assert compute.enrich(net, "net", list("abce"), max_q=0.11).to_pylist() == whole.to_pylist()[:1]
    assert whole["nodes"].to_pylist() == [["a", "b", "c"], ["a", "b", "c"], ["e"]]


def test_a_threshold_that_no_term_passes_names_the_best(net):
    with pytest.warns(UserWarning, match=r"up to 0.05. The best is =Leaf \(q = 0.2\)"):
        assert len(compute.enrich(net, "net", ["a", "b"], max_q=0.05)) == 0


def test_one_source_can_be_tested_alone(net):
    store_terms(net, "net", {"a": ["path"]}, source="pathways")
    assert set(p_values(compute.enrich(net, "net", ["a"]))) == {"leaf", "top", "path"}
    assert set(p_values(compute.enrich(net, "net", ["a"], source="pathways"))) == {"path"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"namespaces": ["plaice"]}, "There is: place, test"),
        ({"source": "none"}, "There is: test"),
        ({"background": ["j"]}, "none of the nodes is in the background"),
        ({"correction": "holm"}, "There is: all, bingo"),
        ({"max_q": float("nan")}, "between 0 and 1"),
    ],
)
def test_a_wrong_request_is_explained(net, options, cause):
    with pytest.raises(FabricmapError, match=cause):
        compute.enrich(net, "net", ["a"], **options)


def test_the_command_prints_results_and_remarks_apart(net, cli, tmp_path):
    hits = tmp_path / "hits.txt"
    hits.write_text("a\nb\nzz\n")
    result = cli("enrich", "net", "--nodes", hits, "--format", "json")
    first = json.loads(result.stdout)[0]
    assert [first[key] for key in ("term", "name", "count", "background_count")] == ["leaf", "=Leaf", 2, 3]
    assert (first["p_value"], first["q_value"]) == pytest.approx((3 / 45, 9 / 45))
    assert "zz" in result.stderr
    first = next(csv.DictReader(cli("enrich", "net", "--nodes", hits, "--format", "csv").stdout.splitlines()))
    assert (first["name"], first["nodes"]) == ("'=Leaf", "a|b")
    as_bingo = json.loads(cli("enrich", "net", "--nodes", hits, "--correction", "bingo", "--format", "json").stdout)
    assert as_bingo[0]["q_value"] == pytest.approx(6 / 45)
    assert "0.0666667" in cli("enrich", "net", "--nodes", "-", input="a b").stdout


def test_the_proteasome_is_enriched_in_its_yeast_genes(store, data):
    folder = data / "yeastnet"
    compute.ingest(store, folder / "yeastnet2-noIEA.edge", name="yeast")
    report = compute.annotate(
        store, "yeast", folder / "yeastnet2-noIEA.node", ontology=folder / "gene_ontology-150411.txt"
    )
    assert (report.matched, len(report.unknown_terms)) == (5483, 30)

    names = [name for name in store.sql("FROM nodes")["name"].to_pylist() if re.fullmatch(r"(RPN|RPT|PRE)\d+", name)]
    rows = {row["term"]: row for row in compute.enrich(store, "yeast", names).to_pylist()}
    for term, count, in_all, p_value in [("GO:0000502", 28, 47, 1.998e-60), ("GO:0006511", 29, 165, 1.730e-44)]:
        sizes = [rows[term][key] for key in ("count", "size", "background_count", "background_size")]
        assert sizes == [count, 30, in_all, 5483]
        assert rows[term]["p_value"] == pytest.approx(p_value, rel=5e-4, abs=0)
