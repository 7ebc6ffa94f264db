import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from fabricmap.compute import ingest
from fabricmap.store import FabricmapError
from fabricmap.store.readers.base import ReadOptions
from fabricmap.store.readers.graphs.python_objects import read_object
from fabricmap.store.reports import IngestReport
from support.graph_files import described


def read(obj):
    report = IngestReport()
    return described(read_object(obj, ReadOptions(), report), report)


def test_a_networkx_graph_keeps_attributes_positions_and_parallel_edges():
    graph = nx.MultiDiGraph()
    graph.add_node(
        1, size=np.int32(3), go={"b", "a"}, pos=np.array([1.0, 2.0]), label="one", gap=float("nan"), kept=True
    )
    graph.add_node(("x", 2), size=4, gap=0.5)
    graph.add_edge(1, ("x", 2), weight=np.float32(0.5), relation="pp")
    graph.add_edge(1, ("x", 2), source="a paper")
    result = read(graph)
    assert result.nodes == {"1": {"size": 3, "go": ["a", "b"], "kept": True}, "('x', 2)": {"size": 4, "gap": 0.5}}
    assert (result.labels["1"], result.points) == ("one", {"1": (1, 2)})
    assert result.edges == [("1", "('x', 2)", "pp", True, 0.5), ("1", "('x', 2)", None, True, None)]
    assert result.edge_attributes == [{}, {"source": "a paper"}]
    assert "pos" in graph.nodes[1]


def test_an_igraph_graph_is_named_by_its_names_or_numbers():
    graph = igraph.Graph([(0, 1)], vertex_attrs={"x": [1, 2], "y": [3, 4]}, edge_attrs={"weight": [2]})
    assert read(graph).edges == [("0", "1", None, False, 2.0)]
    graph.vs["name"] = ["007", "7"]
    assert read(graph).points == {"007": (1, 3), "7": (2, 4)}


@pytest.mark.parametrize("kind", [sparse.coo_matrix, sparse.csc_array, sparse.lil_array])
@pytest.mark.parametrize(
    ("cells", "edges"),
    [
        ([[1, 2, 0], [2 + 1e-12, 1, 0], [0, 0, 1]], [("a", "b", None, False, 2.0)]),
        ([[0, 0, 0], [-2, 0, 0], [np.nan, 0, 0]], [("b", "a", None, False, -2.0)]),
        ([[0, 2, 0], [3, 0, 0], [0, 0, 0]], [("a", "b", None, True, 2.0), ("b", "a", None, True, 3.0)]),
    ],
    ids=["symmetric", "triangular", "neither"],
)
def test_a_sparse_matrix_is_directed_only_if_its_halves_differ(kind, cells, edges):
    result = read((kind(np.array(cells)), "abc"))
    assert (list(result.nodes), result.edges) == (["a", "b", "c"], edges)


@pytest.mark.parametrize(
    ("obj", "message"),
    [
        (nx.Graph([(1, "1")]), "2 nodes are spelled '1'"),
        (sparse.eye_array(2, 3), "must be square"),
        ((sparse.eye_array(2), ["a"]), "2 rows, but there are 1 names"),
        ({"a": "b"}, "a dict cannot be read"),
    ],
)
def test_what_is_not_a_network_is_refused(obj, message):
    with pytest.raises(FabricmapError, match=message):
        read(obj)


@pytest.mark.slow
@pytest.mark.parametrize("convert", [nx.Graph, igraph.Graph.from_networkx, nx.to_scipy_sparse_array])
def test_ingest_takes_an_object(store, convert):
    report = ingest(store, convert(nx.karate_club_graph()), name="karate")
    assert (report.nodes, report.edges) == (34, 78)
    assert store.sql("SELECT sum(weight) AS total FROM edges")["total"].to_pylist() == [231]
