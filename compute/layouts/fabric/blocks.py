"""A fabric of nested blocks, one for each cluster, with the links between clusters in bundles between the blocks.

A cluster's columns are: the shadows that come from its siblings above, a bundle for each; its block; and its links to
the siblings below, a bundle for each. A block holds the columns of its sub-clusters or, at the finest level, the
default layout of the cluster on its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numba import njit

from ....store.arrays import Bools, Ints, pc, run_bounds
from ....store.graph import Graph
from ....store.network.categories import Categories
from ....store.schema.fabric import FabricOrder
from ....store.sorting import group_starts, sort_by
from .bands import band_table, count_before
from .columns import order_columns
from .default import traverse
from .link_groups import LinkGroups

MAX_NAMED_BUNDLES = 100_000
"""Beyond this many at a level, one band covers all the bundles on one side of a block."""


@dataclass(frozen=True, eq=False)
class ClusterBlocks:
    """Nested clusters, numbered from the top down at each level. A leaf is a cluster of the finest level."""

    leaf: Ints
    """Each node's leaf."""
    above: Ints
    """For each leaf, its cluster at each level, the coarsest first."""
    labels: list[pa.Array]
    """For each level, its clusters' names."""

    @classmethod
    def nest(cls, levels: Sequence[Categories]) -> "ClusterBlocks":
        """Siblings go in the order of their codes. A category that crosses a coarser border is split there."""
        leaf = np.zeros(len(levels[0].first), np.int64)
        above = np.zeros((1, 0), np.int32)
        labels = []
        for level in levels:
            paths, leaf = np.unique(leaf * len(level.names) + level.first, return_inverse=True)
            parent, code = np.divmod(paths, len(level.names))
            above = np.column_stack([above[parent], np.arange(len(paths), dtype=np.int32)])
            labels.append(level.names.take(code))
        return cls(leaf.astype(np.int32), np.ascontiguousarray(above), labels)

    def order_rows(self, graph: Graph) -> Ints:
        low, high = graph.pairs
        inside = self.leaf[low] == self.leaf[high]
        low, high = low[inside], high[inside]
        degree = np.bincount(np.concatenate([low, high[high != low]]), minlength=graph.node_count)
        # No component crosses a border, so within a leaf this is the order that the leaf would have alone.
        return sort_by(traverse(low, high, degree), self.leaf, len(self.above))

    def row_bands(self) -> list[pa.Table]:
        tables = []
        for level, labels in enumerate(self.labels):
            starts = group_starts(self.above[self.leaf, level], len(labels))
            tables.append(band_table(level, labels, np.arange(len(labels)), starts[:-1], starts[1:]))
        return tables

    def order_columns(self, graph: Graph, rows: Ints, groups: LinkGroups | None) -> tuple[FabricOrder, list[pa.Table]]:
        """The fabric, and the bands of its columns. Groups across the network are a level above all the clusters."""
        zoned = order_columns(graph, rows, groups)
        leaves, depth = self.above.shape
        slot, far = _slots(
            zoned.edge, zoned.is_shadow, self.leaf[graph.source], self.leaf[graph.target], *self._spans()
        )
        keys = [(far, leaves), (slot, leaves * (2 * depth + 1))]
        across = groups if groups is not None and groups.across else None
        if across:
            keys.append((across.of_edge[zoned.edge], len(across.labels)))
        order = np.arange(len(slot), dtype=np.int32)
        for key, count in keys:
            order = sort_by(order, key, count)
        fabric = FabricOrder(rows, zoned.edge[order], zoned.is_shadow[order])

        bounds = run_bounds(*(key[order] for key, _ in keys))
        first = order[bounds[:-1]]
        group = keys[-1][0][first] if across else np.zeros(len(first), np.int32)
        links = count_before(~fabric.is_shadow)
        bands = [across.bands(graph, links)] if across else []
        bands += self._column_bands(bounds, slot[first], far[first], group, links, len(bands))
        return fabric, bands

    def _spans(self) -> tuple[Ints, Ints]:
        """The first and the last leaf of each cluster in ``above``."""
        first, last = np.empty_like(self.above), np.empty_like(self.above)
        for level, cluster in enumerate(self.above.T):
            bounds = run_bounds(cluster)
            first[:, level], last[:, level] = bounds[cluster], bounds[cluster + 1] - 1
        return first, last

    def _column_bands(
        self, bounds: Ints, slot: Ints, far: Ints, group: Ints, links: Ints, first_level: int
    ) -> list[pa.Table]:
        """Each run of columns, between ``bounds``, is a bundle or a leaf's block. Coarser blocks join several runs."""
        depth = len(self.labels)
        leaf, phase = np.divmod(slot, 2 * depth + 1)
        parted_at = depth - np.abs(phase - depth)
        tables = []
        for level, labels in enumerate(self.labels):
            runs = np.flatnonzero(parted_at >= level)
            side = np.sign(phase[runs] - depth) * (parted_at[runs] == level)
            cluster = self.above[leaf[runs], level]
            is_named = (side != 0) & (np.count_nonzero(side) <= MAX_NAMED_BUNDLES)
            other = np.where(is_named, self.above[far[runs], level], len(labels))
            joined = run_bounds(group[runs], cluster, side, other)
            head, tail = joined[:-1], joined[1:] - 1
            cluster, side, other = cluster[head], side[head], other[head]

            names = pa.concat_arrays([labels, pa.array(["others"], labels.type)])
            upper, lower = (
                names.take(np.where(side < 0, other, cluster)),
                names.take(np.where(side < 0, cluster, other)),
            )
            named = pc.if_else(side == 0, upper, pc.binary_join_element_wise(upper, lower, " – "))
            tint = np.where(side == 0, cluster, -1)
            tables.append(
                band_table(first_level + level, named, tint, bounds[runs[head]], bounds[runs[tail] + 1], links)
            )
        return tables


@njit(cache=True, nogil=True)
def _slots(edge: Ints, is_shadow: Bools, one: Ints, other: Ints, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """For each column, its slot from left to right, and the first leaf of the cluster at its far end.

    A leaf's slots are: the shadows of each cluster that starts with it, the coarsest first; its own block; and the
    links of each cluster that ends with it, the finest first.
    """
    depth = first.shape[1]
    slot, far = np.empty(len(edge), np.int32), np.empty(len(edge), np.int32)
    for column in range(len(edge)):
        a, b = one[edge[column]], other[edge[column]]
        upper, lower = min(a, b), max(a, b)
        if upper == lower:
            slot[column], far[column] = upper * (2 * depth + 1) + depth, upper
            continue
        level = 0
        while first[upper, level] == first[lower, level]:
            level += 1
        if is_shadow[column]:
            slot[column], far[column] = first[lower, level] * (2 * depth + 1) + level, first[upper, level]
        else:
            slot[column], far[column] = last[upper, level] * (2 * depth + 1) + 2 * depth - level, first[lower, level]
    return slot, far
