import pyarrow as pa
import pytest

from fabricmap.store.builder.gene_matching import Gene, NodeNames, match_genes


def match(names, genes, labels=None, aliases=(), ignore_case=False):
    """Genes are (symbol, other names, synonyms). Gives each matched node's symbols, and the matches."""
    owners = pa.array([names.index(name) for name, _ in aliases], pa.int32())
    table = pa.table({"node": owners, "alias": pa.array([alias for _, alias in aliases], pa.string())})
    nodes = NodeNames(pa.array(names), pa.array([(labels or {}).get(name, name) for name in names]), table)
    genes = [Gene(symbol, (symbol, *more.split()), tuple(synonyms.split())) for symbol, more, synonyms in genes]
    matches = match_genes(nodes, genes, ignore_case)
    return {names[node]: sorted(genes[gene].symbol for gene in found) for node, found in matches.genes.items()}, matches


def test_nodes_match_by_name_label_synonym_and_alias():
    genes = [("A", "id1", ""), ("B", "", ""), ("C", "", "old"), ("D", "", ""), ("E", "", "older")]
    found, matches = match(["id1", "n2", "old", "n4", "n5", "n6"], genes, {"n2": "B"}, [("n4", "D"), ("n5", "older")])
    assert found == {"id1": ["A"], "n2": ["B"], "old": ["C"], "n4": ["D"], "n5": ["E"]}
    assert matches.by == {"name": 1, "label": 1, "synonym": 3}


def test_a_symbol_outranks_another_genes_synonym():
    assert match(["A"], [("B", "", "A"), ("A", "", "")])[0] == {"A": ["A"]}


def test_a_label_that_is_another_nodes_name_is_not_used():
    assert match(["1", "2"], [("2", "", "")], {"1": "2", "2": "3"})[0] == {"2": ["2"]}


def test_isoforms_with_one_label_share_their_gene():
    assert match(["P1", "P1-2"], [("A", "P1", "")], {"P1": "A", "P1-2": "A"})[0] == {"P1": ["A"], "P1-2": ["A"]}


def test_a_doubtful_synonym_matches_nothing():
    found, matches = match(["both", "C", "c"], [("A", "", "both"), ("B", "", "both"), ("C", "", "c")])
    assert (found, matches.ambiguous) == ({"C": ["C"]}, [0, 2])


def test_proteins_of_one_gene_may_share_a_synonym():
    assert match(["old"], [("A", "P1", "old"), ("A", "P2", "old")])[0] == {"old": ["A", "A"]}


def test_the_prefix_of_string_is_seen_through_but_a_decimal_is_not():
    assert match(["4932.YAL001C", "1.10"], [("A", "", "YAL001C"), ("10", "", "")])[0] == {"4932.YAL001C": ["A"]}


def test_strings_locus_outranks_a_label_that_is_another_genes_symbol():
    genes = [("A", "", "Y1"), ("A1", "", "Y2")]
    assert match(["1.Y1", "1.Y2"], genes, {"1.Y1": "A", "1.Y2": "A"})[0] == {"1.Y1": ["A"], "1.Y2": ["A1"]}


def test_each_way_of_writing_a_name_is_counted_apart():
    found, matches = match(["Tp53", "BRCA1", "9606.ENSP1"], [(name, "", "") for name in ("TP53", "BRCA1", "ENSP1")])
    assert found == {"Tp53": ["TP53"], "BRCA1": ["BRCA1"], "9606.ENSP1": ["ENSP1"]}
    assert {rule for rule, count in matches.by.items() if count == 1} == {
        "name",
        "name in another form",
        "name in another letter case",
    }


@pytest.mark.parametrize("ignore_case", [False, True])
@pytest.mark.parametrize(
    ("names", "symbols", "expected"),
    [
        (["Dl", "dl"], ["Dl"], ["Dl"]),
        (["Dl", "dl"], ["DL"], []),
        (["DL"], ["Dl", "dl"], []),
        (["dl"], ["Dl", "dl"], ["dl"]),
    ],
)
def test_another_letter_case_never_chooses_between_two_genes(names, symbols, expected, ignore_case):
    found, matches = match(names, [(symbol, "", "") for symbol in symbols], ignore_case=ignore_case)
    assert found == {name: [name] for name in expected}
    assert len(matches.ambiguous) == len(names) - len(expected)


def test_an_alias_in_another_case_counts_only_where_another_case_is_usual():
    genes, aliases = [("gM", "", ""), ("ABC1", "", "")], [("n", "GM")]
    assert "n" not in match(["n", "ABC1"], genes, aliases=aliases)[0]
    assert "n" in match(["n", "ABC1"], genes, aliases=aliases, ignore_case=True)[0]
    assert "n" in match(["n", "Abc1"], genes, aliases=aliases)[0]


def test_an_old_symbol_of_two_nodes_matches_neither_nor_a_third():
    aliases = [("a", "OLD"), ("b", "OLD"), ("c", "old")]
    found, matches = match(["a", "b", "c"], [("OLD", "", "")], aliases=aliases, ignore_case=True)
    assert (found, matches.ambiguous) == ({}, [0, 1, 2])


def test_proteins_share_their_genes_accession():
    assert len(match(["a", "b"], [("ENSG00001", "", "")], aliases=[("a", "ENSG00001"), ("b", "ENSG00001")])[0]) == 2


@pytest.mark.parametrize("gene", [("A", "P12345", ""), ("A", "", "P12345")])
def test_every_isoform_gets_its_proteins_gene(gene):
    names = ["P12345", "P12345-2", "sp|P12345-3|A_HUMAN"]
    assert match(names, [gene])[0] == {name: ["A"] for name in names}


def test_a_protein_group_stands_for_its_leader_or_its_only_known_member():
    genes = [("A", "P1", ""), ("B", "P2", "")]
    assert match(["P2;P1", "P9;P1", "P9;P1;P2"], genes)[0] == {"P2;P1": ["B"], "P9;P1": ["A"]}


def test_a_numbered_node_is_not_matched_by_its_number_in_another_database():
    assert match(["2064", "TP53"], [("12", "", ""), ("7157", "", "")], aliases=[("2064", "12"), ("TP53", "7157")])[
        0
    ] == {"TP53": ["7157"]}
