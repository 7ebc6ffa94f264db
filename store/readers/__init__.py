"""Readers of networks, tables and annotations. Each format is one module."""
