"""The public functions. Each reads from the store, calls the algorithms, and commits or returns the result."""
