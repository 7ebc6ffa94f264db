"""One network with modules, two relations and awkward names, in every kind of fabric."""

import random

import numpy as np

from fabricmap import compute
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.raster.canvas import to_image
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling.style import Style

from .graphs import store_graph

ODD_NAMES = ["$x$", "<b>x</b>", "a'b", r"\$5 & 10%", "β-catenin"]
FABRICS = {
    "zones": ("fabric", {"group_by": "relation"}),
    "across": ("fabric", {"group_by": "relation", "group_mode": "network"}),
    "clustered": ("clustered", {}),
    "clustered zones": ("clustered", {"group_by": "relation"}),
    "clustered across": ("clustered", {"group_by": "relation", "group_mode": "network"}),
}


def store_modules(store, name="modules", nodes=360, edges=2400):
    rng = random.Random(1)
    names = [*ODD_NAMES, *(f"{'a long name ' * rng.choice([0, 0, 0, 1, 6])}N{number}" for number in range(nodes - 5))]
    rows = []
    for _ in range(edges):
        source, size = int(nodes * rng.random() ** 2), rng.choices([15, 60, nodes], [6, 3, 1])[0]
        target = source // size * size + rng.randrange(size)
        rows.append((names[source], names[target], *rng.choice([("pp", False), ("pd", True)])))
    store_graph(store, name, rows, ["lone", "lonely"])
    for layout, (method, options) in FABRICS.items():
        compute.layout(store, name, method, name=layout, **options)


def scene_of(store, network, layout="fabric", **style):
    tile_service = TileService(store)
    return tile_service.scene(tile_service.load(network), layout, Style(**style))


def small_scene(store, edges, lone=(), **style):
    store_graph(store, "small", edges, lone, replace=True)
    return scene_of(store, "small", **style)


def names_of(scene, nodes):
    return [scene.snapshot.label(node) for node in nodes]


def some_nodes(scene, count=40, seed=0):
    """A selection with its edges."""
    nodes = np.random.default_rng(seed).choice(scene.fabric.node[:120], count, replace=False)
    return Selection.of(nodes).with_links(scene.snapshot.graph)


def pixels(scene, frame, selection=NOTHING, **style):
    return np.asarray(to_image(scene.paint(frame, Style(**style), selection))).astype(int)
