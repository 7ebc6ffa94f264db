import gzip
import io
import random

import openpyxl
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.text.interfaces import Page, Python, Terminal, speaking_to
from support.annotation_files import DIRECT, FILES, NODES, OBO, TERM_FILE, annotate_with, gpad_row, stored_pairs
from support.graphs import store_graph


@pytest.fixture
def net(store):
    store_graph(store, "net", [NODES[:2]], NODES)
    return store


def terms(store):
    return dict(zip(*store.sql("SELECT term, name FROM terms").to_pydict().values(), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("form", FILES)
def test_every_form_is_recognised_and_gives_the_same_annotations(net, form):
    assert annotate_with(net, FILES[form]).format == form.split()[0]
    assert stored_pairs(net) == DIRECT


@pytest.mark.slow
@pytest.mark.parametrize("form", ["gaf", "gpad 2.0", "gmt", "bingo", "table of nodes"])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: gzip.compress(text.replace("\n", "\r").encode("utf-8-sig")),
        lambda text: "My genes\n\n# a note\n" + text.replace("\n", "\t\t\n\n").rstrip(),
    ],
    ids=["utf-16", "gzip", "untidy"],
)
def test_files_as_people_save_them_give_the_same_annotations(net, form, saved):
    annotate_with(net, saved(FILES[form]), saved(OBO))
    assert stored_pairs(net) == DIRECT


def test_a_workbook_gives_annotations_and_lists_of_nodes(net, tmp_path):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [("Gene", "GO"), *sorted(DIRECT)]:
        book.active.append(row)
    book.save(content)
    annotate_with(net, content.getvalue(), file="terms.xlsx")
    assert stored_pairs(net) == DIRECT
    assert set(compute.enrich(net, "net", tmp_path / "terms.xlsx")["size"].to_pylist()) == {6}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("PATH_A, B2PATHWAY", ["PATH_A", "B2PATHWAY"]),
        ("cell cycle; DNA repair|x", ["cell cycle", "DNA repair", "x"]),
        ("cell cycle,DNA repair", ["cell cycle", "DNA repair"]),
        ("transcription, DNA-templated", ["transcription, DNA-templated"]),
        ("1,4-dioxane breakdown", ["1,4-dioxane breakdown"]),
        ("Na,K-ATPase cycle", ["Na,K-ATPase cycle"]),
        ("H+,K+ exchange,cis,cis-muconate use", ["H+,K+ exchange", "cis,cis-muconate use"]),
        ("uptake (iron,zinc)", ["uptake (iron,zinc)"]),
        ("IL-2,IL-6", ["IL-2", "IL-6"]),
        ("glycine,serine use; repair", ["glycine,serine use", "repair"]),
        ("PF00001 PF00002", ["PF00001", "PF00002"]),
    ],
)
def test_a_cell_is_split_into_terms_but_a_name_is_not(net, cell, expected):
    annotate_with(net, f"gene\tterm\nABC1\t{cell}\nDEF2\tNA\n7\t\n")
    assert stored_pairs(net) == {("ABC1", term) for term in expected}


def test_commas_part_names_that_also_stand_alone_unless_the_user_says_otherwise(net):
    content = "ABC1\tcell cycle, DNA repair\nDEF2\tDNA repair\n"
    annotate_with(net, content)
    assert set(terms(net)) == {"cell cycle", "DNA repair"}
    annotate_with(net, content, separator="none")
    assert set(terms(net)) == {"cell cycle, DNA repair", "DNA repair"}


def test_all_columns_of_go_terms_count_whatever_stands_around_the_identifiers(net):
    annotate_with(net, "Entry\tProcess\tPlace\nABC1\ta, b [GO:0000001]; c [GO:0000002]\td [GO:0000003]\n")
    assert set(terms(net)) == {"GO:0000001", "GO:0000002", "GO:0000003"}


