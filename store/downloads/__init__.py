"""The public databases that can be fetched: their addresses, the user's cache of their files, and how to read those."""
