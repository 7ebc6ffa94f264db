"""One small network in each graph format, and ways to read and compare networks as plain Python values."""

import json
from collections import Counter
from types import SimpleNamespace

from fabricmap.store.network.network import Network
from fabricmap.store.readers.base import ReadOptions
from fabricmap.store.readers.graphs import FORMATS
from fabricmap.store.readers.streams.source import open_source
from fabricmap.store.reports import IngestReport
from fabricmap.store.schema.attributes import aliases, edge_attributes, node_attributes

SAMPLE_EDGES = {("007", "TNF-α", "pp", 0.5), ("TNF-α", "heat shock 70", "pd", -2.0)}
SAMPLE_NODES = {"007", "TNF-α", "heat shock 70", "7"}

SAMPLES = {
    "dot": """graph sample {
  edge [weight=0.5]
  007 -- "TNF-α" [interaction=pp];
  "TNF-α" -- "heat shock 70" [interaction=pd, weight=-2];
  7
}
""",
    "graphml": """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="w" for="edge" attr.name="weight" attr.type="double"><default>0.5</default></key>
  <key id="i" for="edge" attr.name="interaction" attr.type="string"/>
  <key id="n" for="node" attr.name="size" attr.type="int"/>
  <graph edgedefault="undirected">
    <node id="007"><data key="n">3</data></node>
    <node id="TNF-α"/>
    <node id="heat shock 70"/>
    <node id="7"/>
    <edge source="007" target="TNF-α"><data key="i">pp</data></edge>
    <edge source="TNF-α" target="heat shock 70"><data key="i">pd</data><data key="w">-2</data></edge>
  </graph>
</graphml>
""",
    "gexf": """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
  <graph>
    <attributes class="node"><attribute id="0" title="tags" type="listinteger"/></attributes>
    <nodes>
      <node id="007"><attvalues><attvalue for="0" value="[1, 2]"/></attvalues><viz:position x="1" y="2"/></node>
      <node id="TNF-α"/>
      <node id="heat shock 70"/>
      <node id="7"/>
    </nodes>
    <edges>
      <edge source="007" target="TNF-α" kind="pp" weight="0.5"/>
      <edge source="TNF-α" target="heat shock 70" kind="pd" weight="-2"/>
    </edges>
  </graph>
</gexf>
""",
    "xgmml": """<?xml version="1.0" encoding="UTF-8"?>
<graph label="sample" xmlns="http://www.cs.rpi.edu/XGMML">
  <node id="-1" label="007"><att name="size" type="integer" value="3"/><graphics x="1" y="2"/></node>
  <node id="-2" label="TNF-α"><att name="tags" type="list"><att type="real" value="1.5"/></att></node>
  <node id="-3" label="heat shock 70"/>
  <node id="-4" label="7"/>
  <edge source="-1" target="-2" label="007 (pp) TNF-α" weight="0.5"/>
  <edge source="-2" target="-3"><att name="interaction" value="pd"/><att name="weight" type="real" value="-2"/></edge>
</graph>
""",
    "gml": """Creator "somebody"
graph [
  node [ id 0 label "007" size 3 graphics [ x 1 y 2 ] ]
  node [ id 1 label "TNF-α" ]
  node [ id 2 label "heat shock 70" ]
  node [ id 3 label "7" ]
  edge [ source 0 target 1 label "pp" weight 0.5 ]
  edge [ source 1 target 2 label "pd" weight -2 ]
]
""",
    "pajek": """% a comment
*Vertices 4
1 "007" 0.1 0.2
2 "TNF-α" 0.3 0.4
3 "heat shock 70" 0.5 0.6
4 7 0.7 0.8
*Edges :1 "pp"
1 2 0.5
*Edges :2 "pd"
2 3 -2
""",
    "leda": """LEDA.GRAPH
string
string
-2
4
|{007}|
|{TNF-α}|
|{heat shock 70}|
|{7}|
2
1 2 0 |{pp}|
2 3 0 |{pd}|
""",
    "bif": """<BioFabric>
  <nodes>
    <node name="heat shock 70" row="0"/>
    <node name="007" row="1"/>
    <node name="TNF-α" row="2"/>
    <node name="7" row="3"/>
  </nodes>
  <links>
    <link src="TNF-α" trg="heat shock 70" rel="pd" directed="false" shadow="false" column="0" shadowCol="0"/>
    <link src="007" trg="TNF-α" rel="pp" directed="false" shadow="false" column="1" shadowCol="1"/>
    <link src="007" trg="TNF-α" rel="pp" directed="false" shadow="true" shadowCol="2"/>
    <link src="TNF-α" trg="heat shock 70" rel="pd" directed="false" shadow="true" shadowCol="3"/>
  </links>
</BioFabric>
""",
}

