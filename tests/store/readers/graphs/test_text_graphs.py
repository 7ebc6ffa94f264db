import networkx as nx
import pytest

from fabricmap.store import FabricmapError
from support.graph_files import SAMPLES, read_text


def test_gml_has_types_lists_blocks_entities_and_comments(tmp_path):
    read = read_text(
        tmp_path,
        """# made by hand
        graph [
          node [ id 1 label 007 n 1 r 1E3 go "a" go "b" place [ arm "q" ] graphics [ center [ x 1 y -2 ] ] ]
          node [ id 2 label "&#945; &amp; up&regulated [#]" gid 1 ]  # a member
          edge [ source 1 target 2 value 4 ]
          directed 1
        ]""",
    )
    other = "α & up&regulated [#]"
    assert read.nodes == {"007": {"n": 1, "r": 1000.0, "go": ["a", "b"], "place.arm": "q"}, other: {"parent": "007"}}
    assert (read.edges, read.points) == ([("007", other, None, True, 4.0)], {"007": (1, -2)})


def test_gml_nodes_without_names_are_called_by_their_numbers(tmp_path):
    assert list(read_text(tmp_path, "graph[node[id 4]node[id 5]edge[source 4 target 5]]").nodes) == ["4", "5"]


def test_a_list_of_one_from_networkx_is_a_list(tmp_path):
    graph = nx.Graph()
    graph.add_node("a", go=["x"])
    assert read_text(tmp_path, "\n".join(nx.generate_gml(graph))).nodes == {"a": {"go": ["x"]}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: an edge ends at the node '2'"),
        ("graph [\nnode [ label 1 ] ]", "line 2: a node has no identifier"),
        ('graph [\n\nnode [ id 1 label "a ] ]', "line 3: expected a key and its value"),
        ("graph [ ]\n]", "line 2: a ] closes nothing"),
        ("graph [ ]\ngraph [ ]", "line 2: the file has a second graph"),
        ("*Vertices 2\n*Edges\n1 3", "line 3: there is no vertex 3"),
        ("*Vertices 2\n*Edges\n1", "line 3: a link needs two vertices"),
        ("*Vertices 2\n*Edges\n1 2 1,234", "line 3: the weight '1,234' is not a number"),
        ("*Vertices 2\n*Matrix\n0 1 1", "the matrix has 3 values, not 2 by 2"),
        ("*Vertices 2\n*Egdes\n1 2", r"line 2: \*egdes is not a section"),
        ("*Vertices 2000000000\n*Edges\n1 2", "have no line and no edge"),
        (SAMPLES["leda"].replace("\n2\n", "\n1\n"), "line 12: there are more edges than the 1 announced"),
        (SAMPLES["leda"].replace("\n4\n", "\n5\n"), "line 10: expected node 5 of 5"),
        (SAMPLES["leda"].replace("2 3 0", "2 9 0"), "line 12: an edge ends at the node '9'"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(FabricmapError, match=message):
        read_text(tmp_path, text)


def test_pajek_has_arcs_edges_lists_and_matrices(tmp_path):
    text = '*Vertices 3\n1 a\n2 "b c"\n*Arcs\n1 2 0,5 c Red\n*Edges\n2 3 c Blue l "why"\n*Arcslist\n3 1 2'
    read = read_text(tmp_path, text + "\n*Matrix\n0 0 7 0\n0 0\n0 0 0")
    assert read.edges == [
        ("a", "b c", None, True, 0.5),
        ("b c", "3", None, False, None),
        ("3", "a", None, True, None),
        ("3", "b c", None, True, None),
        ("a", "3", None, True, 7.0),
    ]
    assert read.edge_attributes[1] == {"label": "why"}


def test_a_two_mode_matrix_joins_the_two_kinds(tmp_path):
    read = read_text(tmp_path, "*Vertices 3 1\n*Matrix\n2 3")
    assert read.edges == [("1", "2", None, False, 2.0), ("1", "3", None, False, 3.0)]
    assert read.nodes == {"1": {"mode": 1}, "2": {"mode": 2}, "3": {"mode": 2}}


def test_a_project_gives_its_first_network_with_its_partitions_and_vectors(tmp_path):
    read = read_text(
        tmp_path,
        "*Partition kind\n*Vertices 2\n4\n5\n*Network one\n*Vertices 2\n2 b 0.5 0.25\n1 a 0 1\n*Edges\n1 2\n"
        "*Network two\n*Vertices 3\n1 x\n*Edges\n1 3\n*Vector mass\n*Vertices 2\n1.5\n2\n*Cluster some\n1",
    )
    assert read.nodes == {"a": {"kind": 4, "mass": 1.5}, "b": {"kind": 5, "mass": 2.0}}
    assert (len(read.edges), read.points) == (1, {"a": (0, 1), "b": (0.5, 0.25)})
    assert read.report.warnings == ["The project has 2 networks. Only the first was read."]


@pytest.mark.parametrize(("direction", "directed"), [("-1\n", True), ("-2\n", False), ("", False)])
def test_leda_has_a_direction_and_numbers_as_weights(tmp_path, direction, directed):
    text = f"# note\nLEDA.GRAPH\nstring\ndouble\n{direction}2\n|{{a}}|\n|{{b}}|\n# edges\n1\n2 1 0 |{{0.5}}|\n"
    assert read_text(tmp_path, text).edges == [("b", "a", None, directed, 0.5)]


def test_leda_edges_that_are_all_zero_have_no_weight(tmp_path):
    read = read_text(tmp_path, "LEDA.GRAPH\nvoid\nlong\n-2\n2\n|{}|\n|{}|\n1\n1 2 0 |{0}|\n")
    assert (read.edges, read.report.warnings) == ([("1", "2", None, False, None)], [])
