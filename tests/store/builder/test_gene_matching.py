import pyarrow as pa

from fabricmap.store.builder.gene_matching import Gene, GeneMatcher
from fabricmap.store.network.node_lookup import NodeLookup


def match(names, genes, labels=None, aliases=(), ignore_case=False):
    """Genes are (symbol, other names, synonyms). Gives each matched node's symbols, and the matches."""
    table = pa.table({"node": [names.index(name) for name, _ in aliases], "alias": [alias for _, alias in aliases]})
    nodes = NodeLookup(pa.array(names), pa.array([(labels or {}).get(name, name) for name in names]), table)
    genes = [Gene(symbol, (symbol, *more.split()), tuple(synonyms.split())) for symbol, more, synonyms in genes]
    matches = GeneMatcher(nodes, ignore_case).match(genes)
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


def test_case_counts_unless_asked_and_never_merges_two_nodes():
    names, genes = ["Dl", "dl", "Trp53"], [("Dl", "", ""), ("TRP53", "", "")]
    assert match(names, genes)[0] == {"Dl": ["Dl"]}
    assert match(names, genes, ignore_case=True)[0] == {"Dl": ["Dl"], "Trp53": ["TRP53"]}
