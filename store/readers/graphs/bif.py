"""Reading BioFabric's own .bif files, versions 1 and 2, with their rows and columns."""

from collections.abc import Iterator
from dataclasses import replace

import pyarrow as pa

from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import GraphAccumulator, IdentifierKind
from .attribute_values import to_flag, to_integer
from .xml_json import XmlElement, xml_elements, xml_root

Link = tuple[str | None, str | None, str | None, bool]


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the nodes with their rows, and the edges with their columns and their shadows' columns."""
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.TRANSIENT)
    rows: dict[int, int] = {}
    links: list[Link] = []
    columns: list[int] = []
    plain_columns: list[int] = []
    shadows: dict[Link, list[int]] = {}
    for element in xml_elements(source, "BioFabric", ("node", "link")):
        if element.parent is None or element.parent.tag != f"{element.tag}s":
            continue  # This is a plug-in's data.
        if element.tag == "node":
            values = {name: element.get(name) for name in ("name", "cluster")}
            node = graph.add_node(element.get("nid") or element.get("name"), values, element.line)
            rows[node] = _number(graph, element, "row")
            continue
        start, end = (element.get(f"{side}ID") or element.get(side) for side in ("src", "trg"))
        link = start, end, element.get("rel"), bool(to_flag(element.get("directed")))
        if to_flag(element.get("shadow")):
            shadows.setdefault(link, []).append(_number(graph, element, "shadowCol"))
        else:
            graph.add_edge(start, end, link[3], {"interaction": link[2]}, element.line)
            links.append(link)
            plain_columns.append(_number(graph, element, "column"))
            columns.append(_number(graph, element, "shadowCol" if element.get("shadowCol") else "column"))

    in_order = [plain for _, plain in sorted(zip(columns, plain_columns, strict=True))]
    if in_order != sorted(in_order):
        graph.warn("The file orders its links differently with and without shadows. The order with shadows is kept.")
    for waiting in shadows.values():
        waiting.reverse()
    shadow_columns = [shadows[link].pop() if shadows.get(link) else None for link in links]
    for batch in graph.batches():
        if isinstance(batch, NodeBatch):
            yield replace(batch, row=pa.array([rows[node] for node in range(len(rows))], pa.int64()))
        else:
            yield replace(
                batch, column=pa.array(columns, pa.int64()), shadow_column=pa.array(shadow_columns, pa.int64())
            )


def _number(graph: GraphAccumulator, element: XmlElement, name: str) -> int:
    number = to_integer(element.get(name))
    if number is None or not 0 <= number < 2**31:
        raise graph.error(
            f"the {name} of a {element.tag} should be a whole number, not {element.get(name)!r}", element.line
        )
    return number


FORMAT = NetworkFormat("bif", lambda source: xml_root(source) == "BioFabric", read)
