"""Classes of nodes to colour by: those that a layout was made by, or those that a style names."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints, to_numpy
from ...store.network.network import Network
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.term_matrix import require_terms
from ...store.storage.manifest import ResultRecord
from . import palettes
from .style import unpack_classes
from .variables import Categories


class NodeClass(NamedTuple):
    key: str
    """Its term, or for the value of an attribute its name."""
    name: str
    colour: str
    nodes: Ints


def read_classes(network: Network, layout: ResultRecord | None, wanted: str) -> list[NodeClass]:
    """Those that ``Style.classes`` names, or else the layout's own."""
    stored: list[tuple[str, str, Ints]] = []
    if layout and "layout_classes" in layout.tables:
        members = network.read(layout.tables["node_classes"], ["node", "class_index"])
        node, index = to_numpy(members["node"]), to_numpy(members["class_index"])
        listed = network.read(layout.tables["layout_classes"], ["term", "name"]).to_pylist()
        stored = [(it["term"] or it["name"], it["name"], node[index == number]) for number, it in enumerate(listed)]
    known = {it[1]: it for it in stored} | {it[0]: it for it in stored}
    classes = []
    for number, (key, colour) in enumerate((unpack_classes(wanted) or {it[0]: None for it in stored}).items()):
        key, name, nodes = known.get(key) or _term(network, key)
        classes.append(NodeClass(key, name, colour or palettes.CLASSES[number % len(palettes.CLASSES)], nodes))
    return classes


def _term(network: Network, key: str) -> tuple[str, str, Ints]:
    terms = require_terms(network)
    term = terms.find(key)
    return terms.ids[term].as_py(), terms.labels[term].as_py(), terms.nodes_with(term)


def class_categories(snapshot: NetworkSnapshot, layout: ResultRecord | None, wanted: str) -> Categories:
    classes = read_classes(snapshot.network, layout, wanted)
    node = np.concatenate([np.empty(0, np.int32), *(it.nodes for it in classes)])
    index = np.repeat(np.arange(len(classes)), [len(it.nodes) for it in classes])
    names = pa.array([it.name for it in classes], pa.string())
    colours = np.array([palettes.rgb(it.colour) for it in classes]).reshape(-1, 3)
    found = Categories.of_members("Classes", names, snapshot.graph.node_count, node, index, colours)
    return replace(found, lacking="In none of these")
