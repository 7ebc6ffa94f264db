import igraph
import networkx as nx
import pytest

from fabricmap.compute import ingest
from fabricmap.store import FabricmapError
from fabricmap.store.readers.graphs import xml_json
from support.graph_files import SAMPLES, read_text


def graphml(body, keys="", default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


def key(title, kind, domain="node", default=""):
    default = default and f"<default>{default}</default>"
    return f'<key id="{title}" for="{domain}" attr.name="{title}" attr.type="{kind}">{default}</key>'


def node(identifier, **values):
    return f'<node id="{identifier}">' + "".join(f'<data key="{k}">{v}</data>' for k, v in values.items()) + "</node>"


def test_graphml_attributes_have_their_declared_types_and_defaults(tmp_path):
    keys = key("n", "long") + key("r", "float") + key("f", "boolean", default="true") + key("s", "string", "all", "007")
    body = (
        node("a", n=" 45670945678 ", r="1", f="0", s="1.10")
        + node("b", n="NA", r="NaN")
        + '<edge source="a" target="b"/>'
    )
    read = read_text(tmp_path, graphml(body, keys))
    assert read.nodes == {"a": {"n": 45670945678, "r": 1.0, "f": False, "s": "1.10"}, "b": {"f": True, "s": "007"}}
    assert [type(value) for value in read.nodes["a"].values()] == [int, float, bool, str]
    assert read.edge_attributes == [{"s": "007"}]


def test_a_value_that_is_not_of_its_type_is_kept_and_reported(tmp_path):
    read = read_text(
        tmp_path, graphml(node("a", n="1", m="1") + node("b", n="many", m="2.5"), key("n", "int") + key("m", "int"))
    )
    assert read.nodes == {"a": {"n": "1", "m": 1.0}, "b": {"n": "many", "m": 2.5}}
    assert "'many'" in read.report.warnings[0]


def test_keys_may_follow_the_graph_and_edges_precede_their_nodes(tmp_path):
    text = (
        f'<graphml><graph><edge source="a" target="b"/>{node("a", n=1)}{node("b")}</graph>{key("n", "int")}</graphml>'
    )
    read = read_text(tmp_path, text)
    assert (read.nodes, read.report.warnings) == ({"a": {"n": 1}, "b": {}}, [])


def test_nested_graphs_are_flattened_and_keep_their_parents_and_directions(tmp_path):
    inner = f'<graph edgedefault="directed">{node("b")}{node("c")}<edge source="b" target="c"/></graph>'
    edges = '<edge source="a" target="c"/><edge source="c" target="a" directed="true"/>'
    read = read_text(tmp_path, graphml(f'{node("a")}<node id="complex">{inner}</node>{edges}'))
    assert read.nodes == {"a": {}, "complex": {}, "b": {"parent": "complex"}, "c": {"parent": "complex"}}
    assert [(*edge[:2], edge[3]) for edge in read.edges] == [("b", "c", True), ("a", "c", False), ("c", "a", True)]


def test_a_hyperedge_becomes_a_node(tmp_path):
    ends = "".join(f'<endpoint node="{end}"/>' for end in "abc")
    read = read_text(tmp_path, graphml(f"{node('a')}{node('b')}{node('c')}<hyperedge>{ends}</hyperedge>"))
    assert [edge[:2] for edge in read.edges] == [("hyperedge 1", end) for end in "abc"]
    assert "hyperedge" in read.report.warnings[0]


def test_yeds_drawing_gives_labels_and_centres(tmp_path):
    label = "<y:NodeLabel>CaM<y:LabelModel/>\n</y:NodeLabel>"
    shape = f'<y:ShapeNode><y:Geometry x="10" y="20" width="4" height="2"/>{label}</y:ShapeNode>'
    read = read_text(tmp_path, graphml(node("n0", drawing=shape)))
    assert (read.labels, read.points, read.nodes) == ({"n0": "CaM"}, {"n0": (12, 21)}, {"n0": {}})


@pytest.mark.parametrize(
    ("identifiers", "extra", "names"),
    [
        (["n0", "n1"], {}, ["TP53", "MDM2"]),
        (["1", "2"], {}, ["TP53", "MDM2"]),
        (["7157", "4193"], {"SUID": 5}, ["TP53", "MDM2"]),
        (["7157", "4193"], {}, ["7157", "4193"]),
        (["P04637", "Q00987"], {}, ["P04637", "Q00987"]),
    ],
)
def test_a_name_attribute_replaces_only_identifiers_that_a_program_made_up(tmp_path, identifiers, extra, names):
    body = "".join(node(key, name=name, **extra) for key, name in zip(identifiers, ["TP53", "MDM2"], strict=True))
    assert read_text(tmp_path, graphml(body)).labels == dict(zip(names, ["TP53", "MDM2"], strict=True))


def test_an_identifier_may_repeat_only_for_the_same_node(tmp_path):
    assert read_text(tmp_path, graphml(node("a", n=1) * 2)).nodes == {"a": {"n": "1"}}
    with pytest.raises(FabricmapError, match="line 2: two different nodes have the identifier 'a'"):
        read_text(tmp_path, graphml(node("a", n=1) + "\n" + node("a", n=2)))


def test_an_end_that_was_never_declared_is_a_node_only_if_it_is_a_name(tmp_path):
    read = read_text(tmp_path, graphml('<edge source="a" target="b"/>'))
    assert list(read.nodes) == ["a", "b"]
    assert "only as ends" in read.report.warnings[0]
    with pytest.raises(FabricmapError, match="ends at the node 'n7'"):
        read_text(tmp_path, graphml(node("n0", name="a") + '<edge source="n0" target="n7"/>'))


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml])
def test_what_networkx_writes_is_read(tmp_path, write):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([("TNF-α", {"size": 1.0}), ('a "b" & c', {"size": 2.5}), ("007", {"note": "<x>"})])
    graph.add_weighted_edges_from([("TNF-α", "007", 1.5), ("TNF-α", "007", -1e-300), ("007", 'a "b" & c', 2.0)])
    write(graph, tmp_path / "written")
    read = read_text(tmp_path, (tmp_path / "written").read_bytes())
    assert read.nodes == dict(graph.nodes(data=True))
    assert read.edges == [(source, target, None, True, weight) for source, target, weight in graph.edges(data="weight")]


