"""A stored network as a file, or as another library's object."""

import gzip
import importlib
import os
from pathlib import Path
from types import ModuleType
from typing import IO, TYPE_CHECKING, Any, Literal, cast

import pyarrow as pa

from .errors import FabricmapError
from .network.network import Network
from .runtime.atomic_write import atomic_write
from .store import Store
from .text.interfaces import option_text
from .writers import WRITERS
from .writers.contents import ExportContents

if TYPE_CHECKING:
    import igraph
    import networkx
    import pandas

_ONE_TABLE = ("csv", "tsv", "parquet")
_NULLABLE = {pa.bool_(): "boolean", pa.int32(): "Int32", pa.int64(): "Int64"}


def export(
    store: Store,
    network: str,
    out: str | os.PathLike[str] | IO[bytes],
    *,
    format: str | None = None,
    layout: str | None = None,
    table: Literal["edges", "nodes"] = "edges",
) -> list[str]:
    """Write a network to a path or a binary file, and return sentences on what the format could not hold.

    ``format`` is by default the path's suffix: sif, csv, tsv, parquet, graphml, cx2, bif, noa or eda, which ``.gz``
    may follow. ``layout`` is by default ``fabric`` for BioFabric's three, and otherwise the node-link layout that was
    added last. ``table`` chooses what a CSV, TSV or Parquet file gets. A path has the whole file or is left as it was.

    >>> export(Store(), "yeast", "yeast.graphml", layout="force")
    """
    path = Path(out).expanduser() if isinstance(out, str | os.PathLike) else None
    file_name = path.name.lower() if path else ""
    format = (format or Path(file_name.removesuffix(".gz")).suffix).removeprefix(".").lower()
    if format not in WRITERS:
        cause = f"{format!r} is not a format that can be written" if format else "nothing says which format to write"
        cure = f"Give a suffix or {option_text('format')}, one of: {', '.join(WRITERS)}."
        raise FabricmapError(cause, file=path, cure=cure)
    if table not in ("edges", "nodes"):
        raise FabricmapError(f"the table is 'edges' or 'nodes', not {table!r}")
    if table == "nodes" and format not in _ONE_TABLE:
        raise FabricmapError(f"a table of nodes cannot be written as {format}", cure="Write CSV, TSV or Parquet.")
    contents = open_contents(store, network, layout)
    contents.table = table
    if layout is not None and (format == "sif" or (format in _ONE_TABLE and table == "edges")):
        contents.notes.append(f"A list of edges cannot hold the layout {layout!r}. GraphML, CX2 and .bif can.")
    if path is None:
        WRITERS[format](contents, cast(IO[bytes], out))
        return contents.notes
    with atomic_write(path) as file:
        if file_name.endswith(".gz"):
            with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                WRITERS[format](contents, cast(IO[bytes], packed))
        else:
            WRITERS[format](contents, file)
    return contents.notes


def open_contents(store: Store, network: str, layout: str | None) -> ExportContents:
    stored = Network.open(store, network)
    if layout is not None:
        stored.record.result("layout", layout)
    return ExportContents(stored, layout)


def to_dataframes(
    store: Store, network: str, *, layout: str | None = None
) -> tuple["pandas.DataFrame", "pandas.DataFrame"]:
    """The nodes and the edges as pandas tables. Row i is node or edge i of the SQL views.

    Nodes have ``name``, ``label``, their attributes, clusters and coordinates; edges have ``source``, ``target``,
    ``relation``, ``directed``, ``weight`` and their attributes.
    """
    pandas = _library("pandas")
    contents = open_contents(store, network, layout)

    def frame(table: pa.Table) -> "pandas.DataFrame":
        result = table.to_pandas()
        for title, column in zip(table.column_names, table.columns, strict=True):
            if column.null_count and column.type in _NULLABLE:  # pandas would make these reals or objects.
                result[title] = pandas.array(column.to_pylist(), _NULLABLE[column.type])
        return result

    return frame(contents.nodes), frame(contents.edges)


def to_networkx(store: Store, network: str, *, layout: str | None = None) -> "networkx.Graph[str]":
    """The simplest networkx graph that holds the network, with names as nodes, and coordinates as ``pos``.

    It is directed if any edge is; an undirected edge is then there once, with ``directed=False``.
    """
    networkx = _library("networkx")
    contents = open_contents(store, network, layout)
    contents.forbidden = ("pos",) if contents.has_positions else ()
    graph = contents.graph
    directed = bool(graph.directed.any())
    distinct = (
        len(set(zip(graph.source.tolist(), graph.target.tolist(), strict=True))) if directed else len(graph.pairs[0])
    )
    kind = f"{'Multi' if distinct < graph.edge_count else ''}{'Di' if directed else ''}Graph"
    result = getattr(networkx, kind)(name=network)
    for data in _records(contents.nodes):
        if contents.has_positions:
            data["pos"] = data.pop("x"), data.pop("y")
        result.add_nodes_from([(data.pop("name"), data)])
    result.add_edges_from((data.pop("source"), data.pop("target"), data) for data in _records(contents.edges))
    return result


def to_igraph(store: Store, network: str, *, layout: str | None = None) -> "igraph.Graph":
    """An igraph graph whose vertex and edge numbers are those of the SQL views.

    It is directed if any edge is; an undirected edge is then there once, with ``directed=False``.
    """
    igraph = _library("igraph")
    contents = open_contents(store, network, layout)
    graph = contents.graph
    return igraph.Graph(
        n=graph.node_count,
        edges=list(zip(graph.source.tolist(), graph.target.tolist(), strict=True)),
        directed=bool(graph.directed.any()),
        graph_attrs={"name": network},
        vertex_attrs=contents.nodes.to_pydict(),
        edge_attrs=contents.edges.drop_columns(["source", "target"]).to_pydict(),
    )


def _records(table: pa.Table) -> list[dict[str, Any]]:
    return [{title: value for title, value in row.items() if value is not None} for row in table.to_pylist()]


def _library(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise FabricmapError(f"this needs {name}", cure=f"Install it with: pip install {name}") from error
