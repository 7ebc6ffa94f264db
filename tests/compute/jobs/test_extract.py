import random

import numpy as np
import pyarrow as pa
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network, Result
from fabricmap.store.network.term_matrix import load_terms
from fabricmap.store.schema.attributes import alias_table, edge_attributes, node_attributes
from fabricmap.store.schema.positions import Positions
from support.fabrics import column_names, lay_out, row_names, store_attributes, stored
from support.graphs import make_graph, random_multigraph, store_graph
from support.terms import store_terms


def graph_of(store, name):
    return Network.open(store, name).graph()


@pytest.mark.parametrize("seed", range(4))
def test_a_part_equals_the_network_of_its_edges(store, seed):
    edges, names = random_multigraph(seed)
    edges = [(*edge, float(len(edge[0]))) for edge in edges]
    store_graph(store, "whole", edges, names)
    chosen = random.Random(seed).choices(names, k=5 + 8 * seed)
    info = compute.extract(store, "whole", chosen, name="part")
    expected = make_graph([edge for edge in edges if {*edge[:2]} <= {*chosen}], chosen)
    part = graph_of(store, "part")
    assert part.relations == expected.relations
    for table, content in part.to_tables().items():
        assert content.to_pylist() == expected.to_tables()[table].to_pylist()
    assert stored(store, "part", "fabric") == lay_out(expected)
    assert info == store.networks()[0]


def test_given_edges_bring_their_ends_and_no_other_edge(store):
    store_graph(store, "whole", [("a", "b", "pd"), ("a", "b", "pp"), ("b", "c", "pp"), ("c", "d", "pp")])
    compute.extract(store, "whole", ["d"], edges={1}, name="part")
    part = graph_of(store, "part")
    assert part.names.to_pylist() == ["a", "b", "d"]
    assert column_names(part, stored(store, "part", "fabric")) == ["a (pp) b", "a shdw(pp) b"]
    assert compute.extract(store, "whole", ["a", "b"], edges=[], name="part", replace=True).edges == 0
    assert compute.extract(store, "whole", edges=[3], name="part", replace=True).nodes == 2


def test_the_command_reads_a_list_as_the_others_do(store, cli):
    store_graph(store, "whole", [("a", "b"), ("b", "c")])
    result = cli("extract", "whole", "--nodes", "-", "--name", "part", input="a, b, x\n")
    assert result.stderr == "Nodes matched: 2 by name.\nNot in the network: 1 (x).\nStored part: 2 nodes, 1 edge.\n"
    assert graph_of(store, "part").names.to_pylist() == ["a", "b"]


