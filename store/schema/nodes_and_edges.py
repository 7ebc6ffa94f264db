"""The SQL views of a network's nodes and edges. ``Graph`` holds the same tables as arrays."""

from .view import SqlView

VIEWS = (
    SqlView(
        "nodes",
        "network VARCHAR, node INTEGER, name VARCHAR, label VARCHAR, degree INTEGER",
        summary="One row for each node, with its number, its name, the label that is drawn, and its number of"
        " neighbours.",
    ),
    SqlView(
        "edges",
        "network VARCHAR, edge INTEGER, source INTEGER, target INTEGER, relation VARCHAR, directed BOOLEAN,"
        " weight DOUBLE",
        summary="One row for each edge. `source` and `target` are node numbers, and `weight` is null where it is"
        " missing.",
    ),
)
