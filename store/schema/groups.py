"""The tables of the groups of nodes that guided a node-link layout: FragViz's components and GOlorize's classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa

from ..arrays import Floats, Ints, to_numpy
from .view import SqlView

if TYPE_CHECKING:
    from ..network.network import Network
    from ..storage.manifest import ResultRecord

_KEYS = "network VARCHAR, layout VARCHAR"

VIEWS = (
    SqlView(
        "layout_components",
        f"{_KEYS}, component INTEGER, nodes INTEGER, term VARCHAR, name VARCHAR",
        summary="One row for each connected component of a `fragviz` layout, largest first, with its most specific"
        " term.",
    ),
    SqlView(
        "node_components",
        f"{_KEYS}, node INTEGER, component INTEGER",
        summary="One row for each node of a `fragviz` layout, with its component.",
        named=True,
    ),
    SqlView(
        "similar_components",
        f"{_KEYS}, component INTEGER, rank INTEGER, other INTEGER, similarity DOUBLE",
        summary="The two components that are most similar to each component of a `fragviz` layout. `similarity` is 1"
        " minus their average linkage, and pairs at 0 are left out.",
    ),
    SqlView(
        "layout_classes",
        f"{_KEYS}, class_index INTEGER, nodes INTEGER, term VARCHAR, name VARCHAR",
        summary="One row for each class of a `golorize` layout, in the legend's order. `term` is null for a class"
        " that is an attribute's value.",
    ),
    SqlView(
        "node_classes",
        f"{_KEYS}, node INTEGER, class_index INTEGER",
        summary="One row for each class that a node has in a `golorize` layout.",
        named=True,
    ),
)


@dataclass(frozen=True, eq=False)
class LayoutComponents:
    """The connected components of a FragViz layout, numbered from 0, largest first."""

    of_node: Ints
    terms: pa.Array
    """Each component's most specific term, or null."""
    names: pa.Array
    """The names of those terms."""
    similar: Ints
    """A row for each component: the others that are most like it, the most similar first."""
    similarity: Floats
    """The similarity of each pair in ``similar``, from 0 to 1. A pair with nothing in common is not stored."""

    def to_tables(self) -> dict[str, pa.Table]:
        component, rank = np.nonzero(self.similarity > 0)
        return {
            "layout_components": _listing("component", np.bincount(self.of_node), self.terms, self.names),
            "node_components": _integers(node=np.arange(len(self.of_node)), component=self.of_node),
            "similar_components": _integers(
                component=component, rank=rank + 1, other=self.similar[component, rank]
            ).append_column("similarity", pa.array(self.similarity[component, rank], pa.float64())),
        }


class NodeClass(NamedTuple):
    """A set of nodes that GOlorize gathers, or that a map colours. A node may be in several classes."""

    term: str | None
    """The term's identifier, or None if the class is a value of an attribute."""
    name: str
    nodes: Ints
    colour: str = ""
    """The colour that a map gives the class. It is not stored."""

    @property
    def key(self) -> str:
        """The text by which a style names this class."""
        return self.term or self.name


def memberships(classes: Sequence[NodeClass]) -> tuple[Ints, Ints]:
    """Return the node and the class of each membership, sorted by node and then by class."""
    node = np.concatenate([np.empty(0, np.int32), *(node_class.nodes for node_class in classes)])
    order = np.argsort(node, kind="stable")
    sizes = [len(node_class.nodes) for node_class in classes]
    return node[order], np.repeat(np.arange(len(classes)), sizes)[order]


def class_tables(classes: Sequence[NodeClass]) -> dict[str, pa.Table]:
    """Return the tables in which a layout stores its classes, in the order of their legend."""
    node, index = memberships(classes)
    terms = pa.array([node_class.term for node_class in classes], pa.string())
    names = pa.array([node_class.name for node_class in classes], pa.string())
    return {
        "layout_classes": _listing("class_index", np.bincount(index, minlength=len(names)), terms, names),
        "node_classes": _integers(node=node, class_index=index),
    }


def stored_classes(network: Network, layout: ResultRecord) -> list[NodeClass]:
    """Read the classes that a layout was made by. Only GOlorize's layouts have any."""
    if "layout_classes" not in layout.tables:
        return []
    members = network.read(layout.tables["node_classes"], ["node", "class_index"])
    node, index = to_numpy(members["node"]), to_numpy(members["class_index"])
    listed = network.read(layout.tables["layout_classes"], ["term", "name"]).to_pylist()
    return [NodeClass(row["term"], row["name"], node[index == number]) for number, row in enumerate(listed)]


def _integers(**columns: Ints) -> pa.Table:
    return pa.table({name: column.astype(np.int32) for name, column in columns.items()})


def _listing(key: str, sizes: Ints, terms: pa.Array, names: pa.Array) -> pa.Table:
    numbers = _integers(**{key: np.arange(len(sizes)), "nodes": sizes})
    return numbers.append_column("term", terms).append_column("name", names)
