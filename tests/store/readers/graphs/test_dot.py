import pytest

from fabricmap.store import FabricmapError
from fabricmap.store.readers.graphs import dot_syntax
from support.graph_files import read_text


def pairs(read):
    return [edge[0] + edge[1] for edge in read.edges]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a->b->c", ["ab", "bc"]),
        ("a -> {b c} -> subgraph s { d }", ["ab", "ac", "bd", "cd"]),
        ("{a -> b} -> c", ["ab", "ac", "bc"]),
        ("a, b -> c", ["ac", "bc"]),
        ("subgraph s {a} subgraph s {b} -> c", ["ac", "bc"]),
        ('a:p:n -> b:"q"; rankdir = LR', ["ab"]),
        ("a /* -> x */ -> b // -> y\n# 3 -> z\n", ["ab"]),
        ('"a" + "b" -> "c\\\nd"', ["abcd"]),
        ('"node" -> "say \\"//\\""', ['nodesay "//"']),
        ("<a> -> a", ["aa"]),
        ("IL-6->14-3-3 -> -.5", ["IL-614-3-3", "14-3-3-.5"]),
        ("a -> b [dir=back]", ["ba"]),
    ],
)
def test_the_grammar_gives_these_edges(tmp_path, body, expected):
    assert pairs(read_text(tmp_path, f'/* a note */\nDiGraph "the name" {{ {body} }}')) == expected


def test_defaults_hold_for_what_comes_later_in_their_subgraph(tmp_path):
    text = """graph { a; NODE [kind=gene]; b
        subgraph cluster_1 { label="Ribosome"; node [kind=rna] edge [weight=2]; a -- c } c -- d; d [kind=drug][n=1] }"""
    read = read_text(tmp_path, text)
    assert read.nodes == {
        "a": {"subgraph": "Ribosome"},
        "b": {"kind": "gene"},
        "c": {"kind": "rna", "subgraph": "Ribosome"},
        "d": {"kind": "drug", "n": 1},
    }
    assert read.edges == [("a", "c", None, False, 2), ("c", "d", None, False, None)]


def test_a_strict_graph_has_one_edge_for_a_pair(tmp_path):
    body = "graph { a -- b [weight=1]; b -- a [weight=2, paper=x] }"
    assert len(read_text(tmp_path, body).edges) == 2
    read = read_text(tmp_path, f"strict {body}")
    assert (read.edges, read.edge_attributes) == ([("a", "b", None, False, 2)], [{"paper": "x"}])


def test_an_edge_is_directed_as_its_arrow_is_drawn(tmp_path):
    read = read_text(tmp_path, "digraph { a -> b; a -> c [dir=none]; a -> d [dir=both] }")
    assert [edge[3] for edge in read.edges] == [True, False, False]


def test_labels_are_the_text_that_graphviz_shows(tmp_path):
    text = r"""graph { node [label="\N"]; a; b [label=<<b>TNF</b>&alpha;<br/>x &lt; y>]; c [label="two\nlines"]
        d [shape=record, label="<p> left|{right}"] }"""
    assert read_text(tmp_path, text).labels == {"a": "a", "b": "TNFα x < y", "c": "two lines", "d": "left right"}


def test_numbered_nodes_are_named_by_their_labels_only_if_each_has_its_own(tmp_path):
    assert list(read_text(tmp_path, "graph { 0 [label=a]; 1 [label=b] }").nodes) == ["a", "b"]
    assert list(read_text(tmp_path, "graph { node [label=gene]; 0; 1 }").nodes) == ["0", "1"]


def test_types_are_inferred_without_changing_a_value(tmp_path):
    read = read_text(tmp_path, 'graph { a [p="1e-05", code=007, known=True]; b [p=NA, code=7]; a -- b [label=0.5] }')
    assert read.nodes == {"a": {"p": 1e-5, "code": "007", "known": True}, "b": {"code": "7"}}
    assert (read.edges[0][2], read.edge_attributes) == (None, [{"label": 0.5}])
    assert read_text(tmp_path, "graph { a -- b [label=binds] }").edges[0][2] == "binds"


def test_positions_are_mirrored_and_splines_left_out(tmp_path):
    read = read_text(tmp_path, 'graph { a [pos="27,18!"]; b [pos="(1.5, -2)"]; a -- b [pos="e,1,2 3,4"] }')
    assert (read.points, read.edge_attributes) == ({"a": (27, -18), "b": (1.5, 2)}, [{}])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph {\na -- }", "line 2: DOT needs a node or a subgraph"),
        ("graph { a -- node }", "put it in quotes"),
        ("graph { Na+/K+ }", "needs a text in quotes|cannot stand here"),
        ('graph {\n"a }', "line 2: this quote or comment is never closed"),
        ("graph { a } graph { b }", "second graph"),
    ],
)
def test_a_mistake_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(FabricmapError, match=message):
        read_text(tmp_path, text)


def test_a_small_file_cannot_ask_for_a_vast_number_of_edges(tmp_path, monkeypatch):
    monkeypatch.setattr(dot_syntax, "FREE_EXPANSION", 0)
    nodes = " ".join(map(str, range(500)))
    with pytest.raises(FabricmapError, match="the limit"):
        read_text(tmp_path, f"graph {{ {{{nodes}}} -- {{{nodes}}} }}")
