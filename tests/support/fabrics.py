"""Fabrics as plain lists, and the paper's layout steps written out slowly."""

import numpy as np
import pyarrow as pa

from fabricmap.compute.jobs.layout import compute_layout
from fabricmap.compute.layouts.context import LayoutContext
from fabricmap.store.network.network import Network
from fabricmap.store.schema.attributes import attribute_table


def lay_out(graph, method="fabric", **options):
    """A layout's tables, each as a list of dictionaries."""
    tables = compute_layout(graph, method, method, options, LayoutContext()).tables
    return {name: table.to_pylist() for name, table in tables.items()}


def stored(store, network, layout):
    """The same for a stored layout."""
    opened = Network.open(store, network)
    files = opened.record.result("layout", layout).tables
    return {name: opened.read(file).drop_columns(["network", "layout"]).to_pylist() for name, file in files.items()}


def store_attributes(store, network, key, **columns):
    """``key`` is ``node`` or ``edge``, and each column has a value for every one, in order."""
    table = attribute_table(key, {name: pa.array(values) for name, values in columns.items()})
    Network.open(store, network).save(tables={f"{key}_attributes": table})


def rows_of(layout):
    return [row["node"] for row in layout["fabric_rows"]]


def row_names(graph, layout):
    return graph.names.take(rows_of(layout)).to_pylist()


def columns_of(layout):
    return [(column["edge"], column["is_shadow"]) for column in layout["fabric_columns"]]


def column_names(graph, layout):
    """Each column as an .eda file calls it."""
    names = graph.names.to_pylist()
    return [
        f"{names[graph.source[edge]]} {'shdw' * shadow}({graph.relations[graph.relation[edge]]})"
        f" {names[graph.target[edge]]}"
        for edge, shadow in columns_of(layout)
    ]


def neighbour_sets(graph, keep=lambda a, b: True):
    neighbours = [set() for _ in range(graph.node_count)]
    for a, b in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
        if keep(a, b):
            neighbours[a].add(b)
            neighbours[b].add(a)
    return neighbours


def slow_rows(graph, start=(), neighbours=None):
    neighbours, names = neighbours or neighbour_sets(graph), graph.names.to_pylist()

    def preference(node):
        return -len(neighbours[node]), names[node]

    rows = list(start)
    for current in range(len(names)):
        if current == len(rows):
            rows.append(min(set(range(len(names))) - set(rows), key=preference))
        rows += sorted(neighbours[rows[current]] - set(rows), key=preference)
    return rows


def slow_columns(graph, rows, group=None, across=False):
    """(edge, is a shadow) from left to right. ``group`` has a number for each edge."""
    group = np.zeros(graph.edge_count) if group is None else group
    columns = []
    for edge in range(graph.edge_count):
        source, target = rows.index(graph.source[edge]), rows.index(graph.target[edge])
        top, bottom = sorted([source, target])
        parallel = graph.relations[graph.relation[edge]], graph.directed[edge], graph.directed[edge] and source > target
        for shadow, zone, far in [(False, top, bottom), (True, bottom, top)][: 1 + (top != bottom)]:
            major = (group[edge], zone) if across else (zone, group[edge])
            columns.append((major, not shadow, far, parallel, edge, shadow))
    return [column[-2:] for column in sorted(columns)]


def bands_of(layout, axis, level):
    """(label, first, last, first with shadows, last with shadows) for each band."""
    keys = "label", "first_index", "last_index", "first_shadow_index", "last_shadow_index"
    bands = [band for band in layout["fabric_bands"] if (band["axis"], band["level"]) == (axis, level)]
    return [tuple(band[key] for key in keys) for band in bands]
