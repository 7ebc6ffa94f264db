"""Node-link layouts, which give each node a point."""
