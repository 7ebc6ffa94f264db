"""Choosing the part of a group of nodes that a map should frame, so that a few strays do not widen the view."""

import numpy as np
from scipy.spatial.distance import cdist

from ...store.arrays import Bools, Floats
from ...store.network.selection import Selection, among
from ...tiles.fabric.scene import FabricScene
from ...tiles.nodelink.scene import NodeLinkScene
from ...tiles.scene import Scene

_SAMPLE = 500
_NEAR, _FAR = 1.75, 4.0
"""In radii of the least circle with most of the points: how far the bulk reaches, and where strays begin."""


def bulk(points: Floats) -> Bools:
    """Return a mask of the points that lie where most do. It has them all unless some are far from the others.

    ``static/publication/places.js`` does the same.
    """
    sample = points[:: -(-len(points) // _SAMPLE)]
    radii = np.sort(cdist(sample, sample))[:, len(sample) // 2]
    distances = np.linalg.norm(points - sample[radii.argmin()], axis=1)
    return distances <= (_NEAR if distances.max() > _FAR * radii.min() else _FAR) * radii.min() * (1 + 1e-9)


def without_strays(scene: Scene, selection: Selection) -> Selection:
    """Return those nodes of a selection that lie where most of them do in a scene."""
    if isinstance(scene, FabricScene):
        rows = scene.fabric.find(selection)[0]
        nodes, points = scene.fabric.node[rows], rows[:, None]
    else:
        assert isinstance(scene, NodeLinkScene)
        nodes = selection.nodes[among(selection.nodes, scene.detail.nodes)]
        points = np.column_stack([scene.geometry.points.x[nodes], scene.geometry.points.y[nodes]])
    return Selection.of(nodes[bulk(points.astype(float))]) if len(nodes) else selection
