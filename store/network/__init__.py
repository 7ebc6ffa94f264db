"""One stored network in memory: its tables, its annotations, and ways to find and select its nodes."""