def test_attributes_aliases_and_annotations_come_along(store):
    store_graph(store, "whole", [("a", "b"), ("b", "c"), ("c", "d")])
    store_attributes(store, "whole", "node", name=["A", "B", None, "D"], Score=[1, 2, 3, 4], score=[0.5] * 4)
    store_attributes(store, "whole", "edge", papers=[[1], None, [2, 3]])
    Network.open(store, "whole").save(tables={"aliases": alias_table(np.array([0, 3, 3]), pa.array(["x", "y", "z"]))})
    store_terms(store, "whole", {"a": ["T1"], "c": ["T2"]}, {"T1": ["root"], "T2": ["root"]})
    store_terms(store, "whole", {"d": ["U"]}, source="more")
    store_terms(store, "whole", {"a": ["V"]}, source="elsewhere")
    compute.extract(store, "whole", ["d", "c"], name="part")
    store.remove("whole")

    part = Network.open(store, "part")
    assert node_attributes(part).to_pydict() == {"name": [None, "D"], "Score": [3, 4], "score": [0.5, 0.5]}
    assert edge_attributes(part).to_pydict() == {"papers": [[2, 3]]}
    assert store.sql("SELECT name, alias FROM aliases").to_pydict() == {"name": ["d", "d"], "alias": ["y", "z"]}
    annotations = store.sql("SELECT source, name, term, direct FROM annotations ORDER BY ALL").to_pylist()
    expected = [("more", "d", "U", True), ("test", "c", "T2", True), ("test", "c", "root", False)]
    assert [tuple(row.values()) for row in annotations] == expected
    terms = load_terms(part)
    assert (terms.ids.to_pylist(), terms.weight.tolist()) == (["T2", "U", "root"], [2, 1, 1])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_fabric_keeps_its_order_its_bands_and_its_groups(store, seed):
    whole = store_graph(store, "whole", *random_multigraph(seed, edges=200))
    rng = random.Random(seed)
    store_attributes(store, "whole", "node", module=rng.choices("wxyz", k=whole.node_count))
    name = ["clustered", "fabric"][seed % 2]
    compute.layout(store, "whole", "clustered", name=name, by="module", group_by="relation", group_mode="network")
    edges = rng.sample(np.flatnonzero(whole.relation != seed % 3).tolist(), 25)
    compute.extract(store, "whole", whole.names.to_pylist()[:3], edges=edges, name="part", layout=name)
    part, before, after = graph_of(store, "part"), stored(store, "whole", name), stored(store, "part", name)

    def described(graph, layout, nodes, edges):
        """The rows, columns and links that stay, each with the labels of the bands that hold it and of its group."""

        def bands(axis, index, key):
            own = [band for band in layout["fabric_bands"] if band["axis"] == axis and band[f"first_{key}"] is not None]
            return [
                (band["level"], band["label"], band["tint"])
                for band in own
                if band[f"first_{key}"] <= index <= band[f"last_{key}"]
            ]

        rows = [
            (name, bands("row", row, "index")) for row, name in enumerate(row_names(graph, layout)) if name in nodes
        ]
        return rows + [
            (
                label,
                bands("column", column["shadow_index"], "shadow_index"),
                column["is_shadow"] or bands("column", column["column_index"], "index"),
                layout["fabric_groups"][layout["fabric_edge_groups"][column["edge"]]["group_index"]]["label"],
            )
            for label, column in zip(column_names(graph, layout), layout["fabric_columns"], strict=True)
            if column["edge"] in edges
        ]

    nodes = part.names.to_pylist()
    assert described(part, after, nodes, range(25)) == described(whole, before, nodes, edges)
    assert all(band["first_shadow_index"] <= band["last_shadow_index"] for band in after["fabric_bands"])
    assert tuple(group["label"] for group in after["fabric_groups"]) == tuple(sorted(part.relations, key=str.lower))
    assert set(store.networks()[0].layouts) == {"fabric", name}


def test_a_node_link_layout_keeps_its_positions(store):
    store_graph(store, "whole", [("a", "b"), ("b", "c")])
    tables = Positions(np.array([1.0, 2.0, 3.0]), np.array([4.0, 5.0, 6.0])).to_tables()
    Network.open(store, "whole").save([Result("layout", "drawn", "force", {}, 0.0, tables)])
    compute.extract(store, "whole", ["a", "c"], name="part", layout="drawn")
    assert stored(store, "part", "drawn") == {"positions": [{"node": 0, "x": 1, "y": 4}, {"node": 1, "x": 3, "y": 6}]}


@pytest.mark.parametrize(
    ("nodes", "options", "message"),
    [
        (["x", "y"], {}, "none of these names a node of the network: x, y"),
        ([], {}, "the list of nodes is empty"),
        (None, {"edges": []}, "no node is chosen"),
        (["a"], {"edges": [1]}, "no edge number 1"),
        (["a"], {"layout": "force"}, "no layout named 'force'"),
        (["a"], {"name": "whole"}, "already has a network"),
    ],
)
def test_a_wrong_request_leaves_the_store_as_it_was(store, nodes, options, message):
    store_graph(store, "whole", [("a", "b")])
    before = store.networks()
    with pytest.raises(FabricmapError, match=message):
        compute.extract(store, "whole", nodes, **{"name": "part", **options})
    assert store.networks() == before
