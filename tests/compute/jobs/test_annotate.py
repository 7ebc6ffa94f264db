import os

import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.network.autocomplete import suggest_nodes
from fabricmap.store.network.network import Network, Result
from fabricmap.store.network.node_lookup import NodeLookup
from fabricmap.store.network.snapshot import NetworkSnapshot
from fabricmap.store.readers.annotations.ontology import check_annotation_count
from support.annotation_files import DIRECT, FILES, NODES, OBO, TERM_FILE, annotate_with, gaf_row, stored_pairs
from support.graphs import store_graph


@pytest.fixture
def net(store):
    store_graph(store, "net", [NODES[:2]], NODES)
    return store


@pytest.mark.parametrize("ontology", [OBO, TERM_FILE])
def test_terms_rise_over_is_a_and_part_of_only(net, ontology):
    report = annotate_with(net, gaf_row("ABC1", 3) + gaf_row("DEF2", 4), ontology)
    assert stored_pairs(net, False) == {("ABC1", "GO:0000002"), ("ABC1", "GO:0000001"), ("DEF2", "GO:0000001")}
    assert (report.annotated, report.terms, report.direct, report.inherited) == (2, 4, 2, 3)


@pytest.mark.parametrize(
    ("ontology", "short", "weight"), [(OBO, "export, nuclear", 3), (TERM_FILE, "nucl. export", 7.5)]
)
def test_a_term_weighs_its_depth_unless_the_ontology_says_otherwise(net, ontology, short, weight):
    annotate_with(net, gaf_row("ABC1", 3), ontology)
    found = net.sql("SELECT name, short_name, namespace, weight FROM terms WHERE term = 'GO:0000003'").to_pylist()
    assert found == [{"name": "export, nuclear", "short_name": short, "namespace": "process", "weight": weight}]


def test_old_identifiers_resolve_and_the_rest_are_counted(net):
    report = annotate_with(net, "".join(gaf_row("ABC1", number) for number in (20, 5, 6, 99, 98)), OBO)
    assert stored_pairs(net) == {("ABC1", "GO:0000002"), ("ABC1", "GO:0000003")}
    assert report.replaced_terms == ["GO:0000005", "GO:0000020"]
    assert report.obsolete_terms == ["GO:0000006"]
    assert "Unknown terms left out: 2 (GO:0000098, GO:0000099)." in str(report)


def test_a_term_that_replaced_its_own_parent_makes_no_cycle(net):
    annotate_with(net, gaf_row("ABC1", 3), OBO.replace("part_of GO:0000002", "part_of GO:0000005"))
    assert stored_pairs(net, False) == {("ABC1", "GO:0000001")}


@pytest.mark.slow
@pytest.mark.parametrize("qualifier", ["NOT", "NOT|enables", "contributes_to|NOT", "not"])
def test_a_negated_row_gives_no_term_and_its_node_takes_no_other_gene(net, qualifier):
    rows = gaf_row("ABC1", 2, qualifier=qualifier) + gaf_row("X", 3, synonyms="ABC1") + gaf_row("DEF2", 4)
    report = annotate_with(net, rows)
    assert stored_pairs(net) == {("DEF2", "GO:0000004")}
    assert (report.negated, report.matched, report.annotated) == (1, 2, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"exclude_evidence": ["IEA"]}, [1, 2]),
        ({"exclude_evidence": "iea, imp"}, [1]),
        ({"evidence": ["IDA,IEA"]}, [1, 3]),
        ({"evidence": ["IDA", "IEA"], "exclude_evidence": ["IEA"]}, [1]),
    ],
)
def test_evidence_codes_can_be_filtered(net, options, kept):
    rows = [gaf_row("ABC1", number, evidence=code) for number, code in enumerate(["IDA", "IMP", "IEA"], 1)]
    assert annotate_with(net, "".join(rows), **options).filtered == 3 - len(kept)
    assert stored_pairs(net) == {("ABC1", f"GO:000000{number}") for number in kept}


def test_the_report_warns_of_what_may_not_be_meant(net):
    rows = (
        gaf_row("ABC1", 2)
        + gaf_row("def2", 2, taxon=2)
        + gaf_row("X", 2, synonyms="NA")
        + gaf_row("Y", 2, synonyms="NA")
    )
    text = str(annotate_with(net, rows, exclude_evidence=["IAE"]))
    for part in (
        "evidence IAE",
        "several species",
        "Matched in another letter case: 1 (DEF2)",
        "several genes",
        "Without ontology='go-basic.obo'",
    ):
        assert part in text
    assert "another species" not in text


