"""The HTTP side: the server, the routes beside the page, and who may ask."""
