"""The cluster view, which shows any set of nodes as a few named groups, and the navigation between such views."""
