"""The SQL views of a network's nodes and edges. ``Graph`` holds the same tables as arrays."""

from .view import SqlView

VIEWS = (
    SqlView("nodes", "network VARCHAR, node INTEGER, name VARCHAR, label VARCHAR, degree INTEGER"),
    SqlView(
        "edges",
        "network VARCHAR, edge INTEGER, source INTEGER, target INTEGER, relation VARCHAR, directed BOOLEAN,"
        " weight DOUBLE",
    ),
)
