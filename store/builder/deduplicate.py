"""The canonical order of edges, and which rows of a file are the same edge."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats, Ints
from ..schema.columns import ranks, taken


@dataclass(frozen=True)
class MergedEdges:
    kept: Ints
    """The rows that become edges, in the edges' order."""
    both_ways: bool
    """Whether the file lists each undirected pair in both directions."""
    lossy: bool
    """Whether the two directions then differed in their attributes."""
    lopsided: bool
    """Whether it lists each such pair in both directions, but with different weights."""


def _sorted(key: Ints) -> tuple[Ints, Ints]:
    """A stable order of keys that are not negative, and the keys in it. ``key`` is used up."""
    bits = len(key).bit_length()
    if int(key.max(initial=0)).bit_length() + bits > 64:
        order = np.argsort(key, kind="stable")
        return order.astype(np.int32), key[order]
    # NumPy sorts values several times faster than it finds their order, so each key carries its position.
    packed = key.view(np.uint64)
    packed <<= np.uint64(bits)
    packed |= np.arange(len(key), dtype=np.uint32)
    packed.sort()
    order = (packed & np.uint64((1 << bits) - 1)).astype(np.int32)
    packed >>= np.uint64(bits)
    return order, key


class _EqualRuns:
    """Rows in order, cut into runs that are equal so far. A further key costs time only where rows are still tied."""

    def __init__(self, key: Ints) -> None:
        self.order, key = _sorted(key)
        self.first = np.ones(len(key), bool)
        np.not_equal(key[1:], key[:-1], out=self.first[1:])

    def split(self, key_of: Callable[[Ints], Ints]) -> None:
        """Order each run by a key that is given for any rows, and cut it where that changes."""
        is_tied = ~self.first
        is_tied[:-1] |= ~self.first[1:]
        tied = np.flatnonzero(is_tied)
        if not len(tied):
            return
        rows, first = self.order[tied], self.first[tied]
        key = key_of(rows)
        if ((key[1:] != key[:-1]) & ~first[1:]).any():
            order, key = _sorted(np.cumsum(first, dtype=np.int64) * (int(key.max()) + 1) + key)
            self.order[tied] = rows[order]
            self.first[tied[1:]] = key[1:] != key[:-1]

    def balanced(self, lean: Ints) -> bool:
        """Whether each run has as many rows one way as the other, and there are such rows."""
        if self.first.all() or not lean.any():
            return False
        return not np.add.reduceat(lean[self.order], np.flatnonzero(self.first), dtype=np.int32).any()


def merge_edges(
    source: Ints,
    target: Ints,
    relation: Ints,
    directed: Bools,
    weight: Floats,
    attributes: Mapping[str, pa.ChunkedArray],
    column: Ints | None = None,
) -> MergedEdges:
    """Order rows by lower end, higher end, relation, direction, weight and attributes, and keep one of equal rows.

    That one is the row that starts at the lower end, if there is one, and then that with the least ``column``.
    """
    upward = source > target
    nodes = int(max(source.max(initial=0), target.max(initial=0))) + 1
    relations = int(relation.max(initial=0)) + 1
    key = np.minimum(source, target).astype(np.int64)
    key *= nodes
    key += np.maximum(source, target)
    if relations > 1 and (nodes * nodes * relations * len(key)).bit_length() < 63:
        key *= relations
        key += relation
    runs = _EqualRuns(key)
    del key
    runs.split(lambda rows: relation[rows])
    runs.split(lambda rows: directed[rows] * (1 + upward[rows]))

    lean = (upward.view(np.int8) - (source < target).view(np.int8)) * ~directed
    pairs_balance = runs.balanced(lean)
    runs.split(lambda rows: ranks(pa.array(weight[rows], mask=np.isnan(weight[rows]))))
    both_ways = pairs_balance and runs.balanced(lean)

    for name in sorted(attributes):
        runs.split(lambda rows, name=name: ranks(taken(attributes[name], rows)))
    lossy = both_ways and bool(attributes) and not runs.balanced(lean)
    first = runs.first.copy()
    runs.split(lambda rows: upward[rows].astype(np.int32))
    if column is not None:
        runs.split(lambda rows: column[rows] + 1)
    kept = runs.order[first]
    return MergedEdges(kept[lean[kept] <= 0] if lossy else kept, both_ways, lossy, pairs_balance and not both_ways)