def test_a_file_that_matches_mostly_in_another_case_may_be_of_another_species(net):
    rows = gaf_row("Abc1", 2) + gaf_row("Def2", 2) + gaf_row("NA", 2)
    assert "another species" in str(annotate_with(net, rows))
    report = annotate_with(net, rows, ignore_case=True)
    assert (report.matched, "another species" in str(report)) == (3, False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "content",
    ["S\t\tTP53\tBRCA1\tENSP1\n", "gene,term\nTP53,S\nBRCA1,S\nENSP1,S\n", "S\t\tTp53\tbrca1\tENSP1.4\n"],
)
def test_names_match_however_they_are_written(store, content):
    names = ["Tp53", "BRCA1", "9606.ENSP1"]
    store_graph(store, "net", [], names)
    report = annotate_with(store, content)
    assert stored_pairs(store) == {(name, "S") for name in names}
    assert (sum(report.matched_by.values()), report.gene_column) == (3, "gene" if "," in content else "")


def test_an_isoform_has_its_proteins_terms_and_its_own_but_not_another_isoforms(store):
    store_graph(store, "net", [("Q12345-2", "Q12345-3"), ("Q12345", "7157")])
    annotate_with(store, "ALL\t\tQ12345\t7157.0\nSECOND\t\tQ12345-2\t7157\n", file="sets.gmt")
    everywhere = {(name, "ALL") for name in ("Q12345", "Q12345-2", "Q12345-3", "7157")}
    assert stored_pairs(store) == everywhere | {("Q12345-2", "SECOND"), ("7157", "SECOND")}


def numbered(store, labels):
    path = store.path.parent / "nodes.csv"
    store_graph(store, "net", [], list(labels))
    path.write_text("name,label\n" + "".join(f"{name},{label}\n" for name, label in labels.items()))
    compute.attach(store, "net", path)


def rows_of(database, symbols):
    return "".join(
        gaf_row(symbol, term, key=key).replace("DB", database, 1)
        for term, (key, symbol) in enumerate(symbols.items(), 1)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "content",
    [
        rows_of("RGD", {"501": "Other", "77": "Kras", "502": "Third"}),
        gaf_row("Other", 1, synonyms="501") + gaf_row("Kras", 2),
        "RGD ID,symbol,term\n501,Other,GO:0000001\n77,Kras,GO:0000002\n502,Third,GO:0000003\n",
    ],
    ids=["gaf", "synonym", "table"],
)
def test_another_databases_number_is_not_an_entrez_gene(store, content):
    numbered(store, {"501": "Egfr", "502": "Kras"})
    annotate_with(store, content)
    assert stored_pairs(store) == {("502", "GO:0000002")}


def test_a_databases_numbers_count_where_the_nodes_are_evidently_its_own(store):
    store_graph(store, "net", [("501", "502")], ["RGD:9"])
    with pytest.raises(FabricmapError, match="same numbers as genes in RGD"):
        annotate_with(store, rows_of("RGD", {"501": "A"}))
    assert annotate_with(store, rows_of("NCBIGene", {"501": "A"})).matched == 1
    assert annotate_with(store, rows_of("RGD", {"501": "A", "9": "B"})).unmatched_nodes == ["501", "502"]

    store.remove("net")
    genes = {str(number): f"G{number}" for number in range(600, 612)}
    store_graph(store, "net", [], list(genes))
    assert annotate_with(store, rows_of("RGD", genes)).matched == 12

    store.remove("net")
    numbered(store, {"501": "A", "502": "B", "503": "503"})
    assert annotate_with(store, rows_of("RGD", {"501": "A", "502": "B", "503": "C"})).matched == 3


def chain(length, link="is_a"):
    stanzas = [f"[Term]\nid: GO:{number:07}\n{link}: GO:{number + 1:07}\n" for number in range(1, length)]
    return "".join(stanzas) + f"[Term]\nid: GO:{length:07}\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("length", "link", "message"),
    [
        (19_000, "is_a", "more than 25,000,000 annotations. Use a shallower ontology"),
        (19_000, "is_obsolete: true\nreplaced_by", "more than 100 replacements"),
    ],
)
def test_an_ontology_that_is_one_long_chain_is_refused(net, length, link, message):
    with pytest.raises(FabricmapError, match=message):
        annotate_with(net, gaf_row("ABC1", 1), chain(length, link))
    assert annotate_with(net, gaf_row("ABC1", 1), chain(2000)).inherited == 1999


