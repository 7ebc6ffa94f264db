"""Node-link layouts with positions that a test chooses."""

import numpy as np

from fabricmap.store.network.network import Network, Result
from fabricmap.store.network.snapshot import NetworkSnapshot
from fabricmap.store.schema.positions import Positions
from fabricmap.tiles.service import open_scene

from .graphs import store_graph


def store_drawing(store, name, edges, places, tables=None, layout="drawn"):
    """Store a network with a layout, and return its scene.

    ``places`` is {name: (x, y)}, and may name lone nodes. ``tables`` makes further tables from the node numbers.
    """
    graph = store_graph(store, name, edges, list(places))
    names = graph.names.to_pylist()
    x, y = np.array([places[node_name] for node_name in names], float).T
    more = tables({node_name: node for node, node_name in enumerate(names)}) if tables else {}
    result = Result("layout", layout, "imported", {}, 0.0, Positions(x.copy(), y.copy()).to_tables() | more)
    Network.open(store, name).save([result])
    return scene_of(store, name, layout)


def scene_of(store, name, layout="drawn"):
    return open_scene(NetworkSnapshot(Network.open(store, name)), layout)


def communities(seed, nodes, edges, parts=5):
    """Return the edges and positions of round communities, with a few long edges between them."""
    rng = np.random.default_rng(seed)
    part = np.arange(nodes) % parts
    places = np.exp(2j * np.pi * part / parts) * 4 + rng.normal(size=nodes) + 1j * rng.normal(size=nodes)
    source, target = rng.integers(nodes // parts, size=(2, edges)) * parts + rng.integers(parts, size=edges)
    target = np.where(rng.random(edges) < 0.1, rng.integers(nodes, size=edges), target)
    named = [(f"n{one}", f"n{other}") for one, other in zip(source.tolist(), target.tolist(), strict=True)]
    return named, {f"n{node}": (place.real, place.imag) for node, place in enumerate(places)}
