"""Opening a file or a URL as text, whatever its compression and encoding."""