@pytest.mark.parametrize("kind", ["graphml", "gml", "pajek", "leda"])
def test_what_igraph_writes_is_read(tmp_path, kind):
    names = ["heat shock 70", "007", "7"]
    graph = igraph.Graph([(0, 1), (2, 1)], directed=True, edge_attrs={"weight": [0.5, 3.0]})
    graph.vs["name"] = names
    graph.write(str(tmp_path / "written"), kind)
    read = read_text(tmp_path, (tmp_path / "written").read_bytes())
    assert read.edges == [(names[0], names[1], None, True, 0.5), (names[2], names[1], None, True, 3.0)]


def test_entities_are_never_expanded_and_nothing_outside_is_read(tmp_path):
    secret = tmp_path / "secret.dtd"
    secret.write_text('<!ENTITY name "leaked">')
    for doctype in (f'[<!ENTITY name SYSTEM "{secret.as_uri()}">]', '[<!ENTITY a "aa"><!ENTITY name "&a;&a;">]'):
        with pytest.raises(FabricmapError, match="entities are never expanded"):
            read_text(tmp_path, f"<!DOCTYPE graphml {doctype}>" + graphml(node("a", n="&name;")))
    outside = f'<!DOCTYPE graphml SYSTEM "{secret.as_uri()}">'
    assert list(read_text(tmp_path, outside + graphml(node("&lt;&#945;"))).nodes) == ["<α"]
    with pytest.raises(FabricmapError, match="undefined entity"):
        read_text(tmp_path, outside + graphml(node("a&name;")))


def test_an_endless_value_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(xml_json, "MAX_XML_VALUE", 1 << 20)
    with pytest.raises(FabricmapError, match="a value is over the limit"):
        read_text(tmp_path, graphml(node("a" * (3 << 20))))


@pytest.mark.parametrize(("encoding", "name"), [("ISO-8859-7", "TNFα"), ("Shift_JIS", "遺伝子"), ("ISO-8859-1", "é")])
def test_a_declared_encoding_is_followed(tmp_path, encoding, name):
    text = f'<?xml version="1.0" encoding="{encoding}"?>{graphml(node(name))}'
    assert list(read_text(tmp_path, text.encode(encoding)).nodes) == [name]


def test_other_xml_is_refused_by_name(tmp_path):
    with pytest.raises(FabricmapError, match=r"line 2: the file holds <svg>"):
        read_text(tmp_path, '<?xml version="1.0"?>\n<svg/>')