def test_an_ontology_also_knows_its_terms_by_name_and_by_number(net):
    annotate_with(net, "ABC1\texport, nuclear\nDEF2\t2\n7\tGO_0000004\n", OBO)
    assert stored_pairs(net) == {("ABC1", "GO:0000003"), ("DEF2", "GO:0000002"), ("7", "GO:0000004")}


@pytest.mark.slow
@pytest.mark.parametrize("headed", [True, False])
def test_a_table_with_qualifiers_leaves_out_its_negated_rows(net, headed):
    rows = "9\tABC1\tGO:0000002\tIDA\tenables\ttransport\n9\tDEF2\tGO:0000003\tIDA\tNOT enables\texport\n"
    report = annotate_with(net, "#tax_id\tGeneID\tGO_ID\tEvidence\tQualifier\tGO_term\n" * headed + rows)
    assert (stored_pairs(net), report.negated) == ({("ABC1", "GO:0000002")}, 1)
    assert terms(net) == {"GO:0000002": "transport" if headed else "GO:0000002"}


def test_genes_are_found_far_down_a_table(net):
    annotate_with(net, "".join(f"set{number}\tother{number}\n" for number in range(1500)) + "last\tABC1\n")
    assert stored_pairs(net) == {("ABC1", "last")}


@pytest.mark.parametrize("content", ["gene,colour,shape\nABC1,red,round\n", "gene,colour\nABC1,0.5\nDEF2,-1.5\n"])
def test_an_unclear_column_of_terms_is_asked_for(net, content):
    with pytest.raises(FabricmapError, match="term_column=: gene, colour"):
        annotate_with(net, content)
    assert annotate_with(net, content, term_column="Colour").direct == content.count("\n") - 1


def test_a_column_of_labels_is_not_taken_for_terms(net):
    with pytest.raises(FabricmapError, match="term_column="):
        annotate_with(net, "orf,symbol,level\nABC1,Abc,0.5\nDEF2,Def,1.5\n")


def test_a_gene_set_takes_its_description_for_a_name_only_after_an_accession(net):
    content = "WP123\tGlycolysis\tABC1\nR-HSA-456\thttp://example.org\tABC1\nMY_SET\tSome prose.\tABC1\n"
    annotate_with(net, content, file="sets.gmt")
    assert terms(net) == {"WP123": "Glycolysis", "R-HSA-456": "R-HSA-456", "MY_SET": "MY_SET"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("title", "description", "name"),
    [
        ("REAC:R-MMU-69278", "Mitosis", "Mitosis"),
        ("WP:WP7", "Mitosis", "Mitosis"),
        ("CORUM:4", "Mitosis", "Mitosis"),
        ("https://example.org/7", "name: Mitosis; early; datasource: x; organism: 1", "Mitosis; early"),
        ("Mitosis%WikiPathways_2020%WP7%Mus musculus", "http://example.org", "Mitosis"),
        ("S1", "first", "S1"),
    ],
)
def test_a_gene_set_gets_its_name_from_where_its_source_puts_it(net, title, description, name):
    annotate_with(net, f"{title}\t{description}\tABC1\n", file="sets.gmt")
    assert terms(net) == {title: name}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "expected", "warns"),
    [
        ("A\tABC1\tDEF2\nB\tXYZ1\tDEF2\nC\tXYZ2\tDEF2\n", "ABC1:A DEF2:A DEF2:B DEF2:C", False),
        ("A\tABC1\nB\tDEF2\n", "ABC1:A DEF2:B", False),
        ("A\tABC1,1\tDEF2,2\n", "ABC1:A DEF2:A", False),
        ("A\t\tABC1,DEF2\n", "ABC1:A DEF2:A", False),
        ("A\t\tXYZ1 /// ABC1\tDEF2,3\n", "ABC1:A", False),
        ("ABC1_TARGETS\tABC1\tDEF2\n", "DEF2:ABC1_TARGETS", False),
        ("A\tNA\tDEF2\n", "DEF2:A", False),
        ("A\t7\tDEF2\t1\t2\t3\t4\t5\t6\n", "DEF2:A", False),
        ("A\tABC1\tDEF2\nB\tSome prose\tDEF2\n", "DEF2:A DEF2:B", True),
    ],
)
def test_the_members_of_gene_sets_are_told_from_descriptions_and_weights(net, content, expected, warns):
    report = annotate_with(net, content, file="sets.gmt")
    assert stored_pairs(net) == {tuple(pair.split(":")) for pair in expected.split()}
    assert bool(report.warnings) == warns


