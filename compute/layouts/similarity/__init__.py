"""Measures of how alike nodes and components are, which FragViz turns into distances."""
