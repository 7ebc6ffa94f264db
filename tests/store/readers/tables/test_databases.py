import pytest

from support.databases import BIOGRID, STRING_BULK, STRING_WEB, WGCNA, mitab
from support.ingesting import read_content


def test_string_gives_each_pair_once_with_its_score(tmp_path):
    read = read_content(tmp_path, STRING_BULK)
    assert (read.report.format, read.pairs, read.weights) == ("string", [("1.A", "1.B"), ("1.B", "1.C")], [900, 150])
    assert read.attributes == {"textmining": [5, 0]}
    assert read.aliases == {("1.A", "A"), ("1.B", "B"), ("1.C", "C")}


def test_nodes_whose_edges_are_all_too_weak_are_left_out(tmp_path):
    read = read_content(tmp_path, STRING_BULK, min_weight=700)
    assert (read.names, read.report.too_weak) == (["1.A", "1.B"], 2)


def test_the_identifiers_in_a_string_export_are_aliases(tmp_path):
    read = read_content(tmp_path, STRING_WEB)
    assert (read.pairs, read.attributes) == ([("Aa", "Bb")], {"coexpression": [0.1]})
    assert read.aliases == {("Aa", "1.P1"), ("Aa", "P1"), ("Bb", "1.P2"), ("Bb", "P2")}


def test_wgcna_has_labels_and_directions(tmp_path):
    read = read_content(tmp_path, WGCNA)
    assert (read.edges, read.labels) == ([("p1", "p2", "interacts", False, 0.1)], {"p1": "Aa", "p2": "p2"})


def test_biogrid_keeps_apart_genes_that_share_a_symbol(tmp_path):
    read = read_content(tmp_path, BIOGRID)
    assert read.labels == {"11": "AA", "22": "AA", "biogrid:103": "CC"}
    assert [edge[2] for edge in read.edges] == ["physical", "physical", "genetic"]
    assert read.attributes == {"BioGRID Interaction ID": [1, 2, 3], "Score": [None, 0.5, None]}
    assert read.aliases == {("11", "A1"), ("11", "A2")}


@pytest.mark.parametrize("width", [15, 36, 42, 46])
def test_mitab_of_each_version_gives_names_labels_and_scores(tmp_path, width):
    read = read_content(tmp_path, mitab(width, {}))
    assert read.edges == [("uniprotkb:P1", "chebi:CHEBI:2", "physical association", False, 0.56)]
    assert read.labels["uniprotkb:P1"] == "AA"
    assert {("uniprotkb:P1", "P1"), ("uniprotkb:P1", "EBI-1"), ("chebi:CHEBI:2", "CHEBI:2")} <= read.aliases
    assert read.built.details.node_attributes["taxon"].to_pylist() == [None, 9606]


def test_mitab_leaves_out_negative_and_empty_rows_and_directs_causal_ones(tmp_path):
    causal = {1: "uniprotkb:P2", 45: 'psi-mi:"MI:2235"(up-regulates)', 14: "-"}
    read = read_content(tmp_path, mitab(46, {35: "true"}, {0: "-", 1: "-"}, causal))
    assert read.edges == [("uniprotkb:P1", "uniprotkb:P2", "up-regulates", True, None)]
    assert (len(read.names), read.report.skipped) == (2, 1)
    assert "does not take place" in read.notes


def test_a_mitab_row_with_one_interactor_is_a_loop(tmp_path):
    assert read_content(tmp_path, mitab(36, {1: "-"})).pairs == [("uniprotkb:P1", "uniprotkb:P1")]


def test_a_bar_in_quotes_does_not_split_a_mitab_entry(tmp_path):
    read = read_content(tmp_path, mitab(15, {4: 'uniprotkb:"x|y (z)"(gene name)|uniprotkb:W(gene name synonym)'}))
    assert read.labels["uniprotkb:P1"] == "x|y (z)"
    assert {alias for node, alias in read.aliases if node == "uniprotkb:P1"} == {"x|y (z)", "W", "P1", "EBI-1"}


@pytest.mark.parametrize("symbol", ["E(z)", "l(2)gl", "26-29-p", "TP53"])
def test_biogrid_mitab_keeps_odd_symbols_and_takes_no_author_score_as_a_weight(tmp_path, symbol):
    row = {
        0: "entrez gene/locuslink:5",
        2: f"biogrid:9|entrez gene/locuslink:{symbol}|entrez gene/locuslink:Dmel_CG1",
        4: "entrez gene/locuslink:fs(1)h(gene name synonym)",
        12: 'psi-mi:"MI:0463"(biogrid)',
        14: "score:-3.5",
    }
    read = read_content(tmp_path, mitab(15, row))
    assert (read.labels[row[0]], read.weights) == (symbol, [None])
    assert (row[0], "fs(1)h") in read.aliases
    assert read_content(tmp_path, mitab(15, {14: "score:0.5"})).weights == [0.5]


def test_biogrid_tab2_gives_the_organisms(tmp_path):
    header, *rows = BIOGRID.splitlines()
    lines = [f"{header}\tOrganism Interactor A\tOrganism Interactor B", f"{rows[0]}\t7227\t9606"]
    read = read_content(tmp_path, "\n".join(lines))
    assert read.built.details.node_attributes["Organism ID"].to_pylist() == [7227, 9606]


def test_only_entrez_numbers_are_bare_aliases_in_mitab(tmp_path):
    row = {0: "entrez gene/locuslink:5", 2: "biogrid:9|omim:191170|rgd:3889", 4: "-"}
    aliases = {alias for node, alias in read_content(tmp_path, mitab(15, row)).aliases if node == row[0]}
    assert aliases == {"5", "biogrid:9", "omim:191170", "rgd:3889"}
