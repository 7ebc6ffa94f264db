import pyarrow as pa
import pytest

from fabricmap.store import FabricmapError
from fabricmap.store.network.node_lookup import NodeLookup
from fabricmap.store.network.resolver import NodeResolver

ODD = ["nan", "NA", "None", "F", "007", "7", "1.10", "1.1", "Dl", "dl", "heat shock 70", "TNF-α", "a,b", "#1", "=1+1"]
NAMES = ["RPN1", "RPN2", "RPT1", "PRE1", "P1", "P2", "1", "2", "3", *ODD]
LABELS = {"P1": "TP53", "P2": "TP53", "RPT1": "RPN2", "PRE1": "core"}
ALIASES = [("RPN1", "HRD2"), ("RPN1", "shared"), ("RPN2", "shared"), ("RPN1", "core")]


@pytest.fixture(scope="module")
def lookup():
    aliases = {"node": [NAMES.index(name) for name, _ in ALIASES], "alias": [alias for _, alias in ALIASES]}
    return NodeLookup(
        NodeResolver(pa.array(NAMES), pa.array([LABELS.get(name, name) for name in NAMES]), pa.table(aliases))
    )


def names(found):
    return [NAMES[node] for node in found.nodes]


@pytest.mark.parametrize(("word", "expected"), [("RPN2", ["RPN2"]), ("core", ["PRE1"])])
def test_a_name_outranks_a_label_and_a_label_an_alias(lookup, word, expected):
    found = lookup.find([word])
    assert (names(found), found.warnings) == (expected, ())


def test_what_is_missing_ambiguous_or_in_another_case_is_said(lookup):
    found = lookup.find(["rpn2", "HRD2", "DL", "shared", "TP53", "nobody", "nobody"])
    assert names(found) == ["RPN1", "RPN2"]
    assert found.missing == ("nobody", "DL", "shared", "TP53")
    assert found.warnings[:3] == (
        "Nodes matched: 1 by alias, 1 by name in another letter case.",
        "Not in the network: 1 (nobody).",
        "Left out as ambiguous: 3 (DL, shared, TP53).",
    )


@pytest.mark.parametrize("name", ODD)
def test_an_odd_name_finds_only_itself(lookup, name):
    assert names(lookup.find_in_text(f"RPN1\n{name}\n")) == ["RPN1", name]


@pytest.mark.parametrize(
    "text",
    [
        "RPN1\nRPN2\nPRE1",
        "\ufeffRPN1 \r\n\r\n RPN2\rPRE1\r\n",
        "RPN1 RPN2 PRE1",
        "RPN1, RPN2,\nPRE1",
        "RPN1;RPN2;PRE1;",
        "RPN1\tRPN2 PRE1",
        "['RPN1', 'RPN2', 'PRE1']",
        '# my hits\nGene symbol\n"RPN1"\n"RPN2"\n"PRE1"',
        '"","x"\n"1","RPN1"\n"2","RPN2"\n"3","PRE1"',
        "Hits of the screen\ngene\tcopies\nRPN1\t7\nRPN2\t9\nPRE1",
        "RPN1 0.5\nRPN2 -1.5\nPRE1 2.25",
        "fold;gene\n0,5;RPN1\n1,5;RPN2\n2,5;PRE1",
    ],
)
def test_a_list_is_read_however_it_was_written(lookup, text):
    found = lookup.find_in_text(text)
    assert (names(found), found.missing) == (["RPN1", "RPN2", "PRE1"], ())


def test_a_missing_name_is_not_cut_into_pieces_that_are_nodes(lookup):
    found = lookup.find_in_text("RPN1\ncyclin 7\n")
    assert (names(found), found.missing) == (["RPN1"], ("cyclin 7",))


def test_a_cell_guarded_against_formulas_is_read_back(lookup):
    assert names(lookup.find_in_text("'=1+1")) == ["=1+1"]


@pytest.mark.parametrize(("text", "cause"), [("\n", "is empty"), ("nobody\n", "names a node of the network: nobody")])
def test_a_file_without_any_node_is_refused(lookup, tmp_path, text, cause):
    (tmp_path / "hits.txt").write_text(text)
    with pytest.raises(FabricmapError, match=f"hits.txt: .*{cause}"):
        lookup.require(tmp_path / "hits.txt")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1253", "gbk"])
def test_a_file_is_decoded_so_that_it_names_nodes(lookup, tmp_path, encoding):
    (tmp_path / "hits.txt").write_text("RPN1\nheat shock 70\nTNF-α\n", encoding)
    found = lookup.require(tmp_path / "hits.txt")
    assert (names(found), found.warnings) == (["RPN1", "heat shock 70", "TNF-α"], ())


def test_the_rule_below_a_printed_heading_is_no_name():
    names = pa.array(["a", "b"])
    found = NodeLookup(NodeResolver(names, names)).find_in_text("name\n------\na\nb\n")
    assert (found.nodes.tolist(), found.warnings) == ([0, 1], ())


@pytest.mark.parametrize(
    "text",
    [
        '"x"\n"1" "7157"\n"2" "4193"',
        '"x"\n"3" 7157\n"1" 4193',
        "1. p53\n2. MDM2",
        "0     p53\n1    MDM2\nName: gene, dtype: object",
        '[1] "p53"\n[2] "MDM2"',
        '[1] "p53"  "MDM2"',
        'c("p53", "MDM2")',
        "7157.0\n4193.0",
        "sp|P04637|P53_HUMAN, sp|Q00987|MDM2_HUMAN",
        "protein\tratio\nP04637;P99999\t0.5\nQ00987-2\t1.5",
        '"","ENTREZID"\n"3",7157\n"1",4193\n"2",99999',
        '"gene" "lfc"\n"3" "p53" 1.5\n"1" "MDM2" 2.5',
        "count,symbol\n1,p53\n3,MDM2\n2,nobody",
        ",gene\np53,p53\nMDM2,MDM2\nMDM21,MDM2",
    ],
)
def test_row_numbers_counts_and_unique_row_names_are_not_taken_for_nodes(text):
    ids = ["7157", "4193", "1", "2", "3", "21"]
    aliases = pa.table({"node": [0, 1], "alias": ["P04637", "Q00987"]})
    lookup = NodeLookup(
        NodeResolver(pa.array(ids), pa.array(["p53", "MDM2", "A1BG", "A2M", "A2MP1", "MDM21"]), aliases)
    )
    assert lookup.find_in_text(text).nodes.tolist() == [0, 1]


def test_a_pasted_text_has_a_limit(lookup):
    with pytest.raises(FabricmapError, match="at most 2,000,000 characters"):
        lookup.find_in_text("RPN1 " * 400_001)
