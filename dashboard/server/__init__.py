"""The HTTP server, its routes for tiles, uploads and downloads, and its access checks."""