def test_whatever_multiplies_annotations_is_held_to_the_limit(store, monkeypatch):
    monkeypatch.setattr("fabricmap.store.readers.annotations.ontology.MAX_ANNOTATIONS", 50)
    monkeypatch.setattr("fabricmap.store.readers.annotations.ontology.PER_NODE", 0)
    numbered(store, {f"n{number}": "SAME" for number in range(10)})
    genes, terms = [f"n{number}" for number in range(10)], [f"T{number}" for number in range(6)]
    for content, ontology, cause in [
        ("".join(gaf_row(gene, 1) for gene in genes), chain(6), "inheritance"),
        ("".join(gaf_row("SAME", number) for number in range(6)), None, "this file"),
        (f"genes\tterms\n{'|'.join(genes)}\t{'|'.join(terms)}\n", None, "its lists of genes and terms"),
    ]:
        with pytest.raises(FabricmapError, match=f"{cause} would give more than 50 "):
            annotate_with(store, content, ontology)
    three = "".join(gaf_row("SAME", number) for number in range(3))
    assert annotate_with(store, three, name="a").direct == annotate_with(store, three, name="a").direct == 30
    with pytest.raises(FabricmapError, match="Remove a source first"):
        annotate_with(store, three, name="b")


@pytest.mark.slow
def test_sources_sit_side_by_side_and_make_results_stale(net):
    annotate_with(net, FILES["gaf"], OBO, file="go.gaf")
    made = [
        Result("clustering", name, name, {}, 0.0, {}, uses=uses) for name, uses in [("a", ("annotation",)), ("b", ())]
    ]
    Network.open(net, "net").save(made)
    assert net.sql("SELECT clustering FROM clusterings WHERE stale").num_rows == 0

    assert annotate_with(net, "PATH\t\tABC1\t7\n", file="paths.gmt").stale == ["clustering a"]
    assert net.sql("SELECT clustering FROM clusterings WHERE stale").to_pydict() == {"clustering": ["a"]}
    assert stored_pairs(net) == DIRECT | {("ABC1", "PATH"), ("7", "PATH")}
    assert net.sql("SELECT source, namespace FROM terms WHERE term = 'PATH'").to_pylist() == [
        {"source": "paths", "namespace": "paths"}
    ]
    assert "replaces the earlier source" in str(annotate_with(net, "NEW\t\t7\n", file="new.gmt", name="paths"))
    assert stored_pairs(net) == DIRECT | {("7", "NEW")}


