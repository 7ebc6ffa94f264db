"""Formats that are rows of cells: edge lists, matrices, the exports of databases, and node and edge tables."""
