"""Styling: the style options, and the colours and sizes that stand for data in every kind of view."""
