"""How a store lies on disk: its manifest, atomic commits, checksums, clean-up and SQL views."""
