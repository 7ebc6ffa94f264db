"""Graph algorithms that the other methods build on: adjacency lists, distances and shortest paths."""