def gexf(attributes, nodes, edges="", graph=""):
    declared = f'<attributes class="node">{attributes}</attributes>'
    return f"<gexf><graph {graph}>{declared}<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ("liststring", "a|b, c", ["a", "b, c"]),
        ("liststring", "[a, 'b, c', &quot;d\\&quot;&quot;]", ["a", "b, c", 'd"']),
        ("listdouble", "[1, 2.5]", [1.0, 2.5]),
        ("listboolean", "[]", []),
        ("anyURI", "1", "1"),
        ("short", "1", 1),
    ],
)
def test_gexf_types(tmp_path, kind, text, value):
    attribute = f'<attribute id="0" title="it" type="{kind}"><default>{text}</default></attribute>'
    nodes = f'<node id="a"/><node id="b"><attvalues><attvalue for="0" value="{text}"/></attvalues></node>'
    assert read_text(tmp_path, gexf(attribute, nodes)).nodes == {"a": {"it": value}, "b": {"it": value}}


def test_gexf_has_labels_hierarchies_directions_and_y_upward(tmp_path):
    nodes = '<node id="p" label="P"><nodes><node id="a"><viz:position x="1" y="2"/></node></nodes></node>'
    nodes += '<node id="b" pid="p"/>'
    edges = '<edge source="a" target="b"/><edge source="b" target="p" type="mutual"/>'
    read = read_text(tmp_path, gexf("", nodes, edges, 'defaultedgetype="directed"'))
    assert read.nodes == {"p": {}, "a": {"parent": "p"}, "b": {"parent": "p"}}
    assert (read.labels["p"], read.points, [edge[3] for edge in read.edges]) == ("P", {"a": (1, -2)}, [True, False])


def test_gexf_values_that_change_over_time_are_reported(tmp_path):
    values = '<attvalue for="0" value="1" start="1"/><attvalue for="0" value="2" start="2"/>'
    read = read_text(tmp_path, gexf('<attribute id="0" title="n" type="integer"/>', f'<node id="a">{values}</node>'))
    assert read.nodes == {"a": {"n": 2}}
    assert "over time" in read.report.warnings[0]


def test_xgmml_has_types_lists_and_coordinates(tmp_path):
    read = read_text(tmp_path, SAMPLES["xgmml"])
    assert (read.nodes["007"], read.nodes["TNF-α"], read.points) == ({"size": 3}, {"tags": [1.5]}, {"007": (1, 2)})


def test_xgmml_groups_and_directions(tmp_path):
    member = '<node id="2" label="shown"><att name="name" value="b" type="string"/></node>'
    group = f'<node id="3" label="g" name="base"><att><graph><node xlink:href="#1"/>{member}</graph></att></node>'
    edges = '<edge source="1" target="2"/><edge source="2" target="3" cy:directed="0"/>'
    read = read_text(tmp_path, f'<graph directed="1"><node id="1" label="a"/>{group}{edges}</graph>')
    assert read.labels == {"a": "a", "b": "shown", "g": "g"}
    assert read.nodes["b"] == {"parent": "g"}
    assert [edge[3] for edge in read.edges] == [True, False]


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
def test_a_bif_brings_its_rows_and_columns(tmp_path, store, version):
    text = SAMPLES["bif"]
    if version == 2:
        for number, name in enumerate(["007", "TNF-α", "heat shock 70", "7"]):
            text = text.replace(f'name="{name}"', f'name="{name}" nid="{number}"')
            text = text.replace(f'src="{name}"', f'srcID="{number}"').replace(f'trg="{name}"', f'trgID="{number}"')
    (tmp_path / "sample.bif").write_text(text, "utf-8")
    ingest(store, tmp_path / "sample.bif")
    rows = store.sql("SELECT name FROM fabric_rows WHERE layout = 'imported' ORDER BY row_index")
    assert rows["name"].to_pylist() == ["heat shock 70", "007", "TNF-α", "7"]
    query = "SELECT relation, is_shadow FROM fabric_columns JOIN edges USING (edge) WHERE layout = 'imported'"
    columns = store.sql(f"{query} ORDER BY shadow_index").to_pydict()
    assert columns == {"relation": ["pd", "pp", "pp", "pd"], "is_shadow": [False, False, True, True]}
