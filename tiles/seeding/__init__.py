"""Drawing tiles ahead of the visitors: which tiles, at what cost, and into the cache."""
