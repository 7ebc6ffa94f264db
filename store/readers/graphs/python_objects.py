"""Reading graphs that are already in memory: networkx and igraph graphs, and SciPy's sparse matrices."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ...errors import FabricmapError
from ...reports import IngestReport
from ..base import EdgeBatch, NodeBatch, ReadOptions
from ..tables.matrix import select_edge_cells
from .accumulator import GraphAccumulator, IdentifierKind


def read_object(obj: Any, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Read a graph, a square sparse matrix, or a pair of such a matrix and the names of its rows."""
    if _is_graph_of("networkx", obj):
        report.format = "networkx"
        return _from_networkx(obj, options, report)
    if _is_graph_of("igraph", obj):
        report.format = "igraph"
        return _from_igraph(obj, options, report)
    matrix, names = obj if isinstance(obj, tuple) and len(obj) == 2 else (obj, None)
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(matrix):
        report.format = "scipy"
        return _from_matrix(sparse.csr_array(matrix, copy=True), names, options, report)
    cure = "Give a path, a URL, a data frame, a networkx or igraph graph, or a SciPy sparse matrix."
    raise FabricmapError(f"a {type(obj).__name__} cannot be read as a network", cure=cure)


def _is_graph_of(library: str, obj: object) -> bool:
    """Check for a library's graph without importing the library: whoever has such a graph has imported it already."""
    return library in sys.modules and isinstance(obj, sys.modules[library].Graph)


def _distinct_names(keys: Sequence[Any]) -> list[str]:
    names = [str(key) for key in keys]
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise FabricmapError(f"{count} nodes are spelled {name!r}", cure="Give each node a name of its own.")
    if "" in names:
        raise FabricmapError("a node's name is empty", cure="Give each node a name of its own.")
    return names


def _from_networkx(given: Any, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    graph = GraphAccumulator("the networkx graph", options, report, IdentifierKind.NAMES)
    names = dict(zip(given, _distinct_names(list(given)), strict=True))
    for key, data in given.nodes(data=True):
        point = data.get("pos")
        has_position = isinstance(point, tuple | list | np.ndarray) and np.shape(point) == (2,)
        row = graph.add_node(
            names[key], {title: value for title, value in data.items() if title != "pos" or not has_position}
        )
        if has_position:
            graph.set_position(row, point[0], point[1])
    for source, target, data in given.edges(data=True):
        graph.add_edge(names[source], names[target], given.is_directed(), data)
    return graph.batches()


def _from_igraph(given: Any, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    graph = GraphAccumulator("the igraph graph", options, report, IdentifierKind.TRANSIENT)
    for vertex in range(given.vcount()):
        graph.add_node(vertex, {})
    for source, target in given.get_edgelist():
        graph.add_edge(source, target, given.is_directed(), {})
    for items, attributes in ((given.vs, graph.node_attributes), (given.es, graph.edge_attributes)):
        attributes.values.update({title: dict(enumerate(items[title])) for title in items.attributes()})
    return graph.batches()


def _from_matrix(
    matrix: Any, row_names: Any, options: ReadOptions, report: IngestReport
) -> Iterator[EdgeBatch | NodeBatch]:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise FabricmapError(f"a matrix must be square and real, and this is {matrix.shape} of {matrix.dtype}")
    size = matrix.shape[0]
    names = pa.array(_distinct_names(range(size) if row_names is None else list(row_names)), pa.string())
    if len(names) != size:
        raise FabricmapError(f"the matrix has {size:,} rows, but there are {len(names):,} names")
    matrix.sum_duplicates()
    matrix.data[matrix.data != matrix.data] = 0
    matrix.eliminate_zeros()
    cells = matrix.tocoo()
    values = cells.data.astype(np.float64)
    kept, directed = select_edge_cells(cells.row, cells.col, values, size, options, report)
    weight = None if matrix.dtype.kind == "b" else pa.array(values[kept])
    source, target = names.take(cells.row[kept]), names.take(cells.col[kept])
    return iter([NodeBatch(names), EdgeBatch(source, target, None, pa.array(np.full(len(source), directed)), weight)])
