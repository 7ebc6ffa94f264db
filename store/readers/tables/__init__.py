"""Readers of tabular formats: edge lists, matrices, the exports of databases, and node and edge tables."""
