import re
from functools import partial

import networkx as nx
import pytest

from fabricmap.store import FabricmapError
from support.graph_files import SAMPLES, read_text


def test_cytoscapes_export_has_names_types_and_no_bookkeeping(tmp_path):
    def node(suid, name, **values):
        data = {"id": str(suid), "SUID": suid, "name": name, "shared_name": name, **values}
        return {"data": data, "position": {"x": suid, "y": 0.5}}

    nodes = [node(61, "a", n=1, r=1, mixed=1, alias=["A1"], deep={"k": [1]}), node(62, "b", n=2, r=0.5, mixed="x")]
    edge = {"id": "63", "SUID": 63, "source": "61", "target": "62", "interaction": "pp", "shared_interaction": "pp"}
    read = read_text(tmp_path, {"elements": {"nodes": nodes, "edges": [{"data": edge}]}})
    assert read.nodes == {
        "a": {"n": 1, "r": 1.0, "mixed": "1", "alias": ["A1"], "deep": '{"k": [1]}'},
        "b": {"n": 2, "r": 0.5, "mixed": "x"},
    }
    assert (read.aliases["a"], read.points["b"]) == (["A1"], (62, 0.5))
    assert (read.edges, read.edge_attributes) == ([("a", "b", "pp", False, None)], [{}])


def test_a_flat_list_of_elements_may_have_compound_nodes(tmp_path):
    elements = [
        {"data": {"id": "e", "source": "a", "target": "p"}},
        {"data": {"id": "a", "parent": "p"}},
        {"data": {"id": "p"}},
    ]
    for document in (elements, {"elements": elements}):
        read = read_text(tmp_path, document)
        assert (read.nodes, [edge[:2] for edge in read.edges]) == ({"a": {"parent": "p"}, "p": {}}, [("a", "p")])


def test_networkx_cytoscape_data_keeps_its_direction(tmp_path):
    assert read_text(tmp_path, nx.cytoscape_data(nx.DiGraph([(5, 3)]))).edges == [("5", "3", None, True, None)]


def test_integers_too_large_for_their_column_become_text(tmp_path):
    read = read_text(
        tmp_path, [{"data": {"id": "a", "big": 2**70, "mixed": 2**60 + 1}}, {"data": {"id": "b", "mixed": 0.5}}]
    )
    assert read.nodes["a"] == {"big": str(2**70), "mixed": str(2**60 + 1)}


@pytest.mark.parametrize("document", [{"error": "not found"}, [{"from": 1, "to": 2}]])
def test_other_json_is_refused(tmp_path, document):
    with pytest.raises(FabricmapError, match=r"not Cytoscape\.js JSON"):
        read_text(tmp_path, document)


def test_nodes_that_share_a_name_or_have_none_stay_apart(tmp_path):
    names = ["ATP", "ATP", "", None, "ATP (0)", "2"]
    read = read_text(tmp_path, [{"nodes": [{"@id": number, "n": name} for number, name in enumerate(names)]}])
    assert list(read.nodes) == ["ATP (0) (0)", "ATP (1)", "2 (2)", "3", "ATP (0)", "2"]
    assert read.labels["ATP (1)"] == "ATP"
    assert "4 nodes share a name or have none" in read.report.warnings[0]


def test_cx_has_fragments_typed_texts_and_one_view(tmp_path):
    read = read_text(
        tmp_path,
        [
            {"nodeAttributes": [{"po": [1, 2], "n": "sizes", "v": ["1", "2"], "d": "list_of_integer"}]},
            {"nodes": [{"@id": 1, "n": "a", "r": "uniprot:P1"}]},
            {"edges": [{"@id": 1, "s": 1, "t": 2, "i": "binds"}]},
            {"nodes": [{"@id": 2, "n": "b"}]},
            {
                "edgeAttributes": [
                    {"po": 1, "n": "directed", "v": "true", "d": "boolean"},
                    {"po": 1, "n": "n", "v": "007"},
                ]
            },
            {"cartesianLayout": [{"node": 1, "x": view, "y": 0, "view": view} for view in (8, 9)]},
        ],
    )
    assert read.nodes == {"a": {"represents": "uniprot:P1", "sizes": [1, 2]}, "b": {"sizes": [1, 2]}}
    assert (read.edges, read.edge_attributes) == ([("a", "b", "binds", True, None)], [{"n": "007"}])
    assert read.points == {"a": (8, 0)}


