"""Writing CX2, the format of Cytoscape 3.10 and later, of Cytoscape Web, and of NDEx."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa

from ..arrays import Floats, contiguous, pc, to_numpy
from ..graph import Graph
from ..readers.graphs.accumulator import SCALE
from ..schema.columns import as_lists, distinct_names
from .contents import ExportContents
from .text_columns import batches, plain_type, to_plain_type, type_name

EDGE_LENGTH = 100.0
"""The length that short edges are scaled up to, in Cytoscape's units, in which a node is 30 wide."""

_BUILT_IN_TYPES = {"selected": pa.bool_()} | dict.fromkeys(("name", "shared name", "shared interaction"), pa.string())
"""The columns that Cytoscape makes by itself. It refuses a whole network for one value of another type."""

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode

_STYLE = {
    "default": {
        "network": {"NETWORK_BACKGROUND_COLOR": "#FFFFFF"},
        "node": {"NODE_SHAPE": "ellipse", "NODE_WIDTH": 30, "NODE_HEIGHT": 30, "NODE_BACKGROUND_COLOR": "#9CC7E4"},
        "edge": {"EDGE_WIDTH": 1.5, "EDGE_LINE_COLOR": "#999999", "EDGE_TARGET_ARROW_SHAPE": "none"},
    },
    "nodeMapping": {"NODE_LABEL": {"type": "PASSTHROUGH", "definition": {"attribute": "label", "type": "string"}}},
    "edgeMapping": {
        "EDGE_TARGET_ARROW_SHAPE": {
            "type": "DISCRETE",
            "definition": {"attribute": "directed", "type": "boolean", "map": [{"v": True, "vp": "triangle"}]},
        }
    },
}


def write(contents: ExportContents, out: IO[bytes]) -> None:
    """Write the network with its attributes, its coordinates and a plain visual style."""
    contents.forbidden = ("id", "s", "t")
    graph, nodes = contents.graph, _fit_to_cytoscape(contents, "node", contents.nodes)
    network_attributes: dict[str, Any] = {"name": contents.network.name}
    node_frame = {"id": np.arange(graph.node_count)}
    if contents.has_positions:
        x, y = (nodes[axis].to_numpy() for axis in "xy")
        network_attributes[SCALE] = factor = _scale_factor(graph, x, y)
        node_frame |= {"x": x * factor, "y": y * factor}
        nodes = nodes.drop_columns(["x", "y"])
    edge_frame = {"id": np.arange(graph.edge_count), "s": graph.source, "t": graph.target}
    edges = _fit_to_cytoscape(contents, "edge", contents.edge_values)
    declarations = {
        "networkAttributes": _declarations(pa.Table.from_pylist([network_attributes])),
        "nodes": _declarations(nodes),
        "edges": _declarations(edges),
    }
    aspects = {
        "attributeDeclarations": (1, [declarations]),
        "networkAttributes": (1, [network_attributes]),
        "nodes": (len(nodes), _elements(contents, pa.table(node_frame), nodes)),
        "edges": (len(edges), _elements(contents, pa.table(edge_frame), edges)),
        "visualProperties": (1, [_STYLE]),
        # Cytoscape fits the drawing to its window only if this aspect is there, and gives no centre and zoom.
        "visualEditorProperties": (1, [{"properties": {"nodeSizeLocked": False}}]),
    }
    out.write(b'[{"CXVersion":"2.0","hasFragments":false},\n')
    _write_aspect(out, "metaData", [{"name": name, "elementCount": count} for name, (count, _) in aspects.items()])
    for name, (_, elements) in aspects.items():
        _write_aspect(out, name, elements)
    out.write(b'{"status":[{"error":"","success":true}]}]\n')


def _fit_to_cytoscape(contents: ExportContents, owner: str, table: pa.Table) -> pa.Table:
    """Rename the attributes that would collide with Cytoscape's own columns."""
    titles = table.column_names
    for index, (title, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
        built_in = _BUILT_IN_TYPES.get(title.lower())
        if built_in is not None and built_in != plain_type(column.type):
            titles[index] = distinct_names([title], titles)[0]
            contents.notes.append(
                f"The {owner} attribute {title!r} is written as {titles[index]!r}: Cytoscape uses that title."
            )
        elif built_in == pa.bool_() and pc.any(column).as_py():
            contents.notes.append(f"In Cytoscape, the {owner} attribute {title!r} becomes the selection.")
    return table.rename_columns(titles)


def _scale_factor(graph: Graph, x: Floats, y: Floats) -> float:
    """Return the factor to multiply the coordinates by.

    Cytoscape's nodes have a size, and would lie in one heap where edges are only a few units long.
    """
    lengths = np.hypot(x[graph.source] - x[graph.target], y[graph.source] - y[graph.target])
    typical = float(np.median(lengths[lengths > 0])) if (lengths > 0).any() else EDGE_LENGTH
    # The factor is a power of two, so that dividing by it gives every coordinate back exactly.
    return 2.0 ** round(math.log2(EDGE_LENGTH / typical)) if 1e-9 < typical < EDGE_LENGTH / 10 else 1.0


def _declarations(table: pa.Table) -> dict[str, dict[str, str]]:
    kinds = {field.name: plain_type(field.type) for field in table.schema}
    return {
        title: {"d": f"list_of_{type_name(kind.value_type)}" if pa.types.is_list(kind) else type_name(kind)}
        for title, kind in kinds.items()
    }


def _elements(contents: ExportContents, frame: pa.Table, values: pa.Table) -> Iterator[dict[str, Any]]:
    """Yield an element for each row: the columns of ``frame`` at its top level, and ``values`` under ``v``."""
    done = 0
    for batch in batches(values):
        columns = [_finite(contents, title, to_plain_type(column)).to_pylist() for title, column in batch.items()]
        elements = frame.slice(done, len(columns[0])).to_pylist()
        done += len(elements)
        for element, row in zip(elements, zip(*columns, strict=True), strict=True):
            element["v"] = {title: value for title, value in zip(batch, row, strict=True) if value is not None}
            yield element


def _finite(contents: ExportContents, title: str, column: pa.Array) -> pa.Array:
    """Replace infinities and NaN, which JSON cannot hold, with null. In a list, where CX2 has no null, drop them."""
    if pa.types.is_list(column.type):
        items = _finite(contents, title, column.flatten())
        if not items.null_count:
            return column
        note = f"CX2 cannot hold missing items in the lists of {title!r}. They are left out, so later items move up."
        if note not in contents.notes:
            contents.notes.append(note)
        owners = to_numpy(pc.list_parent_indices(column))[to_numpy(items.is_valid())]
        return as_lists(items.drop_null(), np.bincount(owners, minlength=len(column)), to_numpy(column.is_null()))
    if not pa.types.is_floating(column.type):
        return column
    note = f"JSON cannot hold the infinite values of {title!r}, so they are left out."
    if pc.any(pc.is_inf(column)).as_py() and note not in contents.notes:
        contents.notes.append(note)
    return contiguous(pc.if_else(pc.is_finite(column), column, None))


def _write_aspect(out: IO[bytes], name: str, elements: Iterable[Any]) -> None:
    out.write(f'{{"{name}":['.encode())
    for number, element in enumerate(elements):
        out.write(f"{',' if number else ''}\n{_encode(element)}".replace("\ufeff", "\\ufeff").encode())
    out.write(b"]},\n")
