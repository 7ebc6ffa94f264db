"""Cards that save a figure or a network, or send it to Cytoscape."""
