"""The classes that nodes are coloured by: those that a layout was made from, or those that a style names."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...store.network.categories import Categories
from ...store.network.network import Network
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.term_matrix import require_terms
from ...store.schema.groups import NodeClass, memberships, stored_classes
from ...store.storage.manifest import ResultRecord
from . import palettes
from .style import unpack_classes


def read_classes(network: Network, layout: ResultRecord | None, wanted: str) -> list[NodeClass]:
    """Return the classes that ``Style.classes`` names, or else the layout's own, each with a colour."""
    stored = stored_classes(network, layout) if layout else []
    by_key = {node_class.key: node_class for node_class in stored}
    known = {node_class.name: node_class for node_class in stored} | by_key
    classes = []
    for number, (key, colour) in enumerate((unpack_classes(wanted) or dict.fromkeys(by_key)).items()):
        node_class = known.get(key) or _class_of_term(network, key)
        classes.append(node_class._replace(colour=colour or palettes.CLASSES[number % len(palettes.CLASSES)]))
    return classes


def _class_of_term(network: Network, key: str) -> NodeClass:
    terms = require_terms(network)
    term = terms.find(key)
    return NodeClass(terms.ids[term].as_py(), terms.labels[term].as_py(), terms.nodes_with(term))


def class_categories(snapshot: NetworkSnapshot, layout: ResultRecord | None, wanted: str) -> Categories:
    """Return the same classes as ``read_classes``, as a variable that nodes can be coloured by."""
    classes = read_classes(snapshot.network, layout, wanted)
    names = pa.array([node_class.name for node_class in classes], pa.string())
    colours = np.array([palettes.rgb(node_class.colour) for node_class in classes]).reshape(-1, 3)
    found = Categories.of_members("Classes", names, snapshot.graph.node_count, *memberships(classes), colours)
    return replace(found, lacking="In none of these")