_NAMES = ["007", "TNF-α", "heat shock 70", "7"]
_DOCUMENTS = {
    "node-link": {
        "directed": False,
        "nodes": [{"id": name} for name in _NAMES],
        "links": [
            {"source": "007", "target": "TNF-α", "interaction": "pp", "weight": 0.5},
            {"source": "TNF-α", "target": "heat shock 70", "interaction": "pd", "weight": -2},
        ],
    },
    "cyjs": {
        "elements": {
            "nodes": [{"data": {"id": name, "size": 3}, "position": {"x": 1, "y": 2}} for name in _NAMES],
            "edges": [
                {"data": {"source": "007", "target": "TNF-α", "interaction": "pp", "weight": 0.5}},
                {"data": {"source": "TNF-α", "target": "heat shock 70", "interaction": "pd", "weight": -2}},
            ],
        }
    },
    "cx": [
        {"numberVerification": [{"longNumber": 281474976710655}]},
        {"nodes": [{"@id": number, "n": name} for number, name in enumerate(_NAMES)]},
        {"edges": [{"@id": 0, "s": 0, "t": 1, "i": "pp"}, {"@id": 1, "s": 1, "t": 2, "i": "pd"}]},
        {
            "edgeAttributes": [
                {"po": edge, "n": "weight", "v": weight, "d": "double"} for edge, weight in enumerate(["0.5", "-2"])
            ]
        },
        {"cartesianLayout": [{"node": 0, "x": 1, "y": 2}]},
        {"status": [{"success": True}]},
    ],
    "cx2": [
        {"CXVersion": "2.0", "hasFragments": False},
        {
            "attributeDeclarations": [
                {
                    "nodes": {"name": {"a": "n", "d": "string"}},
                    "edges": {"interaction": {"a": "i", "d": "string"}, "weight": {"d": "double", "v": 0.5}},
                }
            ]
        },
        {"nodes": [{"id": number, "x": number, "y": 2, "v": {"n": name}} for number, name in enumerate(_NAMES)]},
        {
            "edges": [
                {"id": 0, "s": 0, "t": 1, "v": {"i": "pp"}},
                {"id": 1, "s": 1, "t": 2, "v": {"i": "pd", "weight": -2}},
            ]
        },
        {"status": [{"success": True}]},
    ],
}
SAMPLES |= {name: json.dumps(document, indent=1, ensure_ascii=False) for name, document in _DOCUMENTS.items()}


def _rows(table, count):
    rows = table.to_pylist() if table is not None and table.num_columns else [{}] * count
    return [{title: value for title, value in row.items() if value is not None} for row in rows]


def described(batches, report):
    """What a reader yielded. An edge is (source, target, relation, directed, weight)."""
    nodes, edges = batches

    def listed(column, like):
        return [None] * len(like) if column is None else column.to_pylist()

    names = nodes.name.to_pylist()
    columns = edges.source, edges.target, edges.relation, edges.directed, edges.weight
    points = zip(names, listed(nodes.x, names), listed(nodes.y, names), strict=True)
    return SimpleNamespace(
        nodes=dict(zip(names, _rows(nodes.attributes, len(names)), strict=True)),
        labels={name: label or name for name, label in zip(names, listed(nodes.label, names), strict=True)},
        aliases=dict(zip(names, listed(nodes.aliases, names), strict=True)),
        points={name: (x, y) for name, x, y in points if x is not None},
        edges=list(zip(*(listed(column, edges.source) for column in columns), strict=True)),
        edge_attributes=_rows(edges.attributes, len(edges.source)),
        report=report,
    )


def read_text(folder, content, **options):
    """Read text, bytes or a JSON value from a file whose name says nothing."""
    path = folder / "download"
    content = content if isinstance(content, str | bytes) else json.dumps(content)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with open_source(path) as source:
        chosen = next(format for format in FORMATS if format.recognise(source))
        report = IngestReport(format=chosen.name)
        return described(chosen.read(source, ReadOptions(**options), report), report)


def stored(store, name):
    """A stored network. ``edges`` counts (source, target, relation, directed, weight, attributes as JSON)."""
    network = Network.open(store, name)
    graph = network.graph()
    names = graph.names.to_pylist()
    edges = Counter()
    for edge, attributes in enumerate(_rows(edge_attributes(network), graph.edge_count)):
        ends, directed = [names[graph.source[edge]], names[graph.target[edge]]], bool(graph.directed[edge])
        weight = None if graph.weight[edge] != graph.weight[edge] else float(graph.weight[edge])
        relation = graph.relations[graph.relation[edge]]
        edges[
            *(ends if directed else sorted(ends)), relation, directed, weight, json.dumps(attributes, sort_keys=True)
        ] += 1
    return SimpleNamespace(
        nodes=dict(zip(names, _rows(node_attributes(network), len(names)), strict=True)),
        labels=dict(zip(names, graph.labels.to_pylist(), strict=True)),
        aliases={(names[row["node"]], row["alias"]) for row in aliases(network).to_pylist()},
        edges=edges,
    )


def points(store, network, layout):
    query = "SELECT name, x, y FROM positions WHERE network = ? AND layout = ?"
    return {row["name"]: (row["x"], row["y"]) for row in store.sql(query, [network, layout]).to_pylist()}
