"""Seeding the tile cache: which tiles to draw ahead of time, what that costs, and drawing them."""
