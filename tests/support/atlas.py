"""A map of regions whose geometry is known: nine regions on a grid, each of four round complexes of forty nodes."""

import numpy as np

from fabricmap.store.network.network import Network, Result
from fabricmap.store.schema.positions import Positions

from .graphs import store_graph
from .modules import store_hierarchy
from .terms import store_terms

REGIONS, PARTS, SIZE = "abcdefghi", 4, 40
APART = 19
"""The distance between the middles of neighbouring regions. A complex has a radius of 3.5."""
TITLES = {f"T:{region}": f"region {region}" for region in REGIONS} | {"T:a": "<b>a</b> with a rather long name"}


def middle(key):
    """Return the middle of a region, such as ``a``, or of a complex, such as ``a0``, as x + iy."""
    row, column = divmod(REGIONS.index(key[0]), 3)
    return APART * (column + 1j * row) + (5.6 * 1j ** (int(key[1]) + 0.5) if key[1:] else 0)


def store_atlas(store, name, annotated=True):
    """Store the network, its modules and a layout ``regions``. Nodes are named like ``a0_17``.

    Neighbouring regions have a few edges between them, and ``a`` has many more with ``b``. The node ``a0_0`` also has
    five neighbours in ``i``, and one in ``g``.
    """
    rng = np.random.default_rng(0)
    keys = [f"{region}{part}" for region in REGIONS for part in range(PARTS)]
    places = {
        f"{key}_{number}": middle(key) + 3.5 * np.sqrt((number + 0.5) / SIZE) * np.exp(2.39996j * number)
        for key in keys
        for number in range(SIZE)
    }

    def links(one, other, count):
        pairs = rng.integers(1, SIZE, size=(count, 2)).tolist()
        return [(f"{one}_{start}", f"{other}_{end}") for start, end in pairs if (one, start) != (other, end)]

    edges = [("a0_0", f"i0_{number}") for number in range(5)] + [("a0_0", "g0_1"), ("a0_0", "a0_1")]
    edges += links("a1", "b2", 150)
    for one in keys:
        edges += links(one, one, 200)
        for other in keys:
            if one < other and abs(middle(one[0]) - middle(other[0])) <= APART:
                edges += links(one, other, 12 if one[0] == other[0] else 2)
    names = store_graph(store, name, edges, list(places)).names.to_pylist()
    if annotated:
        titles = TITLES | {f"T:{key}": f"complex {key}" for key in keys}
        parents = {f"T:{key}": [f"T:{key[0]}"] for key in keys}
        store_terms(store, name, {node: [f"T:{node[:2]}"] for node in names}, parents, titles=titles)
    store_hierarchy(store, name, lambda node: node[:2], lambda node: node[0], firmness=0.9)
    points = np.array([places[node] for node in names])
    tables = Positions(points.real.copy(), points.imag.copy()).to_tables()
    Network.open(store, name).save(
        [Result("layout", "regions", "regions", {}, 0.0, tables, uses=("clustering/modules",))]
    )
    return names
