"""The drawer under the map: the tables of nodes and edges, and the SQL console."""
