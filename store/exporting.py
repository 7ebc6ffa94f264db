"""Exporting a stored network to a file, or to pandas, networkx or igraph."""

# The annotations name optional libraries, so they stay text, and ``inspect.signature`` works without those.
from __future__ import annotations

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

_SINGLE_TABLE_FORMATS = ("csv", "tsv", "parquet")
_NULLABLE_DTYPES = {pa.bool_(): "boolean", pa.int32(): "Int32", pa.int64(): "Int64"}


def export(
    store: Store,
    network: str,
    out: str | os.PathLike[str] | IO[bytes],
    *,
    format: str | None = None,
    layout: str | None = None,
    table: Literal["edges", "nodes"] = "edges",
) -> list[str]:
    """Write a network to a file.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The name of the network.
    out
        A path, or a file that is open for writing bytes. A path that ends in ``.gz`` is compressed with gzip.
    format
        One of ``sif``, ``csv``, ``tsv``, ``parquet``, ``graphml``, ``cx2``, ``bif``, ``noa`` and ``eda``. The default
        is the path's suffix, not counting ``.gz``.
    layout
        The layout to include. The default is ``fabric`` for BioFabric's formats (``bif``, ``noa`` and ``eda``), and
        otherwise the node-link layout that was added last. With a layout that was arranged in the dashboard, only
        its nodes and edges are written.
    table
        Whether a CSV, TSV or Parquet file gets the ``edges`` or the ``nodes``.

    Returns
    -------
    list of str
        Notes for the user, such as what the format could not hold.

    Stores
    ------
    The file ``out``. A path either gets the whole file, or is left as it was. The store does not change.

    Examples
    --------
    >>> notes = export(Store(), "yeast", "yeast.graphml", layout="force")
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
    if table == "nodes" and format not in _SINGLE_TABLE_FORMATS:
        raise FabricmapError(f"a table of nodes cannot be written as {format}", cure="Write CSV, TSV or Parquet.")
    contents = open_contents(store, network, layout)
    contents.table = table
    if layout is not None and (format == "sif" or (format in _SINGLE_TABLE_FORMATS and table == "edges")):
        contents.notes.append(f"A list of edges cannot hold the layout {layout!r}. GraphML, CX2 and .bif can.")
    if path is None:
        WRITERS[format](contents, cast(IO[bytes], out))
        return contents.notes
    with atomic_write(path) as file:
        if file_name.endswith(".gz"):
            with gzip.GzipFile("", "wb", 6, file, mtime=0) as compressed:
                WRITERS[format](contents, cast(IO[bytes], compressed))
        else:
            WRITERS[format](contents, file)
    return contents.notes


def open_contents(store: Store, network: str, layout: str | None) -> ExportContents:
    """Open a stored network for export, and check that it has the layout, if one is named."""
    stored = Network.open(store, network)
    if layout is not None:
        stored.record.result("layout", layout)
    return ExportContents(stored, layout)


def to_dataframes(
    store: Store, network: str, *, layout: str | None = None
) -> tuple[pandas.DataFrame, pandas.DataFrame]:
    """Return a network's nodes and edges as two pandas data frames.

    Row ``i`` of each frame is the node or edge with the number ``i`` in the SQL views. This needs pandas.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The name of the network.
    layout
        The layout to include: a node-link layout gives the columns ``x`` and ``y``, and a fabric gives ``row``. The
        default is the node-link layout that was added last.

    Returns
    -------
    tuple of pandas.DataFrame
        The nodes, with ``name``, ``label``, their attributes, clusters and coordinates; and the edges, with
        ``source``, ``target``, ``relation``, ``directed``, ``weight`` and their attributes.

    Stores
    ------
    Nothing.
    """
    pandas = _import_optional("pandas")
    contents = open_contents(store, network, layout)

    def frame(table: pa.Table) -> pandas.DataFrame:
        result = table.to_pandas()
        for title, column in zip(table.column_names, table.columns, strict=True):
            if column.null_count and column.type in _NULLABLE_DTYPES:  # pandas would turn these into floats or objects.
                result[title] = pandas.array(column.to_pylist(), _NULLABLE_DTYPES[column.type])
        return result

    return frame(contents.nodes), frame(contents.edges)


def to_networkx(store: Store, network: str, *, layout: str | None = None) -> networkx.Graph[str]:
    """Return a network as the simplest kind of networkx graph that can hold it.

    The graph is directed if any edge is. An undirected edge then appears once, with ``directed=False``. This needs
    networkx.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The name of the network.
    layout
        The layout to include: a node-link layout gives the node attribute ``pos``, and a fabric gives ``row``. The
        default is the node-link layout that was added last.

    Returns
    -------
    networkx.Graph
        A ``Graph``, ``DiGraph``, ``MultiGraph`` or ``MultiDiGraph`` whose nodes are the nodes' names. Missing values
        are left out of the attributes.

    Stores
    ------
    Nothing.
    """
    networkx = _import_optional("networkx")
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


def to_igraph(store: Store, network: str, *, layout: str | None = None) -> igraph.Graph:
    """Return a network as an igraph graph.

    The graph is directed if any edge is. An undirected edge then appears once, with ``directed=False``. This needs
    igraph.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The name of the network.
    layout
        The layout to include: a node-link layout gives the vertex attributes ``x`` and ``y``, and a fabric gives
        ``row``. The default is the node-link layout that was added last.

    Returns
    -------
    igraph.Graph
        A graph with the network's attributes, whose vertices and edges have the same numbers as in the SQL views.

    Stores
    ------
    Nothing.
    """
    igraph = _import_optional("igraph")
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


def _import_optional(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise FabricmapError(f"this needs {name}", cure=f"Install it with: pip install {name}") from error
