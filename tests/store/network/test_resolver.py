import numpy as np
import pyarrow as pa
import pytest

from fabricmap.store.network.resolver import NodeResolver
from fabricmap.store.schema.attributes import alias_table


def resolver(names, labels=None, aliases=()):
    owners = np.array([names.index(name) for name, _ in aliases], np.int32)
    table = alias_table(owners, pa.array([alias for _, alias in aliases], pa.string()))
    return NodeResolver(pa.array(names), pa.array([(labels or {}).get(name, name) for name in names]), table)


def matches(nodes, texts, *, for_values=False):
    found = nodes.resolve(pa.array(texts, pa.string()))
    found = found.one_source_per_node() if for_values else found
    return [(texts[row], nodes.names[node].as_py()) for row, node in zip(found.row, found.node, strict=True)], found


SAME = [
    ("ENSG00000141510", "ENSG00000141510.17"),
    ("ENSG00000141510", "ENSG00000141510.17_4"),
    ("ENSG00000141510.9", "ENSG00000141510.17"),
    ("NM_000546", "NM_000546.6"),
    ("7157", "7157.0"),
    ("7157", "GeneID:7157"),
    ("P04637", "sp|P04637|P53_HUMAN"),
    ("P04637", "uniprotkb:P04637-2"),
    ("A0A087WT22", "A0A087WT22-11"),
    ("ENSP00000269305", "9606.ENSP00000269305"),
    ("9606.ENSP00000269305", "ENSP00000269305.4"),
    ("AT1G01010", "At1g01010.1"),
    ("Tp53", "TP53"),
    ("café", "cafe\u0301"),
]
DIFFERENT = [
    ("2064", "RGD:2064"),
    ("HGNC:5", "MGI:5"),
    ("P04637-2", "P04637-3"),
    ("9606.ABC1", "10090.ABC1"),
    ("NKX2", "NKX2-1"),
    ("RPS2", "RPS2.1"),
    ("1.1", "1.10"),
    ("7", "007"),
]


@pytest.mark.parametrize(("one", "other"), SAME + DIFFERENT)
def test_an_identifier_is_known_in_its_other_forms_and_in_no_more(one, other):
    for name, text in ((one, other), (other, one)):
        assert matches(resolver([name, "unrelated"]), [text])[0] == [(text, name)] * ((one, other) in SAME)


def test_an_exact_match_comes_first_then_a_name_a_label_and_an_alias():
    nodes = resolver(["a", "b", "c", "Dl", "dl"], {"b": "a", "c": "x"}, [("a", "x"), ("b", "y"), ("c", "A")])
    pairs, found = matches(nodes, ["a", "x", "y", "A", "dl", "Dl", "X"])
    assert [name for _, name in pairs] == ["a", "c", "b", "c", "dl", "Dl", "c"]
    assert found.summary() == "Nodes matched: 3 by name, 1 by label, 1 by alias."


def test_what_could_be_several_nodes_matches_nothing_and_does_not_fall_to_a_weaker_rule():
    nodes = resolver(["a", "b", "c", "Dl", "dl", "P11111-2", "P11111-3"], {"a": "x", "b": "x"}, [("c", "x")])
    pairs, found = matches(nodes, ["x", "DL", "P11111", None, "z"])
    assert pairs == []
    assert found.warnings() == ["Not in the network: 1 (z).", "Left out as ambiguous: 3 (x, DL, P11111)."]


def test_a_protein_group_stands_for_each_of_its_members_once():
    pairs, found = matches(resolver(["P11111", "P22222", "a;b", "a"]), ["P11111-2;P11111; P22222;Q99999", "a;b"])
    assert [name for _, name in pairs] == ["P11111", "P22222", "a;b"]
    assert found.node_of_row.tolist() == [-1, 2]


def test_a_node_takes_values_from_one_identifier_only():
    nodes = resolver(["a", "b", "c", "d"], aliases=[("a", "old"), ("b", "one"), ("b", "two")])
    pairs, found = matches(nodes, ["old", "a", "a", "one", "two", "c;d", "d;c;a"], for_values=True)
    assert pairs == [("a", "a"), ("a", "a"), ("c;d", "c"), ("d;c;a", "d")]
    assert found.warnings() == [
        "Left out as ambiguous: 2 (one, two).",
        "Left out because the node has a closer match: 1 (old).",
    ]


def test_no_texts_give_no_matches():
    pairs, found = matches(resolver(["a"]), [], for_values=True)
    assert (pairs, found.summary(), found.warnings()) == ([], "Nodes matched: none.", [])


def test_a_nodes_own_name_in_any_spelling_beats_its_alias_as_a_source_of_values():
    nodes = resolver(["ENSG01", "Tp53", "c"], aliases=[("ENSG01", "old"), ("Tp53", "p53"), ("c", "see")])
    pairs, _ = matches(nodes, ["old", "ENSG01.4", "p53", "TP53", "see;x", "y;c"], for_values=True)
    assert [text for text, _ in pairs] == ["ENSG01.4", "TP53", "y;c"]


def test_commas_bars_and_spaces_part_a_group_only_between_accessions():
    nodes = resolver(["P11111", "P22222", "a", "b"])
    pairs, _ = matches(nodes, ["P11111-2, Q99999", "Q99999|P22222", "a,b", "a b"])
    assert [name for _, name in pairs] == ["P11111", "P22222"]


def test_a_number_among_aliases_that_are_words_is_no_identifier():
    nodes = resolver(["10", "20", "30"], aliases=[("10", "156"), ("20", "B"), ("30", "C")])
    assert matches(nodes, ["156", "156.0", "B"])[0] == [("B", "20")]


def test_the_numbers_of_one_column_are_from_one_database():
    nodes = resolver(["0", "1", "2"], aliases=[("0", "2"), ("1", "7157"), ("2", "4193")])
    assert matches(nodes, ["2", "7157", "1", "4193"])[0] == [("2", "0"), ("7157", "1"), ("4193", "2")]
    assert matches(nodes, ["2", "1", "7157"])[0] == [("2", "2"), ("1", "1")]


def test_a_graph_files_own_node_numbers_do_not_pass_for_entrez_ids():
    nodes = resolver(["a", "b", "c"], aliases=[("a", "1"), ("b", "2"), ("c", "3")])
    assert matches(nodes, ["2", "1"])[0] == [("2", "b"), ("1", "a")]
    assert matches(nodes, ["1", "2", "7157"])[0] == []
