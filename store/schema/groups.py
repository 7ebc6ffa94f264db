"""The groups of nodes that guided a node-link layout: FragViz's components and GOlorize's classes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Floats, Ints
from .view import SqlView

_KEYS = "network VARCHAR, layout VARCHAR"

VIEWS = (
    SqlView("layout_components", f"{_KEYS}, component INTEGER, nodes INTEGER, term VARCHAR, name VARCHAR"),
    SqlView("node_components", f"{_KEYS}, node INTEGER, component INTEGER", named=True),
    SqlView("similar_components", f"{_KEYS}, component INTEGER, rank INTEGER, other INTEGER, similarity DOUBLE"),
    SqlView("layout_classes", f"{_KEYS}, class_index INTEGER, nodes INTEGER, term VARCHAR, name VARCHAR"),
    SqlView("node_classes", f"{_KEYS}, node INTEGER, class_index INTEGER", named=True),
)


@dataclass(frozen=True, eq=False)
class LayoutComponents:
    """Connected components, numbered from 0, largest first."""

    of_node: Ints
    terms: pa.Array
    """Each one's most specific term, or null."""
    names: pa.Array
    """The names of those terms."""
    similar: Ints
    """A row for each component: the others that are most like it, the most similar first."""
    similarity: Floats
    """Beside ``similar``, from 0 to 1. A pair with nothing in common is not stored."""

    def to_tables(self) -> dict[str, pa.Table]:
        component, rank = np.nonzero(self.similarity > 0)
        return {
            "layout_components": _listing("component", np.bincount(self.of_node), self.terms, self.names),
            "node_components": _integers(node=np.arange(len(self.of_node)), component=self.of_node),
            "similar_components": _integers(
                component=component, rank=rank + 1, other=self.similar[component, rank]
            ).append_column("similarity", pa.array(self.similarity[component, rank], pa.float64())),
        }


@dataclass(frozen=True, eq=False)
class Classes:
    """Sets of nodes that may overlap, in the order of their legend."""

    terms: Sequence[str | None]
    """None for a class that is a value of an attribute."""
    names: Sequence[str]
    members: Sequence[Ints]

    def memberships(self) -> tuple[Ints, Ints]:
        """The node and the class of each membership, by node and then by class."""
        node = np.concatenate(self.members)
        order = np.argsort(node, kind="stable")
        return node[order], np.repeat(np.arange(len(self.members)), [len(it) for it in self.members])[order]

    def to_tables(self) -> dict[str, pa.Table]:
        node, index = self.memberships()
        terms, names = pa.array(self.terms, pa.string()), pa.array(self.names, pa.string())
        return {
            "layout_classes": _listing("class_index", np.bincount(index, minlength=len(names)), terms, names),
            "node_classes": _integers(node=node, class_index=index),
        }


def _integers(**columns: Ints) -> pa.Table:
    return pa.table({name: column.astype(np.int32) for name, column in columns.items()})


def _listing(key: str, sizes: Ints, terms: pa.Array, names: pa.Array) -> pa.Table:
    numbers = _integers(**{key: np.arange(len(sizes)), "nodes": sizes})
    return numbers.append_column("term", terms).append_column("name", names)
