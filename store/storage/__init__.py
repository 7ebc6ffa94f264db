"""How a store is kept on disk: its manifest, atomic commits, checksums, garbage collection and SQL views."""