def test_an_identifier_written_with_a_point_is_the_same_number(tmp_path):
    text = SAMPLES["cx"].replace('"s": 1', '"s": 1.0').replace('"po": 1', '"po": 1.0')
    assert read_text(tmp_path, text) == read_text(tmp_path, SAMPLES["cx"])


def test_cx2_has_coordinates(tmp_path):
    assert read_text(tmp_path, SAMPLES["cx2"]).points["7"] == (3, 2)


def test_a_cx_file_whose_writer_failed_is_refused(tmp_path):
    with pytest.raises(FabricmapError, match=r"marked it as failed .*timed out"):
        read_text(tmp_path, [{"nodes": [{"@id": 1}]}, {"status": [{"success": False, "error": "timed out"}]}])


@pytest.mark.parametrize("wrapping", ["// saved by hand\n{}", "```json\n{}\n```\n", "/* a\nnote */ {}"])
@pytest.mark.parametrize("name", ["cyjs", "cx", "cx2"])
def test_a_comment_or_a_code_fence_is_passed_over(tmp_path, name, wrapping):
    assert read_text(tmp_path, wrapping.format(SAMPLES[name])) == read_text(tmp_path, SAMPLES[name])


def test_weights_may_be_missing_or_spelled_as_text(tmp_path):
    edges = [{"data": {"source": "a", "target": "b", "weight": weight}} for weight in ("n/a", "0.5", 2, None)]
    assert [edge[4] for edge in read_text(tmp_path, edges).edges] == [None, 0.5, 2, None]


def test_a_cx_attribute_is_one_in_any_case_and_must_have_a_name(tmp_path):
    text = SAMPLES["cx"].replace('"weight"', '" WEIGHT "', 1)
    assert [edge[4] for edge in read_text(tmp_path, text).edges] == [0.5, -2]
    with pytest.raises(FabricmapError, match="has no name"):
        read_text(tmp_path, SAMPLES["cx"].replace('"weight"', "null", 1))


def test_every_value_of_a_repeated_key_is_kept(tmp_path):
    nodes = '{"data": {"id": "a", "p": 1, "p": 2, "p_2": 9, "p": 3}}, {"data": {"id": "b"}, "data": {"p": 4}}'
    edge = '{"data": {"source": "a", "target": "b", "source": "IntAct"}}'
    read = read_text(tmp_path, f'{{"elements": {{"nodes": [{nodes}], "edges": [{edge}], "edges": [{edge}]}}}}')
    assert read.nodes == {"a": {"p": 1, "p_2": 9, "p_3": 2, "p_4": 3}, "b": {"p": 4}}
    assert ([edge[:2] for edge in read.edges], read.edge_attributes) == ([("a", "b")] * 2, [{"source_2": "IntAct"}] * 2)
    assert "repeat a key: p, source." in read.report.warnings[0]


@pytest.mark.parametrize("name", ["cx", "cx2", "node-link"])
def test_a_repeated_key_is_reported_in_every_json_format(tmp_path, name):
    text = re.sub(r'("(?:weight|v)": (?:-2|"-2"))', r"\1, \1", SAMPLES[name])
    assert "repeat a key" in read_text(tmp_path, text).report.warnings[0]


