"""Readers for formats that describe a graph rather than a table, and for graphs that are Python objects."""

from . import bif, cx, cyjs, gexf, gml, graphml, leda, pajek, xgmml

# GraphML also takes any other XML, and Cytoscape.js any other JSON, to say what is wrong with it. So they come after
# the other formats of their kind.
FORMATS = (
    gexf.FORMAT,
    xgmml.FORMAT,
    bif.FORMAT,
    graphml.FORMAT,
    cx.CX2,
    cx.CX,
    cyjs.FORMAT,
    leda.FORMAT,
    gml.FORMAT,
    pajek.FORMAT,
)
