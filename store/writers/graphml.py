"""Writing GraphML that Cytoscape, Gephi, yEd, igraph and networkx all read."""

from typing import IO

import numpy as np
import pyarrow as pa

from ..arrays import contiguous, pc
from ..readers.graphs.graphml import LIST_NOTE
from .contents import ExportContents
from .text_columns import (
    NOT_XML,
    escape_xml,
    first_match,
    joined,
    joined_or_empty,
    plain_type,
    to_text,
    type_name,
    write_lines,
)


def write(contents: ExportContents, out: IO[bytes]) -> None:
    """Write the network with its attributes and its coordinates."""
    graph = contents.graph
    contents.refuse_matching(NOT_XML, "GraphML", "has a control character")
    nodes = contents.nodes
    edges = contents.edge_values
    # networkx and igraph refuse a graph in which only some edges are directed, so there an attribute tells them apart.
    if graph.directed.all() or not graph.directed.any():
        edges = edges.drop_columns("directed")
    nodes, node_keys = _declare_keys(contents, "node", nodes, 0)
    edges, edge_keys = _declare_keys(contents, "edge", edges, nodes.num_columns)
    default = "directed" if graph.directed.any() else "undirected"
    out.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        f'{node_keys}{edge_keys}  <graph id="{_title(contents.network.name)}" edgedefault="{default}">\n'.encode()
    )
    names = escape_xml(graph.names)

    def node_lines(batch: dict[str, pa.Array]) -> pa.Array:
        name = batch.pop("id")
        return joined('    <node id="', name, '">', *_data(batch), "</node>")

    def edge_lines(batch: dict[str, pa.Array]) -> pa.Array:
        number, source, target = to_text(batch.pop("id")), names.take(batch.pop("from")), names.take(batch.pop("to"))
        return joined(
            '    <edge id="e', number, '" source="', source, '" target="', target, '">', *_data(batch), "</edge>"
        )

    write_lines(out, nodes.append_column("id", names), node_lines)
    for title, column in {"id": np.arange(graph.edge_count), "from": graph.source, "to": graph.target}.items():
        edges = edges.append_column(title, pa.array(column))
    write_lines(out, edges, edge_lines)
    out.write(b"  </graph>\n</graphml>\n")


def _declare_keys(contents: ExportContents, owner: str, table: pa.Table, first: int) -> tuple[pa.Table, str]:
    """Return the table with its columns renamed to GraphML keys, and the XML that declares those keys."""
    keys = [f"d{first + index}" for index in range(table.num_columns)]
    declarations = []
    for key, title, column in zip(keys, table.column_names, table.columns, strict=True):
        kind = plain_type(column.type)
        start = f'  <key id="{key}" for="{owner}" attr.name="{_title(title)}" attr.type="{type_name(kind)}"'
        end = f"><desc>{LIST_NOTE}{type_name(kind.value_type)}</desc></key>" if pa.types.is_list(kind) else "/>"
        declarations.append(f"{start}{end}\n")
        if kind == pa.string() and first_match(to_text(contiguous(column)), NOT_XML) is not None:
            contents.notes.append(f"XML cannot hold the control characters in {title!r}. Each became U+FFFD.")
    return table.rename_columns(keys), "".join(declarations)


def _content(texts: pa.Array) -> pa.Array:
    return escape_xml(pc.replace_substring_regex(texts, NOT_XML, "\ufffd"))


def _title(text: str) -> str:
    return _content(pa.array([text]))[0].as_py()


def _data(batch: dict[str, pa.Array]) -> list[pa.Array]:
    elements = []
    for key, column in batch.items():
        text = to_text(column)
        start = pc.if_else(
            pc.starts_with(text, "\n"), f'<data key="{key}" xml:space="preserve">', f'<data key="{key}">'
        )
        elements.append(joined_or_empty(start, _content(text), "</data>"))
    return elements
