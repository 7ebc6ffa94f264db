"""Measures of how faithfully a node-link layout shows its network."""