@pytest.mark.parametrize(
    "document",
    [
        {"data": {"fabricmap_scale": 8.0}, "elements": [{"data": {"id": "a"}, "position": {"x": 8, "y": 4}}]},
        [
            {"nodes": [{"@id": 1, "n": "a"}]},
            {"networkAttributes": [{"n": "fabricmap_scale", "v": "8.0"}]},
            {"cartesianLayout": [{"node": 1, "x": 8, "y": 4}]},
        ],
        '<graph><att name="fabricmap_scale" value="8"/><node id="1" label="a"><graphics x="8" y="4"/></node></graph>',
    ],
)
def test_the_scale_of_an_export_is_undone_however_cytoscape_saved_it(tmp_path, document):
    assert read_text(tmp_path, document).points == {"a": (1, 0.5)}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "write", [partial(nx.node_link_data, edges="links"), partial(nx.node_link_data, edges="edges"), nx.adjacency_data]
)
def test_networkx_json_has_attributes_positions_and_direction(tmp_path, kind, write):
    graph = kind()
    graph.add_node(2, pos=[1, 2], data={"id": 1})
    graph.add_edges_from([(2, 0, {"weight": 0.5, "paper": "x"}), (0, 1, {})])
    read = read_text(tmp_path, write(graph))
    assert read.edges == [("2", "0", None, graph.is_directed(), 0.5), ("0", "1", None, graph.is_directed(), None)]
    assert (read.edge_attributes, read.points, read.report.warnings) == ([{"paper": "x"}, {}], {"2": (1, 2)}, [])


@pytest.mark.parametrize(
    ("nodes", "link"),
    [
        ([{"name": "x"}, {"name": "a"}, {"name": "b"}], {"source": 1, "target": 2}),
        ([{"id": "x"}, {"id": "a"}, {"id": "b"}], {"source": 1, "target": 2}),
        ([{"name": "b"}, {"name": "a"}], {"source": "a", "target": "b"}),
        ([{"id": "b"}, {"id": "a"}], {"source": {"id": "a", "index": 1}, "target": {"id": "b", "index": 0}}),
        ([{"name": "b"}, {"name": "a"}], {"source": {"name": "a", "index": 1}, "target": {"name": "b", "index": 0}}),
        ([{"id": 1, "name": "a"}, {"id": 0, "name": "b"}], {"source": 1, "target": 0}),
        ([{"key": "a"}, {"key": "b", "attributes": {"size": 1}}], {"source": "a", "target": "b"}),
        (["a", "b"], {"from": "a", "to": "b"}),
    ],
)
def test_a_link_may_name_its_ends_or_count_them(tmp_path, nodes, link):
    read = read_text(tmp_path, {"links": [link | {"value": 3}], "nodes": nodes})
    assert (read.edges, read.report.warnings) == ([("a", "b", None, False, 3)], [])


def test_names_that_are_numbers_do_not_catch_positions(tmp_path):
    read = read_text(tmp_path, {"nodes": [{"name": "1"}, {"name": "0"}], "links": [{"source": 0, "target": 1}]})
    assert read.edges[0][:2] == ("1", "0")


def test_ends_that_may_be_ids_or_positions_get_a_warning(tmp_path):
    read = read_text(tmp_path, {"nodes": [{"id": "1"}, {"id": "0"}], "links": [{"source": 0, "target": 1}]})
    assert "The ends were taken as ids" in read.report.warnings[0]


@pytest.mark.parametrize(
    ("document", "message"),
    [({"nodes": [{"id": 1}]}, 'has no "links"'), ({"nodes": [{"id": 1}, {"id": "1"}], "links": []}, "spelled '1'")],
)
def test_node_link_json_that_would_lose_something_is_refused(tmp_path, document, message):
    with pytest.raises(FabricmapError, match=message):
        read_text(tmp_path, document)


def test_broken_json_is_refused_with_its_line(tmp_path):
    with pytest.raises(FabricmapError, match="line 3: the JSON is broken"):
        read_text(tmp_path, '{"elements":\n[\n{"data" {}}]}')