def test_commas_are_text_where_each_term_has_its_own_row(net):
    annotate_with(net, "gene\tterm\nABC1\tglycine,serine use\nABC1\trepair\n")
    assert set(terms(net)) == {"glycine,serine use", "repair"}


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({}, [2, 3, 4, 5]),
        ({"exclude_evidence": ["IEA"]}, [2, 5]),
        ({"evidence": ["ida"]}, [2]),
        ({"evidence": ["ECO:0000256", "ECO:0000005"]}, [3, 5]),
    ],
)
def test_gpad_has_negations_and_evidence_by_either_code(net, version, options, kept):
    rows = [
        gpad_row(version, "ABC1", 2),
        gpad_row(version, "ABC1", 3, evidence="ECO:0000256"),
        gpad_row(version, "ABC1", 4, evidence="ECO:0007826", properties="id=1|go_evidence=IEA"),
        gpad_row(version, "ABC1", 5, evidence="ECO:0000005"),
        gpad_row(version, "ABC1", 6, negated=True),
    ]
    report = annotate_with(net, "".join(rows), **options)
    assert (stored_pairs(net), report.negated) == ({("ABC1", f"GO:000000{number}") for number in kept}, 1)
    assert ("not known for ECO:0000005" in str(report)) == (kept in ([2], [2, 5]))


def test_terms_that_only_qualify_an_annotation_are_not_the_genes(net):
    annotate_with(net, "gene\tGO\tWith/From\tnote\nABC1\tGO:0000002\tGO:0000003\toccurs_in(GO:0000004)\n")
    assert stored_pairs(net) == {("ABC1", "GO:0000002")}


def test_a_complex_lists_its_proteins_with_their_counts(net):
    annotate_with(net, "complex\tmembers\nfirst\tABC1(2)|DEF2(1)\nsecond\tDEF2(4)\n")
    assert stored_pairs(net) == {("ABC1", "first"), ("DEF2", "first"), ("DEF2", "second")}


def test_guesses_hold_what_they_chose(net):
    guesses = annotate_with(net, "gene\tterm\nABC1\ta|b\n").guesses
    chosen = {key: value for guess in guesses for key, value in getattr(guess, "chosen", {}).items()}
    assert {"format": "table", "gene_column": "gene", "term_column": "term", "separator": "|"}.items() <= chosen.items()


@pytest.mark.parametrize("modifiers", ['{note="see {this}", by="a b"}', '{note="a \\" } b"}', "{note=x}"])
def test_obo_modifiers_may_hold_braces(net, modifiers):
    more = f"[Term]\nid: GO:0000009\nname: nine {modifiers}\nrelationship: part_of GO:0000001 {modifiers} ! root\n"
    annotate_with(net, "ABC1 = 9\n", OBO + more)
    assert terms(net) == {"GO:0000001": "root", "GO:0000009": "nine"}


def test_obo_comments_escapes_and_repeated_stanzas_follow_the_format(net):
    more = (
        '[Term] ! again\nid: GO:0000002 ! transport\nname: 5\'\\W\\{a\\} \\! b \\\nc {note="x"} ! comment\n'
        'is_a: GO:0000004 {gci_relation="part_of", gci_filler="T:1"}\nrelationship: BFO:0000050 GO:0000077\n'
    )
    report = annotate_with(net, "ABC1 = 2\n", OBO + more)
    assert terms(net) == {"GO:0000001": "root", "GO:0000002": "5' {a} ! b c"}
    assert "cut short would: 1 (GO:0000077)" in str(report)


