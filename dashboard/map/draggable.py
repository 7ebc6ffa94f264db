"""What the browser needs to know of an arranged subset, so that it can drag its nodes without asking the server."""

from typing import Any

import numpy as np

from ...store.network.selection import Selection, among
from ...tiles.arranging.scene import LARGEST_RADIUS, RADIUS, ArrangedScene
from ...tiles.styling import palettes
from ...tiles.styling.style import Style

_MOST_SKETCHED = 4000
"""The most edges in the sketch, which is drawn anew for every move of the pointer."""


def draggable(scene: ArrangedScene, style: Style, selection: Selection) -> dict[str, Any]:
    """Describe a scene's nodes and edges for ``static/map/arranging.js``."""
    nodes, graph, colouring = scene.detail.nodes, scene.snapshot.graph, scene.colouring(style)
    rows, colours = np.searchsorted(scene.arrangement.nodes, nodes), colouring.colours[nodes]
    if colouring.hollow is not None:
        colours[colouring.hollow[nodes]] = palettes.BACKGROUND
    columns = {
        "node": nodes.tolist(),
        "at": scene.arrangement.points[rows].tolist(),
        "size": colouring.size[nodes].round(2).tolist(),
        "colour": [palettes.css(colour) for colour in colours],
        "isPinned": scene.arrangement.pinned[rows].tolist(),
        "isSelected": among(nodes, selection.nodes).tolist(),
    }
    edges = scene.detail.edges[:: len(scene.detail.edges) // _MOST_SKETCHED + 1]
    return {
        "nodes": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
        "edges": np.searchsorted(nodes, np.column_stack([graph.source[edges], graph.target[edges]])).tolist(),
        "edgeColour": palettes.css(palettes.EDGE),
        "edgeOpacity": 0.6 if len(edges) < 4 * len(nodes) else 0.25,
        "radius": RADIUS,
        "largestRadius": LARGEST_RADIUS,
    }
