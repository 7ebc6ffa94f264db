import pandas as pd
import pytest

from fabricmap.compute import attach, ingest
from support.attaching import attached

GENES = "100=AA|OLD|BOTH 200=BB|B2|BOTH|AA 300=CC|C2|C3|NA 400=DD 500=EE"


def test_a_nodes_own_row_is_not_mixed_with_one_that_reached_it_by_an_alias(tmp_path):
    values, report = attached(tmp_path, GENES, "gene,v\nOLD,-3.0\nAA,2.0\nBOTH,1\nC2,4\nC3,5\nZZ,6\nNA,7\n")
    assert (values, report.matched_by, report.unmatched_rows) == ({"100": 2.0}, {"by label": 1}, 5)
    assert report.warnings == [
        "Rows left out because their node has a row that matches it more closely: 1 (OLD → AA).",
        "Rows left out because different identifiers lead to one node: 2 (C2 → CC, C3 → CC).",
        "Rows that name no node of the network: 1 (ZZ).",
        "Rows left out as ambiguous, since they fit several nodes: 1 (BOTH).",
        "Left out 1 row with nothing in the column gene.",
    ]


def test_matches_by_alias_or_letter_case_are_listed_for_checking(tmp_path):
    values, report = attached(tmp_path, GENES, "gene,v\nAA,1\nB2,2\ncc,3\nDD,4\n")
    assert values == {"100": 1, "200": 2, "300": 3, "400": 4}
    assert report.indirect_matches == {"200": "B2", "300": "cc"}
    assert report.warnings == [
        "Check that these matches by alias or letter case are the same genes: 2 (B2 → BB, cc → CC)."
    ]


def test_a_table_of_another_databases_ids_raises_no_alarm(tmp_path):
    table = "ensembl,symbol,v\nENSG01.4,AA,1\nENSG02.1,FORMER,2\nENSG03.9,,3\n"
    values, report = attached(tmp_path, "a=AA|ENSG01 b=BB|ENSG02 c=CC|ENSG03", table)
    assert (values, report.warnings) == ({"a": 1, "b": 2, "c": 3}, [])


@pytest.mark.parametrize("other", ["999", "400"])
def test_another_id_in_the_row_confirms_or_contradicts_an_alias(tmp_path, other):
    table = f"symbol,entrez,v\nOLD,{other},1\nC2,300,2\nC3,888,3\nBB,200,4\nEE,500,5\nDD,,6\n"
    values, report = attached(tmp_path, GENES, table, name="symbol")
    assert (values, report.indirect_matches) == ({"300": 2, "200": 4, "500": 5, "400": 6}, {})
    assert "the column entrez names another gene: 2 (OLD → AA, C3 → CC)" in str(report)


@pytest.mark.parametrize(("clashing", "renamed", "is_kept"), [(20, 2, False), (1, 30, True), (0, 2, True)])
def test_aliases_are_believed_unless_the_table_shows_that_they_are_often_other_genes(
    tmp_path, clashing, renamed, is_kept
):
    nodes = " ".join(f"G{i}=G{i}|A{i}" for i in range(200))
    genes = [f"G{i}" for i in range(150)] + [f"A{i}" for i in [*range(clashing), *range(150, 150 + renamed)]]
    values, report = attached(tmp_path, nodes, pd.DataFrame({"gene": genes, "v": 1}))
    assert len(values) == 150 + renamed * is_kept
    assert "A150 → G150" in str(report)


def test_the_key_is_kept_as_an_attribute_when_the_matches_to_check_are_too_many_to_list(tmp_path):
    nodes = " ".join(f"G{i}=G{i}|A{i}" for i in range(300))
    table = pd.DataFrame({"gene": [f"{'A' if i < 101 else 'G'}{i}" for i in range(300)], "v": 1})
    assert attached(tmp_path, nodes, table)[1].attributes == ["v", "gene"]
    assert attached(tmp_path, nodes, table[1:])[1].attributes == ["v"]


def test_each_member_of_a_protein_group_without_a_closer_row_gets_its_values(tmp_path):
    table = "Protein IDs,v\nP11111;P22222;P33333,1\nsp|P22222|B_HUMAN,2\nCON__P44444,3\n"
    assert attached(tmp_path, "P11111 P22222 P33333 P44444", table)[0] == {"P11111": 1, "P22222": 2, "P33333": 1}


def test_a_protein_groups_names_label_none_of_its_members(store):
    nodes = pd.DataFrame({"id": ["P11111;P22222", "P33333"], "symbol": ["AA;BB", "CC"]})
    ingest(store, pd.DataFrame({"from": ["P11111", "P22222"], "to": "P33333"}), nodes=nodes)
    assert store.sql("SELECT label FROM nodes ORDER BY name")["label"].to_pylist() == ["P11111", "P22222", "CC"]


@pytest.mark.parametrize("header", ["source,target,v", "name,v"])
def test_the_ends_of_edges_are_resolved_and_never_mixed(tmp_path, header):
    rows = [("BB", "AA", 1.0), ("OLD", "BB", 9.0), ("bb", "300.0", 2.0), ("C2", "DD", 3.0), ("C3", "DD", 4.0)]
    rows += [("BOTH", "CC", 5.0), ("DD", "EE", 6.0), ("DD", "EE", 7.0), ("AA", "EE", 8.0)]
    between = "," if "target" in header else " (interacts) "
    values, report = attached(tmp_path, GENES, f"{header}\n" + "".join(f"{a}{between}{b},{v}\n" for a, b, v in rows))
    assert (values, report.unmatched_rows) == ({"100-200": 1.0, "200-300": 2.0, "400-500": 6.5}, 5)
    for phrase in ("bb → BB", "no edge of the network: 1 (AA", "nodes: 1 (BOTH", "identifiers: 3 (OLD", "1 (DD – EE)"):
        assert phrase in str(report)


@pytest.mark.parametrize("share", [1.0, 0.2])
def test_real_symbols_put_no_other_genes_values_on_a_real_network(data, store, share):
    """NCBI gives the nodes their symbols and synonyms. HGNC gives the table its symbols, and the true Entrez ids."""

    def read(name, **options):
        return pd.read_csv(data / name, dtype=str, keep_default_na=False, **options)

    edges = read("large/decagon-ppi.csv.gz")
    genes = pd.Series(pd.unique(edges.to_numpy().ravel())).sample(frac=share, random_state=1)
    nodes = read("human/Homo_sapiens.gene_info.gz", sep="\t", usecols=["GeneID", "Symbol", "Synonyms"])
    ingest(store, pd.DataFrame({"from": genes, "to": genes.iloc[0]}).reset_index(drop=True), name="n", nodes=nodes)
    hgnc = read("human/hgnc_complete_set.txt.gz", sep="\t", usecols=["symbol", "entrez_id", "ensembl_gene_id"])
    table = hgnc[hgnc.ensembl_gene_id.isin(read("human/airway-limma.tsv.gz", sep="\t").index) & (hgnc.entrez_id != "")]
    report = attach(store, "n", pd.DataFrame({"gene": table.symbol, "v": "is " + table.entrez_id}))
    found = store.sql("SELECT name, label, v FROM node_attributes WHERE v IS NOT NULL").to_pylist()
    # Where the two databases give one symbol to different genes, nothing in the table can tell.
    symbols = dict(zip("is " + table.entrez_id, table.symbol, strict=True))
    assert [row for row in found if row["v"] != f"is {row['name']}" and row["label"] != symbols[row["v"]]] == []
    assert report.matched > 0.99 * table.entrez_id.isin(genes).sum()