def test_the_order_of_rows_does_not_matter(net):
    lines = FILES["gaf 1.0"].splitlines(keepends=True)
    stored = []
    for order in (lines, lines[::-1]):
        annotate_with(net, "".join(order), OBO)
        record = Network.open(net, "net").record.result("annotation", "terms")
        stored.append([file.crc32 for file in record.tables.values()])
    assert stored[0] == stored[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "ontology", "options", "message"),
    [
        ("", None, {}, "terms.txt: .*(empty|no annotations)"),
        ("!gaf-version: 2.2\n", None, {}, "holds no annotations"),
        (OBO, None, {}, "this is an ontology. Give it with ontology="),
        (FILES["gaf"], FILES["gaf"], {}, "ontology.txt.*OBO"),
        (gaf_row("MOUSE1", 2), None, {}, r"none of its genes \(MOUSE1\) is a node \(007, "),
        (gaf_row("ABC1", 99), OBO, {}, "has none of the nodes' terms, such as GO:0000099"),
        (gaf_row("ABC1", 2, qualifier="NOT"), None, {}, "only NOT rows"),
        (FILES["gaf"], None, {"evidence": ["TAS"]}, "there is IDA"),
        (FILES["bingo"], None, {"evidence": ["TAS"]}, "no evidence codes"),
        (FILES["gaf"] + "DB\tid\tABC1\n", None, {}, "line 10: a GAF row has 15 or 17 fields.* this one has 3"),
        (FILES["gaf"].replace("GO:0000003", "3", 1), None, {}, "line 2: the fifth field"),
        (FILES["gpad 2.0"] + "DB:ABC1\t\n", None, {}, "line 10: a GPAD row has 12 fields"),
        (FILES["bingo"] + "ABC1 0000002\n", None, {}, "line 11: cannot read 'ABC1 0000002'"),
        (
            FILES["gaf"],
            OBO.replace("name: root", "is_a: GO:0000003"),
            {},
            r"line \d+: .*cycle.*GO:0000001 -> GO:0000003",
        ),
        (FILES["gaf"], OBO.replace("name: root", "is_a: GO:0000001"), {}, "cycle.*GO:0000001 -> GO:0000001"),
        (FILES["gaf"], OBO + "\n[Term]\n", {}, r"this \[Term\] has no id"),
        (FILES["gaf"], None, {"format": "gpi"}, "There is: bingo, gaf"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_is_explained_and_changes_nothing(net, content, ontology, options, message):
    before = Network.open(net, "net").record
    with pytest.raises(FabricmapError, match=message):
        annotate_with(net, content, ontology, **options)
    assert Network.open(net, "net").record == before


def test_the_command_reports_on_standard_error(net, cli, tmp_path):
    (tmp_path / "go.obo").write_text(OBO)
    result = cli("annotate", "net", "-", "--ontology", tmp_path / "go.obo", "--as", "go", input=FILES["gaf"])
    assert (result.exit_code, result.stdout) == (0, "")
    assert "Annotated 6 of the 7 nodes of net, as the source go." in result.stderr
    assert "Nodes not matched: 1 (7)." in result.stderr
    assert stored_pairs(net) == DIRECT


@pytest.fixture
def loci(store):
    """Nodes under systematic names. One gene's symbol is another node's name, and two nodes are one gene."""
    store_graph(store, "net", [("Y1", "Y2"), ("Y3", "KIN1"), ("Y4", "Y5")])
    genes = {"GAL4": "Y1", "KIN1": "Y2", "Y3": "", "TWIN": "Y4|Y5"}
    rows = "".join(gaf_row(symbol, 2, synonyms=synonyms) for symbol, synonyms in genes.items())
    annotate_with(store, rows, name="go")
    return store


def found_names(store, network, *texts):
    lookup = NodeLookup.of(Network.open(store, network))
    return [lookup.names[node] for node in lookup.find(texts).nodes]


def test_a_genes_symbol_finds_its_node_unless_it_could_be_another(loci):
    assert loci.sql("SELECT name, symbol FROM gene_symbols ORDER BY name").to_pydict() == {
        "name": ["Y1", "Y4", "Y5"],
        "symbol": ["GAL4", "TWIN", "TWIN"],
    }
    assert [found_names(loci, "net", text) for text in ("GAL4", "gal4", "KIN1", "TWIN")] == [
        ["Y1"],
        ["Y1"],
        ["KIN1"],
        [],
    ]
    assert [
        (match["label"], match["also"]) for match in suggest_nodes(NetworkSnapshot(Network.open(loci, "net")), "gal")
    ] == [("Y1", "GAL4")]


def test_symbols_go_with_their_source_and_sway_no_later_file(loci):
    with pytest.raises(FabricmapError, match="none of its genes"):
        annotate_with(loci, "PATH\t\tGAL4\n", file="paths.gmt")
    compute.extract(loci, "net", ["GAL4", "Y2"], name="part")
    loci.remove("net", annotation="go")
    assert (found_names(loci, "net", "GAL4"), found_names(loci, "part", "GAL4")) == ([], ["Y1"])


def test_symbols_become_labels_as_the_manual_says(loci, cli):
    table = cli("sql", "SELECT name, symbol AS label FROM gene_symbols WHERE network = 'net'", "--format", "csv").stdout
    assert cli("attach", "net", "-", input=table).exit_code == 0
    assert loci.sql("SELECT label FROM nodes WHERE name = 'Y1'").to_pylist() == [{"label": "GAL4"}]


def test_a_file_name_that_is_not_utf8_spoils_no_view(net):
    assert annotate_with(net, FILES["gaf"], file=os.fsdecode(b"caf\xe9.gaf")).source == "caf_"
    assert net.sql("SELECT parameters ->> 'file' FROM annotation_sources")[0][0].as_py().endswith("caf?.gaf")


def test_a_network_with_very_many_nodes_may_have_more_annotations():
    check_annotation_count(100_000_000, "this", "file", "", nodes=1_000_000)
    with pytest.raises(FabricmapError, match="more than 25,000,000"):
        check_annotation_count(100_000_000, "this", "file", "", nodes=20_000)


def test_strings_terms_get_their_descriptions_and_its_own_clusters_are_left_out(net):
    rows = [
        "#string_protein_id\tcategory\tterm\tdescription",
        "ABC1\tAnnotated Keywords (UniProt)\tKW-0001\tIron",
        "ABC1\tLocal Network Cluster (STRING)\tCL:7\tMixed",
        "ABC1\tProtein Domains (Pfam)\tPF00001\tReceptor, rhodopsin family",
        "DEF2\tAnnotated Keywords (UniProt)\tKW-0001\tIron",
    ]
    report = annotate_with(net, "\n".join(rows), None)
    assert stored_pairs(net) == {("ABC1", "KW-0001"), ("ABC1", "PF00001"), ("DEF2", "KW-0001")}
    assert net.sql("SELECT name FROM terms ORDER BY term")["name"].to_pylist() == ["Iron", "Receptor, rhodopsin family"]
    assert "Left out 1 row of STRING's local network clusters" in str(report)


def test_a_description_of_the_genes_does_not_name_the_terms(net):
    annotate_with(net, "gene\tterm\tdescription\nABC1\tT1\tA pump\nABC1\tT2\tA pump\nDEF2\tT3\tA kinase\n", None)
    assert net.sql("SELECT name FROM terms ORDER BY term")["name"].to_pylist() == ["T1", "T2", "T3"]
