"""Static sites: a network's maps as files that any web server can host."""
