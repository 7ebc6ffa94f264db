"""BioFabric layouts, which give each node a row and each edge a column."""
