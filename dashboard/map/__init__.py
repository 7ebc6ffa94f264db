"""The tiled map, with its legend and controls."""
