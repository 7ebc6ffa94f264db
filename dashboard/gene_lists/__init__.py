"""The answers about a selected list of nodes: its cohesion, its next genes, its hubs and its connectors."""
