"""Opening a file or an address as text, whatever its compression and encoding."""
