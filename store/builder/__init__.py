"""Building what is stored from what a reader yields: numbering nodes, merging edges, and matching rows to nodes."""
