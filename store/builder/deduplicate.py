"""Sorting edges into their canonical order, and merging the rows of a file that are the same edge."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats, Ints
from ..schema.columns import ranks, take_rows


@dataclass(frozen=True)
class MergedEdges:
    """The rows that survive merging, and what merging found out about the file."""

    kept: Ints
    """The rows that become edges, in the edges' order."""
    both_ways: bool
    """Whether the file lists each undirected pair in both directions."""
    attributes_differ: bool
    """Whether, in such a file, the two directions differed in their attributes, so that one was dropped."""
    weights_differ: bool
    """Whether the file lists each undirected pair in both directions, but with different weights."""
    opposed: Ints
    """A row of each edge into which rows of both directions were merged."""


def _sort_keys(key: Ints) -> tuple[Ints, Ints]:
    """Return the stable sorting order of non-negative keys, and the sorted keys. This overwrites ``key``."""
    bits = len(key).bit_length()
    if int(key.max(initial=0)).bit_length() + bits > 64:
        order = np.argsort(key, kind="stable")
        return order.astype(np.int32), key[order]
    # NumPy sorts values several times faster than it finds their order, so each key carries its position.
    packed = key.view(np.uint64)
    packed <<= np.uint64(bits)
    packed |= np.arange(len(key), dtype=np.uint32)
    packed.sort()
    order = np.bitwise_and(packed, np.uint64((1 << bits) - 1), out=np.empty(len(key), np.int32), casting="unsafe")
    packed >>= np.uint64(bits)
    return order, key


class _EqualRuns:
    """Sorted rows, cut into runs that are equal in all keys so far.

    A further key costs time only where rows are still tied.
    """

    def __init__(self, key: Ints) -> None:
        self.order, key = _sort_keys(key)
        self.first = np.ones(len(key), bool)
        np.not_equal(key[1:], key[:-1], out=self.first[1:])

    def split(self, key_of: Callable[[Ints], Ints]) -> None:
        """Sort each run by a further key, and cut it where that key changes. ``key_of`` returns the keys of rows."""
        is_tied = ~self.first
        is_tied[:-1] |= ~self.first[1:]
        tied = np.flatnonzero(is_tied)
        if not len(tied):
            return
        rows, first = self.order[tied], self.first[tied]
        key = key_of(rows)
        if ((key[1:] != key[:-1]) & ~first[1:]).any():
            order, key = _sort_keys(np.cumsum(first, dtype=np.int64) * (int(key.max()) + 1) + key)
            self.order[tied] = rows[order]
            self.first[tied[1:]] = key[1:] != key[:-1]

    def is_balanced(self, orientation: Ints) -> bool:
        """Return whether every run has as many rows in one direction as in the other, and some rows have one.

        ``orientation`` is 1 or -1 by the order of a row's ends, and 0 for a directed edge or a loop.
        """
        if self.first.all() or not orientation.any():
            return False
        return not np.add.reduceat(orientation[self.order], np.flatnonzero(self.first), dtype=np.int32).any()


def merge_edges(
    source: Ints,
    target: Ints,
    relation: Ints,
    directed: Bools,
    weight: Floats,
    attributes: Mapping[str, pa.ChunkedArray],
    column: Ints | None = None,
) -> MergedEdges:
    """Sort rows by lower end, higher end, relation, direction, weight and attributes, and merge equal rows.

    Of equal rows, the one that is kept starts at the lower end if any does, and then has the smallest ``column``.
    """
    is_reversed = source > target
    nodes = int(max(source.max(initial=0), target.max(initial=0))) + 1
    relations = int(relation.max(initial=0)) + 1
    # This is the lower end times ``nodes``, plus the higher end. Each further large array would cost fresh pages.
    key = np.minimum(source, target, dtype=np.int64)
    key *= nodes - 1
    key += source
    key += target
    if relations > 1 and (nodes * nodes * relations * len(key)).bit_length() < 63:
        key *= relations
        key += relation
    runs = _EqualRuns(key)
    del key
    runs.split(lambda rows: relation[rows])
    runs.split(lambda rows: directed[rows] * (1 + is_reversed[rows]))

    orientation = (is_reversed.view(np.int8) - (source < target).view(np.int8)) * ~directed
    pairs_balance = runs.is_balanced(orientation)
    runs.split(lambda rows: ranks(pa.array(weight[rows], mask=np.isnan(weight[rows]))))
    both_ways = pairs_balance and runs.is_balanced(orientation)

    for name in sorted(attributes):
        runs.split(lambda rows, name=name: ranks(take_rows(attributes[name], rows)))
    attributes_differ = both_ways and bool(attributes) and not runs.is_balanced(orientation)
    first = runs.first.copy()
    runs.split(lambda rows: is_reversed[rows].astype(np.int32))
    opposed = runs.order[runs.first & ~first]
    if column is not None:
        runs.split(lambda rows: column[rows] + 1)
    kept = runs.order if first.all() else runs.order[first]
    return MergedEdges(
        kept[orientation[kept] <= 0] if attributes_differ else kept,
        both_ways,
        attributes_differ,
        pairs_balance and not both_ways,
        opposed,
    )
