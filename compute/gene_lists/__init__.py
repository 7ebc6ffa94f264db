"""Questions about a list of nodes: its cohesion, its hubs, the nodes that come next, and those that join it."""
