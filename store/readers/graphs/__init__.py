"""Readers for formats that describe a graph rather than a table, and for graphs that are Python objects."""

from . import bif, cx, cyjs, cys, dot, gexf, gml, graphml, leda, node_link, pajek, xgmml

# GraphML also takes any other XML, and Cytoscape.js any other JSON, to say what is wrong with it. So they come after
# the other formats of their kind.
FORMATS = (
    cys.FORMAT,
    gexf.FORMAT,
    xgmml.FORMAT,
    bif.FORMAT,
    graphml.FORMAT,
    cx.CX2,
    cx.CX,
    node_link.FORMAT,
    cyjs.FORMAT,
    dot.FORMAT,
    leda.FORMAT,
    gml.FORMAT,
    pajek.FORMAT,
)
