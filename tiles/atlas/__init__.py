"""The atlas: the filled regions, modules, routes and names that a ``regions`` layout is drawn on."""
