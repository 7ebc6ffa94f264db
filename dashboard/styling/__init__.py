"""The controls for colours, sizes and filters."""
