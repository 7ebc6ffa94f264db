"""A fabric of nested blocks, one for each cluster, with the links between clusters in bundles between the blocks.

From left to right, a cluster's columns are: one bundle of shadows for each sibling cluster above it, then its block,
then one bundle of links for each sibling below it. A block holds the columns of the cluster's sub-clusters or, at the
finest level, the default layout of the cluster on its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numba import njit

from ....store.arrays import Bools, Ints, pc, run_bounds
from ....store.graph import Graph
from ....store.network.categories import Categories
from ....store.runtime.progress import Progress, silent, step_progress
from ....store.schema.fabric import FabricOrder
from ....store.sorting import group_starts, sort_by
from .bands import band_table, count_before
from .columns import order_columns
from .default import traverse
from .link_groups import LinkGroups

MAX_NAMED_BUNDLES = 100_000
"""If a level has more bundles than this, one band covers all the bundles on one side of a block."""
BETWEEN = " – "
"""What stands between the names of a bundle's upper and lower cluster."""


@dataclass(frozen=True, eq=False)
class ClusterBlocks:
    """Nested clusters, which are numbered from the top down at each level. A leaf is a cluster of the finest level."""

    leaf: Ints
    """Each node's leaf."""
    ancestors: Ints
    """A table of leaves by levels, the coarsest level first: the cluster that holds each leaf."""
    labels: list[pa.Array]
    """For each level, its clusters' names."""

    @classmethod
    def nest(cls, levels: Sequence[Categories]) -> ClusterBlocks:
        """Nest the categories of several levels, which are given from the coarsest to the finest.

        Siblings go in the order of their codes. A category that crosses the border of a coarser one is split there.
        """
        leaf = np.zeros(len(levels[0].first), np.int64)
        ancestors = np.zeros((1, 0), np.int32)
        labels = []
        for level in levels:
            paths, leaf = np.unique(leaf * len(level.names) + level.first, return_inverse=True)
            parent, code = np.divmod(paths, len(level.names))
            ancestors = np.column_stack([ancestors[parent], np.arange(len(paths), dtype=np.int32)])
            labels.append(level.names.take(code))
        return cls(leaf.astype(np.int32), np.ascontiguousarray(ancestors), labels)

    def order_rows(self, graph: Graph) -> Ints:
        """Return the node in each row: leaf by leaf, each in the default order of its inner edges."""
        low, high = graph.pairs
        inside = self.leaf[low] == self.leaf[high]
        low, high = low[inside], high[inside]
        degree = np.bincount(np.concatenate([low, high[high != low]]), minlength=graph.node_count)
        # No component crosses a border, so within a leaf this is the order that the leaf would have alone.
        return sort_by(traverse(low, high, degree), self.leaf, len(self.ancestors))

    def row_bands(self) -> list[pa.Table]:
        """Return one table of bands for each level, with a band over each cluster's rows."""
        tables = []
        for level, labels in enumerate(self.labels):
            starts = group_starts(self.ancestors[self.leaf, level], len(labels))
            tables.append(band_table(level, labels, np.arange(len(labels)), starts[:-1], starts[1:]))
        return tables

    def order_columns(
        self, graph: Graph, rows: Ints, groups: LinkGroups | None, progress: Progress = silent
    ) -> tuple[FabricOrder, list[pa.Table]]:
        """Return the fabric and the bands of its columns.

        Link groups that run across the network form a level above all the clusters.
        """
        zoned = order_columns(graph, rows, groups, step_progress(progress, 0, 0.3))
        progress("Ordering columns", 0.3)
        leaves, depth = self.ancestors.shape
        slot, far = _slots(
            zoned.edge, zoned.is_shadow, self.leaf[graph.source], self.leaf[graph.target], *self._spans()
        )
        keys = [(far, leaves), (slot, leaves * (2 * depth + 1))]
        across = groups if groups is not None and groups.across else None
        if across:
            keys.append((across.of_edge[zoned.edge], len(across.labels)))
        order = np.arange(len(slot), dtype=np.int32)
        for step, (key, count) in enumerate(keys):
            progress("Ordering columns", 0.5 + 0.3 * step / len(keys))
            order = sort_by(order, key, count)
        fabric = FabricOrder(rows, zoned.edge[order], zoned.is_shadow[order])

        progress("Ordering columns", 0.8)
        bounds = run_bounds(*(key[order] for key, _ in keys))
        first = order[bounds[:-1]]
        group = keys[-1][0][first] if across else np.zeros(len(first), np.int32)
        links = count_before(~fabric.is_shadow)
        bands = [across.bands(graph, links)] if across else []
        bands += self._column_bands(bounds, slot[first], far[first], group, links, len(bands))
        return fabric, bands

    def _spans(self) -> tuple[Ints, Ints]:
        """Return the first and the last leaf of each cluster, in two tables of the shape of ``ancestors``."""
        first, last = np.empty_like(self.ancestors), np.empty_like(self.ancestors)
        for level, cluster in enumerate(self.ancestors.T):
            bounds = run_bounds(cluster)
            first[:, level], last[:, level] = bounds[cluster], bounds[cluster + 1] - 1
        return first, last

    def _column_bands(
        self, bounds: Ints, slot: Ints, far: Ints, group: Ints, links: Ints, first_level: int
    ) -> list[pa.Table]:
        """Return one table of column bands for each level.

        Each run of columns between two ``bounds`` is a bundle or a leaf's block. A coarser block joins several runs.
        """
        depth = len(self.labels)
        leaf, phase = np.divmod(slot, 2 * depth + 1)
        parted_at = depth - np.abs(phase - depth)
        tables = []
        for level, labels in enumerate(self.labels):
            runs = np.flatnonzero(parted_at >= level)
            side = np.sign(phase[runs] - depth) * (parted_at[runs] == level)
            cluster = self.ancestors[leaf[runs], level]
            is_named = (side != 0) & (np.count_nonzero(side) <= MAX_NAMED_BUNDLES)
            other = np.where(is_named, self.ancestors[far[runs], level], len(labels))
            joined = run_bounds(group[runs], cluster, side, other)
            head, tail = joined[:-1], joined[1:] - 1
            cluster, side, other = cluster[head], side[head], other[head]

            names = pa.concat_arrays([labels, pa.array(["others"], labels.type)])
            upper, lower = (
                names.take(np.where(side < 0, other, cluster)),
                names.take(np.where(side < 0, cluster, other)),
            )
            named = pc.if_else(side == 0, upper, pc.binary_join_element_wise(upper, lower, BETWEEN))
            tint = np.where(side == 0, cluster, -1)
            tables.append(
                band_table(first_level + level, named, tint, bounds[runs[head]], bounds[runs[tail] + 1], links)
            )
        return tables


@njit(cache=True, nogil=True)
def _slots(edge: Ints, is_shadow: Bools, one: Ints, other: Ints, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Return each column's slot, counted from the left, and the first leaf of the cluster at its far end.

    A leaf's slots hold, in order: the shadows of each cluster that starts with the leaf, the coarsest first; the leaf's
    own block; and the links of each cluster that ends with the leaf, the finest first.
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
