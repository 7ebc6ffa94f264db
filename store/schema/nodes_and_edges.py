"""The SQL views of a network's nodes and edges. ``Graph`` holds the same tables as arrays."""

from .view import View

VIEWS = (
    View("nodes", "network VARCHAR, node INTEGER, name VARCHAR, label VARCHAR, degree INTEGER"),
    View(
        "edges",
        "network VARCHAR, edge INTEGER, source INTEGER, target INTEGER, relation VARCHAR, directed BOOLEAN,"
        " weight DOUBLE",
    ),
)
