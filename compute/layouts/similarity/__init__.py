"""How alike nodes and components are, which FragViz turns into distances."""