def test_a_term_file_may_have_a_header_and_decimal_commas(net):
    content = "id\tname\tshort\tspace\tweight\tparents\n" + TERM_FILE
    annotate_with(net, FILES["gaf"], content.replace("\t", ";").replace("7.5", "7,5"))
    assert sorted(net.sql("SELECT weight FROM terms")["weight"].to_pylist()) == [1, 2, 2, 7.5]


@pytest.mark.slow
@pytest.mark.parametrize("gap", ["\n", "\t\t\t\n"])
def test_a_first_row_that_is_set_off_is_no_title(net, gap):
    annotate_with(
        net,
        f"ABC1\tGO:0000002\tGO:0000003\n{gap}7\tGO:0000004\nNA\tGO:0000004\n",
        TERM_FILE.replace("\n", "\n" + gap, 1),
    )
    assert len(stored_pairs(net)) == len(terms(net)) == 4


def test_names_that_look_the_same_match(store):
    store_graph(store, "net", [("Café", "heat shock"), ("ΟΣ", "x")])
    assert annotate_with(store, "SET\t\tCafe\u0301\theat\xa0shock\tΟΣ\n", file="sets.gmt").annotated == 3


def test_the_users_encoding_spares_an_ontology_in_utf8(net):
    annotate_with(net, "TNF-α = 1\n".encode("cp1253"), OBO.replace("name: root", "name: β root"), encoding="cp1253")
    assert (stored_pairs(net), terms(net)) == ({("TNF-α", "GO:0000001")}, {"GO:0000001": "β root"})


def garbled(content, rng):
    content = bytearray(content.encode())
    if rng.random() < 0.15:
        content = bytearray(gzip.compress(content, mtime=0))
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(content) + 1)
        end = rng.choice([start, start + 1, start + 1, start + 30, len(content)])
        junk = [b"", b"", b"\t", b"\n", b'"', b"=", b"|", b",", b"\\", b"[", b"\0", b"\xff", rng.randbytes(3)]
        content[start:end] = rng.choice([*junk, content[rng.randrange(len(content) + 1) :][:40]])
    return bytes(content)


@pytest.mark.slow
@pytest.mark.parametrize("form", [*FILES, "obo", "term file"])
def test_garbled_files_raise_only_the_products_error(net, form):
    rng, ontologies = random.Random(form), {"obo": OBO, "term file": TERM_FILE}
    for _ in range(10):
        before = (net.path / "manifest.json").read_bytes()
        if form in FILES:
            files = garbled(FILES[form], rng), rng.choice([None, OBO])
        else:
            files = FILES["bingo"], garbled(ontologies[form], rng)
        try:
            assert annotate_with(net, *files).direct > 0
        except FabricmapError:
            assert (net.path / "manifest.json").read_bytes() == before


@pytest.mark.parametrize(
    ("interface", "hint"), [(Python(), " (gene_column=)"), (Terminal(), " (--gene-column)"), (Page(), "")]
)
def test_guesses_suit_the_interface_and_never_mention_the_decimal_mark(net, interface, hint):
    rows = "".join(f"{node}\tkinase\t0,5\n" for node in NODES)
    with speaking_to(interface):
        guesses = annotate_with(net, f"gene\tterm\tscore\n{rows}", None).guesses
    assert f"The genes are in gene{hint}." in guesses
    assert "decimal" not in " ".join(guesses)


def test_a_gmx_file_has_a_set_in_each_column(net):
    one, other = NODES[:2]
    annotate_with(net, f"FIRST\tSECOND\nna\tna\n{one}\t{other}\n\t{one}\n", file="sets.gmx")
    found = net.sql("SELECT term, name FROM annotations").to_pylist()
    assert {(row["term"], row["name"]) for row in found} == {("FIRST", one), ("SECOND", other), ("SECOND", one)}
