"""From what a reader yields to what is stored: numbering, merging, and matching rows and genes to nodes."""
