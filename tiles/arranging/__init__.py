"""Arranging a subset afresh, with room for every disc and label, and changing the result by hand."""
