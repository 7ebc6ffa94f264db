"""Compiling every numba kernel ahead of its first use, by running each method on a small network."""
