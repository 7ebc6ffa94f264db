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


@pytest.mark.parametrize(
    "document", [{"nodes": [{"id": 1}], "links": []}, {"error": "not found"}, [{"from": 1, "to": 2}]]
)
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


def test_broken_json_is_refused_with_its_line(tmp_path):
    with pytest.raises(FabricmapError, match="line 3: the JSON is broken"):
        read_text(tmp_path, '{"elements":\n[\n{"data" {}}]}')
