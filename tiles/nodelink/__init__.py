"""Drawing node-link layouts, from the density of a million edges down to arrowheads and pies."""
