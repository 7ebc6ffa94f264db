"""Putting a network that is open in Cytoscape together as a CX2 document, from CyREST's answers.

Cytoscape.js JSON has the edges' ends and the coordinates, but rewrites the titles of columns, so that ``p.value`` and
``p value`` become one. The values therefore come from the tables.
"""

from typing import Any

from ..store.errors import FabricmapError, NotFound
from ..store.readers.graphs.accumulator import SCALE
from .cyrest_client import CyRestClient

Row = dict[str, Any]

_NOT_FINITE = ("NaN", "Infinity", "-Infinity")


def fetch_as_cx2(cytoscape: CyRestClient, suid: int) -> list[Row]:
    """Return a network with the values in its tables, and with the coordinates of its first view if it has one."""
    try:
        drawing = cytoscape.get(f"networks/{suid}/views/first")
    except NotFound:
        drawing = cytoscape.get(f"networks/{suid}")
    node_rows, edge_rows = (_table(cytoscape, suid, table) for table in ("defaultnode", "defaultedge"))
    nodes, edges = [], []
    try:
        for node in drawing["elements"].get("nodes", []):
            key = node["data"]["id"]
            nodes.append({"id": key, "v": node_rows[str(key)], **node.get("position", {})})
        for edge in drawing["elements"].get("edges", []):
            key, source, target = (str(edge["data"][title]) for title in ("id", "source", "target"))
            _drop_default_name(edge_rows[key], node_rows[source], node_rows[target])
            edges.append({"id": key, "s": source, "t": target, "v": edge_rows[key]})
        scale = drawing.get("data", {}).get(SCALE)
    except (KeyError, TypeError, AttributeError) as error:
        cure = "If the network was being edited, fetch it again."
        raise FabricmapError("Cytoscape's network does not agree with its tables", cure=cure) from error
    return [{"CXVersion": "2.0"}, {"networkAttributes": [{SCALE: scale}]}, {"nodes": nodes}, {"edges": edges}]


def _table(cytoscape: CyRestClient, suid: int, table: str) -> dict[str, Row]:
    """Return a table's rows by SUID, without Cytoscape's selection."""
    rows = cytoscape.get_rows(f"networks/{suid}/tables/{table}/rows")
    # JSON has no NaN, so Cytoscape writes it as text, which must not turn a column of numbers into one of texts.
    reals = {title for row in rows for title, value in row.items() if type(value) is float}
    for row in rows:
        row.pop("selected", None)
        row.update({title: float(row[title]) for title in reals if row.get(title) in _NOT_FINITE})
    return {str(row["SUID"]): row for row in rows}


def _drop_default_name(edge: Row, source: Row, target: Row) -> None:
    """Remove the name that Cytoscape gives every edge, such as ``A (pp) B``, which says nothing new."""
    default = f"{source['name']} ({edge.get('interaction')}) {target['name']}"
    for title in ("name", "shared name"):
        if edge.get(title) in (default, ""):
            del edge[title]
