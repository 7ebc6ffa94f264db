"""Nodes or edges sorted into named categories, by which they can be ordered, grouped, filtered or coloured."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..arrays import Floats, Ints, contiguous, pc, to_numpy
from ..errors import FabricmapError
from ..schema.columns import as_text

_DIGITS = 20


class Members(NamedTuple):
    """The distinct pairs of an item (a node or an edge) and a category that it is in, sorted by item and category."""

    item: Ints
    category: Ints


@dataclass(frozen=True, eq=False)
class Categories:
    """A categorical variable: it puts each item (a node or an edge) in no category, in one, or in several."""

    title: str
    names: pa.Array
    """The name of each category, the most important first. It is null for a category that has only a number."""
    first: Ints
    """Each item's first category, or -1 if it has none."""
    several: Members | None = None
    """All the memberships, or None if no item can be in more than one category."""
    colours: Floats | None = None
    """The colour of each category, if the user has chosen them."""
    lacking: str = "No value"
    """What a legend calls the items that are in no category."""
    is_truth: bool = False
    """Whether the categories are true and false, in that order."""
    region_sizes: Ints | None = None
    """If the categories are the parts of a partition of the nodes, largest first: the number of nodes in each."""

    @classmethod
    def of_members(
        cls, title: str, names: pa.Array, count: int, item: Ints, category: Ints, colours: Floats | None = None
    ) -> Categories:
        """Build categories for ``count`` items from pairs of item and category, which may repeat and be unsorted."""
        item, category = np.divmod(np.unique(item.astype(np.int64) * len(names) + category), max(len(names), 1))
        first, leads = np.full(count, -1, np.int32), np.diff(item, prepend=-1) > 0
        first[item[leads]] = category[leads]
        return cls(title, names, first, Members(item, category), colours)

    @property
    def members(self) -> Members:
        """All the pairs of an item and a category that it is in."""
        if self.several is not None:
            return self.several
        item = np.flatnonzero(self.first >= 0)
        return Members(item, self.first[item])

    def commonest_within(self, items: Ints) -> Categories:
        """Return the same categories, with those first that most of some items have."""
        item, category = self.members
        order = np.argsort(-np.bincount(category[np.isin(item, items)], minlength=len(self.names)), kind="stable")
        found = self.of_members(self.title, self.names.take(order), len(self.first), item, np.argsort(order)[category])
        return replace(found, several=self.several and found.several, lacking=self.lacking)

    def name(self, category: int) -> str:
        return category_name(self.names, category)

    def of_item(self, item: int) -> list[int]:
        """Return the categories that one item is in."""
        if self.several is None:
            return [int(self.first[item])] if self.first[item] >= 0 else []
        return self.several.category[slice(*np.searchsorted(self.several.item, [item, item + 1]))].tolist()


def category_name(names: pa.Array, category: int) -> str:
    """Return a category's name, or its number, counted from 1, if it has none."""
    return names[category].as_py() or f"No. {category + 1}"


def sorted_categories(name: str, values: pa.Array | pa.ChunkedArray, descending: bool = False) -> Categories:
    """Return the distinct values of an attribute as categories, in sorted order.

    Numbers are sorted by size, and texts in natural order (``c2`` before ``C10``). Missing values come last.
    """
    values = contiguous(values)
    if pa.types.is_nested(values.type):
        raise FabricmapError(f"the attribute {name!r} holds lists", cure="Choose one that holds single values.")
    if pa.types.is_floating(values.type):
        values = pc.if_else(pc.is_nan(values), None, pc.add(values, 0.0))  # Adding makes -0.0 equal to 0.0.
    if values.null_count == len(values) > 0:
        raise FabricmapError(f"the attribute {name!r} has no values")
    encoded = pc.dictionary_encode(values)
    distinct = encoded.dictionary
    keys = {"natural": _natural_sort_keys(distinct), "value": distinct}
    direction = "descending" if descending else "ascending"
    order = to_numpy(pc.sort_indices(pa.table(keys), sort_keys=[(key, direction) for key in keys]))
    rank = np.full(len(order) + 1, len(order), np.int32)
    rank[order] = np.arange(len(order))
    labels = as_text(distinct.take(order))
    if values.null_count:
        labels = pa.concat_arrays([labels, pa.array([f"(no {name})"])])
    return Categories(name, labels, rank[to_numpy(pc.fill_null(encoded.indices, len(order)))])


def _natural_sort_keys(values: pa.Array) -> pa.Array:
    """Return the keys for a natural sort: texts in lower case, with each run of digits padded to one width."""
    if values.type != pa.string():
        return values
    padded = pc.replace_substring_regex(pc.utf8_lower(values), r"(\d+)", "0" * _DIGITS + r"\1")
    return pc.replace_substring_regex(padded, rf"0*(\d{{{_DIGITS},}})", r"\1")
