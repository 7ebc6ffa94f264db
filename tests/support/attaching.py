"""Attaching a table to a small network in memory."""

from itertools import pairwise

import numpy as np
import pyarrow as pa

from fabricmap.store.builder.attribute_tables import add_table
from fabricmap.store.builder.graph_builder import build_graph
from fabricmap.store.builder.network_attributes import NetworkAttributes
from fabricmap.store.readers.base import EdgeBatch, ReadOptions
from fabricmap.store.reports import IngestReport


def attached(folder, nodes, table, **columns):
    """Attach a CSV text or a data frame to a path through some nodes, and return its column ``v`` and the report.

    ``nodes`` holds words such as ``7157=TP53|P53|LFS1``: a name, and perhaps a label and aliases.
    """
    described = [word.replace("=", "|").split("|") for word in nodes.split()]
    source, target = zip(*pairwise(words[0] for words in described), strict=True)
    graph = build_graph([EdgeBatch(pa.array(source), pa.array(target))], ReadOptions(), IngestReport())
    names, known = graph.names.to_pylist(), {words[0]: words for words in described}
    attributes = NetworkAttributes(graph.names, pa.array([known[name][:2][-1] for name in names]))
    attributes.add_aliases(np.arange(len(names)), pa.array([known[name][2:] for name in names], pa.list_(pa.string())))
    if isinstance(table, str):
        (folder / "table.csv").write_text(table)
        table = folder / "table.csv"
    report = add_table(graph, attributes, table, ReadOptions(columns=columns))
    if report.to == "edges":
        names = ["-".join(sorted([names[a], names[b]])) for a, b in zip(graph.source, graph.target, strict=True)]
    values = (attributes.node_attributes | attributes.edge_attributes)["v"].to_pylist()
    return {name: value for name, value in zip(names, values, strict=True) if value is not None}, report
